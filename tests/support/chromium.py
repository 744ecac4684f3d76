"""The Chromium, Chrome or Edge that is installed."""

import shutil
from contextlib import suppress

from playwright.sync_api import Browser, BrowserType, Error


def launch(chromium: BrowserType) -> Browser | None:
    paths = filter(None, map(shutil.which, ("chromium", "chromium-browser")))
    for path in paths:
        with suppress(Error):
            return chromium.launch(executable_path=path)
    for channel in ("chrome", "msedge", None):
        with suppress(Error):
            return chromium.launch(channel=channel)
    return None
