"""Hiding the methods that a lab does not use."""

from datetime import date

import pytest

from density.bench.models import Run
from density.lab import audit
from density.lab.accounts import authorisations
from density.lab.models import Act, Lab
from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.results.models import Rule, Specification
from density.results.specifications import specifying
from density.samples import requested_tests
from density.samples.models import RequestedTest
from tests.support.example_lab import CORE

FIRST_FIVE = ["AASHTO T 100", "Core density", "RMS T127", "RMS T129", "TMH1 B15"]
COMPANIONS = ["AASHTO T 85", "AASHTO T 265", "Moisture-density"]
CORES = "core-displacement"


def hide(lab, *ids):
    return lab.visit(lab.manager).open("/settings/methods/").press("Save", hidden=list(ids))


def cards(page):
    return [each.get_text() for each in page.html.select(".choice strong")]


def test_the_first_five_come_first_and_only_the_others_are_to_be_checked(lab):
    start = lab.bench.open(lab.sample()).follow("Start a test")
    for page in (start, lab.bench.open("/batches/new/"), lab.bench.open("/sheets/")):
        assert cards(page) == FIRST_FIVE + COMPANIONS
        told = ["against its own copy" in card.get_text() for card in page.html.select(".choice")]
        assert told == [False] * 5 + [True] * 3


def test_a_hidden_method_is_not_offered_anywhere_until_it_is_shown_again(lab):
    sample, manager = lab.sample(), lab.visit(lab.manager)

    def where_offered():
        pages = [
            manager.open(sample).follow("Start a test"),
            manager.open(sample).follow("Request a test"),
            manager.open(f"{lab.project.get_absolute_url()}specifications/add/"),
            manager.open("/authorisations/"),
            manager.open("/authorisations/").follow("The Technician"),
            *map(manager.open, ("/batches/new/", "/sheets/", "/readings/import/")),
            manager.open("/jobs/new/"),
        ]
        assert all("RMS T129" in page.text for page in pages)
        return {("RMS T127" in page.text, "AASHTO T 85" in page.text) for page in pages}

    hide(lab, "rms-t127", "aashto-t85")
    assert where_offered() == {(False, False)}
    assert audit.history(Lab.current())[0].changes == [
        ["RMS T127", "in use", "hidden"],
        ["AASHTO T 85", "in use", "hidden"],
    ]
    hide(lab, "aashto-t85")
    assert where_offered() == {(True, False)}


def test_one_method_must_stay(lab):
    assert "at least one" in hide(lab, *methods()).errors
    assert Lab.current().hidden_methods == []


def test_work_that_was_begun_or_requested_goes_on(lab):
    run, sample = lab.start(CORES, CORE), lab.sample(reference="TP2")
    requested_tests.request(
        by=lab.technician, tests=[RequestedTest(sample=sample, method_id=CORES)]
    )
    hide(lab, CORES)
    certificate = lab.approve(lab.submit(run))
    assert "1796.2" in lab.office.open(certificate).text
    assert cards(lab.bench.open("/batches/new/"))[0] == "Core density"
    lab.bench.open(sample).follow("Start a test").follow("Core density").press("Start the test")
    assert Run.objects.get(sample=sample).method_id == CORES


def test_saving_a_form_loses_nothing_of_a_hidden_method(lab):
    manager, until = lab.visit(lab.manager), date(2099, 1, 1)
    limits = {CORES: {"dry_density": Limits("1750")}}
    added = specifying.add(
        by=lab.supervisor, project=lab.project, name="R44", rule=Rule.SIMPLE, limits=limits
    )
    held = {(CORES, Act.TEST): until}
    authorisations.grant(by=lab.manager, person=lab.technician, last_days=held, basis="Seen")
    own = {f"{CORES}.designation": "TM 102", "usual_core_wet_high": "2.2"}
    manager.open("/settings/methods/").press("Save", own)
    hide(lab, CORES)

    manager.open("/settings/methods/").press("Save", constant_mass="0.2")
    manager.open(f"/specifications/{added.pk}/edit/").press("Save", name="R45", reason="Renamed")
    page = manager.open("/authorisations/").follow("The Technician")
    page.press("Save", {"rms-t127.test": "2098-01-01", "basis": "Seen"})

    now = Lab.current()
    assert now.limits == {"usual_core_wet_high": "2.2", "constant_mass": "0.2"}
    assert (now.method_settings[CORES]["designation"], now.hidden_methods) == ("TM 102", [CORES])
    assert Specification.objects.get(name="R45").limits_on(CORES) == limits[CORES]
    dates = dict(lab.technician.authorisations.values_list("method_id", "until"))
    assert dates == {CORES: until, "rms-t127": date(2098, 1, 1)}


def test_a_page_that_was_open_when_its_method_was_hidden_still_saves(lab):
    page = lab.bench.open(lab.sample()).follow("Request a test")
    hide(lab, "aashto-t85")
    page.press("Request", tests=["aashto-t85"])
    assert RequestedTest.objects.get().method_id == "aashto-t85"


def test_a_pasted_list_that_names_a_hidden_method_shows_its_tick(lab):
    hide(lab, "aashto-t85", "aashto-t265")
    page = lab.bench.open("/jobs/new/").press("Read the list", pasted="Ref\tTests\nA\tT85, MC")
    assert [box["value"] for box in page.html.select(".sample-grid [checked]")] == ["aashto-t85"]
    assert "AASHTO T 265" not in page.text


@pytest.mark.parametrize("method_id", ["aashto-t85", "aashto-t265", "moisture-density"])
def test_authorisation_for_other_methods_gives_none_for_a_new_one(lab, method_id):
    held = {(CORES, Act.TEST): date(2099, 1, 1)}
    authorisations.grant(by=lab.manager, person=lab.technician, last_days=held, basis="Seen")
    lab.set(enforce_authorisation=True)
    name = methods()[method_id].name
    page = lab.bench.open(lab.sample()).follow("Start a test").follow(name).press("Start the test")
    assert f"not authorised to test by {name}. A manager can" in page.errors
