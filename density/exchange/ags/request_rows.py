"""Reading the requests in an AGS4 file's LBST group."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

from density.exchange.asked_tests import AskedTest
from density.exchange.method_names import MethodNames
from density.exchange.tables import BadFile
from density.exchange.tables.problems import shortened

from . import schedule
from .dates import DateColumn
from .editions import AGS4
from .groups import Group, Row
from .keys import HEADINGS, Identity, Keys
from .notes import Notes, at_line, list_some
from .other_tests import MethodsInUse
from .sample_rows import LONGEST_NAME, RowFault, SampleRow, text_that_fits

_INSTRUCTIONS = ("LBST_TTYP", "LBST_METH", "LBST_PREP", "LBST_DEPN", "LBST_REM")
CANCELLED_BY_CLIENT = "Cancelled by the client"


@dataclass(frozen=True)
class RequestRow:
    line: int
    sample_line: int
    schedule: str
    test: AskedTest


def read_requests(
    groups: Sequence[Group],
    samples: Mapping[Identity, SampleRow],
    notes: Notes,
    in_use: MethodsInUse,
) -> tuple[list[RequestRow], list[str]]:
    """The requests for our tests, and a note of any other tests."""
    requests: dict[tuple[int, str, str], RequestRow] = {}
    others = Counter[str]()
    names, unwanted = MethodNames(), set[tuple[str, str, str]]()
    method_asked_for = cache(partial(schedule.method_asked_for, names=names, in_use=in_use))
    for group in groups:
        dates = DateColumn(group, "LBST_DUE", AGS4)
        for row in group.rows:
            name, keys = row.text(_naming_the_test(row)), Keys(*(row[each] for each in HEADINGS))
            words = (name, row.text("LBST_TTYP"), row.text("LBST_METH"))
            if (method_id := method_asked_for(*words)) is None:
                unwanted.add(words)
                others[shortened(name) or "unnamed"] += 1
            elif sample := samples.get(keys.identity):
                request = _request(row, sample, method_id, dates.day_in(row, notes))
                key = (sample.line, request.schedule, request.test.asked_as)
                if (first := requests.setdefault(key, request)) is not request:
                    again = f"It is the request of line {first.line} again. It was passed over."
                    notes.add("repeated", request.line, "LBST", again)
            else:
                whose = f"“{shortened(name)}” is asked for on {shortened(str(keys))}"
                note = f"{whose}, which is not in SAMP. It was left out."
                notes.add("orphan", row.line, "LBST", note)
    kinds = {schedule.other_test_asked_for(*words, names) for words in unwanted} - {""}
    unused = [method.name for kind in sorted(kinds) for method in in_use.to_run_first(kind)]
    return list(requests.values()), _other_tests_note(others, unused)


def _other_tests_note(tests: Counter[str], unused: Sequence[str]) -> list[str]:
    if not tests:
        return []
    names = list_some([f"{name} ({count})" for name, count in tests.most_common()])
    note = f"LBST also asks for other tests than density, which were left out: {names}."
    if unused:
        note += (
            f" This lab has never run {' or '.join(unused)}. To take those requests too, start "
            "one such test, and import this file again."
        )
    return [note]


def _request(row: Row, sample: SampleRow, method_id: str, due_on: date | None) -> RequestRow:
    try:
        name = text_that_fits(row, "LBSG_REF", LONGEST_NAME)
        words = text_that_fits(row, _naming_the_test(row), LONGEST_NAME)
    except RowFault as fault:
        raise BadFile(at_line(row.line, *fault.args)) from None
    instructions = "; ".join(
        text for text in map(row.text, _INSTRUCTIONS) if text not in ("", words)
    )
    reason = CANCELLED_BY_CLIENT if schedule.is_called_off(row.text("LBST_STAT")) else ""
    test = AskedTest(method_id, words, due_on, instructions, reason)
    return RequestRow(row.line, sample.line, name, test)


def _naming_the_test(row: Row) -> str:
    return "LBST_TEST" if row.text("LBST_TEST") else "LBST_TTYP"
