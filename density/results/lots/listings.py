"""What other pages say about lots."""

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.http import urlencode

from density.bench.models import Batch
from density.results.models import Certificate, Lot
from density.samples.models import Job, Project, Sample

from . import queries

MAX_LISTED = 10


def _listed(lots: QuerySet[Lot]) -> list[Lot]:
    return list(queries.for_listing(lots)[:MAX_LISTED])


def _grouping(project_id: int, **source: str) -> str:
    return f"{reverse('lot-add', args=[project_id])}?{urlencode(source)}"


def of_project(project: Project) -> dict[str, object]:
    return {"lots": _listed(project.lots.filter(void_reason="")), "all_of": project}


def of_job(job: Job) -> dict[str, object]:
    return {"lots": _listed(queries.lots_of_samples(job.samples.all()))}


def job_button(job: Job) -> dict[str, object]:
    free = job.samples.filter(void_reason="").exclude(
        pk__in=queries.present_members().values("sample")
    )
    return {"grouping": _grouping(job.project_id, job=job.number) if free.exists() else ""}


def of_batch(batch: Batch) -> dict[str, object]:
    samples = Sample.objects.filter(runs__batch=batch)
    free = samples.exclude(pk__in=queries.present_members().values("sample"))
    project_id = free.order_by("pk").values_list("project", flat=True).first()
    return {
        "lots": _listed(queries.lots_of_samples(samples)),
        "grouping": _grouping(project_id, batch=batch.number) if project_id else "",
    }


def of_sample(sample: Sample) -> dict[str, object]:
    """It offers a lot only where the project has some."""
    ids = list(queries.lot_ids_of_samples([sample]))
    lots = _listed(Lot.objects.filter(pk__in=ids)) if ids else []
    in_use = Lot.objects.filter(project=sample.project_id, void_reason="")
    is_offered = not lots and not sample.void_reason and in_use.exists()
    grouping = _grouping(sample.project_id, sample=sample.number) if is_offered else ""
    return {"lots": lots, "grouping": grouping}


def of_certificate(certificate: Certificate) -> dict[str, object]:
    return {"lots": _listed(queries.lots_of_certificate(certificate))}
