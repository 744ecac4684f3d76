"""A core's overflow, when it is more than the graduate holds."""

import pytest

from density.bench.services import batches
from density.methods.catalogue import methods
from tests.support.example_lab import CORE, results
from tests.support.scripted_page import ScriptedPage

GO, ASKED = "Save and go on", "The graduate was full"


def focused(page):
    return page.html.select_one("[autofocus]")["name"]


def test_a_full_graduate_asks_for_the_next_pour_until_one_is_not_full(lab):
    run = lab.start("core-displacement", CORE | {"V": "", "A": "2400"})
    page = lab.bench.open(f"/runs/{run}/steps/volume/").press(GO, {"d1-V": "500"})
    assert (ASKED in page.text, focused(page)) == (True, "d1-pour_2")
    page = page.press(GO, {"d1-pour_2": "490"})
    assert (ASKED in page.text, focused(page)) == (True, "d1-pour_3")
    page = page.press(GO, {"d1-pour_3": "210"})
    assert not page.path.endswith("/volume/")
    assert results(run)["wet_density"] == "2.00"  # 2400 g in 1200 mL


def test_it_asks_only_once_since_there_may_have_been_no_more(lab):
    page = lab.bench.open(f"/runs/{lab.start()}/steps/volume/").press(GO, {"d1-V": "500"})
    assert page.press(GO).path.endswith("/dry/")


@pytest.mark.parametrize(
    ("capacity", "volume", "asks"),
    [
        (None, "474", False),
        (None, "475", True),
        (None, "695", False),
        (1000, "500", False),
        (1000, "1000", True),
    ],
)
def test_full_is_judged_by_the_runs_graduate_or_else_the_methods(lab, capacity, volume, asks):
    graduate = capacity and lab.instrument("graduate", "G1", capacity=capacity)
    run = lab.start(graduate=graduate)
    page = lab.bench.open(f"/runs/{run}/steps/volume/").press(GO, {"d1-V": volume})
    assert (ASKED in page.text) is asks


def test_a_script_is_told_to_ask_and_to_stop_asking(lab):
    page = ScriptedPage(lab.start(), lab.technician)
    assert ASKED in page.enter("d1-V", "500")["boxes"]["d1-pour_2"]["advice"][0]
    assert page.enter("d1-V", "400", reason="Misread")["boxes"]["d1-pour_2"]["advice"] == []


def test_a_batch_brings_that_cores_next_pour_into_view(lab):
    batch = batches.start(
        by=lab.technician,
        samples=[lab.sample(), lab.sample()],
        method=methods()["core-displacement"],
        options={},
        equipment={"balance": lab.balance},
    )
    first, second = batch.runs.order_by("pk")
    page = lab.bench.open(f"/batches/{batch}/steps/volume/")
    page = page.press(GO, {f"{first}-d1-V": "420", f"{second}-d1-V": "500"})
    assert focused(page) == f"{second}-d1-pour_2"
    assert not page.html.select("details [autofocus]")
