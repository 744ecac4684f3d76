from datetime import UTC, datetime

import pytest

from density.core.refusals import Refused
from density.lab import clock
from density.samples.models import Client, Project, Sample

pytestmark = pytest.mark.each_database

NEW = {
    "project": "",
    "project_code": "J2",
    "project_name": "Dam",
    "client_name": "Water Board",
    "reference": "A",
}


@pytest.fixture
def form(lab):
    return lab.bench.open("/samples/new/")


def test_a_client_project_and_sample_are_made_on_one_form_even_when_clicked_twice(form):
    form.press("Save and start a test", NEW)
    assert "RMS T127" in form.press("Save and start a test", NEW).text
    sample = Sample.objects.get()
    assert (sample.project.code, sample.project.client.name) == ("J2", "Water Board")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"reference": ""}, "reference or a location"),
        ({"project_code": "j1"}, "already a project with this code"),
        ({"client_name": "roads"}, "already a client of this name"),
        ({"project_name": ""}, "Give the new project a name"),
        ({"depth": "1.234"}, "two decimals at most"),
        ({"depth": "deep"}, "is not a number"),
        ({"depth": "9" * 35}, "too deep"),
        ({"received_at": "2999-01-01T08:00"}, "in the future"),
        ({"received_at": "0026-01-01T08:00"}, "before 1900"),
        ({"received_at": "0001-01-01T00:00"}, "before 1900"),
        ({"received_at": "9999-12-31T23:59"}, "in the future"),
        ({"sampled_on": "2999-01-01"}, "after it was received"),
    ],
)
@pytest.mark.parametrize("zone", ["Pacific/Auckland", "America/Denver"])
def test_a_refusal_names_its_cause_keeps_what_was_typed_and_makes_nothing(lab, zone, typed, cause):
    lab.set(time_zone=zone)
    page = lab.bench.open("/samples/new/").press("Save", NEW | typed, description="Grey clay")
    assert cause in page.errors
    assert page.value("description") == "Grey clay"
    assert (Sample.objects.count(), Project.objects.count(), Client.objects.count()) == (0, 1, 1)


def test_a_depth_of_zero_is_a_depth(form):
    assert "Depth 0.00 m" in form.press("Save", NEW, depth="0").text


def test_the_numbers_year_is_the_labs(lab):
    lab.set(time_zone="Australia/Sydney")
    with clock.frozen_at(datetime(2026, 12, 31, 12, tzinfo=UTC)):
        assert lab.sample().number == "S-2026-0001"
    with clock.frozen_at(datetime(2026, 12, 31, 21, 30, tzinfo=UTC)):
        assert lab.sample().number == "S-2027-0001"


def test_a_correction_keeps_the_old_value_and_the_reason(lab):
    page = lab.bench.open(lab.sample()).follow("Correct the details")
    page = page.press("Save", reference="TP7", reason="Label misread")
    assert "Client's reference: TP1 → TP7 Reason: Label misread" in page.text


def test_a_sample_is_voided_only_if_untested_and_then_cannot_be_tested(lab):
    tested = lab.start().sample
    page = lab.bench.open(tested).follow("Void").press(f"Void {tested}", reason="Duplicate")
    assert "has been tested" in page.errors
    sample = lab.sample()
    lab.bench.open(sample).follow("Void").press(f"Void {sample}", reason="Duplicate")
    with pytest.raises(Refused, match="is void"):
        lab.start(sample=sample)


def test_clients_and_projects_are_added_and_edited_on_their_own_pages(lab):
    page = lab.bench.open("/clients/new/").press("Save", name="Rail")
    assert "Name: Rail → Railways" in page.follow("Edit").press("Save", name="Railways").text
    client = Client.objects.get(name="Railways")
    page = lab.bench.open("/projects/new/").press("Save", code="J3", name="Yard", client=client.pk)
    assert "already a project" in page.follow("Edit").press("Save", code="J1").errors


def test_the_search_box_opens_a_number_and_otherwise_searches(lab):
    run = lab.start(sample=lab.sample(reference="BH2-7", description="Grey clay"))
    lab.sample(description="Sand")
    today = lab.bench.open("/")
    assert today.press("Find", q=f" {run.sample.number.lower()} ").path == f"/samples/{run.sample}/"
    assert today.press("Find", q="bh2-7").path == f"/samples/{run.sample}/"
    assert today.press("Find", q=run.number).path == f"/runs/{run}/"
    assert "1 to 1 of 1" in today.press("Find", q="clay grey").text
    assert "Nothing matches" in today.press("Find", q="%").text


def test_links_sorting_and_paging_work_for_1200_samples_in_a_decimal_comma_lab(lab):
    lab.set(decimal_mark=",")
    common = {"project": lab.project, "registered_by": lab.technician, "received_at": clock.now()}
    Sample.objects.bulk_create(
        Sample(number=f"S-2026-{n:04d}", reference=f"R{n:04d}", depth="1.50", **common)
        for n in range(1, 1201)
    )
    page = lab.bench.open("/samples/?sort=reference&page=23").follow("Next")
    assert "1151 to 1200 of 1200" in page.text
    assert "Depth 1,50 m" in page.follow("S-2026-1200").text
    assert "1151 to 1200" in lab.bench.open("/samples/?page=999&sort=nonsense&project=x").text
    flask = lab.instrument("pycnometer", "P1")
    lab.calibrate(flask)
    page = lab.bench.open(flask)
    assert "20 668,00" in page.text
    heights = [line["y1"] for line in page.html.select(".plot line[y1]")]
    assert len(heights) > 12
    assert not any("," in height for height in heights)


def test_a_test_chosen_on_the_form_leads_straight_to_its_set_up(lab):
    form = lab.bench.open("/samples/new/")
    page = form.press("Save and start a test", NEW, test="rms-t127")
    assert page.path == f"/samples/{Sample.objects.get()}/start/rms-t127/"


def test_a_project_is_added_with_its_new_client_or_not_at_all(lab):
    form = lab.bench.open("/projects/new/")
    assert "give the new one's name" in form.press("Save", code="J3", name="Yard").errors
    taken = form.press("Save", code=lab.project.code, name="Yard", client_name="Harbour Works")
    assert "already a project" in taken.errors
    assert "Harbour Works" in taken.press("Save", code="J3").text
    assert Project.objects.get(code="J3").client.name == "Harbour Works"


def test_a_project_added_from_a_clients_page_is_that_clients(lab):
    form = lab.bench.open(lab.project.client).follow("Add a project")
    form.press("Save", code="J3", name="Yard")
    assert Project.objects.get(code="J3").client == lab.project.client
