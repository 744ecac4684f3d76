"""Making a run's snapshot: first as a draft for review, and then signed."""

import hashlib
import json
from dataclasses import fields, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from density import __version__
from density.bench.models import Run, Status
from density.bench.other_runs import related_to, repeated_run
from density.bench.state.run_state import RunState
from density.bench.summary.building import local_timestamp, summarise, summarise_doubt
from density.lab.accounts import authorisations
from density.lab.doubts import Doubt, Level
from density.lab.method_settings import designation
from density.lab.models import Act, Lab, User
from density.methods.declaration import Method
from density.methods.outcome import CALCULATION_VERSION
from density.results.certificates import check_codes
from density.results.doubts import at_review
from density.results.specifications.verdicts import judge_run

from . import changes
from .budget import build_budget
from .particulars import build_particulars
from .reader import (
    SNAPSHOT_VERSION,
    Amendment,
    Approval,
    Draft,
    HeldAuthorisation,
    LabDetails,
    MethodDetails,
    PublicCheck,
    RepeatedRun,
    SignedSnapshot,
    Snapshot,
)


def build_draft(state: RunState) -> Draft:
    """What the certificate would print now, with what its signer must accept or should read."""
    draft, doubts = draft_and_doubts(state)
    return replace(
        draft,
        cautions=[summarise_doubt(doubt) for doubt in doubts if doubt.level is Level.ACCEPT],
        notes=[summarise_doubt(doubt) for doubt in doubts if doubt.level is Level.NOTE],
    )


def draft_and_doubts(state: RunState) -> tuple[Draft, list[Doubt]]:
    draft, others = build_draft_without_doubts(state), related_to(state)
    repeated = repeated_run(state.run, others)
    if repeated and not _was_finished_since(repeated, state.run):
        draft = replace(draft, repeats=_describe_repeated(repeated))
    return draft, at_review.about_draft(state, draft, others)


def _was_finished_since(other: Run, run: Run) -> bool:
    """An amendment is no retest of a run that gave its result after this one was signed."""
    if not run.amends or run.repeats_id:
        return False
    signed = [each for each in run.certificates.all() if each.index.sample_id == run.sample_id]
    if not signed or signed[-1].signed.repeats:
        return False
    return other.readings.filter(at__gt=signed[0].issued_at).exists()


def _describe_repeated(run: Run) -> RepeatedRun:
    certificate = run.certificates.last()
    return RepeatedRun(
        run=run.number,
        sample=run.sample.number,
        status=run.status,
        reason=run.status_reason if run.status == Status.VOIDED else "",
        certificate=certificate.number if certificate else "",
    )


def build_draft_without_doubts(state: RunState) -> Draft:
    lab, method = state.lab, state.method
    draft = Draft(
        snapshot_version=SNAPSHOT_VERSION,
        calculation_version=CALCULATION_VERSION,
        software_version=__version__,
        lab=describe_lab(lab),
        **vars(build_particulars(state.run.sample, ZoneInfo(lab.time_zone))),
        method=MethodDetails(
            method.id, designation(lab, method, state.options), method.title, method.in_the_field
        ),
        run=state.run.number,
        test=summarise(state),
        uncertainty=build_budget(state),
        prints_uncertainty=lab.print_uncertainty,
        conformity=judge_run(state),
    )
    return with_uncertainty_choice(draft, state, None)


def describe_lab(lab: Lab) -> LabDetails:
    return LabDetails(
        name=lab.name,
        address=lab.address,
        contact=lab.contact,
        accreditation=lab.accreditation,
        logo=lab.logo_id,
        time_zone=lab.time_zone,
        decimal_mark=lab.decimal_mark,
        paper=lab.paper,
        is_demo=lab.is_demo,
    )


def with_uncertainty_choice(draft: Draft, state: RunState, wanted: bool | None) -> Draft:
    """The draft with U printed or not, and so with its list of changes if it is an amendment.

    None means as the certificate that it amends did, or else as the lab usually does.
    """
    run = state.run
    old = run.certificates.get(number=run.amends).signed if run.amends else None
    usual = old.prints_uncertainty if old else state.lab.print_uncertainty
    draft = replace(draft, prints_uncertainty=usual if wanted is None else wanted)
    if not old:
        return draft
    changed = changes.between(old, draft)
    return replace(
        draft, amendment=Amendment(old.number, old.issued_at, run.amendment_reason, changed)
    )


def digest(draft: Draft) -> str:
    """A hash that changes if anything that the supervisor was shown does."""
    return hashlib.sha256(json.dumps(draft.as_json(), sort_keys=True).encode()).hexdigest()


def sign_draft(
    draft: Draft, state: RunState, *, number: str, by: User, at: datetime
) -> SignedSnapshot:
    testers = [held_authorisation(person, Act.TEST, state.method) for person in state.contributors]
    return SignedSnapshot(
        **{field.name: getattr(draft, field.name) for field in fields(Snapshot)},
        number=number,
        issued_at=local_timestamp(state.lab, at),
        check=PublicCheck(check_codes.generate(), check_codes.address(state.lab)),
        approval=Approval(by.name, by.role, also_tested=by in state.contributors),
        authorisations=[*testers, held_authorisation(by, Act.SIGN, state.method)],
    )


def held_authorisation(person: User, act: Act, method: Method) -> HeldAuthorisation:
    last_day = authorisations.last_day_authorised(person, act, method)
    return HeldAuthorisation(person.name, act.value, last_day.isoformat() if last_day else "")
