"""How a specification judges a lot, and what it says of one core."""

import pytest

from density.bench.services import determinations
from density.methods.characteristic import k_for, read_k_table
from density.methods.conformity import Limits
from density.results.certificates import printing
from density.results.doubts.after_issue import about_certificate
from density.results.lots import grouping
from density.results.models import Specification
from density.results.specifications import specifying
from density.samples.models import Sample
from tests.results.charts.helpers import Drawn, issue
from tests.results.reports.helpers import reopen
from tests.support.lots import (
    FIVE,
    lot_of_cores,
    make_lot,
    signed_cores,
    specify_lots,
    summary_of,
    weighed_core,
)
from tests.support.reports import METHOD, signed_core

LOT_MINIMUM = f"lot-{METHOD}-compaction-minimum"


def new_specification(lab, typed, **more):
    page = lab.office.open(lab.project).follow("Add a specification")
    return page.press("Save", typed, name="Clause 5.4", **more)


@pytest.mark.each_database
def test_five_cores_fail_a_minimum_that_their_mean_would_pass(lab):
    new_specification(lab, {LOT_MINIMUM: "97.0"})
    samples = [lab.sample(reference=f"Core {n}") for n in range(5)]
    lot = make_lot(lab, samples)
    signed_cores(lab, FIVE[:2], samples[:2])
    assert "Too few results: 2 of the 3 needed." in lab.bench.open(lot).text

    signed_cores(lab, FIVE[2:4], samples[2:4])
    last = weighed_core(lab, FIVE[4], samples[4])
    page = lab.bench.open(lot)  # 97.75 − 0.62 × 1.4248 = 96.87
    assert "No verdict yet 1 of its 5 samples still needs a result" in page.text
    assert "characteristic value so far 96.9 %" in page.text
    assert "Fail" not in page.text
    assert "96.8" not in page.html.select_one("#results").text
    assert summary_of(lot).verdict == "undecided"

    certificate = issue(lab, last)
    page = lab.bench.open(certificate).follow("Lot 14")
    assert "96.7 % Limit: at least 97.0 % ✗ Fail Results 5 Mean 97.56 s 1.305 k 0.67" in page.text
    assert "Source of k: Transport for NSW Q6, Annexure L (second-hand" in page.text
    plot = Drawn(page)
    assert plot.dots("y") == pytest.approx([97.4, 98.6, 95.9, 99.1, 96.8], abs=0.01)
    assert plot.lines("y", "trace") + plot.lines("y", "limit") == pytest.approx(
        [96.7, 97], abs=0.01
    )
    assert summary_of(lot).verdict == "fail"
    for place in (lab.project, samples[0], "/lots/?state=fail&q=subgrade"):
        assert "Lot 14" in (text := lab.bench.open(place).text)
        assert "✗ Fail" in text


def test_the_offered_table_is_that_of_q6():
    wanted = {3: "0.52", 4: "0.62", 5: "0.67", 6: "0.72", 7: "0.75", 8: "0.78", 9: "0.81"}
    wanted |= {10: "0.83", 14: "0.83", 15: "0.90", 19: "0.90", 20: "0.95", 100: "0.95"}
    assert {n: k_for(specifying.OFFERED_K, n) for n in wanted} == wanted


def test_the_rounded_value_is_judged_and_is_not_rounded_again_to_the_limit(lab):
    lot, _ = lot_of_cores(lab)
    assert summary_of(lot).verdict == ""
    assert "Not judged" in lab.bench.open(lot).text
    for minimum, verdict in (("96.7", "pass"), ("97", "fail")):  # unrounded, it is 96.686
        specification = specify_lots(lab, minimum)
        assert summary_of(lot).verdict == verdict
        specifying.retire(by=lab.supervisor, specification=specification, reason="Replaced")
    assert summary_of(lot).verdict == ""


def test_a_core_under_the_lots_limit_has_not_failed(lab):
    specify_lots(lab)
    lab.calibrate_the_bench()
    [certificate] = signed_cores(lab, ["95.9"])
    assert certificate.signed.conformity.verdict == ""
    assert not certificate.signed.cautions
    said = "One result neither passes nor fails that limit."
    assert said in printing.as_html(certificate.signed)
    assert said in lab.bench.open(certificate).text


def test_a_limit_on_each_result_fails_the_core_and_a_lot_whose_value_passes(lab):
    specify_lots(lab, "96.0", each="96.0")
    lot, certificates = lot_of_cores(lab)
    assert [c.signed.conformity.verdict for c in certificates].count("fail") == 1
    summary = summary_of(lot)
    assert [(each.low, each.verdict) for each in summary.limits] == [
        ("96.7", "pass"),
        ("95.9", "fail"),
    ]
    assert summary.verdict == "fail"
    assert Drawn(lab.bench.open(lot)).dots("y", "flagged") == pytest.approx([95.9], abs=0.01)


def test_a_lot_agrees_with_a_certificate_that_passed_by_its_unrounded_result(lab):
    specify_lots(lab, "90.0", least=1, each="95")
    lot, [certificate] = lot_of_cores(lab, ["94.54"])  # reported as 94.5, which alone rounds to 94
    assert (certificate.signed.conformity.verdict, summary_of(lot).verdict) == ("pass", "pass")


def test_a_maximum_takes_the_mean_plus_k_s_and_a_table_that_ends_gives_no_verdict(lab):
    limits = {METHOD: {"compaction": Limits("96.0", "98.0")}}
    terms = specifying.LotTerms(limits, read_k_table("3-5: 0.67"), "Our contract", 2)
    specifying.add(by=lab.supervisor, project=lab.project, name="A", limits={}, for_lots=terms)
    lot, _ = lot_of_cores(lab, FIVE[:2])
    assert summary_of(lot).limits[0].compared == "97.4 to 98.6"
    for compactions, expected in (
        (FIVE[2:], ("96.7 to 98.4", "fail")),
        (["97.0"], ("", "undecided")),
    ):
        samples = [each.run.sample for each in signed_cores(lab, compactions)]
        grouping.add_samples(by=lab.technician, lot=lot, samples=samples)
        [limit] = summary_of(lot).limits
        assert (limit.compared, limit.verdict) == expected
    assert limit.note == "The specification has no k for 6 results."


def test_too_few_results_or_a_core_with_no_compaction_give_no_verdict(lab):
    specify_lots(lab, "90.0", least=4, each="96.0")
    lot, _ = lot_of_cores(lab, FIVE[:3])
    assert summary_of(lot).verdict == "undecided"
    bare = signed_core(lab)
    samples = [bare.run.sample, signed_cores(lab, FIVE[3:4])[0].run.sample]
    grouping.add_samples(by=lab.technician, lot=lot, samples=samples)
    assert summary_of(lot).verdict == "undecided"
    assert f"This result is not on {bare}." in lab.bench.open(lot).text


def test_a_specification_for_some_words_finds_them_in_the_lots_layer(lab):
    specify_lots(lab, least=1, only_for="base")
    lot, _ = lot_of_cores(lab, FIVE[:1])
    assert summary_of(lot).verdict == ""
    lab.bench.open(lot).follow("Correct").press("Save", layer="Base", reason="Wrong layer")
    assert summary_of(lot).verdict == "pass"


@pytest.mark.parametrize(
    ("name", "layer", "described", "is_covered"),
    [
        ("Lot 1", "Sub-base", "", False),
        ("Lot 1", "Sub base", "Sub-base gravel", False),
        ("Sub\N{EN DASH}base 1", "", "", False),
        ("Lot 1", "Layer 2", "Sub-base, crushed rock", False),
        ("Lot 1", "", "Sub base gravel", False),
        ("L14-Base", "", "", True),
        ("Lot 1", "Upper base, left", "", True),
        ("Lot 1", "", "BH-Base", True),
    ],
)
def test_base_is_not_for_a_lot_of_sub_base(name, layer, described, is_covered):
    samples = [Sample(description=described)]
    assert Specification(only_for="Base").covers_lot(name, layer, samples) is is_covered


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"k_table": "3 or more: 0.9"}, "You have changed the table of k, so give its own source."),
        ({"k_table": "3: 0.5\n5: 0.6"}, "does not follow on"),
        ({"k_table": "5+: 0.67", "k_source": "Ours"}, "the table has no k for that many"),
        ({"k_source": ""}, "Say where the table of k comes from."),
        ({"least_results": "0"}, "from 1 to 100"),
        ({"rule": "guard-band"}, "A lot has no U for a guard band."),
    ],
)
def test_terms_that_could_not_judge_a_lot_are_refused(lab, typed, cause):
    page = new_specification(lab, {LOT_MINIMUM: "97.0", **typed})
    assert cause in page.errors
    assert page.value(LOT_MINIMUM) == "97.0"
    assert not Specification.objects.exists()


def test_limits_take_either_sign_and_an_edit_keeps_the_terms_for_lots(lab):
    lab.set(decimal_mark=",")
    typed = {
        f"{METHOD}-moisture_from_optimum-{side}": n
        for side, n in (("minimum", "−2,0"), ("maximum", "+2 %"))
    }
    new_specification(
        lab, {LOT_MINIMUM: "97,0", **typed}, k_table="4+ 0,9", k_source="Ours", least_results="4"
    )
    page = lab.office.open(f"/specifications/{Specification.objects.get().pk}/edit/")
    assert page.value("k_table").strip() == "4 or more: 0,9"
    page = page.press("Save", least_results="5", reason="Addendum")
    specification = Specification.objects.get()
    assert specification.limits == {METHOD: {"moisture_from_optimum": ["-2.0", "2"]}}
    assert specification.lot_limits == {METHOD: {"compaction": ["97.0", ""]}}
    assert (specification.k_table, specification.k_source) == ([[4, None, "0.9"]], "Ours")
    assert "Least number of results: 4 → 5" in page.text


def test_a_negative_result_is_judged_against_a_negative_limit(lab):
    """The core's moisture is 11.9 %, which is 1.1 dry of 13.0 and 2.6 dry of 14.5."""
    key = f"{METHOD}-moisture_from_optimum"
    new_specification(
        lab,
        {LOT_MINIMUM: "90.0", f"{key}-minimum": "-2", f"{key}-maximum": "+2"},
        least_results="1",
    )
    lot = make_lot(lab)
    for optimum, expected in (("13.0", ("-1.1", "pass")), ("14.5", ("-2.6 to -1.1", "fail"))):
        lab.enter(run := weighed_core(lab, "98.0"), {"optimum_moisture": optimum}, 0)
        assert issue(lab, run).signed.conformity.verdict == expected[1]
        grouping.add_samples(by=lab.technician, lot=lot, samples=[run.sample])
        summary = summary_of(lot)
        assert (summary.limits[1].compared, summary.verdict) == expected


@pytest.mark.parametrize(
    ("compaction", "least", "verdict"),
    [
        ("93.46", "94", "fail"),
        ("93.54", "94", "pass"),
        ("94.54", "95", "pass"),
        ("94.96", "95.00", "fail"),
    ],
)
def test_a_limit_that_a_core_was_not_signed_under_rounds_it_only_once(
    lab, compaction, least, verdict
):
    """The specification covers the lot by its layer, but none of the samples."""
    specify_lots(lab, "90.0", least=1, each=least, only_for="Subgrade")
    lot, [core] = lot_of_cores(lab, [compaction])
    assert core.signed.conformity.verdict == ""
    assert summary_of(lot).verdict == verdict


def test_it_has_no_verdict_if_the_readings_no_longer_give_the_printed_figure(lab):
    lot, [core] = lot_of_cores(lab, ["93.46"])
    reopen(lab, core)
    determinations.set_aside(by=lab.technician, run_id=core.run_id, number=1, reason="Cracked")
    specify_lots(lab, "90.0", least=1, each="94")
    assert summary_of(lot).verdict == "undecided"
    assert (
        f"Too near the limit to judge from the digits printed: {core}." in lab.office.open(lot).text
    )


def test_a_changed_limit_doubts_a_core_only_if_one_rounding_changes_its_verdict(lab):
    found = specify_lots(lab, "90.0", each="95")
    low, high = signed_cores(lab, ["93.46", "93.54"])
    specifying.change(
        by=lab.supervisor,
        specification=found,
        edited_version=specifying.version(found),
        name=found.name,
        rule=found.rule,
        only_for="",
        limits={METHOD: {"compaction": Limits("94")}},
        reason="Addendum",
    )
    assert about_certificate(low) == []
    assert "That makes its Fail a Pass." in about_certificate(high)[0].message
