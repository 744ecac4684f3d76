"""Whatever is typed, a method answers with sound results or with a stop."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from density.methods.catalogue import worksheets
from density.methods.evaluation import evaluate
from density.methods.outcome import Column, Fillings
from density.methods.worksheet import BadWorksheet, calculate

from .sample_runs import cases

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=70)
each_method = pytest.mark.parametrize("method", worksheets().values(), ids=list(worksheets()))

STOPS = {"missing", "unreadable", "impossible", "out-of-range", "not-allowed"}
STOPS |= {"duplicates-needed", "duplicates-differ", "no-peak"}
WORKSHEETS = [case["worksheet"] for case in cases("rules") + cases("published")]
AWKWARD = ["", "0", "0.000", "1", "25", "100", "-1", "yes", "NaN", "1,400", "{A}", "%s", "\ud800"]
AWKWARD += ["9" * 40, "0." + "0" * 37 + "1"]
texts = st.sampled_from(AWKWARD) | st.integers(0, 200_000).map(lambda n: str(n / 100)) | st.text()


def assert_sound(outcome):
    stops = [finding for finding in outcome.findings if finding.level == "stop"]
    assert bool(stops) != bool(outcome.results)
    assert all(re.fullmatch(r"\d+(\.\d+)?", result.value) for result in outcome.results)
    assert all(re.fullmatch(r"-?\d+(\.\d+)?", line.value) for line in outcome.working)
    assert all((f.code in STOPS) == (f.level == "stop") for f in outcome.findings)
    # A technician's comment is tied to a warning by its identity.
    assert len({f.identity for f in outcome.warnings}) == len(outcome.warnings)
    if stops:
        assert outcome.particle_density is None
        assert all(line.determination for line in outcome.working)


def keys_of(method):
    return [*method.entries, *(option.key for option in method.options)]


@each_method
@seeded
@given(data=st.data())
def test_any_text_in_any_key(method, data):
    readings = st.dictionaries(st.sampled_from(keys_of(method)), texts, max_size=8)
    chosen = {
        option.key: data.draw(st.sampled_from([choice.value for choice in option.choices]))
        for option in method.options
    }
    columns = [
        Column(n, each) for n, each in enumerate(data.draw(st.lists(readings, max_size=4)), 1)
    ]
    assert_sound(evaluate(method, chosen | data.draw(readings), columns))


@each_method
@seeded
@given(data=st.data())
def test_sound_run_with_a_few_readings_spoiled(method, data):
    """Random text seldom gets as far as a division. A real run, slightly wrong, does."""
    sheet = data.draw(st.sampled_from([w for w in WORKSHEETS if w["method"] == method.id]))
    count = data.draw(st.sampled_from([len(sheet["determinations"])] * 3 + [1, 3, 7]))
    run, owned = dict(sheet["run"]), [dict(d) for d in (sheet["determinations"] * 7)[:count]]
    for _ in range(data.draw(st.integers(1, 3))):
        where = data.draw(st.sampled_from([run, *owned]))
        key = data.draw(st.sampled_from([*where] * 5 + keys_of(method)))
        choices = [c.value for o in method.options if o.key == key for c in o.choices]
        where[key] = data.draw(st.sampled_from(choices or [*owned[0].values()]) | texts)
    limits = data.draw(st.dictionaries(st.sampled_from([x.key for x in method.limits]), texts))
    columns = [Column(n, each) for n, each in enumerate(owned, 1)]
    assert_sound(evaluate(method, run, columns, limits=limits, at_bench=data.draw(st.booleans())))


@each_method
def test_every_reading_in_turn_as_zero_blank_extreme_or_a_copy_of_another(method):
    for sheet in [w for w in WORKSHEETS if w["method"] == method.id]:
        first, *others = sheet["determinations"]
        readings = sheet["run"] | first
        for key in readings.keys() & method.entries.keys():
            for text in {"", "0", *AWKWARD[-2:], *first.values()}:
                columns = [Column(n, each) for n, each in enumerate([{}, *others], 1)]
                assert_sound(evaluate(method, readings | {key: text}, columns))


@seeded
@given(texts, st.lists(st.tuples(texts, st.just("22") | texts), max_size=3))
def test_any_stored_calibration(empty, weighings):
    readings = {"pycnometer": "P1", "Wo": "62.35", "Wb": "695.21", "Tx": "26"}
    column = Column(1, readings, Fillings(empty, weighings))
    run = {"vessel": "flask", "wa_from": "calibration"}
    assert_sound(evaluate(worksheets()["aashto-t100"], run, [column]))


words = st.sampled_from(["method", "run", "determinations", "W", "rounding", "core-displacement"])
any_json = st.recursive(
    st.none() | st.booleans() | st.floats() | words | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=6,
)


@seeded
@given(st.sampled_from(["method", "run", "determinations"]), any_json)
def test_any_json_is_answered_or_refused_as_a_bad_worksheet(key, value):
    with suppress(BadWorksheet):
        answer = calculate({"method": "core-displacement", key: value})
        assert answer["reportable"] == bool(answer["results"])
