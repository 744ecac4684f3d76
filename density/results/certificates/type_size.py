"""The largest type in which a certificate should fill one page.

Laying it out in each size would be slow, so its height is estimated from its text and the measures
of `certificate.css`. If the estimate is too low, `pdf.render` sets it again, closer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

from .facts import Fact
from .layout import Layout
from .snapshot.reader import Snapshot

MM_PER_PT = 25.4 / 72
# Within the margins, in mm.
HEIGHTS = {"A4": 270, "Letter": 252}
WIDTH = 180
# In rem.
LETTER, SMALL, PADDING = 0.51, 0.82, 0.24
CURVE_WIDTH, CURVE_HEIGHT = 34, 20.5


@dataclass(frozen=True)
class Type:
    size: float  # pt
    leading: float = 1.25


LARGEST_FIRST = (
    Type(11, 1.65),
    Type(11, 1.5),
    Type(11, 1.35),
    *map(Type, (11, 10.5, 10, 9.5, 9, 8.5)),
    Type(8.5, 1.15),
    Type(8, 1.15),
)
FOR_SEVERAL_PAGES = Type(9.5)


def choose_type(
    snapshot: Snapshot, layout: Layout, particulars: list[list[Fact]], statements: list[Fact]
) -> Type:
    for each in LARGEST_FIRST:
        rem = each.size * MM_PER_PT
        estimate = _Estimate(snapshot, layout, particulars, statements, rem, each.leading)
        if estimate.height <= HEIGHTS[snapshot.lab.paper]:
            return each
    return FOR_SEVERAL_PAGES


@dataclass(frozen=True)
class _Estimate:
    snapshot: Snapshot
    layout: Layout
    particulars: list[list[Fact]]
    statements: list[Fact]
    rem: float  # mm
    line: float  # rem

    @property
    def _heading(self) -> float:
        return 1.15 + 1.05 * self.line

    @property
    def height(self) -> float:
        parts = (self._results(), self._amendment(), self._sample(), self._test(), self._readings())
        return self._head() + self.rem * sum(sum(part) for part in parts) + self._closing()

    def _wrapped(self, text: str, width: float, size: float = 1) -> float:
        """The height in rem of text that has so many mm to run in."""
        across = width / (LETTER * size * self.rem)
        return self.line * size * sum(ceil(len(line) / across) or 1 for line in text.split("\n"))

    def _statement(self, label: str, text: str) -> float:
        labels = 15.2 * self.rem
        return PADDING + max(self._wrapped(label, labels), self._wrapped(text, WIDTH - labels - 4))

    def _head(self) -> float:
        """In mm, since its type has one size."""
        lab = self.snapshot.lab
        lines = "\n".join(filter(None, [lab.address, lab.contact, lab.accreditation])).splitlines()
        left = 6 + 4 * sum(ceil(len(line) / 68) for line in lines) + (15 if lab.logo else 0)
        right = 16 + 4 * sum([lab.is_demo, bool(self.snapshot.amendment)])
        return max(left, right) + 3

    def _results(self) -> Iterator[float]:
        layout, width = self.layout, WIDTH - 8
        yield 2.2 + self.line + self._wrapped(self.snapshot.method.title, width, 1.35)
        for row in layout.figures:
            across = width / len(row)
            yield 3.5 + max(self._wrapped(result.label, across) for result in row)
            if layout.has_words_beneath:
                yield max(self._wrapped(result.beneath, across, SMALL) for result in row)
        if further := layout.further_results:
            words = (f"{r.label} {r.value} {r.beside} {r.beneath} · " for r in further)
            yield self._wrapped("".join(words), width)
        if layout.with_uncertainty:
            yield (3 if self.snapshot.uncertainty.gaps else 2) * self.line * SMALL
        elif layout.goes_beyond_method:
            yield self.line * SMALL
        for specification in self.snapshot.conformity.specifications:
            yield 0.75 + self.line
            yield self._wrapped(f"Decision rule: {specification.rule_text}", width, SMALL)
            for limit in specification.limits:
                note = self._wrapped(limit.note, 56, SMALL) if limit.note else 0
                yield 0.4 + max(self._wrapped(limit.label, 55), self.line + note)
        for each in self.snapshot.conformity.for_lots:
            text = f"Specification: {each.specification}. {each.in_words}"
            yield 0.75 + self._wrapped(text, width)

    def _amendment(self) -> Iterator[float]:
        if amendment := self.snapshot.amendment:
            yield self._heading + self._statement("Reason", amendment.reason)
            for change in amendment.changes:
                label = f"{change.what} ({change.under})"
                yield self._statement(label, f"Was “{change.old}”; now “{change.new}”")

    def _sample(self) -> Iterator[float]:
        yield self._heading
        half = (WIDTH - 16.2 * self.rem - 10) / 2 - 2
        for row in self.particulars:
            heights = (self._wrapped(f.text, half + WIDTH / 2 if f.is_wide else half) for f in row)
            yield PADDING + max(heights)

    def _test(self) -> Iterator[float]:
        yield self._heading
        if not self.snapshot.test.curve:
            yield from (self._statement(fact.label, fact.text) for fact in self.statements)
            return
        width = WIDTH - CURVE_WIDTH * self.rem - 8
        texts = (f"{fact.label}: {fact.text}" for fact in self.statements)
        beside = sum(PADDING + self._wrapped(text, width) for text in texts)
        yield CURVE_HEIGHT + max(beside - CURVE_HEIGHT, 0) / 2  # lines lengthen below it

    def _readings(self) -> Iterator[float]:
        yield self._heading
        if len(self.snapshot.test.determinations) > 1:
            yield self.line + PADDING
        for line in self.layout.reading_lines:
            figures = len(self.layout.columns) * (3.2 * self.rem + 2) + 2 * self.rem + 3
            width = max(WIDTH / len(line) - figures, 20)
            yield PADDING + 0.1 + max(self._wrapped(row.title, width, 0.92) for row in line)

    def _closing(self) -> float:
        """In mm. It is at least as tall as the QR code."""
        signers = max(len(self.snapshot.test.tested_by), 2) + 1
        return max(signers * self.line * self.rem + 10, 24) + 1.4 * self.rem + 6
