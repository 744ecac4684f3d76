"""The state, result and verdict that the lists of samples, runs and certificates show."""

import pytest

from density.bench.services import lifecycle
from density.methods.conformity import Limits
from density.results.certificates import amending
from density.results.models import Checkpoint
from density.results.review import sign_off
from density.results.specifications import specifying
from density.samples import register
from tests.support.addresses import issue
from tests.support.example_lab import CORE, PASSWORD
from tests.support.jobs import CORES, book_cores
from tests.support.lots import lot_terms, weighed_core

pytestmark = pytest.mark.each_database
LISTS = ("/samples/", "/runs/", "/certificates/")
UNSIGNED = "As submitted, not yet signed"


def rows(lab, address):
    records = lab.bench.open(address).html.select("main tbody")
    return [" ".join(each.get_text(" ").split()) for each in records]


def specify(lab, minimum, **more):
    limits = {CORES: {"dry_density": Limits(minimum)}}
    return specifying.add(by=lab.supervisor, project=lab.project, name="A", limits=limits, **more)


@pytest.mark.parametrize(("minimum", "verdict"), [("1700", "Pass"), ("1900", "Fail")])
def test_each_list_has_the_signed_result_and_verdict(lab, minimum, verdict):
    specification = specify(lab, minimum)
    issue(lab)
    specifying.retire(by=lab.supervisor, specification=specification, reason="Replaced")
    lab.set(decimal_mark=",")
    for address in LISTS:
        [row] = rows(lab, address)
        assert all(part in row for part in ("TP1", "Dry density 1796,2 kg/m³", verdict)), row
        assert UNSIGNED not in row


def test_a_submitted_result_is_marked_as_unsigned_and_has_no_verdict(lab):
    specify(lab, "1700")
    lab.submitted()
    for address in LISTS[:2]:
        [row] = rows(lab, address)
        assert all(part in row for part in ("Submitted", "Dry density 1796.2 kg/m³", UNSIGNED))
        assert "Pass" not in row
        assert "lb/ft³" not in row  # which is no headline


def test_a_returned_run_has_no_result_until_it_is_submitted_again(lab):
    run = lab.submitted()
    sign_off.return_to_bench(by=lab.supervisor, run_id=run.pk, comment="Weigh it again")
    assert "kg/m³" not in rows(lab, "/runs/")[0]
    lab.enter(run, {"A": "1390"}, reason="Misread")  # 1390 / 695 / (500 / 447) = 1.788 g/mL
    lab.submit(run)
    assert "Moisture content 11.9 %" in rows(lab, "/runs/")[0]
    assert "Wet density 2.00 g/mL" in rows(lab, "/runs/")[0]


def test_a_run_that_an_earlier_release_submitted_shows_its_state_alone(lab):
    lab.submitted()
    facts = {key: fact[:5] for key, fact in Checkpoint.objects.get().facts.items()}
    Checkpoint.objects.update(facts=facts)
    [row] = rows(lab, "/runs/")
    assert "Submitted" in row
    assert "kg/m³" not in row
    assert UNSIGNED not in row


def test_only_a_current_certificate_has_a_verdict(lab):
    specify(lab, "1700")
    first = issue(lab)
    amending.reopen(by=lab.supervisor, certificate=first, reason="A slip")
    for [row] in (rows(lab, address) for address in LISTS):
        assert ["Being amended" in row, "In doubt" in row] == [True, False]
    lab.enter(first.run, {"A": "1390"}, reason="Misread")
    second = issue(lab, lab.submit(first.run))
    new, old = rows(lab, "/certificates/")
    assert ["Current" in new, "Pass" in new, "Being amended" in new] == [True, True, False]
    assert ["Superseded" in old, "Pass" in old, "1796.2" in old] == [True, False, True]
    amending.withdraw(by=lab.supervisor, password=PASSWORD, certificate=second, reason="Wrong core")
    assert "Withdrawn" in rows(lab, "/certificates/")[0]
    assert not any("Pass" in row for address in LISTS for row in rows(lab, address))
    assert "kg/m³" not in rows(lab, "/samples/")[0] + rows(lab, "/runs/")[0]


def test_a_certificate_in_doubt_says_so_in_each_list(lab):
    sample = issue(lab).run.sample
    register.correct(by=lab.technician, sample=sample, details={"reference": "TP2"}, reason="Slip")
    assert all("In doubt" in rows(lab, address)[0] for address in LISTS)
    assert "TP1" in rows(lab, "/certificates/")[0]  # as it was signed


def test_a_pass_says_what_it_leaves_to_the_lot(lab):
    specify(lab, "1700", for_lots=lot_terms("95.0", least=1))
    issue(lab, lab.submit(weighed_core(lab, "94.9")))
    for address in LISTS:
        assert "Pass for dry density only" in rows(lab, address)[0]
        assert "is below the lot’s limit" in rows(lab, address)[0]


def test_a_sample_shows_each_of_its_tests_or_that_it_has_none(lab):
    booked = book_cores(lab, 1, tests=(CORES, "rms-t127")).samples.get()
    lab.start(CORES, sample=booked)
    lifecycle.void(by=lab.technician, run_id=lab.start(CORES, CORE).pk, reason="Dropped")
    register.void(by=lab.technician, sample=lab.sample(), reason="Twice")
    void, untested, tested = rows(lab, "/samples/")
    assert "Void" in void
    assert "No test yet" in untested
    assert [tested.count(words) for words in ("In progress", "To start")] == [1, 1]


def test_a_sample_with_many_runs_shows_the_newest(lab):
    sample = lab.sample()
    for _ in range(7):
        lab.start(CORES, sample=sample)
    lab.submitted(sample=sample)
    [row] = rows(lab, "/samples/")
    assert [row.count("In progress"), row.count("Submitted")] == [5, 1]
    assert "And 2 earlier runs" in row


def test_samples_are_still_sorted_by_description(lab):
    for description in ("Sand", "Clay", "Silt"):
        lab.sample(reference="TP", description=description)
    listed = rows(lab, "/samples/?sort=description")
    assert [row.split()[2] for row in listed] == ["Clay", "Sand", "Silt"]
