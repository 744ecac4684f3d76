"""The points of a signed curve, for those who want their figures and not the drawing."""

from density.bench.summary.parts import PointSummary, RunSummary


def printed_points(test: RunSummary) -> list[PointSummary]:
    """Those that count, by x, in the digits that the certificate prints.

    The curve's own have more decimals, and rounding those again could differ in the last digit.
    """
    if not (curve := test.curve):
        return []
    numbers = [each.number for each in test.determinations]
    rows = {row.label: row.values for row in test.derived}
    xs, ys = (dict(zip(numbers, rows[axis.label], strict=True)) for axis in (curve.x, curve.y))
    return [PointSummary(each.number, xs[each.number], ys[each.number]) for each in curve.points]
