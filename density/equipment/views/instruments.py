"""The pages that add, show, edit and withdraw an instrument."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.attachments.queries import current_by_record_id
from density.equipment import forms, standing
from density.equipment.charts.drift import build_drift
from density.equipment.charts.wa_curve import build_wa_curve
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.queries import with_logs
from density.equipment.serial_links import serial_links_json
from density.equipment.services import inventory, logbook
from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.methods.rounding import with_decimal_mark
from density.ui.forms import model_values
from density.ui.pages import form_page, is_valid_post, next_url, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data


def address_after_saving(request: LabRequest, instrument: Instrument) -> str:
    """The URL of the test that it was added for, with it chosen; or else of its own page."""
    back = next_url(request)
    return f"{back}?added={instrument.pk}" if back else instrument.get_absolute_url()


@role_required(Role.TECHNICIAN)
def instrument_kinds(request: LabRequest) -> HttpResponse:
    return render(request, "equipment/kinds.html", {"kinds": list(InstrumentKind)})


@role_required(Role.TECHNICIAN)
def instrument_add(request: LabRequest, kind: str) -> HttpResponse:
    if kind not in InstrumentKind.values:
        raise Http404
    form = forms.NewInstrumentForm(form_data(request), kind)
    back = next_url(request)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            added = form.add(request.user)
            messages.success(request, f"{added.title} is added.")
            onward = "?" + urlencode({"next": back}) if back else ""
            if added.is_liquid or added.is_mould:
                return redirect(reverse("event-add", args=[added.pk]) + onward)
            if added.is_pycnometer and (not back or "calibrate" in request.GET):
                return redirect(reverse("calibrate", args=[added.pk]) + onward)
            return redirect(address_after_saving(request, added))
    name = InstrumentKind(kind).label.lower()
    title = f"Add {'an' if name[0] in 'aeiou' else 'a'} {name}"
    context = {"form": form, "title": title, "back": back or reverse("instruments")}
    return render(request, "equipment/add.html", context)


def instrument_detail(request: LabRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(with_logs(), pk=pk)
    present, today = instrument.calibration, request.lab.today()
    attached = current_by_record_id(instrument.events.all())
    context = {
        "instrument": instrument,
        "present": present,
        "curve": present and build_wa_curve(present),
        "drift": present and build_drift(instrument),
        "events": [(each, attached.get(each.pk, [])) for each in reversed(instrument.events.all())],
        "dues": list(standing.due_dates(instrument, today)),
        "history": audit.history(instrument),
        "link": serial_links_json([instrument], instrument),
    }
    return render(request, "equipment/instrument.html", context)


@role_required(Role.TECHNICIAN)
def instrument_edit(request: LabRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    initial = {"readability": with_decimal_mark(instrument.readability, request.lab.decimal_mark)}
    form = forms.EditInstrumentForm(form_data(request), instance=instrument, initial=initial)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            details, reason = model_values(form), form.cleaned_data["reason"]
            inventory.change(by=request.user, instrument=instrument, details=details, reason=reason)
            return redirect(instrument)
    return form_page(request, form, f"Edit {instrument}", back=instrument.get_absolute_url())


@role_required(Role.TECHNICIAN)
def withdraw(request: LabRequest, pk: int) -> HttpResponse:
    intro = "It can no longer be chosen, and later readings on it need a concession."
    return _set_in_use(request, pk, False, "Withdraw {}", intro)


@role_required(Role.TECHNICIAN)
def reinstate(request: LabRequest, pk: int) -> HttpResponse:
    intro = "If it failed a check, record the one that it has since passed, too."
    return _set_in_use(request, pk, True, "Return {} to use", intro)


def _set_in_use(request: LabRequest, pk: int, in_use: bool, title: str, intro: str) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    return reason_page(
        request,
        lambda reason: logbook.set_in_use(
            by=request.user, instrument=instrument, in_use=in_use, reason=reason
        ),
        title.format(instrument),
        intro=intro,
        back=instrument.get_absolute_url(),
    )
