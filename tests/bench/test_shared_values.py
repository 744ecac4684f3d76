"""A value that is typed once for a whole batch."""

import pytest

from density.bench.services import batches
from density.methods.catalogue import methods
from tests.support import curves
from tests.support.example_lab import CORE, WEIGHED, history_of, results

GO = "Save and go on"


def start(lab, method, step, options=None):
    """Three runs, on Pits A to C, and the page of this step."""
    batch = batches.start(
        by=lab.technician,
        samples=[lab.sample(reference=f"Pit {letter}") for letter in "ABC"],
        method=methods()[method],
        options=options or {},
        equipment={"balance": lab.balance},
    )
    return list(batch.runs.order_by("pk")), lab.bench.open(f"/batches/{batch}/steps/{step}/")


def stored(runs, key):
    return [history_of(run, key) for run in runs]


@pytest.fixture
def flasks(lab):
    return start(lab, "aashto-t100", "soil-and-liquid", WEIGHED)


def weighed(runs):
    return {f"{run}-d1-Wb": "699.54" for run in runs}


def test_it_fills_each_run_that_was_weighed_and_not_one_that_is_still_to_come(flasks):
    runs, page = flasks
    page.press(GO, weighed(runs[:2]) | {"all-Tx": "20"})
    assert stored(runs, "Tx") == [["20"], ["20"], []]


def test_a_runs_own_value_is_kept_whether_saved_or_typed_and_the_page_says_so(lab, flasks):
    runs, page = flasks
    lab.enter(runs[0], {"Tx": "21"})  # after the page was shown
    page = page.press(GO, weighed(runs) | {"all-Tx": "20", f"{runs[1]}-d1-Tx": "22"})
    assert stored(runs, "Tx") == [["21"], ["22"], ["20"]]
    assert "Temperature (Tx) was not filled in for: Pit A; Pit B." in page.text


def test_a_slip_in_it_is_shown_and_the_weighings_are_saved_all_the_same(flasks):
    runs, page = flasks
    page = page.press(GO, weighed(runs) | {"all-Tx": "2o"})
    assert "A value for all was not used" in page.errors
    assert page.value("all-Tx") == "2o"
    assert (stored(runs, "Wb"), stored(runs, "Tx")) == ([["699.54"]] * 3, [[]] * 3)
    page.press(GO, {"all-Tx": "20"})
    assert stored(runs, "Tx") == [["20"]] * 3


def test_with_nothing_weighed_it_is_kept_on_the_page(flasks):
    runs, page = flasks
    page = page.press(GO, {"all-Tx": "20"})
    assert "Enter those too" in page.errors
    assert (page.value("all-Tx"), stored(runs, "Tx")) == ("20", [[]] * 3)


def test_what_is_read_off_one_specimen_is_never_offered(lab):
    for step in ("wet", "core", "volume"):
        _, page = start(lab, "core-displacement", step)
        assert not [name for name in page.names if name.startswith("all-")]


def test_a_reference_density_is_not_mixed_with_a_cores_own(lab):
    runs, page = start(lab, "core-displacement", "compare")
    for run in runs:
        lab.enter(run, CORE)
    typed = {"max_dry_density": "1850", "optimum_moisture": "12", "reference_source": "The client"}
    own = {f"{runs[0]}-d0-max_dry_density": "1900"}
    page.press(GO, {f"all-{key}": text for key, text in typed.items()} | own)
    # 1796.2 of 1900, and of 1850.
    assert [results(run)["compaction"] for run in runs] == ["94.5", "97.1", "97.1"]
    assert stored(runs, "optimum_moisture") == [[], ["12"], ["12"]]
    assert stored(runs, "reference_source") == [[], ["The client"], ["The client"]]


def test_it_replaces_words_that_were_only_offered_from_the_last_run(lab):
    curves.start_curve(lab, [])
    runs, page = start(lab, curves.METHOD, "mould")
    assert page.value(f"{runs[0]}-d0-effort") == "standard"
    page.press(GO, {"all-effort": "modified", "all-mould_mass": "4250", "all-mould_volume": "944"})
    assert stored(runs, "effort") == [["modified"]] * 3
    assert stored(runs, "mould_mass") == [["4250"]] * 3
