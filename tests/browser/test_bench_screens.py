"""What is in view at the bench: Save on a phone, and a core's worksheet on a laptop."""

import pytest
from playwright.sync_api import expect

from density.methods.catalogue import methods
from tests.support import curves
from tests.support.example_lab import CORE, state

from .keying import start_batch
from .test_every_page import faults

pytestmark = pytest.mark.thorough
PHONE, LAPTOP = {"width": 390, "height": 760}, {"width": 1366, "height": 800}

# Whether a finger could press it, at its top and at its foot, without scrolling.
IS_CLEAR = """each => {
  const { left, width, top, bottom } = each.getBoundingClientRect();
  const at = (y) => document.elementFromPoint(left + width / 2, y);
  return each.contains(at(top + 2)) && each.contains(at(bottom - 2));
}"""
COVERED_BOXES = f"""() => [...document.querySelectorAll("main [data-box]")].filter((box) => {{
  box.focus();
  return box === document.activeElement && !({IS_CLEAR})(box);
}}).map((box) => box.name)"""
# As an iPhone's does: the window stays as tall as it was.
OPEN_KEYPAD = """height => {
  Object.defineProperty(visualViewport, "height", { value: innerHeight - height });
  visualViewport.dispatchEvent(new Event("resize"));
}"""


@pytest.fixture
def phone(shared_lab, open_as):
    return open_as("technician", viewport=PHONE, reduced_motion="reduce", service_workers="block")


def save_button(page):
    return page.get_by_role("button", name="Save and go on")


def out_of_reach(page, address):
    page.goto(address)
    found = [] if save_button(page).evaluate(IS_CLEAR) else ["Save, as the page opens"]
    found += page.evaluate(COVERED_BOXES)
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    found += [] if save_button(page).evaluate(IS_CLEAR) else ["Save, at the foot"]
    return [f"{address}: {what}" for what in found]


@pytest.mark.parametrize("method_id", methods())
def test_save_is_in_view_on_every_step_and_covers_no_box_that_has_the_focus(
    shared_lab, phone, method_id
):
    """With each option's first choice, and any step that another choice adds."""
    method, seen, found = methods()[method_id], set(), []
    usual = {option.key: option.choices[0].value for option in method.options}
    varied = [usual | {o.key: c.value} for o in method.options for c in o.choices[1:]]
    for options in (usual, *varied):
        if keys := {step.key for step in method.steps(options)} - seen:
            batch = start_batch(shared_lab, 2, method_id, options)
            for owner in (batch, batch.runs.first()):
                for key in keys:
                    found += out_of_reach(phone, f"{owner.get_absolute_url()}steps/{key}/")
            seen |= keys
    assert len(seen) > 1
    assert not found


def test_so_it_is_on_a_finished_curve_under_a_screenful_of_notices(shared_lab, phone):
    run = curves.start_curve(shared_lab)  # each point is too heavy for the lab's balance
    steps = [f"/runs/{run}/steps/{step.key}/" for step in state(run).steps]
    assert not [what for address in steps for what in out_of_reach(phone, address)]


def test_save_and_the_box_stay_above_a_keypad(shared_lab, phone):
    phone.goto(f"/runs/{shared_lab.start()}/steps/volume/")
    phone.evaluate(OPEN_KEYPAD, 300)
    box, save = phone.get_by_label("Overflow").bounding_box(), save_button(phone).bounding_box()
    assert 0 < box["y"] < box["y"] + box["height"] < save["y"] < save["y"] + save["height"] <= 460


@pytest.mark.parametrize("has_script", [True, False])
def test_a_cores_worksheet_is_at_most_1400_px_tall(shared_lab, open_as, has_script):
    page = open_as("technician", viewport=LAPTOP, java_script_enabled=has_script)
    extras = {"V": "500", "pour_2": "195", "lift": "3", "core_location": "Chainage 120"}
    fullest = shared_lab.start("core-displacement", CORE | extras)
    compared = {"max_dry_density": "1850", "optimum_moisture": "12", "particle_density": "2.68"}
    shared_lab.enter(fullest, compared | {"remarks": "A few stones"}, 0)
    for run in (shared_lab.start(), fullest, shared_lab.submitted()):
        page.goto(run.get_absolute_url())
        assert page.locator("html").bounding_box()["height"] <= 1400


def test_a_cores_readings_results_and_submit_are_on_one_screen(shared_lab, open_as):
    page = open_as("technician", viewport=LAPTOP)
    page.goto(shared_lab.start("core-displacement", CORE).get_absolute_url())
    expect(page.locator(".results")).to_contain_text("1796.2")
    for part in (
        page.get_by_label("Empty container"),
        page.locator(".results"),
        page.get_by_role("button", name="Submit for review"),
    ):
        assert part.evaluate(IS_CLEAR)


def test_axe_finds_nothing_in_shared_values_a_curves_sheet_or_a_correction(shared_lab, phone):
    batch, found = start_batch(shared_lab, 2, "core-displacement", {}), []
    for address in (f"/batches/{batch}/steps/compare/", f"/runs/{curves.start_curve(shared_lab)}/"):
        phone.goto(address)
        found += faults(phone)
    phone.goto(f"/runs/{shared_lab.start('core-displacement', CORE | {'D': '744'})}/")
    phone.get_by_label("Dry sample and container").fill("447")
    expect(phone.get_by_role("button", name="Misread")).to_be_visible()
    found += faults(phone)
    assert not found, "\n".join(found)
