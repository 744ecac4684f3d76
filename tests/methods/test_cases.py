"""The worked cases that ship with the methods, through the same door as `manage.py calculate`."""

from fractions import Fraction

import pytest

from density.methods.catalogue import worksheets
from density.methods.worksheet import calculate

from .sample_runs import cases

PUBLISHED, RULES = cases("published"), cases("rules")


def name(case):
    return f"{case['worksheet']['method']}: {case['name']}"


@pytest.mark.parametrize("case", PUBLISHED + RULES, ids=name)
def test_case_gives_its_results_and_findings(case):
    answer, expect = calculate(case["worksheet"]), case["expect"]
    raised = {finding["code"] for finding in answer["findings"]}

    assert answer["reportable"] is expect["reportable"]
    assert answer["results"] == expect["results"]
    assert raised >= set(expect["findings"])
    assert expect["findings"] or not raised


@pytest.mark.parametrize("case", [case for case in PUBLISHED if "published" in case], ids=name)
def test_result_agrees_with_the_figure_that_its_source_printed(case):
    found = calculate(case["worksheet"])["results"]
    for key, printed in case["published"].items():
        ours = found[key]
        if printed.endswith(" g/mL"):  # and ours is in kg/m³
            printed, ours = printed.removesuffix(" g/mL"), f"{ours[:-3]}.{ours[-3:]}"
        places = min(len(text.partition(".")[2]) for text in (printed, ours))
        assert round(Fraction(ours), places) == round(Fraction(printed), places)


def test_every_method_has_a_published_case():
    assert {case["worksheet"]["method"] for case in PUBLISHED} == set(worksheets())


def test_every_published_case_but_the_methods_own_example_names_its_source():
    uncredited = [case["name"] for case in PUBLISHED if not case.get("source")]
    assert uncredited == ["the method's own worked example"]
