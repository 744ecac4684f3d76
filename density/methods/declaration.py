"""How a method declares itself. Forms, worksheets and certificates are all made from this."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil
from typing import TYPE_CHECKING

from .between_labs import Range
from .entries import Entry, Kind, Need, text, tick
from .quantities import Quantity

if TYPE_CHECKING:
    from .sheet import Sheet

Options = Mapping[str, str]


@dataclass(frozen=True)
class Choice:
    value: str
    label: str
    implied_by: tuple[str, ...] = ()  # a worksheet that has one of these keys need not choose
    designation: str = ""  # if it follows another standard, which prints in place of the method's


@dataclass(frozen=True)
class Option:
    """A choice that changes the steps or the arithmetic. Forms start on its first choice."""

    key: str
    label: str
    choices: tuple[Choice, ...]
    default: str | None = None  # for a worksheet that does not say
    help: str = ""
    common: bool = True  # the others are folded away when a test is started
    lab_setting: bool = False  # chosen once for the lab, not for each run
    any_name: bool = False  # a worksheet may name something that is not listed

    def assumed(self, keys: Collection[str]) -> str | None:
        implied = (c.value for c in self.choices if any(key in keys for key in c.implied_by))
        return next(implied, self.default)

    def label_of(self, value: str) -> str:
        return next((c.label for c in self.choices if c.value == value), value)


def liquid_name(options: Options) -> str:
    """As the certificate prints it. A name that was typed keeps its other capitals."""
    return options["liquid"][0].upper() + options["liquid"][1:]


@dataclass(frozen=True)
class Drawing:
    """What is on the balance. `shape` is flask, dish, tin, stones, basket, core or graduate."""

    shape: str
    soil: bool = False
    liquid: bool = False


@dataclass(frozen=True)
class Task:
    """One line of the preparation checklist."""

    key: str
    clause: str
    instruction: str
    entries: tuple[Entry, ...] = ()

    @cached_property
    def done(self) -> Entry:
        return tick(f"done_{self.key}", self.instruction)


@dataclass(frozen=True)
class Step:
    """One action at the bench."""

    key: str
    title: str
    clause: str
    instruction: str
    entries: tuple[Entry, ...]
    drawing: Drawing | None = None
    whole_run: bool = False  # done once, not for each determination
    tasks: tuple[Task, ...] = ()
    reads_curve: bool = False  # it shows the curve, and is passed over once there is a result


def checklist(title: str, clause: str, tasks: Sequence[Task]) -> Step:
    entries = tuple(entry for task in tasks for entry in (task.done, *task.entries))
    instruction = "Tick what is done."
    if any(entry.kind is Kind.DURATION for entry in entries):
        instruction += " Start a timer or type the time taken; both are optional."
    return Step("preparation", title, clause, instruction, entries, tasks=tuple(tasks))


NOTES = (
    Entry(
        "tested_on",
        "Date tested",
        Kind.DATE,
        need=Need.OPTIONAL,
        help="Only when copying from paper. Blank means the days the readings were entered.",
    ),
    text(
        "tested_at",
        "Place of test",
        help="Blank prints as the laboratory, or as “Not recorded” for a core or other field test.",
    ),
    Entry(
        "remarks",
        "Remarks",
        Kind.TEXT,
        need=Need.OPTIONAL,
        longest=4000,
        help="They print on the certificate.",
    ),
)


@dataclass(frozen=True)
class Output:
    key: str
    label: str
    unit: str = ""
    beyond_method: bool = False
    borrows: bool = False  # it rests on a figure from another test
    mean_of: str = ""  # the key of each determination's own value, if it is their mean
    quantity: Quantity | None = None  # to offer it to other tests. Of two, the later is offered
    derived_from: str = ""  # where it borrows: the one result of this run that it is made from
    for_comparison: bool = False  # it is printed, but has no uncertainty, limit or chart
    signed: bool = False  # it can be below zero, and so can a limit on it


@dataclass(frozen=True)
class PointValue:
    """A value that `compute` works out for each point, under `key`."""

    key: str
    label: str
    unit: str
    places: int  # as it is printed


@dataclass(frozen=True)
class Series:
    """The determinations are points on a curve. They are never compared or averaged."""

    x: PointValue
    y: PointValue
    also: tuple[PointValue, ...] = ()  # printed for each point, and not drawn
    usual: int = 1  # how many points a run starts with


@dataclass(frozen=True)
class Apparatus:
    """A kind of equipment that a method uses, and what would rule a piece of it out."""

    kind: str
    clause: str = ""
    reads_to: str = ""  # the coarsest step of its scale
    least: int = 0  # its capacity, in g or mL
    most: int = 0
    # By these a lab can change `reads_to` and `least`.
    reads_to_limit: "Limit | None" = None
    least_limit: "Limit | None" = None

    def under(self, limits: Mapping[str, str]) -> "Apparatus":
        """With a lab's own limits, where it has set them."""
        step, size = (
            limits.get(limit.key) if limit else None
            for limit in (self.reads_to_limit, self.least_limit)
        )
        least = ceil(Fraction(size)) if size else self.least
        return replace(self, reads_to=step or self.reads_to, least=least)


@dataclass(frozen=True)
class Limit:
    """A limit that is DensityLab's own. A lab can change it.

    A warning's code, not whose limit it broke, says whether it prints as a departure.
    """

    key: str
    label: str
    unit: str
    default: str
    asks: str = ""  # what the method itself asks for, such as "about 24 h"


@dataclass(frozen=True)
class Misprint:
    clause: str
    printed: str
    used: str


@dataclass(frozen=True)
class Refusal:
    """Options that cannot give a true result together."""

    keys: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class Ags4:
    """Where a method's results go in an AGS4 file. The others are given in the row's remarks."""

    headings: Mapping[str, tuple[str, ...]]  # each takes the first of these results that a run has
    test_type: Callable[[Options], str] = lambda options: ""  # for LPDN_TYPE or LDEN_TYPE
    # For a relative density: the °C of the water that it compares with, given the run's options
    # and one determination's readings.
    water_at: Callable[[Options, Mapping[str, str]], str] | None = None
    # By result: the entries or lines of working that have it before it was rounded. A heading that
    # takes fewer digits is rounded from the first of these that a run has.
    unrounded: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # By heading: an entry that the test did not measure. It is marked as assumed unless it was
    # taken from a certificate.
    given: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    id: str
    name: str
    designation: str  # with the edition, as the certificate prints it
    title: str
    purpose: str
    options: tuple[Option, ...]
    steps: Callable[[Options], Iterable[Step]]
    outputs: tuple[Output, ...]
    compute: Callable[["Sheet"], None]
    refusals: Callable[[Options], Iterable[Refusal]] = lambda options: ()
    fewest_determinations: int = 1
    most_determinations: int = 6
    limits: tuple[Limit, ...] = ()
    misprints: tuple[Misprint, ...] = ()
    between_labs: tuple[Range, ...] = ()
    designation_is_open: bool = False  # its issuer or edition is unknown, so a lab may add its own
    # Entries that may be given though no step asks for them: they could not change a result.
    spare: tuple[str, ...] = ()
    apparatus: Callable[[Options], Iterable[Apparatus]] | None = None
    # The standard deviation of one determination, by result, where the method publishes it.
    precision: Callable[[Options], Mapping[str, str]] = lambda options: {}
    unrounded: Options = field(default_factory=dict)  # the choices that round nothing on the way
    ags4: Ags4 | None = None  # without it, an AGS4 export leaves its results out and says so
    in_the_field: bool = False  # so a blank place of test does not mean the laboratory
    # It was written without the standard's whole text, so the lab is told to check its steps and
    # limits against its own copy.
    unconfirmed: bool = False
    order: int = 0  # methods are listed by this, and then by name
    series: Series | None = None
    # Text entries that say how it was done, such as the effort. They print where it is a source.
    variant_keys: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        """What a person calls one of its determinations."""
        return "point" if self.series else "determination"

    @property
    def results(self) -> tuple[Output, ...]:
        """The outputs that can be judged and charted."""
        return tuple(output for output in self.outputs if not output.for_comparison)

    @property
    def usual_determinations(self) -> int:
        return self.series.usual if self.series else self.fewest_determinations

    def steps_for(self, options: Options) -> tuple[Step, ...]:
        """`steps`, remembered: every page and every trial of a budget asks for them."""
        return self._remembered(tuple(options.items()))

    @cached_property
    def _remembered(self) -> Callable[[tuple[tuple[str, str], ...]], tuple[Step, ...]]:
        return lru_cache(maxsize=100)(lambda chosen: tuple(self.steps(dict(chosen))))

    def equipment(self, options: Options) -> dict[str, Apparatus]:
        """By kind: what its entries are read on, and whatever else it declares."""
        entries = [entry for step in self.steps_for(options) for entry in step.entries]
        found = {entry.read_on: Apparatus(entry.read_on) for entry in entries if entry.read_on}
        return found | {a.kind: a for a in (self.apparatus(options) if self.apparatus else ())}

    @cached_property
    def _every_step(self) -> tuple[Step, ...]:
        return tuple(self._steps_given({}))

    def _steps_given(self, chosen: Options) -> list[Step]:
        """Branch only on the options that `steps` asks for: all combinations are thousands."""
        try:
            return list(self.steps(chosen))
        except KeyError as asked:
            option = {option.key: option for option in self.options}[asked.args[0]]
        branches = ({**chosen, option.key: choice.value} for choice in option.choices)
        return [step for branch in branches for step in self._steps_given(branch)]

    @cached_property
    def entries(self) -> dict[str, Entry]:
        """Every entry that any choice of options asks for, in the first wording that it has."""
        found: dict[str, Entry] = {}
        for entry in (*(e for step in self._every_step for e in step.entries), *NOTES):
            found.setdefault(entry.key, entry)
        return found

    @cached_property
    def step_of(self) -> dict[str, str]:
        """The key of the step that asks for each entry, under the first choices that have it."""
        return {e.key: step.key for step in reversed(self._every_step) for e in step.entries}

    @cached_property
    def whole_run_keys(self) -> frozenset[str]:
        once = (entry for step in self._every_step if step.whole_run for entry in step.entries)
        return frozenset(item.key for group in (once, NOTES, self.options) for item in group)
