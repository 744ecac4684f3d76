"""Where the checkout is."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Third-party files that cannot be committed. Tests that read them skip if they are absent.
REAL_FILES = ROOT.parent / "shared" / "files"
