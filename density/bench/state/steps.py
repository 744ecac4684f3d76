"""A method's steps and equipment, as the bench shows them."""

from dataclasses import replace
from functools import lru_cache

from density.equipment.models import InstrumentKind
from density.methods.catalogue import methods
from density.methods.declaration import NOTES, Method, Step
from density.methods.entries import Entry, Need, mass

from .slots import DRYING


def usual_options(method: Method) -> dict[str, str]:
    return {option.key: option.choices[0].value for option in method.options}


def equipment_kinds(method: Method) -> list[str]:
    """Each kind of equipment that some choice calls for. A pycnometer is chosen at its step."""
    usual = usual_options(method)
    varied = ({**usual, o.key: c.value} for o in method.options for c in o.choices)
    used = {kind for options in (usual, *varied) for kind in method.equipment(options)}
    return [k for k in InstrumentKind.values if k in used and k != InstrumentKind.PYCNOMETER]


NOTES_STEP = Step("notes", "Notes", "", "", NOTES, whole_run=True)
DRYING_ENTRY = mass(
    DRYING,
    "Or a weighing on the way to constant mass",
    need=Need.OPTIONAL,
    help="Once two agree, the last is entered for you.",
)


def with_drying_box(step: Step) -> Step:
    """The step with a box for weighings on the way, after any mass that is dried until constant."""
    entries = []
    for entry in step.entries:
        entries.append(entry)
        if entry.net_of is not None:
            plausible = max(entry.plausible, DRYING_ENTRY.plausible)
            entries.append(replace(DRYING_ENTRY, decimals=entry.decimals, plausible=plausible))
    return replace(step, entries=tuple(entries))


@lru_cache(maxsize=200)
def bench_steps(
    method_id: str, chosen: tuple[tuple[str, str], ...], liquid: bool, mould: bool
) -> tuple[Step, ...]:
    """The steps as the bench shows them. What a liquid's or a mould's log gives is optional."""

    def with_log(entry: Entry) -> Entry:
        if liquid and entry.read_on == InstrumentKind.LIQUID:
            hint = "Leave it blank to use the density measured for the batch."
        elif mould and entry.of_mould:
            hint = "Leave it blank to use the mould's log."
        else:
            return entry
        return replace(entry, need=Need.OPTIONAL, help=hint)

    def at_the_bench(step: Step) -> Step:
        return replace(step, entries=tuple(map(with_log, with_drying_box(step).entries)))

    return tuple(map(at_the_bench, methods()[method_id].steps(dict(chosen))))
