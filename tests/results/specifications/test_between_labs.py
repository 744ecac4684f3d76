"""A T 100 result beside another lab's. The ranges are those of the method's Table 2."""

import pytest
from django.core.exceptions import PermissionDenied

from density.core.refusals import Refused
from density.lab import audit
from density.results.certificates import amending
from density.results.models import Comparison
from density.results.specifications import comparing
from tests.support.addresses import issue
from tests.support.example_lab import CORE, PASSWORD, T100, WEIGHED

CLAY = WEIGHED | {"cohesive": "yes"}


def issued(lab, options=CLAY, method="aashto-t100", readings=T100):
    """T100 gives 2.70. No PDF is made."""
    return issue(lab, lab.submit(lab.start(method, readings, options=options)))


def compare(lab, certificate, theirs):
    return comparing.record(
        by=lab.technician,
        certificate=certificate,
        key="specific_gravity",
        theirs=theirs,
        other_lab="North Lab",
    )


@pytest.mark.parametrize(
    ("passing", "cases"),
    [
        ("4.75", [("2.54", "0.16", True), ("2.86", "0.16", True), ("2.539", "0.161", False)]),
        ("2.00", [("2.81", "0.11", True), ("2.82", "0.12", False), ("2.7", "0.00", True)]),
    ],
)
def test_results_agree_up_to_the_range_for_their_sieve(lab, passing, cases):
    certificate = issued(lab, CLAY | {"passing": passing})
    for theirs, difference, agrees in cases:
        made = compare(lab, certificate, theirs)
        assert (made.difference, made.agrees) == (difference, agrees)


def test_the_page_gives_the_difference_the_range_and_its_source_and_keeps_a_record(lab):
    lab.set(decimal_mark=",")
    certificate = issued(lab)
    form = lab.bench.open(certificate).follow("Compare with another lab")
    for _ in range(2):  # a double click
        page = form.press("Compare and record", other_lab="<b>Lab 2.1</b>", theirs="2,51")
    assert (
        "<b>Lab 2.1</b> Do not agree Result Specific gravity Ours 2,70 Theirs 2,51 Difference 0,19 "
        "Acceptable range 0,16 for cohesive soil passing 4,75 mm (§12, Table 2)"
    ) in page.text
    assert Comparison.objects.count() == 1
    assert ["Finding", "", "Do not agree"] in audit.history(certificate.run).first().changes
    assert "2,70 and 2,51 Do not agree" in lab.visit(lab.viewer).open("/comparisons/").text


def test_a_soil_with_no_published_range_gets_a_difference_and_no_finding(lab):
    page = lab.bench.open(issued(lab, WEIGHED)).follow("Compare with another lab")
    assert "gives a range only for cohesive soil" in page.text
    page = page.press("Compare and record", other_lab="North Lab", theirs="2.69")
    assert "North Lab No range" in page.text
    assert "Difference 0.01" in page.text
    assert Comparison.objects.get().agrees is None


def test_a_mistyped_result_is_refused_or_voided_but_never_removed(lab):
    page = lab.office.open(issued(lab)).follow("Compare with another lab")
    for typed, cause in (("2650", "within 1 to 8"), ("2.6.5", "one decimal mark")):
        page = page.press("Compare and record", other_lab="North Lab", theirs=typed)
        assert cause in page.errors
    page = page.press("Compare and record", theirs="2.56")
    with pytest.raises(PermissionDenied):
        comparing.void(by=lab.technician, comparison=Comparison.objects.get(), reason="Slip")
    page = page.follow("Void").press("Void the comparison", reason="It was 2.65")
    assert "North Lab Void" in page.text
    assert "Theirs 2.56" in page.text


def test_only_a_current_certificate_of_a_method_with_a_range_is_compared(lab):
    core = issued(lab, {}, "core-displacement", CORE)
    assert "Compare with another lab" not in lab.bench.open(core).text
    with pytest.raises(Refused, match="no between-lab range"):
        compare(lab, core, "2.65")
    gone = issued(lab)
    amending.withdraw(by=lab.supervisor, password=PASSWORD, certificate=gone, reason="Wrong bag")
    with pytest.raises(Refused, match="withdrawn"):
        compare(lab, gone, "2.65")
