"""What results add to other pages: verdicts, specifications, charts, lots and reports."""

from density.bench.models import Run
from density.bench.state.run_state import RunState
from density.lab.models import User
from density.samples.models import Job, Project
from density.ui.panels import Panel, register

from .certificates.queries import latest_certificates
from .doubts.after_issue import awaiting_decision
from .job_grid import grid_context
from .links.queries import reference_densities
from .lots import listings as lots
from .models import Specification
from .reports import listings
from .review.hand_over import hand_over_context
from .specifications import specifying
from .specifications.verdicts import judge_run

MAX_NAMED = 5  # certificates in doubt, on Today
MAX_LATEST = 5  # results, on a project's page


def _conformity(state: RunState) -> dict[str, object]:
    return {"conformity": judge_run(state)}


def _latest(project: Project) -> dict[str, object]:
    return {"latest": latest_certificates(project, MAX_LATEST)}


def _certificates(run: Run) -> dict[str, object]:
    certificates = run.certificates.select_related("successor", "withdrawal")
    return {"certificates": certificates.defer("snapshot", "successor__snapshot")}


def _specifications(project: Project) -> dict[str, object]:
    """A project's specifications, each with its limits. Those in force come first."""
    specifications = Specification.objects.filter(project=project)
    ordered = sorted(specifications, key=lambda specification: bool(specification.retired_reason))
    return {
        "specifications": [
            (each, list(specifying.each_limit(each)), list(specifying.each_lot_limit(each)))
            for each in ordered
        ]
    }


def _specification_names(job: Job) -> dict[str, object]:
    in_force = Specification.objects.filter(project=job.project_id, retired_reason="")
    return {"names": list(in_force.values_list("name", flat=True))}


def _reference_densities(project: Project) -> dict[str, object]:
    """Those on offer come first."""
    listed = reference_densities(project.pk)
    return {"references": sorted(listed, key=lambda each: bool(each.why_not_on_offer))}


def _in_doubt(user: User) -> dict[str, object]:
    if not user.can_approve:
        return {"count": 0}
    numbers = list(awaiting_decision().values_list("number", flat=True)[: MAX_NAMED + 1])
    count = awaiting_decision().count() if len(numbers) > MAX_NAMED else len(numbers)
    return {"numbers": numbers[:MAX_NAMED], "count": count, "more": count - MAX_NAMED}


register(
    "samples.project.sections", Panel("results/certificates/_latest.html", _latest, position=10)
)
register("samples.project.buttons", Panel("results/charts/_project_button.html"))
register(
    "samples.project.side",
    Panel("results/specifications/_project_section.html", _specifications),
)
register("samples.project.side", Panel("results/links/_project_section.html", _reference_densities))
register("samples.job.sections", Panel("results/jobs/_grid.html", grid_context, position=10))
register("bench.today.counts", Panel("results/doubts/_today_notice.html", _in_doubt))
register("bench.run.result", Panel("results/specifications/_conformity.html", _conformity))
register("bench.run.submitted", Panel("results/review/_hand_over.html", hand_over_context))
register("bench.batch_run.result", Panel("results/specifications/_in_brief.html", _conformity))
register("samples.job.facts", Panel("results/specifications/_of_job.html", _specification_names))
register("bench.run.voided", Panel("results/certificates/_of_voided_run.html"))
register("bench.sample_run.actions", Panel("results/certificates/_run_links.html", _certificates))

REPORTS = "results/reports/_section.html"
register("samples.job.buttons", Panel("results/reports/_job_button.html", listings.job_button))
register("samples.job.sections", Panel(REPORTS, listings.of_job, position=20))
register("samples.project.buttons", Panel("results/reports/_project_button.html"))
register("samples.project.sections", Panel(REPORTS, listings.of_project, position=40))
register("samples.sample.sections", Panel(REPORTS, listings.of_sample, position=55))
register("bench.today.counts", Panel("results/reports/_today_counts.html", listings.counts))

LOTS = "results/lots/_section.html"
register("samples.project.buttons", Panel("results/lots/_project_button.html"))
register("samples.project.sections", Panel(LOTS, lots.of_project, position=35))
register("samples.job.buttons", Panel("results/lots/_job_button.html", lots.job_button, 40))
register("samples.job.sections", Panel(LOTS, lots.of_job, position=15))
register("samples.sample.sections", Panel(LOTS, lots.of_sample, position=52))
register("bench.batch.sections", Panel(LOTS, lots.of_batch))
