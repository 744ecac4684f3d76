"""The pages that add, show, edit and withdraw an instrument."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.equipment import forms, standing
from density.equipment.charts import wa_curve
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.services import inventory, logbook
from density.lab import audit
from density.lab.access import Request, needs
from density.lab.models import Role
from density.methods.rounding import with_decimal_mark
from density.ui.forms import model_values
from density.ui.pages import form_page, posted, reason_page, refusal_shown_on, return_to
from density.ui.unsaved_forms import submitted


def address_after_saving(request: Request, instrument: Instrument) -> str:
    """Back to the test that it was added for, with it chosen; or else its own page."""
    back = return_to(request)
    return f"{back}?added={instrument.pk}" if back else instrument.get_absolute_url()


@needs(Role.TECHNICIAN)
def instrument_kinds(request: Request) -> HttpResponse:
    return render(request, "equipment/kinds.html", {"kinds": list(InstrumentKind)})


@needs(Role.TECHNICIAN)
def instrument_add(request: Request, kind: str) -> HttpResponse:
    if kind not in InstrumentKind.values:
        raise Http404
    form = forms.NewInstrumentForm(submitted(request), instance=Instrument(kind=kind))
    back = return_to(request)
    if posted(request, form):
        with refusal_shown_on(form):
            added = inventory.add(by=request.user, details={"kind": kind, **model_values(form)})
            messages.success(request, f"{added.title} is added.")
            onward = "?" + urlencode({"next": back}) if back else ""
            if added.is_liquid:
                return redirect(reverse("event-add", args=[added.pk]) + onward)
            if added.is_pycnometer and (not back or "calibrate" in request.GET):
                return redirect(reverse("calibrate", args=[added.pk]) + onward)
            return redirect(address_after_saving(request, added))
    name = InstrumentKind(kind).label.lower()
    title = f"Add {'an' if name[0] in 'aeiou' else 'a'} {name}"
    intro = "Its calibration can be recorded later, on its own page."
    return form_page(request, form, title, back=back or reverse("instruments"), intro=intro)


def instrument(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(inventory.with_logs(), pk=pk)
    present, today = found.calibration, request.lab.today()
    context = {
        "instrument": found,
        "present": present,
        "curve": present and wa_curve.plot(present),
        "events": list(reversed(found.events.all())),
        "dues": list(standing.dues(found, today)),
        "history": audit.history(found),
    }
    return render(request, "equipment/instrument.html", context)


@needs(Role.TECHNICIAN)
def instrument_edit(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk)
    initial = {"readability": with_decimal_mark(found.readability, request.lab.decimal_mark)}
    form = forms.EditInstrumentForm(submitted(request), instance=found, initial=initial)
    if posted(request, form):
        with refusal_shown_on(form):
            details, reason = model_values(form), form.cleaned_data["reason"]
            inventory.change(by=request.user, instrument=found, details=details, reason=reason)
            return redirect(found)
    return form_page(request, form, f"Edit {found}", back=found.get_absolute_url())


@needs(Role.TECHNICIAN)
def withdraw(request: Request, pk: int) -> HttpResponse:
    intro = "It can no longer be chosen, and later readings on it need a concession."
    return _set_in_use(request, pk, False, "Withdraw {}", intro)


@needs(Role.TECHNICIAN)
def reinstate(request: Request, pk: int) -> HttpResponse:
    intro = "If it failed a check, record the one that it has since passed, too."
    return _set_in_use(request, pk, True, "Return {} to use", intro)


def _set_in_use(request: Request, pk: int, in_use: bool, title: str, intro: str) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk)
    return reason_page(
        request,
        lambda why: logbook.set_in_use(
            by=request.user, instrument=found, in_use=in_use, reason=why
        ),
        title.format(found),
        intro=intro,
        back=found.get_absolute_url(),
    )
