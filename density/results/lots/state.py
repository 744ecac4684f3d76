"""A lot as it now stands: which of its tests count, and what is still awaited."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from density.bench.models import Status
from density.lab.models import Lab, User
from density.methods.conformity import worst
from density.results.certificates.snapshot.reader import read_part
from density.results.links.figures import reference_used
from density.results.models import (
    Certificate,
    LossDecision,
    Lot,
    LotMember,
    RetestDecision,
    Specification,
)
from density.samples.models import Sample

from . import judging
from .records import Loss, LotTest, load_tests
from .summary import PART_WORDS, LotEntry, LotSummary, Part


class LotState:
    """It is read once and never updated. After a change, load another."""

    def __init__(self, lot: Lot, lab: Lab) -> None:
        self.lot, self.lab = lot, lab
        self.members = list(lot.members.select_related("sample").order_by("sample_id", "pk"))
        self.samples = [member.sample for member in self.members if not member.left_at]
        self._own = set(self.samples)
        decisions = lot.decisions.select_related("by")
        self._decisions = {(each.retest_id, each.original_id): each for each in decisions}
        decided = [retest_id for retest_id, _ in self._decisions]
        self.tests, self.unstored_losses = load_tests(self.samples, lot.project, decided, lab)

    @classmethod
    def load(cls, lot_id: int) -> "LotState":
        return cls(Lot.objects.select_related("project").get(pk=lot_id), Lab.current())

    @cached_property
    def specifications(self) -> list[Specification]:
        """Those that cover it. If some are on methods that were used on it, only those."""
        in_force = Specification.objects.filter(project=self.lot.project_id, retired_reason="")
        ours = [sample for sample in self.samples if sample not in self.in_other_projects]
        covering = [
            each
            for each in in_force
            if each.lot_limits and each.covers_lot(self.lot.name, self.lot.layer, ours)
        ]
        return [each for each in covering if self._used & each.lot_limits.keys()] or covering

    @cached_property
    def in_other_projects(self) -> list[Sample]:
        return [sample for sample in self.samples if sample.project_id != self.lot.project_id]

    @property
    def signed_for_others(self) -> list[LotTest]:
        """Those whose certificates must be amended to this project before they can count."""
        unsigned = (t for line in self.lines.values() for t in line if not t.certificate)
        return [t for t in unsigned if not t.loss and t.run.status == Status.APPROVED]

    def holders_of(self, test: LotTest) -> list[Sample]:
        """The lot's samples that it is a test or a retest of. With none, it is outside the lot."""
        return list(dict.fromkeys(t.sample for t in test.descent if t.sample in self._own))

    def decision_on(self, test: LotTest) -> RetestDecision | None:
        return self._decisions.get((test.run.pk, test.original.run.pk))

    @cached_property
    def loss_decisions(self) -> dict[str, LossDecision]:
        return {each.key: each for each in self.lot.loss_decisions.select_related("by")}

    @cached_property
    def _taken_out(self) -> list[LotEntry]:
        """The results that left with their samples, but for those that are here again or still."""
        gone = {m.sample: m.left_with for m in self.members if m.left_with}
        stored = (each for sample in gone if sample not in self.samples for each in gone[sample])
        entries = (read_part(each, LotEntry) for each in stored)
        last = {(entry.sample, entry.run, entry.loss): entry for entry in entries}
        here = {(t.sample.number, t.run.number) for t in self.tests if self.holders_of(t)}
        return [entry for entry in last.values() if (entry.sample, entry.run) not in here]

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
        return {first: sorted(line, key=lambda t: t is not first) for first, line in lines.items()}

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
            if test.is_approved and self.holders_of(test)
            if (decision := self.decision_on(test)) and decision.replaces
        }
        if chosen:
            return chosen[max(chosen)]
        return line[0] if line[0].is_approved and self.holders_of(line[0]) else None

    def part_of(self, test: LotTest) -> Part:
        if not self.holders_of(test):
            return Part.OUTSIDE
        if test.loss:
            return test.loss.part
        if test in self.counted:
            return Part.COUNTS
        if not test.certificate:
            return Part.RETEST_AWAITED if test.repeats else Part.AWAITED
        if not test.repeats:
            return Part.REPLACED
        if not (decision := self.decision_on(test)):
            return Part.RETEST_UNDECIDED
        return Part.REPLACED if decision.replaces else Part.RETEST_DECLINED

    def entry_of(self, test: LotTest) -> LotEntry:
        certificate, earlier, loss = test.certificate, test.repeats, test.loss
        number, maximum = reference_used(certificate.signed) if certificate else (0, "")
        entry = LotEntry(
            sample=test.sample.number,
            known_as=certificate.known_as if certificate else self.known_as(test.sample),
            method=test.run.method_id,
            part=self.part_of(test),
            run=test.run.number,
            certificate=certificate.number if certificate else "",
            values=test.values if certificate or loss else {},
            repeats=str(earlier.certificate or earlier.run) if earlier else "",
            reference=f"reference density {number} ({maximum})" if number else "",
            came_from=self._came_from.get(test.sample.pk, ""),
            loss=loss.key if loss else "",
        )
        if entry.part == Part.OUTSIDE:
            before = f"{PART_WORDS[loss.part]}: {loss.reason}" if loss else ""
            return replace(entry, earlier_loss=before)
        if loss and (decision := self.loss_decisions.get(loss.key)):
            by, on = self._who_and_when(decision.by, decision.at)
            entry = replace(entry, decided_reason=decision.reason, decided_by=by, decided_on=on)
        elif test in self.undecided_losses:
            lines = self._lines_on(self.holders_of(test)[0], test.run.method_id)
            entry = replace(entry, awaits_decision=any(map(self._counted_in, lines)))
        if why := loss or (earlier and self.decision_on(test)):
            return self.explained(entry, why.reason, why.by, why.at)
        return entry

    def known_as(self, sample: Sample) -> str:
        return sample.known_as if sample.project_id == self.lot.project_id else ""

    def explained(self, entry: LotEntry, reason: str, by: User | None, at: datetime) -> LotEntry:
        name, day = self._who_and_when(by, at)
        return replace(entry, reason=reason, by=name, on=day)

    def _who_and_when(self, by: User | None, at: datetime) -> tuple[str, str]:
        return by.name_at(at) if by else "", self.lab.local(at).date().isoformat()

    @cached_property
    def _came_from(self) -> dict[int, str]:
        """By a sample's id, the last lot that it left with a result, if that is another."""
        stays = LotMember.objects.filter(sample__in=self.samples, lot__project=self.lot.project_id)
        left = stays.exclude(left_at=None).select_related("lot")
        last = {member.sample_id: member.lot for member in left if member.left_with}
        return {sample_id: lot.name for sample_id, lot in last.items() if lot != self.lot}

    def _is_shown(self, test: LotTest) -> bool:
        """A run that only moved to another of the lot's samples, to count there, is not lost.

        One that was taken out is shown as that.
        """
        if not self.holders_of(test):
            return all(each.run != test.run.number for each in self._taken_out)
        if not test.has_moved:
            return True
        parts = (self.part_of(each) for each in self.tests if each.run == test.run)
        return not any(part in (Part.COUNTS, Part.AWAITED, Part.REPLACED) for part in parts)

    @cached_property
    def undecided_losses(self) -> list[LotTest]:
        """The lost results that no supervisor has yet decided to do without."""
        return [
            test
            for line in self.lines.values()
            for test in line
            if test.loss and self.holders_of(test) and self._is_shown(test)
            if not self._is_decided(test, test.loss)
        ]

    def _is_decided(self, test: LotTest, loss: Loss) -> bool:
        """By a decision on the loss, on it as a retest, or on a retest that counts in its place."""
        own = None if test.is_set_aside else self.decision_on(test)
        if loss.key in self.loss_decisions or (own and not own.replaces):
            return True
        counted = self._counted_in(self.lines[test.original])
        chosen = self.decision_on(counted) if counted else None
        return bool(chosen and (test is test.original or chosen.at > loss.at))

    def _entries(self) -> Iterator[LotEntry]:
        """Each sample's tests, with every retest straight after what it repeats."""
        listed: set[LotTest] = set()
        for sample in self.samples:
            for method_id in self.method_ids or [""]:
                lines = self._lines_on(sample, method_id)
                for line in lines:
                    if line[0] not in listed:
                        listed.add(line[0])
                        yield from map(self.entry_of, filter(self._is_shown, line))
                if not lines and not sample.void_reason:
                    yield LotEntry(
                        sample=sample.number,
                        known_as=self.known_as(sample),
                        method=method_id,
                        part=Part.AWAITED,
                    )
        yield from (each for each in self._taken_out if each.method in self.method_ids)

    def _lines_on(self, sample: Sample, method_id: str) -> list[list[LotTest]]:
        return [
            line for line in self._lines_by_sample[sample] if line[0].run.method_id == method_id
        ]

    @cached_property
    def _lines_by_sample(self) -> dict[Sample, list[list[LotTest]]]:
        found = defaultdict(list)
        for line in self.lines.values():
            for sample in {each for t in line if self._is_shown(t) for each in self.holders_of(t)}:
                found[sample].append(line)
        return found

    def _is_awaited(self, sample: Sample, method_id: str) -> bool:
        """Whether it lacks a result that counts, or has a further test that may yet count.

        A lost result holds the verdict up too, until a supervisor has decided on it.
        """
        if not (lines := self._lines_on(sample, method_id)):
            return not sample.void_reason
        if any(self.holders_of(test)[0] == sample for test in self.undecided_losses):
            return True
        may_count = {Part.AWAITED, Part.RETEST_AWAITED, Part.RETEST_UNDECIDED}
        own = {self.part_of(test) for line in lines for test in line if test.sample == sample}
        if own & may_count and not own & {Part.COUNTS, Part.REPLACED}:
            return True  # even if it is only a retest of another sample
        unsettled = [line for line in lines if not self._counted_in(line)]
        parts = {self.part_of(test) for line in unsettled for test in line}
        return len(unsettled) == len(lines) or bool(parts & may_count)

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
