"""Moisture contents, compaction tests and coarse aggregate in a client's schedule."""

from collections import Counter

import pytest

from density.bench.services import lifecycle
from density.exchange.ags import schedule
from density.exchange.ags.other_tests import MethodsInUse
from density.exchange.imports.samples import importing
from density.exchange.method_names import MethodNames
from density.exchange.models.ags import DensityRequest
from density.lab.method_settings import change_method_settings
from density.lab.models import AuditEntry, Lab
from density.samples.models import RequestedTest

from .ags_files import altered, bring_in, real

T85, T265, CURVE = "aashto-t85", "aashto-t265", "moisture-density"
MOISTURE = altered("Atterberg Limits", "Moisture Content")


def asked(name, method, **in_use):
    return schedule.method_asked_for(name, "", method, MethodNames(), MethodsInUse(**in_use))


@pytest.mark.parametrize(
    ("name", "method", "method_id"),
    [
        ("Moisture Content", "", T265),
        ("AASHTO T 265", "", T265),
        ("Moisture content of soils", "", T265),
        ("Natural water content", "AASHTO T265", T265),
        ("Moisture Content", "BS 1377-2", ""),
        ("BS 1377-2 : Moisture Content", "", ""),
        ("Natural water content of rock sample", "", ""),
        ("Moisture-density", "", CURVE),
        ("BS 1377-4 : 2.5kg Compaction", "", CURVE),
        ("Dry density/moisture content relationship", "AASHTO T 180", CURVE),
        ("Dry density", "4.5 kg rammer", CURVE),
        ("Compaction 2.5kg rammer incl. particle density", "", CURVE),
        ("CBR at optimum moisture", "", None),
        ("CBR", "2.5 kg rammer", None),
        ("Atterberg limits with moisture content", "", None),
        ("Moisture condition value", "", None),
        ("Relative compaction", "", None),
        ("Maximum and minimum density of sand", "", None),
        ("Compaction not required", "", None),
    ],
)
def test_they_are_requests_only_in_a_lab_that_has_run_the_method(name, method, method_id):
    assert asked(name, method, has_run=[T265, CURVE]) == method_id
    assert asked(name, method) is None
    assert asked(name, method, has_run=[T265, CURVE], hidden=[T265, CURVE]) is None


@pytest.mark.parametrize(
    ("name", "method", "method_id", "if_hidden"),
    [
        ("Aggregate water absorption", "", "", ""),
        ("Aggregate water absorption", "AASHTO T 85", T85, T85),
        ("AASHTO T 85", "", T85, None),
        ("Moisture content and bulk density", "", "", ""),
    ],
)
def test_a_density_test_is_a_request_as_it_always_was(name, method, method_id, if_hidden):
    assert asked(name, method) == method_id
    assert asked(name, method, hidden=[T85]) == if_hidden


def test_the_import_says_how_to_take_them_and_a_second_adds_only_those(lab):
    lifecycle.void(by=lab.technician, run_id=lab.start(T265).pk, reason="Only a try")
    (note,) = importing.read(MOISTURE, Lab.current()).notes
    assert "Moisture Content (1). This lab has never run AASHTO T 265. To take" in note
    bring_in(lab, MOISTURE)
    assert not RequestedTest.objects.filter(method_id=T265).exists()
    lab.start(T265)
    bring_in(lab, MOISTURE)
    assert Counter(RequestedTest.objects.values_list("method_id", flat=True)) == {"": 4, T265: 1}


def test_a_lab_that_hides_the_method_is_not_told_to_run_it(lab):
    lab.start(T265)
    change_method_settings(by=lab.manager, limits={}, settings={}, hidden=[T265])
    (note,) = importing.read(MOISTURE, Lab.current()).notes
    assert note.endswith("left out: Moisture Content (1).")


def test_a_request_stored_before_its_method_existed_is_not_changed_by_the_same_file(lab):
    content = altered("Bulk density by immersion", "Specific gravity, AASHTO T 85")
    bring_in(lab, content)
    assert RequestedTest.objects.filter(method_id=T85).update(method_id="") == 1
    DensityRequest.objects.update(sent_method_id="")
    bring_in(lab, content)
    assert not RequestedTest.objects.exclude(method_id="").exists()
    assert not AuditEntry.objects.filter(code="request-revised").exists()


@pytest.mark.parametrize(
    ("name", "requests"),
    [
        ("bgs_19-1316.ags", {"": 4}),
        ("bgs_A112794-47_extract.ags", {"": 18 + 75, CURVE: 1}),
        ("bgs_wigan_depot_extract.ags", {T265: 39, "": 11}),
    ],
)
def test_real_schedules_in_a_lab_that_does_both(lab, name, requests):
    lab.start(T265), lab.start(CURVE)
    file = importing.read(real(name), Lab.current()).ags
    assert Counter(each.test.method_id for each in file.requests) == requests
