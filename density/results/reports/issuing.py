"""Issuing a report or its amendment, and withdrawing one. A report itself never changes."""

from collections.abc import Sequence
from dataclasses import replace
from html import unescape

from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit, clock, clock_check
from density.lab.accounts import authorisations, passwords
from density.lab.models import Act, Lab, Role, User
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.results.certificates import seal
from density.results.certificates.numbering import next_report_number, next_revision
from density.results.lots import indexing as lot_indexing
from density.results.models import (
    Certificate,
    Report,
    ReportItem,
    ReportLot,
    ReportWithdrawal,
    Standing,
)
from density.results.paper import pdf
from density.samples.models import Job, Project

from . import printing
from .drafts import ReportDraft, build_draft, sign_content
from .queries import current_reports
from .scope import Scope
from .snapshot import ReportContent

CHANGED = "The report has changed since it was shown. Look it over again, then sign."


def sign(
    *,
    by: User,
    password: str,
    draft: ReportDraft,
    draft_digest: str,
    accepted: bool = False,
    reason: str = "",
) -> Report:
    """Check the password, issue the report and queue its PDF.

    `draft_digest` is of the draft that was shown, and `accepted` is of its warnings. Only an
    amendment has a `reason`.
    """
    by.require(Role.SUPERVISOR)
    # The slow parts are outside the transaction, so that weighing is never held up.
    passwords.require_password(by, password)
    clock_check.require_right_time(Lab.current())
    if draft.why_unfit:
        raise Refused(draft.why_unfit)
    pdf.require_printable(by.name + unescape(printing.as_html(draft.with_reason(reason))))
    seal.require_ready()
    with write_transaction():
        report = _issue(by, draft, draft_digest, accepted, reason)
        if not pdf.why_unavailable():  # or else the report's page says what to install
            printing.queue_pdf(report)
    return report


@write_transaction()
def issue(
    *,
    by: User,
    certificates: Sequence[Certificate],
    job: Job | None = None,
    replaces: Report | None = None,
    reason: str = "",
) -> Report:
    """Issue a report as it now stands, warnings and all, with no password and no PDF.

    It is about the job, or what the report that it replaces was, or else the certificates' samples.
    """
    by.require(Role.SUPERVISOR)
    if replaces:
        scope = Scope.to_amend(replaces)
    elif job:
        scope = Scope.of_job(job)
    else:
        samples = [each.run.sample for each in certificates]
        scope = Scope(samples[0].project, sample_numbers=[each.number for each in samples])
    draft = build_draft(_reloaded(scope), [each.number for each in certificates])
    return _issue(by, draft, draft.digest, True, reason)


def _issue(by: User, shown: ReportDraft, digest: str, accepted: bool, reason: str) -> Report:
    if same := _already_issued(shown, digest):
        if same.approved_by == by:
            return same  # a double click
        raise Refused(f"{same.approved_by} has already issued this report, as {same}.")
    scope = _reloaded(shown.scope)
    if scope.replaces:
        require_amendable(scope.replaces)
        reason = require_reason(reason)
    draft = build_draft(scope, shown.chosen)
    if draft.why_unfit:
        raise Refused(draft.why_unfit)
    signed_for = _require_authorised(by, draft.content)
    if draft.digest != digest:
        raise Refused(CHANGED)
    if draft.warnings and not accepted:
        raise Refused("Accept what the report leaves out, or put those tests in.")

    revision, now = next_revision(scope.replaces), clock.now()
    number = next_report_number(scope.replaces, revision)
    signed = sign_content(draft.with_reason(reason), signed_for, number=number, by=by, at=now)
    report = Report.objects.create(
        number=number,
        code=signed.check.code,
        project=scope.project,
        client=scope.project.client,
        job=scope.job,
        is_partial=signed.is_partial,
        revision=revision,
        replaces=scope.replaces,
        approved_by=by,
        issued_at=now,
        draft_digest=digest,
        snapshot=signed.as_json(),
    )
    ReportItem.objects.bulk_create(
        ReportItem(report=report, certificate_id=each.certificate_id)
        for each in draft.candidates
        if each.number in draft.chosen
    )
    for lot in signed.lots:
        lot_indexing.refresh(lot.id)
        lot_digest = "" if lot.why_withheld else lot.digest
        ReportLot.objects.create(report=report, lot_id=lot.id, digest=lot_digest)
    for warning in draft.warnings:
        audit.log(by, report, "accepted", [(warning, "", "accepted")])
    audit.log(by, report, "issued-report", reason=reason, report=number)
    return report


def _already_issued(shown: ReportDraft, digest: str) -> Report | None:
    same = current_reports().filter(project=shown.scope.project, draft_digest=digest).first()
    return same if same and {t.certificate for t in same.signed.tests} == shown.chosen else None


def _reloaded(scope: Scope) -> Scope:
    return replace(
        scope,
        project=Project.objects.select_related("client").get(pk=scope.project.pk),
        replaces=Report.objects.get(pk=scope.replaces.pk) if scope.replaces else None,
    )


def _require_current(report: Report) -> None:
    if report.standing != Standing.CURRENT:
        raise Refused(f"{report} has already been {report.standing}.")


def require_amendable(report: Report) -> None:
    _require_current(report)
    if report.client_id != report.project_now.client_id:
        raise Refused(
            f"{report} was issued to {report.client}, and its project now has another client. "
            "Withdraw it, and make a new report."
        )


def _require_authorised(by: User, content: ReportContent) -> list[Method]:
    """The report's methods. Refuses unless `by` may sign each."""
    lab, found = Lab.current(), []
    for method_id in sorted({test.method.id for test in content.tests}):
        if not (method := methods().get(method_id)):
            raise Refused(f"The method “{method_id}” is not installed, so nobody can sign for it.")
        authorisations.require(by, Act.SIGN, method, lab)
        found.append(method)
    return found


def withdraw(*, by: User, password: str, report: Report, reason: str) -> None:
    """Withdraw a report, but not the certificates in it. This cannot be undone."""
    by.require(Role.SUPERVISOR)
    passwords.require_password(by, password)
    with write_transaction():
        report, reason = Report.objects.get(pk=report.pk), require_reason(reason)
        _require_current(report)
        for method_id in sorted(report.signed.authorisations.keys() & methods().keys()):
            authorisations.require(by, Act.SIGN, methods()[method_id], Lab.current())
        ReportWithdrawal.objects.create(report=report, reason=reason, by=by)
        audit.log(by, report, "withdrew-report", reason=reason, report=report.number)
