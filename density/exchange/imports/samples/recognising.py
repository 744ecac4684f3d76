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

from .sample_list import Listed

_COLUMNS = (
    *(name for name in Listed._fields if name != "received_on"),
    *("pk", "number", "void_reason", "received_at"),
)


class KnownSample(NamedTuple):
    number: str
    void: bool
    now: Listed
    as_imported: Listed | None

    @property
    def versions(self) -> list[Listed]:
        return [self.as_imported, self.now] if self.as_imported else [self.now]


def known_samples(project: Project, lab: Lab) -> dict[int, KnownSample]:
    """By id: the project's samples, and any that were imported into it and then moved."""
    imported = ImportedSample.objects.filter(project=project)
    first = {pk: Listed(**listed) for pk, listed in imported.values_list("sample", "listed")}
    moved = imported.exclude(sample__project=project).values("sample")
    return {
        each["pk"]: KnownSample(
            each["number"], bool(each["void_reason"]), Listed.of(each, lab), first.get(each["pk"])
        )
        for samples in (project.samples.all(), Sample.objects.filter(pk__in=moved))
        for each in samples.order_by("pk").values(*_COLUMNS).iterator()
    }


def recognise(samples: Mapping[int, Listed], stored: list[KnownSample]) -> dict[int, KnownSample]:
    """The sample that each row is, for the rows that are not new."""
    known: dict[int, KnownSample] = {}

    def pair(candidates: list[KnownSample], key: Callable[[Listed], Hashable]) -> None:
        taken = {each.number for each in known.values()}
        waiting: defaultdict[Hashable, deque[KnownSample]] = defaultdict(deque)
        for each in candidates:
            for name in {key(version) for version in each.versions}:
                waiting[name].append(each)
        for row, listed in samples.items():
            queue = waiting.get(key(listed))
            while queue and row not in known:
                if (each := queue.popleft()).number not in taken:
                    known[row] = each
                    taken.add(each.number)

    standing = [each for each in stored if not each.void]
    pair(standing, lambda listed: listed._replace(received_on=None))
    pair(standing, _identity)
    # A void sample answers only for the very row that made it, so a mended row can come in.
    pair([each for each in stored if each.void], lambda listed: listed._replace(received_on=None))
    for row, namesake in list(namesakes(samples, standing, known)):
        listed, now = samples[row], namesake.now
        places = (listed.location.casefold(), now.location.casefold()), (listed.depth, now.depth)
        if all(ours == theirs or not (ours and theirs) for ours, theirs in places):
            known[row] = namesake  # they differ only in what one of them leaves out
    return known


def namesakes(
    samples: Mapping[int, Listed], stored: list[KnownSample], known: Mapping[int, KnownSample]
) -> Iterator[tuple[int, KnownSample]]:
    """Each unpaired row whose reference is that of just one sample, itself unpaired."""
    taken = {each.number for each in known.values()}
    listed_times = Counter(_reference(listed) for listed in samples.values())
    named = defaultdict(list)
    for each in stored:
        if each.now.reference and not each.void:
            named[_reference(each.now)].append(each)
    for row, listed in samples.items():
        found = named.get(_reference(listed), [])
        alone = len(found) == listed_times[_reference(listed)] == 1
        if alone and row not in known and found[0].number not in taken:
            yield row, found[0]


def twins(samples: Mapping[int, Listed]) -> Iterator[tuple[int, int]]:
    """Each row that only its lesser details tell from an earlier one, with that one."""
    first: dict[Hashable, int] = {}
    for row, listed in samples.items():
        if (earlier := first.setdefault(_identity(listed), row)) != row:
            yield row, earlier


def _identity(listed: Listed) -> Hashable:
    place = listed.location.casefold(), listed.depth
    if listed.reference:
        return _reference(listed), place
    # A stockpile is sampled week after week, and may give several materials in a day.
    return place, listed.sampled_on, "" if listed.depth else listed.description.casefold()


def _reference(listed: Listed) -> str:
    """Opening a CSV file in a spreadsheet and saving it turns 007 into 7."""
    text = listed.reference.casefold()
    return (text.lstrip("0") or "0") if text.isdecimal() else text
