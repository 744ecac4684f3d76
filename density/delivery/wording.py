"""The words of a message. What it says of the documents is made here, so that it is true."""

from collections.abc import Iterator

from django.utils.text import capfirst, get_text_list

from density.lab.models import Lab, User
from density.methods.conformity import WORDS
from density.results.models import Certificate, Report, Standing
from density.results.reports.queries import changed_lots

from . import documents, holdings
from .contents import Contents
from .models import Document


def subject(contents: Contents) -> str:
    earlier = contents.earlier
    if earlier and earlier.standing == Standing.CURRENT:
        what = f"A change to {_title(earlier)}"
    elif earlier:
        what = f"{_title(earlier)} has been {_fate(earlier)}"
    elif len(contents.documents) == 1:
        what = _title(contents.first)
    else:
        what = f"{len(contents.documents)} test certificates"
    project = documents.signed_project(contents.first)
    return f"{capfirst(what)}, {project}"[:200]


def body(contents: Contents, by: User, own_words: str = "") -> str:
    paragraphs = ["Hello,", own_words.strip()]
    if contents.earlier:
        paragraphs += _news(contents.earlier)
    if contents.documents:
        lines = (f"- {_described(document)}" for document in contents.documents)
        project = documents.signed_project(contents.documents[0])
        paragraphs.append("\n".join([f"Attached, for {project}:", *lines]))
    if doubted := ", ".join(dict.fromkeys(str(each) for each, _ in contents.doubts)):
        paragraphs.append(f"Please note that we are reviewing {doubted}, and results may change.")
    lab = Lab.current()
    paragraphs.append("\n".join(filter(None, [by.name, lab.name, lab.contact])))
    return "\n\n".join(filter(None, paragraphs))


def _news(earlier: Document) -> list[str]:
    """What has become of it, and of any certificate in it or in the report that replaces it."""
    latest, paragraphs = documents.newest_version(earlier), []
    lapsed = documents.ended_certificates(latest) if latest.standing == Standing.CURRENT else []
    if earlier.standing != Standing.CURRENT:
        opening = f"Our {_title(earlier)} {_what_became_of(earlier)}. Please do not use it."
        told_below = {each.run_id for each in lapsed}
        ended = [e for e in documents.ended_certificates(earlier) if e.run_id not in told_below]
        paragraphs.append(_with_fates(f"{opening} In it:", ended) if ended else opening)
    if lapsed:
        opening = f"Our {_title(latest)} is out of date. Please do not use its results from these:"
        paragraphs.append(_with_fates(opening, lapsed))
    if isinstance(earlier, Report) and isinstance(latest, Report):
        paragraphs += _news_of_lots(earlier, latest)
    return paragraphs


def _news_of_lots(earlier: Report, latest: Report) -> Iterator[str]:
    """Each verdict on a lot that no longer stands. A new one is given only once it is signed."""
    is_theirs = documents.owner_ids(latest).client == documents.owner_ids(earlier).client
    if latest.standing != Standing.CURRENT or not is_theirs:
        return
    signed, changed = {lot.id: lot.verdict for lot in latest.signed.lots}, changed_lots(latest)
    for lot in (each for each in earlier.signed.lots if each.verdict):
        was = f"Our verdict on “{lot.name}” was {WORDS[lot.verdict]}"
        if lot.id in changed or not signed.get(lot.id):
            yield f"{was}. Please do not rely on it: the lot has changed."
        elif signed[lot.id] != lot.verdict:
            yield f"{was}, and is now {WORDS[signed[lot.id]]}."


def _with_fates(opening: str, ended: list[Certificate]) -> str:
    lines = [f"- {each} ({each.known_as}) {_what_became_of(each)}." for each in ended]
    return "\n".join([opening, *lines])


def _what_became_of(document: Document) -> str:
    newest = documents.newest_version(document)
    if newest == document:
        return "has been withdrawn"
    if newest.standing == Standing.WITHDRAWN:
        return "was amended, and has since been withdrawn"
    if documents.owner_ids(newest).client != documents.owner_ids(document).client:
        return "is no longer valid"
    return f"has been replaced by {newest}"


def _fate(document: Document) -> str:
    is_withdrawn = documents.newest_version(document).standing == Standing.WITHDRAWN
    return "withdrawn" if is_withdrawn else "replaced"


def _title(document: Document) -> str:
    if isinstance(document, Report):
        return f"{'partial test report' if document.is_partial else 'test report'} {document}"
    return f"test certificate {document}"


def _described(document: Document) -> str:
    parts = [str(capfirst(_title(document)))]
    if isinstance(document, Certificate):
        parts.append(f"({document.known_as}; {document.signed.method.designation})")
    if document.replaces:
        held = get_text_list([str(each) for each in holdings.versions_replaced(document)], "or")
        parts.append(f"in place of {held or 'any earlier version'}")
    return " ".join(parts)
