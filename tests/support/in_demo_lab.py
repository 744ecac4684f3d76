"""Work done inside a demo lab, as a process of its own: `ask(installation, NAME, N)`."""

import json
import sys
import threading
from datetime import timedelta
from io import BytesIO
from itertools import cycle, islice
from time import perf_counter, sleep

from .threads import at_once

BENCHES = 8


def ask(installation, name, count, module=__name__):
    command = [sys.executable, "-m", module]
    return json.loads(installation.succeed(name, count, command=command))


def _own_flasks(by, usual, typed, bench):
    """A flask holds one sample at a time, so each bench has its own copies of the demo's."""
    from density.equipment.models import Instrument
    from density.equipment.services import calibrating, inventory, logbook
    from density.lab import clock
    from labsite.demo.weighings import FLASKS

    today = clock.now().date()
    for slot in (slot for slot in typed if slot.key == "pycnometer"):
        model, code = Instrument.objects.get(code=typed[slot]), f"{typed[slot]}-{bench}"
        typed[slot] = code
        if Instrument.objects.filter(code=code).exists():
            continue
        details = {"kind": "pycnometer", "code": code, "capacity": model.capacity}
        flask = inventory.add(by=by, details=details)
        if fillings := FLASKS.get(model.code):
            used = {"balance": usual["balance"], "thermometer": usual["thermometer"]}
            calibrating.calibrate(
                by=by, pycnometer=flask, vessel="flask", fillings=fillings, on=today, **used
            )
        else:
            logbook.record(
                by=by, instrument=flask, entry=logbook.LogEntry(kind="calibration", done_on=today)
            )


def _started(count, method_id=None):
    from density.bench.services import lifecycle
    from density.bench.state.run_state import RunState
    from density.equipment.models import Instrument
    from density.lab import clock
    from density.lab.models import User
    from density.methods.catalogue import methods
    from density.samples import register
    from density.samples.models import Project
    from labsite.demo.weighings import RECIPES, made_up

    by, project = User.objects.get(username="technician"), Project.objects.get(code="DEMO")
    usual = {each.kind: each for each in Instrument.objects.filter(in_use=True).order_by("-pk")}
    received = clock.now() - timedelta(days=3)
    recipes = [each for each in RECIPES if method_id in (None, each.method_id)]
    for n, recipe in enumerate(islice(cycle(recipes), count)):
        details = {"project": project, "reference": "Timed", "received_at": received}
        sample = register.register(by=by, details=details)
        method = methods()[recipe.method_id]
        run = lifecycle.start(by=by, sample=sample, method=method, options={}, equipment=usual)
        state = RunState.load(run.pk)
        columns = [made_up(recipe, run.number, each.number) for each in state.active_determinations]
        typed = {s: t for s in state.slots() if (t := columns[s.number - 1].get(s.key))}
        _own_flasks(by, usual, typed, bench=n // len(RECIPES) % BENCHES)
        yield by, state, typed


def to_weigh(count):
    """New runs, of each method in turn: each step's address, what to type, and if it weighs."""
    from density.bench.state.slots import box_name
    from density.methods.entries import Kind

    return [
        [
            {
                "path": f"/runs/{state.run}/steps/{step.key}/",
                "boxes": {box_name(s): typed[s] for s in slots},
                "weighs": any(state.entries[s.key].kind is Kind.MASS for s in slots),
            }
            for step in state.steps
            if (slots := [slot for slot in state.slots([step]) if slot in typed])
        ]
        for _, state, typed in _started(count)
    ]


def cores_to_weigh(count):
    """New core runs: the address of the step at which each core is weighed."""
    started = _started(count, "core-displacement")
    return [f"/runs/{state.run}/steps/core/" for _, state, _ in started]


def to_approve(count):
    """The numbers of new runs that are waiting for review."""
    from density.bench import doubts
    from density.bench.services import lifecycle
    from density.bench.services.comments import save_comments
    from density.bench.services.readings import NewReadings, save_readings
    from density.bench.state.warning_comments import finding_token

    numbers = []
    for by, state, typed in _started(count):
        run = state.run
        warnings = doubts.warnings(
            save_readings(by=by, run_id=run.pk, new=NewReadings(typed)).state
        )
        save_comments(by=by, run_id=run.pk, texts={finding_token(w): "Seen" for w in warnings})
        lifecycle.submit(by=by, run_id=run.pk)
        numbers.append(run.number)
    return numbers


def issue_with_pdfs_queued(count):
    """New certificates, whose PDFs are left to a background process."""
    from django.conf import settings

    from density.bench.models import Run
    from density.bench.state.run_state import RunState
    from density.lab.models import User
    from density.results.certificates import printing
    from density.results.certificates.snapshot import drafts
    from density.results.review import sign_off

    settings.HAS_BACKGROUND_PROCESS = True
    by = User.objects.get(username="supervisor")
    for run in Run.objects.filter(number__in=to_approve(count)):
        draft = drafts.build_draft(RunState.load(run.pk))
        accepted = [each.token for each in sign_off.warnings_to_accept(draft)]
        signing = {"run_id": run.pk, "draft_digest": drafts.digest(draft), "accepted": accepted}
        printing.queue_pdf(sign_off.issue(by=by, **signing))


def api_token(count):
    from density.exchange.api import tokens
    from density.lab.models import User

    by = User.objects.get(username="manager")
    return tokens.make(by=by, password="demo", name="Poller", read_only=True)


def add_projects(count):
    from density.samples.models import Client, Project

    client, have = Client.objects.first(), Project.objects.count()
    new = (Project(code=f"J{n}", name="Made up", client=client) for n in range(have, count))
    return len(Project.objects.bulk_create(new))


def unprinted(count):
    from density.results.models import Certificate

    return [*Certificate.objects.filter(file=None).values_list("number", flat=True)[:count]]


def time_certificates(count):
    """For each: seconds to render, seal and store it; and for WeasyPrint alone, afresh."""
    import weasyprint
    from django.template.loader import render_to_string

    from density.results.certificates import printing
    from density.results.models import Certificate

    css, times = "".join(map(render_to_string, printing.STYLESHEETS)), []
    for certificate in Certificate.objects.filter(file=None).order_by("-pk")[: count + 1]:
        html, began = printing.as_html(certificate.signed), perf_counter()
        printing.stored_file(certificate)
        between, fonts = perf_counter(), weasyprint.text.fonts.FontConfiguration()
        sheet = weasyprint.CSS(string=css, font_config=fonts)
        document = weasyprint.HTML(string=html)
        document.write_pdf(stylesheets=[sheet], font_config=fonts, pdf_variant="pdf/a-3b")
        times.append((between - began, perf_counter() - between))
    return times[1:]  # the first pays for imports


def _meeting_in(function, count, act):
    """What `act` gives in so many threads. They dawdle in any function of this name, to meet."""

    def dawdle(frame, event, argument):
        if frame.f_code.co_name == function:
            sleep(0.002)

    threading.setprofile(dawdle)
    return at_once(*[act] * count)


def first_seals(count):
    """A new process seals in many threads at once. The PDFs, in hex."""
    from pypdf import PdfWriter

    from density.results.certificates import seal

    writer = PdfWriter()
    writer.add_blank_page(100, 100)
    writer.write(blank := BytesIO())
    seal.require_ready()
    # asn1crypto fills each class's tables in `_setup`.
    return _meeting_in("_setup", count, lambda: seal.seal_pdf(blank.getvalue()).hex())


def first_pdfs(count):
    """A new process draws in many threads at once. How each begins, and if it can still print."""
    from density.results.paper import pdf

    before = sys.stdout, sys.stderr
    drawn = _meeting_in("weasyprint", count, lambda: pdf.render("<p>One</p>")[:4].decode())
    after, (sys.stdout, sys.stderr) = (sys.stdout, sys.stderr), before
    return drawn, after == before


if __name__ == "__main__":
    from labsite.startup import open_database

    open_database()
    print(json.dumps(globals()[sys.argv[1]](int(sys.argv[2]))))
