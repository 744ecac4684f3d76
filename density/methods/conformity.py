"""Judging a result against a specification's limits: ASTM E29's rounding, then ILAC-G8's rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from .declaration import Method
from .evaluation import evaluate
from .outcome import Column, Outcome
from .rounding import digits, places_in, rounded


class Verdict(StrEnum):
    """From best to worst."""

    PASS = "pass"
    UNDECIDED = "undecided"
    FAIL = "fail"


WORDS: Mapping[str, str] = {
    Verdict.PASS: "Pass",
    Verdict.UNDECIDED: "No verdict",
    Verdict.FAIL: "Fail",
}


def worst(verdicts: Iterable[str]) -> str:
    """The verdict on several limits together. Blank if there are none."""
    given = set(verdicts)
    return next((each.value for each in reversed(Verdict) if each in given), "")


@dataclass(frozen=True)
class Limits:
    """As they were typed, since their digits say how to round. Either may be blank."""

    minimum: str = ""
    maximum: str = ""

    def __str__(self) -> str:
        if self.minimum and self.maximum:
            return f"{self.minimum} to {self.maximum}"
        return f"at least {self.minimum}" if self.minimum else f"at most {self.maximum}"


@dataclass(frozen=True)
class Judgement:
    with_minimum: str  # the result as it was compared with each limit
    with_maximum: str
    verdict: Verdict
    in_guard_band: bool  # it meets the limits, but not by the guard band


def judge(exact: Fraction, limits: Limits, guard_band: str = "0") -> Judgement:
    """Simple acceptance rounds once, to each limit's own digits.

    With a guard band nothing is rounded: the result must be `guard_band` inside both limits.
    """
    if guard_band != "0":
        return _guarded(exact, limits, guard_band)
    low, high = (digits(exact, places_in(each)) if each else "" for each in _both(limits))
    margins = [Fraction(low) - Fraction(limits.minimum)] if low else []
    margins += [Fraction(limits.maximum) - Fraction(high)] if high else []
    return Judgement(low, high, Verdict.PASS if min(margins) >= 0 else Verdict.FAIL, False)


def _guarded(exact: Fraction, limits: Limits, guard_band: str) -> Judgement:
    def standing(value: Fraction) -> tuple[bool, bool]:
        """Whether it meets the limits, and whether it does so by the guard band."""
        margins = [value - Fraction(limits.minimum)] if limits.minimum else []
        margins += [Fraction(limits.maximum) - value] if limits.maximum else []
        return min(margins) >= 0, min(margins) >= Fraction(guard_band)

    meets, passes = standing(exact)
    # Show enough digits for a reader to reach the same verdict.
    places = max(places_in(each) for each in (*_both(limits), guard_band))
    while standing(rounded(exact, places)) != (meets, passes):
        places += 1
    low, high = (digits(exact, places) if each else "" for each in _both(limits))
    return Judgement(low, high, Verdict.PASS if passes else Verdict.FAIL, meets and not passes)


def hidden_digits(exact: Fraction, reported: str, limits: Limits) -> str:
    """More of a result, where rounding the reported figure again would mislead. Else blank.

    94.52 is reported as 94.5 and compared as 95, though 94.5 itself would round to 94.
    """
    places = places_in(reported)
    coarser = [places_in(each) for each in _both(limits) if each and places_in(each) < places]
    while any(rounded(rounded(exact, places), n) != rounded(exact, n) for n in coarser):
        places += 1
    return digits(exact, places) if places > places_in(reported) else ""


def _both(limits: Limits) -> tuple[str, str]:
    return limits.minimum, limits.maximum


def before_rounding(
    method: Method, run: Mapping[str, str], columns: Sequence[Column], outcome: Outcome
) -> dict[str, Fraction]:
    """Each result as it was before its own rounding, so that none is rounded twice.

    A method that rounds on the way keeps only the rounded figure of what it rounded, so that is
    worked out again. What it then derives from the rounded figures is its result, and stands.
    """
    exact = dict(outcome.exact)
    if any(run[key] != choice for key, choice in method.unrounded.items()):
        smooth = evaluate(method, {**run, **method.unrounded}, columns).exact
        for result in (each for each in outcome.results if each.key in smooth):
            key, places = result.key, places_in(result.value)
            if exact[key] == Fraction(result.value) == rounded(smooth[key], places):
                exact[key] = smooth[key]
    return exact
