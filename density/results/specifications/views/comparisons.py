"""Comparisons with other laboratories: a certificate's own, and the list of them all."""

import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab.access import Request, needs
from density.lab.clock import DAY
from density.lab.models import Role
from density.results.models import Certificate, Comparison
from density.results.specifications import comparing
from density.results.specifications.forms import ComparisonForm
from density.ui.lists import WIDE, Search, list_page
from density.ui.pages import posted, reason_page, refusal_shown_on
from density.ui.unsaved_forms import submitted


def compare(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Certificate.objects.select_related("run__sample"), number=number)
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
    pairs = comparing.comparable(found)
    form = ComparisonForm(submitted(request), [pair[0] for pair in pairs], request.lab.decimal_mark)
    if posted(request, form):
        with refusal_shown_on(form):
            made = comparing.record(by=request.user, certificate=found, **form.cleaned_data)
            return redirect(made)
    of_run = Comparison.objects.filter(certificate__run=found.run)
    context = {
        "certificate": found,
        "method": found.run.method,
        "comparable": pairs,
        "comparisons": of_run.select_related("certificate", "by"),
        "form": form,
    }
    return render(request, "results/specifications/compare.html", context)


@needs(Role.SUPERVISOR)
def void(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Comparison, pk=pk)
    return reason_page(
        request,
        lambda reason: comparing.void(by=request.user, comparison=found, reason=reason),
        "Void the comparison",
        intro=f"For one that was typed wrongly. The comparison of {found} stays on the record.",
        back=found.get_absolute_url(),
    )


class ComparisonTable(tables.Table):
    certificate = tables.Column(
        "Certificate",
        linkify=lambda record: record.get_absolute_url(),
        order_by="certificate_id",
        attrs={"td": {"class": "id"}},
    )
    other_lab = tables.Column("Laboratory")
    figures = tables.TemplateColumn(
        "{{ record.label|marked:mark }}: {{ record.ours|marked:mark }} and "
        "{{ record.theirs|marked:mark }} {{ record.unit }}",
        verbose_name="Ours and theirs",
        orderable=False,
        attrs=WIDE,
    )
    finding = tables.TemplateColumn(
        '{% include "results/specifications/_agreement.html" with comparison=record %}',
        orderable=False,
    )
    at = tables.DateTimeColumn(DAY, verbose_name="Compared", attrs=WIDE)


class ComparisonSearch(Search):
    searched = ("certificate__number", "other_lab", "report")


def comparisons(request: Request) -> HttpResponse:
    rows = Comparison.objects.select_related("certificate").defer("certificate__snapshot")
    empty = "None yet. Where a method has a between-lab range, its certificate's page offers one."
    title = "Comparisons with other labs"
    return list_page(request, title, rows, ComparisonTable, ComparisonSearch, empty=empty)
