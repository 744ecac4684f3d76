"""A run uses the flask's calibration, or the liquid's density, that was in force on its day."""

import pytest

from density.bench.services import set_up
from density.core.refusals import Refused
from density.equipment.models import Calibration
from density.equipment.services import calibrating, logbook
from density.methods.outcome import Fillings
from density.results.doubts.after_issue import awaiting_decision
from tests.exchange.api.api_client import Program
from tests.support.example_lab import T127, days_ago, history_of, results, unfit

from .helpers import accept_all, at_bench, day, issue, old_sample, printed, review, to_accept

# At 20 °C: 50.00 / (50.00 + Wa − 699.36) is 2.56 with Wa = 668.90, and 2.67 with 668.09.
IN_F1 = {"pycnometer": "F1", "Wo": "50.00", "Wb": "699.36", "Tx": "20"}
# 54.00 / 16.00 × ρ / 0.998207 at 20 °C: 2.66 with ρ = 0.7880, and 2.67 with 0.7910.
IN_KEROSENE = {"pycnometer": "F1", "Wo": "54.00", "Wa": "550.00", "Wb": "588.00", "Tx": "20"}
KEROSENE = {"wa_from": "weighed", "liquid": "kerosene"}


def calibrate(lab, full, **more):
    used = {"balance": lab.balance, "thermometer": lab.thermometer, "comment": "Checked"}
    return lab.calibrate(lab.flasks[0], full, **used, **more).event


class Flask:
    was, now = "2.56", "2.67"

    def __init__(self, lab):
        self.lab = lab

    def first(self):
        return calibrate(self.lab, "668.90")

    def second(self):
        return calibrate(self.lab, "668.09")

    def run(self, **more):
        return self.lab.start("aashto-t100", IN_F1, **more)


class Kerosene:
    was, now = "2.66", "2.67"

    def __init__(self, lab):
        self.lab, self.batch = lab, lab.instrument("liquid", "K1", description="Kerosene, lot 4")

    def first(self):
        return self.lab.log(self.batch, densities=[("20", "0.7880")])

    def second(self):
        return self.lab.log(self.batch, densities=[("20", "0.7910")])

    def run(self, **more):
        return self.lab.start(
            "aashto-t100", IN_KEROSENE, options=KEROSENE, liquid=self.batch, **more
        )


@pytest.fixture(params=[Flask, Kerosene])
def source(request, lab):
    return request.param(lab)


def gravity(run):
    return results(run).get("specific_gravity")


def press_the_offer(page):
    return page.press(page.html.select_one(".offer button").get_text())


@pytest.mark.thorough
def test_a_newer_record_moves_no_result_and_is_offered_in_one_press(lab, source):
    source.first()
    run = lab.submit(source.run())
    assert to_accept(run) == []
    source.second()
    assert (gravity(run), to_accept(run)) == (source.was, ["replaced"])
    page = review(lab, run)
    assert f"With the newest, the run gives: Specific gravity = {source.now}" in page.text

    page = press_the_offer(page)
    assert f"Specific gravity: Was {source.was}; now {source.now}" in page.text
    assert to_accept(run) == ["changed-since-submission"]
    assert "is approved" in accept_all(page).text
    assert f"Specific gravity {source.now}" in printed(run.certificates.get())
    assert not awaiting_decision()


def test_the_signer_can_keep_the_older_record_by_accepting_that(lab, source):
    source.first()
    run = source.run()
    source.second()
    certificate = issue(lab, run)
    assert f"Specific gravity {source.was}" in printed(certificate)
    assert [each["code"] for each in certificate.snapshot["cautions"]] == ["replaced"]
    assert not awaiting_decision()


@pytest.mark.thorough
def test_a_voided_record_gives_no_result_and_the_new_one_is_offered_at_the_bench(lab, source):
    wrong, run = source.first(), source.run()
    logbook.void(by=lab.technician, event=wrong, reason="Mistyped")
    source.second()
    assert (gravity(run), "which has been voided" in unfit(run)) == (None, True)
    with pytest.raises(Refused, match="has been voided"):
        lab.submit(run)
    press_the_offer(lab.bench.open(run))
    assert (gravity(run), to_accept(run)) == (source.now, [])


@pytest.mark.thorough
def test_a_run_from_paper_uses_the_record_of_its_own_day(lab, source):
    with days_ago(30):
        source.first()
    source.second()
    run = source.run(sample=old_sample(lab))
    assert gravity(run) == source.now
    lab.enter(run, {"tested_on": day(5).isoformat()}, number=0)
    assert (gravity(run), to_accept(run)) == (source.was, ["replaced"])
    press_the_offer(lab.bench.open(run))
    assert (gravity(run), to_accept(run)) == (source.now, ["calibrated-later"])


def test_a_record_that_is_not_on_offer_cannot_be_taken(lab, source):
    first, run = source.first(), source.run()
    with pytest.raises(Refused, match="no longer on offer"):
        set_up.adopt_newer_record(by=lab.technician, run_id=run.pk, record_id=first.pk)


def test_a_record_that_corrects_the_last_puts_its_certificates_in_doubt(lab, source):
    with days_ago(3):
        source.first()
        certificate = issue(lab, source.run())
    source.second()
    assert list(awaiting_decision()) == [certificate]
    assert (
        Program(lab.viewer).get(f"certificates/{certificate}/")["doubts"][0]["code"] == "replaced"
    )


def test_a_routine_recalibration_that_agrees_puts_none_in_doubt(lab):
    with days_ago(3):
        calibrate(lab, "668.09")
        issue(lab, lab.start("aashto-t100", IN_F1))
    calibrate(lab, "668.12")
    assert not awaiting_decision()
    assert at_bench(lab.start("aashto-t100", IN_F1)) == []


@pytest.mark.parametrize(
    ("vessel", "full", "query"),
    [
        ("flask", "696.85", "526.37 mL, over 1 % from its nominal 500 mL"),
        ("flask", "675.60", "over 1 %"),  # 505.09 mL
        ("flask", "675.40", ""),  # 504.89 mL
        ("bottle", "696.850", ""),
        ("bottle", "721.000", "over 10 %"),  # 550.57 mL
    ],
)
def test_a_volume_far_from_its_nominal_is_queried_on_the_spot(lab, vessel, full, query):
    flask = lab.instrument("pycnometer", "P5", capacity=500)
    typed = {"vessel": vessel, "Wf": "171.420", "Wi1": full, "Ti1": "20"}
    page = lab.bench.open(f"/equipment/{flask.pk}/calibrate/").press("Save the calibration", typed)
    assert query in page.errors
    assert Calibration.objects.exists() == (not query) == (not page.errors)


def test_a_volume_that_has_moved_is_queried_once_and_not_on_every_run(lab):
    calibrate(lab, "668.90")
    again = {"by": lab.technician, "pycnometer": lab.flasks[0], "vessel": "flask", "on": day(0)}
    with pytest.raises(Refused, match=r"498\.98 mL, over 0\.1 % from the 499\.80 mL"):
        calibrating.calibrate(fillings=Fillings("170.00", [("668.09", "20")]), **again)
    calibrate(lab, "668.09")
    run = lab.start("aashto-t100", IN_F1)
    assert (at_bench(run), to_accept(run)) == (["calibration-queried"], [])


def other_liquid(lab, description):
    batch = lab.instrument("liquid", "K1", description=description)
    lab.log(batch, densities=[("25", "0.7880")])
    options = {"sieving": "all-passing", "liquid": "other"}
    return lab.start("rms-t127", *T127, options=options, liquid=batch)


def test_a_liquid_cannot_take_the_density_of_another(lab):
    run = other_liquid(lab, "Kerosene, lot 4")
    page = lab.bench.open(run).press("Save", {"d0-liquid_name": "White spirit"})
    assert "is “White spirit”, but Batch of liquid K1 is “Kerosene, lot 4”" in page.errors
    assert history_of(run, "liquid_name") == []


def test_a_weighing_beside_the_wrong_name_is_saved_and_the_run_stops(lab):
    run = other_liquid(lab, "Kerosene, lot 4")
    typed = {"d0-liquid_name": "White spirit", "d1-T_fill": "25"}
    assert "but Batch of liquid K1 is" in lab.bench.open(run).press("Save", typed).errors
    assert (history_of(run, "T_fill"), results(run)) == (["25"], {})


def test_a_batch_of_the_liquid_that_is_named_serves(lab):
    run = other_liquid(lab, "White Spirit, drum 2")
    lab.enter(run, {"liquid_name": "white spirit"}, number=0)
    assert (at_bench(run), results(run)["apparent_density"]) == (
        [],
        "2.11",
    )  # 2.669 × 0.788 / 0.997


@pytest.mark.parametrize(
    ("described", "refused"), [("White spirit", True), ("Paraffin", False), ("Lot 42", False)]
)
def test_a_test_in_kerosene_cannot_start_on_a_batch_of_something_else(lab, described, refused):
    batch = lab.instrument("liquid", "K1", description=described)
    page = lab.bench.open(f"/samples/{lab.sample()}/start/aashto-t100/")
    page = page.press("Start the test", KEROSENE | {"uses_liquid": batch.pk})
    assert ("The liquid is “kerosene”" in page.errors) == refused
    assert page.path.startswith("/runs/") != refused


def test_wa_prints_to_the_decimals_of_a_weighing(lab):
    calibrate(lab, "668.00")
    run = lab.start("aashto-t100", IN_F1 | {"Tx": "25"})  # 170 + 498 × 0.9970770 / 0.9982343
    assert "(Wa), calculated 667.42 g" in printed(issue(lab, run))
