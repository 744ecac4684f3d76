"""The client, project and sample, as a snapshot holds them."""

from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

from density.samples.models import Sample

from .reader import ClientDetails, Particulars, ProjectDetails, SampleDetails


def build_particulars(sample: Sample, zone: ZoneInfo) -> Particulars:
    project, client = sample.project, sample.project.client
    return Particulars(
        client=ClientDetails(client.name, client.contact, client.address),
        project=ProjectDetails(project.code, project.name),
        sample=SampleDetails(
            number=sample.number,
            reference=sample.reference,
            location=sample.location,
            depth="" if sample.depth is None else f"{sample.depth:.2f}",
            description=sample.description,
            condition=sample.condition,
            received_at=sample.received_at.astimezone(zone).isoformat(timespec="seconds"),
            sampled_on=sample.sampled_on.isoformat() if sample.sampled_on else "",
            sampled_by=sample.sampled_by,
            sampling_method=sample.sampling_method,
            sampled_by_lab=sample.sampled_by_lab,
        ),
    )


def restore_particulars(sample: Sample, signed: SampleDetails) -> None:
    """Give a sample, in memory only, the details that a snapshot holds of it."""
    for name in ("reference", "location", "description", "condition", "sampled_by"):
        setattr(sample, name, getattr(signed, name))
    sample.sampling_method = signed.sampling_method
    sample.depth = Decimal(signed.depth) if signed.depth else None
    sample.sampled_on = date.fromisoformat(signed.sampled_on) if signed.sampled_on else None
