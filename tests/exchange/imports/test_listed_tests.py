"""The tests and due dates in a list of samples."""

from dataclasses import replace
from datetime import date

import pytest

from density.core.tasks import running
from density.core.tasks.models import Queue
from density.exchange.imports.samples.columns import COLUMNS
from density.exchange.imports.samples.from_table import samples_in
from density.exchange.imports.samples.schedule_columns import with_schedule
from density.exchange.tables import BadFile, DateQuestion, read_table
from density.lab import audit
from density.lab.audit import verification
from density.methods.catalogue import methods
from density.samples import pasted_lists, register, requested_tests
from density.samples.jobs import NewSample
from density.samples.models import RequestedTest, Sample
from tests.exchange.tables.test_tables import workbook

from .test_samples import LAB, bring_in, read, text

T127, T129, T100 = "rms-t127", "rms-t129", "aashto-t100"
B15, CORE = "tmh1-b15", "core-displacement"
T85, T265, CURVE = "aashto-t85", "aashto-t265", "moisture-density"


def asked(listed):
    """For each sample, its tests: a method's id, or else the client's words."""
    rows = (listed.tests.get(row, ()) for row in listed.samples)
    return [[test.method_id or test.asked_as for test in tests] for tests in rows]


def read_for_the_page(content):
    return samples_in(with_schedule(read_table(content, COLUMNS)), LAB)


def of_one_cell(cell):
    return read(text([["A", cell]], ["Reference", "Tests required"]))


@pytest.mark.parametrize(
    ("cell", "tests"),
    [
        ("rms-t127", [T127]),
        ("RMS T 127", [T127]),
        ("RTA T129", [T129]),
        ("t-100", [T100]),
        ("AASHTO T100", [T100]),
        ("ASTM D854", [T100]),
        ("SG (T100)", [T100]),
        ("SG/T100", [T100]),
        ("TMH 1 Method B15", [B15]),
        ("Core\ndensity", [CORE]),
        ("Densities of soil cores", [CORE]),
        ("T127,T100; B15", [T127, T100, B15]),
        ("T127/T129 & core density", [T127, T129, CORE]),
        ("rms-t129 core-displacement", [T129, CORE]),
        ("T127, RMS T127", [T127]),
        ("T129, water absorption", [T129]),
        ("n/a", []),
        ("T 85, AASHTO T265", [T85, T265]),
        ("ASTM C127", [T85]),
        ("MC", [T265]),
        ("Natural moisture content", [T265]),
        ("Core density, water content", [CORE, T265]),
        ("T127\nProctor", [T127, CURVE]),
        ("MDD/OMC", [CURVE]),
        ("MC + MDD", [T265, CURVE]),
        ("Mod. AASHTO", [CURVE]),
        ("AASHTO T 180 method D", [CURVE]),
        ("Compaction 2.5kg rammer", [CURVE]),
        ("Dry density/moisture content relationship", [CURVE]),
        ("Moisture-density test", [CURVE]),
        ("Moisture-density, moisture content", [CURVE, T265]),
    ],
)
def test_methods_are_known_by_their_usual_names_with_no_note(cell, tests):
    listed = of_one_cell(cell)
    assert (asked(listed), listed.notes) == ([tests], [])


@pytest.mark.parametrize(
    "cell",
    [
        "SG",
        "Particle density and water absorption",
        "Particle density for compaction",
        "T127 or T100",
        "AASHTO T127",
        "Asphalt core density",
    ],
)
def test_words_that_do_not_say_which_method_are_kept_for_someone_to_choose(cell):
    listed = of_one_cell(cell)
    assert (asked(listed), listed.method_ids(2)) == ([[cell]], [])
    assert f"one must be chosen: “{cell}” (row 2)" in listed.notes[0]


@pytest.mark.parametrize(
    ("cell", "tests", "told"),
    [
        ("PI, CBR", [], "“PI” (row 2), “CBR” (row 2)"),
        ("T1270", [], "T1270"),
        ("PI/MC", [T265], "“PI”"),
        ("SG + MDD", ["SG", CURVE], "“SG”"),
        ("Moisture & density", ["density", T265], "“density”"),
        ("Moisture content and dry density", ["dry density", T265], "“dry density”"),
        ("Compaction", [], "“Compaction”"),
        ("% of MDD", [], "“% of MDD”"),
        ("CBR at OMC", [], "“CBR at OMC”"),
        ("CBR incl. MC and MDD", [], "“CBR incl. MC and MDD”"),
        ("MC not required", [], "“MC not required”"),
        ("Moisture condition value", [], "“Moisture condition value”"),
        ("T127 PI", [T127], "Only the method is understood in these: “T127 PI”"),
        ("T127, not T100", [T127], "“not T100”"),
        ("Compaction, incl. particle density", [], "Compaction, incl."),
        ("Compaction 2.5kg rammer incl. T100", [], "rammer"),
        ("#N/A", [], "It is read as empty"),
        ("ditto", [], "It is read as empty"),
    ],
)
def test_other_tests_are_told_and_stop_nothing(cell, tests, told):
    listed = of_one_cell(cell)
    assert asked(listed) == [tests]
    assert told in listed.notes[0]


def test_a_labs_own_methods_are_known_by_their_declarations(monkeypatch):
    for method_id, name, designation, title in (
        ("moisture", "Moisture", "In-house method 1", "Moisture content"),
        ("lab-m12", "Lab M12", "Lab M12 (2024)", "Loose density"),
        ("our-proctor", "Proctor", "In-house method 2", "Compaction"),
    ):
        details = {"id": method_id, "name": name, "designation": designation, "title": title}
        monkeypatch.setitem(methods(), method_id, replace(methods()[CORE], **details))
    listed = of_one_cell("Moisture content, M 12, Proctor, optimum moisture content")
    assert asked(listed) == [["moisture", "lab-m12", "our-proctor"]]


def test_a_hidden_method_is_known_only_by_its_own_name(monkeypatch):
    monkeypatch.setattr(LAB, "hidden_methods", [T265, T85])
    listed = read("Ref,Tests,Moisture content\nA,MC + T85 + MDD,x")
    assert asked(listed) == [[T85, CURVE]]
    assert "This lab does not do them, or they are not understood: “MC”" in listed.notes[1]


def test_plain_ticks_under_a_usual_name_request_its_method():
    assert asked(read("Ref,MC,MDD/OMC\nA,x,\nB,no,✓")) == [[T265], [CURVE]]


TICKED = {
    "one row of headings": "Ref,T127,AASHTO T 100,SG\nA,x,no,\nB,yes,1,Y\nC,,0,-",
    "under a group": "Ref,Tests required,,\n,T127,T100,SG\nA,✓,,\nB,✔,✓,✓\nC,,,",
    "a group above": ",Tests required,,\nRef,T127,T100,SG\nA,x,,\nB,X,x,x\nC,,,",
    "a workbook": workbook(
        ["Ref", "T127", "T100", "SG"], ["A", True, False], ["B", 1, 1, 1], ["C", 0]
    ),
    "numbered columns": "Ref,Test 1,Test 2,Test 3\nA,T127,,\nB,ditto,T100,SG\nC,,,",
    "the same heading": "Ref,Test,Test,Test\nA,T127,,\nB,T127,T100,SG\nC,,,",
    "a row for each test": "Ref,Test\nA,T127\nB,T127\nC,\nB,T100\nB,SG",
    "merged cells": workbook(
        *(["Ref", "Test"], ["A", "T127"], ["B", "T127"], [None, "T100"], [None, "SG"], ["C"]),
        merged=["A3:A5"],
    ),
}


@pytest.mark.parametrize("layout", TICKED)
def test_tests_are_read_however_they_are_laid_out(layout):
    listed = read(TICKED[layout])
    assert [sample.reference for sample in listed.samples.values()] == ["A", "B", "C"]
    a, b, c = asked(listed)
    assert (a, b[:2], b[2][-2:], c) == ([T127], [T127, T100], "SG", [])


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        *(("T127", "2.65"), ("SG", "2.65"), ("T127 done", "yes"), ("CBR", "x")),
        *(("Method", "Auger"), ("Moisture", "yes"), ("Moisture", "Damp"), ("MC", "1")),
        *(("Moisture content", "12.5"), ("Moisture content", ""), ("MC (%)", "x"), ("MDD", "1870")),
    ],
)
def test_a_column_of_something_else_requests_nothing(heading, value):
    listed = read(f"Ref,{heading}\nA,{value}")
    assert (asked(listed), listed.notes) == ([[]], [f"Columns not used: B ({heading})."])


def test_a_mark_that_may_not_be_a_tick_is_told():
    listed = read("Ref,T127\nA,✓\nB,x\nC,maybe")
    assert asked(listed) == [[T127], [T127], []]
    assert [note[:36] for note in listed.notes] == [
        "Row 4, column B (T127): This is not ",
        "Row 3, column B (T127): A cross is r",
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Ref,Test\nA,T127\nA,T127",
        "Location,Test\nStockpile,T127\nStockpile,T100",
        "Ref,Test\nA,1\nA,2",
    ],
)
def test_rows_that_may_be_two_samples_are_not_joined(content):
    with pytest.raises(BadFile, match="This repeats row 2"):
        read(content)


def test_rows_of_one_sample_may_leave_details_out_but_not_differ_in_them():
    rows = "Ref,Soil,Test,Due\nA,Clay,T127,2031-01-20\nA,,T100,\nA,,B15,ASAP\nA,Sand,T129,"
    listed = read(rows)
    assert asked(listed) == [[T127, T100, B15], [T129]]
    assert [test.due_on for test in listed.tests[2]] == [date(2031, 1, 20)] * 2 + [None]


@pytest.mark.parametrize("heading", ["Due", "Date required", "Required by", "Date (due)"])
def test_a_due_date_may_be_in_the_future_and_is_no_other_date(heading):
    listed = read(f"Ref,{heading},Date,Test\nA,03/04/2099,17/11/2025,T127")
    sample = listed.samples[2]
    assert (listed.due, listed.notes) == ({2: date(2099, 4, 3)}, [])
    assert (sample.sampled_on, sample.received_on) == ("2025-11-17", None)


def test_the_page_asks_about_a_due_date_that_could_be_either_day():
    content = "Ref,Test,Due\nA,T127,03/04/2099"
    with pytest.raises(DateQuestion):
        read_for_the_page(content)
    assert read(content, "mdy").due == {2: date(2099, 3, 4)}


@pytest.mark.parametrize("due", ["31/02/2099", "04/25/2099"])
def test_an_impossible_due_date_is_an_error_on_the_page(due):
    with pytest.raises(BadFile, match=r"Row 2, column D \(Due\)"):
        read_for_the_page(f"Ref,Date,Test,Due\nA,17/11/2025,T127,{due}")


@pytest.mark.parametrize("due", ["03/04/2099", "31/02/2099"])
def test_the_command_takes_a_list_that_the_last_release_did_and_guesses_no_due_date(due):
    listed = read(f"Ref,Test,Due\nA,T127,{due}")
    assert (asked(listed), listed.due) == ([[T127]], {})
    assert "there is no due date" in listed.notes[0]


@pytest.mark.parametrize(
    ("test", "due"), [("T127", "ASAP"), ("T127", "5 days"), ("PI", "03/04/2099"), ("", "31/2/2099")]
)
def test_words_for_a_due_date_or_one_that_no_test_needs_stop_nothing(test, due):
    listed = read_for_the_page(f"Ref,Test,Due\nA,{test},{due}")
    assert listed.due == {}
    assert "there is no due date" in listed.notes[0]


def test_a_due_date_before_the_sample_came_is_told():
    listed = read("Ref,Received,Test,Due\nA,2025-11-17,T127,2025-01-20")
    assert "due before the sample was taken or received" in listed.notes[0]


def test_pasted_cells_are_read_for_a_job():
    pasted = pasted_lists.read("Ref\tTests\tDue\nA\tT127, SG, PI\t20 Jan 2031", LAB)
    due = date(2031, 1, 20)
    assert pasted.samples == [NewSample({"reference": "A"}, [T127], due, asked_as=["SG"])]
    assert ["“PI”" in pasted.notes[0], "“SG”" in pasted.notes[1]] == [True, True]
    with pytest.raises(BadFile, match=r"ambiguous.*Write the dates as"):
        pasted_lists.read("Ref\tTests\tDue\nA\tT127\t03/04/2031", LAB)


LIST = "Ref,Tests,Due\nA,T127 + SG,2031-01-20\nB,core density,"


def stored():
    columns = ("sample__reference", "method_id", "asked_as", "due_on", "stage")
    return list(RequestedTest.objects.values_list(*columns))


@pytest.mark.each_database
def test_they_are_stored_once_whatever_the_lab_has_since_done_with_them(lab):
    assert str(bring_in(lab, LIST)).endswith("Added 3 requested tests.")
    assert stored() == [
        ("A", T127, "T127", date(2031, 1, 20), "to-start"),
        ("A", "", "SG", date(2031, 1, 20), "needs-method"),
        ("B", CORE, "core density", None, "to-start"),
    ]
    entry = audit.history(Sample.objects.get(reference="A")).get()
    assert ["Test", "", "RMS T127, due 20 Jan 2031"] in entry.changes
    assert bring_in(lab, LIST).plan.cautions == []
    first, second, third = RequestedTest.objects.values_list("pk", flat=True)
    requested_tests.change(by=lab.technician, test_ids=[first], details={"method_id": T129})
    requested_tests.change(by=lab.technician, test_ids=[second], details={"method_id": T100})
    requested_tests.cancel(by=lab.technician, test_ids=[third], reason="Broken")
    again = bring_in(lab, LIST.replace("01-20", "01-27"))
    assert (again.requests, len(stored())) == (0, 3)
    method, due, cancelled = again.plan.cautions
    assert method.startswith("Row 2: A test here has another method")
    assert due.startswith("Row 2: A test here has another due date")
    assert cancelled.startswith("Row 3: A test here was cancelled")


@pytest.mark.each_database
def test_a_later_list_adds_tests_to_samples_that_are_there_and_not_void(lab):
    bring_in(lab, "Ref\nA\nB")
    a, b = Sample.objects.order_by("pk")
    register.void(by=lab.technician, sample=a, reason="Never came")
    lab.start(CORE, sample=b)
    bring_in(lab, LIST)
    assert stored() == [("B", CORE, "core density", None, "under-way")]
    entry = audit.history(b)[0]
    assert (entry.code, entry.changes) == ("requested", [["Test", "", "Core density"]])


@pytest.mark.each_database
def test_many_take_few_queries_and_their_entries_follow(lab, django_assert_max_num_queries):
    for tests in ("T127", "T127 + T100"):
        with django_assert_max_num_queries(45):
            bring_in(lab, "Ref,Test\n" + "".join(f"S{n},{tests}\n" for n in range(210)))
        assert running.run_next(Queue.RECORDS)
    assert RequestedTest.objects.filter(stage="to-start").count() == 420
    added, registered = audit.history(Sample.objects.get(reference="S209"))
    assert (registered.changes[-1][2], added.changes[-1][2]) == ("RMS T127", "AASHTO T 100")
    assert list(verification.find_problems()) == []
