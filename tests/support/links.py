"""Sources that other tests can take figures from. All are made up."""

from density.results.links import references


def clients_reference(lab, maximum="1870", optimum="13.0", project=None, **more):
    details = {"material": "Clay fill", "is_corrected": False, "source": "Report 7", **more}
    figures = references.SuppliedFigures(
        max_dry_density=maximum, optimum_moisture=optimum, **details
    )
    return references.add_from_client(
        by=lab.technician, project=project or lab.project, figures=figures
    )
