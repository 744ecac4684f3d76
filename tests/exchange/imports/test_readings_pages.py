"""From a template's download to a certificate, through the pages."""

import pytest
from django.utils import timezone
from webtest import Upload

from density.bench.models import Run
from tests.support.example_lab import T100, state

from .test_readings import HEAD, core_row, filled

pytestmark = pytest.mark.each_database


class Downloaded:
    def __init__(self, page):
        self.as_csv = lambda: page.response.body


def test_a_template_comes_back_filled_in_and_goes_on_to_review(lab):
    lab.sample()
    start = lab.bench.open("/readings/import/")
    choices = {"wa_from": "weighed", "project": lab.project.pk}
    blank = start.follow("AASHTO T 100").press("Download as CSV", choices)
    assert "J1-aashto-t100-readings.csv" in blank.response.headers["Content-Disposition"]
    file = Upload("monday.csv", filled(Downloaded(blank), T100 | {"Wo": "50.1"}))

    preview = start.press("Preview", file=file)
    assert "Specific gravity 2.70" in preview.text
    assert "Oven-dry soil (Wo) 50.10 g" in preview.text
    assert not Run.objects.exists()
    done = preview.press("Import 1 run")
    preview.press("Import 1 run")  # a double click
    run = Run.objects.get()
    assert "Imported 1 run." in done.text
    assert "imported from a file" in done.follow(run.number).text
    assert "nothing to add" in start.press("Preview", file=file).text
    assert lab.approve(lab.submit(run)).snapshot["test"]["results"][0]["value"] == "2.70"


def test_the_preview_lists_every_error_and_offers_no_import(lab):
    rows = [core_row(lab.sample(), "0,<b>,447,1400,695"), core_row("S-0")]
    page = lab.bench.open("/readings/import/").press("Preview", pasted="\n".join([HEAD, *rows]))
    assert "Row 2, column E (W): “<b>” is not a number" in page.errors
    assert "Row 3, column A (Sample): No sample" in page.errors
    assert not page.html.select("main button")


def test_the_page_asks_which_day_a_date_is(lab):
    sample = lab.sample(received_at=timezone.now().replace(year=2020, day=1))
    pasted = f"{HEAD},Date tested\n{core_row(sample)},03/11/2021"
    page = lab.bench.open("/readings/import/").press("Preview", pasted=pasted)
    assert "3 November 2021 11 March 2021" in page.text
    page.press("Continue", dates="mdy").press("Import 1 run")
    assert str(state(Run.objects.get()).stated_day) == "2021-03-11"


def test_a_preview_is_only_for_whoever_chose_the_file(lab):
    pasted = f"{HEAD}\n{core_row(lab.sample())}"
    page = lab.bench.open("/readings/import/").press("Preview", pasted=pasted)
    assert "no longer held" in lab.office.open(page.path).text


def test_no_template_is_made_for_choices_that_clash_or_a_project_with_nothing_to_test(lab):
    page = lab.bench.open("/readings/templates/aashto-t100/")
    clash = page.press("Download as XLSX", route="natural", liquid="kerosene")
    assert "No template was made" in clash.errors
    page = lab.bench.open("/readings/templates/rms-t127/")
    assert "no sample" in page.press("Download as XLSX", project=lab.project.pk).errors
