"""axe's WCAG 2.2 AA rules, in light and dark, and no sideways scroll on a small phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from density.bench.models import Batch, Run
from density.bench.services import timers
from density.bench.state.slots import Slot
from density.equipment.models import Instrument
from density.lab import profile
from density.lab.models import Lab
from tests.support.addresses import every_address
from tests.support.example_lab import T127

pytestmark = pytest.mark.thorough
WCAG = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
    "resultTypes": ["violations"],  # describing each element that passes takes most of the time
}
NOT_PAGES = {
    "sign-out",
    "take-back",
    "run-adopt",
    "run-relink",
    "backup-now",
    "draft",
    "project-export",
    "outbox",
    "save-box",
    "offline",  # it leaves for the worksheet as soon as the server answers, so it has its own test
    "offline-worker",
    "balance-line",
    "typed-line",
    "cabled-balances",
    "simulated-balance",
    "attachment-file",
    "attachment-thumbnail",
    "invoicing-export",
    "message-eml",
    "message-sent",
    "message-close",
    "message-arrived",
}


def faults(page):
    page.evaluate("document.querySelectorAll('main details').forEach(each => each.open = true)")
    found = []
    for scheme, width in (("light", 360), ("dark", 1280)):
        page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_selector(f"html[data-bs-theme={scheme}]")
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"{page.url} scrolls sideways at {width} px")
        if (result := Axe().run(page, options=WCAG)).violations_count:
            found.append(f"{page.url}, {scheme}:\n{result.generate_report()}")
    return found


@pytest.mark.parametrize("half", [0, 1])
def test_every_route(shared_lab, open_as, half):
    named = every_address(shared_lab).items()
    pages = [
        to for name, to in sorted(named) if name not in NOT_PAGES and not name.endswith("-pdf")
    ]
    page, found = open_as("manager"), []
    for address in pages[half::2]:
        assert page.goto(address).ok, address
        found += faults(page)
    assert not found, "\n".join(found)


def test_the_offline_copy_of_a_worksheet(shared_lab, open_as):
    address = f"/runs/{shared_lab.start('rms-t127', *T127)}/offline/"
    page = open_as("technician", may_be_offline=True, service_workers="block")
    page.route("**/outbox/", lambda route: route.abort())
    page.goto(address)
    found = faults(page)
    assert page.url.endswith(address)
    assert not found, "\n".join(found)


def test_pages_at_their_fullest(shared_lab, open_as):
    every_address(shared_lab)
    Instrument.objects.filter(kind="balance").update(make="mettler")
    pair = shared_lab.start("rms-t127", T127[0] | {"boil_min": "5"}, T127[1] | {"M3": "1704.3"})
    washing = shared_lab.start("rms-t129", {"settling_temperature": "20"})
    for key, beaker in (("boil_h", 0), ("settling_temperature", 1)):
        timers.start(by=shared_lab.technician, run_id=washing.pk, slot=Slot(1, key), beaker=beaker)
    page, found = open_as("manager", may_be_offline=True), []
    for address in (
        "/",
        "/nowhere/",
        "/find/?q=F1",
        f"/runs/{pair}/",
        f"/runs/{pair}/steps/soil-and-liquid/",
        f"/runs/{washing}/steps/preparation/",
        f"/runs/{Run.objects.get(status='submitted')}/",
        f"/batches/{Batch.objects.get()}/steps/preparation/",
        f"/equipment/{shared_lab.balance.pk}/connection/",
        "/samples/new/",
    ):
        page.goto(address)
        found += faults(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_text("Menu", exact=True).click()
    assert page.locator(".errors").count()
    found += faults(page)
    assert not found, "\n".join(found)


def test_the_pages_before_a_lab_is_set_up(open_as):
    page, found = open_as(None), []
    assert not Lab.objects.exists()
    for address in ("/", profile.first_run_path()):
        page.goto(address)
        found += faults(page)
    assert not found, "\n".join(found)
