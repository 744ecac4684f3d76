"""What is kept from a client's AGS4 file: to send back with the results, and to act on."""

from django.db import models

from density.core.base_models import Undeletable
from density.exchange.ags.keys import Keys
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.samples.models import Project, Sample


class AgsProject(Undeletable):
    project = models.OneToOneField(Project, models.PROTECT, primary_key=True, related_name="ags")
    details = models.JSONField()  # the client's PROJ row, by heading

    def __str__(self) -> str:
        return str(self.details.get("PROJ_ID", ""))


class AgsSample(Undeletable):
    """A sample's AGS4 keys, as the client gave them. Correcting the sample does not change them."""

    sample = models.OneToOneField(Sample, models.PROTECT, primary_key=True, related_name="ags")
    loca_id = models.TextField(blank=True)
    samp_top = models.TextField(blank=True)
    samp_ref = models.TextField(blank=True)
    samp_type = models.TextField(blank=True)
    samp_id = models.TextField(blank=True)
    abbreviations = models.JSONField(default=dict)  # what the client means by its SAMP_TYPE

    def __str__(self) -> str:
        return str(self.keys)

    @property
    def keys(self) -> Keys:
        return Keys(self.loca_id, self.samp_top, self.samp_ref, self.samp_type, self.samp_id)


class DensityRequest(Undeletable):
    """A density test that the client scheduled in LBST, and the lab's answer to it."""

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="requests")
    schedule = models.CharField(max_length=200, blank=True)
    test = models.CharField(max_length=200)
    instructions = models.TextField(blank=True)
    due_on = models.DateField("due", null=True, blank=True)
    cancelled = models.BooleanField(default=False)  # by the client
    method_id = models.CharField(max_length=40, blank=True)
    declined = models.BooleanField(default=False)  # by the lab

    class Meta:
        constraints = [models.UniqueConstraint("sample", "schedule", "test", name="one_request")]

    def __str__(self) -> str:
        return self.test

    @property
    def method(self) -> Method | None:
        return methods().get(self.method_id)
