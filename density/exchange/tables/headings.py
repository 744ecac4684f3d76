"""Telling what a column holds from its heading."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from .cells import Row, letter
from .problems import shortened

LONGEST = 200
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Column:
    """A column that is looked for. Of two headings that fit, the earlier name wins."""

    key: str
    label: str
    synonyms: tuple[str, ...] = ()


@dataclass(frozen=True)
class Heading:
    column: int
    text: str

    @property
    def bracketed(self) -> str:
        """What it has in brackets, which is usually a unit."""
        return " ".join(part.strip() for part in _BRACKETS.findall(self.text))

    def __str__(self) -> str:
        return letter(self.column) + (f" ({shortened(self.text)})" if self.text else "")


def normalised(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if c.isalnum())


class Vocabulary:
    """The names of the columns that are looked for."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._names: dict[str, tuple[str, int]] = {}
        for column in columns:
            for rank, name in enumerate((column.label, column.key, *column.synonyms)):
                self._names.setdefault(normalised(name), (column.key, rank))
        self._names.pop("", None)

    def matches(self, row: Row) -> dict[str, list[int]]:
        """For each key, the columns whose heading in `row` fits it best."""
        ranked: dict[str, dict[int, list[int]]] = {}
        for column, cell in row.cells.items():
            if match := self._look_up(cell.text):
                key, rank = match
                ranked.setdefault(key, {}).setdefault(rank, []).append(column)
        return {key: by_rank[min(by_rank)] for key, by_rank in ranked.items()}

    def _look_up(self, text: str) -> tuple[str, int] | None:
        if len(text) > LONGEST:
            return None
        bare = _BRACKETS.sub("", text)
        if bare != text and (match := self._names.get(normalised(text))):
            return match[0], match[1] - len(self._names)  # so Depth (from) wins over Depth (to)
        return self._names.get(normalised(bare))
