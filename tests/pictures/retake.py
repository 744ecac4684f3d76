"""A fresh demo and an empty lab, each served in turn."""

import re
from pathlib import Path

from playwright.sync_api import Browser

from tests.support.installation import Installation

from . import bench_card, guides, tutorials
from .reader import Reader


def retake(browser: Browser, scratch: Path) -> Path:
    """Gives the folder in `scratch` that then holds `pictures` and the card."""
    made = scratch / "made"
    pictures = made / "pictures"
    pictures.mkdir(parents=True)
    bench_card.print_card(browser, made / "bench-card.pdf")

    with Installation(scratch / "demo").serving("--demo") as server:
        # The guides come first, to show the demo before the tutorials add to it.
        for page, follow in (
            ("supervisor.md", guides.supervisor),
            ("technician.md", guides.technician),
            ("first-test.md", tutorials.first_test),
            ("first-job.md", tutorials.first_job),
        ):
            with Reader(browser, f"http://127.0.0.1:{server.port}/", page, pictures) as reader:
                follow(reader)

    with Installation(scratch / "empty").serving() as server:
        one_time_link = re.findall(r"http://\S+", server.said)[-1]
        with Reader(browser, one_time_link, "manager.md", pictures) as reader:
            guides.manager(reader)
    return made
