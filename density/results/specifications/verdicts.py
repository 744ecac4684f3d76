"""Judging a run against its project's specifications."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from density.bench.state.run_state import RunState
from density.methods.conformity import Limits, Verdict, before_rounding, hidden_digits, judge, worst
from density.methods.declaration import Output
from density.methods.rounding import places_in
from density.results.certificates.snapshot.budget import build_budget
from density.results.certificates.snapshot.reader import (
    Conformity,
    JudgedLimit,
    JudgedSpecification,
    LimitForLots,
)
from density.results.models import Certificate, Rule, Specification

RULE_TEXT = {
    Rule.SIMPLE: "Simple acceptance (ILAC-G8 §4.2.1). The result, rounded to the limit’s digits "
    "(ASTM E29), passes if it is on or inside the limit. No allowance is made for uncertainty.",
    Rule.GUARD_BAND: "Guard band (ILAC-G8 §4.2.2). The unrounded result passes if it is inside "
    "the limit by at least its expanded uncertainty, U (k = 2).",
}
_ALMOST_HALF = Fraction(1, 2) - Fraction(1, 10**12)


def judge_run(state: RunState) -> Conformity:
    """The run's verdict by each specification that covers its sample."""
    if not state.outcome.results:
        return Conformity()
    sample, run = state.run.sample, _JudgedRun(state)
    in_force = Specification.objects.filter(project=sample.project_id, retired_reason="")
    covering = [each for each in in_force if each.covers(sample)]
    with_limits = [judged for each in covering if (judged := run.against(each)).limits]
    for_lots = [
        run.for_lots(each, output, limits)
        for each in covering
        for output in state.method.outputs
        if (limits := each.lot_limits_on(state.method.id).get(output.key))
    ]
    return Conformity(worst(each.verdict for each in with_limits), with_limits, for_lots)


def judge_certificate(
    certificate: Certificate, key: str, limits: Limits, guard_band: str = "0"
) -> Verdict:
    """One of its results, against a limit that it was not signed under.

    Rounding the printed figure again could mislead. Where it could, the readings are worked out
    afresh, and there is no verdict unless they still give that figure.
    """
    printed = next(each.value for each in certificate.signed.test.results if each.key == key)
    value, reach = Fraction(printed), _ALMOST_HALF / 10 ** places_in(printed)
    possible = {judge(value + way * reach, limits, guard_band).verdict for way in (-1, 0, 1)}
    if len(possible) == 1:
        return possible.pop()
    state = RunState.load(certificate.run_id)
    signed = (each.pk for each in state.records.readings if each.at <= certificate.issued_at)
    run = _JudgedRun(state.as_of(max(signed, default=0)))
    if key not in run.results or run.results[key].value != printed:
        return Verdict.UNDECIDED
    return judge(run.exact[key], limits, guard_band).verdict


class _JudgedRun:
    def __init__(self, state: RunState) -> None:
        self.state = state
        self.results = {result.key: result for result in state.outcome.results}

    @cached_property
    def exact(self) -> dict[str, Fraction]:
        return before_rounding(self.state.method, *self.state.method_inputs, self.state.outcome)

    def against(self, specification: Specification) -> JudgedSpecification:
        method, rule = self.state.method, Rule(specification.rule)
        wanted = specification.limits_on(method.id)
        limits = [self._limit(o, wanted[o.key], rule) for o in method.outputs if o.key in wanted]
        used_u = any(limit.expanded for limit in limits)
        return JudgedSpecification(
            id=specification.pk,
            name=specification.name,
            rule=rule.value,
            rule_text=RULE_TEXT[rule],
            partial_u=used_u and bool(build_budget(self.state).gaps),
            verdict=worst(limit.verdict for limit in limits),
            limits=limits,
        )

    def for_lots(
        self, specification: Specification, output: Output, limits: Limits
    ) -> LimitForLots:
        """A lot takes each result as it is printed, so that is what is set beside its limit."""
        outside = ""
        if result := self.results.get(output.key):
            value = Fraction(result.value)
            if value < Fraction(limits.minimum or value):
                outside = "below"
            elif value > Fraction(limits.maximum or value):
                outside = "above"
        return LimitForLots(
            specification_id=specification.pk,
            specification=specification.name,
            key=output.key,
            label=output.label,
            unit=output.unit,
            requirement=str(limits),
            outside=outside,
        )

    def _limit(self, output: Output, limits: Limits, rule: Rule) -> JudgedLimit:
        result = self.results.get(output.key)
        undecided = JudgedLimit(
            key=output.key,
            label=(result or output).label,
            unit=output.unit,
            minimum=limits.minimum,
            maximum=limits.maximum,
            requirement=str(limits),
            with_minimum="",
            with_maximum="",
            expanded="",
            verdict=Verdict.UNDECIDED.value,
            note="",
        )
        if not result:
            return replace(undecided, note="This test did not give this result.")
        expanded = ""
        if rule is Rule.GUARD_BAND:
            expanded = build_budget(self.state).printable.get(output.key, "")
        if rule is Rule.GUARD_BAND and not expanded:
            why = "its repeatability is not known"
            if output.borrows:
                why = "its repeatability, or the U of the test that it rests on, is not known"
            return replace(undecided, note=f"There is no U for the guard band: {why}.")
        exact = self.exact[output.key]
        judged = judge(exact, limits, expanded or "0")
        notes = []
        if not expanded and (more := hidden_digits(exact, result.value, limits)):
            notes.append(f"Rounded from {more} {output.unit}".strip() + f", not {result.value}.")
        if judged.in_guard_band:
            notes.append("It meets the limit, but by less than U.")
        return replace(
            undecided,
            with_minimum=judged.with_minimum,
            with_maximum=judged.with_maximum,
            expanded=expanded,
            verdict=judged.verdict.value,
            note=" ".join(notes),
        )
