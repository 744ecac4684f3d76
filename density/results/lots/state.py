"""A lot as it now stands: which of its tests count, and what is still awaited."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from density.bench.models import Run
from density.lab.models import Lab, User
from density.methods.conformity import worst
from density.results.certificates.snapshot.reader import read_part
from density.results.models import Certificate, Lot, LotMember, RetestDecision, Specification
from density.samples.models import Sample

from . import judging
from .records import LotTest, load_tests
from .summary import LotEntry, LotSummary, Part


class LotState:
    """It is read once and never updated. After a change, load another."""

    def __init__(self, lot: Lot, lab: Lab) -> None:
        self.lot, self.lab = lot, lab
        self.members = list(lot.members.select_related("sample").order_by("sample_id", "pk"))
        self.samples = [member.sample for member in self.members if not member.left_at]
        self.tests = load_tests(self.samples, lot.project_id, lab)
        decisions = lot.decisions.select_related("by")
        self.decisions: dict[int, RetestDecision] = {each.retest_id: each for each in decisions}

    @classmethod
    def load(cls, lot_id: int) -> "LotState":
        return cls(Lot.objects.get(pk=lot_id), Lab.current())

    @cached_property
    def specifications(self) -> list[Specification]:
        """Those that cover it. If some are on methods that were used on it, only those."""
        in_force = Specification.objects.filter(project=self.lot.project_id, retired_reason="")
        covering = [
            each
            for each in in_force
            if each.lot_limits
            and (each.is_for(self.lot.name, self.lot.layer) or any(map(each.covers, self.samples)))
        ]
        return [each for each in covering if self._used & each.lot_limits.keys()] or covering

    @cached_property
    def _taken_out(self) -> list[LotEntry]:
        """The results that left with their samples, unless those have been put back."""
        gone = {m.sample: m.left_with for m in self.members if m.left_with}
        stored = (each for sample in gone if sample not in self.samples for each in gone[sample])
        present = {sample.number for sample in self.samples}
        entries = (read_part(each, LotEntry) for each in stored)
        return [entry for entry in entries if entry.sample not in present]

    @cached_property
    def _used(self) -> set[str]:
        return {test.run.method_id for test in self.tests} | {e.method for e in self._taken_out}

    @cached_property
    def method_ids(self) -> list[str]:
        """The methods that it is judged by. With no specification, all that were used on it."""
        judged = {method for each in self.specifications for method in each.lot_limits}
        return sorted(judged & self._used or judged or self._used)

    @cached_property
    def lines(self) -> dict[LotTest, list[LotTest]]:
        """Each original test by one of its methods, with itself and its retests."""
        lines = defaultdict(list)
        for test in self.tests:
            if test.run.method_id in self.method_ids:
                lines[test.original].append(test)
        return dict(lines)

    @cached_property
    def counted(self) -> list[LotTest]:
        return [test for line in self.lines.values() if (test := self._counted_in(line))]

    @property
    def counted_certificates(self) -> list[Certificate]:
        return [test.certificate for test in self.counted if test.certificate]

    def _counted_in(self, line: list[LotTest]) -> LotTest | None:
        """The approved retest that was last chosen, or else the original if it is approved."""
        chosen = {
            decision.pk: test
            for test in line[1:]
            if test.is_approved and (decision := self.decisions.get(test.run.pk))
            if decision.replaces
        }
        if chosen:
            return chosen[max(chosen)]
        return line[0] if line[0].is_approved else None

    def part_of(self, test: LotTest) -> Part:
        if test.loss:
            return test.loss.part
        if test in self.counted:
            return Part.COUNTS
        if not test.certificate:
            return Part.RETEST_AWAITED if test.repeats else Part.AWAITED
        if not test.repeats:
            return Part.REPLACED
        if not (decision := self.decisions.get(test.run.pk)):
            return Part.RETEST_UNDECIDED
        return Part.REPLACED if decision.replaces else Part.RETEST_DECLINED

    def entry_of(self, test: LotTest) -> LotEntry:
        certificate, earlier = test.certificate, test.repeats
        outside_the_lot = certificate.signed.retest_of if certificate else ""
        entry = LotEntry(
            sample=test.sample.number,
            known_as=certificate.known_as if certificate else test.sample.known_as,
            method=test.run.method_id,
            part=self.part_of(test),
            run=test.run.number,
            certificate=certificate.number if certificate else "",
            values=test.values if certificate or test.loss else {},
            repeats=str(earlier.certificate or earlier.run) if earlier else outside_the_lot,
            came_from=self._came_from.get(test.sample.pk, ""),
        )
        if why := test.loss or (earlier and self.decisions.get(test.run.pk)):
            return self.explained(entry, why.reason, why.by, why.at)
        return entry

    def explained(self, entry: LotEntry, reason: str, by: User | None, at: datetime) -> LotEntry:
        day = self.lab.local(at).date().isoformat()
        return replace(entry, reason=reason, by=by.name_at(at) if by else "", on=day)

    @cached_property
    def _came_from(self) -> dict[int, str]:
        """By a sample's id, the last lot that it left with a result, if that is another."""
        stays = LotMember.objects.filter(sample__in=self.samples, lot__project=self.lot.project_id)
        left = stays.exclude(left_at=None).select_related("lot")
        last = {member.sample_id: member.lot for member in left if member.left_with}
        return {sample_id: lot.name for sample_id, lot in last.items() if lot != self.lot}

    def _shown(self, line: list[LotTest]) -> list[LotTest]:
        """A run that only moved to another of the lot's samples is not lost to it."""
        return [t for t in line if self.part_of(t) != Part.MOVED or t.run not in self._still_here]

    @cached_property
    def _still_here(self) -> set[Run]:
        return {test.run for test in self.tests if self.part_of(test) != Part.MOVED}

    def _entries(self) -> Iterator[LotEntry]:
        """Each sample's tests, with every retest straight after what it repeats."""
        for sample in self.samples:
            for method_id in self.method_ids or [""]:
                for original, line in self.lines.items():
                    if (original.sample, original.run.method_id) == (sample, method_id):
                        yield from map(self.entry_of, self._shown(line))
                shown = (test for line in self._lines_on(sample, method_id) for test in line)
                if not sample.void_reason and not self._shown(list(shown)):
                    yield LotEntry(
                        sample=sample.number,
                        known_as=sample.known_as,
                        method=method_id,
                        part=Part.AWAITED,
                    )
        yield from (each for each in self._taken_out if each.method in self.method_ids)

    def _lines_on(self, sample: Sample, method_id: str) -> list[list[LotTest]]:
        return [
            line
            for original, line in self.lines.items()
            if original.run.method_id == method_id and any(t.sample == sample for t in line)
        ]

    def _is_awaited(self, sample: Sample, method_id: str) -> bool:
        """Whether it lacks a result that counts, or has a further test that may yet count.

        So a lost result holds the verdict up, until a supervisor has dealt with it.
        """
        if not (lines := self._lines_on(sample, method_id)):
            return not sample.void_reason
        unsettled = [line for line in lines if not self._counted_in(line)]
        may_count = (Part.AWAITED, Part.RETEST_AWAITED, Part.RETEST_UNDECIDED)
        parts = (self.part_of(test) for line in unsettled for test in line)
        return len(unsettled) == len(lines) or any(part in may_count for part in parts)

    @cached_property
    def summary(self) -> LotSummary:
        awaited = [
            sample.number
            for sample in self.samples
            if any(self._is_awaited(sample, method_id) for method_id in self.method_ids or [""])
        ]
        judge = judging.LotJudge(self.counted, self.method_ids, is_finished=not awaited)
        judged = [judge.against(each) for each in self.specifications]
        measures = [limit.measure for each in judged for limit in each.limits]
        measures = list(dict.fromkeys(measures)) or judge.main_measures()
        return LotSummary(
            id=self.lot.pk,
            name=self.lot.name,
            layer=self.lot.layer,
            extent=self.lot.extent,
            entries=[
                replace(each, failed=sorted(judge.failed[each.run])) if each.counts else each
                for each in self._entries()
            ],
            measures=measures,
            specifications=judged,
            verdict=worst(each.verdict for each in judged),
            awaited=awaited,
        )
