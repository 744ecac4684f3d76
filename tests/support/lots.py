"""Short ways to a specification that judges lots, and to a lot of cores."""

from fractions import Fraction

from density.bench.services import set_up
from density.methods.conformity import Limits
from density.methods.rounding import digits
from density.results.lots import grouping
from density.results.lots.state import LotState
from density.results.specifications import specifying
from density.samples import register
from density.samples.models import Project
from tests.results.charts.helpers import issue

from .example_lab import CORE
from .reports import METHOD

# Made up. Their mean is 97.56 and s is 1.3050, so with k = 0.67 the lot's value is 96.7.
FIVE = ("97.4", "98.6", "95.9", "99.1", "96.8")
DRY_DENSITY = Fraction("1796.25")  # of `CORE`, in kg/m³


def lot_terms(minimum="97.0", least=3):
    limits = {METHOD: {"compaction": Limits(minimum)}}
    return specifying.LotTerms(limits, specifying.OFFERED_K, specifying.OFFERED_K_SOURCE, least)


def specify_lots(lab, minimum="97.0", least=3, each="", name="Clause 5.4", **more):
    """A characteristic compaction of at least `minimum`, and perhaps a least for `each` core."""
    return specifying.add(
        by=lab.supervisor,
        project=lab.project,
        name=name,
        limits={METHOD: {"compaction": Limits(each)}},
        for_lots=lot_terms(minimum, least),
        **more,
    )


def make_lot(lab, samples=(), name="Lot 14", **details):
    details = {"name": name, "layer": "Subgrade", "extent": "Ch 1200 to 1450", **details}
    return grouping.create(by=lab.technician, project=lab.project, details=details, samples=samples)


def maximum_for(compaction):
    """The maximum dry density against which `CORE` has this compaction."""
    return digits(100 * DRY_DENSITY / Fraction(compaction), 1)


def weighed_core(lab, compaction, sample=None):
    run = lab.start(METHOD, CORE, sample=sample)
    lab.enter(run, {"max_dry_density": maximum_for(compaction)}, 0)
    return run


def signed_cores(lab, compactions=FIVE, samples=None):
    samples = samples or [lab.sample(reference=f"Core {n + 1}") for n in range(len(compactions))]
    pairs = zip(compactions, samples, strict=True)
    return [issue(lab, weighed_core(lab, compaction, sample)) for compaction, sample in pairs]


def lot_of_cores(lab, compactions=FIVE, **details):
    """A lot of approved cores with these compactions, and their certificates."""
    certificates = signed_cores(lab, compactions)
    return make_lot(lab, [each.run.sample for each in certificates], **details), certificates


def weighed_retest(lab, certificate, compaction, sample=None):
    """On a new sample, unless one is given."""
    run = lab.start(METHOD, CORE, sample=sample or lab.sample(reference="Retest"))
    set_up.set_retest_of(
        by=lab.technician, run_id=run.pk, repeats=certificate.run, is_separate=False, reason="Low"
    )
    lab.enter(run, {"max_dry_density": maximum_for(compaction)}, 0)
    return run


def lot_with_a_retest(lab):
    """A lot of one core, and that core's approved retest, on which nobody has decided."""
    lot, [first] = lot_of_cores(lab, FIVE[:1])
    return lot, issue(lab, weighed_retest(lab, first, "99.0"))


def summary_of(lot):
    """Its summary, having checked that what is stored for lists and reports agrees with it."""
    state = LotState.load(lot.pk)
    assert (state.lot.verdict, state.lot.digest) == (state.summary.verdict, state.summary.digest)
    return state.summary


def parts(lot):
    return [(each.part, each.values.get("compaction")) for each in summary_of(lot).entries]


def other_project(lab):
    details = {"code": "J2", "name": "Dam", "client": lab.client}
    return register.save(by=lab.manager, record=Project(), details=details)
