"""Reading a cell that names the tests for a sample."""

import re
from dataclasses import dataclass, field

from density.exchange import asked_tests
from density.exchange.asked_tests import LONGEST_WORDS, AskedTest
from density.exchange.method_names import MethodNames
from density.exchange.tables.cells import NOT_GIVEN
from density.exchange.tables.problems import shortened

_LONGEST_CELL = 500
_NOT_IN_BRACKETS = r"(?![^(\[]*[)\]])"
_GOES_ON = r"(?!\s*(?:incl|inc\b|with\b|using\b|assum|for\b|or\b|if\b|not (?:req|need)|cancel))"
_BETWEEN_ITEMS = re.compile(rf"(?:[;|•]|(?<!\d),|,(?!\d)){_NOT_IN_BRACKETS}{_GOES_ON}", re.I)
# These may part two tests, or be inside the name of one: “Dry density/moisture relationship”.
_WITHIN_ITEM = re.compile(rf"(?:[/+&\n]|\band\b){_NOT_IN_BRACKETS}{_GOES_ON}", re.I)
_INCLUDES = re.compile(r"\b(?:incl\w*|inc|with|using)\b", re.I)
_AND = re.compile(r"&|\band\b", re.I)
_REST_OF_A_NAME = re.compile(r"\s*(?:moisture|water|density)[\w ]*relation", re.I)


@dataclass
class CellOfTests:
    tests: list[AskedTest] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # other tests, and words not understood
    partly_read: list[str] = field(default_factory=list)  # a method's name among other words


def read_cell(text: str, names: MethodNames) -> CellOfTests:
    """The tests in a cell, whose lines `text` keeps."""
    reader = _Reader(names)
    if len(text) > _LONGEST_CELL:
        reader.found.left_out.append(text)
    elif text.lower() not in NOT_GIVEN:
        for item in [text] if names.exactly(text) else _items(text):
            reader.read_item(item)
    return reader.finished()


def _items(text: str) -> list[str]:
    items: list[str] = []
    for item in _BETWEEN_ITEMS.split(text):
        if items and _REST_OF_A_NAME.match(item) and items[-1].lower().endswith("dry density"):
            items[-1] += f",{item}"
        elif item.strip():
            items.append(item)
    return items


class _Reader:
    def __init__(self, names: MethodNames) -> None:
        self.names, self.found = names, CellOfTests()

    def read_item(self, item: str) -> None:
        pieces = [piece for piece in map(_tidy, _WITHIN_ITEM.split(item)) if piece]
        named = [piece for piece in pieces if self.names.within(piece).method_ids]
        ids = list(self.names.within(item).method_ids)
        if len(ids) == 1 and self.names.describes(ids, item):
            self._read_piece(_tidy(item))
        elif asked_tests.has_a_denial(item):
            self.found.left_out.append(_tidy(item))
        elif asked_tests.is_compaction(item):
            self._read_beside_compaction(item, pieces)
        elif not named and len({asked_tests.is_density_test(each) for each in pieces}) == 1:
            self._read_piece(_tidy(item))  # such as “Particle density and water absorption”
        else:
            for piece in pieces:
                self._read_piece(piece)

    def _read_beside_compaction(self, item: str, pieces: list[str]) -> None:
        """Only a test that is named apart, as in “T127/MDD”, is a test of its own."""
        apart = [
            piece
            for piece in ([] if _INCLUDES.search(item) else pieces)
            if self.names.within(piece).method_ids
            or (asked_tests.is_surely_density(piece) and not _AND.search(item))
        ]
        for piece in apart:
            self._read_piece(piece)
        rest = [piece for piece in pieces if piece not in apart]
        self.found.left_out += rest if apart else [_tidy(item)]

    def _read_piece(self, piece: str) -> None:
        named, words = self.names.within(piece), shortened(piece, LONGEST_WORDS)
        is_own = named.method_ids and not named.has_other_words  # a lab may add a compaction test
        if not is_own and asked_tests.is_compaction(piece):
            self.found.left_out.append(piece)
        elif named.method_ids and not asked_tests.leaves_a_choice(piece):
            self.found.tests += [AskedTest(each, words) for each in named.method_ids]
            if named.has_other_words:
                self.found.partly_read.append(piece)
        elif named.method_ids or asked_tests.is_density_test(piece):
            self.found.tests.append(AskedTest("", words))
        else:
            self.found.left_out.append(piece)

    def finished(self) -> CellOfTests:
        """What was found, without words that only describe a method that the cell names."""
        found = self.found
        ids = [test.method_id for test in found.tests if test.method_id]
        tests = [t for t in found.tests if t.method_id or not self.names.describes(ids, t.asked_as)]
        cell = CellOfTests(tests, [], found.partly_read)
        for words in found.left_out:
            if self.names.usually(words) or not self.names.describes(ids, words):
                self._read_usual_names(words, cell)
        return cell

    def _read_usual_names(self, words: str, cell: CellOfTests) -> None:
        """Take such names as “MC” and “MDD/OMC” from words that would be left out."""
        is_hedged = asked_tests.has_a_denial(words) or asked_tests.leaves_a_choice(words)
        whole = is_hedged or _INCLUDES.search(words) or self.names.usually(words)
        pieces = [words] if whole else [*filter(None, map(_tidy, _WITHIN_ITEM.split(words)))]
        if len(words) > _LONGEST_CELL or not any(map(self.names.usually, pieces)):
            cell.left_out.append(words)
            return
        for piece in pieces:
            if method_id := self.names.usually(piece):
                cell.tests.append(AskedTest(method_id, shortened(piece, LONGEST_WORDS)))
            else:
                cell.left_out.append(piece)


def _tidy(text: str) -> str:
    return " ".join(text.split()).strip("-–* ")
