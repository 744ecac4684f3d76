"""Importing a list of samples into a project."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from django.db import transaction
from django.template.defaultfilters import pluralize

from density.core.tasks.running import report_progress
from density.core.transactions import write_transaction
from density.exchange import requesting
from density.exchange.ags import storing
from density.exchange.ags.reading import AgsFile, is_ags
from density.exchange.asked_tests import AskedTest
from density.exchange.tables import DateOrder, read_table, require_within_size_limit
from density.exchange.tables.problems import shortened
from density.lab import audit, clock, numbering
from density.lab.models import AuditEntry, Lab, Role, User
from density.methods.rounding import with_decimal_mark
from density.samples import bulk_register
from density.samples.models import Project, RequestedTest, Sample

from . import history, new_tests, recognising
from .columns import COLUMNS, LABELS
from .from_table import samples_in
from .recognising import KnownSample
from .sample_list import ListedSample, SampleList, samples_in_ags
from .schedule_columns import with_schedule


@dataclass(frozen=True)
class Plan:
    """What importing a list would do, as the register stands."""

    known: dict[int, KnownSample]  # by row; these are not registered again
    new: list[int]
    cautions: list[str]
    tests: dict[int, list[AskedTest]]  # by row: those that its sample does not have yet

    @property
    def wanted(self) -> list[AskedTest]:
        """Those tests, but for any that the file has already cancelled."""
        return [test for some in self.tests.values() for test in some if not test.cancel_reason]


@dataclass(frozen=True)
class Imported:
    plan: Plan
    numbers: dict[int, str]  # of each row's sample, new or not
    requests: int  # requested tests added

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
            message += f" Added {self.requests:,} requested test{pluralize(self.requests)}."
        return message


def read(content: bytes, lab: Lab, order: DateOrder | None = None) -> SampleList:
    """The samples in a file of any kind, with its columns matched by their headings.

    No due date stops it, since a script may send a list that release 0.1.0 took.
    """
    require_within_size_limit(len(content))
    if is_ags(content):
        return samples_in_ags(content, lab, order)
    table = with_schedule(read_table(content, COLUMNS), lab.hidden_methods)
    return samples_in(table, lab, order, asks_about_due=False)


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
    cautions = [f"{listed.place(row)} {doubts[row]}" for row in sorted(doubts)]
    tests, about_tests = new_tests.find(project, listed, known)
    new = [row for row in listed.samples if row not in known]
    return Plan(known, new, [*about_tests, *cautions], tests)


def import_samples(*, by: User, project: Project, listed: SampleList, origin: str) -> Imported:
    """Register the samples that the project lacks: all of them, or none.

    The work is done before the lock is taken, and done again if the project gained a sample or a
    requested test meanwhile. If that happens three times over, it is done under the lock.
    """
    for _ in range(3):
        with suppress(_ProjectChanged):
            return _import(by, project, listed, origin)
    with write_transaction():
        numbering.hold_series("S")  # another large import does not wait for the write lock
        return _import(by, project, listed, origin)


class _ProjectChanged(Exception):
    pass


def _import(by: User, project: Project, listed: SampleList, origin: str) -> Imported:
    report_progress("Comparing the list with the register")
    their_tests = RequestedTest.objects.filter(sample__project=project)
    samples_before, tests_before = project.samples.count(), their_tests.count()
    lab, now = Lab.current(), clock.now()
    planned = plan(by=by, project=project, listed=listed)
    details = [{"project": project, **listed.samples[row].details(lab)} for row in planned.new]
    groups = history.in_groups(listed, planned.new)
    entries = history.serialised(_tests_for_known_samples(by, planned, origin))
    is_large = len(groups) > 1 or len(entries) > 1
    report_progress("Registering the samples")
    # Only the ledger needs the write lock. Without it, PostgreSQL lets others save meanwhile.
    with (
        bulk_register.stage(by=by, details=details, at=now) as staged,
        transaction.atomic() if is_large else write_transaction(),
    ):
        stored = dict(zip(planned.new, staged.register(), strict=True))
        if listed.ags or planned.tests:
            numbering.hold_series("S")  # so that two files cannot both add the same test
        if project.samples.count() != samples_before + len(stored):
            raise _ProjectChanged
        if planned.tests and their_tests.count() != tests_before:
            raise _ProjectChanged
        ids = {row: pk for row, (pk, _) in stored.items()}
        standing = {row: each.pk for row, each in planned.known.items() if not each.void} | ids
        if listed.ags:
            more = storing.store(
                by=by, project=project, file=listed.ags, registered=ids, sample_ids=standing
            )
            entries += history.serialised(more)
        else:
            tests = [(standing[row], test) for row, some in planned.tests.items() for test in some]
            requesting.insert(project, tests)
        source = {"project": project, "by": by, "at": now, "origin": origin}
        history.log(source, list(stored.values()), groups, entries, later=is_large)
    numbers = {
        row: stored[row][1] if row in stored else planned.known[row].number
        for row in listed.samples
    }
    return Imported(planned, numbers, len(planned.wanted))


def _tests_for_known_samples(by: User, planned: Plan, origin: str) -> list[AuditEntry]:
    """The entries for tests that are added to these. A new sample's own entry lists its tests."""
    entries = []
    for row, known in planned.known.items():
        if wanted := [test for test in planned.tests.get(row, ()) if not test.cancel_reason]:
            sample, changes = Sample(known.pk, known.number), history.as_changes(wanted)
            entries.append(audit.build_entry(by, sample, "requested", changes, f"From {origin}"))
    return entries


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
