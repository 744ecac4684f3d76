"""Doubts about a density that was typed, and may have been copied from another test."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from django.db.models import QuerySet

from density.bench.models import Run, Status
from density.bench.state.links import link_behind
from density.bench.state.run_state import RunState
from density.bench.state.slots import WHOLE_RUN, Slot
from density.lab.doubts import Doubt, Level, doubts_about
from density.methods.checks import listed
from density.methods.quantities import Quantity
from density.results.links.figures import gives
from density.results.links.queries import reference_densities
from density.results.models import Certificate, Standing

WITHIN = Fraction("0.01")  # g/mL: a gravity that is typed as it prints is this near its density


def _borrowed_density(state: RunState) -> str:
    slots = (slot for slot in state.slots() if state.entries[slot.key].from_sample)
    typed = (state.value(slot) for slot in slots if not link_behind(state, slot.key))
    return next(filter(None, typed), "")


def lender(state: RunState) -> Certificate | None:
    """The sample's certificate whose particle density this run's agrees with."""
    if typed := _borrowed_density(state):
        for run in state.run.sample.runs.exclude(particle_density="").order_by("-pk"):
            if abs(Fraction(run.particle_density) - Fraction(typed)) <= WITHIN:
                return run.certificates.last()
    return None


@dataclass(frozen=True)
class Borrower:
    """A run in review, which may have taken a density from another test."""

    state: RunState


@doubts_about.register
def _doubts_about_borrower(borrower: Borrower) -> Iterator[Doubt]:
    state = borrower.state
    yield from _withdrawn_maximum(state)
    if not (typed := _borrowed_density(state)) or lender(state):
        return
    others = state.run.sample.runs.exclude(method_id=state.run.method_id)
    opening = f"The particle density is given as {typed} g/mL, but"
    if approved := [f"{r.particle_density} g/mL ({r})" for r in others if r.particle_density]:
        message = f"{opening} this sample's approved figure is {listed(approved)}."
        yield Doubt("not-the-samples-figure", (typed,), Level.ACCEPT, message)
    elif lapsed := _lapsed_lender(others, state):
        problem = f"this sample's certificate from {lapsed} is withdrawn, or being amended."
        message = f"{opening} {problem}"
        yield Doubt("lender-lapsed", (lapsed.number,), Level.ACCEPT, message)


def _withdrawn_maximum(state: RunState) -> Iterator[Doubt]:
    """It may have been copied from the last core's sheet, or left when its link was taken away."""
    keys = (key for key, entry in state.entries.items() if entry.takes is Quantity.MAX_DRY_DENSITY)
    for key in (key for key in keys if not link_behind(state, key)):
        if not (typed := state.value(Slot(WHOLE_RUN, key))):
            continue
        same = reference_densities(state.run.sample.project_id).filter(max_dry_density=typed)
        if same and all(each.is_withdrawn for each in same):
            message = (
                f"The maximum dry density is typed as {typed} kg/m³. That is the figure of "
                f"reference density {same[0].number}, which has been withdrawn."
            )
            yield Doubt("withdrawn-figure", (typed,), Level.ACCEPT, message)


def _lapsed_lender(others: QuerySet[Run], state: RunState) -> Run | None:
    """One that gave a particle density, and has since been withdrawn or reopened."""
    lapsed = others.exclude(status=Status.APPROVED).exclude(certificates=None).order_by("pk")
    for each in RunState.load_all(lapsed, state.lab):
        if gives(each.method, Quantity.PARTICLE_DENSITY) or each.outcome.particle_density:
            return each.run
    return None


@dataclass(frozen=True)
class Lender:
    """The certificate whose particle density an issued certificate took."""

    certificate: Certificate


@doubts_about.register
def _doubts_about_lender(lent_by: Lender) -> Iterator[Doubt]:
    source = lent_by.certificate
    latest = source.run.certificates.last() or source
    if latest.standing == Standing.WITHDRAWN:
        fate = "withdrawn"
    elif _figures_of(latest) != _figures_of(source):
        fate = f"amended to another result, in {latest}"
    else:
        return
    message = f"Its particle density is that of {source}, which has been {fate}."
    figures = (latest.number, latest.standing)
    yield Doubt("lender-changed", figures, Level.ACCEPT, message, after_issue=True)


def _figures_of(certificate: Certificate) -> list[str]:
    return [result.value for result in certificate.signed.test.headline_results]
