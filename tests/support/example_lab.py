"""A small lab with one person in each role, and short ways to bring a run to each state."""

from datetime import timedelta
from functools import cached_property

from django.utils import timezone

from density.bench import doubts
from density.bench.services import lifecycle
from density.bench.services.comments import save_comments
from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot
from density.bench.state.warning_comments import finding_token
from density.equipment.services import calibrating, inventory, logbook
from density.lab import clock, profile
from density.lab.accounts import people
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.methods.outcome import Fillings
from density.results.certificates.snapshot import drafts
from density.results.certificates.snapshot.drafts import build_draft
from density.results.review import sign_off
from density.samples import register
from density.samples.models import Client, Project

from .visitor import Visitor

PASSWORD = "loam and gravel"

# The core method's own example: 11.9 %, 2.01 g/mL, 1796.2 kg/m³.
CORE = {"tare": "0", "W": "500", "D": "447", "A": "1400", "V": "695"}
# At 20 °C, K is 1: 50.10 / (50.10 + 668.00 − 699.54) = 2.6994, reported as 2.70.
T100 = {"pycnometer": "F1", "Wo": "50.10", "Wa": "668.00", "Wb": "699.54", "Tx": "20"}
WEIGHED = {"wa_from": "weighed"}
# 2.666 and 2.672 g/mL.
T127 = (
    {"pycnometer": "F1", "M1": "412.6", "M2": "915.3", "M3": "1723.9", "M4": "1409.2", "T": "25"},
    {"pycnometer": "F2", "M1": "398.4", "M2": "887.0", "M3": "1702.6", "M4": "1396.3", "T": "25"},
)
ALL_PASSING = {"sieving": "all-passing"}


class ExampleLab:
    def __init__(self):
        details = {"name": "Test Lab", "address": "1 Test Road", "time_zone": "UTC"}
        self.manager = profile.set_up(
            details=details, username="manager", name="The Manager", password=PASSWORD
        )
        self.technician = self.person("technician", "technician")
        self.supervisor = self.person("supervisor", "supervisor")
        self.viewer = self.person("viewer", "viewer")
        self.balance = self.instrument("balance", "B1", capacity=5000, readability="0.001")
        self.thermometer = self.instrument("thermometer", "T1", readability="0.1")
        self.flasks = [self.instrument("pycnometer", code) for code in ("F1", "F2")]  # of any size
        self.client = register.save(by=self.manager, record=Client(), details={"name": "Roads"})
        details = {"code": "J1", "name": "Bypass", "client": self.client}
        self.project = register.save(by=self.manager, record=Project(), details=details)

    def person(self, username, role, name=None):
        details = {"username": username, "name": name or f"The {username.title()}", "role": role}
        return people.add(by=self.manager, details=details, password=PASSWORD)

    def instrument(self, kind, code, **details):
        return inventory.add(by=self.manager, details={"kind": kind, "code": code, **details})

    def calibrate(self, pycnometer, full="668.00", vessel="flask", **more):
        fillings = Fillings("170.00", [(full, "20")])
        more.setdefault("on", Lab.current().today())
        return calibrating.calibrate(
            by=self.technician, pycnometer=pycnometer, vessel=vessel, fillings=fillings, **more
        )

    def log(self, instrument, days_ago=0, kind="calibration", **more):
        done_on = Lab.current().today() - timedelta(days=days_ago)
        return logbook.record(
            by=self.technician,
            instrument=instrument,
            entry=logbook.LogEntry(kind=kind, done_on=done_on, **more),
        )

    def calibrate_the_bench(self):
        for instrument in (self.balance, self.thermometer):
            self.log(instrument, days_ago=100)

    def set(self, **details):
        profile.change(by=self.manager, details=details)

    def visit(self, person):
        return Visitor().signed_in_as(person)

    @cached_property
    def bench(self):
        return self.visit(self.technician)

    @cached_property
    def office(self):
        return self.visit(self.supervisor)

    def sample(self, **details):
        details = {"project": self.project, "reference": "TP1", **details}
        return register.register(by=self.technician, details=details)

    def start(
        self, method="core-displacement", *columns, options=None, sample=None, by=None, **uses
    ):
        run = lifecycle.start(
            by=by or self.technician,
            sample=sample or self.sample(),
            method=methods()[method],
            options=options or {},
            determinations=len(columns) or None,
            equipment={"balance": self.balance, "thermometer": self.thermometer, **uses},
        )
        for number, column in enumerate(columns, 1):
            self.enter(run, column, number)
        return run

    def enter(self, run, readings, number=1, by=None, reason=""):
        typed = {Slot(number, key): text for key, text in readings.items()}
        save_readings(
            by=by or self.technician, run_id=run.pk, new=NewReadings(typed, reason=reason)
        )

    def submit(self, run):
        texts = dict.fromkeys(warnings(run), "Checked")
        save_comments(by=self.technician, run_id=run.pk, texts=texts)
        lifecycle.submit(by=self.technician, run_id=run.pk)
        run.refresh_from_db()
        return run

    def approve(self, run, by=None, draft_digest=None, **more):
        return sign_off.approve(
            by=by or self.supervisor,
            password=PASSWORD,
            run_id=run.pk,
            draft_digest=draft_digest or digest(run),
            accepted=[each.token for each in sign_off.warnings_to_accept(build_draft(state(run)))],
            **more,
        )

    def submitted(self, **more):
        return self.submit(self.start("core-displacement", CORE, **more))

    def certificate(self, **more):
        return self.approve(self.submitted(**more))


def state(run):
    return RunState.load(run.pk)


def results(run):
    return {result.key: result.value for result in state(run).outcome.results}


def unfit(run):
    return " ".join(problem.message for problem in doubts.blocking(state(run)))


def days_ago(days):
    return clock.frozen_at(timezone.now() - timedelta(days=days))


def codes(run):
    return [finding.code for finding in state(run).outcome.findings]


def warnings(run):
    return [finding_token(warning) for warning in doubts.warnings(state(run))]


def digest(run):
    return drafts.digest(build_draft(state(run)))


def history_of(run, key):
    return list(run.readings.filter(key=key).values_list("value", flat=True))
