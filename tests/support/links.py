"""Sources that other tests can take figures from. All but the gravel are made up."""

from density.results.links import references

from . import curves
from .addresses import issue
from .example_lab import T100, WEIGHED

# The published case "gravel, 4 kg": bulk 2.549, apparent 2.781, absorption 3.3 %.
GRAVEL = {"A": "3982", "B": "4112", "C": "2550", "T": "23.0"}
# The curve of 1809 kg/m³ at 14.2 %, in a mould that is light enough for the lab's 5 kg balance.
MOULD = curves.MOULD | {"mould_mass": "2250"}
POINTS = [
    each | {"mould_and_soil": str(int(each["mould_and_soil"]) - 2000)} for each in curves.POINTS
]


def clients_reference(lab, maximum="1870", optimum="13.0", project=None, **more):
    details = {"material": "Clay fill", "is_corrected": False, "source": "Report 7", **more}
    figures = references.SuppliedFigures(
        max_dry_density=maximum, optimum_moisture=optimum, **details
    )
    return references.add_from_client(
        by=lab.technician, project=project or lab.project, figures=figures
    )


def signed_gravel(lab, sample=None):
    run = lab.start("aashto-t85", GRAVEL, options={"nominal_size": "19.0"}, sample=sample)
    return issue(lab, lab.submit(run))


def signed_curve(lab, sample=None, **oversize):
    sample = sample or lab.sample(reference="Borrow pit", description="Red clay")
    options = {"oversize": "yes" if oversize else "no"}
    run = lab.start("moisture-density", *POINTS, options=options, sample=sample)
    lab.enter(run, MOULD | curves.NAMED | oversize, number=0)
    return issue(lab, lab.submit(run))


def fine_fraction(lab, sample, **options):
    """A T 100 of 2.69935 at 20 °C, with 60 % of its sample retained on 4.75 mm."""
    options = WEIGHED | {"coarse": "yes", "decimals": "3"} | options
    run = lab.start("aashto-t100", T100, options=options, sample=sample)
    lab.enter(run, {"coarse_percent": "60"}, number=0)
    return run
