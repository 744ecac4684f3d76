from fractions import Fraction

import pytest
from django.core.exceptions import PermissionDenied

from density.lab import audit
from density.lab.method_settings import change_method_settings
from density.methods.evaluation import evaluate
from density.methods.outcome import Column
from density.results.charts import duplicates, materials, rules
from density.results.models import ReferenceMaterial
from labsite.demo.weighings import COMPANIONS, FLASKS, RECIPES, made_up
from tests.support.example_lab import ALL_PASSING, CORE, T100, T127, WEIGHED

from .helpers import Drawn, copies, issue, set_result

GRAVITY, MOISTURE = "aashto-t100.specific_gravity", "core-displacement.moisture_content"
ASSIGNED = {"value": "2.680", "deviation": "0.005", "source": "Certificate 7"}
# NIST/SEMATECH e-Handbook, 6.3.2.2: its mean is 50.81, and its limits 45.8159 and 55.8041.
FLOW_RATES = ("49.6", "47.6", "49.9", "51.3", "47.8", "51.2", "52.6", "52.4", "53.6", "52.1")
PAIRS = "/control/duplicates/rms-t127/apparent_density/"


def add(lab, sample, result=GRAVITY, **typed):
    form = lab.office.open("/control/").follow("Add a reference material")
    return form.press("Save", {"name": "Sand", "result": result, "samples": str(sample), **typed})


def t100(lab, sample, **options):
    return lab.start("aashto-t100", T100, options=WEIGHED | options, sample=sample)


def pairs(lab, differences):
    """After one real pair, of 2.6660 and 2.6721 g/mL."""

    def apart(snapshot, n):
        first, second, _ = (line for line in snapshot["test"]["working"] if line["symbol"] == "Da")
        first["value"], second["value"] = f"{2.65 + differences[n]:.4f}", "2.6500"

    real = issue(lab, lab.start("rms-t127", *T127, options=ALL_PASSING))
    return copies(real, len(differences), apart)


def repeatability(lab, s):
    settings = {"rms-t127": {"repeatability.apparent_density": s}}
    change_method_settings(by=lab.manager, limits={}, settings=settings)


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ("3 0 0 -3", {}),
        ("0 3.01", {1: [1]}),
        ("2.1 0 2.1", {2: [2]}),
        ("2.1 2.1 0", {1: [2]}),
        ("2.1 0 0 2.1", {}),
        ("2.1 -2.1 0", {}),
        ("2 2 2", {}),
        ("1.1 1.1 -1 1.1 1.1", {4: [3]}),
        ("1.1 1.1 0 0 1.1 1.1", {}),
        (".1 .1 .1 .1 .1 .1 .1", {}),
        (".1 .1 .1 .1 .1 .1 .1 .1 .1", {7: [4], 8: [4]}),
        (".1 .1 .1 .1 0 .1 .1 .1 .1", {}),
        ("2.5 3.5", {1: [1, 2]}),
    ],
)
@pytest.mark.parametrize(("sign", "side"), [(1, "above"), (-1, "below")])
def test_each_rule_marks_the_point_that_completes_its_pattern(scores, expected, sign, side):
    values = [10 + sign * Fraction(score) / 5 for score in scores.split()]
    found = rules.broken(values, rules.Limits(Fraction(10), Fraction(1, 25)))
    assert {n: [int(w[5]) for w in words] for n, words in enumerate(found) if words} == expected
    assert all(side in each for words in found for each in words)


@pytest.mark.thorough
def test_a_reference_material_is_judged_before_rounding_and_on_one_basis(lab):
    sample = lab.sample()
    assert "Nothing to draw yet" in add(lab, sample.number.lower(), **ASSIGNED).text
    run = issue(lab, t100(lab, sample)).run
    issue(lab, t100(lab, sample, basis="4"))
    issue(lab, t100(lab, lab.sample()))
    page = lab.visit(lab.viewer).open("/control/").follow("Sand")
    chart = Drawn(page)
    assert (
        chart.dots("y") == chart.dots("y", "flagged") == pytest.approx([50.10 / 18.56], abs=0.00001)
    )
    assert chart.lines("y", "limit") == pytest.approx([2.665, 2.695], abs=0.00001)
    assert chart.links == [run.get_absolute_url()]
    assert "Rule 1: more than 3 standard deviations above the centre line" in page.text
    assert "1 run is on another basis" in page.text
    form = lab.office.open(page.path).follow("Edit")
    page = form.press("Save", basis="4", reason="As certified")
    assert Drawn(page).dots("y") == pytest.approx([2.6994 * 0.9982343], abs=0.0001)


def test_the_reviewer_is_told_before_signing_that_a_reference_run_is_out_of_control(lab):
    sample = lab.sample()
    add(lab, sample, **ASSIGNED)
    review = f"/runs/{lab.submit(t100(lab, sample))}/review/"
    assert "is out of control. Rule 1" in lab.office.open(review).text
    edit = lab.office.open(ReferenceMaterial.objects.get()).follow("Edit")
    edit.press("Save", value="2.700", reason="New lot")
    assert "breaks no control rule" in lab.office.open(review).text
    edit.press("Save", in_use=False, reason="Used up")
    assert "reference material" not in lab.office.open(review).text


def test_a_baseline_gives_the_handbooks_limits_and_they_then_stay(lab):
    first = issue(lab, lab.start("core-displacement", CORE | {"W": "149.6", "D": "100"}))
    sample = first.run.sample

    def more(values):
        def change(snapshot, n):
            set_result(snapshot, "moisture_content", values[n])

        copies(first, len(values), change, same_sample=True)

    more(FLOW_RATES[1:9])
    assert "9 approved results of this kind" in add(lab, sample, MOISTURE, baseline="10").errors
    more([FLOW_RATES[9], "60.0"])
    page = add(lab, sample, MOISTURE, baseline="10")
    assert "Mean 50.81 % Standard deviation (SD) 1.66 %" in page.text
    assert Drawn(page).lines("y", "limit") == pytest.approx([45.8159, 55.8041], abs=0.02)
    assert Drawn(page).dots("y", "flagged") == pytest.approx([60])
    assert "Baseline 10 runs" in page.follow("Edit").press("Save", name="Clay", reason="Slip").text
    changed = page.follow("Edit").press("Save", value="51", reason="Wish")
    assert "Say where the assigned value" in changed.errors


def test_figures_too_coarse_for_the_zones_get_only_the_first_rule(lab):
    first = issue(lab, lab.start("core-displacement", CORE))
    copies(first, 9, same_sample=True)
    assert "do not vary" in add(lab, first.run.sample, MOISTURE, baseline="10").errors
    page = add(lab, first.run.sample, MOISTURE, **ASSIGNED | {"value": "11.87", "deviation": "0.1"})
    assert "Only rule 1 is applied" in page.text
    assert "No run breaks" in page.text
    assert "3 runs break" in page.follow("Edit").press("Save", deviation="0.2", reason="x").text


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"samples": "S-9, S-8"}, "No sample has the number S-8, S-9"),
        ({"samples": ", ;"}, "at least one sample"),
        ({"deviation": "0.0"}, "more than zero"),
        ({"deviation": ""}, "Give this, or a number of runs"),
        ({"value": "two"}, "is not a number"),
        ({"value": "1,800", "result": "core-displacement.dry_density"}, "ambiguous"),
        ({"baseline": "20"}, "Clear this"),
        ({"source": ""}, "Say where"),
    ],
)
def test_a_doubtful_material_is_refused_with_its_cause_and_what_was_typed(lab, typed, cause):
    page = add(lab, lab.sample(), **ASSIGNED | typed)
    assert cause in page.errors
    assert page.value("name") == "Sand"
    assert not ReferenceMaterial.objects.exists()


def test_only_a_supervisor_sets_limits_and_each_change_is_in_the_audit_trail(lab):
    one, two = lab.sample(), lab.sample()
    form = add(lab, one, **ASSIGNED).follow("Edit")
    assert "has a chart of this result" in add(lab, one, **ASSIGNED).errors
    material = ReferenceMaterial.objects.get()
    assert form.press("Save", deviation="0.05").errors
    form.press("Save", deviation="0.05", samples=f"{two} {one}", reason="Second jar")
    assert [(each.changes, each.reason) for each in audit.history(material)[:2]] == [
        ([["Samples", f"{one}", f"{one}, {two}"]], "Second jar"),
        ([["Standard deviation", "0.005", "0.05"]], "Second jar"),
    ]
    assert "Second jar" in lab.office.open("/audit/").text
    lab.bench.open(form.path, status=403)
    with pytest.raises(PermissionDenied):
        materials.save(by=lab.technician, material=material, details=ASSIGNED, samples=[one])


def test_duplicates_keep_their_sign_and_have_limits_of_root_two_repeatabilities(lab):
    assert "Nothing to draw yet" in lab.office.open(PAIRS).text
    runs = pairs(lab, [0.0169, 0, 0, -0.0170])  # either side of 3 × √2 × 0.004 = 0.01697
    assert "no limits yet" in lab.office.open(PAIRS).text
    repeatability(lab, "0.004")
    page = lab.office.open(PAIRS)
    chart = Drawn(page)
    assert chart.dots("y", "plain") == pytest.approx([-0.006, 0.0169, 0, 0], abs=0.0005)
    assert chart.lines("y", "limit") == pytest.approx([-0.01697, 0.01697], abs=0.00001)
    assert "1 run breaks" in page.text
    assert chart.links[-1] == runs[-1].get_absolute_url()
    assert "standard deviations below the centre line" in page.text


def test_with_no_repeatability_the_mean_range_gives_one(lab):
    pairs(lab, [0.006, -0.006] * 5)
    page = lab.office.open(PAIRS)
    assert "estimated from these pairs" in page.text
    # 3 × √2 / 1.128 = 3.76 mean ranges
    assert Drawn(page).lines("y", "limit") == pytest.approx([-0.0226, 0.0226], abs=0.0002)


def test_the_first_pair_shown_is_judged_with_those_before_it(lab, django_assert_max_num_queries):
    repeatability(lab, "0.004")
    runs = pairs(lab, [0.001] * 8 + [-0.001, 0.001] * 49 + [-0.001])
    office = lab.office
    with django_assert_max_num_queries(5):
        page = office.open(PAIRS)
    assert "the newest 100 runs" in page.text
    assert "1 run breaks" in page.text
    assert Drawn(page).links[-1] == runs[7].get_absolute_url()
    assert "Rule 4: 8 in a row above" in page.text


def test_a_single_determination_is_no_pair_and_a_core_has_no_chart_of_pairs(lab):
    issue(lab, t100(lab, None))
    assert "Nothing to draw" in lab.office.open("/control/").follow("Specific gravity").text
    lab.office.open("/control/duplicates/core-displacement/dry_density/", status=404)


@pytest.mark.parametrize(
    "measure", duplicates.averaged_measures().values(), ids=lambda each: each.id
)
def test_a_result_declared_as_a_mean_is_the_mean_of_that_line_of_working(measure):
    recipe = next(each for each in (*RECIPES, *COMPANIONS) if each.method_id == measure.method.id)
    method = measure.method
    options = {option.key: option.choices[0].value for option in method.options}
    given = [made_up(recipe, "R", n) for n in (1, 2)]
    whole = {key: v for key, v in given[0].items() if key in method.whole_run_keys}
    columns = [Column(n, each | whole, FLASKS["P1"]) for n, each in enumerate(given, 1)]
    outcome = evaluate(method, options | whole, columns)
    assert not outcome.stops
    each = [
        w.value for w in outcome.working if w.symbol == measure.output.mean_of and w.determination
    ]
    assert len(each) == 2
    assert sum(map(float, each)) / 2 == pytest.approx(
        float(outcome.exact[measure.output.key]), abs=0.001
    )
