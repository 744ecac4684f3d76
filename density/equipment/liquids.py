"""Whether a batch is of the liquid that a run is tested in. Its description says what it is."""

import re

from .models import Instrument

# Names that mean one liquid share a tuple.
_LIQUIDS = (
    ("kerosene", "kerosine", "paraffin"),
    ("diesel",),
    ("white spirit", "mineral spirit"),
    ("turpentine",),
    ("ethanol", "alcohol", "methylated spirit"),
    ("toluene",),
    ("xylene",),
    ("hexane",),
)


def disagree(batch: Instrument | None, chosen: str, typed: str = "") -> bool:
    """Whether the batch's description says that it is not the run's liquid.

    `chosen` is the run's option, and `typed` the name of a liquid that is not among the choices. A
    typed name must be in the description. A choice need only not be contradicted by it.
    """
    if not batch:
        return False
    described = _liquids_in(batch.description)
    if typed:
        same = _words(typed) <= _words(batch.description) or _liquids_in(typed) & described
        return not same
    wanted = _liquids_in(chosen)
    return bool(wanted and described and not wanted & described)


def is_kerosene(name: str) -> bool:
    return name in _LIQUIDS[0]


def mismatch_message(batch: Instrument, liquid: str) -> str:
    """The message for a batch that is not of the run's liquid."""
    described = f"“{batch.description}”" if batch.description else "not described"
    return (
        f"The liquid is “{liquid}”, but {batch.title} is {described}. Change the liquid or the "
        "batch, or correct the batch's description."
    )


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


def _liquids_in(text: str) -> set[tuple[str, ...]]:
    return {names for names in _LIQUIDS if any(name in text.casefold() for name in names)}
