"""Comparisons with other laboratories: a certificate's own, and the list of them all."""

import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab.access import LabRequest, role_required
from density.lab.clock import DAY
from density.lab.models import Role
from density.results.models import Certificate, Comparison
from density.results.specifications import comparing
from density.results.specifications.forms import ComparisonForm
from density.ui.lists import WIDE_SCREEN_ONLY, DateColumn, ListTable, SearchFilterSet, list_page
from density.ui.pages import is_valid_post, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data


def compare(request: LabRequest, number: str) -> HttpResponse:
    certificate = get_object_or_404(
        Certificate.objects.select_related("run__sample"), number=number
    )
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
    pairs = comparing.comparable(certificate)
    form = ComparisonForm(form_data(request), [pair[0] for pair in pairs], request.lab.decimal_mark)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            comparison = comparing.record(
                by=request.user, certificate=certificate, **form.cleaned_data
            )
            return redirect(comparison)
    of_run = Comparison.objects.filter(certificate__run=certificate.run)
    context = {
        "certificate": certificate,
        "method": certificate.run.method,
        "comparable": pairs,
        "comparisons": of_run.select_related("certificate", "by"),
        "form": form,
    }
    return render(request, "results/specifications/compare.html", context)


@role_required(Role.SUPERVISOR)
def void(request: LabRequest, pk: int) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    return reason_page(
        request,
        lambda reason: comparing.void(by=request.user, comparison=comparison, reason=reason),
        "Void the comparison",
        intro="For one that was typed wrongly. "
        f"The comparison of {comparison} stays on the record.",
        back=comparison.get_absolute_url(),
    )


class ComparisonTable(ListTable):
    certificate = tables.Column(
        "Certificate",
        linkify=lambda record: record.get_absolute_url(),
        order_by="certificate_id",
        attrs={"td": {"class": "id"}},
    )
    other_lab = tables.Column("Laboratory")
    figures = tables.TemplateColumn(
        "{{ record.label|with_decimal_mark:mark }}: {{ record.ours|with_decimal_mark:mark }} and "
        "{{ record.theirs|with_decimal_mark:mark }} {{ record.unit }}",
        verbose_name="Ours and theirs",
        orderable=False,
        attrs=WIDE_SCREEN_ONLY,
    )
    finding = tables.TemplateColumn(
        '{% include "results/specifications/_agreement.html" with comparison=record %}',
        orderable=False,
    )
    at = DateColumn(DAY, verbose_name="Compared", attrs=WIDE_SCREEN_ONLY)


class ComparisonSearch(SearchFilterSet):
    searched = ("certificate__number", "other_lab", "report")


def comparison_list(request: LabRequest) -> HttpResponse:
    rows = Comparison.objects.select_related("certificate").defer("certificate__snapshot")
    empty = "None yet. Where a method has a between-lab range, its certificate's page offers one."
    title = "Comparisons with other labs"
    return list_page(request, title, rows, ComparisonTable, ComparisonSearch, empty=empty)
