"""A real browser: the Chromium, Chrome or Edge that is installed."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.support.chromium import launch
from tests.support.example_lab import PASSWORD


def _launch(chromium):
    if found := launch(chromium):
        return found
    reason = "No Chromium, Chrome or Edge is installed, so the browser tests cannot run."
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    # Playwright runs an event loop in this thread, which Django takes for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield _launch(playwright.chromium)


@pytest.fixture
def open_as(browser, live_server, transactional_db):
    """Gives a page, signed in if named. A script error or blocked resource fails the test."""
    contexts, problems = [], []

    def sign_in(username, password=PASSWORD, may_be_offline=False, **options):
        contexts.append(browser.new_context(base_url=live_server.url, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.context.on("weberror", lambda raised: problems.append(str(raised.error)))
        if not may_be_offline:
            page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        if not username:
            return page
        page.goto("/sign-in/")
        page.get_by_label("User name").fill(username)
        page.get_by_label("Password").fill(password)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        return page

    yield sign_in
    for context in contexts:
        context.close()
    # A background fetch is cut off whenever its page is left.
    assert not [problem for problem in problems if "net::ERR_" not in problem]


@pytest.fixture
def set_offline(gate):
    """Chromium stops emulating for a page as it is left, so the server is cut off as well."""

    def switch(page, is_offline):
        gate.is_cut_off = is_offline
        page.context.set_offline(is_offline)

    return switch
