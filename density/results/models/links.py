"""A project's reference densities, and the index of which certificates rest on which."""

from django.db import models
from django.urls import reverse

from density.core.base_models import Undeletable
from density.samples.models import Project

from .certificates import Certificate, Standing


class ReferenceDensity(Undeletable):
    """A maximum dry density that cores are compared with: an approved curve's, or the client's.

    A curve keeps its number when it is amended. A client's figures never change.
    """

    project = models.ForeignKey(Project, models.PROTECT, related_name="reference_densities")
    number = models.PositiveIntegerField()
    # A curve's latest certificate in this project, from which the next five are copied.
    certificate = models.OneToOneField(
        Certificate, models.PROTECT, null=True, related_name="reference_density"
    )
    material = models.TextField()
    max_dry_density = models.CharField(max_length=42)
    optimum_moisture = models.CharField(max_length=42, blank=True)
    is_corrected = models.BooleanField(default=False)  # for oversize
    source = models.TextField()
    retired_reason = models.TextField(blank=True)  # it was right, and is no longer on offer
    withdrawn_reason = models.TextField(blank=True)  # the client's figures were wrong
    once = models.UUIDField(null=True, unique=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint("project", "number", name="one_reference_density")]

    def __str__(self) -> str:
        return f"Reference density {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("reference-density", args=[self.pk])

    @property
    def is_withdrawn(self) -> bool:
        curve = self.certificate
        return bool(self.withdrawn_reason or (curve and curve.standing == Standing.WITHDRAWN))

    @property
    def why_not_on_offer(self) -> str:
        """In a word or two. Blank if cores can choose it."""
        return self.why_unusable or ("Retired" if self.retired_reason else "")

    @property
    def why_unusable(self) -> str:
        curve = self.certificate
        if self.is_withdrawn:
            return "Withdrawn"
        if curve and curve.run.sample.project_id != self.project_id:
            return "In another project"
        if curve and curve.standing == Standing.SUPERSEDED:
            return "Superseded"
        return "Being amended" if curve and curve.run.amends else ""


class CertificateLink(Undeletable):
    """One certificate, or reference density, from which a certificate took figures."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="links")
    label = models.CharField(max_length=200)  # of the box in which it was chosen
    source = models.ForeignKey(Certificate, models.PROTECT, null=True, related_name="links_to_it")
    reference = models.ForeignKey(ReferenceDensity, models.PROTECT, null=True, related_name="links")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.certificate} rests on {self.source or self.reference}"
