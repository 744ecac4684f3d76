"""An instrument's page, and what can be done from it."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit
from density.lab.formkit import model_values
from density.lab.models import Role
from density.lab.pages import (
    Request,
    form_page,
    needs,
    posted,
    reason_page,
    refusal_shown_on,
    return_to,
)
from density.lab.unsaved import submitted
from density.methods.rounding import with_decimal_mark

from . import calibrating, connection, curve, forms, inventory, logbook, standing
from .models import Calibration, Event, EventKind, Instrument, InstrumentKind


def _afterwards(request: Request, instrument: Instrument) -> str:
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
            return redirect(_afterwards(request, added))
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
        "curve": present and curve.plot(present),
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


@needs(Role.TECHNICIAN)
def event_add(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk)
    initial = {"done_on": request.lab.today(), "done_by": request.user.name}
    today = request.lab.today()
    dues = (due for due in standing.dues(found, today) if due.kind == EventKind.CALIBRATION)
    in_date = all(due.on > today + inventory.NOTICE for due in dues)
    if found.is_pycnometer or (standing.calibrated(found, today) and in_date):
        initial["kind"] = "calibration" if found.is_liquid else "check"
    form = forms.EventForm(submitted(request), found, initial)
    if posted(request, form):
        with refusal_shown_on(form):
            saved = logbook.record(by=request.user, instrument=found, **form.details())
            if saved.failed:
                return redirect("recall", saved.pk)
            messages.success(request, f"Saved in the log of {found}.")
            return redirect(_afterwards(request, found))
    context = {"instrument": found, "form": form, "back": _afterwards(request, found)}
    return render(request, "equipment/event_form.html", context)


@needs(Role.TECHNICIAN)
def calibrate(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk, kind=InstrumentKind.PYCNOMETER)
    last = Calibration.objects.order_by("pk").last()
    small = found.capacity and found.capacity < 100
    initial = {
        "balance": inventory.likely("balance", last.balance_id if last else None),
        "thermometer": inventory.likely("thermometer", last.thermometer_id if last else None),
        "vessel": found.calibration.vessel if found.calibration else "bottle" if small else "flask",
    }
    form = forms.CalibrationForm(submitted(request), request.lab, initial)
    if posted(request, form):
        with refusal_shown_on(form):
            names = ("vessel", "on", "balance", "thermometer", "comment")
            given = {name: form.cleaned_data[name] for name in names}
            calibrating.calibrate(
                by=request.user,
                pycnometer=found,
                fillings=form.fillings(),
                lines=form.captured(),
                **given,
            )
            messages.success(request, f"The calibration of {found} is saved.")
            return redirect(_afterwards(request, found))
    context = {"instrument": found, "form": form, "back": _afterwards(request, found)}
    links = connection.links(inventory.usable(InstrumentKind.BALANCE))
    return render(request, "equipment/calibrate.html", {**context, "links": links})


def event(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Event, pk=pk)
    weighed = found.weighed
    context = {"event": found, "weighed": weighed, "curve": weighed and curve.plot(weighed)}
    return render(request, "equipment/event.html", {**context, "instrument": found.instrument})


@needs(Role.TECHNICIAN)
def event_void(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Event, pk=pk)
    return reason_page(
        request,
        lambda reason: logbook.void(by=request.user, event=found, reason=reason),
        "Void the record",
        intro=f"For a record that is wrong. “{found}” stays in the log, and no longer counts. "
        "Certificates that have been issued do not change: its page will list what relied on it.",
        back=found.get_absolute_url(),
    )
