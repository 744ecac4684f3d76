"""Telling which samples of a list a project already has.

A reference alone will not do: clients number their samples afresh in each hole. So rows are
paired with samples in rounds, the surest first, and a sample answers for one row at most.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import NamedTuple

from density.exchange.models.imports import ImportedSample
from density.lab.models import Lab
from density.samples.models import Project, Sample

from .sample_list import ListedSample

_COLUMNS = (
    *(name for name in ListedSample._fields if name != "received_on"),
    *("pk", "number", "void_reason", "received_at"),
)


class KnownSample(NamedTuple):
    pk: int
    number: str
    void: bool
    now: ListedSample
    as_imported: ListedSample | None

    @property
    def versions(self) -> list[ListedSample]:
        return [self.as_imported, self.now] if self.as_imported else [self.now]


def known_samples(project: Project, lab: Lab) -> dict[int, KnownSample]:
    """By id: the project's samples, and any that were imported into it and then moved."""
    imported = ImportedSample.objects.filter(project=project)
    as_imported = {
        pk: ListedSample(**listed) for pk, listed in imported.values_list("sample", "listed")
    }
    moved = imported.exclude(sample__project=project).values("sample")
    known = {}
    for samples in (project.samples.all(), Sample.objects.filter(pk__in=moved)):
        for row in samples.order_by("pk").values(*_COLUMNS).iterator():
            pk, is_void = row["pk"], bool(row["void_reason"])
            known[pk] = KnownSample(
                pk, row["number"], is_void, ListedSample.from_details(row, lab), as_imported.get(pk)
            )
    return known


def recognise(
    samples: Mapping[int, ListedSample], stored: list[KnownSample]
) -> dict[int, KnownSample]:
    """The sample that each row is, for the rows that are not new."""
    known: dict[int, KnownSample] = {}

    def pair(candidates: list[KnownSample], key: Callable[[ListedSample], Hashable]) -> None:
        taken = {sample.number for sample in known.values()}
        waiting: defaultdict[Hashable, deque[KnownSample]] = defaultdict(deque)
        for sample in candidates:
            for name in {key(version) for version in sample.versions}:
                waiting[name].append(sample)
        for row, listed in samples.items():
            queue = waiting.get(key(listed))
            while queue and row not in known:
                if (sample := queue.popleft()).number not in taken:
                    known[row] = sample
                    taken.add(sample.number)

    standing = [sample for sample in stored if not sample.void]
    pair(standing, lambda listed: listed._replace(received_on=None))
    pair(standing, _identity)
    # A void sample answers only for the very row that made it, so a mended row can come in.
    pair(
        [sample for sample in stored if sample.void],
        lambda listed: listed._replace(received_on=None),
    )
    for row, namesake in list(namesakes(samples, standing, known)):
        listed, now = samples[row], namesake.now
        places = (listed.location.casefold(), now.location.casefold()), (listed.depth, now.depth)
        if all(ours == theirs or not (ours and theirs) for ours, theirs in places):
            known[row] = namesake  # they differ only in what one of them leaves out
    return known


def namesakes(
    samples: Mapping[int, ListedSample], stored: list[KnownSample], known: Mapping[int, KnownSample]
) -> Iterator[tuple[int, KnownSample]]:
    """Each unpaired row whose reference is that of just one sample, itself unpaired."""
    taken = {sample.number for sample in known.values()}
    listed_times = Counter(_reference(listed) for listed in samples.values())
    named = defaultdict(list)
    for sample in stored:
        if sample.now.reference and not sample.void:
            named[_reference(sample.now)].append(sample)
    for row, listed in samples.items():
        same_reference = named.get(_reference(listed), [])
        alone = len(same_reference) == listed_times[_reference(listed)] == 1
        if alone and row not in known and same_reference[0].number not in taken:
            yield row, same_reference[0]


def twins(samples: Mapping[int, ListedSample]) -> Iterator[tuple[int, int]]:
    """Each row that only its lesser details tell from an earlier one, with that one."""
    first: dict[Hashable, int] = {}
    for row, listed in samples.items():
        if (earlier := first.setdefault(_identity(listed), row)) != row:
            yield row, earlier


def _identity(listed: ListedSample) -> Hashable:
    place = listed.location.casefold(), listed.depth
    if listed.reference:
        return _reference(listed), place
    # A stockpile is sampled week after week, and may give several materials in a day.
    return place, listed.sampled_on, "" if listed.depth else listed.description.casefold()


def _reference(listed: ListedSample) -> str:
    """A reference in a form to compare. A spreadsheet that saves a CSV file turns 007 into 7."""
    text = listed.reference.casefold()
    return (text.lstrip("0") or "0") if text.isdecimal() else text
