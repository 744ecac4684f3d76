"""Importing a file of readings, through the services that the bench uses."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from time import monotonic
from uuid import UUID, uuid5

from django.db import transaction

from density.bench import doubts
from density.bench.doubts.flasks import load_runs_sharing_flasks
from density.bench.models import Run, Source, Status
from density.bench.services import lifecycle
from density.bench.services.readings import NewReadings, NotRecorded, save_readings
from density.bench.state.run_state import RunState
from density.bench.state.wording import box_text
from density.bench.summary.curves import summarise_curve
from density.bench.summary.parts import CurveSummary
from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.exchange.exports.cells import one_line
from density.exchange.tables import BadFile, Problem, raise_if_any
from density.lab import audit
from density.lab.accounts import authorisations
from density.lab.doubts import Doubt
from density.lab.method_settings import lab_options
from density.lab.models import Act, Lab, User
from density.methods.declaration import NOTES, Method
from density.methods.rounding import with_decimal_mark

from .columns import REPEAT, SAMPLE
from .reading_file import FileRun, ReadingsFile, comparable

# Stored runs are recognised by this, so it can never change.
_NAMESPACE = UUID("6f0c1d0e-5b7a-4c53-9a51-3d1f6b8e2c47")
TIME_LIMIT = 12  # seconds. Those who are waiting to save give up after 20.


@dataclass(frozen=True)
class Imported:
    state: RunState
    is_new: bool
    doubts: list[Doubt]

    @property
    def unfit(self) -> list[str]:
        """The reasons that the run could not be submitted."""
        return [doubt.message for doubt in self.doubts if doubt.blocks]

    @cached_property
    def curve(self) -> CurveSummary | None:
        return summarise_curve(self.state)

    def display_values(self) -> Iterator[tuple[str, str]]:
        """The run's choices, equipment and readings, as labels and values for a page."""
        state = self.state
        with_mark = partial(with_decimal_mark, mark=state.lab.decimal_mark)
        for slot in filter(state.value, state.slots()):
            value = f"{box_text(state, slot)} {state.entries[slot.key].unit}"
            yield with_mark(state.box_label(slot)), value
        yield from ((i.get_kind_display(), i.code) for i in state.equipment.values() if i)
        for option in state.method.options:
            yield with_mark(option.label), with_mark(option.label_of(state.options[option.key]))


def import_runs(
    *, by: User, file: ReadingsFile, name: str, dry_run: bool = False
) -> list[Imported]:
    """Start a run for each in the file, or none. A run that exists is never changed.

    A dry run does it all and rolls back, so that it shows just what an import would.
    """
    lab = Lab.current()
    authorisations.require(by, Act.TEST, file.method, lab)
    identities = [_identity(file.method, run, lab) for run in file.runs]
    runs = Run.objects.filter(once__in=identities)
    with write_transaction():
        deadline = monotonic() + TIME_LIMIT
        known = set(runs.values_list("once", flat=True))
        problems = list[Problem]()
        new = [pair for pair in zip(file.runs, identities, strict=True) if pair[1] not in known]
        for run, once in sorted(new, key=lambda pair: (pair[0].repeat, pair[0].rows[0].number)):
            if monotonic() > deadline:
                raise BadFile(
                    "This was taking so long that others could not save, so nothing was imported. "
                    "Try again, or split the file."
                )
            try:
                _import_run(by, file, run, once, name)
            except BadFile as refusal:
                problems += refusal.problems
        raise_if_any(problems)
        stored = {state.run.once: state for state in RunState.load_all(runs, lab)}
        states = [stored[once] for once in identities]
        load_runs_sharing_flasks(states)
        imported = [
            Imported(state, state.run.once not in known, doubts.about_run(state))
            for state in states
        ]
        transaction.set_rollback(dry_run)
    return imported


def _identity(method: Method, run: FileRun, lab: Lab) -> UUID:
    """A run's idempotency key.

    It comes from what the rows say, so it is the same however the file was saved or added to.
    """
    steps = method.steps(run.options | lab_options(lab, method))
    entries = {entry.key: entry for entry in (*(e for s in steps for e in s.entries), *NOTES)}
    values = [(*slot, comparable(entries[slot.key], text)) for slot, text in run.typed.items()]
    contents = [
        run.sample.number,
        run.repeat,
        method.id,
        run.options,
        {kind: item.code for kind, item in run.equipment.items()},
        sorted(each for each in values if each[-1]),
    ]
    return uuid5(_NAMESPACE, json.dumps(contents, sort_keys=True))


def _import_run(by: User, file: ReadingsFile, run: FileRun, once: UUID, name: str) -> None:
    table = file.table
    try:
        _require_further_test(file.method, run)
        started = lifecycle.start(
            by=by,
            sample=run.sample,
            method=file.method,
            options=run.options,
            equipment=run.equipment,
            determinations=run.determinations,
            once=once,
        )
        rows = ", ".join(str(row.number) for row in run.rows)
        audit.log(by, started, "imported", [("File", "", one_line(name)[:200]), ("Rows", "", rows)])
        save_readings(by=by, run_id=started.pk, new=NewReadings(run.typed, source=Source.IMPORT))
    except NotRecorded as refusal:
        causes = refusal.problems.items()
        raise BadFile(*(table.problem(run.cells[slot], why) for slot, why in causes)) from None
    except Refused as refusal:
        raise BadFile(table.problem(table.cell(run.rows[0], SAMPLE.key), str(refusal))) from None


def _require_further_test(method: Method, run: FileRun) -> None:
    """Refuse a run unless its Repeat allows for the sample's earlier runs by this method.

    A file that was corrected and sent again must not quietly make a second run.
    """
    earlier = list(run.sample.runs.filter(method_id=method.id).exclude(status=Status.VOIDED))
    if len(earlier) > run.repeat:
        last = max(earlier, key=lambda each: each.pk)
        raise Refused(
            f"{run.sample} already has {last} by this method "
            f"({last.get_status_display().lower()}), and an import never changes a run. "
            f"If this is a further test, give it {len(earlier)} under {REPEAT.label}."
        )


def as_json(imported: Imported, *, dry_run: bool) -> dict[str, object]:
    """A run as the command prints it.

    `reportable`, `results` and `findings` are as `calculate` gives them.
    """
    state, outcome = imported.state, imported.state.outcome
    run, columns = state.method_inputs
    return {
        **({} if dry_run else {"number": state.run.number}),
        "sample": state.run.sample.number,
        "method": state.method.id,
        "already_imported": not imported.is_new,
        "equipment": {kind: item.code for kind, item in state.equipment.items() if item},
        "run": {key: value for key, value in run.items() if value},
        "determinations": [{k: v for k, v in c.readings.items() if v} for c in columns],
        "reportable": outcome.reportable,
        "results": {result.key: result.value for result in outcome.results},
        "findings": [
            {"level": f.level, "code": f.code, "readings": list(f.readings), "message": f.message}
            for f in outcome.findings
        ],
        "unfit": imported.unfit,
        "doubts": [
            {"code": d.code, "needs": d.level, "message": d.message} for d in imported.doubts
        ],
    }
