"""A sample's other runs are never out of sight, and a run can go to its right sample."""

import pytest

from density.bench.models import Run
from density.bench.services import lifecycle, set_up
from density.core.refusals import Refused
from density.results.certificates import amending
from density.results.charts import materials
from density.results.models import ReferenceMaterial
from density.samples import register
from density.samples.models import Project
from tests.exchange.api.api_client import BENCH, Program, readings
from tests.support.example_lab import CORE, history_of

from .helpers import (
    CORES,
    each_method,
    good_run,
    import_rows,
    issue,
    printed,
    review,
    specify,
    to_accept,
)

LOOSE = {"V": "750"}  # 1671.1 kg/m³, where the core gives 1796.2
START = "Start the test"


def start_page(lab, sample):
    return lab.bench.open(f"/samples/{sample}/start/{CORES}/")


def newest(lab):
    lab.enter(run := Run.objects.latest("pk"), CORE)
    return run


def void(lab, run):
    lifecycle.void(by=lab.technician, run_id=run.pk, reason="Looks low")


def test_starting_warns_of_a_run_under_way_and_is_quiet_without_one(lab):
    sample = lab.sample()
    form = start_page(lab, sample)
    assert "repeats" not in form.names
    assert "under way" not in form.press(START).text
    first, form = Run.objects.get(), start_page(lab, sample)
    assert f"{first} is already under way on this sample" in form.text
    assert f"{first} is also under way on {sample}" in form.press(START).text
    batch = lab.bench.open(f"/batches/new/{CORES}/").press("Start the batch", samples=[sample.pk])
    assert f"{first} is also under way on {sample}" in batch.text


@pytest.mark.parametrize("emptied", [False, True])
@pytest.mark.thorough
def test_a_voided_result_shows_in_review_and_is_named_on_the_retest(lab, emptied):
    first = good_run(lab, changed=LOOSE)
    if emptied:
        lab.enter(first, {"V": ""}, reason="Looks low")
    void(lab, first)
    start_page(lab, first.sample).press(START)
    run = lab.submit(newest(lab))
    assert to_accept(run) == ["other-result"]
    listed = review(lab, run).text.partition("The sample's other runs")[2]
    assert "Dry density = 1671.1 kg/m³ Looks low Voided" in listed
    assert f"This repeats run {first}, which was voided: Looks low" in printed(issue(lab, run))


@each_method
def test_a_second_certificate_on_a_sample_names_the_first(lab, method):
    first = issue(lab, good_run(lab, method))
    second = issue(lab, good_run(lab, method, sample=first.run.sample))
    assert f"This repeats run {first.run}, certificate {first}" in printed(second)
    assert "Retest" not in printed(first)
    assert str(second.run) in lab.bench.open(first).text.partition("other runs")[2]


def test_an_import_and_the_api_make_retests_too(lab):
    first = issue(lab, good_run(lab, changed=LOOSE))
    sample, api = first.run.sample, Program(lab.technician)
    row = {"Sample": sample.number, "Method": CORES, "Balance": "B1", "Repeat": "1"}
    (imported,) = import_rows(lab, row | CORE)
    assert issue(lab, imported.state.run).snapshot["repeats"]["certificate"] == first.number
    body = {"sample": sample.number, "method": CORES, "equipment": {"balance": BENCH["balance"]}}
    number = api.post("runs/", body | {"repeats": first.run.number}, 201)["number"]
    doubts = api.post(f"runs/{number}/readings/", readings(CORE))["unapproved"]["doubts"]
    assert [each["code"] for each in doubts if each["needs"] == "accept"] == ["other-result"] * 2
    third = issue(lab, Run.objects.get(number=number))
    assert api.get(f"certificates/{third}/")["retest_of"] == first.number


@pytest.mark.parametrize(("minimum", "found"), [("1600", []), ("1750", ["other-result"])])
@pytest.mark.thorough
def test_a_separate_test_names_none_and_needs_acceptance_only_beside_a_fail(lab, minimum, found):
    specify(lab, dry_density=(minimum, ""))
    first = issue(lab, good_run(lab, changed=LOOSE))
    start_page(lab, first.run.sample).press(START, repeats="separate")
    assert to_accept(run := newest(lab)) == found
    assert "Retest" not in printed(issue(lab, run))


def test_a_spilled_run_and_another_method_are_listed_and_need_no_acceptance(lab):
    void(lab, spilled := lab.start(CORES, {"A": "1400"}))
    gravity = issue(lab, good_run(lab, "aashto-t100", sample=spilled.sample))
    run = lab.submit(good_run(lab, sample=spilled.sample))
    text = review(lab, run).text
    assert f"{gravity.run} Specific gravity = 2.70" in text
    assert f"{spilled} No result" in text
    assert (to_accept(run), "Retest" in printed(issue(lab, run))) == ([], False)


def test_a_reference_material_is_not_retested_each_week(lab):
    first = issue(lab, good_run(lab, "aashto-t100"))
    details = {"name": "Sand", "result": "aashto-t100.specific_gravity", "value": "2.70"}
    materials.save(
        by=lab.supervisor,
        material=ReferenceMaterial(),
        details=details | {"deviation": "0.01", "source": "Its supplier"},
        samples=[first.run.sample],
    )
    run = good_run(lab, "aashto-t100", sample=first.run.sample)
    assert (to_accept(run), issue(lab, run).snapshot["repeats"]) == ([], None)


def another_project(lab):
    details = {"code": "J2", "name": "Dam", "client": lab.client}
    return register.save(by=lab.manager, record=Project(), details=details)


@pytest.mark.thorough
def test_a_retest_on_fresh_material_names_the_run_and_its_sample(lab):
    first, fresh = issue(lab, good_run(lab, changed=LOOSE)), lab.sample(reference="TP1, again")
    form = lab.bench.open(first).follow("Start a retest")
    elsewhere = lab.sample(project=another_project(lab))
    assert "is not in project J1" in form.press("Go on", sample=elsewhere.number).errors
    form.press("Go on", sample=fresh.number).press(START)
    text = printed(issue(lab, newest(lab)))
    assert f"repeats run {first.run} of sample {first.run.sample}, certificate {first}" in text


def test_an_open_run_moves_to_the_right_sample_with_a_reason(lab):
    run, right = good_run(lab), lab.sample(reference="TP2")
    wrong, form = run.sample, lab.bench.open(run).follow("Move to another sample")
    assert (
        "No sample has the number S-9"
        in form.press("Move the run", sample="s-9", reason="x").errors
    )
    assert "required" in form.press("Move the run", sample=right.number, reason="").errors
    page = form.press("Move the run", sample=right.number.lower(), reason="Scanned the wrong bag")
    assert f"Sample: {wrong} → {right}" in page.text
    assert history_of(run, "A") == ["1400"]
    assert f"Moved {run} to {right}" in lab.bench.open(wrong).text
    assert f"Moved {run} here from {wrong}" in lab.bench.open(right).text
    assert to_accept(run) == ["moved"]
    assert f"Sample {right}" in printed(issue(lab, run))


def test_moving_a_result_off_a_sample_does_not_hide_it_from_the_next(lab):
    first = good_run(lab, changed=LOOSE)
    sample = first.sample
    set_up.move_to_sample(by=lab.technician, run_id=first.pk, sample=lab.sample(), reason="Mixed")
    assert to_accept(good_run(lab, sample=sample)) == ["other-result"]


def test_a_run_moves_only_while_it_is_open_and_never_to_a_void_sample(lab):
    run, void_sample = good_run(lab), lab.sample()
    register.void(by=lab.technician, sample=void_sample, reason="Twice")
    move = {"by": lab.technician, "run_id": run.pk, "reason": "Mixed"}
    for sample, why in ((void_sample, "is void"), (run.sample, "is already on")):
        with pytest.raises(Refused, match=why):
            set_up.move_to_sample(sample=sample, **move)
    lab.submit(run)
    with pytest.raises(Refused, match="has been submitted"):
        set_up.move_to_sample(sample=lab.sample(), **move)


def test_a_certificate_on_the_wrong_sample_is_amended_onto_the_right_one(lab):
    first, right = issue(lab, good_run(lab)), lab.sample()
    wrong, asked = first.run.sample, {"by": lab.supervisor, "certificate": first, "reason": "Mixed"}
    amending.reopen(**asked)
    set_up.move_to_sample(by=lab.technician, run_id=first.run_id, sample=right, reason="Mixed")
    api = Program(lab.viewer)
    assert api.items(f"results/?sample={wrong}", "certificate") == [first.number]
    with pytest.raises(Refused, match=r"no longer matches .*its sample"):
        amending.drop(**asked)
    assert f"Sample Was “{wrong}”; now “{right}”" in printed(issue(lab, first.run))
    assert api.items(f"results/?sample={wrong}") == []
