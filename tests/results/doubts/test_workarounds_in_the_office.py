"""Ordinary slips and short cuts with samples, specifications, retests and amendments."""

from decimal import Decimal

import pytest

from density.bench.models import Run
from density.bench.services import lifecycle, set_up
from density.core.refusals import Refused
from density.equipment.services import logbook
from density.lab.method_settings import change_method_settings
from density.methods.conformity import Limits
from density.results.certificates import amending
from density.results.doubts import deciding
from density.results.doubts.after_issue import about_certificate, awaiting_decision
from density.results.specifications import specifying
from density.samples import register
from density.samples.models import Project
from tests.exchange.api.api_client import Program
from tests.support.example_lab import CORE, PASSWORD

from .helpers import CORES, correct_sample, good_run, issue, printed, review, specify, to_accept

WET = {"D": "431"}  # 16.0 %, where the core has 11.9 %


def at_most(lab, maximum, **more):
    return specify(lab, moisture_content=("", maximum), **more)


def change_limit(lab, specification, maximum):
    specification.refresh_from_db()
    specifying.change(
        by=lab.supervisor,
        specification=specification,
        edited_version=specifying.version(specification),
        reason="Misread",
        name=specification.name,
        limits={CORES: {"moisture_content": Limits("", maximum)}},
        rule="simple",
        only_for="",
    )


def reopen(lab, certificate):
    amending.reopen(by=lab.supervisor, certificate=certificate, reason="A slip")
    return certificate.run


def after_issue(certificate):
    return [doubt.code for doubt in about_certificate(certificate) if not doubt.answer]


def another_project(lab):
    details = {"code": "J2", "name": "Dam", "client": lab.client}
    return register.save(by=lab.manager, record=Project(), details=details)


WAYS_TO_LOSE_A_FAIL = {
    "reading": lambda lab, run, spec: lab.enter(run, {"D": "447"}, reason="Typo"),
    "limit": lambda lab, run, spec: change_limit(lab, spec, "17"),
    "reference": lambda lab, run, spec: correct_sample(lab, run.sample, reference="Lot1"),
    "project": lambda lab, run, spec: correct_sample(lab, run.sample, project=another_project(lab)),
}


@pytest.mark.parametrize("lose", WAYS_TO_LOSE_A_FAIL.values(), ids=WAYS_TO_LOSE_A_FAIL)
@pytest.mark.parametrize("specified_first", [True, False])
def test_a_fail_that_goes_before_submission_is_put_to_the_signer(lab, lose, specified_first):
    specification = at_most(lab, "14", only_for="Lot 1") if specified_first else None
    run = good_run(lab, changed=WET, sample=lab.sample(reference="Lot 1"))
    lose(lab, run, specification or at_most(lab, "14", only_for="Lot 1"))
    assert "failed-before" in to_accept(lab.submit(run))
    assert "Moisture content: verdict: Was Fail (at most 14 %)" in review(lab, run).text


def test_a_fail_that_stays_and_a_correction_that_keeps_a_pass_are_quiet(lab):
    at_most(lab, "14")
    lab.enter(passing := good_run(lab), {"D": "448"}, reason="Typo")
    assert to_accept(lab.submit(passing)) == to_accept(lab.submit(good_run(lab, changed=WET))) == []


def test_a_sample_that_becomes_another_during_its_test_is_put_to_the_signer(lab):
    run = lab.submit(good_run(lab))
    correct_sample(lab, run.sample, reference="TP9")
    lifecycle.take_back(by=lab.technician, run_id=run.pk)
    assert to_accept(lab.submit(run)) == ["sample-corrected"]
    assert "Client's reference: Was “TP1”; now “TP9”" in review(lab, run).text
    other = good_run(lab)
    correct_sample(lab, other.sample, depth=Decimal("1.00"), description="Clay")
    assert to_accept(lab.submit(other)) == []


def test_a_stale_form_does_not_undo_a_correction(lab):
    sample = lab.sample(depth=Decimal("1.50"), description="Silt")
    form = lab.bench.open(f"/samples/{sample}/edit/")
    received, project = sample.received_at, another_project(lab)
    details = {"reference": "TP11", "depth": Decimal("2.00"), "project": project}
    correct_sample(lab, sample, sampled_by_lab=True, **details)
    form.press("Save", description="", condition="Moist", reason="Seen")
    sample.refresh_from_db()
    assert {name: getattr(sample, name) for name in details} == details
    assert (sample.sampled_by_lab, sample.received_at) == (True, received)
    assert (sample.description, sample.condition) == ("", "Moist")


def test_an_amendment_that_changes_the_verdict_is_put_to_the_signer(lab):
    specification = at_most(lab, "14")
    run = reopen(lab, issue(lab, good_run(lab, changed=WET)))
    assert to_accept(run) == []
    specifying.retire(by=lab.supervisor, specification=specification, reason="Ended")
    assert to_accept(lab.submit(run)) == ["verdict-amended"]


def test_an_amendment_whose_result_moves_with_no_reading_is_put_to_the_signer(lab):
    certificate = issue(lab, good_run(lab))
    change_method_settings(by=lab.manager, limits={}, settings={CORES: {"rounding": "final"}})
    assert to_accept(reopen(lab, certificate)) == ["result-amended"]


def test_a_certificate_that_is_being_amended_says_so_in_the_api(lab):
    reopen(lab, issue(lab, good_run(lab)))
    ((doubt,),) = Program(lab.viewer).items("results/?in_doubt=true", "doubts")
    assert doubt["message"] == "It is being amended, and may be replaced: A slip"


def test_a_corrected_limit_puts_in_doubt_the_certificates_whose_verdict_it_changes(lab):
    specification = at_most(lab, "41")
    wet, _ = (issue(lab, good_run(lab, changed=changed)) for changed in (WET, {}))
    change_limit(lab, specification, "14")
    assert list(awaiting_decision()) == [wet]
    assert "That makes its Pass a Fail" in lab.bench.open(wet).errors


@pytest.mark.parametrize("end", ["approved", "voided"])
@pytest.mark.parametrize(("changed", "found"), [(WET, ["retest-failed"]), ({}, [])])
@pytest.mark.thorough
def test_a_pass_whose_retest_fails_is_in_doubt(lab, end, changed, found):
    at_most(lab, "14")
    first = issue(lab, good_run(lab))
    retest = good_run(lab, changed=changed, sample=first.run.sample)
    if end == "approved":
        issue(lab, retest)
    else:
        lifecycle.void(by=lab.technician, run_id=retest.pk, reason="Already certified")
    assert (after_issue(first), awaiting_decision().count()) == (found, len(found))


def core_using(lab, source, density):
    run = good_run(lab, sample=source.run.sample)
    lab.enter(run, {"particle_density": density}, number=0)
    return run


def withdraw(lab, certificate):
    amending.withdraw(
        by=lab.supervisor, password=PASSWORD, certificate=certificate, reason="Mix-up"
    )


@pytest.mark.thorough
def test_a_core_rests_on_the_certificate_that_lent_its_particle_density(lab):
    source = issue(lab, good_run(lab, "aashto-t100"))  # 2.70 × 0.9982 = 2.695 g/mL
    run = core_using(lab, source, "2.695")
    assert to_accept(run) == []
    core = issue(lab, run)
    issue(lab, reopen(lab, source))
    assert after_issue(core) == []
    withdraw(lab, source.run.certificates.last())
    assert (after_issue(core), list(awaiting_decision())) == (["lender-changed"], [core])


def test_a_particle_density_that_is_not_the_samples_own_is_put_to_the_signer(lab):
    source = issue(lab, good_run(lab, "aashto-t100"))
    assert to_accept(run := core_using(lab, source, "2.965")) == ["not-the-samples-figure"]
    withdraw(lab, source)
    assert to_accept(run) == ["lender-lapsed"]


def test_closing_a_recall_decides_nothing_for_a_certificate_that_was_being_amended(lab):
    amended, _ = (issue(lab, good_run(lab)) for _ in range(2))
    failure = lab.log(lab.balance, kind="check", failed=True)
    reopen(lab, amended)
    logbook.close_recall(by=lab.supervisor, event=failure, text="One stands; amending the other")
    amending.drop(by=lab.supervisor, certificate=amended, reason="Changed my mind")
    assert list(awaiting_decision()) == [amended]


def test_whoever_took_part_in_a_test_cannot_decide_that_it_stands(lab):
    lab.enter(run := good_run(lab), {"A": "1401"}, by=lab.supervisor, reason="Misread")
    certificate = issue(lab, run, by=lab.manager)
    failure = lab.log(lab.balance, kind="check", failed=True)
    with pytest.raises(Refused, match="someone else must decide"):
        deciding.let_stand(
            by=lab.supervisor, certificate=certificate, shown_tokens=[], reason="Fine"
        )
    logbook.close_recall(by=lab.supervisor, event=failure, text="Fine")
    assert list(awaiting_decision()) == [certificate]


def test_registering_a_sample_again_does_not_hide_its_voided_result(lab):
    first = good_run(lab, changed=WET, sample=lab.sample(location="Ch 100"))
    lifecycle.void(by=lab.technician, run_id=first.pk, reason="Too wet")
    assert to_accept(good_run(lab, sample=lab.sample(location="Ch 100"))) == ["other-result"]
    assert to_accept(good_run(lab, sample=lab.sample(location="Ch 200"))) == []


def test_the_same_masses_on_another_sample_are_noted(lab):
    first, different = good_run(lab), lab.submit(good_run(lab, changed=WET))
    assert f"same masses were entered in {first}" in review(lab, lab.submit(good_run(lab))).text
    assert "same masses" not in review(lab, different).text


def test_a_retest_can_be_made_a_separate_test_afterwards(lab):
    first = issue(lab, good_run(lab))
    run = good_run(lab, sample=first.run.sample)
    form = lab.bench.open(run).follow("Change the set-up")
    page = form.press("Save", repeats="separate", reason="Another core")
    assert "none: a separate test" in page.text
    assert "Retest" not in printed(issue(lab, run))


def test_a_retest_lets_go_of_a_run_that_moves_to_another_sample(lab):
    first = good_run(lab, changed=WET)
    page = lab.bench.open(f"/samples/{first.sample}/start/{CORES}/?repeats={first}")
    page.press("Start the test")
    lab.enter(retest := Run.objects.latest("pk"), CORE)
    assert retest.repeats == first
    set_up.move_to_sample(by=lab.technician, run_id=first.pk, sample=lab.sample(), reason="Mixed")
    assert issue(lab, retest).snapshot["repeats"] is None
