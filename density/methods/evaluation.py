"""From typed readings to results, working and findings. The same for every method."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from . import checks, cross_checks, drying, unused
from .declaration import NOTES, Method, Option
from .entries import Entry, Kind, Need
from .outcome import Column, Outcome
from .sheet import Readings, Sheet
from .typed import Unreadable


def evaluate(
    method: Method,
    run: Mapping[str, str],
    columns: Sequence[Column],
    *,
    limits: Mapping[str, str] | None = None,
    at_bench: bool = False,
    repeatability: Mapping[str, str] | None = None,
) -> Outcome:
    """Work a run out. `run` holds its options, and entries that hold for every column.

    `repeatability` is the lab's own standard deviation of one determination, by result.
    """
    run = _filled(run)
    columns = columns or [Column(1, {})]
    options: dict[str, str] = {}
    sheet = Sheet(method, options, limits or {})
    sheet.repeatability = repeatability or {}
    keys = {*run, *(key for column in columns for key in _filled(column.readings))}
    for option in method.options:
        if value := _choose(sheet, option, run.get(option.key), keys):
            options[option.key] = value
    if sheet.outcome.reportable:
        for refusal in method.refusals(options):
            sheet.stop("not-allowed", refusal.keys, refusal.message)
    if sheet.outcome.reportable:
        _read(sheet, run, columns, at_bench)
        method.compute(sheet)
        cross_checks.pycnometers(sheet)
        # Only now is every container known: one may come from a calibration.
        weighings = {column.number: column.drying for column in columns}
        for d in sheet.determinations:
            drying.check(method, d, weighings.get(d.number or 0, ()))

    outcome = sheet.outcome
    outcome.each = {o.key: sheet.sound(o.mean_of) for o in method.outputs if o.mean_of}
    if not outcome.reportable:
        outcome.results, outcome.exact, outcome.particle_density = [], {}, None
        # A mean is a result in all but name, so none is shown beside a stop.
        outcome.working = [line for line in outcome.working if line.determination]
        outcome.worked = {(n, key): value for (n, key), value in outcome.worked.items() if n}
        outcome.curve = outcome.curve and replace(outcome.curve, marks=())
    outcome.results.sort(key=lambda result: not result.headline)
    outcome.findings.sort(key=lambda finding: finding.level != "stop")
    return outcome


def _filled(readings: Mapping[str, str]) -> dict[str, str]:
    return {key: text.strip() for key, text in readings.items() if text.strip()}


def _choose(sheet: Sheet, option: Option, typed: str | None, keys: set[str]) -> str | None:
    values = [choice.value for choice in option.choices]
    listed = " or ".join(values)
    if typed is None:
        if (assumed := option.assumed(keys)) is None:
            sheet.stop("missing", [option.key], f"{option.label} is not chosen: give {listed}.")
        return assumed
    spelling = typed.lower().replace(",", ".")
    if matched := next((value for value in values if value.lower() == spelling), None):
        return matched
    if option.any_name:
        return typed[:40]
    message = f"{option.label}: “{typed[:40]}” is not a choice. Give {listed}."
    sheet.stop("unreadable", [option.key], message)
    return None


def _read(sheet: Sheet, run: Mapping[str, str], columns: Sequence[Column], at_bench: bool) -> None:
    method = sheet.method
    once = [e for step in method.steps_for(sheet.options) if step.whole_run for e in step.entries]
    owned = [_filled(column.readings) for column in columns]
    varying = [e for e in once if e.may_differ and any(e.key in own for own in owned)]
    _take(sheet, [e for e in (*once, *NOTES) if e not in varying], run, at_bench)

    for column, own in zip(columns, owned, strict=True):
        given = {**run, **own}
        # What a worksheet leaves unsaid is settled for each column, from the keys that it has.
        options = {
            o.key: sheet.options[o.key] if o.key in run else o.assumed(given) or ""
            for o in method.options
        }
        d = Readings(sheet.outcome, options, sheet.limits)
        d.number, d.calibration = column.number, column.calibration
        d.declared_limits = method.limits
        if len(columns) > 1 or column.number > 1:
            d.prefix = f"{method.noun.capitalize()} {column.number}: "
        d.entries, d.texts, d.values = dict(sheet.entries), dict(sheet.texts), dict(sheet.values)
        steps = [step for step in method.steps_for(options) if not step.whole_run]
        _take(d, [*varying, *(e for step in steps for e in step.entries)], given, at_bench)
        asked = {entry.key for step in steps for entry in step.entries} | {e.key for e in varying}
        unused.refuse(method, d, {key: own[key] for key in own if own[key] != run.get(key)}, asked)
        sheet.determinations.append(d)
    unused.refuse(method, sheet, run, {key for d in sheet.determinations for key in d.entries})


def _take(
    readings: Readings, entries: Iterable[Entry], given: Mapping[str, str], at_bench: bool
) -> None:
    needed = (Need.REQUIRED, Need.AT_BENCH) if at_bench else (Need.REQUIRED,)
    missing, taken = [], []
    for entry in entries:
        readings.entries[entry.key] = entry
        may_be_assumed = entry.need is not Need.REQUIRED and entry.kind in (Kind.MASS, Kind.NUMBER)
        try:
            text = entry.read(given.get(entry.key, ""))
        except Unreadable as error:
            readings.stop("unreadable", [entry.key], f"{entry.title}: {error}")
            if may_be_assumed:
                readings.unread.add(entry.key)
            continue
        if not text:
            if entry.need in needed:
                missing.append(entry)
                if may_be_assumed:
                    readings.unread.add(entry.key)
        elif entry.kind is not Kind.TEMPERATURE or checks.thermometer(readings, entry, text):
            readings.texts[entry.key] = text
            if entry.numeric:
                readings.values[entry.key] = Fraction(text)
            taken.append(entry)
    if missing:
        names = "; ".join(entry.title for entry in missing)
        readings.stop("missing", [entry.key for entry in missing], f"still to enter: {names}.")
    checks.resolution(readings, taken)
