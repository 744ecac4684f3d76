"""What a run rests on besides its bench work: its people, its sample, and the specifications."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from density.bench import doubts as at_bench
from density.bench import other_runs
from density.bench.doubts.determinations import set_aside_with_figures, with_all_in
from density.bench.models import Status
from density.bench.other_runs import OtherRun
from density.bench.state import SAMPLE, RunState
from density.bench.summary import Data
from density.lab import audit, authority
from density.lab.clock import written_in_full
from density.lab.doubts import Doubt, Level, doubts_about, find_doubts
from density.lab.formkit import token_for
from density.lab.models import Act
from density.methods.checks import listed
from density.methods.conformity import WORDS, Verdict

from .. import changes
from ..models import Specification
from ..specifications import verdicts


def about_draft(state: RunState, draft: Data, others: list[OtherRun]) -> list[Doubt]:
    """Every doubt about a run, the bench's first."""
    rests_on = [
        SinceSubmission(state, draft),
        Specifications(state, draft["conformity"]),
        SampleRuns(state, others),
        People(state),
    ]
    return [*at_bench.about_run(state), *find_doubts(rests_on)]


@dataclass(frozen=True)
class SinceSubmission:
    state: RunState
    draft: Data


@doubts_about.register
def _doubts_since_submission(thing: SinceSubmission) -> Iterator[Doubt]:
    run, lab = thing.state.run, thing.state.lab
    if run.status != Status.SUBMITTED:
        return
    submissions = run.submissions.all()
    if run.amends:
        submissions = submissions.filter(at__gt=run.certificates.get(number=run.amends).issued_at)
    earlier = list(submissions)
    last = earlier.pop() if earlier else None
    now = changes.for_review(thing.draft)
    changed = changes.differences(last.facts, now) if last else _from_history(thing.state)
    if changed:
        level = Level.NOTE if all(map(changes.is_minor, changed)) else Level.ACCEPT
        message = "Changed since it was submitted:"
        yield Doubt("changed-since-submission", _figures(changed), level, message, changes=changed)
    failed = next((each for each in earlier if each.verdict == Verdict.FAIL), None)
    if failed and thing.draft["conformity"]["verdict"] != Verdict.FAIL:
        changed = changes.differences(failed.facts, now)
        when = written_in_full(lab.local(failed.at))
        message = f"It failed its specification when it was submitted on {when}. Changed since:"
        yield Doubt("failed-before", _figures(changed), Level.ACCEPT, message, changes=changed)


def _figures(changed: list[Data]) -> tuple[str]:
    return (token_for(json.dumps([(each["key"], each["new"]) for each in changed])),)


def _from_history(state: RunState) -> list[Data]:
    """Release 0.1.0 kept nothing at submission, so the audit trail has to serve."""
    sample = state.run.sample
    return [
        {"key": str(entry.pk), "what": what, "old": old, "new": new, "ours": False}
        for record in (sample, sample.project)
        for entry in audit.history(record).filter(at__gt=state.run.status_at).reverse()
        for what, old, new in entry.changes
    ]


@dataclass(frozen=True)
class Specifications:
    state: RunState
    conformity: Data


@doubts_about.register
def _doubts_about_specifications(thing: Specifications) -> Iterator[Doubt]:
    state, verdict = thing.state, thing.conformity["verdict"]
    for specification, limit in verdicts.each_limit(thing.conformity):
        if limit["verdict"] == Verdict.UNDECIDED:
            message = f"{limit['label']} has a limit, but gets no verdict. {limit['note']}"
            yield Doubt(
                "no-verdict", (str(specification["id"]), limit["key"]), Level.ACCEPT, message
            )
    if not verdict:
        yield from _not_covered(state)
        return
    all_in = with_all_in(state)
    for alternative in [all_in] if all_in else set_aside_with_figures(state).values():
        other = verdicts.of(alternative)["verdict"]
        if other and other != verdict:
            message = f"Verdict: {WORDS[verdict]}. With what was set aside: {WORDS[other]}."
            yield Doubt("verdict-set-aside", (verdict, other), Level.ACCEPT, message)


def _not_covered(state: RunState) -> Iterator[Doubt]:
    """A slip in a sample's reference takes it out of a specification without a sign."""
    run, sample = state.run, state.run.sample
    every = Specification.objects.filter(project=sample.project_id, retired_reason="")
    missed = [each for each in every if each.limits_on(run.method_id) and not each.covers(sample)]
    if not missed:
        return
    wanted = listed([f"“{each.only_for}”" for each in missed])
    message = f"It gets no verdict: the project's limits are only for samples with {wanted}."
    since = audit.history(sample).filter(at__gt=run.started_at)
    if corrected := any(entry.action_code == "corrected" for entry in since):
        message += " This sample's details were corrected after the test began."
    level = Level.ACCEPT if corrected else Level.NOTE
    yield Doubt("not-covered", tuple(str(each.pk) for each in missed), level, message)


@dataclass(frozen=True)
class SampleRuns:
    state: RunState
    others: list[OtherRun]


@doubts_about.register
def _doubts_about_sample_runs(thing: SampleRuns) -> Iterator[Doubt]:
    run, moves = thing.state.run, thing.state.chains.get(SAMPLE, [])
    if moves:
        message = (
            f"It was started on {moves[0].value}, and moved to {run.sample}: {moves[-1].reason}"
        )
        yield Doubt("moved", (moves[0].value, run.sample.number), Level.ACCEPT, message)
    alike = [each for each in thing.others if each.run.method_id == run.method_id]
    if not alike or other_runs.is_tested_routinely(run.sample):
        return
    for other in alike:
        where = "this sample" if other.run.sample_id == run.sample_id else other.run.sample.number
        if other.figures:
            message = f"{other}, by this method on {where}, gave: {other.figures}."
            yield Doubt("other-result", (other.run.number,), Level.ACCEPT, message)
        elif other.is_under_way:
            message = f"{other.run} is also under way by this method, on {where}."
            yield Doubt("other-run", (other.run.number,), Level.NOTE, message)


@dataclass(frozen=True)
class People:
    state: RunState


@doubts_about.register
def _doubts_about_people(thing: People) -> Iterator[Doubt]:
    state = thing.state
    for slot in state.measured:
        reading = state.weighing(slot)
        if (then := reading.by_name) != reading.by.name:
            message = (
                f"Readings were entered by {then}, whose account has since been renamed. The "
                f"certificate will say that {reading.by.name} tested it."
            )
            yield Doubt("renamed", (then, reading.by.name), Level.ACCEPT, message)
    for person in state.contributors if state.lab.enforce_authorisation else ():
        last_day = authority.until(person, Act.TEST, state.method)
        if not last_day or (state.days and last_day < state.days[0]):
            message = f"{person} took part, and is not authorised to test by {state.method.name}."
            yield Doubt("unauthorised", (str(person.pk),), Level.ACCEPT, message)
