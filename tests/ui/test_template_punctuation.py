"""A line break in a template prints as a space, so the formatter must put none before a comma."""

import re

from .test_template_layers import TEMPLATES

BEGINS_WITH_PUNCTUATION = re.compile(r"^ *(?:\{% if [^%]*%\})*[,.;:?)](?:\s|\{|<).*", re.MULTILINE)


def test_no_line_begins_with_punctuation():
    found = {name: BEGINS_WITH_PUNCTUATION.findall(text) for name, text in TEMPLATES.items()}
    assert not {name: lines for name, lines in found.items() if lines}


def test_a_sentence_that_was_split_between_two_conditions_is_found():
    assert BEGINS_WITH_PUNCTUATION.search(
        "{% if a %}1 May{% endif %}\n  {% if b %}, by us{% endif %}"
    )
