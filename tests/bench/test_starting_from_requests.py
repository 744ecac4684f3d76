"""Starting a run or a batch from what was requested."""

import pytest

from density.bench.models import Batch, Run
from density.lab import clock
from density.samples import register, requested_tests
from density.samples.models import Project, RequestedTest

from .jobs import CORES, T100, assign, book_in, samples_of

PICKER, START = f"/batches/new/{CORES}/", "Start the batch"


def offered(page, state=""):
    return [int(box["value"]) for box in page.html.select(f"[name=samples]{state}")]


def ticked(page):
    return offered(page, "[checked]")


def ids(samples):
    return [sample.pk for sample in samples]


@pytest.mark.each_database
def test_a_job_offers_its_own_samples_and_ticks_those_that_wait(lab):
    job, _ = book_in(lab, 4), book_in(lab)
    begun, cancelled, *waiting = samples_of(job)
    lab.start(sample=begun)
    test = cancelled.requested_tests.get()
    requested_tests.cancel(by=lab.technician, test_ids=[test.pk], reason="Not wanted")
    page = lab.bench.open(f"{PICKER}?job={job}")
    assert offered(page) == ids([*waiting, cancelled, begun])
    assert ticked(page) == ids(waiting)
    page.press(START)
    batch = Batch.objects.get()
    assert [run.sample for run in batch.runs.order_by("pk")] == waiting
    assert lab.bench.open(batch).follow(f"Job {job}").path == f"/jobs/{job}/"
    page = lab.bench.open(f"{PICKER}?job={job}")
    assert (ticked(page), "No sample of this job is waiting" in page.text) == ([], True)


def test_of_more_than_a_batch_takes_the_first_24_are_ticked(lab):
    job = book_in(lab, 26)
    page = lab.bench.open(f"{PICKER}?job={job}")
    assert (offered(page), ticked(page)) == (ids(samples_of(job)), ids(samples_of(job)[:24]))
    assert "the first 24 of those waiting are ticked" in page.text
    page = page.press(START, samples=ids(samples_of(job)))
    assert "A batch takes from 1 to 24 samples" in page.errors
    assert (len(ticked(page)), page.html.select(".picker details")) == (26, [])


def test_other_peoples_are_ticked_only_when_no_others_wait(lab):
    job = book_in(lab, 3)
    theirs, mine, free = samples_of(job)
    assign(lab, [theirs], lab.supervisor)
    assign(lab, [mine], lab.technician)
    page = lab.bench.open(f"{PICKER}?job={job}")
    assert ticked(page) == ids([mine, free])
    assert "Assigned to The Supervisor" in page.text
    assert "assigned to someone else" not in page.text
    page.press(START)
    page = lab.bench.open(f"{PICKER}?job={job}")
    assert ticked(page) == [theirs.pk]
    assert "assigned to someone else" in page.text


def test_unticking_them_all_is_not_undone(lab):
    page = lab.bench.open(f"{PICKER}?job={book_in(lab)}").press(START, samples=[])
    assert ("Tick the samples" in page.errors, ticked(page)) == (True, [])
    assert not Run.objects.exists()


def test_a_sample_voided_meanwhile_is_refused_and_the_other_ticks_stay(lab):
    job = book_in(lab)
    page = lab.bench.open(f"{PICKER}?job={job}")
    register.void(by=lab.technician, sample=samples_of(job)[0], reason="A slip")
    page = page.press(START)
    assert "has been voided" in page.errors
    assert ticked(page) == ids(samples_of(job)[1:])


def test_the_request_is_shown_at_the_start_and_on_the_batch(lab):
    job = book_in(lab)
    sample = samples_of(job)[0]
    assign(lab, [sample], lab.supervisor)
    RequestedTest.objects.filter(sample=sample).update(instructions="Keep it <b>moist</b>")
    said = f"Due {clock.format_day(job.due_on)} Assigned to The Supervisor Keep it <b>moist</b>"
    assert said in lab.bench.open(f"/samples/{sample}/start/{CORES}/").text
    assert "Keep it" not in lab.bench.open(f"/samples/{sample}/start/{T100}/").text
    page = lab.bench.open(f"{PICKER}?job={job}")
    assert said in page.text
    page.press(START, samples=ids(samples_of(job)))
    assert said in lab.bench.open(Batch.objects.get()).text


def test_with_no_job_named_those_that_wait_come_first_and_none_is_ticked(lab):
    later, sooner = book_in(lab, 1, due_in=9), book_in(lab, 1, due_in=2)
    details = {"code": "K 2", "name": "Dam", "client": lab.client}
    dam = register.save(by=lab.manager, record=Project(), details=details)
    loose, of_dam = lab.sample(), lab.sample(project=dam)
    page = lab.bench.open(PICKER)
    assert offered(page) == ids([*samples_of(sooner), *samples_of(later), of_dam, loose])
    assert ticked(page) == []
    assert offered(page.press("Show", project="K 2")) == [of_dam.pk]
    assert ticked(page.press("Show", project="", job=later.number)) == ids(samples_of(later))
    named = lab.bench.open(f"{PICKER}?project=K+2&sample={loose.pk}")
    assert (offered(named), ticked(named)) == (ids([of_dam, loose]), [loose.pk])


@pytest.mark.each_database
def test_the_list_is_narrowed_by_words_and_a_batch_starts_from_what_is_left(lab):
    north, *_ = [lab.sample(location=f"{side} abutment") for side in ("North", "South", "East")]
    page = lab.bench.open(PICKER).press("Show", q="abut north")
    assert offered(page) == [north.pk]
    page.press(START, samples=True)
    assert [run.sample for run in Batch.objects.get().runs.all()] == [north]
    assert "No sample matches" in lab.bench.open(PICKER).press("Show", q="west").text


def test_a_lab_with_no_jobs_and_one_project_gets_no_lists_to_filter_by(lab):
    lab.sample()
    assert not {"job", "project"} & {*lab.bench.open(PICKER).names}


@pytest.mark.each_database
@pytest.mark.parametrize(
    ("query", "said"),
    [("job=J-9", "no job “J-9”"), ("project=X", "no project “X”")],
)
def test_an_unknown_job_or_project_is_named_and_ticks_nothing(lab, query, said):
    book_in(lab)
    page = lab.bench.open(f"{PICKER}?{query}")
    assert (said in page.text, ticked(page)) == (True, [])


def test_the_job_and_its_ticks_outlast_adding_a_balance(lab):
    job, _ = book_in(lab, 3), book_in(lab)
    chosen = ids(samples_of(job)[1:])
    page = lab.bench.open(f"{PICKER}?job={job}").press("Add", samples=chosen)
    page = page.press("Save", code="B2", capacity="5000", readability="0.01")
    assert (page.path, offered(page), ticked(page)) == (PICKER, ids(samples_of(job)), chosen)


def test_ticks_left_behind_for_one_job_are_not_carried_to_another(lab):
    first, second = book_in(lab), book_in(lab)
    lab.bench.open(f"{PICKER}?job={first}").press("Add")
    assert ticked(lab.bench.open(f"{PICKER}?job={second}")) == ids(samples_of(second))


def test_requested_methods_come_first_and_are_marked(lab):
    def choices(address):
        tiles = lab.bench.open(address).html.select("main .choice")
        return [(tile.strong.text, "Requested" in tile.text) for tile in tiles]

    sample = lab.sample()
    usual = choices(f"/samples/{sample}/start/")
    assert usual == choices("/batches/new/")
    assert not any(marked for _, marked in usual)
    job = book_in(lab, 2, ["rms-t129"])
    expected = [("RMS T129", True), *(each for each in usual if each[0] != "RMS T129")]
    assert choices(f"/samples/{samples_of(job)[0]}/start/") == expected
    assert choices("/batches/new/") == expected
    assert choices(f"/samples/{sample}/start/") == usual
    page = lab.bench.open(f"/batches/new/?job={job}").follow("Requested for 2 samples")
    assert ticked(page) == ids(samples_of(job))
