"""The pages that print labels."""

from collections.abc import Callable

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import slugify

from density.core.refusals import Refused
from density.equipment.models import Instrument, InstrumentKind
from density.lab.access import Request
from density.results.paper import labels, pdf
from density.results.paper.forms import LabelsForm, ProjectLabelsForm
from density.results.paper.labels import MOST, Label
from density.samples.models import Project, Sample
from density.ui.pages import refusal_shown_on

from .responses import no_pdf, pdf_response


def sample(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Sample, number=number)

    def wanted(copies: int) -> list[Label]:
        if found.void_reason:
            raise Refused(f"{found} is void, so it has no label.")
        return [labels.of_sample(found, request.lab)]

    return _page(request, LabelsForm(request), found, found.number, wanted)


def pycnometer(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk, kind=InstrumentKind.PYCNOMETER)
    label = labels.of_pycnometer(found, request.lab)
    advice = "A label on the glass changes its mass: put it on the rack or a tag that comes off."
    return _page(request, LabelsForm(request), found, found.code, lambda copies: [label], advice)


def project(request: Request, pk: int) -> HttpResponse:
    found, form = get_object_or_404(Project, pk=pk), ProjectLabelsForm(request)

    def wanted(copies: int) -> list[Label]:
        samples = form.within(found.samples.order_by("pk")).filter(void_reason="")
        if not (count := samples.count()):
            raise Refused("There are no samples to label. Check the range, or register one first.")
        if count * copies > MOST:
            raise Refused(
                f"That is {count * copies} labels, and one PDF holds {MOST}. Print "
                f"{samples[0]} to {samples[MOST // copies - 1]} first."
            )
        return [labels.of_sample(each, request.lab) for each in samples]

    advice = f"For each sample that is not void, and up to {MOST} labels at a time."
    return _page(request, form, found, found.code, wanted, advice)


def _page(
    request: Request,
    form: LabelsForm,
    subject: Sample | Project | Instrument,
    name: str,
    wanted: Callable[[int], list[Label]],
    advice: str = "",
) -> HttpResponse:
    back = subject.get_absolute_url()
    if form.is_valid():
        copies = form.cleaned_data["copies"] or 1
        paper = request.lab.paper if form.cleaned_data["on"] == "sheet" else None
        with refusal_shown_on(form):
            chosen = [label for label in wanted(copies) for _ in range(copies)]
            try:
                content = labels.as_pdf(chosen, paper)
            except pdf.CannotPrint as problem:
                return no_pdf(request, str(problem), back, 503)
            return pdf_response(content, f'inline; filename="{slugify(f"labels {name}")}.pdf"')
    intro = f"{advice} Print at actual size, not “fit to page”."
    context = {"form": form, "title": f"Labels for {name}", "intro": intro, "back": back}
    return render(request, "results/paper/print_form.html", context)
