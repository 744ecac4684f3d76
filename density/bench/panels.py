"""What the bench adds to other apps' pages."""

from density.samples.models import Sample
from density.ui.panels import Panel, register


def _runs(sample: Sample) -> dict[str, object]:
    # The certificates are for the panel that `results` adds to each row.
    return {"runs": sample.runs.prefetch_related("certificates").order_by("-pk")}


register("samples.sample.sections", Panel("bench/_sample_section.html", _runs))
