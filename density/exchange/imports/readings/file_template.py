"""A method's template for readings: a row for each determination, a column for each entry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from io import BytesIO

from django.db.models import Exists, OuterRef, QuerySet

from density.bench.doubts.suitability import REQUIRED_EQUIPMENT
from density.bench.models import Run, Status
from density.bench.state.slots import is_needed
from density.bench.state.steps import equipment_kinds
from density.equipment.queries import usable
from density.exchange.exports import cells
from density.lab.method_settings import lab_options
from density.lab.models import Lab
from density.methods.checks import listed
from density.methods.declaration import NOTES, Method, Options, Step
from density.methods.entries import Entry, Kind
from density.methods.quantities import Quantity
from density.results.links.queries import reference_densities
from density.samples.models import Project, Sample

from . import columns
from .columns import KNOWN_AS, METHOD, REPEAT, SAMPLE
from .reading_file import MAX_ROWS, MAX_RUNS

BLANK_RUNS = 20
TEXT = "@"  # so that a spreadsheet leaves the code 007 alone
ONCE = "Give it once for a run, on any of its rows."


@dataclass(frozen=True)
class Field:
    heading: str
    advice: str
    needed: bool = False
    value: str = ""  # on every row
    choices: Sequence[str] = ()
    number_format: str = TEXT
    width: int = 15


def untested(project: Project, method: Method) -> QuerySet[Sample]:
    runs = Run.objects.filter(sample=OuterRef("pk"), method_id=method.id)
    tested = Exists(runs.exclude(status=Status.VOIDED))
    return project.samples.filter(~tested, void_reason="").order_by("pk")


class Template:
    def __init__(
        self, method: Method, chosen: Options, determinations: int, project: Project | None = None
    ) -> None:
        self.lab = Lab.current()
        self.method = method
        self.project = project
        self.determinations = determinations
        self.options = {**chosen, **lab_options(self.lab, method)}
        self.fields = list(self._fields())
        most = min(MAX_RUNS, MAX_ROWS // determinations)
        self.samples: Sequence[Sample | None] = [None] * min(BLANK_RUNS, most)
        if project:
            self.samples = list(untested(project, method)[:most])

    def _fields(self) -> Iterator[Field]:
        method, options = self.method, self.options
        yield Field(SAMPLE.label, "The lab's number, as on its label.", True)
        advice = "For you to know the sample by. If it is filled in, it must fit the number."
        yield Field(KNOWN_AS.label, advice, width=30)
        if method.most_determinations > 1:
            advice = f"From 1 to {method.most_determinations}. Each has its own row."
            if method.series:
                advice += " They may be in any order. Leave the rows that you do not need."
            yield Field(columns.numbering(method).label, advice, number_format="0")
        yield from (_entry_field(entry) for entry in NOTES if entry.kind is Kind.DATE)
        for kind in equipment_kinds(method):
            if kind in method.equipment(options):
                yield _equipment_field(kind)
        for step in method.steps(options):
            ticked_off = {task.done for task in step.tasks}  # the checklist is for the bench
            for entry in step.entries:
                if entry.kind is Kind.LINK:
                    yield self._link_field(entry)
                elif entry not in ticked_off:
                    yield _entry_field(entry, step)
        yield from (_entry_field(entry) for entry in NOTES if entry.kind is not Kind.DATE)
        advice = "Blank for a sample's first test by this method; 1 for the next, and so on."
        yield Field(REPEAT.label, advice, number_format="0", width=9)
        yield Field(METHOD.label, f"{method.name}. Leave it as it is.", True, method.id, width=19)
        for option in columns.own_options(method):
            advice = " ".join(f"{choice.value}: {choice.label}." for choice in option.choices)
            values = [choice.value for choice in option.choices]
            yield Field(columns.option_heading(option), advice, True, options[option.key], values)

    def _link_field(self, entry: Entry) -> Field:
        filled = [self.method.entries[key] for key in entry.fills]
        advice, choices = ["The number of a certificate for this sample."], []
        if filled[0].takes is Quantity.MAX_DRY_DENSITY:
            advice = ["Its number in the project's list, such as 1."]
            for each in reference_densities(self.project.pk) if self.project else ():
                if not each.why_not_on_offer:
                    choices.append(str(each.number))
                    advice.append(f"{each.number}: {each.max_dry_density} kg/m³, {each.material}.")
        keys = listed([f"[{each.key}]" for each in filled])
        advice.insert(1, f"It fills {keys}, so give one or the other. {ONCE}")
        heading = columns.entry_heading(entry)
        return Field(heading, " ".join(advice), choices=choices, width=20)

    def rows(self) -> Iterator[list[cells.Value]]:
        numbering = columns.numbering(self.method).label
        for sample in self.samples:
            for number in range(1, self.determinations + 1):
                values: dict[str, cells.Value] = {numbering: Decimal(number)}
                if sample:
                    values |= {
                        SAMPLE.label: sample.number,
                        KNOWN_AS.label: columns.known_as(sample),
                    }
                yield [values.get(field.heading, field.value) for field in self.fields]

    def as_csv(self) -> bytes:
        file = BytesIO()
        headings = [field.heading for field in self.fields]
        cells.write_csv(file, [headings, *self.rows()], self.lab.decimal_mark)
        return file.getvalue()


def _codes(kind: str) -> list[str]:
    return list(usable(kind).values_list("code", flat=True))


def _equipment_field(kind: str) -> Field:
    """An equipment column. A lab's only balance is filled in, as it is when a test is started."""
    codes, needed = _codes(kind), kind in REQUIRED_EQUIPMENT
    only = codes[0] if needed and len(codes) == 1 else ""
    return Field(columns.equipment_column(kind).label, f"Its code. {ONCE}", needed, only, codes)


def _entry_field(entry: Entry, step: Step | None = None) -> Field:
    advice = [f"{step.title} ({step.clause})." if step and step.clause else "", entry.help]
    choices, number_format = [], TEXT
    if entry.kind is Kind.DATE:
        advice = ["Blank means the day of the import."]
        number_format = "yyyy-mm-dd"
    elif entry.kind is Kind.PYCNOMETER:
        advice, choices = ["Its code."], _codes("pycnometer")
    elif entry.kind is Kind.TICK:
        advice, choices = [*advice, "Yes or no."], ["yes", "no"]
    elif entry.numeric:  # the zeros show, and no digit that is typed is hidden
        number_format = f"{cells.decimals(entry.decimals)}###" if entry.decimals else "General"
    if entry.of_mould:
        advice.append("Leave it blank to use the log of the mould whose code you give.")
    if not step or step.whole_run:
        advice.append(ONCE)
    text = " ".join(filter(None, advice))
    width = 26 if entry.kind is Kind.TEXT else 15
    heading = columns.entry_heading(entry)
    return Field(heading, text, is_needed(entry), "", choices, number_format, width)
