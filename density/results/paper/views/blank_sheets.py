"""The pages that choose a blank sheet and print it."""

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from density.bench.services.lifecycle import clean_options
from density.lab.access import LabRequest
from density.lab.method_settings import methods_in_use
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.results.paper import blank_sheets, pdf
from density.results.paper.forms import SheetForm
from density.ui.pages import refusal_shown_on

from .responses import no_pdf_page, pdf_response


def index(request: LabRequest) -> HttpResponse:
    return render(
        request, "results/paper/blank_sheets.html", {"methods": methods_in_use(request.lab)}
    )


def choose(request: LabRequest, method_id: str) -> HttpResponse:
    method = _method(method_id)
    return _page(request, method, SheetForm(None, method, request.lab.decimal_mark))


def download(request: LabRequest, method_id: str) -> HttpResponse:
    method = _method(method_id)
    form = SheetForm(request.GET, method, request.lab.decimal_mark)
    if form.is_valid():
        columns = int(form.cleaned_data.get("determinations", method.fewest_determinations))
        with refusal_shown_on(form):
            options = clean_options(method, form.cleaned_data)
            try:
                content = blank_sheets.as_pdf(request.lab, method, options, columns)
            except pdf.CannotPrint as problem:
                return no_pdf_page(
                    request, str(problem), reverse("blank-sheet", args=[method.id]), 503
                )
            return pdf_response(content, f'inline; filename="blank-{method.id}.pdf"')
    return _page(request, method, form)


def _method(method_id: str) -> Method:
    if not (method := methods().get(method_id)):
        raise Http404
    return method


def _page(request: LabRequest, method: Method, form: SheetForm) -> HttpResponse:
    context = {
        "form": form,
        "title": f"Blank sheet: {method.name}",
        "intro": "These choices set its steps. Choose the same when you type the readings in.",
        "action": reverse("blank-sheet-pdf", args=[method.id]),
        "back": reverse("blank-sheets"),
    }
    return render(request, "results/paper/print_form.html", context)
