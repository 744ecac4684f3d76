"""A good run of each method, and short ways to make the mistakes that go around one."""

import csv
from datetime import timedelta
from io import StringIO

import pytest
from bs4 import BeautifulSoup
from django.test import Client

from density.bench import doubts
from density.bench.services import batches
from density.bench.state.slots import Slot
from density.exchange.imports.readings import importing, reading_file
from density.lab import clock
from density.lab.method_settings import change_method_settings
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.results.certificates import printing
from density.results.certificates.snapshot.drafts import build_draft
from density.results.review import sign_off
from density.results.specifications import specifying
from density.samples import register
from tests.exchange.api.api_client import Program
from tests.support.example_lab import (
    ALL_PASSING,
    CORE,
    PASSWORD,
    T100,
    T127,
    WEIGHED,
    days_ago,
    digest,
    state,
)
from tests.support.marks import everyday_only

CORES, GO, APPROVE = "core-displacement", "Save and go on", "Approve and issue"
T129 = {"pycnometer": "F1", "D": "668.0", "B": "400.0", "A": "394.0", "C": "915.0", "T": "25"}
B15 = {"pycnometer": "F1", "E": "171.08", "A": "471.08", "C": "856.06", "D": "669.27", "T": "25.0"}
# By method: its options, its determinations, and a mass of the first.
GOOD = {
    CORES: ({}, [CORE], "A"),
    "aashto-t100": (WEIGHED, [T100], "Wb"),
    "rms-t127": (ALL_PASSING, list(T127), "M3"),
    "rms-t129": ({"weighing": "alone"}, [T129], "C"),
    "tmh1-b15": ({"size": "large", "route": "apparent-only"}, [B15], "C"),
}
each_method = pytest.mark.parametrize("method", everyday_only(CORES, GOOD))
each_flask_method = pytest.mark.parametrize(
    "method", everyday_only("aashto-t100", [each for each in GOOD if each != CORES])
)


def good_run(lab, method=CORES, changed=None, **more):
    options, columns, _ = GOOD[method]
    first, *others = columns
    return lab.start(method, first | (changed or {}), *others, options=options, **more)


def batch_of(lab, method, samples):
    equipment = {"balance": lab.balance, "thermometer": lab.thermometer}
    batch = batches.start(
        by=lab.technician,
        samples=samples,
        method=methods()[method],
        options=GOOD[method][0],
        equipment=equipment,
    )
    return batch, list(batch.runs.order_by("pk"))


def old_sample(lab, days=10, **details):
    with days_ago(days):
        return lab.sample(**details)


def day(days_back):
    return Lab.current().today() - timedelta(days=days_back)


def overdue_balance(lab, due_days_ago=20, code="B2"):
    with days_ago(100):
        balance = lab.instrument("balance", code, capacity=5000, readability="0.001")
        lab.log(balance, due_on=clock.now().date() + timedelta(days=100 - due_days_ago))
    return balance


def at_bench(run):
    return [doubt.code for doubt in doubts.about_run(state(run))]


def to_accept(run):
    return [each.code for each in sign_off.warnings_to_accept(build_draft(state(run)))]


def review(lab, run):
    return lab.visit(lab.supervisor).open(f"/runs/{run}/review/")


def accept_all(page):
    accepted = {name: True for name in page.names if name.startswith("accept-")}
    return page.press(APPROVE, accepted, password=PASSWORD)


def issue(lab, run, by=None, **more):
    """Submit it if need be, and approve it with no PDF."""
    run.refresh_from_db()
    if run.is_open:
        lab.submit(run)
    accepted = [each.token for each in sign_off.warnings_to_accept(build_draft(state(run)))]
    by, seen = by or lab.supervisor, digest(run)
    return sign_off.issue(by=by, run_id=run.pk, draft_digest=seen, accepted=accepted, **more)


def printed(certificate):
    """The words of the document that its PDF is made from."""
    page = BeautifulSoup(printing.as_html(certificate.signed), "html.parser")
    return " ".join(page.body.get_text(" ").split())


def correct_sample(lab, sample, **details):
    register.correct(by=lab.technician, sample=sample, details=details, reason="Misread")


def specify(lab, method=CORES, rule="simple", only_for="", **limits):
    wanted = {method: {key: Limits(*pair) for key, pair in limits.items()}}
    return specifying.add(
        by=lab.supervisor,
        project=lab.project,
        name="Fill",
        rule=rule,
        only_for=only_for,
        limits=wanted,
    )


def set_repeatability(lab, method, **deviations):
    own = {f"repeatability.{key}": s for key, s in deviations.items()}
    change_method_settings(by=lab.manager, limits={}, settings={method: own})


def import_rows(lab, *rows):
    csv.DictWriter(text := StringIO(), list(rows[0])).writeheader()
    csv.DictWriter(text, list(rows[0])).writerows(rows)
    file = reading_file.read(text.getvalue().encode())
    return importing.import_runs(by=lab.technician, file=file, name="runs.csv")


def by_worksheet(lab, run, key, text, again=False):
    typed = {f"d1-{key}": text, "reason": "A slip", "weighed_again": again}
    lab.visit(lab.technician).open(run).press("Save", typed)


def by_step(lab, run, key, text, again=False):
    step = next(each for each in state(run).steps if key in [e.key for e in each.entries])
    page = lab.visit(lab.technician).open(f"/runs/{run}/steps/{step.key}/")
    page.press(GO, {f"d1-{key}": text, "reason": "A slip", "weighed_again": again})


def by_batch(lab, run, key, text, again=False):
    step = next(each for each in state(run).steps if key in [e.key for e in each.entries])
    page = lab.visit(lab.technician).open(f"/batches/{run.batch}/steps/{step.key}/")
    typed = {f"d1-{key}": text, "reason": "A slip", "weighed_again": again}
    page.press(GO, {f"{run}-{name}": value for name, value in typed.items()})


def by_outbox(lab, run, key, text, again=False):
    (client := Client()).force_login(lab.technician)
    item = {
        "user": lab.technician.pk,
        "run": run.number,
        "seen": state(run).last_reading_id,
        "age": 0,
    }
    item |= {"box": f"d1-{key}", "text": text, "reason": "A slip"}
    assert client.post("/outbox/", item | {"weighed_again": str(again).lower()}).json()["saved"]


def by_api(lab, run, key, text, again=False):
    reading = {"determination": 1, "key": key, "value": text, "weighed_again": again}
    body = {"readings": [reading], "reason": "A slip"}
    Program(lab.technician).post(f"runs/{run}/readings/", body)


each_way_in = pytest.mark.parametrize(
    "enter", [by_worksheet, by_step, by_batch, by_outbox, by_api], ids=lambda way: way.__name__
)


def instrument_of(run, key):
    return state(run).reading(Slot(1, key)).instrument.code
