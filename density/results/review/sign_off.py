"""Approving a run, or returning it."""

from collections.abc import Collection
from dataclasses import asdict
from html import unescape

from density.bench.models import Run, Status
from density.bench.services.lifecycle import (
    change_status,
    load_run_with_status,
    require_complete,
    require_second_person,
)
from density.bench.state.run_state import RunState
from density.bench.summary.parts import DoubtSummary, FindingSummary
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit, clock, clock_check
from density.lab.accounts import authorisations, passwords
from density.lab.models import Act, Lab, Role, User
from density.methods.rounding import digits, rounded
from density.results.certificates import printing, seal
from density.results.certificates.numbering import next_certificate_number, next_revision
from density.results.certificates.snapshot import drafts
from density.results.certificates.snapshot.drafts import build_draft
from density.results.certificates.snapshot.reader import Draft
from density.results.doubts import in_doubt_flag, indexing
from density.results.links.references import list_curve
from density.results.models import Certificate
from density.results.paper import pdf


def approve(
    *,
    by: User,
    password: str,
    run_id: int,
    draft_digest: str,
    accepted: Collection[str] = (),
    uncertainty: bool | None = None,
    draft: Draft | None = None,
) -> Certificate:
    """Check the password, issue the certificate and queue its PDF.

    `draft_digest` is of the draft that was reviewed. `accepted` has its warnings' tokens.
    A caller that has the draft with that digest can give it, to save building it once more.
    """
    # The slow parts are outside the transaction, so that weighing is never held up.
    require_signature(by, password)
    require_printable(draft or build_draft(RunState.load(run_id)), by)
    with write_transaction():
        certificate = issue(
            by=by,
            run_id=run_id,
            draft_digest=draft_digest,
            accepted=accepted,
            uncertainty=uncertainty,
        )
        queue_pdf(certificate)
    return certificate


def require_signature(by: User, password: str) -> None:
    """Refuse unless this is a supervisor's password, and the clock and the seal are fit to sign."""
    by.require(Role.SUPERVISOR)
    passwords.require_password(by, password)
    clock_check.require_right_time(Lab.current())
    seal.require_ready()


def require_printable(draft: Draft, by: User) -> None:
    pdf.require_printable(by.name + unescape(printing.as_html(draft)))


def queue_pdf(certificate: Certificate) -> None:
    if not pdf.why_unavailable():  # or else the certificate's page says what to install
        printing.queue_pdf(certificate)


@write_transaction()
def issue(
    *,
    by: User,
    run_id: int,
    draft_digest: str,
    accepted: Collection[str],
    uncertainty: bool | None = None,
) -> Certificate:
    """Freeze the run and take a number, for someone whose password has been checked."""
    state = load_run_with_status(run_id, Status.SUBMITTED, Status.APPROVED)
    run, replaces = state.run, state.run.certificates.last()
    authorisations.require(by, Act.SIGN, state.method, state.lab)
    if issued := already_approved(run, by):
        return issued
    require_second_person(state, by)
    if drafts.digest(draft := build_draft(state)) != draft_digest:
        raise Refused(changed_since_opened(run))
    require_complete(state)
    if any(each.token not in accepted for each in warnings_to_accept(draft)):
        raise Refused("Accept each warning, or return the run.")

    revision = next_revision(replaces)
    now = clock.now()
    number = next_certificate_number(run, revision)
    draft = drafts.with_uncertainty_choice(draft, state, uncertainty)
    signed = drafts.sign_draft(draft, state, number=number, by=by, at=now)
    certificate = run.certificates.create(
        number=number,
        code=signed.check.code,
        revision=revision,
        replaces=replaces,
        approved_by=by,
        issued_at=now,
        snapshot=signed.as_json(),
    )
    indexing.add(certificate, state)
    list_curve(certificate)
    for warning in warnings_to_accept(draft):
        changes = [(warning.message, "", "accepted")]
        audit.log(by, run, "accepted", changes, warning=warning.code, token=warning.token)
    with in_doubt_flag.signing(certificate):
        mark_approved(state, certificate, by, "approved")
    return certificate


def already_approved(run: Run, by: User) -> Certificate | None:
    """The certificate that a double click's first click issued. Refuses if another signed it."""
    certificate = run.certificates.last() if run.status == Status.APPROVED else None
    if certificate and certificate.approved_by != by:
        raise Refused(f"{run} has just been approved by {run.status_by}.")
    return certificate


def changed_since_opened(run: Run) -> str:
    return f"{run} has changed since you opened it. Look it over again, then approve."


def mark_approved(
    state: RunState, certificate: Certificate, by: User, code: str, reason: str = ""
) -> None:
    run = state.run
    run.amends = run.amendment_reason = ""
    run.reported = [asdict(result) for result in certificate.signed.test.headline_results]
    if density := state.outcome.particle_density:
        run.particle_density = digits(density, 2 if rounded(density, 2) == density else 3)
    change_status(run, Status.APPROVED, by, code, reason, certificate=certificate.number)


def warnings_to_accept(draft: Draft) -> list[FindingSummary | DoubtSummary]:
    warnings = [each for each in draft.test.findings if each.level == "warn"]
    return [*warnings, *draft.cautions]


@write_transaction()
def return_to_bench(*, by: User, run_id: int, comment: str) -> None:
    by.require(Role.SUPERVISOR)
    run = load_run_with_status(run_id, Status.SUBMITTED).run
    change_status(run, Status.RETURNED, by, "returned", require_reason(comment))
