"""What was understood of a list, as HTML; or importing it. This needs no request to do."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypedDict

from django.contrib import messages
from django.template.loader import render_to_string
from django.urls import reverse

from density.core.hashing import short_hash
from density.core.refusals import Refused
from density.core.tasks.models import Queue
from density.core.tasks.queue import task
from density.core.tasks.running import report_progress
from density.exchange.ags.reading import is_ags
from density.exchange.imports.samples import importing
from density.exchange.imports.samples.columns import COLUMNS
from density.exchange.imports.samples.forms import MatchingForm
from density.exchange.imports.samples.from_table import samples_in
from density.exchange.imports.samples.sample_list import SampleList, samples_in_ags
from density.exchange.models.imports import Upload
from density.exchange.tables import BadFile, DateQuestion, find_table, read_sheets
from density.lab.models import Lab, User
from density.samples.models import Project

MAX_SHOWN, MAX_KINDS_OF_TEST = 100, 20


class Choices(TypedDict):
    sheet: str
    fields: dict[str, Any]  # of the `MatchingForm`
    confirmed: str | None  # the digest of the preview, if Import was pressed on it


class Answer(TypedDict):
    """A preview to show, or the page to go to after an import."""

    html: str
    next_url: str
    level: int
    message: str


@dataclass
class Preview:
    """What was understood of a file, as far as reading it got."""

    form: MatchingForm | None = None  # an AGS4 file has nothing to match
    sheets: list[str] = field(default_factory=list)
    listed: SampleList | None = None
    errors: list[str] = field(default_factory=list)

    @property
    def digest(self) -> str:
        return short_hash(self.form.settings if self.form else "")


@task(Queue.RECORDS)
def answer_in_background(*, project_id: int, upload: str, choices: Choices) -> Answer:
    if not (held := Upload.objects.filter(pk=upload).first()):
        raise Refused("That list is no longer held. Choose it again.")
    report_progress("Reading the list")
    return preview_or_import(Project.objects.get(pk=project_id), held, choices)


def preview_or_import(project: Project, held: Upload, choices: Choices) -> Answer:
    lab, warning = Lab.current(), ""
    read = _read_for_preview(bytes(held.content), lab, choices)
    if read.listed and choices["confirmed"] == read.digest:
        try:
            return _import(held, project, read.listed)
        except Refused as refusal:
            read.errors.append(str(refusal))
    elif read.listed and choices["confirmed"] is not None:
        warning = "Your choices changed the preview. Check it, then import."
    context = {"project": project, "name": held.name, "read": read, "mark": lab.decimal_mark}
    if read.listed:
        context |= _plan_context(held.by, project, read.listed)
    html = render_to_string("exchange/imports/samples/_preview.html", context)
    return Answer(html=html, next_url="", level=messages.WARNING, message=warning)


def _read_for_preview(content: bytes, lab: Lab, choices: Choices) -> Preview:
    result = Preview()
    try:
        if is_ags(content):
            result.listed = samples_in_ags(content, lab)
            return result
        sheets = read_sheets(content, COLUMNS)
        result.sheets = [sheet.name for sheet in sheets]
        table = find_table(sheets, COLUMNS, choices["sheet"])
        form = result.form = MatchingForm(table, lab, choices["fields"])
        if form.is_valid():
            try:
                result.listed = samples_in(form.matched(), lab, form.order)
            except DateQuestion as question:
                form.ask(question)
    except BadFile as refusal:
        result.errors = refusal.lines
    return result


def _import(held: Upload, project: Project, listed: SampleList) -> Answer:
    imported = importing.import_samples(
        by=held.by, project=project, listed=listed, origin=held.name
    )
    next_url = f"{reverse('samples')}?project={project.pk}"
    if imported.requests:  # the project's page shows them
        next_url = project.get_absolute_url()
    level = messages.SUCCESS if imported.plan.new or imported.requests else messages.INFO
    return Answer(html="", next_url=next_url, level=level, message=str(imported))


def _plan_context(by: User, project: Project, listed: SampleList) -> dict[str, Any]:
    plan = importing.plan(by=by, project=project, listed=listed)
    most_changed_first = dict.fromkeys([*plan.new, *plan.tests, *sorted(plan.known)])
    shown = islice(most_changed_first, MAX_SHOWN)
    notes = [*plan.cautions[:MAX_SHOWN], *listed.notes]
    if more := len(plan.cautions[MAX_SHOWN:]):
        notes.insert(MAX_SHOWN, f"And {more:,} more rows like these.")
    tests = Counter((test.name, test.method_id) for test in plan.wanted)
    rows = [
        (row, listed.samples[row], plan.known.get(row), listed.wanted(row), listed.due.get(row))
        for row in sorted(shown)
    ]
    return {
        "plan": plan,
        "rows": rows,
        "given": {k for each in listed.samples.values() for k, v in each._asdict().items() if v},
        "notes": notes,
        "new_tests": [(*test, count) for test, count in tests.most_common(MAX_KINDS_OF_TEST)],
        "count_of_tests": tests.total(),
    }
