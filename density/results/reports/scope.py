"""The samples that a report is about, and the certificates that could go in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.db.models import Q, QuerySet

from density.bench.models import Run
from density.lab.doubts import Doubt
from density.results.certificates.queries import current_certificates, project_certificates
from density.results.doubts.after_issue import about_certificates, is_open
from density.results.doubts.linked_results import AMENDED, WITHDRAWN
from density.results.doubts.related_records import BEING_AMENDED
from density.results.models import Certificate, Report
from density.samples.models import Job, Project, Sample

from .excerpts import excerpt
from .retests import runs_and_retests, samples_retested_on, signed_origins
from .snapshot import Absence, Note, NoteKind, ReportedTest

MAX_TESTS = 500
AT_A_TIME = 100  # certificates, whose snapshots are far larger than what a report keeps of them


@dataclass(frozen=True)
class Scope:
    """A job, or some samples of a project."""

    project: Project
    job: Job | None = None
    sample_numbers: Sequence[str] = ()  # if there is no job
    replaces: Report | None = None

    @classmethod
    def of_job(cls, job: Job) -> "Scope":
        return cls(job.project, job)

    @classmethod
    def to_amend(cls, report: Report) -> "Scope":
        return cls(report.project_now, report.job, report.signed.samples, report)

    @property
    def samples(self) -> QuerySet[Sample]:
        wanted = Q(job=self.job) if self.job else Q(number__in=self.sample_numbers)
        return Sample.objects.filter(wanted, project=self.project).order_by("pk")


@dataclass(frozen=True)
class Candidate:
    """A current certificate that was signed for one of the samples, or for a retest of one."""

    certificate_id: int
    test: ReportedTest
    absence: Absence  # what the report says if it is not in it
    why_barred: str  # why it cannot go in, or blank if it can

    @property
    def number(self) -> str:
        return self.test.certificate


def find_candidates(scope: Scope) -> list[Candidate]:
    certificates = current_certificates().filter(index__sample__in=scope.samples)
    return [*as_candidates(certificates, scope.project), *_retests_elsewhere(scope)]


def _retests_elsewhere(scope: Scope) -> Iterator[Candidate]:
    """The retests of its samples' tests that were made on other samples of the project."""
    runs = Run.objects.filter(sample__in=scope.samples)
    if not (samples := samples_retested_on(runs)):
        return
    near = project_certificates(scope.project).filter(index__sample__in=samples)
    line = runs_and_retests(runs)
    for each in as_candidates(near.exclude(index__sample__in=scope.samples), scope.project):
        if each.test.repeats in line:
            line.add(each.test.run)
            yield each


def as_candidates(certificates: QuerySet[Certificate], project: Project) -> Iterator[Candidate]:
    """These certificates in the order of their samples, each with any reason to keep it out."""
    ids = list(certificates.order_by("index__sample_id", "run_id").values_list("pk", flat=True))
    for start in range(0, len(ids), AT_A_TIME):
        batch = ids[start : start + AT_A_TIME]
        loaded = Certificate.objects.select_related("index").in_bulk(batch)
        doubts = about_certificates(list(loaded.values()))
        tests = {pk: excerpt(loaded[pk].signed) for pk in batch}
        origins = signed_origins({test.repeats for test in tests.values() if test.repeats})
        for pk, test in tests.items():
            absence, why_barred = _check(loaded[pk], doubts[pk], project)
            repeats = origins.get(test.repeats, test.repeats)
            notes = [*test.notes, *_about_sources(doubts[pk])]
            yield Candidate(pk, replace(test, repeats=repeats, notes=notes), absence, why_barred)


def _about_sources(doubts: list[Doubt]) -> Iterator[Note]:
    """A result that was let stand still names its source as it was signed."""
    stands = "The laboratory has reviewed this result, and it stands."
    for doubt in (each for each in doubts if each.answer):
        if doubt.code == AMENDED:
            yield Note(NoteKind.OTHER, f"{stands} {doubt.message}")
        elif doubt.code == WITHDRAWN:  # it ends with a person's own words
            yield Note(NoteKind.OTHER, stands, doubt.message)


def _check(certificate: Certificate, doubts: list[Doubt], project: Project) -> tuple[Absence, str]:
    index = certificate.index
    if (index.project_id, index.client_id) != (project.pk, project.client_id):
        return Absence.OTHER_PROJECT, "It was signed for another project or client. Amend it first."
    if any(doubt.code == BEING_AMENDED for doubt in doubts):
        return Absence.UNDER_REVIEW, "It is being amended. Finish or drop the amendment first."
    if any(map(is_open, doubts)):
        return Absence.UNDER_REVIEW, "It is in doubt. Record a decision on it first."
    return Absence.LEFT_OUT, ""
