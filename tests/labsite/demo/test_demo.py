import pytest

from density.bench.models import Reading, Run, Status
from density.equipment.models import Instrument
from density.lab import audit, clock
from density.lab.audit import verification
from density.lab.models import AuditEntry, Lab
from density.methods.catalogue import methods
from density.results.certificates.snapshot.drafts import build_draft
from density.results.models import Certificate, Report, Standing
from density.results.paper import pdf
from density.results.reports.queries import out_of_date_reports
from density.results.review.sign_off import warnings_to_accept
from density.samples.job_progress import JobState, progress_of
from density.samples.models import Job, Project, RequestedTest, Sample
from labsite import demo
from labsite.errors import CommandFailed
from tests.support.example_lab import state, unfit
from tests.support.pdf_text import needs_pango, pages
from tests.support.visitor import Visitor


@pytest.mark.thorough
def test_the_demo_has_every_method_in_every_state_every_chart_and_nothing_impossible(db):
    assert demo.fill()
    found = set(Run.objects.values_list("method_id", "status"))
    assert found == {
        (method.id, status)
        for method in methods().values()
        for status in (["approved"] if method.order else Status.values)
    }
    assert not [fault for run in Run.objects.all() for fault in state(run).outcome.faults]
    assert not any(unfit(run) for run in Run.objects.exclude(status="voided"))
    assert not list(verification.find_problems())
    assert not Reading.objects.filter(at__gt=clock.now()).exists()
    assert not demo.fill()
    assert Run.objects.count() == 43
    assert {each.standing for each in Certificate.objects.all()} == set(Standing)

    office = Visitor().sign_in("supervisor", "demo")
    cores = office.open(Project.objects.get(code="DEMO")).follow("Charts")
    cores = cores.press("Draw", result="core-displacement.dry_density")
    assert "6 results" in cores.text
    assert "measured in 3 tests" in cores.text
    assert "1 run breaks" in office.open("/control/").follow("Control soil").text
    for link in office.open("/control/").html.select("a[href*=duplicates]"):
        assert office.open(link["href"]).html.select(".plot .dot")
    assert "Over 4 calibrations" in office.open(Instrument.objects.get(code="P1")).text
    for run in Run.objects.filter(status="submitted"):
        assert office.open(f"/runs/{run}/review/").html.select(".plot .this")

    check_jobs()
    check_reports(office)


def check_jobs():
    """Part of the test above, as the demo takes seconds to build."""
    progress, today = progress_of(Job.objects.all()).values(), Lab.current().today()
    assert {each.state for each in progress} == set(JobState)
    assert [each.is_late(today) for each in progress].count(True) == 1
    assert RequestedTest.objects.filter(assignee__username="technician", stage="to-start").exists()
    assert RequestedTest.objects.filter(cancel_reason__contains="Spilled").exists()
    assert not AuditEntry.objects.filter(at__gt=clock.now()).exists()
    drafts = [build_draft(state(run)) for run in Run.objects.filter(status="submitted")]
    passed = [draft for draft in drafts if draft.conformity.verdict == "pass"]
    assert len([draft for draft in passed if not warnings_to_accept(draft)]) >= 3
    recipients = Project.objects.get(code="DEMO").recipients.all()
    assert {(c.name.endswith("(made up)"), c.email.split("@")[1]) for c in recipients} == {
        (True, "example.org")
    }


def check_reports(office):
    whole, partial = Report.objects.all()
    assert (whole.is_partial, partial.is_partial) == (False, True)
    samples = {test.sample.number for test in whole.signed.tests}
    assert len(samples) >= 6
    assert not out_of_date_reports().exists()
    if not pdf.why_unavailable():
        text = " ".join(pages(office.open(whole).follow("Download the PDF").response.body))
        assert "Demo: made-up data" in text
        assert all(number in text for number in samples)


@pytest.mark.thorough
@pytest.mark.each_database
def test_a_large_demo_is_made_of_copies_that_are_runs_like_any_other(db):
    demo.fill(80)
    assert (Run.objects.count(), Sample.objects.count()) == (80, 80)
    assert not list(verification.find_problems())
    copy = Certificate.objects.order_by("pk")[29]
    assert "copy of" in audit.history(copy.run).get().action
    afresh = build_draft(state(copy.run)).as_json()
    assert all(copy.snapshot[part] == afresh[part] for part in ("run", "sample", "test"))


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
