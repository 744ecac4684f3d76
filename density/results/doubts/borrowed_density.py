"""Doubts about a particle density that was typed, which may be from a test of the same sample."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from density.bench.models import Status
from density.bench.state.links import link_behind
from density.bench.state.run_state import RunState
from density.lab.doubts import Doubt, Level, doubts_about
from density.methods.checks import listed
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
    """A run in review, which may have taken its particle density from another test."""

    state: RunState


@doubts_about.register
def _doubts_about_borrower(borrower: Borrower) -> Iterator[Doubt]:
    state = borrower.state
    if not (typed := _borrowed_density(state)) or lender(state):
        return
    others = state.run.sample.runs.exclude(method_id=state.run.method_id)
    opening = f"The particle density is given as {typed} g/mL, but"
    if approved := [f"{r.particle_density} g/mL ({r})" for r in others if r.particle_density]:
        message = f"{opening} this sample's approved figure is {listed(approved)}."
        yield Doubt("not-the-samples-figure", (typed,), Level.ACCEPT, message)
    elif lapsed := others.exclude(status=Status.APPROVED).exclude(certificates=None).first():
        problem = f"this sample's certificate from {lapsed} is withdrawn, or being amended."
        message = f"{opening} {problem}"
        yield Doubt("lender-lapsed", (lapsed.number,), Level.ACCEPT, message)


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
