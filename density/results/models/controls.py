"""The reference materials that control charts follow."""

from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse

from density.core.base_models import Undeletable
from density.results.charts.measures import Measure, measures
from density.samples.models import Sample


class ReferenceMaterial(Undeletable):
    """Samples of one material that is tested again and again, and the limits of one result."""

    name = models.CharField(max_length=100)
    result = models.CharField(max_length=100)  # the id of a Measure
    samples = models.ManyToManyField(Sample, related_name="reference_materials")
    # As `ChartedRun.basis` gives it. Blank means that of its first run.
    basis = models.CharField(max_length=200, blank=True)
    value = models.CharField("assigned value", max_length=60)
    deviation = models.CharField("standard deviation", max_length=60)
    source = models.CharField("source of the figures", max_length=200, blank=True)
    baseline = models.CharField(max_length=200, blank=True)  # the runs that gave them, if any did
    in_use = models.BooleanField(default=True)

    class Meta:
        ordering = ["name", "result"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "result",
                name="one_reference_material",
                violation_error_message="A material of this name has a chart of this result.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("material", args=[self.pk])

    @property
    def measure(self) -> Measure:
        return measures()[self.result]
