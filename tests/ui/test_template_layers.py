"""Templates point the same way as imports: to their own app, or to one that it may import."""

import re
import tomllib
from importlib import import_module

import pytest
from django.template import engines

from density.ui.panels import registry
from tests.support.paths import ROOT

CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]
LAYERS = [re.findall(r"(?:density\.)?(\w+)", row) for row in CONTRACTS["contracts"][0]["layers"]]
DEPTH = {app: depth for depth, apps in enumerate(LAYERS) for app in apps}
TEMPLATES = {
    path.relative_to(ROOT / "templates").as_posix(): path.read_text("utf-8")
    for path in (ROOT / "templates").rglob("*.html")
}


def owner(template):
    """The frame, the error pages and what stands in for Django's own belong to `ui`."""
    folder = template.split("/")[0]
    return folder if folder in DEPTH else "ui"


def may_use(app, other):
    return app == other or DEPTH[other] > DEPTH[app]


def apps_used(source):
    """Whose templates and tag libraries this names, and whose built-in filters and tags."""
    engine = engines["django"].engine
    for name in re.findall(r"{%\s*(?:include|extends)\s+(\S+)", source):
        assert name[0] in "\"'", f"{name} is not a literal, so it cannot be checked."
        yield owner(name.strip("\"'"))
    loaded = " ".join(re.findall(r"{%\s*load\s(.*?)%}", source)).split()
    modules = [engine.libraries[name] for name in loaded]
    called = set(re.findall(r"(?:\||{%\s*)(\w+)", source))
    for module in engine.builtins:
        library = import_module(module).register
        if called & {*library.filters, *library.tags}:
            modules.append(module)
    yield from (module.split(".")[1] for module in modules if module.startswith("density."))


def wrong_way(template, source):
    return sorted({app for app in apps_used(source) if not may_use(owner(template), app)})


def test_no_template_reaches_into_a_later_app():
    assert len(TEMPLATES) > 100
    assert {n: apps for n, text in TEMPLATES.items() if (apps := wrong_way(n, text))} == {}


@pytest.mark.parametrize(
    ("template", "source", "apps"),
    [
        ("samples/x.html", '{% include "bench/_status.html" %}', ["bench"]),
        ("samples/x.html", '{% include "equipment/_due.html" %}', ["equipment"]),
        ("bench/x.html", "{% load static specifications %}", ["results"]),
        ("bench/x.html", '{% extends "exchange/api/tokens.html" %}', ["exchange"]),
        ("base.html", "{{ now|moment }}", ["lab"]),
        ("results/x.html", '{% load sheet %}{% include "bench/_status.html" %}{{ x|day }}', []),
    ],
)
def test_each_way_of_reaching_is_seen(template, source, apps):
    assert wrong_way(template, source) == apps


def test_each_place_is_on_its_own_apps_page_and_has_panels_from_later_apps():
    places = {
        place: owner(name)
        for name, text in TEMPLATES.items()
        for place in re.findall(r'{%\s*panels\s+"(.*?)"', text)
    }
    assert places.keys() == registry.keys()
    for place, app in places.items():
        assert place.startswith(f"{app}.")
        for panel in registry[place]:
            assert panel.template in TEMPLATES
            assert DEPTH[owner(panel.template)] < DEPTH[app], panel.template
