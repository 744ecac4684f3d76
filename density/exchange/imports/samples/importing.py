"""Importing a list of samples into a project."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.template.defaultfilters import pluralize

from density.core.transactions import write_transaction
from density.exchange.ags import storing
from density.exchange.ags.reading import AgsFile, is_ags
from density.exchange.models.imports import ImportedSample
from density.exchange.tables import DateOrder, read_table, require_within_size_limit
from density.exchange.tables.problems import shortened
from density.lab.models import Lab, Role, User
from density.methods.rounding import with_decimal_mark
from density.samples import register
from density.samples.models import Project

from . import recognising
from .columns import COLUMNS, LABELS
from .from_table import samples_in
from .recognising import KnownSample
from .sample_list import ListedSample, SampleList, samples_in_ags


@dataclass(frozen=True)
class Plan:
    """What importing a list would do, as the register stands."""

    known: dict[int, KnownSample]  # by row; these add nothing
    new: list[int]
    cautions: list[str]


@dataclass(frozen=True)
class Imported:
    plan: Plan
    numbers: dict[int, str]  # of each row's sample, new or not
    requests: int  # density requests added

    def __str__(self) -> str:
        new = [self.numbers[row] for row in self.plan.new]
        known = len(self.plan.known)
        if len(new) > 1:
            message = f"Registered {len(new):,} samples, {new[0]} to {new[-1]}."
        else:
            message = f"Registered 1 sample, {new[0]}." if new else "No sample was added."
        if known:
            message += f" The project already had {known:,} of the {len(self.numbers):,} listed."
        if self.requests:
            message += f" Added {self.requests:,} density request{pluralize(self.requests)}."
        return message


def read(content: bytes, lab: Lab, order: DateOrder | None = None) -> SampleList:
    """The samples in a file of any kind, with its columns matched by their headings."""
    require_within_size_limit(len(content))
    if is_ags(content):
        return samples_in_ags(content, lab)
    return samples_in(read_table(content, COLUMNS), lab, order)


def plan(*, by: User, project: Project, listed: SampleList) -> Plan:
    by.require(Role.TECHNICIAN)
    lab = Lab.current()
    stored = recognising.known_samples(project, lab)
    if listed.ags:
        known, doubts = _by_keys(project, listed, listed.ags, stored)
    else:
        known = recognising.recognise(listed.samples, list(stored.values()))
        doubts = _doubts(listed, list(stored.values()), known)
    for row, sample in known.items():
        if difference := _difference(listed.samples[row], sample, lab.decimal_mark):
            doubts[row] = difference
    return Plan(
        known,
        [row for row in listed.samples if row not in known],
        [f"{listed.place(row)} {doubts[row]}" for row in sorted(doubts)],
    )


@write_transaction()
def import_samples(*, by: User, project: Project, listed: SampleList, origin: str) -> Imported:
    """Register the samples that the project lacks: all of them, or none."""
    planned = plan(by=by, project=project, listed=listed)
    lab = Lab.current()
    details = [{"project": project, **listed.samples[row].details(lab)} for row in planned.new]
    registered = register.register_all(by=by, details=details, origin=origin) if details else []
    new_samples = dict(zip(planned.new, registered, strict=True))
    ImportedSample.objects.bulk_create(
        ImportedSample(sample=sample, project=project, listed=listed.samples[row]._asdict())
        for row, sample in new_samples.items()
    )
    requests = 0
    if file := listed.ags:
        by_keys = {
            row.keys: new_samples[row.line] for row in file.samples if row.line in new_samples
        }
        requests = storing.store(by=by, project=project, file=file, registered=by_keys)
    numbers = {row: (new_samples.get(row) or planned.known[row]).number for row in listed.samples}
    return Imported(planned, numbers, requests)


def _by_keys(
    project: Project, listed: SampleList, file: AgsFile, stored: dict[int, KnownSample]
) -> tuple[dict[int, KnownSample], dict[int, str]]:
    """The rows that the project has, by their AGS4 keys, and cautions about the rest.

    The five keys decide, and a likeness in anything else is only worth a word.
    """
    existing = storing.already_in(project, file)
    known = {
        row.line: stored[existing[row.keys].pk] for row in file.samples if row.keys in existing
    }
    taken = {each.number for each in known.values()}
    alike = recognising.recognise(
        {row: each for row, each in listed.samples.items() if row not in known},
        [each for each in stored.values() if each.number not in taken],
    )
    known |= {row: each for row, each in alike.items() if each.void}
    doubt = "has other keys than {}, so it is taken as new. Check that it is not the same sample."
    return known, {row: doubt.format(each.number) for row, each in alike.items()}


def _doubts(
    listed: SampleList, stored: list[KnownSample], known: dict[int, KnownSample]
) -> dict[int, str]:
    doubts = {}
    for later, earlier in recognising.twins(listed.samples):
        row, other = (earlier, later) if later in known else (later, earlier)
        if row not in known:
            doubts[row] = f"is very like row {other}, but is taken as another sample."
    for row, namesake in recognising.namesakes(listed.samples, stored, known):
        doubts[row] = (
            f"has the reference of {namesake.number} at another location or depth, so it is taken "
            "as new. Check that it is not a correction."
        )
    return doubts


def _difference(listed: ListedSample, sample: KnownSample, mark: str) -> str:
    if sample.void:
        return f"is {sample.number}, which is void. It is not registered again."
    if differences := "; ".join(_differences(listed, sample.now, mark)):
        return (
            f"is {sample.number}, but differs. {differences}. "
            "The sample stays as it is: correct it on its page if the list is right."
        )
    return ""


def _differences(listed: ListedSample, stored: ListedSample, mark: str) -> Iterator[str]:
    for name, in_list, in_register in zip(ListedSample._fields, listed, stored, strict=True):
        if in_list and in_list != " ".join((in_register or "").split()):
            in_list, in_register = shortened(in_list), shortened(in_register or "")
            if name == "depth":
                in_list = with_decimal_mark(in_list, mark)
                in_register = with_decimal_mark(in_register, mark)
            in_register = f"“{in_register}”" if in_register else "blank"
            yield f"{LABELS[name]}: “{in_list}” in the list, {in_register} in the register"
