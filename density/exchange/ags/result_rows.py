"""A certificate's results as rows of LPDN, LDEN, LNMC, AWAD, CMPG and CMPT.

Where a heading needs another unit or fewer digits, the row's remarks show the step.
"""

from collections.abc import Iterator

from density.bench.summary.parts import RunSummary
from density.exchange.curve_points import printed_points
from density.methods.catalogue import methods
from density.methods.declaration import Ags4
from density.results.certificates.layout import build_layout
from density.results.certificates.snapshot.reader import SignedSnapshot

from .dictionary import GROUPS, POINT, RESULTS, Heading
from .figures import converted, result_for, with_unit

Row = dict[str, str]

TEST_NUMBER = "1"  # SPEC_REF already tells one run from another


def build_result_rows(snapshot: SignedSnapshot, doubts: str = "") -> list[tuple[str, Row]]:
    """A certificate's rows, each with its group and without the sample's keys.

    Empty if its method has no place in AGS4.
    """
    method = methods().get(snapshot.method.id)
    if not (method and method.ags4):
        return []
    declared, test, rows = method.ags4, snapshot.test, []
    repeats = snapshot.retest_of
    for group, headings in RESULTS.items():
        if not (figures := dict(_results(headings, declared, test))):
            continue
        figures |= _given(headings, declared, test)
        caution = _off_the_curve(declared, test) if group == "CMPG" else ""
        sources = [doubts, repeats and f"Retest of {repeats}", caution]
        sources += (f"{heading} is {source}" for heading, (_, source) in figures.items())
        values = {heading: value for heading, (value, _) in figures.items()}
        rows.append((group, values | _particulars(group, snapshot, declared, sources)))
        if group == "CMPG":
            rows += (("CMPT", row) for row in _points(snapshot, caution))
    return rows


def _results(
    headings: tuple[Heading, ...], declared: Ags4, test: RunSummary
) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each heading that has a result, with its value and where that came from."""
    results = {result.key: result for result in test.results}
    for heading in headings:
        key = next((k for k in declared.headings.get(heading.name, ()) if k in results), "")
        if key and (figure := result_for(heading, results[key], declared, test)):
            yield heading.name, figure


def _given(
    headings: tuple[Heading, ...], declared: Ags4, test: RunSummary
) -> Iterator[tuple[str, tuple[str, str]]]:
    """As `_results`, for figures that the test took from elsewhere. A # marks one as assumed."""
    entered = {row.key: row for row in test.readings if row.whole_run and row.values[0]}
    certificates = {key: link.certificate for link in test.links for key in link.fills}
    for heading in headings:
        row = entered.get(declared.given.get(heading.name, ""))
        if row and (value := converted(row.values[0], row.unit, heading)):
            if measured := certificates.get(row.key):
                yield heading.name, (value, f"from certificate {measured}")
            else:
                yield heading.name, (f"#{value}", "as supplied, and so is marked as assumed")


def _off_the_curve(declared: Ags4, test: RunSummary) -> str:
    """A caution if the maximum that is sent is not the points' own, as after a correction."""
    if not (test.curve and test.curve.marks):
        return ""
    curve, peak = test.curve, test.curve.marks[0]
    results = {result.key: result for result in test.results}
    sent = next((results[k] for k in declared.headings.get("CMPG_MAXD", ()) if k in results), None)
    if not sent or sent.value == peak.y:
        return ""
    return (
        f"The points are as measured, and peak at {peak.y} {curve.y.unit} and {peak.x} "
        f"{curve.x.unit}. CMPG_MAXD does not lie on their curve: it is “{sent.label}”"
    )


def _points(snapshot: SignedSnapshot, caution: str) -> Iterator[Row]:
    if not (curve := snapshot.test.curve):
        return
    across, up = POINT
    for point in printed_points(snapshot.test):
        yield {
            "SPEC_REF": snapshot.run,
            "CMPG_TESN": TEST_NUMBER,
            "CMPT_TESN": str(point.number),
            across.name: converted(point.x, curve.x.unit, across),
            up.name: converted(point.y, curve.y.unit, up),
            "CMPT_REM": _sentences([caution]),
        }


def _particulars(
    group: str, snapshot: SignedSnapshot, declared: Ags4, sources: list[str]
) -> dict[str, str]:
    test, printed = snapshot.test, build_layout(snapshot)
    certified = "; ".join(f"{each.label} = {with_unit(each)}" for each in test.results)
    amended = snapshot.amendment
    replacing = f", which replaces {amended.replaces}" if amended else ""
    remarks = [
        f"Certificate {snapshot.number}{replacing}: {certified}",
        *sources,
        *(f"{each.label}: {each.text}" for each in test.statements),
        test.remarks,
    ]
    conceded = (
        f"{each.message} Concession: {each.concession.reason}"
        for each in printed.concessions
        if each.concession
    )
    values = {
        "SPEC_REF": snapshot.run,  # so an amended result takes the place of the one before
        "CMPG_TESN": TEST_NUMBER,
        f"{group}_TYPE": declared.test_type(test.option_values),
        f"{group}_REM": _sentences(remarks),
        f"{group}_METH": _designation(snapshot),
        f"{group}_LAB": snapshot.lab.name,
        f"{group}_CRED": snapshot.lab.accreditation,
        "TEST_STAT": "Approved",
        f"{group}_DEV": _sentences([*printed.departures, *conceded]),
    }
    return {h.name: values[h.name] for h in GROUPS[group] if h.name in values}


def _designation(snapshot: SignedSnapshot) -> str:
    said = {row.key: row.values[0] for row in snapshot.test.readings if row.whole_run}
    words = ", ".join(filter(None, map(said.get, methods()[snapshot.method.id].variant_keys)))
    return f"{snapshot.method.designation}: {words}" if words else snapshot.method.designation


def _sentences(texts: list[str]) -> str:
    return " ".join(f"{text.strip().removesuffix('.')}." for text in texts if text.strip())
