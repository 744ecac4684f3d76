"""Readings that did not come from the keyboard."""

from density.bench.models import Source
from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.slots import Slot
from tests.support.example_lab import T100, WEIGHED, codes, results, state

AS_A_SPREADSHEET_SAVES = T100 | {"Wo": "50.1", "Wa": "668"}


def sent(lab, source, **uses):
    run = lab.start("aashto-t100", options=WEIGHED, **uses)
    typed = {Slot(1, key): text for key, text in AS_A_SPREADSHEET_SAVES.items()}
    save_readings(by=lab.technician, run_id=run.pk, new=NewReadings(typed, source=source))
    return run


def test_an_import_gets_its_zeros_back_and_keeps_what_the_file_said(lab):
    run = sent(lab, Source.IMPORT)
    reading = state(run).reading(Slot(1, "Wa"))
    assert (reading.text, reading.value) == ("668", "668.00")
    assert codes(run) == []
    assert results(run)["specific_gravity"] == "2.70"


def test_no_zero_is_added_that_the_balance_could_not_show(lab):
    run = sent(lab, Source.IMPORT, balance=lab.instrument("balance", "B9", readability="0.1"))
    assert state(run).value(Slot(1, "Wa")) == "668.0"
    assert codes(run) == ["resolution"]


def test_the_api_sends_text_so_it_gets_no_zeros(lab):
    assert codes(sent(lab, Source.API)) == ["resolution"]


def test_the_supervisor_sees_that_readings_were_imported(lab):
    run = lab.submit(sent(lab, Source.IMPORT))
    text = lab.office.open(f"/runs/{run}/review/").text
    assert "imported from a file" in text
    assert "imp 50.10" in text
    assert "imported" not in lab.office.open(f"/runs/{lab.submitted()}/review/").text
