"""The demo's simulated balance. It sends what a Mettler Toledo would for a made-up soil."""

from django.http import Http404, HttpResponse, JsonResponse

from density.bench.models import Run
from density.bench.state.run_state import RunState
from density.bench.state.slots import DRYING, slot_from_box_name
from density.lab.access import LabRequest

from .weighings import COMPANIONS, RECIPES, made_up


def line(request: LabRequest) -> HttpResponse:
    """The simulated balance's line for one box of a run, as JSON."""
    if not request.lab.is_demo:
        raise Http404
    run = Run.objects.filter(number=request.GET.get("run", "")[:20].replace("\0", "")).first()
    slot, grams = slot_from_box_name(request.GET.get("box", "")), "100.00"  # a check weight
    if run and slot:
        key, entries = slot.key, RunState.load(run.pk).entries.values()
        if key == DRYING:
            key = next((entry.key for entry in entries if entry.net_of is not None), "")
        recipe = next((r for r in (*RECIPES, *COMPANIONS) if r.method_id == run.method_id), None)
        grams = made_up(recipe, run.number, max(slot.number, 1)).get(key, "") if recipe else ""
    if not grams:
        return JsonResponse({"problem": "The simulated balance knows only the usual choices."})
    return JsonResponse({"line": f"S S {grams:>10} g"})
