"""Sources that other tests can take figures from. All but the gravel are made up."""

from density.results.links import references

from .addresses import issue
from .example_lab import T100, WEIGHED

# The published case "gravel, 4 kg": bulk 2.549, apparent 2.781, absorption 3.3 %.
GRAVEL = {"A": "3982", "B": "4112", "C": "2550", "T": "23.0"}
# The case "points given out of order", in a mould 2 kg lighter: 1809 kg/m³ at 14.2 %.
MOULD = {"mould_mass": "2250", "mould_volume": "944"}
COMPACTED_BY = {"compaction_method": "AASHTO T 99", "variant": "Method A", "effort": "standard"}
POINTS = [
    {"mould_and_soil": full, "tare": "20.0", "W": wet, "D": "120.0"}
    for full, wet in [
        ("3990", "130.2"),
        ("4110", "132.0"),
        ("4198", "134.1"),
        ("4190", "136.2"),
        ("4140", "138.0"),
    ]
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
    lab.enter(run, MOULD | COMPACTED_BY | oversize, number=0)
    return issue(lab, lab.submit(run))


def fine_fraction(lab, sample, **options):
    """A T 100 of 2.69935 at 20 °C, with 60 % of its sample retained on 4.75 mm."""
    options = WEIGHED | {"coarse": "yes", "decimals": "3"} | options
    run = lab.start("aashto-t100", T100, options=options, sample=sample)
    lab.enter(run, {"coarse_percent": "60"}, number=0)
    return run
