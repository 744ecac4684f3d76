"""Whatever is done in whatever order, no certificate rests on what its signer did not accept.

The machine works one T 100 run through the services, and keeps a small model of its own beside it.
"""

from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from density.bench import doubts
from density.bench.services import concessions, determinations, lifecycle, set_up
from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.slots import Slot
from density.core.refusals import Refused
from density.equipment.services import logbook
from density.lab import clock
from density.results.certificates import amending
from density.results.certificates.snapshot import drafts
from density.results.certificates.snapshot.drafts import build_draft
from density.results.review import sign_off
from tests.support.example_lab import state

from .helpers import correct_sample

MASSES = {"Wo": "50.10", "Wb": "699.54"}
GOOD_FOR = timedelta(days=5)  # a balance's calibration
either = st.booleans()


@dataclass
class Record:
    """A calibration, as the model knows it."""

    event: object
    day: object
    void: bool = False


@dataclass
class Weighing:
    balance: str
    day: object
    under: Record | None  # the balance's newest calibration at the time


class Laboratory(RuleBasedStateMachine):
    def __init__(self, lab, issued):
        super().__init__()
        self.lab, self.issued, self.undo = lab, issued, ExitStack()
        self.undo.enter_context(transaction.atomic())
        self.now = clock.now().replace(hour=8, minute=0)
        self.balances = {"B1": lab.balance, "B2": lab.instrument("balance", "B2")}
        self.logs = {"B1": [], "B2": [], "F1": []}
        for code in self.logs:
            self.recalibrate(code)
        with self.tick():
            self.run = lab.start("aashto-t100")
        self.received, self.conceded = self.today, set()
        self.begin(1)

    def teardown(self):
        transaction.set_rollback(True)
        self.undo.close()

    @property
    def today(self):
        return self.now.date()

    def tick(self):
        self.now += timedelta(seconds=30)
        return clock.frozen_at(self.now)

    def begin(self, number):
        self.number, self.weighings, self.flask, self.flask_day = number, {}, None, None

    def newest(self, code, by=None):
        live = (r for r in reversed(self.logs[code]) if not r.void and r.day <= (by or self.today))
        return next(live, None)

    def enter(self, typed, **more):
        typed = {Slot(self.number, key): text for key, text in typed.items()}
        save_readings(by=self.lab.technician, run_id=self.run.pk, new=NewReadings(typed, **more))

    @initialize(days=st.sampled_from([0, 0, 6]), code=st.sampled_from(["B1", "B1", "B2"]))
    def first_weighings(self, days, code):
        self.wait(days)
        self.weigh(code)

    @rule(days=st.sampled_from([1, 6]))
    def wait(self, days):
        self.now += timedelta(days=days)

    @rule(code=st.sampled_from(["B1", "B2", "F1"]))
    def recalibrate(self, code):
        lab, unique = self.lab, len(self.logs[code])
        with self.tick():
            if code == "F1":
                event = lab.calibrate(lab.flasks[0], f"668.{unique:02}", comment="Seen").event
            else:
                details = {"due_on": self.today + GOOD_FOR, "reference": str(unique)}
                event = lab.log(self.balances[code], **details)
        self.logs[code].append(Record(event, self.today))

    @rule(key=st.sampled_from([*MASSES, "pycnometer"]))
    def void_and_recalibrate(self, key):
        code = self.weighings[key].balance if key in self.weighings else "F1"
        record = self.newest(code)
        with self.tick():
            logbook.void(by=self.lab.technician, event=record.event, reason="Mistyped")
        record.void = True
        self.recalibrate(code)

    @rule(code=st.sampled_from(["B1", "B2"]))
    def weigh(self, code):
        """Whatever is still to be weighed."""
        with self.tick(), suppress(Refused):
            typed = {key: text for key, text in MASSES.items() if key not in self.weighings}
            chosen = {} if self.flask else {"pycnometer": "F1", "Tx": "20"}
            self.enter(typed | chosen, balance=self.balances[code])
            self.weighings |= {key: Weighing(code, self.today, self.newest(code)) for key in typed}
            if chosen:
                self.flask, self.flask_day = self.newest("F1"), self.today

    @rule(key=st.sampled_from(list(MASSES)), again=either)
    def correct(self, key, again):
        if key not in self.weighings:
            return
        slot = Slot(self.number, key)
        retyped = MASSES[key] + ("0" if state(self.run).value(slot) == MASSES[key] else "")
        with self.tick(), suppress(Refused):
            self.enter({key: retyped}, reason="A slip", weighed_again=[slot] if again else [])
            if again:
                self.weighings[key] = Weighing("B1", self.today, self.newest("B1"))

    @rule()
    def take_the_newest_calibration(self):
        with self.tick(), suppress(Refused):
            newest = self.newest("F1")
            set_up.adopt_newer_record(
                by=self.lab.technician, run_id=self.run.pk, record_id=newest.event.pk
            )
            self.flask = newest

    @rule(days_back=st.sampled_from([0, 30]))
    def edit_the_sample(self, days_back):
        self.wait(1)
        with self.tick():
            received = self.now - timedelta(days=days_back)
            correct_sample(self.lab, self.run.sample, received_at=received)
        self.received = received.date()

    @rule()
    def set_aside(self):
        with self.tick(), suppress(Refused):
            asked = {"run_id": self.run.pk, "number": self.number, "reason": "Spilled"}
            determinations.set_aside(by=self.lab.technician, **asked)
            self.begin(self.number + 1)

    @rule()
    def concede(self):
        with self.tick(), suppress(Refused):
            for doubt in doubts.blocking(state(self.run)):
                asked = {"run_id": self.run.pk, "token": doubt.token, "reason": "Checked"}
                concessions.grant(by=self.lab.supervisor, **asked)
                self.conceded.add((doubt.code, *doubt.figures))

    @rule()
    def submit(self):
        self.weigh("B1")
        with self.tick(), suppress(Refused):
            self.lab.submit(self.run)

    @rule()
    def take_back(self):
        with self.tick(), suppress(Refused):
            lifecycle.take_back(by=self.lab.technician, run_id=self.run.pk)

    @rule()
    def amend(self):
        if certificate := self.run.certificates.last():
            with self.tick(), suppress(Refused):
                amending.reopen(by=self.lab.supervisor, certificate=certificate, reason="Again")

    @rule(overlooked=st.sampled_from(["", "", "replaced", "voided"]))
    def approve(self, overlooked):
        """The signer accepts all that they are shown, but for one kind."""
        self.submit()
        self.sign(overlooked)

    @invariant()
    def it_could_not_be_signed_wrongly_now(self):
        """After every step, a certificate is tried for and then undone."""
        if self.weighings:
            with transaction.atomic():
                with self.tick(), suppress(Refused):
                    self.lab.submit(self.run)
                self.sign("")
                transaction.set_rollback(True)

    def sign(self, overlooked):
        self.run.refresh_from_db()
        if self.run.status != "submitted":
            return
        with self.tick():
            draft = build_draft(state(self.run))
            ticked = [
                each for each in sign_off.warnings_to_accept(draft) if each.code != overlooked
            ]
            signing = {"draft_digest": drafts.digest(draft), "accepted": [e.token for e in ticked]}
            try:
                sign_off.issue(by=self.lab.supervisor, run_id=self.run.pk, **signing)
            except Refused:
                return
        accepted = {(each.code, *getattr(each, "figures", ())) for each in ticked}
        self.check(accepted)

    def check(self, accepted):
        """By the model alone, what a certificate issued now rests on."""
        days = [self.flask_day, *(each.day for each in self.weighings.values())]
        assert min(days) >= self.received, "out of order"
        assert not self.flask.void, "voided"
        overdue, voided, replaced = set(), set(), set()
        for each in self.weighings.values():
            last = self.newest(each.balance, by=each.day)
            if last and last.day + GOOD_FOR < each.day:
                overdue.add(("overdue", each.balance, "calibration", str(last.day + GOOD_FOR)))
            if each.under.void:
                voided.add(("voided", each.balance, str(each.under.event.pk)))
        later = self.logs["F1"][self.logs["F1"].index(self.flask) + 1 :]
        if newer := next((record for record in later if not record.void), None):
            replaced.add(("replaced", "F1", str(self.flask.event.pk), str(newer.event.pk)))
        assert overdue <= self.conceded, "overdue"
        assert voided <= accepted, "voided"
        assert replaced == {each for each in accepted if each[0] == "replaced"}, "replaced"
        self.issued.append({each[0] for each in overdue | voided | replaced})


def explore(lab, examples):
    issued = []
    chosen = settings(
        max_examples=examples,
        stateful_step_count=15,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(
        seed(10)(lambda: Laboratory(lab, issued)),
        settings=chosen,
    )
    return issued


@pytest.mark.thorough
def test_a_few_sequences(lab):
    assert explore(lab, 5)


@pytest.mark.thorough
def test_many_sequences_reach_clean_certificates_and_each_kind_of_acceptance(lab):
    issued = explore(lab, 50)
    assert set() in issued
    assert set().union(*issued) == {"overdue", "voided", "replaced"}


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("switched_off", "found"),
    [
        ("density.equipment.doubts._overdue", "overdue"),
        ("density.equipment.doubts._voided", "voided"),
        ("density.equipment.doubts._out_of_step", "replaced"),
        ("density.bench.doubts.dates._before_receipt", "out of order"),
    ],
)
def test_it_fails_when_one_rule_is_switched_off(lab, monkeypatch, switched_off, found):
    monkeypatch.setattr(switched_off, lambda *things: iter(()))
    with pytest.raises(AssertionError, match=f"^{found}"):
        explore(lab, 150)
