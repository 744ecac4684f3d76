"""The forms that take a new lab's first sample, the equipment that it lacks, and the set-up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from density.bench.doubts.suitability import REQUIRED_EQUIPMENT, wanted_size
from density.bench.models import Run
from density.bench.services import lifecycle
from density.bench.state.slots import equipment_field_name
from density.bench.state.steps import equipment_kinds, usual_options
from density.core.transactions import write_transaction
from density.equipment.forms import NewInstrumentForm
from density.equipment.models import UNITS, InstrumentKind
from density.equipment.queries import default_instrument_id, usable
from density.lab import clock
from density.lab.models import Lab, User
from density.methods.declaration import Apparatus, Method
from density.methods.entries import Kind
from density.samples.forms.samples import NewSampleForm
from density.ui.forms import FormGroup

from .set_up import StartForm

PYCNOMETER = InstrumentKind.PYCNOMETER


@dataclass(frozen=True)
class Lacking:
    """A piece of equipment that the test needs, and that the lab has not yet added."""

    title: str
    requirement: str
    form: NewInstrumentForm


class FirstTestForms(FormGroup):
    def __init__(self, data: Any, method: Method, lab: Lab) -> None:
        self.method = method
        self.sample = NewSampleForm(data, prefix="sample", initial={"received_at": clock.now()})
        if not self.sample.has_clients():
            for name in ("project_code", "project_name", "client_name"):
                self.sample.fields[name].required = True
            self.sample.fields["project_code"].widget.attrs["autofocus"] = data is None
        self.lacking = list(_lacking(data, method, lab))
        required = (kind for kind in equipment_kinds(method) if kind in REQUIRED_EQUIPMENT)
        initial = {
            equipment_field_name(kind): default_instrument_id(kind, None) for kind in required
        }
        self.set_up = StartForm(data, method, lab.decimal_mark, initial)
        being_added = {each.form.instance.kind for each in self.lacking}
        self.set_up.leave_out(
            [kind for kind in self.set_up.kinds if kind in being_added or not usable(kind).exists()]
        )
        super().__init__(self.sample, *(each.form for each in self.lacking), self.set_up)

    def shows_sample_details(self) -> bool:
        """Whether to unfold them. What was typed, or is wrong, is never hidden."""
        folded = set(NewSampleForm.Meta.fields) - {"project", "reference", "location"}
        fields = (self.sample[name] for name in folded)
        return any(f.errors or (f.value() and f.name != "received_at") for f in fields)

    def already_started(self) -> Run | None:
        """The run that this very page has started, as after a double click."""
        if not self.set_up.is_bound or self.set_up.has_error("once"):
            return None
        once = self.set_up.cleaned_data["once"]
        return Run.objects.filter(once=once).first() if once else None

    @write_transaction()
    def start(self, by: User) -> Run:
        """Store it all, or nothing."""
        if run := self.already_started():
            return run
        added = [each.form.add(by) for each in self.lacking]
        chosen = self.set_up.chosen()
        chosen["equipment"] |= {item.kind: item for item in added if not item.is_pycnometer}
        return lifecycle.start(
            by=by,
            sample=self.sample.register(by),
            method=self.method,
            determinations=self.set_up.cleaned_data.get("determinations"),
            once=self.set_up.cleaned_data["once"],
            **chosen,
        )


def _lacking(data: Any, method: Method, lab: Lab) -> Iterator[Lacking]:
    rules = method.equipment(usual_options(method))
    counts = {kind: 1 for kind in equipment_kinds(method) if kind in REQUIRED_EQUIPMENT}
    if any(entry.kind is Kind.PYCNOMETER for entry in method.entries.values()):
        counts[PYCNOMETER] = method.usual_determinations
    for kind, count in counts.items():
        # Someone may have added one since the page was opened: what was typed here still counts.
        if usable(kind).exists() and f"{kind}1-code" not in (data or ()):
            continue
        name = InstrumentKind(kind).label
        requirement = _in_words(rules[kind].under(lab.limits)) if kind in rules else ""
        for number in range(1, count + 1):
            form = NewInstrumentForm(data, kind, prefix=f"{kind}{number}")
            title = f"{name} {number}" if count > 1 else name
            for field in form.fields.values():  # the page's list of errors has no headings
                field.error_messages["required"] = f"{title} needs this."
            yield Lacking(title, requirement, form)


def _in_words(rule: Apparatus) -> str:
    unit = UNITS[rule.kind]
    needs = []
    if rule.reads_to:
        needs.append(f"read to {rule.reads_to}\N{NO-BREAK SPACE}{unit} or finer")
    if rule.least:
        needs.append(f"take {wanted_size(rule)}\N{NO-BREAK SPACE}{unit}")
    return f"With the usual choices, it must {' and '.join(needs)}." if needs else ""
