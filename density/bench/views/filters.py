"""The search and filters of runs, which several lists have."""

import django_filters

from density.bench.models import Status
from density.methods.catalogue import methods
from density.samples.views.filters import ProjectFilter
from density.ui.lists import SearchFilterSet


def method_choices() -> list[tuple[str, str]]:
    return [(method.id, method.name) for method in methods().values()]


class RunSearch(SearchFilterSet):
    searched = ("number", "sample__number", "sample__reference", "sample__location")
    status = django_filters.ChoiceFilter(label="Status", choices=Status.choices, empty_label="All")
    method = django_filters.ChoiceFilter(
        "method_id", label="Method", choices=method_choices, empty_label="All"
    )
    project = ProjectFilter("sample__project")
