"""One working address for each named route, on a lab that has something behind each."""

from django.urls import get_resolver, reverse

from density.bench import doubts
from density.bench.services import batches, lifecycle
from density.core.tasks.models import Task
from density.exchange.api import tokens
from density.exchange.imports import uploads
from density.exchange.models.api import Token
from density.lab.models import Restore
from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.results.certificates.snapshot.drafts import build_draft
from density.results.charts import materials
from density.results.links import references
from density.results.lots import grouping
from density.results.lots.state import LotState
from density.results.models import ReferenceMaterial
from density.results.review import sign_off
from density.results.specifications import comparing, specifying
from tests.attachments.files import attach
from tests.delivery.helpers import add_contact, hand_over, with_file, write

from .example_lab import CORE, PASSWORD, T100, WEIGHED, digest, state
from .jobs import book_cores
from .lots import lot_with_a_retest
from .reports import report_of

FIXED = {
    "key": "core",
    "kind": "balance",
    "method_id": "rms-t127",
    "determination": 1,
    "format": "csv",
    "record": 1,
    "model": "sample",
    "month": "2026-03",
}


def issue(lab, run=None):
    """With no PDF yet: sealing runs an event loop, which cannot be done beside Playwright's."""
    run = run or lab.submitted()
    draft = build_draft(state(run))
    accepted = [each.token for each in sign_off.warnings_to_accept(draft)]
    return sign_off.issue(
        by=lab.supervisor, run_id=run.pk, draft_digest=digest(run), accepted=accepted
    )


def every_address(lab, visitor=None):
    """`visitor` owns what only its owner may open. It is the manager unless someone is given."""
    visitor = visitor or lab.manager
    flask, small = lab.instrument("pycnometer", "P1"), lab.instrument("balance", "B2", capacity=900)
    lab.calibrate(flask)
    job = book_cores(lab, order_number="PO 1")
    certificate = issue(lab, lab.submitted(sample=job.samples.earliest("pk")))
    run = lab.start("core-displacement", CORE, balance=small)
    batch = batches.start(
        by=lab.technician,
        samples=[lab.sample(), lab.sample()],
        method=methods()["core-displacement"],
        options={},
        equipment={"balance": lab.balance},
    )
    clay = issue(lab, lab.submit(lab.start("aashto-t100", T100, options=WEIGHED)))
    other = {"key": "specific_gravity", "theirs": "2.68", "other_lab": "North Lab"}
    limits = {"core-displacement": {"dry_density": Limits("1800")}}
    specified = {"name": "Fill", "rule": "simple", "only_for": "", "limits": limits}
    control = {"name": "Sand", "result": "aashto-t100.specific_gravity", "value": "2.70"}
    material = materials.save(
        by=lab.supervisor,
        material=ReferenceMaterial(),
        details=control | {"deviation": "0.01", "source": "Its supplier"},
        samples=[clay.run.sample],
    )
    tokens.make(by=visitor, password=PASSWORD, name="Scripts", read_only=True)
    owner = visitor if visitor.can_test else lab.technician
    samples = uploads.store(by=owner, name="pits.csv", content=b"Reference,Depth\nTP9,0.5\n")
    readings = uploads.store(by=owner, name="runs.csv", content=b"Sample,Method\nTP9,none\n")
    restored = {"lost_since": run.started_at, "last_position": 0, "id_jump": 0}
    report, contact = report_of(lab, certificate, job=job), add_contact(lab, "Engineer")
    hand_over(lab, report, contact)
    with_file(clay)
    draft, unwanted = (write(lab, [clay], [contact], as_draft=True) for _ in range(2))
    figures = references.SuppliedFigures("Clay fill", "1870", "13.0", False, "Report 7")
    reference = references.add_from_client(by=lab.technician, project=lab.project, figures=figures)
    lot, retest = lot_with_a_retest(lab)
    grouping.add_samples(by=lab.technician, lot=lot, samples=[spare := lab.sample()])
    lost = lab.start("core-displacement", CORE, sample=lot.members.first().sample)
    lifecycle.void(by=lab.technician, run_id=lost.pk, reason="Cracked")
    subjects = [
        (("lot-add",), lab.project.pk),
        (("lot",), lot.pk),
        (("job",), job.number),
        (("report",), report.number),
        (("contact-add",), lab.client.pk),
        (("contact",), contact.pk),
        (("message-arrived",), draft.recipients.get().pk),
        (("message-close", "message-sent"), unwanted.pk),
        (("message",), draft.pk),
        (("attachment-add",), run.sample.pk),
        (("attachment",), attach(lab, run.sample, caption="As received").pk),
        (("sample", "start"), run.sample.number),
        (("certificate-compare",), clay.number),
        (("certificate",), certificate.number),
        (("check",), certificate.code),
        (("run-certificate",), certificate.run.number),
        (("review",), lab.submitted().number),
        (("batch",), batch.number),
        (("project", "import-samples", "specification-add"), lab.project.pk),
        (("reference-density-add",), lab.project.pk),
        (("reference-density",), reference.pk),
        (
            ("specification",),
            specifying.add(by=lab.supervisor, project=lab.project, **specified).pk,
        ),
        (("comparison",), comparing.record(by=lab.technician, certificate=clay, **other).pk),
        (("material",), material.pk),
        (("token",), Token.objects.get().pk),
        (("client",), lab.client.pk),
        (("event-add",), lab.thermometer.pk),
        (("event", "recall"), lab.log(flask, kind="check", failed=True).pk),
        (("instrument", "calibrate"), flask.pk),
        (("connection", "balance-line"), lab.balance.pk),
        (("person", "authorisation"), lab.supervisor.pk),
        (("task",), Task.objects.create(title="Exporting", owner_id=visitor.pk).pk),
        (("restore",), Restore.objects.create(**restored).pk),
        (("",), run.number),
    ]
    fixed = {**FIXED, "token": doubts.blocking(state(run))[0].token, "upload": samples.pk}
    own = {
        "lot-take-out": {"sample": spare.number},
        "lot-decide": {"retest": retest.run.number},
        "lot-loss": {"loss": LotState.load(lot.pk).summary.undecided_losses[0].loss},
        "duplicates": {"key": "apparent_density"},
        "import-readings-preview": {"upload": readings.pk},
    }
    found = {}
    for name, (forms, *_) in get_resolver().reverse_dict.items():
        if isinstance(name, str):
            subject = next(value for starts, value in subjects if name.startswith(starts))
            given = fixed | own.get(name, {})
            found[name] = reverse(name, kwargs={p: given.get(p, subject) for p in forms[0][1]})
    return found
