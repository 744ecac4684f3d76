"""Judging the results that count in a lot against a specification."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from density.methods.catalogue import methods
from density.methods.characteristic import (
    FEWEST_FOR_K,
    characteristic_values,
    k_for,
    mean_and_deviation,
)
from density.methods.checks import listed
from density.methods.conformity import Limits, Verdict, worst
from density.methods.declaration import Method, Output
from density.results.models import Specification
from density.results.specifications.specifying import each_limit, each_lot_limit
from density.results.specifications.verdicts import judge_certificate

from .records import LotTest
from .summary import LotLimit, LotSpecification, Measure

RULE_TEXT = (
    "The characteristic value is mean − k·s against a minimum, and mean + k·s against a maximum, "
    "where s is the sample standard deviation of the reported results. With one or two results it "
    "is the worst of them. It is rounded once, to the results’ decimals, and passes if it is on or "
    "inside the limit. No allowance is made for measurement uncertainty."
)


class LotJudge:
    def __init__(
        self, counted: Sequence[LotTest], method_ids: Sequence[str], *, is_finished: bool
    ) -> None:
        self.counted, self.method_ids, self.is_finished = counted, method_ids, is_finished
        # By a run's number, the keys of its results that fail a limit on each result.
        self.failed: dict[str, set[str]] = defaultdict(set)

    def main_measures(self) -> list[Measure]:
        """The statistics of the main results, for a lot that no specification judges."""
        main = {
            (test.run.method_id, result.key)
            for test in self.counted
            if test.certificate
            for result in test.certificate.signed.test.headline_results
        }
        return [
            self._measure(method, output)
            for method in methods().values()
            for output in method.outputs
            if (method.id, output.key) in main
        ]

    def against(self, specification: Specification) -> LotSpecification:
        judged = specification.lot_limits.keys() & self.method_ids
        limits = [
            self._limit(specification, self._measure(method, output), limits, is_for_each)
            for is_for_each, each in ((False, each_lot_limit), (True, each_limit))
            for method, output, limits in each(specification)
            if method.id in judged
        ]
        return LotSpecification(
            id=specification.pk,
            name=specification.name,
            k_source=specification.k_source,
            least_results=specification.least_results,
            rule_text=RULE_TEXT,
            verdict=worst(limit.verdict for limit in limits),
            limits=limits,
        )

    def _tests(self, method_id: str) -> list[LotTest]:
        return [test for test in self.counted if test.run.method_id == method_id]

    def _values(self, method_id: str, key: str) -> list[str]:
        return [test.values[key] for test in self._tests(method_id) if key in test.values]

    def _is_on_one_basis(self, method_id: str) -> bool:
        signed = (test.certificate.signed for test in self._tests(method_id) if test.certificate)
        return len({tuple(each.test.basis) for each in signed}) <= 1

    def _measure(self, method: Method, output: Output) -> Measure:
        values = self._values(method.id, output.key)
        can_be_pooled = values and self._is_on_one_basis(method.id)
        mean, deviation = mean_and_deviation(values) if can_be_pooled else ("", "")
        return Measure(
            method=method.id,
            key=output.key,
            label=output.label,
            unit=output.unit,
            count=len(values),
            mean=mean,
            deviation=deviation,
        )

    def _limit(
        self, specification: Specification, measure: Measure, limits: Limits, is_for_each: bool
    ) -> LotLimit:
        """While the lot is unfinished, it has the figures so far but no verdict."""
        limit = LotLimit(
            measure=measure,
            minimum=limits.minimum,
            maximum=limits.maximum,
            requirement=str(limits),
            is_for_each=is_for_each,
            verdict=Verdict.UNDECIDED.value,
        )
        judged = (self._each_result if is_for_each else self._characteristic)(specification, limit)
        if why := self._why_no_verdict(specification, measure):
            return replace(limit, note=why)
        return judged if self.is_finished else replace(judged, verdict=limit.verdict)

    def _why_no_verdict(self, specification: Specification, measure: Measure) -> str:
        tests = self._tests(measure.method)
        if lacking := [str(test.certificate) for test in tests if measure.key not in test.values]:
            return f"This result is not on {listed(lacking)}."
        if measure.count < specification.least_results:
            return f"Too few results: {measure.count} of the {specification.least_results} needed."
        if not self._is_on_one_basis(measure.method):
            return "The results refer to water at different temperatures."
        return ""

    def _characteristic(self, specification: Specification, limit: LotLimit) -> LotLimit:
        if not (values := self._values(limit.measure.method, limit.measure.key)):
            return limit
        k = k_for(specification.k_rows, len(values))
        if not k and len(values) >= FEWEST_FOR_K:
            return replace(limit, note=f"The specification has no k for {len(values)} results.")
        low, high = characteristic_values(values, k)
        is_low = limit.minimum and Fraction(low) < Fraction(limit.minimum)
        is_high = limit.maximum and Fraction(high) > Fraction(limit.maximum)
        verdict = Verdict.FAIL if is_low or is_high else Verdict.PASS
        return replace(_with_figures(limit, low, high), k=k, verdict=verdict.value)

    def _each_result(self, specification: Specification, limit: LotLimit) -> LotLimit:
        key = limit.measure.key
        if not (tests := [t for t in self._tests(limit.measure.method) if key in t.values]):
            return limit
        verdicts = {test: _verdict_on(test, specification, limit) for test in tests}
        failed = [test for test in tests if verdicts[test] == Verdict.FAIL]
        for test in failed:
            self.failed[test.run.number].add(key)
        values = sorted((test.values[key] for test in tests), key=Fraction)
        judged = _with_figures(limit, values[0], values[-1])
        if failed:
            note = f"Outside the limit: {listed([test.sample.number for test in failed])}."
            return replace(judged, verdict=Verdict.FAIL.value, note=note)
        if unsure := [str(t.certificate) for t in tests if verdicts[t] == Verdict.UNDECIDED]:
            note = f"Too near the limit to judge from the digits printed: {listed(unsure)}."
            return replace(judged, note=note)
        low, high = Fraction(values[0]), Fraction(values[-1])
        is_plain = Fraction(limit.minimum or low) <= low and high <= Fraction(limit.maximum or high)
        note = "" if is_plain else "Each result passes once it is rounded to the limit’s digits."
        return replace(judged, verdict=Verdict.PASS.value, note=note)


def _with_figures(limit: LotLimit, low: str, high: str) -> LotLimit:
    return replace(limit, low=low if limit.minimum else "", high=high if limit.maximum else "")


def _verdict_on(test: LotTest, specification: Specification, limit: LotLimit) -> str:
    """Its certificate's verdict on this very limit, or else the one that it would have had."""
    assert test.certificate
    wanted = (specification.pk, specification.rule, limit.measure.key, limit.minimum, limit.maximum)
    for under, signed in test.certificate.signed.conformity.limits:
        if (under.id, under.rule, signed.key, signed.minimum, signed.maximum) == wanted:
            return signed.verdict
    limits = Limits(limit.minimum, limit.maximum)
    return judge_certificate(test.certificate, limit.measure.key, limits)
