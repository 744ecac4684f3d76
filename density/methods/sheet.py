"""The sheet that a method's `compute` reads its values from and writes its working on."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from statistics import mean

from .declaration import Limit, Method, Options
from .entries import Entry
from .outcome import Advice, Fillings, Finding, Outcome, Point, Result, Statement, Working
from .rounding import digits, places_in
from .typed import Unreadable, read_number

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
# The warnings that always print on the certificate, whoever set the limit.
_DEPARTURES = frozenset(
    {
        "constant-mass",
        "repeatability",
        "resolution",
        "sample-size",
        "temperature",
        "temperature-gap",
        "time",
    }
)


class Readings:
    """Exact values by key: what was entered, and what has been worked out from it.

    A value that is missing, unreadable or out of range is simply absent, so a method asks
    `has` first and goes as far as it can.
    """

    def __init__(self, outcome: Outcome, options: Options, limits: Mapping[str, str]) -> None:
        self.outcome = outcome
        self.options = options
        self.limits = limits
        self.declared_limits: tuple[Limit, ...] = ()
        self.number: int | None = None
        self.prefix = ""
        self.calibration: Fillings | None = None
        self.entries: dict[str, Entry] = {}
        self.texts: dict[str, str] = {}
        self.values: dict[str, Fraction] = {}
        self.sources: dict[str, tuple[str, ...]] = {}
        self.impossible = False
        self.unread: set[str] = set()  # figures that must not be taken as simply absent

    def __getitem__(self, key: str) -> Fraction:
        return self.values[key]

    def has(self, *keys: str) -> bool:
        return all(key in self.texts for key in keys)

    def ready(self, *keys: str) -> bool:
        """These values are all here, and nothing so far says that they cannot be true."""
        return self.has(*keys) and not self.impossible and not self.unread

    def is_linked(self, key: str) -> bool:
        """Whether this entry was filled from an approved result, and not typed."""
        return any(key in entry.fills and self.has(entry.key) for entry in self.entries.values())

    def limit(self, limit: Limit) -> str:
        """The lab's own value, or the default where it has none that is a number."""
        try:
            return read_number(self.limits.get(limit.key, ""), unit=limit.unit, signed=True)
        except Unreadable:
            return limit.default

    def name(self, key: str) -> str:
        """How a sentence refers to a value."""
        entry = self.entries.get(key)
        if entry and not entry.symbol:
            return f"“{entry.label}”"
        return key.replace("_", " ")

    def behind(self, keys: Iterable[str]) -> tuple[str, ...]:
        """The entered readings that these values come from, in the order of the steps."""
        found = dict.fromkeys(s for key in keys for s in self.sources.get(key, (key,)))
        return tuple(key for key in {**self.entries, **found} if key in found)

    def stop(self, code: str, keys: Iterable[str], message: str, *, to_do: bool = False) -> None:
        self.impossible |= code == "impossible"
        keys = tuple(keys)
        readings, sentence = self.behind(keys), self._sentence(message)
        self.outcome.findings.append(
            Finding(
                "stop", code, readings, sentence, self.number, subject="-".join(keys), to_do=to_do
            )
        )

    def warn(
        self,
        code: str,
        keys: Iterable[str],
        message: str,
        *,
        about: str,
        departure: bool = False,
        judged_by: Mapping[str, str | None] | None = None,
        remedy: str = "",
    ) -> None:
        """Warn about the values under `keys`. A comment on the warning lapses if they change.

        `judged_by` names its limits, and any figure in it that has no key. Left out, it is
        every limit that the method declares.
        """
        keys = tuple(keys)
        if judged_by is None:
            judged_by = {limit.key: self.limit(limit) for limit in self.declared_limits}
        named = [*self._figures(keys, about).items(), *judged_by.items()]
        figures = tuple(sorted({f"{name}={text}" for name, text in named if text}))
        readings, sentence = self.behind(keys), self._sentence(message)
        departure = departure or code in _DEPARTURES
        self.outcome.findings.append(
            Finding(
                "warn", code, readings, sentence, self.number, departure, about, figures, remedy
            )
        )

    def _figures(self, keys: tuple[str, ...], about: str) -> dict[str, str]:
        """These values and the readings behind them. With no keys, every number entered."""
        keys = keys or tuple(key for key, entry in self.entries.items() if entry.numeric)
        keys = (*keys, about)
        return {key: self.texts[key] for key in (*keys, *self.behind(keys)) if key in self.texts}

    def advise(self, key: str, message: str, seconds: int | None = None) -> None:
        self.outcome.advice.append(Advice(key, self.number, message, seconds))

    def let(self, key: str, value: Fraction, text: str, *sources: str) -> None:
        """Name a value, such as a constant, so that a formula can show it."""
        self.values[key], self.texts[key] = value, text
        self.sources[key] = self.behind(sources)

    def work(
        self,
        key: str,
        label: str,
        formula: str,
        value: Fraction,
        *,
        places: int | None = None,
        unit: str = "",
        clause: str = "",
    ) -> Fraction:
        """Show a line of working, and keep its value, unrounded, under `key`.

        `formula` only displays: its `{placeholders}` are filled with the numbers. Leave out
        `places` for a sum or difference, which keeps the decimals of its terms.
        """
        used = _PLACEHOLDER.findall(formula)
        if places is None:
            places = max(places_in(self.texts[term]) for term in used)
        symbols = _PLACEHOLDER.sub(lambda term: term[1].replace("_", " "), formula)
        numbers = _PLACEHOLDER.sub(lambda term: self.texts[term[1]], formula)
        shown, symbol = digits(value, places), key.replace("_", " ")
        self.outcome.working.append(
            Working(self.number, label, symbol, symbols, numbers, shown, unit, clause)
        )
        self.outcome.worked[self.number, key] = value
        self.let(key, value, shown, *used)
        return value

    def _sentence(self, message: str) -> str:
        return self.prefix + message[0].upper() + message[1:]


class Sheet(Readings):
    """A whole run: the values entered once, and each determination that counts."""

    def __init__(self, method: Method, options: Options, limits: Mapping[str, str]) -> None:
        super().__init__(Outcome(), options, limits)
        self.method = method
        self.declared_limits = method.limits
        self.determinations: list[Readings] = []
        self.repeatability: Mapping[str, str] = {}  # the lab's own s, by result

    def _figures(self, keys: tuple[str, ...], about: str) -> dict[str, str]:
        shared = super()._figures(keys, about)
        return shared | {
            f"{d.number}.{key}": text
            for d in self.determinations
            for key, text in d._figures(keys, about).items()
            if shared.get(key) != text
        }

    def sound(self, key: str) -> dict[int, Fraction]:
        """By number, the value of `key` in each determination that has a sound one."""
        return {d.number: d[key] for d in self.determinations if d.number and d.ready(key)}

    def points(self) -> list[Point]:
        """The sound points of the method's series, by x."""
        if not (series := self.method.series):
            return []
        xs, ys = self.sound(series.x.key), self.sound(series.y.key)
        return sorted((Point(n, xs[n], ys[n]) for n in xs if n in ys), key=lambda point: point.x)

    def each(self, key: str) -> list[Fraction]:
        """Every determination's value of `key`; empty until they all have a sound one."""
        if all(d.ready(key) for d in self.determinations):
            return [d[key] for d in self.determinations]
        return []

    def mean(self, key: str, label: str, *, places: int, unit: str = "") -> Fraction:
        """The mean of the unrounded determinations, kept under `key`."""
        value = mean(self.each(key))
        shown = digits(value, places)
        if (count := len(self.determinations)) > 1:
            terms = " + ".join(d.texts[key] for d in self.determinations)
            numbers = f"({terms}) / {count}"
            symbol = key.replace("_", " ")
            self.outcome.working.append(
                Working(None, label, symbol, "the mean", numbers, shown, unit, "")
            )
            self.outcome.worked[None, key] = value
        self.let(key, value, shown)
        return value

    def report(
        self,
        key: str,
        value: Fraction,
        places: int,
        *,
        headline: bool = True,
        also: str = "",
        of: str = "",
    ) -> None:
        """Round once, and give a result. `headline` is false for the supporting ones."""
        output = next(output for output in self.method.outputs if output.key == key)
        shown, label = digits(value, places), f"{output.label}, {of}" if of else output.label
        self.outcome.exact[key] = value
        self.outcome.results.append(
            Result(key, label, shown, output.unit, headline, output.beyond_method, also)
        )

    def state(self, label: str, text: str, *, typed: bool = False) -> None:
        self.outcome.statements.append(Statement(label, text, typed))

    def texts_of(self, key: str) -> list[str]:
        """The different values that the determinations have for `key`."""
        return list(dict.fromkeys(d.texts[key] for d in self.determinations if d.has(key)))
