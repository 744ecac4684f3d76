"""docs/reference/methods.md, companions.md and findings.md must keep up with the methods."""

import json
import re

import pytest

from density.methods.catalogue import worksheets
from density.methods.worksheet import calculate
from tests.support.paths import ROOT

from .sample_runs import cases

MANUAL = (ROOT / "docs" / "reference" / "methods.md").read_text("utf-8")
CALCULATE = (ROOT / "docs" / "developers" / "calculate.md").read_text("utf-8")
COMPANIONS = (ROOT / "docs" / "reference" / "companions.md").read_text("utf-8")
FINDINGS = (ROOT / "docs" / "reference" / "findings.md").read_text("utf-8")
SECTIONS = dict(
    part.split("\n", 1) for page in (MANUAL, COMPANIONS) for part in page.split("\n## ")[1:]
)
each_method = pytest.mark.parametrize("method", worksheets().values(), ids=list(worksheets()))


def absent(keys, text):
    return [key for key in keys if f"`{key}`" not in text]


@each_method
def test_manual_lists_the_method_by_id(method):
    assert f"\n| `{method.id}` |" in MANUAL


@each_method
def test_manual_names_every_option_and_its_choices_on_one_line(method):
    lines = SECTIONS[method.name].splitlines()
    for option in method.options:
        keys = [option.key, *(choice.value for choice in option.choices)]
        [line] = [line for line in lines if not absent(keys, line)]
        assert re.findall(r"\*\*`(.+?)`\*\*", line) == ([option.default] if option.default else [])


@each_method
def test_manual_names_every_entry_and_result(method):
    keys = [*method.entries, *(output.key for output in method.outputs)]
    named_singly = [key for key in keys if not key.startswith(("done_", "Wa_"))]
    assert absent(named_singly, SECTIONS[method.name] + CALCULATE) == []


@each_method
def test_manual_lists_exactly_the_methods_misprints(method):
    rows = SECTIONS[method.name].partition("| misprint |")[2].splitlines()[2:]
    clauses = [row.split("|")[1].strip() for row in rows if row]
    assert clauses == [misprint.clause for misprint in method.misprints]


def test_manual_explains_every_finding_that_a_case_expects():
    codes = {code for case in cases("rules") for code in case["expect"]["findings"]}
    assert absent(codes, FINDINGS) == []


def test_manuals_example_gives_the_answer_that_it_shows():
    worksheet, answer = map(json.loads, re.findall(r"```json\n(.*?)```", CALCULATE, re.DOTALL))
    assert calculate(worksheet) == answer
