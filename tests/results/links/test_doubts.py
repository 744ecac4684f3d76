"""What becomes of a result when the source of its figures changes."""

import pytest

from density.bench.services import lifecycle, set_up
from density.core.refusals import Refused
from density.results.certificates import amending
from density.results.doubts import deciding
from density.results.doubts.after_issue import about_certificate, awaiting_decision, is_open
from density.results.links import references
from density.samples import register
from density.samples.models import Project
from tests.results.doubts.helpers import (
    at_bench,
    correct_sample,
    good_run,
    issue,
    review,
    to_accept,
)
from tests.results.reports.helpers import printed, words
from tests.support import curves
from tests.support.example_lab import PASSWORD, results
from tests.support.links import (
    POINTS,
    clients_reference,
    fine_fraction,
    signed_curve,
    signed_gravel,
)
from tests.support.reports import report_of

pytestmark = pytest.mark.each_database


def core_on(lab, number="1", **more):
    lab.enter(run := good_run(lab, **more), {"reference_density": number}, number=0)
    return run


def open_doubts(certificate):
    return [doubt.code for doubt in about_certificate(certificate) if is_open(doubt)]


def withdraw(lab, certificate):
    amending.withdraw(
        by=lab.supervisor, password=PASSWORD, certificate=certificate, reason="Mix-up"
    )


def amend(lab, certificate, **readings):
    amending.reopen(by=lab.supervisor, certificate=certificate, reason="A slip")
    lab.enter(certificate.run, readings, number=0, reason="Misread")
    return issue(lab, certificate.run)


def let_stand(lab, certificate):
    shown = [doubt.token for doubt in about_certificate(certificate)]
    deciding.let_stand(
        by=lab.supervisor, certificate=certificate, shown_tokens=shown, reason="Fine"
    )


def another_project(lab):
    details = {"code": "J2", "name": "Bridge", "client": lab.client}
    return register.save(by=lab.manager, record=Project(), details=details)


def test_withdrawing_a_curve_doubts_its_cores_and_stops_those_not_yet_signed(lab):
    curve, _other_curve = signed_curve(lab), signed_curve(lab)
    signed, unaffected = issue(lab, core_on(lab)), issue(lab, core_on(lab, "2"))
    waiting = lab.submit(core_on(lab))
    assert not awaiting_decision()
    assert to_accept(waiting) == []
    assert "1 certificate took figures" in lab.office.open(f"/certificates/{curve}/withdraw/").text

    withdraw(lab, curve)
    assert list(awaiting_decision()) == [signed]
    assert open_doubts(unaffected) == []
    assert (
        f"reference density 1, {curve}, which has been withdrawn: Mix-up"
        in lab.office.open(signed).text
    )
    with pytest.raises(Refused, match="has been withdrawn"):
        issue(lab, waiting)
    with pytest.raises(Refused, match="not on offer"):
        core_on(lab)


def test_an_amended_curve_keeps_its_number_and_is_taken_up_in_one_press(lab):
    curve = signed_curve(lab)
    signed, waiting = issue(lab, core_on(lab)), lab.submit(core_on(lab))
    amending.reopen(by=lab.supervisor, certificate=curve, reason="Wrong mould")
    assert open_doubts(signed) == to_accept(waiting) == ["source-in-doubt"]
    assert list(awaiting_decision()) == [signed]
    amending.drop(by=lab.supervisor, certificate=curve, reason="It was right")
    assert not awaiting_decision()
    assert at_bench(waiting) == []

    amended = amend(lab, curve, mould_volume="934")  # 1808.6 × 944 / 934 = 1828.0
    assert "Maximum dry density is now 1828 kg/m³." in lab.office.open(signed).text
    assert list(awaiting_decision()) == [signed]
    assert at_bench(waiting) == ["source-amended"]
    review(lab, waiting).press(f"Use No. 1, {amended}")
    assert results(waiting)["compaction"] == "98.3"
    assert issue(lab, waiting).signed.test.links[0].certificate == amended.number


def test_a_decision_holds_until_the_source_changes_again(lab):
    curve = signed_curve(lab)
    signed = issue(lab, core_on(lab))
    amended = amend(lab, curve, effort="modified")
    (doubt,) = about_certificate(signed)
    assert [(each.what, each.new) for each in doubt.changes] == [
        ("Compacted by", "AASHTO T 99; variant: Method A; effort: modified")
    ]
    let_stand(lab, signed)
    assert not awaiting_decision()
    withdraw(lab, amended)
    assert (open_doubts(signed), list(awaiting_decision())) == (["source-withdrawn"], [signed])


def test_a_doubt_runs_down_the_whole_chain_and_one_decision_ends_it(lab):
    gravel = signed_gravel(lab)
    oversize = {"oversize_percent": "20", "oversize_moisture": "2", "oversize_test": gravel.number}
    curve = signed_curve(lab, gravel.run.sample, **oversize)
    core = issue(lab, core_on(lab))
    withdraw(lab, gravel)
    assert {*awaiting_decision()} == {curve, core}
    assert open_doubts(core) == ["source-in-doubt"]
    let_stand(lab, curve)
    assert not awaiting_decision()


def test_a_clients_figures_are_withdrawn_with_doubts_and_retired_without(lab):
    reference = clients_reference(lab)
    signed, open_run = issue(lab, core_on(lab)), core_on(lab)
    references.retire(by=lab.supervisor, reference=reference, reason="The pit is worked out")
    assert not awaiting_decision()
    assert at_bench(open_run) == []
    with pytest.raises(Refused, match="Nothing approved gives that figure"):
        core_on(lab)
    page = lab.office.open(reference).follow("Withdraw")
    page = page.press("Withdraw reference density 1", reason="Sent in error")
    assert f"{signed} · {signed.run.sample}, TP1 In doubt" in page.text
    assert list(awaiting_decision()) == [signed]
    assert at_bench(open_run) == ["source-withdrawn"]


def test_a_link_does_not_follow_a_run_to_another_sample(lab):
    gravel = signed_gravel(lab)
    run = fine_fraction(lab, gravel.run.sample)
    lab.enter(run, {"coarse_test": gravel.number}, number=0)
    set_up.move_to_sample(by=lab.technician, run_id=run.pk, sample=lab.sample(), reason="Wrong bag")
    with pytest.raises(Refused, match="belongs to another sample"):
        lifecycle.submit(by=lab.technician, run_id=run.pk)


def test_a_core_in_another_project_never_mistakes_that_projects_number_for_its_own(lab):
    clients_reference(lab)
    clients_reference(lab, "1900", project=(project := another_project(lab)))
    run = core_on(lab)
    correct_sample(lab, run.sample, project=project)
    assert at_bench(run) == ["source-elsewhere"]
    lab.enter(run, {"reference_density": "1"}, number=0, reason="Moved")
    assert (at_bench(run), results(run)["compaction"]) == ([], "94.5")


def test_a_curve_whose_sample_leaves_the_project_is_no_longer_offered_there(lab):
    curve, run = signed_curve(lab), core_on(lab)
    correct_sample(lab, curve.run.sample, project=another_project(lab))
    assert "source-elsewhere" in at_bench(run)
    with pytest.raises(Refused, match="not on offer"):
        core_on(lab)


def test_accepting_one_amendment_of_the_source_does_not_accept_the_next(lab):
    curve, run = signed_curve(lab), core_on(lab)
    amending.reopen(by=lab.supervisor, certificate=curve, reason="A typing slip")
    signed = issue(lab, run)
    assert not awaiting_decision()
    amending.drop(by=lab.supervisor, certificate=curve, reason="There was none")
    amending.reopen(by=lab.supervisor, certificate=curve, reason="The wrong mould")
    assert list(awaiting_decision()) == [signed]


def test_the_signer_is_told_of_a_typed_maximum_only_if_it_is_a_withdrawn_ones(lab):
    curve, runs = signed_curve(lab), [good_run(lab), good_run(lab)]
    for run, maximum in zip(runs, ("1809", "1810"), strict=True):
        lab.enter(run, {"max_dry_density": maximum}, number=0)
    assert to_accept(runs[0]) == []
    withdraw(lab, curve)
    assert list(map(to_accept, runs)) == [["withdrawn-figure"], []]


def test_a_withdrawn_test_that_gave_no_particle_density_casts_no_doubt_on_a_typed_one(lab):
    withdraw(lab, gravel := signed_gravel(lab))
    run = good_run(lab, sample=gravel.run.sample)
    lab.enter(run, {"particle_density": "2.65"}, number=0)
    assert to_accept(run) == []


def test_a_mould_that_measures_the_same_again_raises_no_doubt(lab):
    mould = lab.instrument("mould", "M1")
    lab.log(mould, days_ago=30, mass="2250", volume="944")
    run = lab.start("moisture-density", *POINTS, mould=mould)
    lab.enter(run, curves.NAMED, number=0)
    curve = issue(lab, run)
    lab.log(mould, mass="2250", volume="944")
    assert open_doubts(curve) == []
    lab.log(mould, mass="2250", volume="934")
    assert open_doubts(curve) == ["replaced"]


def test_all_that_rest_on_an_amended_curve_are_amended_from_one_page(lab):
    curve = signed_curve(lab)
    first, second, standing = (issue(lab, core_on(lab)) for _ in range(3))
    amended = amend(lab, curve, mould_volume="934")
    let_stand(lab, standing)
    page = lab.office.open(first).follow(f"Amend what rests on it to use {amended}")
    assert page.text.count("Compaction = 98.3 %, not 99.3") == 2
    page.press("Amend the ticked ones")
    assert "Open this page again" in page.press("Amend the ticked ones").errors
    for old in (first, second):
        old.run.refresh_from_db()
        assert old.run.status == "submitted"
        new = issue(lab, old.run)
        assert new.signed.test.links[0].certificate == amended.number
    assert not awaiting_decision()
    assert standing.run.certificates.count() == 1


def test_a_retired_curve_that_is_amended_can_still_be_followed(lab):
    curve = signed_curve(lab)
    core = issue(lab, core_on(lab))
    references.retire(by=lab.supervisor, reference=curve.reference_density, reason="Used up")
    amended = amend(lab, curve, mould_volume="934")
    page = lab.office.open(core).follow("Amend what rests on it")
    assert "Compaction = 98.3 %, not 99.3" in page.text
    page.press("Amend the ticked ones")
    assert issue(lab, core.run).signed.test.links[0].certificate == amended.number
    with pytest.raises(Refused, match="not on offer"):
        core_on(lab)


def test_an_effect_that_cannot_be_worked_out_is_not_called_no_change(lab):
    curve = signed_curve(lab)
    core = issue(lab, core_on(lab))
    amended = amend(lab, curve, mould_volume="934")
    amending.reopen(by=lab.supervisor, certificate=amended, reason="Another slip")
    text = lab.office.open(core).follow("Amend what rests on it").text
    assert "The effect is not known" in text
    assert "No result would change" not in text


@pytest.mark.parametrize("is_withdrawn", [True, False])
def test_a_report_says_what_became_of_the_source_of_a_result_that_stands(lab, is_withdrawn):
    curve = signed_curve(lab)
    core = issue(lab, core_on(lab))
    assert "it stands" not in words(printed(report_of(lab, core)))
    if is_withdrawn:
        withdraw(lab, curve)
        fate = "withdrawn: Mix-up"
    else:
        amend(lab, curve, mould_volume="934")
        fate = f"replaced by {curve}-A1. Maximum dry density is now 1828 kg/m³"
    let_stand(lab, core)
    said = f"and it stands. It rests on reference density 1, {curve}, which has been {fate}"
    assert said in words(printed(report_of(lab, core)))
