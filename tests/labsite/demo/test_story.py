"""The demo that is looked round. It takes seconds to build, so one test makes all the checks."""

from datetime import datetime

import pytest

from density.bench import doubts
from density.bench.models import Run, Status, Timer
from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.slots import Slot, box_name
from density.delivery import queries as deliveries
from density.equipment.models import Instrument
from density.equipment.queries import falling_due
from density.equipment.services.logbook import open_recalls
from density.lab import clock
from density.lab.audit import verification
from density.lab.models import AuditEntry, Lab, User
from density.methods.catalogue import methods
from density.results.certificates.snapshot.drafts import build_draft
from density.results.doubts.after_issue import about_certificates
from density.results.lots.state import LotState
from density.results.models import Certificate, Lot, Report, Standing
from density.results.paper import pdf
from density.results.reports.queries import jobs_to_report, out_of_date_reports
from density.results.review.sign_off import warnings_to_accept
from density.samples.job_progress import JobState, late_jobs, progress_of
from density.samples.models import Client, Contact, Job, Project
from labsite import demo
from tests.support.example_lab import state, unfit
from tests.support.pdf_text import pages
from tests.support.visitor import Visitor

MOMENTS = {
    "new year, a Monday": "2024-01-01T00:20Z",
    "leap day": "2024-02-29T09:00Z",
    "a Sunday night": "2025-06-15T23:50Z",
}


@pytest.mark.thorough
@pytest.mark.parametrize("moment", MOMENTS.values(), ids=MOMENTS)
def test_the_demo_tells_the_same_story_on_any_date(db, moment):
    with clock.frozen_at(datetime.fromisoformat(moment)):
        assert demo.fill()
        office = Visitor().sign_in("supervisor", "demo")
        check_records()
        check_nothing_is_amiss_by_accident()
        check_the_clay()
        check_lots()
        check_jobs()
        check_reports(office)
        check_the_bench()
        check_charts(office)


def run_of(reference, **more):
    return Run.objects.get(sample__reference=reference, **more)


def orders(jobs):
    return [job.order_number for job in jobs]


def check_records():
    approved = Run.objects.filter(status=Status.APPROVED)
    assert set(approved.values_list("method_id", flat=True)) == set(methods())
    assert set(Run.objects.values_list("status", flat=True)) == set(Status.values)
    assert {each.standing for each in Certificate.objects.all()} == set(Standing)
    assert not list(verification.find_problems())
    assert not AuditEntry.objects.filter(at__gt=clock.now()).exists()
    for signed in (Certificate.objects, Report.objects):
        times = list(signed.order_by("pk").values_list("issued_at", flat=True))
        assert times == sorted(times)
        assert all(each.weekday() < 5 and 8 <= each.hour < 18 for each in times)
    assert all(person.name.startswith("Demo ") for person in User.objects.all())
    named = [*Contact.objects.all(), *Client.objects.exclude(name="The lab itself")]
    assert all(each.name.endswith("(made up)") for each in named)
    assert {each.email.split("@")[1] for each in Contact.objects.all()} == {"example.org"}


def check_nothing_is_amiss_by_accident():
    assert not any(unfit(run) for run in Run.objects.exclude(status=Status.VOIDED))
    current = [each for each in Certificate.objects.all() if each.standing == Standing.CURRENT]
    assert not any(about_certificates(current).values())
    accepted = AuditEntry.objects.filter(code="accepted", kind="bench.run")
    assert [each.record for each in accepted] == [run_of("L2-4R").number]  # it repeats a failure
    assert not out_of_date_reports().exists()
    assert not deliveries.open_notices().exists()
    assert not open_recalls()
    assert [due.instrument.code for due in falling_due(Lab.current().today())] == ["P2"]


def check_the_clay():
    gravity = run_of("TP1-1", method_id="aashto-t100")
    options = state(gravity).options
    assert (options["cohesive"], options["route"]) == ("yes", "natural")
    reference = Project.objects.get(code="DEMO").reference_densities.get()
    assert reference.certificate.run.sample == gravity.sample
    assert reference.certificate.links.get().source.run == gravity
    # A clay compacts best when about four fifths of its voids hold water.
    solids, maximum = float(gravity.particle_density), float(reference.max_dry_density) / 1000
    assert 75 < float(reference.optimum_moisture) * solids / (solids / maximum - 1) < 90
    cores = Certificate.objects.filter(run__sample__lot_members__isnull=False)
    assert {each.links.get().reference for each in cores} == {reference}


def check_lots():
    first, second = (LotState.load(Lot.objects.get(name=n).pk).summary for n in ("Lot 1", "Lot 2"))
    assert (first.verdict, [entry.part for entry in first.entries]) == ("pass", ["counts"] * 6)
    failure, retest = run_of("L2-4"), run_of("L2-4R")
    verdicts = [run.certificates.get().signed.conformity.verdict for run in (failure, retest)]
    parts = {entry.run: entry.part for entry in second.entries}
    assert (verdicts, retest.repeats) == (["fail", "pass"], failure)
    assert (parts[failure.number], parts[retest.number]) == ("replaced", "counts")
    assert second.verdict == "pass"


def check_jobs():
    assert {each.state for each in progress_of(Job.objects.all()).values()} == set(JobState)
    assert orders(late_jobs(Lab.current().today())) == ["EB-2208"]
    assert orders(jobs_to_report()) == ["PO-00437"]


def check_reports(office):
    handed_over = {each.report.job.order_number for each in deliveries.copies()}
    assert handed_over == {"PO-00417", "PO-00423", "PO-00430"}
    (to_send,) = deliveries.reports_to_send()
    assert (to_send.job.order_number, to_send.is_partial) == ("EB-2208", True)
    report = Report.objects.get(job__order_number="PO-00430")
    assert [lot.name for lot in report.signed.lots] == ["Lot 2"]
    if not pdf.why_unavailable():
        text = " ".join(pages(office.open(report).follow("Download the PDF").response.body))
        assert ("Demo: made-up data" in text, "L2-4R" in text) == (True, True)


def check_the_bench():
    timers = Timer.objects.filter(stopped_at=None)
    assert {each.run.sample.reference for each in timers} == {"TP3-2", "D1"}
    assert all(each.started_at < clock.now() < each.due_at for each in timers)
    for run in Run.objects.filter(status=Status.IN_PROGRESS):
        assert not doubts.about_run(state(run))
    to_sign = Run.objects.filter(status=Status.SUBMITTED)
    drafts = {run.sample.reference: build_draft(state(run)) for run in to_sign}
    assert {draft.conformity.verdict for draft in drafts.values()} == {"pass"}
    warnings = {name: len(warnings_to_accept(draft)) for name, draft in drafts.items()}
    assert warnings == {"TP3-1": 0, "L4-1": 0, "L4-2": 0, "L4-3": 0, "L4-4": 1}

    core, bench = run_of("L5-1"), Visitor().sign_in("technician", "demo")
    dry = Slot(1, "D")
    line = bench.open(f"/demo/balance/?run={core}&box={box_name(dry)}").response.json["line"]
    save_readings(by=core.started_by, run_id=core.pk, new=NewReadings({dry: line.split()[2]}))
    assert build_draft(state(core)).conformity.verdict == "pass"


def check_charts(office):
    charts = office.open(f"/projects/{Project.objects.get(code='DEMO').pk}/charts/")
    assert "18 results" in charts.text
    control = office.open("/control/").follow("Control soil")
    assert (len(control.html.select(".plot a .dot")), "1 run breaks" in control.text) == (12, True)
    assert "Over 4 calibrations" in office.open(Instrument.objects.get(code="P1")).text
    review = office.open(f"/runs/{run_of('L4-1')}/review/").html
    assert len(review.select_one(".plot:has(.this)").select(".dot")) >= 18
