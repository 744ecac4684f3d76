"""The pages that add, show and void a calibration or a check."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.equipment import forms, standing
from density.equipment.charts import wa_curve
from density.equipment.models import Calibration, Event, EventKind, Instrument, InstrumentKind
from density.equipment.serial_links import links
from density.equipment.services import calibrating, inventory, logbook
from density.lab.access import Request, needs
from density.lab.models import Role
from density.ui.pages import posted, reason_page, refusal_shown_on
from density.ui.unsaved_forms import submitted

from .instruments import address_after_saving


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
            return redirect(address_after_saving(request, found))
    context = {"instrument": found, "form": form, "back": address_after_saving(request, found)}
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
            return redirect(address_after_saving(request, found))
    context = {"instrument": found, "form": form, "back": address_after_saving(request, found)}
    balances = inventory.usable(InstrumentKind.BALANCE)
    return render(request, "equipment/calibrate.html", {**context, "links": links(balances)})


def event(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Event, pk=pk)
    weighed = found.weighed
    context = {"event": found, "weighed": weighed, "curve": weighed and wa_curve.plot(weighed)}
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
