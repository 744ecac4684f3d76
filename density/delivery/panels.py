"""What sending adds to the pages of clients, projects, jobs, documents, the settings and Today."""

from typing import NamedTuple

from django.db.models import Q
from django.urls import reverse
from django.utils.http import urlencode

from density.lab.models import User
from density.results.models import Certificate, CertificateIndex
from density.samples.models import Job, Project
from density.ui.panels import Panel, register

from . import documents, queries
from .models import Document, MailServer, Message, MessageState

MAX_SHOWN = 20  # entries of the log, on another page


class Count(NamedTuple):
    number: int
    words: str
    href: str
    is_urgent: bool = False


def _recipients(project: Project) -> dict[str, object]:
    return {"recipients": project.recipients.filter(client=project.client_id, is_active=True)}


def _versions(document: Document) -> list[Document]:
    return documents.versions_up_to(documents.newest_version(document))


def _notices(document: Document) -> dict[str, object]:
    versions = _versions(document)
    notices = queries.open_notices(queries.about_documents(versions))
    if isinstance(document, Certificate):  # not those about the others in its reports
        notices = notices.filter(Q(delivery__report=None) | Q(certificate__in=versions))
    return {
        "document": document,
        "news": queries.by_document(notices),
        "is_to_send": queries.is_to_send(document),
    }


def _log(about: Q, **search: str) -> dict[str, object]:
    entries = list(queries.log().filter(about)[: MAX_SHOWN + 1])
    return {
        "entries": entries[:MAX_SHOWN],
        "has_more": len(entries) > MAX_SHOWN,
        "log_query": urlencode(search),
        "open_messages": queries.open_messages(about),
    }


def _document_log(document: Document) -> dict[str, object]:
    log = _log(queries.about_documents(_versions(document)), q=document.number)
    return {"document": document, "can_send": not documents.why_not_current(document), **log}


def _job_log(job: Job) -> dict[str, object]:
    if not CertificateIndex.objects.filter(sample__job=job).exists():
        return {"has_certificates": False}
    return {"has_certificates": True, **_log(queries.about_job(job), job=job.number)}


def _job_notices(job: Job) -> dict[str, object]:
    return {"news": queries.by_document(queries.open_notices(queries.about_job(job)))}


def _counts(user: User) -> dict[str, object]:
    if not user.can_approve:
        return {}
    reports, people = queries.reports_to_send().count(), queries.count_people_to_tell()
    failed = Message.objects.filter(state=MessageState.FAILED).count()
    counts = [
        Count(
            reports,
            f"{'report' if reports == 1 else 'reports'} to send",
            reverse("reports-to-send"),
        ),
        Count(
            people,
            f"{'person' if people == 1 else 'people'} to tell",
            reverse("people-to-tell"),
            True,
        ),
        Count(
            failed,
            f"failed {'send' if failed == 1 else 'sends'}",
            f"{reverse('messages')}?state=failed",
            True,
        ),
    ]
    return {"delivery_counts": [count for count in counts if count.number]}


register(
    "lab.settings.sections",
    Panel("delivery/_settings_section.html", lambda lab: {"server": MailServer.in_use()}),
)
register("samples.client.sections", Panel("delivery/_client_section.html"))
register("samples.project.side", Panel("delivery/_project_section.html", _recipients, position=80))
register("samples.job.sections", Panel("delivery/_notices.html", _job_notices, position=1))
register("samples.job.sections", Panel("delivery/_job_section.html", _job_log, position=80))
register("bench.today.counts", Panel("delivery/_today_counts.html", _counts, position=70))
for _page in ("results.certificate", "results.report"):
    register(f"{_page}.notices", Panel("delivery/_notices.html", _notices, position=70))
    register(f"{_page}.sections", Panel("delivery/_document_section.html", _document_log))
