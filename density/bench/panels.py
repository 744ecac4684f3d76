"""What the bench adds to other apps' pages."""

from density.samples.models import Sample, Stage
from density.ui.panels import Panel, register

_WITH_NO_RUN = (Stage.NEEDS_METHOD, Stage.TO_START, Stage.CANCELLED)


def _runs(sample: Sample) -> dict[str, object]:
    runs = sample.runs.order_by("-pk")
    tests = list(sample.requested_tests.select_related("assignee"))
    waiting = [test for test in tests if test.stage in _WITH_NO_RUN]
    return {"runs": runs, "has_requests": bool(tests), "waiting": waiting}


register("samples.sample.sections", Panel("bench/_sample_section.html", _runs))
