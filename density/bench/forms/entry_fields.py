"""The form field for one box of a run, made from its entry."""

from functools import lru_cache

from django import forms
from django.urls import reverse
from django.utils.html import escape, format_html

from density.bench.doubts.suitability import unsuitable_for
from density.bench.models import Status
from density.bench.state import drying, links, pours, second_entry
from density.bench.state.run_state import RunState, was_weighed
from density.bench.state.slots import DRYING, Slot, box_name, is_needed, needs_reason
from density.bench.state.wording import box_text, mould_advice
from density.methods.entries import Entry, Kind
from density.methods.rounding import with_decimal_mark
from density.ui.fields import DateInput, NumberInput, textarea


def field_for(state: RunState, slot: Slot, *, rank: int = 0, suggest: bool = False) -> forms.Field:
    """The form field for one box.

    `rank` orders it for the Enter key. With `suggest`, a lone pycnometer is chosen already.
    """
    entry = state.entries[slot.key]
    mark = state.lab.decimal_mark
    value = box_text(state, slot)
    is_one_of_several = slot.number and (len(state.determinations) > 1 or state.method.series)
    which = f"{state.method.noun} {slot.number}" if is_one_of_several else ""
    label, help_text = _label_and_help(entry.title, entry.help, mark, which)
    field: forms.Field
    if entry.kind is Kind.TICK:
        field = forms.BooleanField(label=label, required=False, initial=bool(value))
    else:
        field = forms.CharField(label=label, required=False, initial=value, strip=False)
        field.help_text = help_text
    if entry.numeric:
        field.widget = NumberInput(entry.unit)
    elif entry.kind is Kind.DATE:
        field.widget = DateInput()
    elif entry.kind is Kind.PYCNOMETER:
        _offer_pycnometers(state, field, entry, value, suggest)
    elif entry.kind is Kind.LINK:
        choices = [("", "None: I will type it"), *link_choices(state, entry)]
        field.widget = forms.Select({"data-link": ""}, choices)
    elif entry.longest > 200:
        field.widget = textarea(3)
    if entry.from_sample and not any(entry.key in each.fills for each in state.entries.values()):
        _offer_approved_densities(state, field)
    field.widget.attrs |= _attributes(state, slot, rank)
    return field


@lru_cache(maxsize=2000)
def _label_and_help(title: str, help_text: str, mark: str, which: str) -> tuple[str, str]:
    suffix = format_html('<span class="which">, {}</span>', which) if which else ""
    label = format_html("{}{}", with_decimal_mark(title, mark), suffix)
    return label, escape(with_decimal_mark(help_text, mark))


def data_attributes(state: RunState, slot: Slot) -> dict[str, str | None]:
    """What a page's script is told of a box's saved value. None is for what does not apply."""
    entry, value = state.entries[slot.key], box_text(state, slot)
    calibrated = bool(state.calibration(slot.number))
    return {
        "shown": value,
        "saved": "" if value and needs_reason(entry) else None,
        "weighed": "" if was_weighed(state, slot) else None,
        "twice": "" if second_entry.is_typed_twice(state, slot, calibrated=calibrated) else None,
    }


def _attributes(state: RunState, slot: Slot, rank: int) -> dict[str, str]:
    entry = state.entries[slot.key]
    data = {
        "box": box_name(slot),
        "name": state.box_label(slot) if entry.kind is not Kind.TICK else "A tick",
        "needed": str(rank + slot.number) if is_needed(entry) else None,
        "vessel": "" if entry.names_vessel else None,
        "mass": str(entry.decimals or 0) if entry.kind is Kind.MASS else None,
        **data_attributes(state, slot),
    }
    if entry.next_pour:
        least, most = pours.full_between(state, entry)
        data["next-pour"] = box_name(Slot(slot.number, entry.next_pour))
        data["full"] = f"{least} {most}"
    return {f"data-{name}": text for name, text in data.items() if text is not None}


def advice_for(state: RunState, slot: Slot) -> list[str]:
    """The sentences that go under a box."""
    advice = [a.message for a in state.outcome.advice if (a.determination, a.key) == slot]
    if (density := state.liquid_density(slot)) and not state.value(slot):
        advice.append(f"The batch gives {density} g/mL.")
    advice += mould_advice(state, slot)
    if slot in pours.awaited(state):
        advice.append("The graduate was full. Enter the next pour, if there was one.")
    if slot.key == DRYING:
        _, sentence = drying.judge_constant_mass(state, slot.number)
        if sentence:
            advice.append(sentence)
    return advice


def link_choices(state: RunState, entry: Entry) -> list[tuple[str, str]]:
    """The value and words of each result on offer, and of the run's own if it no longer is."""
    current, choices = links.chosen(state).get(entry), {}
    if current:
        choices[current.name] = f"{current.name} (no longer on offer)"
    for link in links.on_offer(state, entry):
        name = current.name if current and current.is_same_as(link) else link.name
        choices.pop(name, None)
        figures = with_decimal_mark(_describe_figures(state, entry, link), state.lab.decimal_mark)
        choices[name] = " · ".join(filter(None, [link.name, figures, link.about]))
    return list(choices.items())


def _describe_figures(state: RunState, entry: Entry, link: links.Link) -> str:
    filled = (state.entries[key] for key in entry.fills)
    figures = ((link.figure_for(each), each.unit) for each in filled if each.numeric)
    return ", ".join(f"{figure} {unit}".strip() for figure, unit in figures if figure)


def _where_to_calibrate(state: RunState) -> str:
    """The lab's only pycnometer's page, which leads back to the run, or else the list."""
    in_use = state.records.on_offer.pycnometers("")
    if len(in_use) != 1:
        return reverse("instruments")
    return reverse("calibrate", args=[in_use[0].pk], query={"next": state.run.get_absolute_url()})


def _offer_pycnometers(
    state: RunState, field: forms.Field, entry: Entry, value: str, suggest: bool
) -> None:
    on_offer = state.records.on_offer.pycnometers(entry.calibrated_as)
    rule = state.apparatus.get("pycnometer")
    fit = [each for each in on_offer if not (rule and any(unsuitable_for(each, rule)))]
    labels = {each.code: each.code for each in fit}
    labels |= {each.code: f"{each} ({each.capacity} mL)" for each in on_offer if each not in fit}
    if value and value not in labels:
        labels[value] = value
    field.widget = forms.Select(choices=[("", "Choose…"), *labels.items()])
    if entry.calibrated_as and not on_offer:
        field.help_text = format_html(
            'None is calibrated as a {}. Add one, <a href="{}">calibrate one</a>, or '
            '<a href="{}">change the set-up</a> to weigh it full instead.',
            entry.calibrated_as,
            _where_to_calibrate(state),
            reverse("run-set-up", args=[state.run.number]),
        )
    elif suggest and len(fit) == len(state.active_determinations) == 1:
        field.initial = value or fit[0].code


def _offer_approved_densities(state: RunState, field: forms.Field) -> None:
    runs = state.run.sample.runs.filter(status=Status.APPROVED)
    mark = state.lab.decimal_mark
    offers = [
        f"{with_decimal_mark(run.particle_density, mark)} g/mL ({run.method.name}, {run})"
        for run in runs.exclude(particle_density="").order_by("-pk")
    ]
    if offers:
        field.help_text = format_html(
            "Approved for this sample: {}. A relative density has been multiplied by the "
            "density of water, so it is a little less than its certificate shows.",
            "; ".join(offers),
        )
