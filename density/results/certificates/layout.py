"""Which parts of a snapshot a certificate prints, ready for its template."""

from collections.abc import Iterator
from datetime import date

from density.bench.summary import Data, several_of_a_kind
from density.lab.clock import format_day
from density.methods.conformity import worst
from density.methods.rounding import places_in
from density.results.specifications.verdicts import each_limit, frozen


def build_layout(snapshot: Data) -> Data:
    test = snapshot["test"]
    left_out = ("is_task", "is_statement", "is_guide")
    figures = [row for row in test["readings"] if not any(row[why] for why in left_out)]
    derived = [{**row, "numeric": True, "derived": True} for row in test["derived"]]
    rows = [
        {**row, "values": _counted(row["values"], test["determinations"])}
        for row in (*figures, *derived)
        if not row.get("whole_run")
    ]
    rows = [row for row in rows if any(row["values"])]
    columns = [each for each in test["determinations"] if not each["set_aside"]]
    half = (len(rows) + 1) // 2
    budgets = snapshot["uncertainty"]["results"] if snapshot["prints_uncertainty"] else []
    expanded = {each["key"]: each["expanded"] for each in budgets if not each["why_not"]}
    limits = [limit for _, limit in each_limit(frozen(snapshot))]
    return {
        "results": [
            {**each, "expanded": expanded.get(each["key"])}
            | {"verdict": worst(one["verdict"] for one in limits if one["key"] == each["key"])}
            for each in test["results"]
        ],
        "conformity": frozen(snapshot),
        "with_uncertainty": bool(expanded),
        "set_aside": [
            {**each, "figures": test.get("set_aside_figures", {}).get(str(each["number"]), "")}
            for each in test["determinations"]
            if each["set_aside"]
        ],
        "columns": columns,
        "once": [row for row in figures if row["whole_run"] and row["values"][0]],
        "rows": rows,
        "tables": [rows[:half], rows[half:]] if len(columns) <= 2 else [rows],  # side by side
        "equipment": [_item(each, test) for each in test["equipment"]],
        "departures": [
            *test["departures"],
            *(finding["message"] for finding in test["findings"] if finding["departure"]),
        ],
        "concessions": [each for each in test["unfit"] if each["concession"]],
    }


def unit_and_u(result: Data) -> str:
    """What follows a value. Only a U with the same decimals goes after ±; another stands apart."""
    unit, expanded = result["unit"], result.get("expanded")
    if not expanded:
        return str(unit)
    if places_in(expanded) == places_in(result["value"]):
        return f"± {expanded} {unit}".strip()
    return f"{unit} (U = {f'{expanded} {unit}'.strip()})".strip()


def with_u(result: Data) -> str:
    return f"{result['value']} {unit_and_u(result)}".strip()


def _counted(values: list[str], determinations: list[Data]) -> list[str]:
    return [v for v, each in zip(values, determinations, strict=True) if not each["set_aside"]]


def _item(item: Data, test: Data) -> str:
    """With a date only where the run's figures came from, or were checked against, that record."""
    done, name = item["calibration"], f"{item['kind']} {item['code']}"
    if item["code"] in several_of_a_kind(test):
        return f"{name} (for {', '.join(_read_on(item['code'], test))})"
    if done and done["densities"] and not item.get("gave_density", True):
        return name
    if not done or not (done["densities"] or "weighings" in done):
        return name
    verb = "measured" if done["densities"] else "calibrated"
    return f"{name} ({verb} {format_day(date.fromisoformat(done['on']))})"


def _read_on(code: str, test: Data) -> Iterator[str]:
    """The readings that an instrument gave."""
    for row in (row for row in test["readings"] if code in row["read_on"]):
        name = row["key"] if row["key"][0].isupper() else row["label"].lower()
        if {*row["read_on"]} <= {code, ""}:
            yield name
        else:
            columns = zip(test["determinations"], row["read_on"], strict=True)
            yield from (f"{name} of determination {d['number']}" for d, on in columns if on == code)
