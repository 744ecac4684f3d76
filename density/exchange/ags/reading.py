"""Reading a client's AGS4 or AGS3 file as samples and density requests.

Only a fault in SAMP, or text with no room, stops the reading. What is passed over elsewhere is
told in the notes.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from density.exchange.tables import BadFile, decode, require_within_size_limit
from density.exchange.tables.dates import DateOrder, in_words
from density.exchange.tables.problems import shortened

from .editions import Edition, identify, looks_like_ags
from .groups import Group, Row
from .notes import Notes, at_line, list_some
from .other_tests import MethodsInUse
from .request_rows import RequestRow, read_requests
from .sample_rows import SampleReader, SampleRow

PROJECT_HEADINGS = ("PROJ_ID", "PROJ_NAME", "PROJ_LOC", "PROJ_CLNT", "PROJ_CONT", "PROJ_ENG")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


@dataclass(frozen=True)
class AgsFile:
    edition: Edition
    project: dict[str, str]  # by heading
    samples: list[SampleRow]
    requests: list[RequestRow]  # each for one of `samples`
    notes: list[str]


def is_ags(content: bytes) -> bool:
    return looks_like_ags(decode(content[:40_000]))


def read(
    content: bytes, order: DateOrder | None = None, in_use: MethodsInUse | None = None
) -> AgsFile:
    """Read a file. `order` is for sampling dates, if the file does not say how they are written."""
    require_within_size_limit(len(content))
    text, notes = _CONTROL.sub(" ", decode(content)), Notes()
    edition, separator = identify(text)
    wanted = ("PROJ", "ABBR", edition.locations, "SAMP", "LBST")
    groups = edition.groups_in(text, separator, wanted)
    named = {name: [group for group in groups if group.name == name] for name in wanted}
    for group in groups:
        for line, cause in group.faults if group.name != "SAMP" else ():
            notes.add("passed over", line, group.name, f"{cause} It was passed over.")
    _note_code_page(content, _rows(named["SAMP"]), notes)
    project = _project(_rows(named["PROJ"]), notes)
    samples = SampleReader(edition, groups, notes).read(order)
    requests, other_tests = read_requests(named["LBST"], samples, notes, in_use or MethodsInUse())
    all_notes = [
        *notes.listed(),
        *_unlisted_locations_note(named[edition.locations], edition, samples.values()),
        *other_tests,
    ]
    return AgsFile(edition, project, list(samples.values()), requests, all_notes)


def require_no_future_dates(file: AgsFile, today: date) -> None:
    """Refuse dates in the future. Imported samples are received today."""
    heading, faults = file.edition.sampled_on, []
    for sample in file.samples:
        if (day := sample.details["sampled_on"]) and day > today:
            cause = (
                f"“{shortened(sample.written.text(heading))}” is {in_words(day)}, which is after "
                f"today, {in_words(today)}. Correct the date in the file, or leave it blank."
            )
            faults.append(at_line(sample.line, heading, cause))
    if faults:
        raise BadFile(*faults)


def _rows(groups: Sequence[Group]) -> list[Row]:
    return [row for group in groups for row in group.rows]


def _project(rows: Sequence[Row], notes: Notes) -> dict[str, str]:
    for row in rows[1:]:
        if (name := row.text("PROJ_ID")) != rows[0].text("PROJ_ID"):
            note = f"“{shortened(name)}” is a second project. All the samples go into this one."
            notes.add("project", row.line, "PROJ_ID", note)
    return {each: row[each] for row in rows[:1] for each in PROJECT_HEADINGS if row.text(each)}


def _note_code_page(content: bytes, samples: Sequence[Row], notes: Notes) -> None:
    """Note a file that is not Unicode, since it does not say which code page it is in."""
    fields = ((row, heading) for row in samples for heading in row.values)
    if first := next(((row, h) for row, h in fields if not row[h].isascii()), None):
        row, heading = first
        odd = next(character for character in row[heading] if not character.isascii())
        if not (b"\0" in content[:10] or odd.encode() in content):  # UTF-16, or UTF-8
            text = shortened(row.text(heading))
            doubt = f"The file is not ASCII or Unicode. As Windows-1252, this is “{text}”."
            notes.add("code page", row.line, heading, f"{doubt} Check that it is right.")


def _unlisted_locations_note(
    locations: Sequence[Group], edition: Edition, samples: Iterable[SampleRow]
) -> list[str]:
    """A note of any locations that their group lacks, which are often a slip in a sample's row."""
    known = {row.text(edition.keys[0]) for row in _rows(locations)}
    used = dict.fromkeys(sample.details["location"] for sample in samples)
    if locations and (lacking := [shortened(name) for name in used if name and name not in known]):
        unlisted = f"{edition.locations} does not list {list_some(lacking)}."
        return [f"{unlisted} The samples from there were read as usual."]
    return []
