"""Turning a workbook's number into text, by its cell's number format."""

import re
from decimal import Decimal
from functools import lru_cache

_WORDS = r'(?:"[^"]*"|\\.|[ %])*'
_FORMAT = re.compile(
    rf"(?P<before>{_WORDS})(?P<whole>[#0,?]+|General)(?:\.(?P<part>[0#?]*))?(?P<after>{_WORDS})"
)
_LAYOUT = re.compile(r'("[^"]*")|\[[^\]]*\]|[_*].')  # colours, conditions and padding


def format_number(value: int | float, number_format: str) -> str:
    """The number with the zeros and words that its format adds: 007, 0.50, 500 mm.

    A format never takes a digit away. Excel keeps 15 digits, so any beyond those are noise.
    """
    number = Decimal(value) if isinstance(value, int) else Decimal(f"{value:.15g}")
    before, digits, places, after = _parts(number_format[:100])
    if "%" in after and '"' not in number_format:
        number = (number * 100).normalize()
    whole, _, part = f"{number.copy_abs():f}".partition(".")
    part = part.ljust(places, "0")
    sign = "-" if number < 0 else ""
    return f"{before}{sign}{whole.zfill(digits)}{'.' if part else ''}{part}{after}"


@lru_cache(maxsize=256)
def _parts(number_format: str) -> tuple[str, int, int, str]:
    match = _FORMAT.fullmatch(_LAYOUT.sub(r"\1", number_format.split(";")[0]))
    if not match:
        return "", 0, 0, ""
    before, after = (re.sub(r'["\\]', "", match[side]) for side in ("before", "after"))
    return before, match["whole"].count("0"), (match["part"] or "").count("0"), after
