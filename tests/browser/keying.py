"""Typing at the bench, and what can befall a page meanwhile."""

from density.bench.services import batches
from density.methods.catalogue import methods
from tests.support.example_lab import WEIGHED, history_of

PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def start_batch(lab, size, method="aashto-t100", options=WEIGHED):
    return batches.start(
        by=lab.technician,
        samples=[lab.sample() for _ in range(size)],
        method=methods()[method],
        options=options,
        equipment={"balance": lab.balance},
    )


def stored(batch, key="Wa"):
    return [history_of(run, key) for run in batch.runs.order_by("pk")]


def rows(page):
    return page.locator("[data-box=d1-Wa]")


def states(page):
    return page.locator(".save-state span")


def key_in(page, *texts):
    page.keyboard.type("".join(f"{text}\n" for text in texts))


def unfold(page, title):
    page.locator("summary", has_text=title).click()


def paste(box, text):
    box.evaluate(PASTE, text)


def kill(page):
    """It is frozen first, so that no script can send or keep anything as it closes."""
    page.context.new_cdp_session(page).send("Page.setWebLifecycleState", {"state": "frozen"})
    page.close(run_before_unload=False)


def reopen(page, address):
    again = page.context.new_page()
    again.goto(address)
    return again


def delay_each_request(page, milliseconds):
    conditions = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", {**conditions, "latency": milliseconds})
