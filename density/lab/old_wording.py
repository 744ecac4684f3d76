"""The codes and figures of records that release 0.1.0 stored only as sentences.

Those records are append-only, so no migration can rewrite them. The patterns here are that
release's, and do not follow today's wording or date format.
"""

import re
from datetime import date

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAY = r"(\d+) (\w{3}) (\d{4})"
_ITEM = (
    r"(?:Balance|Thermometer|Pycnometer|Graduate|Oven|Bath|Vacuum system|Cone and tamper"
    r"|Batch of liquid) (?P<item>.+)"
)
_KIND = r"(?:routine )?(?P<kind>calibration|check)"
_CONCEDED = (
    ("withdrawn:{item}:{day}", rf"{_ITEM} was used after it was withdrawn on (?P<day>.+)\."),
    ("failed:{item}:{kind}:{day}", rf"{_ITEM} failed its {_KIND} on (?P<day>.+), which puts .*"),
    (
        "overdue:{item}:{kind}:{day}",
        rf"{_ITEM} was used after its {_KIND} fell due on (?P<day>.+)\.",
    ),
    (
        "overloaded:{item}:{value}:{size}",
        rf".* is (?P<value>\S+) \S+, more than the capacity of {_ITEM}, (?P<size>\d+) \S+\.",
    ),
    ("too-coarse:{item}:{step}", rf"{_ITEM} reads to (?P<step>\S+) \S+; the method needs .*"),
    ("wrong-size:{item}:{size}", rf"{_ITEM} takes (?P<size>\d+) \S+; the method needs .*"),
)


def concession_key(message: str) -> str:
    """The key of the doubt that was conceded in these words."""
    for key, pattern in _CONCEDED:
        if match := re.fullmatch(pattern, message):
            figures = match.groupdict()
            if day_match := re.fullmatch(_DAY, figures.get("day", "")):
                day, month, year = day_match.groups()
                figures["day"] = date(int(year), _MONTHS.index(month) + 1, int(day)).isoformat()
            return key.format(**figures)
    return ""


def action_code(action: str) -> str:
    """The code of an action that was stored in words. Only those that are looked for have one."""
    if action.startswith("Approved as "):
        return "approved"
    codes = {"Submitted": "submitted", "Returned": "returned", "Corrected": "corrected"}
    return codes.get(action, "")


def basis(statement: str) -> str:
    """A chart's basis, such as "20" or "22/22 23/23". A lab's own wording stands for itself."""
    first_clause = statement.partition(";")[0]
    if re.fullmatch(r"Relative to water(?: at|,) [\d./, and]+ °C", first_clause):
        return " ".join(re.findall(r"\d[\d./]*", first_clause))
    return first_clause
