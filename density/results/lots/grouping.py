"""Making a lot, putting samples in it and taking them out, and deciding on its results."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from uuid import UUID

from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit, clock
from density.lab.accounts import authorisations
from density.lab.models import Act, Lab, Role, User
from density.results.models import Lot, LotIndex, LotMember, RetestDecision
from density.samples.models import Project, Sample

from . import indexing
from .queries import present_members
from .records import LotTest, work_out_values
from .state import LotState
from .summary import LOST, LotEntry, Part


class NameRefused(Refused):
    field = "name"


@write_transaction()
def create(
    *,
    by: User,
    project: Project,
    details: Mapping[str, str],
    samples: Sequence[Sample] = (),
    once: UUID | None = None,
) -> Lot:
    """Make a lot. `details` has its name, and may have its layer and extent."""
    by.require(Role.TECHNICIAN)
    if once and (existing := Lot.objects.filter(once=once).first()):
        return existing
    lot = Lot(project=project, once=once)
    audit.create(by, lot, _cleaned(lot, details))
    add_samples(by=by, lot=lot, samples=samples)
    return lot


@write_transaction()
def correct(*, by: User, lot: Lot, details: Mapping[str, str], reason: str) -> None:
    lot = _in_use(by, lot)
    audit.edit(by, lot, _cleaned(lot, details), require_reason(reason), "corrected")
    indexing.refresh(lot.pk)


def _cleaned(lot: Lot, details: Mapping[str, str]) -> dict[str, str]:
    cleaned = {name: " ".join(text.split()) for name, text in details.items()}
    if not (name := cleaned.get("name", lot.name)):
        raise NameRefused("Give the lot a name.")
    others = Lot.objects.filter(project=lot.project_id, void_reason="").exclude(pk=lot.pk)
    if name.casefold() in (each.casefold() for each in others.values_list("name", flat=True)):
        raise NameRefused(f"This project already has a lot called “{name}”.")
    return cleaned


def _in_use(by: User, lot: Lot) -> Lot:
    by.require(Role.TECHNICIAN)
    lot = Lot.objects.get(pk=lot.pk)
    if lot.void_reason:
        raise Refused(f"The lot “{lot}” is void.")
    return lot


@write_transaction()
def add_samples(*, by: User, lot: Lot, samples: Sequence[Sample]) -> None:
    """Put samples in a lot. Any that is there already is passed over."""
    lot = _in_use(by, lot)
    own = present_members().filter(lot=lot)
    wanted = Sample.objects.filter(pk__in=[each.pk for each in samples]).order_by("pk")
    new = list(wanted.exclude(pk__in=own.values("sample")))
    if (count := own.count() + len(new)) > Lot.MAX_SAMPLES:
        raise Refused(f"That makes {count} samples, and a lot holds {Lot.MAX_SAMPLES}.")
    _require_free(lot, new)
    LotMember.objects.bulk_create(LotMember(lot=lot, sample=sample) for sample in new)
    for sample in new:
        audit.log(by, sample, "joined-lot", [("Lot", "", lot.name)])
    if new:
        audit.log(by, lot, "added-samples", [("Samples", "", ", ".join(map(str, new)))])
    indexing.refresh(lot.pk)


def _require_free(lot: Lot, samples: Sequence[Sample]) -> None:
    for sample in samples:
        if sample.project_id != lot.project_id:
            raise Refused(f"{sample} is not in the project {lot.project.code}.")
        if sample.void_reason:
            raise Refused(f"{sample} is void.")
    if taken := present_members().filter(sample__in=samples).first():
        raise Refused(f"{taken.sample} is already in the lot “{taken.lot}”. Take it out first.")
    decided = RetestDecision.objects.filter(retest__sample__in=samples).values("retest")
    counting = LotIndex.objects.filter(counts=True, run__in=decided).exclude(lot=lot)
    if retest := counting.first():
        raise Refused(f"{retest.run.sample} counts as a retest in the lot “{retest.lot}”.")


def results_at_stake(state: LotState, sample: Sample) -> list[LotEntry]:
    """The results, approved or not, of this sample and of the retests that only it holds."""
    tests = [t for t in state.tests if t.sample == sample or state.holders_of(t) == [sample]]
    work_out_values([test for test in tests if not test.values], state.lab)
    return [replace(state.entry_of(test), values=test.values) for test in tests if test.values]


@write_transaction()
def take_out(*, by: User, lot: Lot, sample: Sample, reason: str = "") -> None:
    """Take a sample out. If it has a result, that needs a supervisor and a reason, and prints."""
    lot, now = _in_use(by, lot), clock.now()
    if not (member := present_members().filter(lot=lot, sample=sample).first()):
        raise Refused(f"{sample} is not in the lot “{lot}”.")
    state = LotState(lot, Lab.current())
    if results := results_at_stake(state, sample):
        if not by.may_act_as(Role.SUPERVISOR):
            raise Refused(f"{sample} has a result, so only a supervisor can take it out.")
        reason = require_reason(reason)
    member.left_at = now
    member.left_with = [
        asdict(state.explained(_taken_out(each), reason, by, now)) for each in results
    ]
    member.save()
    audit.log(by, lot, "took-out-sample", reason=reason.strip(), sample=sample.number)
    audit.log(by, sample, "left-lot", [("Lot", lot.name, "")], reason.strip())
    indexing.refresh(lot.pk)


def _taken_out(entry: LotEntry) -> LotEntry:
    """One that was already lost keeps the record of how."""
    before = f"{entry.part_in_words}: {entry.reason}" if entry.part in LOST else ""
    return replace(entry, part=Part.TAKEN_OUT, earlier_loss=before, awaits_decision=False)


def retest_to_decide(state: LotState, run_number: str) -> LotTest:
    for test in (test for line in state.lines.values() for test in line[1:]):
        if test.run.number == run_number and test.is_approved and state.holders_of(test):
            return test
    raise Refused(f"{run_number} is not an approved retest in the lot “{state.lot}”.")


@write_transaction()
def decide(
    *,
    by: User,
    lot: Lot,
    run_number: str,
    replaces: bool,
    reason: str,
    decisions_seen: int | None = None,
) -> None:
    """Record whether a retest counts in place of what it repeats. A later decision overrules it.

    `decisions_seen` is how many the lot had when the page was shown.
    """
    by.require(Role.SUPERVISOR)
    state, reason = LotState(_in_use(by, lot), Lab.current()), require_reason(reason)
    test = retest_to_decide(state, run_number)
    authorisations.require(by, Act.SIGN, test.run.method, state.lab)
    elsewhere = present_members().filter(sample=test.sample).exclude(lot=lot).first()
    if replaces and elsewhere:
        raise Refused(f"{test.sample} is in the lot “{elsewhere.lot}”, and cannot count in two.")
    if replaces and test.sample.project_id != lot.project_id:
        raise Refused(f"{test.sample} is now in another project, so it cannot count in this lot.")
    last = state.decision_on(test)
    wanted = Part.COUNTS if replaces else Part.RETEST_DECLINED
    if state.part_of(test) == wanted and last and last.reason == reason:
        return  # a double click
    if (
        last
        and decisions_seen is not None
        and last in lot.decisions.order_by("pk")[decisions_seen:]
    ):
        raise Refused(
            f"{last.by} has decided on this retest since you opened the page: “{last.reason}”. To "
            "overrule that, go back to the lot and press Change the decision."
        )
    lot.decisions.create(
        retest=test.run, original=test.original.run, replaces=replaces, reason=reason, by=by
    )
    code = "counted-retest" if replaces else "declined-retest"
    audit.log(by, lot, code, reason=reason, certificate=str(test.certificate))
    indexing.refresh(lot.pk)


def loss_to_decide(state: LotState, key: str) -> LotTest:
    for test in state.undecided_losses:
        if test.loss and test.loss.key == key:
            return test
    raise Refused(f"That result awaits no decision in the lot “{state.lot}”.")


@write_transaction()
def do_without(*, by: User, lot: Lot, key: str, reason: str) -> None:
    """Record that the lot is judged without a result that it has lost. That result still prints."""
    by.require(Role.SUPERVISOR)
    state, reason = LotState(_in_use(by, lot), Lab.current()), require_reason(reason)
    test = loss_to_decide(state, key)
    authorisations.require(by, Act.SIGN, test.run.method, state.lab)
    lot.loss_decisions.create(key=key, reason=reason, by=by)
    audit.log(by, lot, "did-without-result", reason=reason, run=test.run.number)
    indexing.refresh(lot.pk)


@write_transaction()
def void(*, by: User, lot: Lot, reason: str) -> None:
    """Void a lot that was made by mistake. One that has ever lost a result stays on view."""
    lot = _in_use(by, lot)
    if present_members().filter(lot=lot).exists():
        raise Refused("Take its samples out first.")
    if any(member.left_with for member in lot.members.all()):
        raise Refused("Results have been taken out of this lot, so it stays on the record.")
    lot.void_reason = require_reason(reason)
    lot.save(update_fields=["void_reason"])
    audit.log(by, lot, "voided", reason=lot.void_reason)
