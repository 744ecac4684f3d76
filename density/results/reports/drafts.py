"""Making a report's snapshot: first as a draft, and then signed."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from django.db.models import Count, Q

from density import __version__
from density.bench.summary.building import local_timestamp
from density.bench.summary.parts import Person
from density.lab.models import Act, Lab, User
from density.methods.declaration import Method
from density.results.certificates import check_codes
from density.results.certificates.snapshot.drafts import describe_lab, held_authorisation
from density.results.certificates.snapshot.reader import ClientDetails, ProjectDetails, PublicCheck
from density.samples.models import Job

from . import changes, lots, omissions
from .scope import MAX_TESTS, Candidate, Scope, find_candidates
from .snapshot import REPORT_VERSION, JobDetails, ReportContent, SignedReport


@dataclass(frozen=True)
class ReportDraft:
    scope: Scope
    chosen: frozenset[str]  # the numbers of the certificates that were asked for
    candidates: Sequence[Candidate]
    content: ReportContent
    warnings: list[str]  # which its signer must accept

    @cached_property
    def digest(self) -> str:
        """A hash that changes if anything that the supervisor was shown does."""
        shown = json.dumps([self.content.as_json(), self.warnings], sort_keys=True)
        return hashlib.sha256(shown.encode()).hexdigest()

    @property
    def why_unfit(self) -> str:
        """Why it can be neither signed nor printed, or blank."""
        why_barred = {each.number: each.why_barred for each in self.candidates}
        for number in sorted(self.chosen):
            if why := why_barred.get(number, "It is not a current certificate of these samples."):
                return f"{number} cannot be in the report. {why}"
        if not self.chosen:
            return "Tick at least one test."
        if len(self.chosen) > MAX_TESTS:
            return (
                f"That is {len(self.chosen)} tests, and a report holds {MAX_TESTS}. Untick some, "
                "and put them in a second report."
            )
        return ""

    def with_reason(self, reason: str) -> ReportContent:
        """Its content, with this as the reason if it is an amendment."""
        if amendment := self.content.amendment:
            return replace(self.content, amendment=replace(amendment, reason=reason))
        return self.content


def build_draft(
    scope: Scope, chosen: Collection[str], candidates: Sequence[Candidate] | None = None
) -> ReportDraft:
    """What a report of these certificates would print now. Give `candidates` if they are loaded."""
    chosen = frozenset(chosen)
    candidates = find_candidates(scope) if candidates is None else candidates
    included = [each for each in candidates if each.number in chosen and not each.why_barred]
    left_out = [each for each in candidates if each.number not in chosen or each.why_barred]
    offered = {each.number for each in candidates}
    left_out += [e for e in omissions.linked_elsewhere(scope, included) if e.number not in offered]
    project, client, lab = scope.project, scope.project.client, Lab.current()
    content = ReportContent(
        report_version=REPORT_VERSION,
        software_version=__version__,
        lab=describe_lab(lab),
        client=ClientDetails(client.name, client.contact, client.address),
        project=ProjectDetails(project.code, project.name),
        jobs=_jobs(scope),
        samples=list(scope.samples.values_list("number", flat=True)),
        tests=[each.test for each in included],
        missing=omissions.missing_tests(scope, left_out, offered),
        lots=lots.reported_lots(project, included, lab),
    )
    if scope.replaces:
        amendment = changes.describe_amendment(scope.replaces.signed, content)
        content = replace(content, amendment=amendment)
    warnings = list(omissions.warnings(scope, included, left_out))
    if scope.replaces:
        warnings += omissions.dropped_for_doubt(scope.replaces, content)
    if content.lots and (outside := lots.outside_any_lot(content)):
        named = omissions.first_few(outside)
        warnings.append(f"These have a limit for lots, but are in no lot: {named}.")
    return ReportDraft(scope, chosen, candidates, content, warnings)


def _jobs(scope: Scope) -> list[JobDetails]:
    covered = Counter(scope.samples.filter(void_reason="").values_list("job", flat=True))
    counted = Count("samples", filter=Q(samples__void_reason="", samples__project=scope.project))
    jobs = Job.objects.filter(pk__in=[pk for pk in covered if pk]).annotate(count=counted)
    return [
        JobDetails(job.number, job.order_number, job.count, covered[job.pk])
        for job in jobs.order_by("pk")
    ]


def sign_content(
    content: ReportContent, methods: Collection[Method], *, number: str, by: User, at: datetime
) -> SignedReport:
    lab = Lab.current()
    return SignedReport(
        **vars(content),
        number=number,
        issued_at=local_timestamp(lab, at),
        check=PublicCheck(check_codes.generate(), check_codes.address(lab)),
        approval=Person(by.name, by.role),
        authorisations={each.id: held_authorisation(by, Act.SIGN, each) for each in methods},
    )
