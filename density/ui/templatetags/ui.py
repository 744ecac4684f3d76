"""Tags and filters that every template has."""

import re
from collections.abc import Mapping
from functools import lru_cache

from django import template
from django.forms import BoundField
from django.forms.utils import flatatt
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from density.methods.rounding import with_decimal_mark
from density.ui.panels import registry

register = template.Library()
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|°C|(?:k?g|m[mL]?|µm|h|min|kPa)\b)")


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, name: str, words: str) -> str:
    """A link in the menu, marked if it leads to the current section."""
    return _nav_link(name, words, context["section"])


@lru_cache(maxsize=1000)
def _nav_link(name: str, words: str, section: str) -> str:
    address = reverse(name)
    current = section == address or (address != "/" and section.startswith(address))
    link = '<a href="{}" aria-current="page">{}</a>' if current else '<a href="{}">{}</a>'
    return format_html(link, address, words)


@register.filter(name="with_decimal_mark")
def in_decimal_mark(text: object, mark: str) -> str:
    """A number, or the product's own wording, in the lab's decimal mark. Not for users' text."""
    return with_decimal_mark(str(text), mark)


@register.filter
def keep_units(text: object) -> str:
    """Wording in which no line can break between a number and its unit."""
    return _SPACE_BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", str(text))


@register.filter
def html_attributes(attributes: Mapping[str, object]) -> SafeString:
    return _html_attributes(
        tuple(
            (name, value if isinstance(value, bool) else str(value))
            for name, value in attributes.items()
        )
    )


@lru_cache(maxsize=2000)
def _html_attributes(pairs: tuple[tuple[str, str | bool], ...]) -> SafeString:
    return flatatt(dict(pairs))


@register.filter
def bootstrap_widget(field: BoundField) -> SafeString:
    """A field's widget, with the classes that Bootstrap styles it by."""
    style = {"checkbox": "form-check-input", "select": "form-select"}
    classes = style.get(field.widget_type, "form-control")
    return field.as_widget(attrs={"class": f"{classes} is-invalid" if field.errors else classes})


@register.simple_tag(takes_context=True)
def panels(context: template.Context, place: str, subject: object = None) -> SafeString:
    """Draw the panels that other apps have registered for this place."""
    assert context.template
    html = SafeString()
    for panel in registry.get(place, ()):
        with context.push(**(panel.get_context(subject) if panel.get_context else {})):
            html += context.template.engine.get_template(panel.template).render(context)
    return html
