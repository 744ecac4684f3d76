"""Every worked case, written into its method's template and imported."""

from contextlib import suppress

import pytest

from density.exchange.imports.readings.file_template import Template
from density.methods.catalogue import methods
from tests.bench.test_cases_through_the_forms import RUNS, made_up_ones_are_thorough
from tests.support.example_lab import codes, results

from .test_readings import bring_in, filled, filled_workbook, refusal


def as_csv(blank, rows):
    return filled(blank, *rows)


def as_workbook(blank, rows):
    """Typed into a spreadsheet, a number loses its trailing zeros."""

    def stored(text):
        with suppress(ValueError):
            return float(text)
        return text

    return filled_workbook(blank, *({key: stored(t) for key, t in row.items()} for row in rows))


@pytest.mark.parametrize("saved", [pytest.param(as_csv, marks=pytest.mark.thorough), as_workbook])
@pytest.mark.parametrize("case", list(map(made_up_ones_are_thorough, RUNS)))
def test_a_case_gives_its_digits_and_findings_through_the_template(lab, case, saved):
    worksheet, expect = case["worksheet"], case["expect"]
    method, given = methods()[worksheet["method"]], worksheet["run"]
    keys = {*given, *worksheet["determinations"][0]}
    choices = {o.key: given.get(o.key) or o.assumed(keys) for o in method.options}
    if rounding := choices.pop("rounding", None):
        lab.set(method_settings={method.id: {"rounding": rounding}})
    if "sieving" in choices and "sample_mass" not in given:
        choices["sieving"] = "all-passing"
    lab.sample()
    blank = Template(method, choices, len(worksheet["determinations"]), lab.project)
    offered = {field.heading.rpartition("[")[2].rstrip("]") for field in blank.fields}
    # What the bench asks for, and a worksheet may leave out.
    asked = {"coarse_source": "B14, another lab", "tare": "0"}
    asked |= {"compaction_method": "T 99", "effort": "Standard"}
    rows = [
        {
            k: text
            for k, text in {**asked, "pycnometer": f"F{n}", **given, **each}.items()
            if k in offered
        }
        for n, each in enumerate(worksheet["determinations"], 1)
    ]
    if expect["findings"] == ["not-allowed"] and list(method.refusals(choices)):
        assert refusal(lab, saved(blank, rows)).startswith("Row 2, column ")
        return
    (run,) = bring_in(lab, saved(blank, rows))

    wanted = dict(expect["results"])
    if wanted and "sieving" in choices:
        wanted.setdefault("percent_passing", "100.0")
    assert results(run) == wanted
    expected = {"missing" if c == "duplicates-needed" else c for c in expect["findings"]}
    expected.discard("resolution")  # dropped zeros are put back
    assert expected <= set(codes(run)) if expect["findings"] else not codes(run)
