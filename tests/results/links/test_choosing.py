"""Choosing an approved result in place of typing its figures."""

from dataclasses import replace

import pytest
from bs4 import BeautifulSoup

from density.bench.services import set_up
from density.bench.services.readings import NotRecorded
from density.bench.state import links
from density.methods.catalogue import methods
from density.methods.worksheet import BadWorksheet, calculate
from density.results.certificates import amending
from density.results.links import offers
from density.results.reports.printing import as_html
from tests.exchange.api.api_client import Program, readings
from tests.results.doubts.helpers import (
    B15,
    GO,
    at_bench,
    batch_of,
    good_run,
    issue,
    printed,
    to_accept,
)
from tests.results.reports.helpers import words
from tests.support.curves import NAMED
from tests.support.example_lab import CORE, T100, results, state
from tests.support.links import (
    MOULD,
    POINTS,
    clients_reference,
    fine_fraction,
    signed_curve,
    signed_gravel,
)
from tests.support.reports import report_of


def on_offer(run, key):
    return [link.name for link in links.on_offer(state(run), state(run).entries[key])]


def compare_step(lab, run):
    return lab.bench.open(f"/runs/{run}/steps/compare/")


def test_t100_takes_the_apparent_gravity_of_t85_on_its_own_basis(lab):
    gravel = signed_gravel(lab)
    run = fine_fraction(lab, gravel.run.sample)
    lab.bench.open(f"/runs/{run}/steps/coarse/").press(GO, {"d0-coarse_test": gravel.number})
    # 2.781 × 0.997541 / 0.998207 = 2.77914, and 100 / (60 / 2.77914 + 40 / 2.69935) = 2.7467.
    # Unconverted it would be 2.748, and from the bulk gravity 2.606.
    assert results(run)["combined_specific_gravity"] == "2.747"
    assert (at_bench(run), to_accept(lab.submit(run))) == ([], [])
    text = printed(issue(lab, run))
    assert f"Test on the coarse fraction Certificate {gravel}, by AASHTO T 85" in text
    assert "× 0.997541 / 0.998207" in text
    assert "as supplied" not in text


@pytest.mark.parametrize(
    ("given", "combined"),
    [
        ({}, "2.748"),
        ({"coarse_basis": "20"}, "2.748"),
        ({"coarse_basis": "23"}, "2.747"),
        # 2.781 × 0.997541 / 0.999975 = 2.77423, beside 2.69935 × 0.9982343 = 2.69459.
        ({"coarse_basis": "23", "basis": "4"}, "2.742"),
    ],
)
def test_a_typed_figure_is_converted_only_if_its_basis_is_given(given, combined):
    run = {
        "coarse_percent": "60",
        "coarse_apparent": "2.781",
        "decimals": "3",
        "vessel": "flask",
        **given,
    }
    answer = calculate({"method": "aashto-t100", "run": run, "determinations": [T100]})
    assert answer["results"]["combined_specific_gravity"] == combined


def test_a_calculation_alone_has_nothing_to_link_to():
    sheet = {
        "method": "core-displacement",
        "run": {"reference_density": "1"},
        "determinations": [CORE],
    }
    with pytest.raises(BadWorksheet, match="Give its figures instead: max_dry_density, "):
        calculate(sheet)


def test_b15_gets_each_figure_in_its_own_box_even_after_a_change_of_route(lab):
    gravel = signed_gravel(lab)
    options = {"size": "large", "route": "apparent-only", "coarse": "yes"}
    run = lab.start("tmh1-b15", B15, options=options, sample=gravel.run.sample)
    lab.enter(run, {"coarse_percent": "30", "coarse_test": gravel.number}, number=0)
    change = {"options": {"route": "full"}, "equipment": {}, "earlier_too": False}
    set_up.change(by=lab.technician, run_id=run.pk, reason="It has an SSD state", **change)
    given = state(run).method_inputs[0]
    figures = [given[f"coarse_{key}"] for key in ("apparent", "bulk", "absorption", "basis")]
    assert figures == ["2.781", "2.549", "3.3", "23"]


def test_the_oversize_correction_takes_the_bulk_gravity(lab):
    gravel = signed_gravel(lab)
    oversize = {
        "oversize_percent": "20",
        "oversize_moisture": "2.0",
        "oversize_test": gravel.number,
    }
    curve = signed_curve(lab, gravel.run.sample, **oversize)
    # 100 / (80 / 1808.6 + 20 / 2549) = 1920; (80 × 14.17 + 20 × 2.0) / 100 = 11.7.
    core = good_run(lab)
    lab.enter(core, {"reference_density": "1"}, number=0)
    assert (results(core)["compaction"], results(core)["moisture_from_optimum"]) == ("93.6", "0.2")
    assert (
        f"Certificate {curve}, by AASHTO T 99, Method A, standard. Corrected for oversize"
        in printed(issue(lab, core))
    )


def test_only_the_right_quantity_from_the_same_sample_is_on_offer(lab):
    sample = lab.sample()
    gravel, _of_another_sample = signed_gravel(lab, sample), signed_gravel(lab)
    solids = issue(lab, good_run(lab, "aashto-t100", sample=sample))
    issue(lab, good_run(lab, "rms-t129", sample=sample))  # a bulk density
    lab.submit(good_run(lab, "rms-t127", sample=sample))  # not yet approved
    assert on_offer(fine_fraction(lab, sample), "coarse_test") == [gravel.number]
    core = good_run(lab, sample=sample)
    assert on_offer(core, "particle_test") == [solids.number]
    with pytest.raises(NotRecorded, match=f"is not on offer.*Choose from: {solids}"):
        lab.enter(core, {"particle_test": gravel.number}, number=0)
    lab.enter(core, {"particle_test": solids.run.number}, number=0)
    assert results(core)["void_ratio"] == "0.500"  # 2.70 × 0.998207 = 2.695; 2695 / 1796.25 − 1


def test_a_lab_with_nothing_to_link_sees_no_link(lab):
    run = good_run(lab)
    for page in (compare_step(lab, run), lab.bench.open(run)):
        assert "d0-max_dry_density" in page.names
        assert not {"d0-reference_density", "d0-particle_test"} & {*page.names}


def test_a_core_picks_a_curve_and_prints_it(lab):
    curve, run = signed_curve(lab), good_run(lab)
    page = compare_step(lab, run)
    assert f"No. 1, {curve} · 1809 kg/m³, 14.2 % · Red clay" in page.text
    page.press(GO, {"d0-reference_density": f"No. 1, {curve}"})
    # 100 × 1796.25 / 1809, and 11.9 − 14.2.
    assert (results(run)["compaction"], results(run)["moisture_from_optimum"]) == ("99.3", "-2.3")
    text = printed(issue(lab, run))
    assert "-2.3 % (dry of optimum)" in text
    assert (
        f"Reference density 1 Red clay, Borrow pit, sample {curve.run.sample}. Certificate {curve}"
        in text
    )
    assert "Not corrected for oversize" in text
    assert "as supplied" not in text


def test_typed_figures_print_as_supplied_beside_linked_ones(lab):
    run = good_run(lab)
    lab.enter(run, {"max_dry_density": "1870", "reference_source": "Report 7"}, number=0)
    text = printed(issue(lab, run))
    assert "Reference densities, as supplied Report 7" in text
    assert "is not stated to be corrected" in text

    clients_reference(lab, is_corrected=True)
    run = good_run(lab)
    typed = {"reference_density": "1", "particle_density": "2.70", "reference_source": "Assumed"}
    lab.enter(run, typed, number=0)
    text = printed(issue(lab, run))
    assert "Clay fill. As supplied by the client: Report 7. Corrected for oversize" in text
    assert "Particle density, as supplied Assumed" in text


def test_a_linked_figure_cannot_be_typed_over_while_it_names_its_source(lab):
    clients_reference(lab)
    run = good_run(lab)
    chosen = {"d0-reference_density": "No. 1 of J1"}
    page = compare_step(lab, run).press(GO, chosen | {"d0-max_dry_density": "1780"})
    assert "This comes from “Reference density: No. 1 of J1”" in page.text
    assert page.value("d0-max_dry_density") == "1780"
    assert "compaction" not in results(run)

    compare_step(lab, run).press(GO, chosen | {"d0-max_dry_density": "1870.0"})
    for key, text in (
        ("max_dry_density", "1780"),
        ("optimum_moisture", ""),
        ("is_corrected", "yes"),
    ):
        with pytest.raises(NotRecorded, match="take that choice away"):
            lab.enter(run, {key: text}, number=0, reason="A slip")
    assert results(run)["compaction"] == "96.1"

    typed = {"d0-reference_density": "", "d0-max_dry_density": "1780", "reason": "Other soil"}
    compare_step(lab, run).press(GO, typed)
    assert results(run)["compaction"] == "100.9"
    assert results(run)["moisture_from_optimum"] == "-1.1"  # the optimum was on the page, and stays
    assert "Clay fill" not in printed(issue(lab, run))


def test_taking_a_link_away_takes_its_name_and_unless_one_is_typed_its_figures(lab):
    gravel = signed_gravel(lab)
    for typed, left in (({}, ["", "", ""]), ({"coarse_apparent": "2.80"}, ["2.80", "23", ""])):
        run = fine_fraction(lab, gravel.run.sample)
        lab.enter(run, {"coarse_test": gravel.number}, number=0)
        lab.enter(run, {"coarse_test": "", **typed}, number=0, reason="Other stones")
        given = state(run).method_inputs[0]
        assert [given[f"coarse_{key}"] for key in ("apparent", "basis", "source")] == left


def test_replacing_a_typed_figure_or_a_link_is_a_correction(lab):
    clients_reference(lab)
    clients_reference(lab, "1900", "")
    lab.enter(run := good_run(lab), {"max_dry_density": "1780"}, number=0)
    with pytest.raises(NotRecorded, match=r"which was 1780\. Give a reason"):
        lab.enter(run, {"reference_density": "1"}, number=0)
    lab.enter(run, {"reference_density": "1"}, number=0, reason="It is listed now")
    with pytest.raises(NotRecorded, match="Give a reason"):
        lab.enter(run, {"reference_density": "2"}, number=0)
    lab.enter(run, {"reference_density": "2"}, number=0, reason="Other soil")
    assert results(run)["compaction"] == "94.5"
    assert "moisture_from_optimum" not in results(run)


def test_choosing_a_link_makes_nobody_a_tester(lab):
    clients_reference(lab, is_corrected=True)
    other, run = lab.person("other", "technician"), lab.start("core-displacement", {"tare": "0"})
    lab.enter(run, {"reference_density": "1"}, number=0, by=other)
    lab.enter(run, CORE)
    assert state(run).testers == [lab.technician]


def test_a_batch_picks_once_and_leaves_a_core_that_has_its_own(lab):
    clients_reference(lab)
    samples = [lab.sample(reference=f"Core {n}") for n in range(3)]
    batch, runs = batch_of(lab, "core-displacement", samples)
    for run in runs:
        lab.enter(run, CORE)
    page = lab.bench.open(f"/batches/{batch}/steps/compare/")
    typed = {"all-reference_density": "No. 1 of J1", f"{runs[2]}-d0-max_dry_density": "1900"}
    assert "was not chosen for: Core 2." in page.press(GO, typed).text
    assert [results(run)["compaction"] for run in runs] == ["96.1", "96.1", "94.5"]


def test_a_chain_of_links_cannot_loop(lab, monkeypatch):
    """A lab's own method may both take and give one quantity."""
    core = methods()["core-displacement"]

    def compute(sheet):
        core.compute(sheet)
        sheet.outcome.particle_density = 3

    monkeypatch.setitem(methods(), core.id, replace(core, compute=compute))
    sample, chain = lab.sample(), []
    for _ in range(3):
        run = good_run(lab, sample=sample)
        lab.enter(run, {"particle_test": chain[-1].number if chain else ""}, number=0)
        chain.append(issue(lab, run))
    unrelated = issue(lab, good_run(lab, sample=sample))
    amending.reopen(by=lab.supervisor, certificate=chain[0], reason="A slip")
    assert offers.runs_resting_on(chain[0].run) == {each.run.number for each in chain[1:]}
    assert on_offer(chain[0].run, "particle_test") == [unrelated.number]


def test_a_report_lists_each_reference_density_once_under_the_projects_number(lab):
    clients_reference(lab, material="Not used")
    clients_reference(lab, "1900", material="Sand")
    curve, cores = signed_curve(lab), []
    for number in "323":
        lab.enter(run := good_run(lab), {"reference_density": number}, number=0)
        cores.append(issue(lab, run))
    text = words(BeautifulSoup(as_html(report_of(lab, *cores).signed), "html.parser"))
    assert f"{cores[0]} Reference 3" in text
    assert f"{cores[1]} Reference 2" in text
    assert "Reference 2 Maximum dry density: 1900 kg/m³ · Optimum moisture: 13.0 % · Sand." in text
    assert text.count(f"Certificate {curve}") == 1
    assert "Not used" not in text


def test_a_report_gives_corrected_and_plain_curves_their_columns_and_only_borrowed_sources(lab):
    oversize = {"oversize_percent": "20", "oversize_moisture": "2", "oversize_gravity": "2.549"}
    report = report_of(lab, signed_curve(lab), signed_curve(lab, **oversize))
    page = BeautifulSoup(as_html(report.signed), "html.parser")
    figures = [words(cell) for cell in page.select("td.figure")]
    assert figures == ["1809", "14.2", "–", "–", "1809", "14.2", "1920", "11.7"]
    assert "2.549" in words(page.select_one("table.key"))
    assert "mould" not in words(page.select_one("table.key"))


def test_the_list_tells_two_curves_of_one_soil_apart(lab):
    pit = signed_curve(lab).run.sample
    signed_curve(lab, pit, oversize_percent="20", oversize_moisture="2", oversize_gravity="2.549")
    signed_curve(lab)
    first, second, other = links.on_offer(s := state(good_run(lab)), s.entries["reference_density"])
    assert first.about.startswith("No. 2 is a later curve of this sample · Red clay")
    assert second.about.startswith("corrected for oversize · Red clay")
    assert other.about.startswith("Red clay")


def test_the_source_of_a_typed_gravity_goes_when_a_link_replaces_it(lab):
    gravel = signed_gravel(lab)
    typed = {"oversize_percent": "20", "oversize_moisture": "2", "oversize_gravity": "2.65"}
    run = lab.start(
        "moisture-density", *POINTS, options={"oversize": "yes"}, sample=gravel.run.sample
    )
    lab.enter(run, MOULD | NAMED | typed | {"oversize_source": "Assumed"}, 0)
    lab.enter(run, {"oversize_test": gravel.number}, 0, reason="Now tested")
    text = printed(issue(lab, run))
    assert text.count(f"Certificate {gravel}, by") == 1
    assert "Assumed" not in text


def test_linked_figures_do_not_come_back_as_typed_ones_with_another_route(lab):
    def take_route(route):
        more = {"equipment": {}, "earlier_too": False, "reason": "Asked for"}
        set_up.change(by=lab.technician, run_id=run.pk, options={"route": route}, **more)
        return state(run).method_inputs[0].get("coarse_bulk")

    gravel, options = signed_gravel(lab), {"size": "large", "route": "full", "coarse": "yes"}
    run = lab.start("tmh1-b15", options=options, sample=gravel.run.sample)
    lab.enter(run, {"coarse_test": gravel.number}, 0)
    assert [take_route("apparent-only"), take_route("full")] == [None, "2.549"]
    take_route("apparent-only")
    lab.enter(run, {"coarse_test": "", "coarse_apparent": "2.70"}, 0, reason="Another lab's")
    assert take_route("full") == ""


def test_a_program_can_take_a_link_away_and_keep_its_figure(lab):
    clients_reference(lab)
    lab.enter(run := good_run(lab), {"reference_density": "1"}, 0)
    sent = readings({"reference_density": "", "max_dry_density": "1870"}, reason="Another report")
    Program(lab.technician).post(f"runs/{run}/readings/", sent)
    assert (links.chosen(state(run)), results(run)["compaction"]) == ({}, "96.1")
