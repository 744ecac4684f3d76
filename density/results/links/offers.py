"""The approved results and reference densities that a run can take figures from."""

from collections.abc import Iterator

from django.db.models import Q

from density.bench.models import Run, Status
from density.bench.state.links import Link
from density.methods.catalogue import methods
from density.methods.quantities import Quantity
from density.results.certificates.queries import current_certificates
from density.results.models import Certificate, CertificateLink, ReferenceDensity

from .figures import describe_test, gives, results_by_quantity
from .queries import reference_densities


def find_links(run: Run, quantity: Quantity) -> list[Link]:
    """The project's reference densities, or for any other quantity the sample's own results."""
    if quantity is Quantity.MAX_DRY_DENSITY:
        offered = _references_for(run)
        links = [_from_reference(each, offered) for each in offered]
    else:
        links = [_from_certificate(each) for each in _approved_for_sample(run, quantity)]
        links = [link for link in links if quantity in link.figures]
    # Nothing can rest on a run that has never had a certificate.
    resting = runs_resting_on(run) if links and run.amends else set()
    return [link for link in links if link.run not in resting]


def _references_for(run: Run) -> list[ReferenceDensity]:
    """One that is retired stays on offer to a run that has used it, to follow its amendments."""
    listed = [each for each in reference_densities(run.sample.project_id) if not each.why_unusable]
    if not any(each.retired_reason for each in listed):
        return listed
    links = run.readings.filter(link__isnull=False).values_list("link", flat=True)
    used = {link["reference_id"] for link in links if link}
    return [each for each in listed if not each.retired_reason or each.pk in used]


def _approved_for_sample(run: Run, quantity: Quantity) -> list[Certificate]:
    wanted = Q(method_id__in=[each.id for each in methods().values() if gives(each, quantity)])
    if quantity is Quantity.PARTICLE_DENSITY:  # a lab's own method need only work it out
        wanted = ~Q(particle_density="")
    runs = Run.objects.filter(wanted, sample=run.sample_id).values_list("pk", "status")
    ids = [pk for pk, status in runs if status == Status.APPROVED]
    return list(current_certificates().filter(run__in=ids).select_related("run").order_by("-pk"))


def _from_certificate(certificate: Certificate) -> Link:
    signed, run = certificate.signed, certificate.run
    figures = {str(quantity): each.value for quantity, each in results_by_quantity(signed).items()}
    figures.pop(Quantity.PARTICLE_DENSITY, None)  # it may be relative to water
    if run.particle_density:
        figures[Quantity.PARTICLE_DENSITY.value] = run.particle_density
    if len(signed.test.basis) == 1:  # such as "20", or "23/23"
        figures[Quantity.WATER_TEMPERATURE.value] = signed.test.basis[0].rpartition("/")[2]
    return Link(
        name=certificate.number,
        source=f"Certificate {certificate}, by {describe_test(signed)}",
        about=signed.method.designation,
        figures=figures,
        certificate=certificate.number,
        run=run.number,
    )


def _from_reference(reference: ReferenceDensity, offered: list[ReferenceDensity]) -> Link:
    curve, number = reference.certificate, f"No. {reference.number}"
    whose = f"Certificate {curve}, by" if curve else "As supplied by the client:"
    corrected = "Corrected for oversize" if reference.is_corrected else "Not corrected for oversize"
    sentences = [reference.material, f"{whose} {reference.source}", corrected]
    return Link(
        # No two in the lab have one name, so a run that is moved cannot mistake them.
        name=f"{number}, {curve}" if curve else f"{number} of {reference.project.code}",
        source=". ".join(each.rstrip(".") for each in sentences),
        about=" · ".join([*_cautions(reference, offered), reference.material, reference.source]),
        figures={
            Quantity.MAX_DRY_DENSITY.value: reference.max_dry_density,
            Quantity.OPTIMUM_MOISTURE.value: reference.optimum_moisture,
            Quantity.IS_CORRECTED.value: "yes" if reference.is_corrected else "",
        },
        certificate=curve.number if curve else "",
        run=curve.run.number if curve else "",
        reference_id=reference.pk,
        reference_number=reference.number,
    )


def _cautions(reference: ReferenceDensity, offered: list[ReferenceDensity]) -> Iterator[str]:
    """What tells apart two curves of one soil."""
    if reference.is_corrected:
        yield "corrected for oversize"
    if curve := reference.certificate:
        for other in (each for each in offered if each.number > reference.number):
            if other.certificate and other.certificate.run.sample_id == curve.run.sample_id:
                yield f"No. {other.number} is a later curve of this sample"


def runs_resting_on(run: Run) -> set[str]:
    """The numbers of the runs that rest on this one, however remotely. It may take from none."""
    found: set[str] = set()
    latest = {run.number}
    while latest:
        links = CertificateLink.objects.filter(
            source__run__number__in=latest, certificate__in=current_certificates()
        )
        latest = set(links.values_list("certificate__run__number", flat=True)) - found
        found |= latest
    return found
