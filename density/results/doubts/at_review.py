"""The doubts that review adds to the bench's: about people, the sample and specifications."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Count, Q

from density.bench import doubts as at_bench
from density.bench.doubts.determinations import set_aside_with_figures, with_none_set_aside
from density.bench.models import Reading, Status
from density.bench.other_runs import OtherRun, is_reference_material
from density.bench.state.run_state import RunState
from density.bench.state.slots import SAMPLE
from density.lab.accounts import authorisations
from density.lab.doubts import Doubt, Level, doubts_about, find_doubts
from density.lab.models import Act
from density.methods.checks import listed
from density.methods.conformity import WORDS, Verdict
from density.results.certificates.snapshot.reader import Conformity, Draft
from density.results.links.figures import reference_used
from density.results.models import Certificate, Checkpoint, Specification
from density.results.specifications.verdicts import judge_run

from .borrowed_density import Borrower
from .changed_in_review import RunHistory

NEARBY = 50  # runs either side, among which a copy is looked for


def about_draft(state: RunState, draft: Draft, others: list[OtherRun]) -> list[Doubt]:
    """Every doubt about a run, the bench's first."""
    rests_on = [
        RunHistory(state, draft),
        Borrower(state),
        Specifications(state, draft.conformity),
        SampleRuns(state, others),
        Retest(draft),
        Requests(state),
        People(state),
    ]
    return [*at_bench.about_run(state), *find_doubts(rests_on)]


@dataclass(frozen=True)
class Specifications:
    state: RunState
    conformity: Conformity


@doubts_about.register
def _doubts_about_specifications(specifications: Specifications) -> Iterator[Doubt]:
    state, verdict = specifications.state, specifications.conformity.verdict
    for specification, limit in specifications.conformity.limits:
        if limit.verdict == Verdict.UNDECIDED:
            message = f"{limit.label} has a limit, but gets no verdict. {limit.note}"
            yield Doubt("no-verdict", (str(specification.id), limit.key), Level.ACCEPT, message)
    yield from _coverage(state)
    if not verdict:
        return
    with_all = with_none_set_aside(state)
    alternatives = [with_all] if with_all else set_aside_with_figures(state).values()
    for alternative in alternatives:
        other = judge_run(alternative).verdict
        if other and other != verdict:
            message = f"Verdict: {WORDS[verdict]}. With what was set aside: {WORDS[other]}."
            yield Doubt("verdict-set-aside", (verdict, other), Level.ACCEPT, message)


def _coverage(state: RunState) -> Iterator[Doubt]:
    """Note a sample that specifications miss, or cover only by a part of a name.

    A slip in its reference takes it out of a specification, or into the wrong one.
    """
    run, sample = state.run, state.run.sample
    in_force = Specification.objects.filter(project=sample.project_id, retired_reason="")
    narrow = [each for each in in_force if each.only_for and each.limits_on(run.method_id)]
    if narrow and not any(each.covers(sample) for each in narrow):
        wanted = listed([f"“{each.only_for}”" for each in narrow])
        message = f"The project's limits that are only for samples with {wanted} do not cover it."
        yield Doubt("not-covered", tuple(str(each.pk) for each in narrow), Level.NOTE, message)
    for each in (each for each in narrow if each.covers(sample)):
        if not each.covers(sample, followed_by=r"[.,-]?\w"):
            message = f"“{each.name}” covers it only as “{each.only_for}” begins a longer name."
            yield Doubt("covered-in-part", (str(each.pk),), Level.NOTE, message)


@dataclass(frozen=True)
class SampleRuns:
    state: RunState
    others: list[OtherRun]


@doubts_about.register
def _doubts_about_sample_runs(sample_runs: SampleRuns) -> Iterator[Doubt]:
    run = sample_runs.state.run
    moves = sample_runs.state.readings_by_slot.get(SAMPLE, [])
    if moves:
        path = " to ".join(each.value for each in moves)
        level = Level.NOTE if moves[0].value == moves[-1].value else Level.ACCEPT
        message = f"It was moved from sample {path}: {moves[-1].reason}"
        yield Doubt("moved", tuple(each.value for each in moves), level, message)
    yield from _same_readings(sample_runs.state)
    same_method = [each for each in sample_runs.others if each.run.method_id == run.method_id]
    if not same_method or is_reference_material(run.sample):
        return
    checkpoints = Checkpoint.objects.filter(run__in=[each.run for each in same_method])
    failed = set(checkpoints.filter(verdict=Verdict.FAIL).values_list("run", flat=True))
    for other in same_method:
        sample = other.run.sample
        where = "this sample" if sample == run.sample else f"{sample} ({sample.known_as})"
        if other.figures:
            separate = run.is_separate or other.run.is_separate
            went_wrong = other.run.status == Status.VOIDED or other.run.pk in failed
            message = f"{other}, by this method on {where}, gave: {other.figures}."
            level = Level.NOTE if separate and not went_wrong else Level.ACCEPT
            yield Doubt("other-result", (other.run.number,), level, message)
        elif other.is_under_way:
            message = f"{other.run} is also under way by this method, on {where}."
            yield Doubt("other-run", (other.run.number,), Level.NOTE, message)


def _same_readings(state: RunState) -> Iterator[Doubt]:
    """Note nearby runs with the same masses: a column filled down, or a sheet entered twice."""
    run = state.run
    masses = {
        (slot.key, state.value(slot))
        for determination in state.active_determinations
        for slot in state.soil_masses(determination.number)
    }
    if len(masses) < 2 or not state.outcome.reportable:
        return
    nearby = Reading.objects.filter(
        Q(*(Q(key=key, value=value) for key, value in masses), _connector=Q.OR),
        run__id__range=(run.pk - NEARBY, run.pk + NEARBY),
    )
    by_run = nearby.exclude(run=run).values("run__number")
    counted = by_run.annotate(n=Count("value", distinct=True))
    same = counted.filter(n__gte=len({value for _, value in masses})).order_by("-run__number")
    if numbers := [each["run__number"] for each in same[:3]]:
        message = f"The very same masses were entered in {listed(numbers)}. Is one a copy?"
        yield Doubt("same-readings", (), Level.NOTE, message)


@dataclass(frozen=True)
class Retest:
    draft: Draft


@doubts_about.register
def _doubts_about_retest(retest: Retest) -> Iterator[Doubt]:
    """The same core can pass against a lower maximum."""
    draft = retest.draft
    if not (draft.repeats and draft.repeats.certificate):
        return
    original = Certificate.objects.get(number=draft.repeats.certificate)
    (before, then), (number, now) = reference_used(original.signed), reference_used(draft)
    if before and number != before:
        own = f"reference density {number} ({now})" if number else "none of the project's"
        message = (
            f"It repeats {original}, which used reference density {before} ({then}). This uses "
            f"{own}."
        )
        yield Doubt("other-reference", (str(before), str(number)), Level.ACCEPT, message)


@dataclass(frozen=True)
class Requests:
    state: RunState


@doubts_about.register
def _doubts_about_requests(requests: Requests) -> Iterator[Doubt]:
    run = requests.state.run
    tests = [test for test in run.sample.requested_tests.all() if test.method_id == run.method_id]
    if tests and all(test.cancel_reason for test in tests) and not run.amends:
        message = f"The request for this test was cancelled: {tests[-1].cancel_reason}"
        yield Doubt("request-cancelled", (str(tests[-1].pk),), Level.ACCEPT, message)


@dataclass(frozen=True)
class People:
    state: RunState


@doubts_about.register
def _doubts_about_people(people: People) -> Iterator[Doubt]:
    state = people.state
    for slot in state.measured_slots:
        reading = state.weighing(slot)
        if (name_then := reading.by_name) != reading.by.name:
            message = (
                f"Readings were entered by {name_then}, whose account has since been renamed. The "
                f"certificate will say that {reading.by.name} tested it."
            )
            yield Doubt("renamed", (name_then, reading.by.name), Level.ACCEPT, message)
    if not state.lab.enforce_authorisation:
        return
    for person in state.contributors:
        last_day = authorisations.last_day_authorised(person, Act.TEST, state.method)
        if not last_day or (state.days and last_day < state.days[0]):
            message = f"{person} took part, and is not authorised to test by {state.method.name}."
            yield Doubt("unauthorised", (str(person.pk),), Level.ACCEPT, message)
