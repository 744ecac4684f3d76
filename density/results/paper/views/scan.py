"""The search box that opens the record for a scanned or typed number."""

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from density.bench.models import OPEN, Reading, Run
from density.bench.progress import next_step
from density.bench.state.run_state import RunState
from density.core import folding, text_index
from density.equipment.models import Instrument
from density.lab.access import LabRequest
from density.results.models import Certificate, Lot, Report
from density.samples.models import Client, Job, Sample


def find(request: LabRequest) -> HttpResponse:
    text = request.GET.get("q", "").replace("\0", "").strip()[:200]
    number = folding.fold(text).upper()
    record = (
        Sample.objects.filter(number=number).first()
        or Run.objects.filter(number=number).first()
        or Certificate.objects.filter(number=number).first()
        or Certificate.objects.filter(code=number).first()
        or Job.objects.filter(number=number).first()
        or Report.objects.filter(Q(number=number) | Q(code=number)).defer("snapshot").first()
        or folding.find_named(Instrument.objects.all(), "code", text)
    )
    if isinstance(record, Instrument) and record.is_pycnometer:
        return _go_to_run(request, record)
    address = record or (text and _address_for_words(text))
    return redirect(address or reverse("samples", query={"q": text}))


def _address_for_words(text: str) -> str:
    """Where a sample's reference, a lot's name, an order number or a client's name leads."""
    for rows, field, list_name in (
        (Sample.objects.all(), "reference", "samples"),
        (Lot.objects.filter(void_reason=""), "name", "lots"),
        (Job.objects.all(), "order_number", "jobs"),
    ):
        if found := text_index.filter_equal(rows, field, text)[:2]:
            is_one = len(found) == 1
            return found[0].get_absolute_url() if is_one else reverse(list_name, query={"q": text})
    names = Client.objects.filter(text_index.containing(["name"], text)).values_list("name")
    first_words = f"{folding.fold(text)} "
    is_client = any(f"{folding.fold(name)} ".startswith(first_words) for (name,) in names)
    return reverse("jobs", query={"q": text}) if is_client else ""


def _go_to_run(request: LabRequest, pycnometer: Instrument) -> HttpResponse:
    choices = []
    for state in RunState.load_all(_runs_holding(pycnometer), request.lab):
        run, step = state.run, next_step(state)
        address = run.get_absolute_url()
        if step and request.user.can_test:
            address = reverse("step", args=[run.number, step.key])
        choices.append((run, step, address))
    if len(choices) > 1:
        context = {"pycnometer": pycnometer, "choices": choices}
        return render(request, "results/paper/which_run.html", context)
    return redirect(choices[0][2] if choices else pycnometer)


def _runs_holding(pycnometer: Instrument) -> QuerySet[Run]:
    """The open runs that now name this pycnometer, newest first."""
    current = Reading.objects.filter(
        ~Exists(Reading.objects.filter(supersedes=OuterRef("pk"))),
        run=OuterRef("pk"),
        key="pycnometer",
        value=pycnometer.code,
    ).exclude(determination__set_aside_reason__gt="")
    return Run.objects.filter(Exists(current), status__in=OPEN).order_by("-pk")
