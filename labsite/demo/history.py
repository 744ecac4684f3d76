"""The demo lab's past: runs of every method in every state."""

from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import cycle, islice, product

from density.bench import doubts
from density.bench.models import Status
from density.bench.services import lifecycle, timers
from density.bench.services.comments import save_comments
from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot
from density.bench.state.warning_comments import finding_token
from density.core.transactions import write_transaction
from density.equipment.models import EventKind, Instrument
from density.equipment.services import calibrating, inventory, logbook
from density.lab import clock
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.methods.declaration import Step
from density.results.certificates import amending
from density.results.certificates.snapshot import drafts
from density.results.certificates.snapshot.drafts import build_draft
from density.results.charts import materials
from density.results.models import Certificate, ReferenceMaterial
from density.results.review import sign_off
from density.samples import register
from density.samples.models import Client, Project, Sample
from labsite.errors import CommandFailed

from . import copies
from .empty_lab import PASSWORD, DemoLab, set_up
from .weighings import CONTROL_SOIL, EARLIER_FILLINGS, RECIPES, Recipe, made_up

ENDINGS = (Status.APPROVED, Status.SUBMITTED, Status.IN_PROGRESS, Status.RETURNED, Status.VOIDED)


@write_transaction()
def fill(runs: int | None = None) -> bool:
    """Fill an empty database with the demo lab. False if there is a demo lab here already."""
    if lab := Lab.objects.first():
        if lab.is_demo:
            return False
        raise CommandFailed(
            f"This database holds a real lab, {lab}, so no demo was made. "
            "Point DENSITYLAB_DATA at an empty folder, and unset DATABASE_URL."
        )
    now = clock.now()
    demo = set_up(now)
    scenarios = list(product(ENDINGS, RECIPES))
    if runs is None:
        _flask_history(demo, now)
        _control_soil(demo, now)
        _amendment_and_withdrawal(demo, now)
        _embankment(demo, now)
    elif runs > 2 * len(scenarios) + copies.PATTERNS:
        # The work in hand does not grow with the years.
        scenarios *= 2
        copies.add(demo, runs - len(scenarios), now)
    else:
        scenarios = list(islice(cycle(scenarios), runs))
    scenarios.sort(key=lambda scenario: -_days_ago(scenario[0]))
    for number, (ending, recipe) in enumerate(scenarios):
        began = now - timedelta(days=_days_ago(ending), minutes=300 * (1 - number / len(scenarios)))
        twice = runs is None and ending == Status.APPROVED
        _DemoRun(demo, recipe, began, number, twice=twice).play(ending, now)
    return True


def _flask_history(demo: DemoLab, now: datetime) -> None:
    """A flask that is slowly losing glass."""
    by, flask = demo.technician, Instrument.objects.get(code="P1")
    for days, fillings in EARLIER_FILLINGS.items():
        with clock.frozen_at(then := now - timedelta(days=days)):
            calibrating.calibrate(
                by=by,
                pycnometer=flask,
                vessel="flask",
                fillings=fillings,
                on=then.date(),
                balance=demo.usual["balance"],
                thermometer=demo.usual["thermometer"],
            )
    with clock.frozen_at(then := now - timedelta(days=25)):
        logbook.record(
            by=by,
            instrument=flask,
            entry=logbook.LogEntry(kind=EventKind.CHECK, done_on=then.date()),
        )


def _control_soil(demo: DemoLab, now: datetime) -> None:
    """A reference material, tested each week. One week it read low, as trapped air would."""
    by = demo.technician
    first = now - timedelta(weeks=len(CONTROL_SOIL) + 1)
    with clock.frozen_at(first):
        client = register.save(by=by, record=Client(), details={"name": "The lab itself"})
        details = {"code": "QC", "name": "Quality control", "client": client}
        project = register.save(by=by, record=Project(), details=details)
        details = {"project": project, "reference": "CS-1", "description": RECIPES[1].material}
        details["received_at"] = first - timedelta(days=2)
        sample = register.register(by=by, details=details)
        materials.save(
            by=demo.supervisor,
            material=ReferenceMaterial(),
            details={
                "name": "Control soil, lot 1",
                "result": "rms-t127.apparent_density",
                "value": "2.680",
                "deviation": "0.008",
                "source": "Proficiency round 12 (made up)",
            },
            samples=[sample],
        )
    for week, solids in enumerate(CONTROL_SOIL):
        began = first + timedelta(weeks=week)
        _DemoRun(demo, RECIPES[1], began, week, sample=sample, solids=solids).in_one_sitting()


def _embankment(demo: DemoLab, now: datetime) -> None:
    """Cores from one lift after another."""
    for n, depth in enumerate(("2.40", "1.80", "0.90", "0.30")):
        began = now - timedelta(days=11, hours=-12 * n)
        _DemoRun(demo, RECIPES[2], began, 44 + n, depth=depth).in_one_sitting()


def _amendment_and_withdrawal(demo: DemoLab, now: datetime) -> None:
    """An amended certificate, and one withdrawn after its graduate failed a check."""
    by, began = demo.supervisor, now - timedelta(days=11, hours=12)
    with clock.frozen_at(began):
        details = {"kind": "graduate", "code": "G2", "capacity": 1000, "readability": "5"}
        suspect = inventory.add(by=demo.technician, details=details)
    on_suspect = replace(demo, usual=demo.usual | {"graduate": suspect})
    miscopied = _DemoRun(demo, RECIPES[2], began, 40)
    recalled = _DemoRun(on_suspect, RECIPES[2], began, 41)
    for test in (miscopied, recalled):
        test.play(Status.APPROVED, now)
    with clock.frozen_at(then := now - timedelta(days=10)):
        reason = "The client's reference was miscopied from the label."
        amending.reopen(by=by, certificate=miscopied.certificate(), reason=reason)
        details = {"reference": "TP31-1"}
        sample = miscopied.state.run.sample
        register.correct(by=demo.technician, sample=sample, details=details, reason="Miscopied")
        lifecycle.submit(by=demo.technician, run_id=miscopied.run_id)
        miscopied.review(Status.APPROVED)

        reason = "The graduate reads 3 % low."
        failure = logbook.record(
            by=by,
            instrument=suspect,
            entry=logbook.LogEntry(kind=EventKind.CHECK, done_on=then.date(), failed=True),
        )
        logbook.set_in_use(by=by, instrument=suspect, in_use=False, reason=reason)
        amending.withdraw(
            by=by, password=PASSWORD, certificate=recalled.certificate(), reason=reason
        )
        logbook.close_recall(by=by, event=failure, text="One certificate withdrawn; client told.")


def _days_ago(ending: Status) -> int:
    days = {Status.APPROVED: 9, Status.VOIDED: 6, Status.RETURNED: 5, Status.SUBMITTED: 3}
    return days.get(ending, 1)


class _DemoRun:
    """One sample and its run."""

    def __init__(
        self,
        demo: DemoLab,
        recipe: Recipe,
        began: datetime,
        n: int,
        *,
        twice: bool = False,
        sample: Sample | None = None,
        depth: str = "",
        solids: float | None = None,
    ) -> None:
        self.demo = demo
        self.by = demo.technician
        self.recipe = recipe
        self.at = began
        self.n = n
        self.method = methods()[recipe.method_id]
        with clock.frozen_at(began):
            self.run_id = lifecycle.start(
                by=self.by,
                sample=sample or self._register(depth or ("1.20" if n % 2 else "0.50")),
                method=self.method,
                options={},
                equipment=demo.usual,
                determinations=min(2, self.method.most_determinations) if twice else None,
            ).pk
        self.state = RunState.load(self.run_id)
        run = str(self.state.run)
        self.columns = [
            made_up(recipe, run, d.number, solids) for d in self.state.active_determinations
        ]

    def _register(self, depth: str) -> Sample:
        is_core = "core" in self.recipe.method_id
        details = {
            "project": self.demo.project,
            "reference": f"TP{self.n // 2 + 1}-{self.n % 2 + 1}",
            "location": f"Chainage {1200 + self.n // 2 * 150} m",
            "depth": Decimal(depth),
            "description": self.recipe.material,
            "condition": "Moist, sealed",
            "received_at": self.at - timedelta(days=2),
            "sampled_on": (self.at - timedelta(days=3)).date(),
            "sampled_by": "the client",
            "sampling_method": "Driven tube" if is_core else "From a test pit",
        }
        return register.register(by=self.by, details=details)

    def play(self, ending: Status, now: datetime) -> None:
        """Take the run step by step to the status `ending`."""
        steps = self.state.steps
        if ending in (Status.IN_PROGRESS, Status.VOIDED):
            self._leave_part_done(ending, now)
            return
        if ending == Status.SUBMITTED and self.n % 2:
            self.columns[0].update([self.recipe.short_time])
        right = self.columns[0][self.recipe.mass]
        if self.n % 3 == 0:
            self.columns[0][self.recipe.mass] = str(Decimal(right) + 9)
        for step in steps:
            self._enter(step)
        if self.n % 3 == 0:
            with clock.frozen_at(self.at):
                typed = {Slot(1, self.recipe.mass): right}
                save_readings(
                    by=self.by, run_id=self.run_id, new=NewReadings(typed, reason="Keying slip")
                )
        self._submit_and_review(ending)

    def in_one_sitting(self) -> None:
        """Enter the run on the worksheet rather than step by step, and approve it."""
        self._enter(*self.state.steps)
        self._submit_and_review(Status.APPROVED)

    def _submit_and_review(self, ending: Status) -> None:
        with clock.frozen_at(self.at):
            message = "Checked against the bench note. The value stands."
            if texts := dict.fromkeys(self._warnings(), message):
                save_comments(by=self.by, run_id=self.run_id, texts=texts)
            lifecycle.submit(by=self.by, run_id=self.run_id)
        with clock.frozen_at(self.at + timedelta(hours=2)):
            self.review(ending)

    def _leave_part_done(self, ending: Status, now: datetime) -> None:
        steps = self.state.steps
        preparing = next(step for step in steps if step.tasks)
        timed = [entry for entry in preparing.entries if entry.minutes]
        for step in steps[: steps.index(preparing) if timed else 3]:
            self._enter(step)
        if ending == Status.VOIDED:
            with clock.frozen_at(self.at):
                lifecycle.void(by=self.by, run_id=self.run_id, reason="The sample was spilled.")
        elif soak := next((entry for entry in timed if entry.key == "soak_h"), None):
            with clock.frozen_at(max(self.at, now - timedelta(hours=14))):
                for number in self.state.determination_numbers(preparing):
                    timers.start(by=self.by, run_id=self.run_id, slot=Slot(number, soak.key))

    def _enter(self, *steps: Step) -> None:
        ticks = {task.done.key: "yes" for step in steps for task in step.tasks}
        typed = {
            slot: text
            for slot in self.state.slots(steps)
            if (text := (self.columns[max(slot.number, 1) - 1] | ticks).get(slot.key))
        }
        soaks = any(slot.key == "soak_h" for slot in typed)
        self.at += timedelta(hours=26) if soaks else timedelta(minutes=25)
        with clock.frozen_at(self.at):
            save_readings(by=self.by, run_id=self.run_id, new=NewReadings(typed))

    def _warnings(self) -> list[str]:
        return [finding_token(each) for each in doubts.warnings(RunState.load(self.run_id))]

    def review(self, ending: Status) -> None:
        by = self.demo.supervisor
        if ending == Status.RETURNED:
            comment = f"Please check {self.recipe.mass} against the bench note."
            sign_off.return_to_bench(by=by, run_id=self.run_id, comment=comment)
        elif ending == Status.APPROVED:
            draft = build_draft(RunState.load(self.run_id))
            digest = drafts.digest(draft)
            accepted = [w.token for w in sign_off.warnings_to_accept(draft)]
            sign_off.issue(by=by, run_id=self.run_id, draft_digest=digest, accepted=accepted)

    def certificate(self) -> Certificate:
        return Certificate.objects.get(run=self.run_id)
