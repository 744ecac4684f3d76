"""The cells that say what became of a test: its method, status, result and verdict.

They are most of a list, and a template takes three times as long to draw them.
"""

from django.template.loader import render_to_string
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from density.bench.models import Status
from density.methods.conformity import Verdict
from density.methods.rounding import with_decimal_mark
from density.results.certificates.snapshot.reader import Conformity
from density.results.models import Standing
from density.samples.models import Stage
from density.ui.templatetags.ui import keep_units

from .queries import Test

_TONES = {
    Status.IN_PROGRESS: "",
    Status.RETURNED: "bad",
    Status.SUBMITTED: "warn",
    Status.APPROVED: "good",
    Status.VOIDED: "idle",
    Stage.NEEDS_METHOD: "warn",
    Stage.TO_START: "idle",
    Standing.CURRENT: "good",
    Standing.SUPERSEDED: "warn",
    Standing.WITHDRAWN: "bad",
}
_CELLS = (
    '<td class="method">{}</td><td class="state">{}</td>'
    '<td class="result {}">{}{}</td><td class="verdict">{}</td>'
)
_UNSIGNED = SafeString("<em>As submitted, not yet signed</em>")


class TestCells:
    def __init__(self, decimal_mark: str) -> None:
        self.mark = decimal_mark
        self.verdicts = {
            each.value: render_to_string("results/specifications/_verdict.html", {"verdict": each})
            for each in Verdict
        }

    def draw(self, test: Test) -> SafeString:
        return format_html(
            _CELLS,
            test.name,
            self._status(test),
            test.status.value,
            self._figures(test),
            _UNSIGNED if test.is_unsigned else "",
            self._verdict(test.conformity),
        )

    def _status(self, test: Test) -> SafeString:
        badges = [(_TONES[test.status], test.status.label)]
        if test.is_amended:
            badges.append(("warn", "Being amended"))
        elif test.in_doubt:
            badges.append(("bad", "In doubt"))
        return format_html_join(" ", '<span class="status {}">{}</span>', badges)

    def _figures(self, test: Test) -> SafeString:
        figures = (
            (
                keep_units(with_decimal_mark(label, self.mark)),
                with_decimal_mark(text, self.mark),
            )
            for label, text in test.figures
        )
        return format_html_join("", "<div><span>{}</span> <strong>{}</strong></div>", figures)

    def _verdict(self, conformity: Conformity) -> str:
        if conformity.pass_covers or conformity.outside_lot_limits:
            context = {"conformity": conformity, "mark": self.mark}
            return render_to_string("results/lists/_qualified_verdict.html", context)
        return self.verdicts.get(conformity.verdict, "")
