"""Writing a project's samples and approved results as an AGS 4.1.1 file."""

import shutil
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO, BinaryIO, NamedTuple

from django.db.models import Q

from density import __version__
from density.exchange.exports.certificates import in_chunks, to_export
from density.exchange.models.ags import AgsProject
from density.lab import clock
from density.lab.models import Lab
from density.results.certificates.snapshot.particulars import restore_particulars
from density.results.certificates.snapshot.reader import ProjectDetails, SampleDetails, read_part
from density.samples.models import Project, Sample

from . import dictionary
from .keys import HEADINGS, Keys
from .notes import list_some
from .plain_text import ESCAPE, to_ascii
from .result_rows import build_result_rows
from .sample_keys import NO_LOCATION, sample_keys

IN_MEMORY = 2**20  # bytes of one group; the rest waits on disk
CHUNK = 200

# What the user is told, by kind. Each takes the names of what it is about.
NOTES = {
    "method": "These certificates are left out, as their method has no place in AGS4: {}.",
    "remarks": "These are in doubt, or their records have changed since they were signed. The file "
    "gives what was signed, and its remarks say why: {}.",
    "moved": "These were certified under another reference, location or depth than the file "
    "gives, so check that they are the same samples: {}.",
    "no location": f"AGS4 needs a location, so these samples are under “{NO_LOCATION}”: {{}}.",
    "escaped": "AGS4 is ASCII, so other scripts are written as codes such as [U+0416], in {}.",
    "not ascii": "The client's keys are not ASCII, and are unchanged, so the file is UTF-8 and "
    "an AGS4 checker may object: {}.",
    "depth": "The client's SAMP_TOP is not always to two decimals, so it is typed as text: {}.",
    "shared id": "More than one sample has the same SAMP_ID, so it is typed as text: {}.",
}


class SignedFor(NamedTuple):
    """The client and the project that a document names. Either may have changed since."""

    client_id: int
    client_name: str
    project: ProjectDetails


class _Export:
    """An AGS4 file in the making.

    Rows are gathered first, since the groups that open a file describe those that follow.
    """

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._rows: dict[str, IO[bytes]] = {}
        self._noted: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self.as_text: set[str] = set()  # headings whose values do not fit the dictionary's type
        self.abbreviations: dict[tuple[str, str], str] = {}

    def add(self, group: str, texts: Mapping[str, str], verbatim: Mapping[str, str] = {}) -> None:
        """Add a row. `verbatim` is for keys, which must match the client's, or another group's."""
        values = {heading: to_ascii(text) for heading, text in texts.items()} | dict(verbatim)
        for heading, value in values.items():
            if ESCAPE.search(value):
                self.note("escaped", heading)
            elif not value.isascii():
                self.note("not ascii", value)
        if group not in self._rows:
            self._rows[group] = self._stack.enter_context(SpooledTemporaryFile(IN_MEMORY))  # noqa: SIM115
        fields = (values.get(heading.name, "") for heading in dictionary.GROUPS[group])
        self._rows[group].write(_line("DATA", fields))

    def note(self, kind: str, name: str) -> None:
        self._noted[kind][name] = None

    def notes(self) -> list[str]:
        noted = self._noted
        return [text.format(list_some(list(noted[k]))) for k, text in NOTES.items() if k in noted]

    def write(self, file: BinaryIO) -> None:
        self._add_definitions()
        for count, group in enumerate(name for name in dictionary.GROUPS if name in self._rows):
            headings = self._headings(group)
            if count:
                file.write(b"\r\n")
            file.write(_line("GROUP", [group]))
            file.write(_line("HEADING", (heading.name for heading in headings)))
            file.write(_line("UNIT", (heading.unit for heading in headings)))
            file.write(_line("TYPE", (heading.type for heading in headings)))
            self._rows[group].seek(0)
            shutil.copyfileobj(self._rows[group], file)

    def _headings(self, group: str) -> list[dictionary.Heading]:
        # A column of abbreviations needs an ABBR group, which cannot be empty.
        headings = []
        for heading in dictionary.GROUPS[group]:
            lacks_abbreviations = heading.type == "PA" and not self.abbreviations
            if heading.name in self.as_text or lacks_abbreviations:
                heading = heading._replace(type="X")
            headings.append(heading)
        return headings

    def _add_definitions(self) -> None:
        for (heading, code), meaning in sorted(self.abbreviations.items()):
            self.add("ABBR", {"ABBR_HDNG": heading, "ABBR_DESC": meaning}, {"ABBR_CODE": code})
        used = [heading for group in self._rows for heading in self._headings(group)]
        for name in sorted({heading.type for heading in used}):
            self.add("TYPE", {"TYPE_TYPE": name, "TYPE_DESC": dictionary.TYPES[name]})
        for name in sorted({heading.unit for heading in used} - {""}):
            self.add("UNIT", {"UNIT_UNIT": name, "UNIT_DESC": dictionary.UNITS[name]})


def write(
    project: Project,
    file: BinaryIO,
    only: Collection[int] | None = None,
    signed_for: SignedFor | None = None,
) -> list[str]:
    """Write the file. Returns notes on what was left out, or could not be written as it stands.

    `only` holds the ids of certificates, for a file of just those and their samples.
    `signed_for` is for a file that goes with a document, and must name whom that does.
    """
    now = ProjectDetails(project.code, project.name)
    signed_for = signed_for or SignedFor(project.client_id, project.client.name, now)
    with ExitStack() as stack:
        export = _Export(stack)
        _add_project(export, project, signed_for)
        _add_results(export, project, _add_samples(export, project, only), only)
        export.write(file)
    return export.notes()


def _line(descriptor: str, fields: Iterable[str]) -> bytes:
    # The AGS checker takes a line that ends in "," for one that was cut short.
    quoted = ",".join('"{}"'.format(text.replace('"', '""')) for text in (descriptor, *fields))
    if quoted.endswith('","'):
        quoted = f'{quoted[:-1]} "'
    return quoted.encode() + b"\r\n"


def _add_project(export: _Export, project: Project, signed_for: SignedFor) -> None:
    lab, now = Lab.current(), clock.now()
    client, named = signed_for.client_name, signed_for.project
    ours = {"PROJ_ID": named.code, "PROJ_NAME": named.name, "PROJ_CLNT": client}
    sent = AgsProject.objects.filter(project=project).first()
    theirs: dict[str, str] = sent.details if sent else {}
    key = {"PROJ_ID": theirs["PROJ_ID"]} if "PROJ_ID" in theirs else {}
    if signed_for.client_id != project.client_id:  # the row may have come from the new client
        theirs = {}
    export.add("PROJ", ours | theirs, key)
    transmission = {
        "TRAN_ISNO": f"{lab.local(now):%Y%m%d-%H%M%S}",
        "TRAN_DATE": lab.local(now).date().isoformat(),
        "TRAN_PROD": lab.name,
        "TRAN_STAT": "Demo: made-up data" if lab.is_demo else "Final",
        "TRAN_DESC": f"Approved density results for {named.code}",
        "TRAN_AGS": dictionary.EDITION,
        "TRAN_RECV": client,
        "TRAN_DLIM": "|",
        "TRAN_RCON": "+",
        "TRAN_REM": f"Written by DensityLab {__version__}. The certificates are the record.",
    }
    export.add("TRAN", transmission)


def _add_samples(
    export: _Export, project: Project, only: Collection[int] | None
) -> dict[int, Keys]:
    """Add the project's samples, as certified if they were. Returns the keys by certificate id."""
    signed: dict[int, list[tuple[int, SampleDetails | None]]] = defaultdict(list)
    certificates = to_export(project, only)
    described = certificates.values_list("pk", "index__sample", "snapshot__sample")
    for pk, sample_id, details in described.iterator(CHUNK):
        signed[sample_id].append((pk, read_part(details, SampleDetails)))
    keys_by_id: dict[int, Keys] = {}
    written: dict[Keys, None] = {}
    here = Q(pk__in=certificates.values("index__sample"))
    if only is None:
        here |= Q(project=project, void_reason="")
    for sample in Sample.objects.filter(here).select_related("ags").order_by("pk").iterator(CHUNK):
        for pk, details in signed.pop(sample.pk, None) or [(0, None)]:
            if details:
                restore_particulars(sample, details)
            keys = keys_by_id[pk] = sample_keys(sample)
            if keys not in written:  # it is, if a sample was moved here from another project
                written[keys] = None
                _add_sample(export, sample, keys)
    for location in dict.fromkeys(keys.loca_id for keys in written):
        export.add("LOCA", {}, {"LOCA_ID": location})
    for samp_id, count in sorted(Counter(keys.samp_id for keys in written).items()):
        if samp_id and count > 1:
            export.as_text.add("SAMP_ID")
            export.note("shared id", samp_id)
    return keys_by_id


def _add_sample(export: _Export, sample: Sample, keys: Keys) -> None:
    details = {"SAMP_DESC": sample.description}
    if hasattr(sample, "ags"):  # the client has the rest, and in more detail
        for code in keys.type_codes:
            if meaning := sample.ags.abbreviations.get(code):
                export.abbreviations["SAMP_TYPE", code] = meaning
            export.abbreviations.setdefault(("SAMP_TYPE", code), "Not defined by the client")
    else:
        details |= {
            "SAMP_DTIM": sample.sampled_on.isoformat() if sample.sampled_on else "",
            "SAMP_TECH": sample.sampling_method,
            "SAMP_WHO": sample.sampled_by,
            "SAMP_COND": sample.condition,
        }
        if not sample.location:
            export.note("no location", sample.number)
    if keys.samp_top and (keys.top is None or keys.samp_top != f"{keys.top:.2f}"):
        export.as_text.add("SAMP_TOP")
        export.note("depth", sample.number)
    export.add("SAMP", details, dict(zip(HEADINGS, keys, strict=True)))


def _add_results(
    export: _Export, project: Project, keys_by_id: Mapping[int, Keys], only: Collection[int] | None
) -> None:
    for exported in in_chunks(project, CHUNK, only=only):
        snapshot = exported.snapshot
        if not (keys := keys_by_id.get(exported.certificate.pk)):
            continue  # it was issued while this file was being written
        if not (rows := build_result_rows(snapshot, exported.remarks)):
            export.note("method", f"{snapshot.number} ({snapshot.method.designation})")
        elif not _is_as_certified(keys, snapshot.sample):
            export.note("moved", f"{snapshot.sample.number} on {snapshot.number}")
        elif exported.remarks:
            export.note("remarks", f"{snapshot.sample.number} on {snapshot.number}")
        for group, row in rows:
            if code := row.get(heading := f"{group}_TYPE"):
                export.abbreviations[heading, code] = dictionary.TEST_TYPES.get(code, code)
            export.add(group, row, dict(zip(HEADINGS, keys, strict=True)))


def _is_as_certified(keys: Keys, certified: SampleDetails) -> bool:
    return (
        to_ascii(keys.loca_id) in (to_ascii(certified.location), certified.location or NO_LOCATION)
        and to_ascii(certified.reference) in (to_ascii(keys.samp_ref), to_ascii(keys.samp_id))
        and certified.depth == ("" if keys.top is None else f"{keys.top:.2f}")
    )
