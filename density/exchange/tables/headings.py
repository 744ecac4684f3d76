"""Telling what a column holds from its heading."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from .cells import Row, letter
from .problems import shortened

LONGEST = 200
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Under one of these groups, a bare "Date" or "Depth" is not the sample's.
_VAGUE = {"date", "depth", "from", "top", "id", "description", "sampled"}
_OTHER_SUBJECT = re.compile(
    r"test(s|ed|ing)?|analys(is|ed)|analyzed|report(ed)?|due|d[ei]spatch(ed)?|shipped|drill(ed|ing)"
    r"|(ground)?water(level|table|strike)?|strat(a|um)|layer|casing|elevation|level|container|tin"
    r"|project|job|deadline|(required|needed|wanted)by|target|results?(due|required)"
)
_DUE = re.compile(r"\b(due|deadline|(required|needed|wanted) by)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column that is looked for. Of two headings that fit, the earlier name wins."""

    key: str
    label: str
    synonyms: tuple[str, ...] = ()
    measured: bool = False  # it holds numbers that have a unit


@dataclass(frozen=True)
class Heading:
    column: int
    text: str
    parts: tuple[str, ...] = ()  # from the top down, where the headings take several rows

    @classmethod
    def from_parts(cls, column: int, parts: Sequence[str]) -> "Heading":
        return cls(column, " ".join(parts), tuple(parts))

    def names(self) -> Iterator[str]:
        """The whole heading, then what is left as each group heading is taken off its top."""
        yield self.text
        for start in range(1, len(self.parts)):
            name = " ".join(self.parts[start:])
            if not bare(name) or changes_subject(self.parts[start - 1], name):
                return
            yield name

    @property
    def bracketed(self) -> str:
        """What it has in brackets, which is usually a unit."""
        return " ".join(part.strip() for part in _BRACKETS.findall(self.text))

    def __str__(self) -> str:
        return letter(self.column) + (f" ({shortened(self.text)})" if self.text else "")


def normalised(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if c.isalnum())


def bare(name: str) -> str:
    """A name normalised, without what it has in brackets."""
    return normalised(_BRACKETS.sub("", name))


def changes_subject(group: str, name: str) -> bool:
    return bare(name) in _VAGUE and bool(_OTHER_SUBJECT.fullmatch(bare(group)))


class Vocabulary:
    """The names of the columns that are looked for."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._names: dict[str, tuple[str, int]] = {}
        for column in columns:
            for rank, name in enumerate((column.label, column.key, *column.synonyms)):
                self._names.setdefault(normalised(name), (column.key, rank))
        self._names.pop("", None)
        self._measured = {column.key for column in columns if column.measured}

    def knows(self, name: str) -> bool:
        return bool(self._look_up(name))

    def is_measured(self, heading: Heading) -> bool:
        match = self._best(heading)
        return bool(match and match[0] in self._measured)

    def matches(self, row: Row) -> dict[str, list[int]]:
        """`match` for one row. A label such as “Date:” with its value beside it is no heading."""
        texts = {column: cell.text for column, cell in row.cells.items()}
        return self.match(
            Heading(column, text)
            for column, text in texts.items()
            if not text.endswith(":") or self._is_heading(texts.get(column + 1, ":"))
        )

    def match(self, headings: Iterable[Heading]) -> dict[str, list[int]]:
        """For each key, the columns whose heading fits it best."""
        ranked: dict[str, dict[int, list[int]]] = {}
        for heading in headings:
            if match := self._best(heading):
                key, rank = match
                ranked.setdefault(key, {}).setdefault(rank, []).append(heading.column)
        return {key: by_rank[min(by_rank)] for key, by_rank in ranked.items()}

    def _is_heading(self, text: str) -> bool:
        return text.endswith(":") or self.knows(text)

    def _best(self, heading: Heading) -> tuple[str, int] | None:
        return next(filter(None, map(self._look_up, heading.names())), None)

    def _look_up(self, text: str) -> tuple[str, int] | None:
        if len(text) > LONGEST:
            return None
        if _BRACKETS.search(text) and (match := self._names.get(normalised(text))):
            return match[0], match[1] - len(self._names)  # so Depth (from) wins over Depth (to)
        if bare(text) == "date" and _DUE.search(text):
            return None
        return self._names.get(bare(text))
