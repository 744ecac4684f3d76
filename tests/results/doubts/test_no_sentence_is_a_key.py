"""Concessions, comments, audit actions and bases go by code and figures, whatever the words."""

import re

import pytest

from density.bench import doubts
from density.bench.services import concessions, lifecycle
from density.bench.summary.parts import RunSummary
from density.core.refusals import Refused
from density.lab import clock, old_wording
from density.lab.audit import actions
from density.methods.sheet import Readings
from density.results.certificates.snapshot.reader import read_part
from density.results.charts.points import ChartedRun as Charted
from density.results.charts.points import basis_in_words
from density.results.review import sign_off
from tests.support.example_lab import state, unfit
from tests.support.paths import ROOT

from .helpers import correct_sample, good_run, issue, old_sample, overdue_balance, review, to_accept


def test_a_concession_and_a_comment_outlast_new_words_and_a_new_date_format(lab, monkeypatch):
    run = good_run(lab, "aashto-t100", {"Tx": "17", "soak_h": "24"}, balance=overdue_balance(lab))
    (problem,) = doubts.blocking(state(run))
    concessions.grant(by=lab.supervisor, run_id=run.pk, token=problem.token, reason="Checked")
    before = to_accept(lab.submit(run))
    assert before == ["temperature", "too-long-for-dates"]

    monkeypatch.setattr(clock, "DAY", "Y/m/d")
    monkeypatch.setattr(clock, "MOMENT", "Y/m/d H:i")
    monkeypatch.setattr(Readings, "_sentence", lambda self, message: f"Note well: {message}")
    assert doubts.about_run(state(run))[0].message != problem.message
    assert (unfit(run), to_accept(run)) == ("", before)
    assert "Note well" in str(issue(lab, run).snapshot["test"]["findings"])


def test_a_comment_lapses_with_its_own_figures_and_no_others(lab):
    run = lab.submit(good_run(lab, "aashto-t100", {"Tx": "17"}, sample=old_sample(lab)))
    who = {"by": lab.technician, "run_id": run.pk}
    lifecycle.take_back(**who)
    lab.enter(run, {"Wo": "50.12"}, reason="A slip")
    correct_sample(lab, run.sample, reference="TP2")
    lifecycle.require_ready(state(run))
    lab.enter(run, {"Tx": "12"}, reason="A slip")
    with pytest.raises(Refused, match="needs the technician's comment"):
        lifecycle.submit(**who)


def test_review_finds_the_last_return_whatever_it_is_called(lab, monkeypatch):
    monkeypatch.setitem(actions.WORDS, "returned", "Sent back")
    monkeypatch.setitem(actions.WORDS, "submitted", "Handed in")
    run = lab.submit(good_run(lab))
    sign_off.return_to_bench(by=lab.supervisor, run_id=run.pk, comment="Check A")
    monkeypatch.setitem(actions.WORDS, "returned", "Given back")
    text = review(lab, lab.submit(run)).text
    assert "Check A Nothing has been changed since." in text
    assert "Given back by The Supervisor" in text


def test_every_action_that_the_source_logs_has_words():
    source = " ".join(f.read_text("utf-8") for f in (ROOT / "density").rglob("*.py"))
    logged = re.findall(r'audit\.(?:log|entry)\(\s*[\w.]+,\s*[\w.()]+,\s*"([^"]+)"', source)
    assert len(logged) > 20
    assert set(logged) <= set(actions.WORDS)


@pytest.mark.parametrize(
    ("method", "basis", "words"),
    [
        ("aashto-t100", "20", "Relative to water at 20 °C"),
        ("tmh1-b15", "25/25", "Relative to water, 25/25 °C"),
        ("rms-t127", "", ""),
    ],
)
@pytest.mark.thorough
def test_a_charts_basis_is_its_temperatures(lab, method, basis, words):
    test = issue(lab, good_run(lab, method)).snapshot["test"]
    as_released = {key: value for key, value in test.items() if key != "basis"}
    reworded = test | {"statements": []}
    assert [
        Charted(1, "R", None, read_part(each, RunSummary)).basis for each in (as_released, reworded)
    ] == [basis] * 2
    assert basis_in_words(basis) == words


def test_a_basis_of_several_temperatures_or_in_a_labs_own_words():
    said = "Relative to water, 21.5/21.5 and 23/23 °C; tested at 21.5 and 23 °C"
    assert old_wording.basis(said) == "21.5/21.5 23/23"
    assert basis_in_words(old_wording.basis("In oil; tested warm")) == "In oil"
