"""Doing one of the demo's runs, as its technician and its supervisor would."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Self

from density.bench import doubts
from density.bench.models import Run
from density.bench.services import lifecycle, timers
from density.bench.services.comments import save_comments
from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot
from density.bench.state.warning_comments import finding_token
from density.methods.catalogue import methods
from density.methods.declaration import Step
from density.results.certificates.snapshot import drafts
from density.results.models import Certificate
from density.results.review import sign_off
from density.samples.models import Sample

from .empty_lab import DemoLab
from .timeline import Story, later
from .weighings import Entries, Recipe, made_up

SOAK = "soak_h"


class DemoRun:
    def __init__(self, demo: DemoLab, run: Run) -> None:
        self.demo, self.run, self.by = demo, run, demo.technician
        self.state = RunState.load(run.pk)
        self.columns: list[Entries] = []  # what is to be entered, for each determination

    @classmethod
    def start(
        cls,
        demo: DemoLab,
        sample: Sample,
        recipe: Recipe,
        *,
        seed: str = "",
        solids: float | None = None,
        **set_up: Any,
    ) -> Self:
        """Start a run, and make up its readings. `set_up` is as for `lifecycle.start`.

        With a `seed` they are the same in any year. With none they are the simulated balance's.
        """
        set_up = {"options": recipe.options, "equipment": demo.usual} | set_up
        method = methods()[recipe.method_id]
        test = cls(
            demo, lifecycle.start(by=demo.technician, sample=sample, method=method, **set_up)
        )
        test.columns = [
            made_up(recipe, seed or test.run.number, each.number, solids)
            for each in test.state.active_determinations
        ]
        return test

    @property
    def first_day(self) -> Sequence[Step]:
        """The steps before it is left overnight, to soak or to dry."""
        steps = self.state.steps
        overnight = (
            place
            for place, step in enumerate(steps)
            if any(entry.key == SOAK for entry in step.entries) or (place and step.key == "dry")
        )
        return steps[: next(overnight)]

    @property
    def second_day(self) -> Sequence[Step]:
        return self.state.steps[len(self.first_day) :]

    def enter(self, steps: Sequence[Step]) -> None:
        ticks = {task.done.key: "yes" for step in steps for task in step.tasks}
        typed = {
            slot: text
            for slot in self.state.slots(steps)
            if (text := (self.columns[max(slot.number, 1) - 1] | ticks).get(slot.key))
        }
        self._save(NewReadings(typed))

    def note_place(self, place: str) -> None:
        self._save(NewReadings({Slot(0, "tested_at"): place}))

    def correct(self, key: str, text: str, reason: str) -> None:
        self._save(NewReadings({Slot(1, key): text}, reason=reason))

    def _save(self, new: NewReadings) -> None:
        self.state = save_readings(by=self.by, run_id=self.run.pk, new=new).state

    def start_soaking(self) -> None:
        for slot in (slot for slot in self.state.slots() if slot.key == SOAK):
            timers.start(by=self.by, run_id=self.run.pk, slot=slot)

    def answer_warnings(self, comment: str) -> None:
        if texts := {finding_token(each): comment for each in doubts.warnings(self.state)}:
            save_comments(by=self.by, run_id=self.run.pk, texts=texts)

    def submit(self) -> None:
        lifecycle.submit(by=self.by, run_id=self.run.pk)

    def approve(self) -> Certificate:
        draft = drafts.build_draft(RunState.load(self.run.pk))
        return sign_off.issue(
            by=self.demo.supervisor,
            run_id=self.run.pk,
            draft_digest=drafts.digest(draft),
            accepted=[each.token for each in sign_off.warnings_to_accept(draft)],
        )

    def send_back(self, comment: str) -> None:
        sign_off.return_to_bench(by=self.demo.supervisor, run_id=self.run.pk, comment=comment)

    def void(self, reason: str) -> None:
        lifecycle.void(by=self.by, run_id=self.run.pk, reason=reason)

    def carry_out(self, finished: datetime) -> Story:
        """Do its first day now. Do the rest, and submit it, at that moment."""
        yield later(35)
        self.enter(self.first_day)
        yield finished
        self.enter(self.second_day)
        self.submit()
