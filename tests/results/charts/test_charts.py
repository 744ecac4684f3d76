import re
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from density.bench.models import Run
from density.bench.state.slots import WHOLE_RUN
from density.core import bulk
from density.equipment.services import calibrating, logbook
from density.lab.models import Lab
from density.methods.conformity import Limits
from density.methods.outcome import Fillings
from density.results.certificates import amending
from density.results.charts import among_others
from density.results.specifications import specifying
from density.samples import register
from density.samples.models import Project
from density.ui.chart_axes import date_axis, number_axis
from tests.support.example_lab import ALL_PASSING, CORE, PASSWORD, T100, T127, WEIGHED

from .helpers import Drawn, copies, issue, set_result

pytestmark = pytest.mark.each_database

DRY = "core-displacement.dry_density"


def core(lab, readings=(), **sample):
    return issue(
        lab, lab.start("core-displacement", CORE | dict(readings), sample=lab.sample(**sample))
    )


def charts(lab, result=DRY, **more):
    return lab.office.open(lab.project).follow("Charts").press("Draw", result=result, **more)


def review(lab, run):
    return lab.office.open(f"/runs/{run}/review/")


def queries(visitor, address):
    with CaptureQueriesContext(connection) as made:
        visitor.open(address)
    return len(made)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(-(10**6), 10**6), min_size=1, max_size=3), st.integers(0, 5))
def test_an_axis_takes_in_its_values_between_a_few_round_ticks(wholes, places):
    values = [Fraction(each, 10**places) for each in wholes]
    axis = number_axis("", values, places)
    assert all(0 <= axis.share(value) <= 1 for value in values)
    assert 2 <= len(axis.ticks) <= 6
    assert all(Fraction(label) == value for value, label in axis.ticks)
    assert re.fullmatch("[125]0*", str((axis.ticks[1][0] - axis.ticks[0][0]) * 10**places))


@pytest.mark.parametrize(
    ("first", "last", "title", "labels"),
    [
        ("2026-03-05", "2026-03-05", "Date, 2026", "4 Mar|5 Mar|6 Mar"),
        ("2026-12-23", "2027-01-06", "Date, 2026 to 2027", "21 Dec|28 Dec|4 Jan|11 Jan"),
        ("2026-02-10", "2026-05-01", "Date", "Feb 2026|Mar 2026|Apr 2026|May 2026"),
        ("1926-02-10", "2026-05-02", "Date", "1900|1950|2000|2050"),
    ],
)
def test_dates_are_ticked_at_days_mondays_months_or_years(first, last, title, labels):
    axis = date_axis("Date", [date.fromisoformat(first), date.fromisoformat(last)])
    assert (axis.title, "|".join(label for _, label in axis.ticks)) == (title, labels)


def test_a_project_with_no_results_says_what_to_do_first(lab):
    lab.submitted()
    assert "have the run approved" in lab.office.open(lab.project).follow("Charts").text


@pytest.mark.thorough
def test_the_page_opens_on_the_method_with_the_most_results(lab):
    issue(lab, lab.start("aashto-t100", T100, options=WEIGHED))
    core(lab)
    core(lab)
    page = lab.office.open(f"/projects/{lab.project.pk}/charts/")
    assert page.value("result").startswith("core-displacement.")
    assert "2 results" in page.text


def test_results_are_drawn_at_their_depths_downwards_and_link_to_their_runs(lab):
    shallow = core(lab, depth=Decimal("0.50"))
    deep = core(lab, {"A": "1300"}, depth=Decimal("3.20"), location="BH2")  # 1870 / 1.119
    core(lab)
    page = charts(lab)
    chart = Drawn(page, "by depth")
    assert chart.dots("x") == pytest.approx([1796.2, 1671.1], abs=0.05)
    assert chart.dots("y") == pytest.approx([0.5, 3.2], abs=0.005)
    assert (chart.read("y", "0%"), chart.read("y", "100%")) == (0, 3.5)
    assert chart.links == [each.run.get_absolute_url() for each in (shallow, deep)]
    assert Drawn(page, "by date").dots("y") == pytest.approx([1796.2, 1671.1, 1796.2], abs=0.05)
    assert "1 result has no depth" in page.text
    assert "3.20 1671.1" in page.text
    assert Drawn(charts(lab, location="bḧ2"), "by date").links == [deep.run.get_absolute_url()]
    assert "No approved run here" in charts(lab, until="2001-01-01").text
    assert "No approved run here" in charts(lab, "core-displacement.compaction").text


def test_one_result_at_the_surface_is_drawn_in_the_middle(lab):
    core(lab, depth=Decimal(0))
    chart = Drawn(charts(lab), "by depth")
    assert chart.labels("x") == ["1796.1", "1796.2", "1796.3"]
    assert (chart.dots("x"), chart.dots("y")) == ([1796.2], [0])


@pytest.mark.thorough
def test_only_this_projects_current_certificates_are_drawn_as_they_were_signed(lab):
    amended, withdrawn, reopened = core(lab), core(lab), core(lab, {"A": "1350"})
    details = {"code": "J2", "name": "Other", "client": lab.client}
    core(lab, project=register.save(by=lab.manager, record=Project(), details=details))
    amending.withdraw(by=lab.supervisor, password=PASSWORD, certificate=withdrawn, reason="Wrong")
    for each in (amended, reopened):
        amending.reopen(by=lab.supervisor, certificate=each, reason="Slip")
        lab.enter(each.run, {"A": "1300"}, reason="Slip")
    issue(lab, amended.run)
    assert Drawn(charts(lab), "by date").dots("y") == pytest.approx([1671.1, 1733.7], abs=0.05)


def test_the_limits_in_force_are_drawn_under_their_names(lab):
    lab.set(decimal_mark=",")
    core(lab, depth=Decimal(1))

    def specify(name, only_for="", **limits):
        limits = {"core-displacement": limits}
        return specifying.add(
            by=lab.supervisor, project=lab.project, name=name, limits=limits, only_for=only_for
        )

    old = specify("Old", dry_density=Limits("1700"))
    specifying.retire(by=lab.supervisor, specification=old, reason="Replaced")
    specify("Clause 4.2", "Lot 1", dry_density=Limits("1850"), moisture_content=Limits("9.5", "14"))
    page = charts(lab)
    for words, axis in (("by depth", "x"), ("by date", "y")):
        assert Drawn(page, words).lines(axis, "limit") == pytest.approx([1850], abs=0.05)
    cores = Drawn(page, "against moisture")
    assert cores.lines("x", "limit")[:2] == pytest.approx([9.5, 14], abs=0.005)
    assert cores.lines("y", "limit")[2] == pytest.approx(1850, abs=0.05)
    assert "Clause 4.2, only for samples with “Lot 1”: 9,5 to 14 %." in page.text


def test_results_on_different_bases_are_never_drawn_together(lab):
    for basis, tested_at in (("20", "20"), ("20", "23"), ("4", "20")):
        run = lab.start("aashto-t100", T100 | {"Tx": tested_at}, options=WEIGHED | {"basis": basis})
        issue(lab, run)
    sections = charts(lab, "aashto-t100.specific_gravity").html.select("section")
    found = {each.h2.span.get_text(): len(each.select(".plot .dot")) for each in sections}
    assert found == {"Relative to water at 20 °C": 2, "Relative to water at 4 °C": 1}
    waiting = lab.submit(lab.start("aashto-t100", T100, options=WEIGHED | {"basis": "4"}))
    assert "the only other" in review(lab, waiting).text


def test_the_zero_air_voids_line_is_saturated_soil_and_a_core_above_it_is_flagged(lab):
    core(lab)
    core(lab, {"A": "1600"})  # 2055.4 kg/m³ at 11.9 %, where 2.65 g/mL allows 2014.7
    page = charts(lab)
    chart = Drawn(page, "against moisture")
    # 1 m³ of solids at 10 % holds 265 kg of water: 2650 kg in 1.265 m³.
    assert (chart.lines("x", "theory")[0], chart.lines("y", "theory")[0]) == pytest.approx(
        (10, 2094.9), abs=0.1
    )
    assert chart.dots("y", "flagged") == pytest.approx([2055.4], abs=0.05)
    assert "2.65 g/mL, assumed" in page.text
    assert "1 core lies above the line" in page.text
    denser = charts(lab, particle_density="2,80")
    assert "2.80 g/mL, assumed: you typed it" in denser.text
    assert not Drawn(denser, "against moisture").dots("y", "flagged")
    assert "from 1 to 8 g/mL" in charts(lab, particle_density="2650").errors


def test_the_line_takes_a_particle_density_given_with_the_cores_before_one_measured_nearby(lab):
    core(lab)
    issue(lab, lab.start("rms-t127", *T127, options=ALL_PASSING))
    assert "2.67 g/mL, measured in 1 test of this project's soils" in charts(lab).text
    for density in ("2.70", "2.74"):
        run = lab.start("core-displacement", CORE)
        lab.enter(run, {"particle_density": density}, WHOLE_RUN)
        issue(lab, run)
    assert "2.72 g/mL, as entered with 2 cores (the mean; they run from 2.70" in charts(lab).text


@pytest.mark.parametrize("asked", ["result=x", "until=soon", "particle_density=0"])
def test_a_bad_address_names_its_fault_and_draws_nothing(lab, asked):
    core(lab)
    page = lab.office.open(f"/projects/{lab.project.pk}/charts/?{asked}")
    assert page.errors
    assert not page.html.select(".plot")


@pytest.mark.thorough
def test_charts_work_in_a_decimal_comma_lab_of_1200_samples(lab):
    lab.set(decimal_mark=",")
    first = core(lab, depth=Decimal("1.25"), reference="<b>1.5</b>")
    address = f"/projects/{lab.project.pk}/charts/?result=core-displacement.wet_density"
    few = queries(lab.office, address)
    last = copies(first, 1199, lambda s, n: set_result(s, "wet_density", f"2.0{n % 10}"))[-1]
    bulk.update_statistics()  # or PostgreSQL may plan for empty tables, and take minutes
    with CaptureQueriesContext(connection) as made:
        page = lab.office.open(address)
    assert len(made) == few
    chart = Drawn(page, "by depth")
    assert chart.labels("x") == ["2,00", "2,02", "2,04", "2,06", "2,08", "2,10"]
    assert chart.svg.select("path.dot")[-1].parent["x"] == "80.00%"
    assert chart.links[-1] == last.get_absolute_url()
    positions = re.findall(r' [xy][12]?="([^"]*)"', page.response.text)
    assert len(positions) > 6000
    assert all(re.fullmatch(r"-?\d+(\.\d+)?%?", each) for each in positions)
    assert "the newest 1000 of 1200 runs" in page.text
    assert "<b>1.5</b>" in page.text
    assert "1,25 2,08" in page.text


def test_the_review_page_places_a_result_among_the_others(lab):
    run = lab.submitted()
    assert "Among the project" not in review(lab, run).text
    for mass in ("1300", "1350", "1400", "1450"):
        core(lab, {"A": mass})
    page = review(lab, run)
    assert (
        "Dry density: 1796.2 kg/m³ is higher than 2, equal to 1 and lower than 1 of the 4 others "
        "(1671.1 to 1867.7 kg/m³)."
    ) in page.text
    assert "11.9 % is equal to all 4 others (11.9 %)" in page.text
    assert not page.html.select("svg.plot")
    core(lab, {"A": "1380"})
    chart = Drawn(review(lab, run), "Dry density")
    assert chart.dots("x", "this") == pytest.approx([1796.2], abs=0.05)


def test_an_amended_run_is_not_compared_with_itself(lab):
    certificate = core(lab)
    amending.reopen(by=lab.supervisor, certificate=certificate, reason="Slip")
    lab.enter(certificate.run, {"A": "1300"}, reason="Slip")
    assert "Among the project" not in review(lab, lab.submit(certificate.run)).text


def test_the_review_page_reads_only_the_newest_results_in_two_queries(
    lab, django_assert_num_queries, monkeypatch
):
    first, run = core(lab), lab.submitted()
    newest = copies(first, 120)[-100:]
    assert Drawn(review(lab, run)).links == [each.get_absolute_url() for each in newest]
    run = Run.objects.select_related("sample").get(pk=run.pk)
    monkeypatch.setattr(among_others, "MAX_SAMPLES", 30)
    with django_assert_num_queries(2):
        assert len(among_others.compare_with_others(run, first.signed).table) == 30


def test_a_pycnometers_drift_is_brought_to_one_temperature(lab):
    flask = lab.flasks[0]

    def weigh(days, empty, full, t):
        on, fillings = Lab.current().today() - timedelta(days), Fillings(empty, [(full, t)])
        return calibrating.calibrate(
            by=lab.technician,
            pycnometer=flask,
            vessel="flask",
            fillings=fillings,
            on=on,
            comment="Seen",
        )

    weigh(300, "170.00", "668.00", "20")
    assert "Calibrate it a second time" in lab.bench.open(flask).text
    weigh(200, "170.00", "667.42", "25")  # the same flask: 498 × 0.9970770 / 0.9982343 = 497.42
    logbook.void(by=lab.technician, event=weigh(150, "170.00", "669.00", "20").event, reason="Slip")
    weigh(100, "169.95", "667.90", "20")
    lab.log(flask, days_ago=50, kind="check", failed=True)
    page = lab.bench.open(flask)
    chart = Drawn(page, "Over 3 calibrations")
    assert chart.dots("y", "plain") == pytest.approx([0, 0, -0.10])
    assert chart.dots("y", "second") == pytest.approx([0, 0, -0.05])
    assert len(chart.lines("y", "limit")) == 1
    assert "Routine check: failed" in page.text
    assert Drawn(page, "Wa falls").dots("y")[2] == pytest.approx(667.90, abs=0.005)
