"""The JSON worksheet that `calculate` takes, and the answer that it gives."""

import json
from difflib import get_close_matches
from typing import Any

from .catalogue import worksheets
from .declaration import Method
from .evaluation import evaluate
from .outcome import Column
from .rounding import digits


class BadWorksheet(ValueError):
    """Not a worksheet at all, as opposed to one whose readings give a stop."""


def load(source: bytes) -> Any:
    """Parse JSON, keeping the digits of a number that was written without quotes."""
    try:
        return json.loads(
            source, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique
        )
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise BadWorksheet(f"This is not valid JSON: {error}.") from None
    except RecursionError:
        raise BadWorksheet("This JSON is nested too deeply to be a worksheet.") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise BadWorksheet(f"The key “{key}” is given twice in one place.")
        found[key] = value
    return found


def calculate(worksheet: Any) -> dict[str, Any]:
    if not isinstance(worksheet, dict):
        raise BadWorksheet("A worksheet is an object with method, run and determinations.")
    _require_known(worksheet, ["method", "run", "determinations"], "a worksheet")
    method = _method(worksheet.get("method"))
    run = _readings(method, worksheet.get("run", {}), "run")
    listed = worksheet.get("determinations", [])
    if not isinstance(listed, list):
        raise BadWorksheet("“determinations” must be a list.")
    determinations = [
        _readings(method, each, f"determination {number}") for number, each in enumerate(listed, 1)
    ]
    _hoist(method, run, determinations)
    outcome = evaluate(method, run, [Column(n, each) for n, each in enumerate(determinations, 1)])
    answer = {
        "reportable": outcome.reportable,
        "results": {result.key: result.value for result in outcome.results},
        "findings": [
            {"level": f.level, "code": f.code, "readings": list(f.readings), "message": f.message}
            for f in outcome.findings
        ],
    }
    if series := method.series:
        x, y = series.x.places, series.y.places
        answer["points"] = [
            {"determination": each.number, "x": digits(each.x, x), "y": digits(each.y, y)}
            for each in (outcome.curve.points if outcome.curve else ())
        ]
    return answer


def _method(name: Any) -> Method:
    known = worksheets()
    if isinstance(name, str) and name in known:
        return known[name]
    problem = "The worksheet names no method" if name is None else f"Unknown method “{name}”"
    raise BadWorksheet(f"{problem}. The methods are {', '.join(known)}.")


def _readings(method: Method, given: Any, where: str) -> dict[str, str]:
    if not isinstance(given, dict):
        raise BadWorksheet(f"“{where}” must be an object of keys and values.")
    keys = [*(option.key for option in method.options), *method.entries]
    _require_known(given, keys, f"{where} of {method.id}")
    texts = {
        key: value if isinstance(value, str) else json.dumps(value)
        for key, value in given.items()
        if value is not None
    }
    texts = {key: text for key, text in texts.items() if text.strip()}
    for entry in method.entries.values():
        if entry.fills and entry.key in texts:
            raise BadWorksheet(
                f"“{entry.key}” names an approved result, which only a run in a lab can use. "
                f"Give its figures instead: {', '.join(entry.fills)}."
            )
    return texts


def _require_known(given: dict[str, Any], known: list[str], where: str) -> None:
    for key in given:
        if key not in known:
            near = [k for k in known if k.lower() == key.lower()] or get_close_matches(key, known)
            hint = f"Did you mean “{near[0]}”?" if near else f"The keys are {', '.join(known)}."
            raise BadWorksheet(f"Unknown key “{key}” in {where}. {hint}")


def _hoist(method: Method, run: dict[str, str], determinations: list[dict[str, str]]) -> None:
    """Move to `run` what belongs to the whole run but was written in the determinations."""
    for key in sorted(method.whole_run_keys):
        if key in method.entries and method.entries[key].may_differ:
            continue
        values = {each.pop(key, run.get(key)) for each in determinations}
        if key in method.entries:  # but a determination silent on an option means its default
            values.discard(None)
        if len(values) > 1:
            raise BadWorksheet(f"“{key}” holds for the whole run: give it once, in “run”.")
        if value := next(iter(values), None):
            run[key] = value
