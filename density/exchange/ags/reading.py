"""Reading a client's AGS4 file as samples and density requests.

Only a fault in SAMP stops the reading. What is passed over elsewhere is told in the notes.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from density.exchange.tables import BadFile, decode, require_within_size_limit
from density.exchange.tables.encoding import UNREADABLE
from density.exchange.tables.limits import MAX_ROWS, too_many_rows
from density.exchange.tables.problems import shortened

from . import schedule
from .dates import days_under
from .groups import Group, Row, groups_in, separator_of
from .keys import HEADINGS, Identity, Keys
from .notes import first_few, list_some

NEEDED = ("PROJ", "ABBR", "LOCA", "SAMP", "LBST")
PROJECT_HEADINGS = ("PROJ_ID", "PROJ_NAME", "PROJ_LOC", "PROJ_CLNT", "PROJ_CONT", "PROJ_ENG")
# What the register has room for.
LONGEST = {
    "reference": 100,
    "location": 200,
    "description": 500,
    "condition": 200,
    "sampled_by": 200,
    "sampling_method": 200,
}
LONGEST_NAME = 200  # of a key, a test or a schedule
DEEPEST = Decimal("9999.99")

_AGS3 = re.compile(r'^[ \t]*"?\*\*[A-Z?][A-Z0-9]{3}', re.M)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")
_METRES = {"", "m", "metre", "metres", "meter", "meters", "mbgl", "m bgl"}


@dataclass(frozen=True)
class SampleRow:
    line: int
    keys: Keys
    details: dict[str, Any]  # as the register takes them
    abbreviations: dict[str, str]


@dataclass(frozen=True)
class RequestRow:
    line: int
    keys: Keys
    schedule: str
    test: str
    instructions: str
    due_on: date | None
    cancelled: bool


@dataclass
class AgsFile:
    project: dict[str, str] = field(default_factory=dict)  # by heading
    samples: list[SampleRow] = field(default_factory=list)
    requests: list[RequestRow] = field(default_factory=list)  # each for one of `samples`
    notes: list[str] = field(default_factory=list)


class _Notes:
    """Gathers notes, and lists only the first few of each kind, so a bad file gives few."""

    def __init__(self) -> None:
        self.by_kind: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, kind: str, line: int, heading: str, text: str) -> None:
        self.by_kind[kind].append(_at(line, heading, text))

    def listed(self) -> list[str]:
        return [each for notes in self.by_kind.values() for each in first_few(notes)]


def is_ags(content: bytes) -> bool:
    """Whether a file is AGS. True of AGS3 too, so that `read` can refuse it by name."""
    text = decode(content[:40_000])
    return bool(
        (separator_of(text) and re.search(r'(?:^|\r)[ \t"]*HEADING\b', text, re.I | re.M))
        or re.match(r'\s*"?\*\*[A-Z]{4}"?[,;]*\s+"?\*', text)
    )


def read(content: bytes) -> AgsFile:
    require_within_size_limit(len(content))
    groups, notes = _groups(content), _Notes()
    for name in NEEDED:
        if name == "SAMP":
            continue
        for line, cause in groups[name].faults:
            notes.add("passed over", line, name, f"{cause} It was passed over.")
    _note_code_page(content, groups["SAMP"], notes)
    samples = _samples(groups["SAMP"], _sample_types(groups["ABBR"]), notes)
    requests, other_tests = _requests(groups["LBST"], samples, notes)
    return AgsFile(
        {h: row[h] for row in groups["PROJ"].rows[:1] for h in PROJECT_HEADINGS if row.text(h)},
        list(samples.values()),
        requests,
        [
            *notes.listed(),
            *_unlisted_locations_note(groups["LOCA"], samples.values()),
            *_other_tests_note(other_tests),
        ],
    )


def _groups(content: bytes) -> dict[str, Group]:
    text = _CONTROL.sub(" ", decode(content))
    if separator := separator_of(text):
        return groups_in(text, separator, NEEDED)
    if _AGS3.search(text):
        raise BadFile("This is an AGS3 file. Ask the client for the same data as AGS4.")
    raise BadFile("This is not an AGS4 file: no line starts with “GROUP” and a group’s name.")


def _note_code_page(content: bytes, samples: Group, notes: _Notes) -> None:
    """Note a file that is not Unicode, since it does not say which code page it is in."""
    fields = ((row, heading) for row in samples.rows for heading in row.values)
    if first := next(((row, h) for row, h in fields if not row[h].isascii()), None):
        row, heading = first
        odd = next(character for character in row[heading] if not character.isascii())
        if not (b"\0" in content[:10] or odd.encode() in content):  # UTF-16, or UTF-8
            text = shortened(row.text(heading))
            doubt = f"The file is not ASCII or Unicode. As Windows-1252, this is “{text}”."
            notes.add("code page", row.line, heading, f"{doubt} Check that it is right.")


def _sample_types(abbreviations: Group) -> dict[str, str]:
    rows = (row for row in abbreviations.rows if row.text("ABBR_HDNG").upper() == "SAMP_TYPE")
    return {row.text("ABBR_CODE"): row.text("ABBR_DESC") for row in rows if row.text("ABBR_DESC")}


def _samples(group: Group, types: dict[str, str], notes: _Notes) -> dict[Identity, SampleRow]:
    _require_usable(group)
    faults = [(line, _at(line, "SAMP", cause)) for line, cause in group.faults]
    samples: dict[Identity, SampleRow] = {}
    days = days_under(group, "SAMP_DTIM")
    for row in group.rows:
        keys = _keys(row)
        if fault := _fault(row, keys):
            faults.append((row.line, _at(row.line, *fault)))
        elif first := samples.get(keys.identity):
            same = f"It has the same five keys as line {first.line}, so it is that sample again."
            notes.add("repeated", row.line, "SAMP", f"{same} It was passed over.")
        else:
            meanings = {
                code: types[code.strip()] for code in keys.type_codes if code.strip() in types
            }
            details = _details(row, days, keys, meanings, notes)
            samples[keys.identity] = SampleRow(row.line, keys, details, meanings)
    if faults:
        raise BadFile(*(message for _, message in sorted(faults)))
    if not samples:
        raise BadFile(_at(group.line, "SAMP", "The group has no DATA rows, so no samples."))
    return samples


def _require_usable(samples: Group) -> None:
    if not samples.line:
        raise BadFile("This AGS4 file has no SAMP group, so it lists no samples.")
    if len(samples.rows) > MAX_ROWS:
        raise too_many_rows()
    if missing := [heading for heading in HEADINGS if heading not in samples.headings]:
        cause = f"The HEADING row lacks {', '.join(missing)}. A sample is known by all five keys."
        raise BadFile(_at(samples.line, "SAMP", cause))
    if (unit := samples.units.text("SAMP_TOP")).lower() not in _METRES:
        cause = f"Depths are in “{shortened(unit)}”. Ask for the file with depths in m."
        raise BadFile(_at(samples.units.line, "SAMP_TOP", cause))


def _keys(row: Row) -> Keys:
    return Keys(*(row[heading] for heading in HEADINGS))


def _fault(row: Row, keys: Keys) -> tuple[str, str] | None:
    """What is wrong with a sample's keys, if anything: the heading and the cause."""
    for heading in HEADINGS:
        if (length := len(row[heading])) > LONGEST_NAME:
            return heading, f"It has {length} characters, and a key may have {LONGEST_NAME}."
        if UNREADABLE in row[heading]:
            return heading, "A character here cannot be read. Ask for the file in ASCII or UTF-8."
    if not any(map(row.text, ("LOCA_ID", "SAMP_REF", "SAMP_ID"))):
        return "LOCA_ID", "It is blank, as are SAMP_REF and SAMP_ID, so nothing names the sample."
    top, written = keys.top, shortened(row.text("SAMP_TOP"))
    if written and top is None:
        return "SAMP_TOP", f"“{written}” is not a depth. Give it in metres, such as 1.50."
    if top is not None and not 0 <= top <= DEEPEST:
        return "SAMP_TOP", f"{written} m is not a depth from 0 to {DEEPEST} m."
    return None


def _details(
    row: Row, days: dict[int, date], keys: Keys, meanings: dict[str, str], notes: _Notes
) -> dict[str, Any]:
    kinds = [
        f"{meanings[code]} ({code.strip()})" if code in meanings else code.strip()
        for code in keys.type_codes
    ]
    how = "; ".join(filter(None, [" + ".join(kinds), row.text("SAMP_TECH")]))
    named_by = "SAMP_REF" if row.text("SAMP_REF") else "SAMP_ID"
    details: dict[str, Any] = {}
    for name, heading in (
        ("reference", named_by),
        ("location", "LOCA_ID"),
        ("description", "SAMP_DESC"),
        ("condition", "SAMP_COND"),
        ("sampled_by", "SAMP_WHO"),
        ("sampling_method", "SAMP_TECH"),
    ):
        text = how if name == "sampling_method" else row.text(heading)
        details[name] = _cut_to_fit(text, LONGEST[name], row.line, heading, notes)
    depth = None if keys.top is None else abs(round(keys.top, 2))
    if depth != keys.top:
        rounded = f"{keys.top} m is registered as {depth} m. An export gives it as it was written."
        notes.add("rounded", row.line, "SAMP_TOP", rounded)
    return details | {"depth": depth, "sampled_on": _day(row, "SAMP_DTIM", days, notes)}


def _cut_to_fit(text: str, room: int, line: int, heading: str, notes: _Notes) -> str:
    if len(text) <= room:
        return text
    lost = shortened(text[room - 1 :])
    note = f"There is room for {room} characters, so it is cut before “{lost}”."
    notes.add("cut", line, heading, note)
    return f"{text[: room - 1]}…"


def _day(row: Row, heading: str, days: dict[int, date], notes: _Notes) -> date | None:
    if (text := row.text(heading)) and row.line not in days:
        written = shortened(text)
        cause = f"“{written}” is not a date, or could be either of two, so it is left blank."
        notes.add("date", row.line, heading, f"{cause} AGS4 writes dates as yyyy-mm-dd.")
    return days.get(row.line)


def _requests(
    group: Group, samples: dict[Identity, SampleRow], notes: _Notes
) -> tuple[list[RequestRow], Counter[str]]:
    """The density requests, and how often each other test is asked for."""
    requests: dict[tuple[Identity, str, str], RequestRow] = {}
    others: Counter[str] = Counter()
    days = days_under(group, "LBST_DUE")
    for row in group.rows:
        test = row.text("LBST_TEST") or row.text("LBST_TTYP")
        if not any(map(schedule.is_density_test, (test, row.text("LBST_TTYP")))):
            others[shortened(test) or "unnamed"] += 1
        elif sample := samples.get(_keys(row).identity):
            headings = ("LBST_TTYP", "LBST_METH", "LBST_PREP", "LBST_DEPN", "LBST_REM")
            instructions = [text for text in map(row.text, headings) if text not in ("", test)]
            request = RequestRow(
                row.line,
                sample.keys,
                _cut_to_fit(row.text("LBSG_REF"), LONGEST_NAME, row.line, "LBSG_REF", notes),
                _cut_to_fit(test, LONGEST_NAME, row.line, "LBST_TEST", notes),
                "; ".join(instructions),
                _day(row, "LBST_DUE", days, notes),
                schedule.is_called_off(row.text("LBST_STAT")),
            )
            key = (sample.keys.identity, request.schedule, request.test)
            first = requests.setdefault(key, request)
            if first is not request:
                again = f"It is the request of line {first.line} again. It was passed over."
                notes.add("repeated", row.line, "LBST", again)
        else:
            whose = f"“{shortened(test)}” is asked for on {shortened(str(_keys(row)))}"
            notes.add(
                "orphan", row.line, "LBST", f"{whose}, which is not in SAMP. It was left out."
            )
    return list(requests.values()), others


def _unlisted_locations_note(locations: Group, samples: Iterable[SampleRow]) -> list[str]:
    """A note of any locations that LOCA lacks, which are often a slip in a sample's row."""
    known = {row.text("LOCA_ID") for row in locations.rows}
    used = dict.fromkeys(sample.details["location"] for sample in samples)
    if lacking := [shortened(name) for name in used if name and name not in known]:
        names = list_some(lacking)
        return [f"LOCA does not list {names}. The samples from there were read as usual."]
    return []


def _other_tests_note(tests: Counter[str]) -> list[str]:
    if not tests:
        return []
    names = list_some([f"{name} ({count})" for name, count in tests.most_common()])
    return [f"LBST also asks for other tests than density, which were left out: {names}."]


def _at(line: int, heading: str, text: str) -> str:
    return f"Line {line}, {heading}: {text}"
