"""Doubts: what is wrong with, or has changed in, the things that a result rests on.

Each kind of thing is a class, with one rule registered on `doubts_about`. `find_doubts` takes a
list of such things, so every page, export and service gets the same answer.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import singledispatch

from density.core.hashing import short_hash


class Level(StrEnum):
    """What a doubt needs before its run can be approved, from the most to the least."""

    STOP = "stop"  # to be put right
    CONCEDE = "concede"  # that, or a supervisor's concession, which prints as a departure
    WARN = "warn"  # the technician's comment and the signer's acceptance, as a finding does
    ACCEPT = "accept"  # the signer's acceptance
    NOTE = "note"  # nothing


@dataclass(frozen=True)
class Remedy:
    """The way to put a doubt right."""

    words: str
    address: str
    one_press: bool = False  # the address is posted to, rather than opened


@dataclass(frozen=True)
class Answer:
    """A concession, or a supervisor's decision that a certificate stands."""

    by: str
    at: datetime
    reason: str


@dataclass(frozen=True)
class Change:
    """One thing that is not as it was. Snapshots store these, so no field can be renamed."""

    what: str
    old: str
    new: str
    ours: bool = False  # the text takes the lab's decimal mark, as a user's own words do not
    key: str = ""  # says which thing it is, whatever the words. Release 0.1.0 stored none
    under: str = ""  # the name of its specification, where there are several

    def __str__(self) -> str:
        old, new = (f"“{text}”" if text else "not given" for text in (self.old, self.new))
        return f"{self.what}: was {old}; now {new}."


@dataclass(frozen=True)
class Doubt:
    code: str
    figures: tuple[str, ...]  # with the code, they say which doubt this is; the message does not
    level: Level
    message: str
    remedy: Remedy | None = None
    after_issue: bool = False  # it puts a certificate in doubt, if it arises after signing
    event_id: int | None = None  # the equipment record whose recall it belongs to
    changes: Sequence[Change] = ()
    answer: Answer | None = None

    @property
    def key(self) -> str:
        """What a concession, an acceptance or a decision is stored against."""
        return ":".join((self.code, *self.figures))

    @property
    def token(self) -> str:
        """A short form of the key, for forms and URLs."""
        return short_hash(self.key)

    @property
    def blocks(self) -> bool:
        """Whether it keeps the run from being submitted or approved."""
        return self.level in (Level.STOP, Level.CONCEDE) and not self.answer


@singledispatch
def doubts_about(thing: object) -> Iterator[Doubt]:
    """The doubts about one thing that a result rests on, by the rule for its class."""
    raise NotImplementedError(f"No rule is registered for {type(thing).__name__}.")


def find_doubts(things: Iterable[object]) -> list[Doubt]:
    """The doubts about these things, gravest first.

    Where several things raise one doubt, the first to raise it stands.
    """
    by_key: dict[str, Doubt] = {}
    for thing in things:
        for doubt in doubts_about(thing):
            by_key.setdefault(doubt.key, doubt)
    order = list(Level)
    return sorted(by_key.values(), key=lambda doubt: order.index(doubt.level))
