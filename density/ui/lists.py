"""List pages, whose search, filters, sorting and paging are all in the query string."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import dateformat, timezone
from django_filters.filterset import FilterSet

from density.core import text_index

WIDE_SCREEN_ONLY = {"cell": {"class": "wide-only"}}  # for a column that a phone can do without
PER_PAGE = 50
# Rows counted beyond the start of the page. Counting all of a long list would slow it.
ROWS_COUNTED_AHEAD = 500


class SearchFilterSet(FilterSet):
    """A list's search box and filters. Every word of `q` must be in a `searched` field.

    Case and accents are ignored.
    """

    searched: Sequence[str] = ()
    q = django_filters.CharFilter(label="Search", method="search", max_length=200)

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        words = sorted(text.split()[:10], key=len, reverse=True)
        for word in words:
            rows = rows.filter(text_index.containing(self.searched, word))
        if hasattr(rows.model, "indexed_text"):
            for word in words:
                if (ids := self._ids_if_rare(rows.model, word)) is not None:
                    return rows.filter(pk__in=ids)
        return rows

    def _ids_if_rare(self, model: Any, word: str) -> set[int] | None:
        """The ids of the rows that may have this word, or None if there are too many."""
        fields: dict[str, list[str]] = defaultdict(list)
        for lookup in self.searched:
            path, _, field = lookup.rpartition("__")
            fields[path].append(field)
        matching_ids: set[int] = set()
        most = text_index.MAX_INDEXED_ROWS
        for path, names in fields.items():
            related = model
            for step in filter(None, path.split("__")):
                related = related._meta.get_field(step).related_model
            ids = text_index.find_ids(related, names, word, most + 1)
            if path and 0 < len(ids) <= most:
                rows = model.objects.filter(**{f"{path}__in": ids}).order_by()
                ids = list(rows.values_list("pk", flat=True)[: most + 1])
            matching_ids.update(ids)
            if len(matching_ids) > most:
                return None
        return matching_ids


class DateColumn(tables.Column):
    """A day, or a moment in the lab's time. django-tables2's compiles a template for each cell."""

    def __init__(self, date_format: str, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]
        self.date_format = date_format

    def render(self, value: date) -> str:
        local = timezone.localtime(value) if isinstance(value, datetime) else value
        return dateformat.format(local, self.date_format)


class ListTable(tables.Table):
    """A list's headings, and how each sorts.

    django-tables2 is slow to draw a cell. So a busy list names a template that extends this one,
    and draws its own rows from `records`.
    """

    template = "ui/_table.html"

    @cached_property
    def records(self) -> list[Any]:
        """Those on this page."""
        return [row.record for row in self.paginated_rows]

    def cells(self) -> Iterator[list[tuple[str, object]]]:
        """For each row, its cells' HTML attributes and contents."""
        columns = [(column.name, column.attrs["td"].as_html()) for column in self.columns]
        for row in self.paginated_rows:
            yield [(attributes, row.get_cell(name)) for name, attributes in columns]


class _LookAheadPaginator(Paginator):  # type: ignore[type-arg]
    """A paginator that counts only a little way past the page that was asked for."""

    def __init__(self, rows: Any, per_page: int, queryset: QuerySet[Any], page_number: str) -> None:
        super().__init__(rows, per_page)
        page = int(page_number) if page_number.isdecimal() and len(page_number) < 9 else 1
        self.most = max(page - 1, 0) * per_page + ROWS_COUNTED_AHEAD
        self.count = queryset.order_by().values("pk")[: self.most + 1].count()

    @property
    def total(self) -> str:
        return f"over {self.most}" if self.count > self.most else str(self.count)


def list_page(
    request: HttpRequest,
    title: str,
    rows: QuerySet[Any],
    table_class: type[ListTable],
    search_class: type[SearchFilterSet],
    *,
    empty: str,
    add: tuple[str, str] | None = None,
    also: tuple[str, str] | None = None,
) -> HttpResponse:
    """Render a table with its search box, filters and paging.

    `empty` says what to do first. `add` and `also` are each a button's words and URL name.
    """
    search = search_class(request.GET, rows)
    table = table_class(search.qs, template_name=table_class.template, default="")
    tables.RequestConfig(request, paginate=False).configure(table)
    if table.order_by:  # ties must not wander between pages
        table.data.data = table.data.data.order_by(*table.data.data.query.order_by, "-pk")
    page_number = request.GET.get("page", "")
    table.paginator = _LookAheadPaginator(table.rows, PER_PAGE, table.data.data, page_number)
    table.page = table.paginator.get_page(page_number)
    filtered = search.form.has_changed()
    context = {"title": title, "table": table, "search": search.form, "filtered": filtered}
    return render(request, "ui/list.html", {**context, "empty": empty, "add": add, "also": also})
