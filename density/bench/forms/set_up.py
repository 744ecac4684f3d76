"""The forms that start a run and change its set-up, made from the method's options."""

from collections.abc import Sequence
from typing import Any

from django import forms

from density.bench.doubts.suitability import REQUIRED_EQUIPMENT
from density.bench.other_runs import OtherRun
from density.bench.state.slots import equipment_field_name
from density.bench.state.steps import equipment_kinds
from density.equipment.forms import instrument_field
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.queries import usable
from density.methods.declaration import Method
from density.ui.fields import idempotency_key_field, option_field, reason_field

SEPARATE = "separate"


class SetUpForm(forms.Form):
    def __init__(self, data: Any, method: Method, mark: str, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.own_options = [option for option in method.options if not option.lab_setting]
        for option in self.own_options:
            self.fields[option.key] = option_field(option, mark)
        self.kinds = equipment_kinds(method)
        self.earlier: Sequence[OtherRun] = ()
        named = [pk for pk in initial.values() if isinstance(pk, int)]
        for kind in self.kinds:
            field = instrument_field(kind, required=kind in REQUIRED_EQUIPMENT)
            self.fields[equipment_field_name(kind)] = field
            # One that the run already names stays on offer, even if it has been withdrawn.
            field.queryset = usable(kind) | Instrument.objects.filter(kind=kind, pk__in=named)
        if InstrumentKind.LIQUID in self.kinds:
            liquid = self.fields[equipment_field_name(InstrumentKind.LIQUID)]
            liquid.help_text = "Not for a test in water."
        if InstrumentKind.MOULD in self.kinds:
            mould = self.fields[equipment_field_name(InstrumentKind.MOULD)]
            mould.help_text = "Its log gives its mass and volume. With none, you type them."

    def leave_out(self, kinds: Sequence[str]) -> None:
        """Do not ask for these kinds of equipment."""
        self.kinds = [kind for kind in self.kinds if kind not in kinds]
        for kind in kinds:
            del self.fields[equipment_field_name(kind)]

    def common(self) -> list[forms.BoundField]:
        """The fields of the options that are always shown."""
        return [self[option.key] for option in self.own_options if option.common]

    def folded(self) -> list[forms.BoundField]:
        """The fields of the options that are folded away."""
        return [self[option.key] for option in self.own_options if not option.common]

    def shows_folded_fields(self) -> bool:
        """Whether to show the folded options. An unusual choice is never hidden."""
        return any(field.value() != field.field.initial for field in self.folded())

    def equipment(self) -> list[tuple[str, forms.BoundField]]:
        return [(kind, self[equipment_field_name(kind)]) for kind in self.kinds]

    def rest(self) -> list[forms.BoundField]:
        """The fields that are neither options nor equipment."""
        shown = [
            *(option.key for option in self.own_options),
            *map(equipment_field_name, self.kinds),
        ]
        return [self[name] for name in self.fields if name not in shown]

    def chosen(self) -> dict[str, Any]:
        """The options and equipment, as arguments for `lifecycle.start` or `set_up.change`."""
        cleaned = self.cleaned_data
        return {
            "options": {option.key: cleaned[option.key] for option in self.own_options},
            "equipment": {kind: cleaned[equipment_field_name(kind)] for kind in self.kinds},
        }

    def ask_what_it_repeats(self, earlier: Sequence[OtherRun], chosen: str) -> None:
        """Add the field that asks which run this one is a retest of.

        Left alone, it repeats the last to give a result. `chosen` is a run's number, or SEPARATE.
        """
        self.earlier = earlier
        last = next((other for other in earlier if other.figures), None)
        usual = f"A retest of {last}" if last else "A retest only if an earlier run gives a result"
        choices = [] if last and last.run.number == chosen else [("", usual)]
        for other in earlier:
            if other is not last or other.run.number == chosen:
                choices.append((other.run.number, f"A retest of {other}"))
        self.fields["repeats"] = forms.ChoiceField(
            label="This test is",
            choices=[*choices, (SEPARATE, "A separate test, such as another core")],
            required=False,
            initial=chosen,
            widget=forms.RadioSelect,
            help_text="A retest's certificate names the test that it repeats.",
        )

    def retest(self) -> dict[str, Any]:
        """Which run it repeats, as keyword arguments for `lifecycle.start`."""
        chosen = self.cleaned_data.get("repeats")
        repeats = next((each.run for each in self.earlier if each.run.number == chosen), None)
        return {"repeats": repeats, "is_separate": chosen == SEPARATE}


class StartForm(SetUpForm):
    def __init__(self, data: Any, method: Method, mark: str, initial: dict[str, Any]) -> None:
        super().__init__(data, method, mark, initial)
        counts = range(method.fewest_determinations, method.most_determinations + 1)
        use = "A curve is drawn through them." if method.series else "Their mean is reported."
        if len(counts) > 1:
            self.fields["determinations"] = forms.TypedChoiceField(
                choices=[(n, n) for n in counts],
                coerce=int,
                empty_value=None,
                required=False,
                label=f"{method.noun.capitalize()}s",
                initial=method.usual_determinations,
                help_text=f"{use} More can be added later.",
            )
        self.fields["once"] = idempotency_key_field()


class ChangeSetUpForm(SetUpForm):
    def __init__(self, data: Any, method: Method, mark: str, initial: dict[str, Any]) -> None:
        super().__init__(data, method, mark, initial)
        self.fields["earlier_too"] = forms.BooleanField(
            label="The readings so far were also taken on this equipment", required=False
        )
        self.fields["reason"] = reason_field()
