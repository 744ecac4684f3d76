"""A project's specifications, and comparisons with other labs."""

import re
from collections.abc import Iterable

from django.db import models
from django.urls import reverse

from density.core.base_models import Undeletable
from density.lab import clock
from density.lab.models import User
from density.methods import between_labs
from density.methods.characteristic import KRow
from density.methods.conformity import Limits
from density.samples.models import Project, Sample

from .certificates import Certificate

# What follows is not the end of a longer name, such as "Sub-base" or "Sub base".
_NO_PREFIX = r"(?<![^\W\d][-\u2010-\u2013])(?<!\bsub )"
_NO_SUB = r"(?<!\bsub[-\u2010-\u2013 ])"  # a sample's reference may well be "BH-Base"


class Rule(models.TextChoices):
    SIMPLE = "simple", "Simple acceptance"
    GUARD_BAND = "guard-band", "Guard band of U"


class Specification(Undeletable):
    """A project's limits on results, under the name that a certificate prints."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="specifications")
    name = models.CharField(max_length=120)
    rule = models.CharField("decision rule", max_length=12, choices=Rule, default=Rule.SIMPLE)
    only_for = models.CharField("only for samples with", max_length=100, blank=True)
    # By method id, then by result key: [minimum, maximum], each as typed or blank.
    limits = models.JSONField(default=dict, blank=True)
    # The same, but on a lot's characteristic value. The next three are empty unless this is not.
    lot_limits = models.JSONField(default=dict, blank=True)
    k_table = models.JSONField(
        default=list, blank=True
    )  # [first n, last n or null, k] for each row
    k_source = models.CharField("source of k", max_length=200, blank=True)
    least_results = models.PositiveSmallIntegerField(default=0)
    retired_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def limits_on(self, method_id: str) -> dict[str, Limits]:
        return {key: Limits(*pair) for key, pair in self.limits.get(method_id, {}).items()}

    def lot_limits_on(self, method_id: str) -> dict[str, Limits]:
        return {key: Limits(*pair) for key, pair in self.lot_limits.get(method_id, {}).items()}

    @property
    def k_rows(self) -> list[KRow]:
        return [KRow(*row) for row in self.k_table]

    def covers(self, sample: Sample, followed_by: str = r"\w") -> bool:
        """Whether it applies to a sample. Only whole words match: "Lot 1" is not in "Lot 12".

        Nor is "Base" in "Sub-base". `followed_by` is the pattern that shows a word going on.
        """
        texts = (sample.reference, sample.location, sample.description)
        return any(self._is_in(text, _NO_SUB, followed_by) for text in texts)

    def covers_lot(self, name: str, layer: str, samples: Iterable[Sample]) -> bool:
        """Whether it applies to a lot. "Base" is not for a "Sub-base", whatever its samples say."""
        if self._is_in(layer):
            return self._is_in(layer, start=_NO_PREFIX)
        return self._is_in(name, start=_NO_PREFIX) or any(map(self.covers, samples))

    def _is_in(self, text: str, start: str = "", followed_by: str = r"\w") -> bool:
        words = r"\s+".join(map(re.escape, self.only_for.split()))
        wanted = rf"(?<!\w){start}{words}(?!{followed_by})"
        return not words or bool(re.search(wanted, text, re.IGNORECASE))


class Comparison(Undeletable):
    """A certificate's result beside another lab's. It keeps all that it was judged by."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="comparisons")
    key = models.CharField(max_length=40)
    label = models.CharField(max_length=200)
    unit = models.CharField(max_length=20, blank=True)
    ours = models.CharField(max_length=42)
    theirs = models.CharField(max_length=42)
    other_lab = models.CharField(max_length=200)
    report = models.CharField(max_length=100, blank=True)
    # These three are blank where the method has no range for the soil that was tested.
    limit = models.CharField(max_length=20, blank=True)
    clause = models.CharField(max_length=40, blank=True)
    soil = models.CharField(max_length=200, blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)
    void_reason = models.TextField(blank=True)
    once = models.UUIDField(null=True, blank=True, unique=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.certificate} with {self.other_lab}"

    def get_absolute_url(self) -> str:
        return reverse("certificate-compare", args=[self.certificate.number])

    @property
    def difference(self) -> str:
        return between_labs.difference(self.ours, self.theirs)

    @property
    def agrees(self) -> bool | None:
        return between_labs.agree(self.ours, self.theirs, self.limit) if self.limit else None

    @property
    def finding(self) -> str:
        return {True: "Agree", False: "Do not agree", None: "No range"}[self.agrees]
