"""What the signer is shown: what changed, what was left out, and what else was tested."""

import re

import pytest

from density.bench.services import determinations, lifecycle
from density.bench.services.comments import save_comments
from density.core.refusals import Refused
from density.lab.accounts import people
from density.lab.method_settings import change_method_settings
from density.results.specifications import specifying
from tests.exchange.api.api_client import Program
from tests.support.example_lab import (
    ALL_PASSING,
    T100,
    T127,
    WEIGHED,
    codes,
    days_ago,
    results,
    state,
    warnings,
)
from tests.support.visitor import Visitor

from .helpers import (
    CORES,
    GOOD,
    correct_sample,
    each_flask_method,
    each_method,
    good_run,
    issue,
    old_sample,
    printed,
    review,
    set_repeatability,
    specify,
    to_accept,
)


def failing(lab, **more):
    """The core's 1796.2 kg/m³ is under 1850."""
    specify(lab, dry_density=("1850", ""), **more)
    return good_run(lab, sample=lab.sample(reference="Lot 1"))


def test_a_fail_that_vanishes_after_submission_is_shown_with_its_cause(lab):
    run = lab.submit(failing(lab, only_for="Lot 1"))
    assert to_accept(run) == []
    correct_sample(lab, run.sample, reference="Lot1")
    text = review(lab, run).text
    assert "Client's reference: Was “Lot 1”; now “Lot1”" in text
    assert "Dry density: verdict: Was Fail (at least 1850 kg/m³); now not given" in text
    assert "changed-since-submission" in to_accept(run)


def test_taking_it_back_first_does_not_hide_that_it_failed(lab):
    run = lab.submit(failing(lab))
    lifecycle.take_back(by=lab.technician, run_id=run.pk)
    specification = lab.project.specifications.get()
    specifying.retire(by=lab.supervisor, specification=specification, reason="Superseded")
    assert to_accept(lab.submit(run)) == ["failed-before"]


def test_a_sample_that_no_narrow_specification_covers_is_noted(lab):
    specify(lab, only_for="Lot 1", dry_density=("1750", ""))
    for reference, note in (("Lot1", "with “Lot 1” do not cover it"), ("Lot 1.2", "a longer name")):
        run = lab.submit(good_run(lab, sample=lab.sample(reference=reference)))
        assert (note in review(lab, run).text, to_accept(run)) == (True, [])


def test_a_setting_that_moves_a_result_or_ends_a_warning_is_shown(lab):
    run = good_run(lab)
    lab.enter(run, {"max_dry_density": "1660"}, number=0)
    lab.submit(run)
    settings, limits = {CORES: {"rounding": "final"}}, {"usual_core_compaction_high": "110"}
    change_method_settings(by=lab.manager, limits=limits, settings=settings)
    text = review(lab, run).text
    assert "Dry density: Was 1796.2 kg/m³; now 1800.9 kg/m³" in text
    assert "Warning: Was A compaction of 108" in text


def test_a_change_that_bears_on_nothing_is_shown_and_needs_no_acceptance(lab):
    run = lab.submit(good_run(lab))
    lab.set(address="2 New Road")
    assert "Laboratory's address: Was “1 Test Road”; now “2 New Road”" in review(lab, run).text
    assert to_accept(run) == []


def set_aside(lab, run, *numbers):
    for number in numbers:
        determinations.set_aside(
            by=lab.technician, run_id=run.pk, number=number, reason="Air bubble"
        )


@pytest.mark.parametrize("emptied", [False, True])
@pytest.mark.thorough
def test_review_shows_what_was_set_aside_and_the_result_and_verdict_with_it_in(lab, emptied):
    specify(lab, "aashto-t100", specific_gravity=("2.68", ""))
    low = T100 | {"Wb": "699.00"}  # 50.10 / 19.10 = 2.623, where T100 gives 2.699
    run = lab.start("aashto-t100", T100, low, low, options=WEIGHED)
    for number in (2, 3) if emptied else ():
        lab.enter(run, {"Wb": ""}, number, reason="Looks wrong")
    set_aside(lab, run, 2, 3)
    text = review(lab, lab.submit(run)).text
    assert "Determination 3 was set aside, and gave: Specific gravity = 2.62." in text
    assert "With none set aside, the mean is: Specific gravity = 2.65." in text
    assert "Verdict: Pass. With what was set aside: Fail." in text
    assert "Determination 2: Air bubble (Specific gravity = 2.62)" in printed(issue(lab, run))


def test_a_core_that_was_set_aside_shows_its_own_result(lab):
    run = good_run(lab, changed={"V": "750"})  # 1.87 g/mL, so 1671.1 kg/m³
    set_aside(lab, run, 1)
    lab.enter(run, GOOD[CORES][1][0], 2)
    assert "Dry density = 1671.1 kg/m³" in review(lab, lab.submit(run)).text


def test_a_determination_that_never_gave_a_figure_is_set_aside_quietly(lab):
    run = lab.start("aashto-t100", T100, {"Wo": "50.00"}, options=WEIGHED)
    set_aside(lab, run, 2)
    assert to_accept(run) == []


@pytest.mark.parametrize(("number", "spoiled"), [(1, ""), (2, ""), (2, "1.0")])
def test_a_pair_that_disagrees_goes_together_though_one_is_emptied_first(lab, number, spoiled):
    run = lab.start("rms-t127", T127[0], T127[1] | {"M3": "1712.6"}, options=ALL_PASSING)
    assert "duplicates-differ" in codes(run)
    lab.enter(run, {"M3": spoiled}, number, reason="Looks wrong")
    set_aside(lab, run, 2)
    assert [each.number for each in state(run).active_determinations] == [3, 4]


def test_a_second_test_typed_over_the_first_is_put_to_the_signer_and_one_slip_is_not(lab):
    run = good_run(lab, changed={"A": "1300", "V": "700"})
    lab.enter(run, {"A": "1400"}, reason="A slip")
    assert to_accept(run) == []
    lab.enter(run, {"V": "695"}, reason="Did it again")
    assert to_accept(run) == ["redone"]
    assert "Dry density = 1662.2 kg/m³" in review(lab, lab.submit(run)).text  # 1.86 / 1.119


@each_flask_method
def test_a_short_soak_always_prints_with_what_the_method_asks(lab, method):
    run = good_run(lab, method, {"soak_h": "1"}, sample=old_sample(lab))
    departures = printed(issue(lab, run)).partition("Departures from the method")[2]
    assert "Soaking time was 1 h;" in departures
    assert "asks for" in departures


def test_u_is_not_smaller_than_its_own_pair_shows(lab):
    set_repeatability(lab, "aashto-t100", specific_gravity="0.014")
    pair = [T100 | {"Wo": "50.00", "Wb": wb} for wb in ("698.00", "700.94")]  # 2.500 and 2.931
    run = lab.start("aashto-t100", *pair, options=WEIGHED)
    text = printed(issue(lab, run, uncertainty=True))
    assert "Specific gravity 2.72 ± 0.44" in text  # 2 × 0.3047 / √2, rounded up
    assert "Departures from the method None" not in text


def test_whoever_comments_on_a_warning_cannot_then_accept_it(lab):
    run = good_run(lab, "aashto-t100", {"Tx": "17"})
    texts = dict.fromkeys(warnings(run), "It is fine")
    save_comments(by=lab.supervisor, run_id=run.pk, texts=texts)
    lifecycle.submit(by=lab.technician, run_id=run.pk)
    assert "someone else must approve" in review(lab, run).errors
    with pytest.raises(Refused, match="someone else must approve"):
        issue(lab, run)
    signed = issue(lab, run, by=lab.manager)
    assert [each["name"] for each in signed.snapshot["test"]["tested_by"]] == ["The Technician"]


def test_a_guard_band_is_taken_from_the_unrounded_result(lab):
    set_repeatability(lab, CORES, moisture_content="0.3")
    specify(lab, rule="guard-band", moisture_content=("", "14"))
    run = good_run(lab, changed={"W": "507"})
    (limit,) = issue(lab, run).snapshot["conformity"]["specifications"][0]["limits"]
    assert (results(run)["moisture_content"], limit["expanded"]) == ("13.4", "0.7")
    assert limit["verdict"] == "fail"


def test_the_public_check_shows_the_worst_verdict(lab):
    specify(lab, wet_density=("1.90", ""), dry_density_pcf=("115", ""))
    text = Visitor().open(f"/check/{issue(lab, good_run(lab)).code}/").text
    assert "Fail Overall" in text
    assert "Fail Dry density, in US units" in text


def test_a_u_with_fewer_decimals_than_its_value_stands_apart(lab):
    set_repeatability(lab, CORES, dry_density="12", moisture_content="0.3")
    certificate = issue(lab, good_run(lab), uncertainty=True)
    for text in (printed(certificate), lab.bench.open(certificate).text):
        assert "11.9 ± 0.7 %" in text
        assert re.search(r"1796\.2 kg/m³ \(U = \d\d kg/m³\)", text)
        assert "1796.2 ±" not in text


@each_method
def test_only_a_laboratory_method_is_taken_to_be_done_in_the_laboratory(lab, method):
    text = printed(issue(lab, good_run(lab, method)))
    assert f"Place of test {'Not recorded' if method == CORES else 'The laboratory, at'}" in text


def test_a_cores_place_of_test_prints_when_it_is_given(lab):
    lab.enter(run := good_run(lab), {"tested_at": "On site"}, number=0)
    assert "Place of test On site" in printed(issue(lab, run))


def test_history_keeps_the_name_of_the_time_and_the_signer_is_told(lab):
    with days_ago(1):
        run = good_run(lab, changed={"A": "1040"})
        lab.enter(run, {"A": "1400"}, reason="A slip")
    people.change(by=lab.manager, person=lab.technician, details={"name": "A Newcomer"})
    text = lab.office.open(run).text
    assert "Entered by The Technician" in text
    assert "A Newcomer" not in text
    assert {*Program(lab.viewer).items(f"runs/{run}/readings/", "by")} == {"The Technician"}
    assert str(run) in lab.office.open("/audit/?q=The+Technician").text
    assert to_accept(run) == ["renamed"]
    lab.technician.refresh_from_db()
    later = good_run(lab)
    assert (to_accept(later), "Entered by A Newcomer" in lab.office.open(later).text) == ([], True)
