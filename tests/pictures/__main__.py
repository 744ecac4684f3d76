"""Give a folder to write there, and leave docs/users as it is."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.support.chromium import launch

from . import NO_BROWSER, USERS_MANUAL
from .retake import retake

folder = Path(sys.argv[1]) if sys.argv[1:] else USERS_MANUAL
with sync_playwright() as playwright, TemporaryDirectory() as scratch:
    browser = launch(playwright.chromium) or sys.exit(NO_BROWSER)
    made = retake(browser, Path(scratch))
    shutil.rmtree(folder / "pictures", ignore_errors=True)
    shutil.copytree(made, folder, dirs_exist_ok=True)
print(f"The pictures and the bench card are in {folder}.")
