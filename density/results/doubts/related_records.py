"""Doubts about an issued certificate from amendments, lenders, changed limits and retests."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from django.db.models import OuterRef, Q, Subquery

from density.bench.models import OPEN, Run, Status
from density.lab.doubts import Doubt, Level, doubts_about
from density.methods.conformity import WORDS, Verdict
from density.results.certificates.snapshot.reader import JudgedLimit
from density.results.models import Certificate, CertificateIndex, Checkpoint, Specification
from density.results.specifications.verdicts import judge_certificate

from .borrowed_density import Lender

BEING_AMENDED = "being-amended"


class RelatedRecords:
    """What certificates rest on besides their equipment and their samples' details.

    It is fetched for many certificates at once, and only where some of them need it.
    """

    def __init__(
        self, certificates: Sequence[Certificate], index_of: Mapping[int, CertificateIndex]
    ) -> None:
        self.index_of = index_of
        conformity = {each.pk: each.signed.conformity for each in certificates}
        ids = {each.id for one in conformity.values() for each in one.specifications}
        self.specifications = Specification.objects.in_bulk(ids)
        lender_ids = {index.lender_id for index in index_of.values()} - {None}
        self.lenders = Certificate.objects.in_bulk(lender_ids)
        self.failed_retests: dict[int, list[Run]] = defaultdict(list)
        passed = [index_of[pk] for pk, each in conformity.items() if each.verdict == Verdict.PASS]
        failed = _failed_runs(passed) if passed else []
        for later in failed:
            for index in passed:
                if _is_retest_of(later, index.certificate.run):
                    self.failed_retests[index.pk].append(later)

    def records_behind(self, certificate: Certificate) -> Iterator[object]:
        index = self.index_of[certificate.pk]
        if index.certificate.run.amends == certificate.number:
            yield Amendment(index.certificate.run)
        if index.lender_id:
            yield Lender(self.lenders[index.lender_id])
        for signed, limit in certificate.signed.conformity.limits:
            yield SignedLimit(certificate, limit, self.specifications[signed.id])
        yield from map(FailedRetest, self.failed_retests[certificate.pk])


def _failed_runs(indexes: Sequence[CertificateIndex]) -> list[Run]:
    """Approved or voided runs of these samples, or retests of these runs, that ended as a Fail."""
    last = Checkpoint.objects.filter(run=OuterRef("pk")).order_by("-pk").values("verdict")[:1]
    runs = [index.certificate.run for index in indexes]
    related = Q(sample__in={run.sample_id for run in runs}) | Q(repeats__in=runs)
    # Asked for the approved and voided ones, SQLite would read them all through their index.
    ended = Run.objects.filter(related).exclude(status__in=(*OPEN, Status.SUBMITTED))
    failed = ended.alias(verdict=Subquery(last)).filter(verdict=Verdict.FAIL)
    return list(failed.filter(is_separate=False, sample__reference_materials=None))


def _is_retest_of(later: Run, run: Run) -> bool:
    same = (later.sample_id, later.method_id) == (run.sample_id, run.method_id)
    return later.repeats_id == run.pk or (same and later.pk > run.pk)


@dataclass(frozen=True)
class Amendment:
    run: Run


@doubts_about.register
def _doubts_about_amendment(amendment: Amendment) -> Iterator[Doubt]:
    message = f"It is being amended, and may be replaced: {amendment.run.amendment_reason}"
    yield Doubt(BEING_AMENDED, (), Level.ACCEPT, message, after_issue=True)


@dataclass(frozen=True)
class FailedRetest:
    run: Run


@doubts_about.register
def _doubts_about_retest(retest: FailedRetest) -> Iterator[Doubt]:
    run = retest.run
    message = f"It passed, but its retest {run} failed, and was {run.get_status_display().lower()}."
    yield Doubt("retest-failed", (run.number,), Level.ACCEPT, message, after_issue=True)


@dataclass(frozen=True)
class SignedLimit:
    certificate: Certificate
    signed: JudgedLimit
    specification: Specification  # as it now is


@doubts_about.register
def _doubts_about_limit(limit: SignedLimit) -> Iterator[Doubt]:
    """Doubt a verdict if its limit has changed and the result is now on the other side."""
    signed, specification = limit.signed, limit.specification
    now = specification.limits_on(limit.certificate.signed.method.id).get(signed.key)
    if not now or (now.minimum, now.maximum) == (signed.minimum, signed.maximum):
        return
    if signed.verdict == Verdict.UNDECIDED:
        return
    verdict = judge_certificate(limit.certificate, signed.key, now, signed.expanded or "0")
    if verdict != signed.verdict:
        effect = f"That makes its {WORDS[signed.verdict]} a {WORDS[verdict]}."
        if verdict == Verdict.UNDECIDED:
            effect = "The result is too near that to judge from the digits printed."
        message = (
            f"{signed.label} was judged against {signed.requirement}, but the limit in "
            f"“{specification}” is now {now}. {effect}"
        )
        figures = (str(specification.pk), signed.key, now.minimum, now.maximum)
        yield Doubt("limit-changed", figures, Level.ACCEPT, message, after_issue=True)
