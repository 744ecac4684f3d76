"""Tags and filters that every template has."""

from django import template
from django.template.base import FilterExpression, NodeList, Parser, Token
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from density.methods.rounding import with_decimal_mark
from density.ui.panels import registry

register = template.Library()


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, name: str, words: str) -> str:
    address, here = reverse(name), context["section"]
    current = here == address or (address != "/" and here.startswith(address))
    link = '<a href="{}" aria-current="page">{}</a>' if current else '<a href="{}">{}</a>'
    return format_html(link, address, words)


class _Remembered(template.Node):
    MOST = 1000

    def __init__(self, inside: NodeList, depends_on: list[FilterExpression]) -> None:
        self.nodelist, self.depends_on = inside, depends_on
        self.kept: dict[str, str] = {}

    def render(self, context: template.Context) -> str:
        key = repr([each.resolve(context) for each in self.depends_on])
        if (found := self.kept.get(key)) is None:
            if len(self.kept) >= self.MOST:
                self.kept.clear()
            found = self.kept[key] = self.nodelist.render(context)
        return found


@register.tag
def remember(parser: Parser, token: Token) -> template.Node:
    """`{% remember a b %}` draws its inside once for each a and b, which must be plain data.

    Name all that the inside reads. Django's own `cache` costs as much as a small part saves.
    """
    depends_on = [parser.compile_filter(each) for each in token.split_contents()[1:]]
    inside = parser.parse(("endremember",))
    parser.delete_first_token()
    return _Remembered(inside, depends_on)


@register.filter(name="with_decimal_mark")
def in_decimal_mark(text: object, mark: str) -> str:
    """A number, or the product's own wording, in the lab's decimal mark. Not for users' text."""
    return with_decimal_mark(str(text), mark)


@register.simple_tag(takes_context=True)
def panels(context: template.Context, place: str, subject: object = None) -> SafeString:
    """Draw the panels that other apps have registered for this place."""
    assert context.template
    drawn = SafeString()
    for panel in registry.get(place, ()):
        with context.push(**(panel.get_context(subject) if panel.get_context else {})):
            drawn += context.template.engine.get_template(panel.template).render(context)
    return drawn
