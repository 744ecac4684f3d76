"""A certificate's results as rows of LPDN, LDEN, LNMC and AWAD.

Every figure starts from the digits that the certificate prints. Where a heading needs another
unit or fewer decimals, the row's remarks show the step from one to the other.
"""

from fractions import Fraction
from statistics import mean

from density.bench.summary.parts import RunSummary
from density.methods.catalogue import methods
from density.methods.checks import listed
from density.methods.declaration import Ags4
from density.methods.outcome import Result
from density.methods.rounding import digits, places_in
from density.methods.water import water_density
from density.results.certificates.layout import build_layout
from density.results.certificates.snapshot.reader import SignedSnapshot

from .dictionary import GROUPS, RESULTS, Heading

# What to multiply by, and the decimals that this adds: by the result's unit and the heading's.
CONVERSIONS = {
    ("%", "%"): (Fraction(1), 0),
    ("g/mL", "Mg/m3"): (Fraction(1), 0),
    ("kg/m³", "Mg/m3"): (Fraction(1, 1000), 3),
}


def build_result_rows(snapshot: SignedSnapshot, doubts: str = "") -> dict[str, dict[str, str]]:
    """A certificate's row for each group, without the sample's keys.

    Empty if its method has no place in AGS4.
    """
    method = methods().get(snapshot.method.id)
    if not (method and method.ags4):
        return {}
    declared = method.ags4
    rows = {}
    repeats = snapshot.retest_of
    results = {result.key: result for result in snapshot.test.results}
    for group, headings in RESULTS.items():
        values = {}
        sources = [doubts, repeats and f"Retest of {repeats}"]
        for heading in headings:
            key = next((k for k in declared.headings.get(heading.name, ()) if k in results), "")
            if key and (converted := _converted(results[key], heading, declared, snapshot.test)):
                values[heading.name], source = converted
                sources.append(f"{heading.name} is {source}")
        if values:
            rows[group] = values | _particulars(group, snapshot, declared, sources)
    return rows


def _converted(
    result: Result, heading: Heading, declared: Ags4, test: RunSummary
) -> tuple[str, str] | None:
    """The value for a heading, and where it came from. None if the units do not agree."""
    source = f"“{result.label}”"
    if (result.unit, heading.unit) == ("", "Mg/m3") and declared.water_at:
        temperatures = [
            declared.water_at(test.option_values, each) for each in _determinations(test)
        ]
        factor = mean(water_density(Fraction(t)) for t in temperatures)
        more_places = 0
        at = listed(list(dict.fromkeys(temperatures)))
        source += f" × {digits(factor, 6)} Mg/m3 (water at {at} °C)"
    elif conversion := CONVERSIONS.get((result.unit, heading.unit)):
        factor, more_places = conversion
    else:
        return None
    exact = Fraction(result.value) * factor
    fixed = heading.type.endswith("DP")
    places = int(heading.type[0]) if fixed else places_in(result.value) + more_places
    if Fraction(value := digits(exact, places)) != exact:
        source += f", rounded from the certificate's {_with_unit(result)}"
    return value, source


def _determinations(test: RunSummary) -> list[dict[str, str]]:
    """The readings of each determination that is not set aside."""
    return [
        {row.key: row.values[0 if row.whole_run else column] for row in test.readings}
        for column, each in enumerate(test.determinations)
        if not each.set_aside
    ]


def _particulars(
    group: str, snapshot: SignedSnapshot, declared: Ags4, sources: list[str]
) -> dict[str, str]:
    test, printed = snapshot.test, build_layout(snapshot)
    certified = "; ".join(f"{each.label} = {_with_unit(each)}" for each in test.results)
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
        f"{group}_TYPE": declared.test_type(test.option_values),
        f"{group}_REM": _sentences(remarks),
        f"{group}_METH": snapshot.method.designation,
        f"{group}_LAB": snapshot.lab.name,
        f"{group}_CRED": snapshot.lab.accreditation,
        "TEST_STAT": "Approved",
        f"{group}_DEV": _sentences([*printed.departures, *conceded]),
    }
    return {h.name: values[h.name] for h in GROUPS[group] if h.name in values}


def _with_unit(result: Result) -> str:
    return f"{result.value} {result.unit}".strip()


def _sentences(texts: list[str]) -> str:
    return " ".join(f"{text.strip().removesuffix('.')}." for text in texts if text.strip())
