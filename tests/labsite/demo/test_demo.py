from collections import Counter

import pytest

from density.bench.models import Run, Status
from density.lab import audit
from density.lab.audit import verification
from density.lab.models import Lab
from density.results.certificates.snapshot.drafts import build_draft
from density.results.models import Certificate
from density.samples.job_progress import JobState, progress_of
from density.samples.models import Job, Sample
from labsite import demo
from labsite.errors import CommandFailed
from tests.support.example_lab import state
from tests.support.pdf_text import needs_pango, pages
from tests.support.visitor import Visitor


@pytest.mark.thorough
def test_25_runs_are_each_density_method_in_each_state(db):
    assert demo.fill(25)
    found = Counter(Run.objects.values_list("method_id", "status"))
    methods = ("aashto-t100", "rms-t127", "core-displacement", "tmh1-b15", "rms-t129")
    assert found == {(method, status): 1 for method in methods for status in Status.values}
    assert not [fault for run in Run.objects.all() for fault in state(run).outcome.faults]
    assert not demo.fill()
    assert Run.objects.count() == 25


@pytest.mark.thorough
@pytest.mark.each_database
def test_a_large_demo_is_made_of_copies_that_are_runs_and_jobs_like_any_other(db):
    demo.fill(95)
    assert (Run.objects.count(), Sample.objects.count()) == (95, 95)
    assert not list(verification.find_problems())
    copy = Certificate.objects.order_by("pk")[29]
    assert "copy of" in audit.history(copy.run).get().action
    afresh = build_draft(state(copy.run)).as_json()
    assert all(copy.snapshot[part] == afresh[part] for part in ("run", "sample", "test"))

    jobs = list(Job.objects.order_by("pk"))
    progress = progress_of(jobs)
    assert [progress[job.pk].total for job in jobs] == [20, 20, 5, 10, 10, 10, 10, 10]
    assert [progress[job.pk].state == JobState.FINISHED for job in jobs] == [True] * 4 + [False] * 4
    office, job = Visitor().sign_in("supervisor", "demo"), copy.run.sample.job
    assert copy.run.sample.reference in office.open(job).text
    assert copy.number in office.open(f"/jobs/{job}/report/").text


@needs_pango
@pytest.mark.thorough
def test_the_demo_offers_its_accounts_and_marks_its_certificates(db):
    demo.fill(1)
    for name in ("technician", "supervisor", "manager"):
        page = Visitor().open("/")
        assert page.html.select_one(f"button[name=username][value={name}]")
        assert "Today" in Visitor().sign_in(name, "demo").open("/").text
    page = Visitor().sign_in("technician", "demo").open(Certificate.objects.get())
    assert "Demo: made-up data" in pages(page.follow("Download the PDF").response.body)[0]


def test_a_real_lab_is_left_alone_and_offers_no_accounts(lab):
    with pytest.raises(CommandFailed, match="holds a real lab"):
        demo.fill()
    assert not Lab.current().is_demo
    assert "demo" not in Visitor().open("/").response.text.lower()
