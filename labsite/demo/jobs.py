"""The demo's office work: clients, booking in, and reports."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

from density.delivery.contents import Contents
from density.delivery.services import log
from density.lab import audit, clock
from density.results.certificates.queries import current_certificates
from density.results.models import Report
from density.results.reports import issuing
from density.samples import jobs, requested_tests
from density.samples.models import Contact, Job, Project, RequestedTest, Sample

from .empty_lab import DemoLab
from .weighings import CORE, Recipe


def new_sample(
    reference: str, location: str, depth: str, *recipes: Recipe, **details: Any
) -> jobs.NewSample:
    """A sample that is to be tested by these recipes. The first says what it is."""
    is_core = recipes[0] is CORE
    usual = {
        "reference": reference,
        "location": location,
        "depth": Decimal(depth) if depth else None,
        "description": recipes[0].material,
        "condition": "Intact, wrapped" if is_core else "Moist, bag sealed",
        "sampled_on": (clock.now() - timedelta(hours=2)).date(),
        "sampled_by": "the client",
        "sampling_method": "Driven tube" if is_core else "Bulk sample",
    }
    return jobs.NewSample(usual | details, [recipe.method_id for recipe in recipes])


def book_in(
    demo: DemoLab, project: Project, order_number: str, samples: Sequence[jobs.NewSample]
) -> tuple[Job, list[Sample]]:
    job = jobs.book_in(
        by=demo.technician, project=project, samples=samples, order_number=order_number
    )
    return job, list(job.samples.order_by("pk"))


def add_contact(demo: DemoLab, project: Project, post: str, email: str) -> None:
    details = {"client": project.client, "name": f"{post} (made up)", "email": email}
    project.recipients.add(audit.create(demo.technician, Contact(), details))


def assign(demo: DemoLab, *samples: Sample) -> None:
    details = {"assignee": demo.technician}
    requested_tests.change(by=demo.supervisor, test_ids=_test_ids(samples), details=details)


def cancel(demo: DemoLab, *samples: Sample, reason: str) -> None:
    requested_tests.cancel(by=demo.supervisor, test_ids=_test_ids(samples), reason=reason)


def _test_ids(samples: tuple[Sample, ...]) -> list[int]:
    return list(RequestedTest.objects.filter(sample__in=samples).values_list("pk", flat=True))


def report(demo: DemoLab, job: Job) -> Report:
    """Issue a report of all that a job has so far. Its PDF is left to the server."""
    certificates = list(current_certificates().filter(index__sample__job=job))
    return issuing.issue(by=demo.supervisor, certificates=certificates, job=job)


def hand_over(demo: DemoLab, report: Report) -> None:
    """A demo sends no mail."""
    contents, to = Contents.sending([report]), list(report.project.recipients.all())
    details = log.HandOver(to, note="Printed copy, at the site office.", digest=contents.digest)
    log.hand_over(by=demo.supervisor, contents=contents, details=details)
