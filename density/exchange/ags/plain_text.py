"""Text as AGS4 allows it: ASCII, on one line."""

import re
import unicodedata

_SPELLED = str.maketrans(
    dict.fromkeys("‘’‚′´", "'")
    | dict.fromkeys("“”„″«»", '"')
    | dict.fromkeys("‐‑‒–—−", "-")
    | dict(zip("µμ×÷⁄·•ıøØłŁđĐ", "uux//.*ioOlLdD", strict=True))
    | {"§": "clause ", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "ρ": "rho", "°": " deg"}
    | {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "£": "GBP", "€": "EUR"}
)
_FRACTION_AFTER_DIGIT = re.compile(r"(?<=[0-9])(?=[¼-¾⅐-⅞])")
_POWER_AFTER_DIGIT = re.compile(r"(?<=[0-9])(?=[⁰¹²³⁴-⁹⁻])")
_STRUCK_OUT = "\N{COMBINING LONG SOLIDUS OVERLAY}"  # without it, ≠ would be =
ESCAPE = re.compile(r"\[U\+[0-9A-F]{4,6}\]")


def to_ascii(text: str) -> str:
    """The text as one line of ASCII.

    Accents are dropped and signs spelled out. Any other character becomes its code point.
    """
    if not text.isascii():
        text = _POWER_AFTER_DIGIT.sub("^", _FRACTION_AFTER_DIGIT.sub(" ", text))  # 1½ is not 11/2
        text = "".join(map(_spelled, unicodedata.normalize("NFC", text)))
    text = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())
    return text.replace(",|", ", |")  # the AGS checker takes that for the start of a quotation


def _spelled(character: str) -> str:
    parts = unicodedata.normalize("NFKD", character.translate(_SPELLED)).translate(_SPELLED)
    bare = "".join(part for part in parts if unicodedata.category(part) not in ("Mn", "Cf"))
    if character.isspace():
        return " "
    return bare if bare.isascii() and _STRUCK_OUT not in parts else f"[U+{ord(character):04X}]"
