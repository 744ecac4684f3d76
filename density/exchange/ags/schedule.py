"""What a row of a client's schedule asks for. LBST names its tests in free text."""

from collections.abc import Sequence

from density.exchange import asked_tests
from density.exchange.method_names import MethodNames, names_an_issuer
from density.methods.catalogue import methods

from .other_tests import (
    COMPACTION,
    MOISTURE,
    MethodsInUse,
    is_moisture_content,
    kind_of,
    may_be_a_curve,
)

_CALLED_OFF = {"CANCELLED", "CANCELED", "NOT REQUIRED"}


def method_asked_for(
    name: str, kind: str, method: str, names: MethodNames, in_use: MethodsInUse | None = None
) -> str | None:
    """From a test's name, LBST_TTYP and LBST_METH: the id of a method of ours.

    It is "" for a test of ours whose words do not say which, and None for any other test.
    """
    texts, in_use = [text for text in (name, kind, method) if text], in_use or MethodsInUse()
    if other := other_test_asked_for(name, kind, method, names):
        return _method_for_other(other, texts, names, in_use.of_kind(other))
    if not names.exactly(name) and _is_compaction(name, texts):
        return None
    method_id = _method_in(texts, names)
    if asked_tests.is_density_test(name) or asked_tests.is_density_test(kind):
        return "" if _kind_of(method_id) else method_id
    is_ours = any(map(names.exactly, texts)) or _method_in([name], names)
    return (
        method_id
        if is_ours and not _kind_of(method_id) and method_id not in in_use.hidden
        else None
    )


def other_test_asked_for(name: str, kind: str, method: str, names: MethodNames) -> str:
    """MOISTURE or COMPACTION, or "" if the row is for neither."""
    if named := names.exactly(name) or _method_in([name], names) or names.usually(name):
        return _kind_of(named)
    if asked_tests.has_a_denial(name):
        return ""
    if _is_compaction(name, [name]) or (
        asked_tests.is_density_test(name) and _is_compaction(name, [kind, method])
    ):
        return COMPACTION if may_be_a_curve(name) else ""
    return MOISTURE if is_moisture_content(name) and not asked_tests.is_density_test(name) else ""


def _kind_of(method_id: str) -> str:
    return kind_of(methods()[method_id]) if method_id else ""


def _method_for_other(
    kind: str, texts: Sequence[str], names: MethodNames, candidates: Sequence[str]
) -> str | None:
    if not candidates:
        return None
    if (named := _method_in(texts, names)) in candidates:
        return named
    if named or len(candidates) > 1:
        return ""
    # A method with variants is told at the bench which standard it follows.
    takes_any_standard = bool(methods()[candidates[0]].variant_keys)
    is_plain = names.usually(texts[0]) and not any(map(names_an_issuer, texts))
    return candidates[0] if takes_any_standard or is_plain else ""


def _is_compaction(name: str, texts: Sequence[str]) -> bool:
    """A plain “Dry density” is a compaction test if its method has a rammer."""
    return not asked_tests.is_surely_density(name) and any(map(asked_tests.is_compaction, texts))


def _method_in(texts: Sequence[str], names: MethodNames) -> str:
    """The one method that the texts name, if nothing in them casts doubt on it."""
    ids: set[str] = set()
    for text in texts:
        named = names.within(text)
        if not named.method_ids and names_an_issuer(text):
            return ""  # it asks for some other standard
        if named.method_ids and named.has_other_words:
            is_hedged = asked_tests.has_a_denial(text) or asked_tests.leaves_a_choice(text)
            if is_hedged or named.is_by_number_alone:
                return ""
        ids.update(named.method_ids)
    return ids.pop() if len(ids) == 1 else ""


def is_called_off(status: str) -> bool:
    return status.upper() in _CALLED_OFF
