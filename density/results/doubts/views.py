"""The pages for certificates in doubt: their list, a decision on one, and a recall."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.equipment import standing
from density.equipment.models import Event
from density.equipment.services import logbook
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.models import Certificate
from density.ui.lists import PER_PAGE
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from . import deciding, recall
from .after_issue import about_certificate, about_certificates, awaiting_decision, is_open
from .forms import ConclusionForm, StandsForm


def in_doubt_list(request: LabRequest) -> HttpResponse:
    ids = awaiting_decision().values_list("pk", flat=True)
    page = Paginator(ids, PER_PAGE).get_page(request.GET.get("page"))
    certificates = list(Certificate.objects.filter(pk__in=list(page)))
    doubts_by_id = about_certificates(certificates)
    rows = [(each, list(filter(is_open, doubts_by_id[each.pk]))) for each in certificates]
    return render(request, "results/doubts/in_doubt.html", {"rows": rows, "page": page})


@role_required(Role.SUPERVISOR)
def decide(request: LabRequest, number: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate, number=number)
    doubts = list(filter(is_open, about_certificate(certificate)))
    if not doubts:
        messages.info(request, f"No doubt about {certificate} awaits a decision.")
        return redirect(certificate)
    form = StandsForm(form_data(request), initial={"seen": " ".join(d.token for d in doubts)})
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            tokens = form.cleaned_data["seen"].split()
            reason = form.cleaned_data["reason"]
            deciding.let_stand(
                by=request.user, certificate=certificate, shown_tokens=tokens, reason=reason
            )
            messages.success(request, f"It is recorded that {certificate} stands.")
            return redirect("in-doubt" if awaiting_decision().exists() else certificate)
    context = {"certificate": certificate, "doubts": doubts, "form": form}
    return render(request, "results/doubts/decide.html", context)


def recall_page(request: LabRequest, pk: int) -> HttpResponse:
    event = get_object_or_404(Event, pk=pk)
    if not (event.failed or event.void_reason):
        raise Http404
    form = ConclusionForm(form_data(request))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            logbook.close_recall(by=request.user, event=event, text=form.cleaned_data["text"])
            return redirect("recall", pk)
    page = Paginator(recall.certificate_ids(event), PER_PAGE).get_page(request.GET.get("page"))
    certificates = Certificate.objects.filter(pk__in=page.object_list)
    since, repair = standing.period_in_doubt(event)
    context = {
        "event": event,
        "form": form,
        "since": since,
        "repair": repair,
        "runs": recall.unapproved_runs(event, request.lab),
        "page": page,
        "certificates": certificates.select_related("index__client", "withdrawal", "successor"),
    }
    return render(request, "results/doubts/recall.html", context)
