"""What clients call a test when they name no standard of ours: “MC”, “Proctor”, “MDD”.

These are tried last, on words that would otherwise be left out. So they never take a name from
another method, such as a lab's own, and every word must be one that belongs to the test.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple


class _Usual(NamedTuple):
    method_id: str
    names: str  # a pattern for what must be there, in words that are singular and in lower case
    others: str = ""  # the further words that may stand beside it


_USUAL = (
    _Usual("aashto-t85", "c 127", "astm"),
    _Usual("aashto-t265", "moisture|water content|n?mc|m c|lnmc", "natural content oven dry dried"),
    _Usual(
        "moisture-density",
        # Not “compaction” alone, which may be a core's.
        "proctor|[sm]?mdd|omc|m d d|o m c|cmpg|max(imum)? dry density|optimum (moisture|water)"
        "|mod(ified)? aashto|t (99|180)|d (698|1557)|rammer|compaction curve"
        "|(density (moisture|water)( content)?|(moisture|water)( content)?( dry)? density)"
        " (relation|relationship|curve)",
        "compaction modified mod light heavy effort dry content soil aashto astm a b c d 2 4 5 kg",
    ),
)


def usually_means(text: str, words: Sequence[str], fillers: Collection[str]) -> str:
    """The id of the method that `text`, made of these `words`, stands for, or else ""."""
    if "%" in text or "?" in text:  # “% of MDD” is a core's compaction
        return ""
    joined = " ".join(word for word in words if word not in fillers)
    for usual in _USUAL:
        rest, found = re.subn(rf"\b(?:{usual.names})\b", "", joined)
        if found and set(rest.split()) <= set(usual.others.split()):
            return usual.method_id
    return ""
