"""What imports, exports and a client's requests add to other apps' pages."""

from density.lab.models import Lab
from density.results.certificates.queries import project_certificates
from density.samples import pasted_lists
from density.samples.models import Project
from density.ui.panels import Panel, register

from .ags import progress
from .models.ags import DensityRequest


def _project_requests(project: Project) -> dict[str, object]:
    # The second question may read all the project's samples, so most labs are spared it.
    has_requests = DensityRequest.objects.exists() and progress.requests_of(project).exists()
    return {"has_requests": has_requests}


def _read_pasted(text: str, lab: Lab) -> pasted_lists.PastedList:
    from .imports.samples.pasted import read_pasted  # most commands do not need it

    return read_pasted(text, lab)


def _exports(project: Project) -> dict[str, object]:
    from .exports.formats import FORMATS  # every writer, which most commands do not need

    return {"has_certificates": project_certificates(project).exists(), "formats": FORMATS}


pasted_lists.register_reader(_read_pasted)
register(
    "samples.project.buttons", Panel("exchange/imports/samples/_project_button.html", position=10)
)
register(
    "samples.project.buttons",
    Panel("exchange/ags/_project_button.html", _project_requests, position=15),
)
register(
    "samples.project.side",
    Panel("exchange/exports/_project_section.html", _exports, position=90),
)
