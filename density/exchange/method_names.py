"""Telling which of the lab's methods a client's words name. The names come from the declarations.

A name with a number in it, such as “T 127”, is found among other words. A name of words alone, such
as “Core density”, is not: an asphalt core's density is another test.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from density.methods.catalogue import methods
from density.methods.declaration import Method

from .usual_names import usually_means

Words = tuple[str, ...]

# The same number is another test under another issuer: AASHTO T 127 is about cement.
_ISSUERS = {"aashto", "astm", "rms", "tmh", "bs", "en", "iso", "sans", "sabs", "nzs", "din", "tex"}
_SAME_ISSUER = {"rta": "rms", "tfnsw": "rms", "nsw": "rms"}
_BEFORE_A_NUMBER = {"test", "method", "standard", "1"}
_FILLERS = {
    *("test", "testing", "method", "standard", "required", "please", "only"),
    *("by", "to", "of", "per", "as", "in", "accordance", "with", "and", "the", "use", "using"),
}
_DENSITY_WORDS = {"particle", "density", "specific", "gravity", "sg", "gs", "relative", "apparent"}
_SG = re.compile(r"\b(?:S\.?G|Gs)\b", re.I)
# It is known by its whole name only, as its words are also two plain tests: “moisture & density”.
_CURVE, _CURVES_WORDS = "moisture-density", {"moisture", "density"}
_CURVES_NAME = re.compile(r"moisture[ _–—-]*densit", re.I)
_IN_BRACKETS = re.compile(r"\(.*?\)")


class Named(NamedTuple):
    method_ids: tuple[str, ...] = ()
    has_other_words: bool = False  # which the names of these methods do not explain
    is_by_number_alone: bool = False  # as “B15” is, which could also be a sample


def words_in(text: str) -> Words:
    """Its words and numbers, in the singular and in lower case."""
    found = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", text).casefold())
    return tuple(_SAME_ISSUER.get(word) or _singular(word) for word in found)


def _singular(word: str) -> str:
    if len(word) < 4 or word in _ISSUERS:
        return word
    return word[:-3] + "y" if word.endswith("ies") else word.removesuffix("s")


def names_an_issuer(text: str) -> bool:
    return not _ISSUERS.isdisjoint(words_in(text))


def _usually(text: str) -> str:
    return usually_means(text, words_in(text), _FILLERS)


class MethodNames:
    def __init__(self, hidden: Collection[str] = ()) -> None:
        """`hidden` has the ids of the methods that the lab does not use."""
        self._no_usual_names = set(hidden)
        self._whole: dict[str, set[str]] = defaultdict(set)
        self._numbered: dict[Words, set[str]] = defaultdict(set)
        self._worded: list[tuple[set[str], str]] = []
        self._vocabulary: dict[str, set[str]] = {}
        for method in methods().values():
            self._learn(method)
        for method in methods().values():  # an id is never in doubt
            self._whole["".join(words_in(method.id))] = {method.id}
        self._longest = max(map(len, self._numbered), default=0)

    def _learn(self, method: Method) -> None:
        names = (method.id, method.name, _IN_BRACKETS.sub("", method.designation))
        # A lab that has added its own “Proctor” means that one by “MDD”.
        self._no_usual_names |= {_usually(method.name), _usually(method.title)} - {method.id}
        everything = (*names, method.designation, method.title)
        self._vocabulary[method.id] = {word for text in everything for word in words_in(text)}
        for text in everything:
            self._whole["".join(words_in(text))].add(method.id)
        for words in filter(None, map(words_in, names)):
            if any(map(str.isdecimal, words)) and not words[0].isdecimal():
                self._numbered[words].add(method.id)
            else:
                self._worded.append((set(words), method.id))
        for letter, number in pairwise(words_in(f"{method.name} and {method.designation}")):
            if len(letter) == 1 and letter.isalpha() and number.isdecimal() and number[1:]:
                self._numbered[letter, number].add(method.id)
                self._whole[letter + number].add(method.id)

    def exactly(self, text: str) -> str:
        """The id of the one method that has this as a name or a title, or else ""."""
        words = words_in(text)
        ids = self._whole.get("".join(words), set())
        if set(words) == _CURVES_WORDS and not _CURVES_NAME.search(text):
            ids = ids - {_CURVE}
        return min(ids) if len(ids) == 1 else ""

    def usually(self, text: str) -> str:
        """The id of the method in use that a name such as “MC” stands for, or else ""."""
        method_id = _usually(text)
        return method_id if method_id in methods() and method_id not in self._no_usual_names else ""

    def within(self, text: str) -> Named:
        if method_id := self.exactly(text):
            return Named((method_id,))
        words = words_in(text)
        found = list(self._numbered_in(words))
        used = {at for _, places in found for at in places}
        rest = {word for at, word in enumerate(words) if at not in used}
        ids = [method_id for method_id, _ in found]
        worded = {i for needed, i in self._worded if needed <= rest and self._explains([i], rest)}
        if rest - _FILLERS != _CURVES_WORDS or not _CURVES_NAME.search(text):
            worded.discard(_CURVE)
        if len(worded) == 1:
            ids += worded
        return Named(
            tuple(dict.fromkeys(ids)),
            has_other_words=not self._explains(ids, rest - _DENSITY_WORDS),
            is_by_number_alone=bool(found)
            and all(len(places) == 2 for _, places in found)
            and _ISSUERS.isdisjoint(words),
        )

    def describes(self, method_ids: list[str], text: str) -> bool:
        """Whether text only says more of what these methods are, as “water absorption” may."""
        words = words_in(_SG.sub("specific gravity", text))
        return bool(method_ids) and self._explains(method_ids, set(words))

    def _explains(self, method_ids: list[str], words: set[str]) -> bool:
        return words <= _FILLERS.union(*(self._vocabulary[each] for each in method_ids))

    def _numbered_in(self, words: Words) -> Iterator[tuple[str, range]]:
        """Each method that is named with a number, and the places of the words that name it."""
        start = 0
        while start < len(words):
            stops = range(min(start + self._longest, len(words)), start, -1)
            stop = next((stop for stop in stops if words[start:stop] in self._numbered), start + 1)
            ids = self._numbered.get(words[start:stop], set())
            if len(ids) > 1:  # as “RMS T127” is, when the lab has a variant with that designation
                ids = {i for i in ids if words_in(methods()[i].name) == words[start:stop]}
            if len(ids) == 1 and not self._has_other_issuer(min(ids), words[: start + 1]):
                yield min(ids), range(start, stop)
            start = stop

    def _has_other_issuer(self, method_id: str, words: Words) -> bool:
        """Whether the name that begins with the last of these words follows another's issuer."""
        earlier = (word for word in reversed(words[:-1]) if word not in _BEFORE_A_NUMBER)
        issuer = words[-1] if words[-1] in _ISSUERS else next(earlier, "")
        return issuer in _ISSUERS and issuer not in self._vocabulary[method_id]
