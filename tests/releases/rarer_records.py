"""Adding to the demo what it has none of. `keep` runs these inside the lab."""

from io import BytesIO

from django.conf import settings
from django.test import Client as HttpClient

from density.attachments import attaching, uploads
from density.bench import doubts
from density.bench.models import Run
from density.bench.services import concessions
from density.delivery.contents import Contents
from density.delivery.services import mail_settings, messages
from density.equipment.models import EventKind, Instrument
from density.equipment.services import logbook
from density.exchange.api import tokens
from density.exchange.imports import uploads as held_files
from density.exchange.imports.samples import importing
from density.lab import clock, profile
from density.lab.models import Lab, Restore, User
from density.results.doubts import deciding
from density.results.doubts.after_issue import about_certificate
from density.results.links import references
from density.results.lots import grouping
from density.results.lots.state import LotState
from density.results.models import Lot, Report
from density.results.reports import issuing
from density.results.specifications import comparing
from density.samples import register
from density.samples.models import Project, Sample
from labsite.backup import lost_work
from labsite.demo.empty_lab import PASSWORD, DemoLab, add_project
from labsite.demo.runs import DemoRun
from labsite.demo.timeline import Calendar
from labsite.demo.weighings import CORE
from tests.attachments.files import pdf, picture
from tests.support.paths import ROOT

REASON = "Made up, for a stored lab."
AGS_FILE = ROOT / "tests/exchange/ags/files/quarry_lane.ags"


def demo_lab():
    usual = {each.kind: each for each in Instrument.objects.filter(in_use=True).order_by("-pk")}
    people = (User.objects.get(username=name) for name in ("technician", "supervisor"))
    return DemoLab(*people, Project.objects.get(code="DEMO"), usual, Calendar(clock.now()))


def settings_and_files(demo):
    manager, by = User.objects.get(username="manager"), demo.supervisor
    lost_work.close(by=manager, restore=Restore.objects.get(), reason=REASON)
    profile.change(by=manager, details={"logo": profile.read_logo(BytesIO(picture()))})
    server = {"host": "127.0.0.1", "username": "lab", "from_address": "lab@example.org"}
    mail_settings.change(by=manager, details=server, password=PASSWORD)

    sample = Sample.objects.get(reference="L5-1")
    for name in ("core.jpg", "wrong-core.jpg"):
        file = uploads.check(name, picture((100 + len(name), 100)))
        photo = attaching.attach(by=by, record=sample, file=file)
    attaching.remove(by=by, attachment=photo, reason=REASON)
    entry = logbook.LogEntry(EventKind.CHECK, clock.now().date())
    file = uploads.check("check.pdf", pdf())
    logbook.record(by=by, instrument=demo.usual["oven"], entry=entry, file=file)
    mistaken = logbook.record(by=by, instrument=demo.usual["bath"], entry=entry)
    logbook.void(by=by, event=mistaken, reason=REASON)


def a_loss_and_a_concession(demo):
    """A core is voided. It is done again on too small a balance, and its lot does without it."""
    lost = DemoRun(demo, Run.objects.get(sample__reference="L4-1"))
    lost.void(REASON)
    equipment = demo.usual | {"balance": Instrument.objects.get(code="B2")}
    again = DemoRun.start(demo, lost.run.sample, CORE, equipment=equipment, is_separate=True)
    again.enter(again.state.steps)
    for doubt in doubts.blocking(again.state):
        concessions.grant(by=demo.supervisor, run_id=again.run.pk, token=doubt.token, reason=REASON)
    again.answer_warnings(REASON)
    again.submit()
    again.approve()
    lot = Lot.objects.get(name="Lot 4")
    (test,) = LotState.load(lot.pk).undecided_losses
    grouping.do_without(by=demo.supervisor, lot=lot, key=test.loss.key, reason=REASON)


def after_issue(demo):
    by = demo.supervisor
    certificate = Run.objects.get(sample__reference="L3-1").certificates.get()
    details = {"location": "Ch 1230, 2.0 m left"}
    register.correct(by=by, sample=certificate.run.sample, details=details, reason=REASON)
    shown = [doubt.token for doubt in about_certificate(certificate)]
    deciding.let_stand(by=by, certificate=certificate, shown_tokens=shown, reason=REASON)

    clay = Run.objects.get(sample__reference="TP1-1", method_id="aashto-t100").certificates.get()
    other_lab = {"theirs": "2.70", "other_lab": "Another lab (made up)"}
    comparing.record(by=by, certificate=clay, key="specific_gravity", **other_lab)
    figures = references.SuppliedFigures("Select fill", "2010", "9.5", False, REASON)
    references.add_from_client(by=by, project=demo.project, figures=figures)

    report = Report.objects.get(job__order_number="PO-00423")
    issuing.withdraw(by=by, password=PASSWORD, report=report, reason=REASON)


def a_message(demo):
    report, by = Report.objects.get(is_partial=True), demo.supervisor
    contents, to = Contents.sending([report]), list(report.project.recipients.all())
    new = messages.NewMessage(to, str(report), contents.digest, as_draft=True)
    message = messages.write(by=by, contents=contents, new=new)
    messages.draft_file(by=by, message=message)
    messages.confirm_sent(by=by, message=message)


def from_other_systems(demo):
    by = demo.technician
    project = add_project(by, "QL", "Quarry Lane", {"name": "Example Consultants (made up)"})
    held_files.store(by=by, name=AGS_FILE.name, content=AGS_FILE.read_bytes())
    _import(demo, project, AGS_FILE.name, AGS_FILE.read_bytes())
    token = tokens.make(by=by, password=PASSWORD, name="Site app", read_only=False)
    headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": "first", "Host": "localhost"}
    body = {"project": project.code, "reference": "API-1"}
    answer = HttpClient().post("/api/v1/samples/", body, "application/json", headers=headers)
    assert answer.status_code == 201, answer.content


def _import(demo, project, name, content):
    listed = importing.read(content, Lab.current())
    importing.import_samples(by=demo.technician, project=project, listed=listed, origin=name)


def add_all():
    demo = demo_lab()
    for add in (
        settings_and_files,
        a_loss_and_a_concession,
        after_issue,
        a_message,
        from_other_systems,
    ):
        add(demo)


def leave_an_import_unlogged():
    """Only an import of over 100 samples is logged in the background."""
    settings.HAS_BACKGROUND_PROCESS = True
    rows = "\n".join(["Reference", *(f"Bag {n}" for n in range(101))])
    _import(demo_lab(), Project.objects.get(code="QL"), "bags.csv", rows.encode())
