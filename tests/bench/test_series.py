"""A series of points at the bench, in review and on its certificate."""

import pytest

from density.bench import doubts
from density.bench.models import Run
from density.bench.services import determinations
from density.lab import audit
from density.results.certificates.snapshot.drafts import build_draft
from tests.support.curves import (
    METHOD,
    MOULD,
    NAMED,
    PEAK,
    POINTS,
    point,
    start_curve,
    use_large_balance,
)
from tests.support.example_lab import days_ago, results, state
from tests.support.pdf_text import needs_pango, pages, pdf_of


def step(lab, run, key):
    return lab.bench.open(f"/runs/{run}/steps/{key}/")


def boxes(number, readings, *keys):
    return {f"d{number}-{key}": readings[key] for key in keys or readings}


def dots(page):
    return [title.get_text() for title in page.html.select("[data-curve] .plot title")]


def test_a_run_goes_point_by_point_and_one_press_adds_the_point_that_it_needs(lab):
    use_large_balance(lab)
    page = lab.bench.open(f"/samples/{lab.sample()}/start/{METHOD}/")
    assert page.value("determinations") == "5"
    page = page.press("Start the test", determinations="3", uses_balance=str(lab.balance.pk))
    page = page.press("Save and go on", boxes(0, NAMED | MOULD))
    for number, each in enumerate(POINTS[:3], 1):
        assert page.path.endswith("/compact/")
        page = page.press("Save and go on", boxes(number, each, "mould_and_soil"))
        page = page.press("Save and go on", boxes(number, each, "tare", "W"))
    page = page.press("Save and go on", {f"d{n}-D": "120.0" for n in (1, 2, 3)})

    assert "Compact the next wetter than 14.1 %" in page.text
    assert not page.errors
    assert dots(page)[1] == "Point 2: 1759 kg/m³ at 12.0 %"
    assert "Next: Check the peak" in lab.bench.open("/").text

    page = page.press("Add a point")
    assert page.html.select_one("[autofocus]")["name"] == "d4-mould_and_soil"
    for keys in (["mould_and_soil"], ["tare", "W"], ["D"]):
        page = page.press("Save and go on", boxes(4, POINTS[3], *keys))
    run = Run.objects.get()
    assert page.path == run.get_absolute_url()
    assert dots(page)[-1].startswith("Fitted peak")
    assert "determination" not in page.text.lower()
    assert "Added point 4" in [entry.action for entry in audit.history(run)]


def test_ordinary_work_over_three_days_raises_no_doubt(lab):
    use_large_balance(lab)
    with days_ago(2):
        run = start_curve(lab, [{**each, "D": ""} for each in POINTS[:4]])
    with days_ago(1):
        for number in (4, 2, 1, 3):
            lab.enter(run, {"D": "120.0", "drying_h": "18"}, number)
        determinations.add(by=lab.technician, run_id=run.pk)
        lab.enter(run, {**POINTS[4], "D": ""}, 5)
    lab.enter(run, {"D": "120.0"}, 5)
    draft = build_draft(state(lab.submit(run)))
    assert results(run) == PEAK
    assert (doubts.findings(state(run)), draft.cautions, draft.notes) == ([], [], [])


def test_a_new_run_is_offered_the_last_runs_method_but_only_in_its_boxes(lab):
    start_curve(lab, [], {"effort": "modified"})
    first = start_curve(lab, [])
    run = lab.start(METHOD)
    assert not run.readings.filter(key="effort").exists()
    page = step(lab, run, "mould")
    assert f"As in {first}" in page.text
    page.press("Save and go on", boxes(0, MOULD | {"variant": ""}))
    saved = dict(run.readings.filter(key__in=NAMED).values_list("key", "value"))
    assert saved == {"compaction_method": "AASHTO T 99", "effort": "standard"}
    assert step(lab, run, "mould").value("d0-variant") == ""


def test_the_tins_stay_on_the_balance_that_weighed_the_first(lab):
    small = lab.instrument("balance", "B2", capacity=500, readability="0.01")
    run = lab.start(METHOD)
    typed = boxes(1, POINTS[0], "tare", "W") | {"balance": str(small.pk)}
    step(lab, run, "wet").press("Save and go on", typed)
    offered = [step(lab, run, key).value("balance") for key in ("compact", "wet", "dry")]
    assert offered == ["", str(small.pk), str(small.pk)]


def test_eight_points_are_the_most(lab):
    run = start_curve(lab, [*POINTS, {}, {}])
    page = lab.bench.open(run).press("Go on to point 6")
    assert page.html.select_one("[autofocus]")["name"] == "d6-mould_and_soil"
    page = page.press("Add a point")
    assert "Add a point" not in page.text
    assert len(state(run).determinations) == 8


@needs_pango
def test_an_empty_point_goes_in_one_press_and_a_bad_one_prints_with_its_figures(lab):
    use_large_balance(lab)
    run = start_curve(lab, [*POINTS, point("5900", "135.0"), {}])
    page = lab.bench.open(run).press("Point 7 is not needed").press("Set aside point 6")
    page.press("Set aside point 6", reason="The collar slipped")
    assert results(run) == PEAK

    certificate = lab.approve(lab.submit(run))
    # 1650 g in 944 mL, at 15 %.
    figures = "Moisture content = 15.0 %; Dry density = 1520 kg/m³"
    assert any(
        f"Point 6 was set aside, and gave: {figures}" in c.message
        for c in certificate.signed.cautions
    )
    text = " ".join(pages(pdf_of(certificate)))
    assert f"Point 6: The collar slipped ({figures})" in text
    assert "Point 7" not in text


@needs_pango
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_certificate_is_one_page_and_its_curve_is_the_snapshots(lab, paper, monkeypatch):
    use_large_balance(lab)
    lab.set(
        paper=paper,
        decimal_mark=",",
        address="1 Test Road\nTestville\nTestshire",
    )
    run = start_curve(lab, figures=MOULD | {"particle_density": "2.65"})
    assert len(dots(lab.office.open(f"/runs/{lab.submit(run)}/review/"))) == 6
    certificate = lab.approve(run)
    monkeypatch.setattr("density.methods.spline.Spline.at", None)

    [text] = pages(pdf_of(certificate))
    for words in (
        "Zero air voids",
        "Fitted peak: 1809 kg/m³ at 14,2 %",
        "1673 1759 1809 1769 1697",
    ):
        assert words in text
    assert "determination" not in text.lower()
    assert dots(lab.office.open(certificate))[0] == "Point 1: 1673 kg/m³ at 10,2 %"


def test_a_batch_times_and_draws_each_runs_points(lab):
    samples = [lab.sample(reference=name) for name in ("TP1", "TP2")]
    page = lab.bench.open(f"/batches/new/{METHOD}/")
    page.press("Start the batch", samples=[str(each.pk) for each in samples], determinations="3")
    first, second = Run.objects.order_by("pk")
    for run in (first, second):
        lab.enter(run, NAMED | MOULD, 0)
        for number, each in enumerate(POINTS[:3], 1):
            lab.enter(run, {**each, "D": ""}, number)
    step(lab, first, "dry").press("Start a timer")
    assert list(state(first).timers) == [(1, "drying_h")]

    page = lab.bench.open(f"/batches/{first.batch}/steps/dry/")
    assert "TP2 Point 3" in page.text
    page = page.press("Save and go on", {f"{second}-d{n}-D": "120.0" for n in (1, 2, 3)})
    assert page.path.endswith("/peak/")
    assert len(dots(page)) == 3
    assert "Compact the next wetter" in lab.bench.open(first.batch).text


BY_HAND = {"hand_max_dry_density": "1810", "hand_optimum_moisture": "14.0", "hand_reason": "Flat"}


def stale_hand_reading(run):
    return [e.message for e in doubts.warnings(state(run)) if e.code == "hand-reading-stale"]


def test_a_peak_read_by_hand_is_doubted_once_its_points_move(lab):
    """1809 × 944 / 934 = 1828."""
    run = start_curve(lab)
    lab.enter(run, BY_HAND, 0)
    lab.enter(run, {"variant": "Method B"}, 0, reason="Misnamed")
    assert stale_hand_reading(run) == []
    lab.enter(run, {"mould_volume": "934"}, 0, reason="Misread")
    [message] = stale_hand_reading(run)
    assert "was 1809 kg/m³ at 14.2 %, and is now 1828 kg/m³ at 14.2 %" in message
    lab.enter(run, {"hand_max_dry_density": "1829"}, 0, reason="Read again")
    assert stale_hand_reading(run) == []

    determinations.set_aside(by=lab.technician, run_id=run.pk, number=3, reason="Spilt")
    assert len(stale_hand_reading(run)) == 1


def test_a_hand_reading_that_is_copied_in_before_its_points_is_not_doubted(lab):
    run = start_curve(lab, [{}] * 5, MOULD | BY_HAND)
    for number, each in enumerate(POINTS, 1):
        lab.enter(run, each, number)
    assert (results(run)["max_dry_density"], stale_hand_reading(run)) == ("1810", [])
