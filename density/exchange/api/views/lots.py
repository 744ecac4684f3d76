"""The endpoints for lots. They only read."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from density.exchange.api.fields import (
    BlankAsNullField,
    ProjectCodeField,
    ResponseSerializer,
    require_found,
)
from density.exchange.api.paging import FilterSerializer
from density.methods.conformity import Verdict
from density.results.lots import queries
from density.results.lots.state import LotState
from density.results.lots.summary import Part
from density.results.models import Lot

from .endpoint import Endpoint, detail_view, list_view
from .lookups import LabelledSerializer

_VERDICTS = [verdict.value for verdict in Verdict]


class LotSummarySerializer(ResponseSerializer):
    id = serializers.IntegerField()
    project = serializers.CharField(source="project.code")
    name = serializers.CharField()
    layer = serializers.CharField()
    extent = serializers.CharField()
    verdict = BlankAsNullField(
        help_text="pass, fail or undecided. Null if no specification judges it."
    )
    in_doubt = serializers.BooleanField(
        source="is_in_doubt", help_text="A certificate that counts is in doubt or being amended."
    )


class LotTestSerializer(ResponseSerializer):
    sample = serializers.CharField()
    method = BlankAsNullField()
    run = BlankAsNullField()
    certificate = BlankAsNullField()
    part = serializers.ChoiceField([part.value for part in Part], help_text="Whether it counts.")
    results = serializers.DictField(
        source="values", child=serializers.CharField(), help_text="By each result's key."
    )
    retest_of = BlankAsNullField(source="repeats")
    reason = BlankAsNullField(help_text="Why it was lost, or the decision on it as a retest.")
    left_out_because = BlankAsNullField(
        source="decided_reason", help_text="Why a supervisor decided to do without a lost result."
    )


class LotStatisticsSerializer(LabelledSerializer):
    method = serializers.CharField()
    key = serializers.CharField(help_text="The result's.")
    unit = serializers.CharField()
    count = serializers.IntegerField()
    mean = BlankAsNullField()
    standard_deviation = BlankAsNullField(source="deviation", help_text="With n − 1.")


class LotLimitSerializer(ResponseSerializer):
    method = serializers.CharField(source="measure.method")
    key = serializers.CharField(source="measure.key", help_text="The result's.")
    on_each_result = serializers.BooleanField(
        source="is_for_each", help_text="If not, it is on the characteristic value."
    )
    minimum = BlankAsNullField()
    maximum = BlankAsNullField()
    k = BlankAsNullField()
    low = BlankAsNullField(help_text="The figure that was set against the minimum.")
    high = BlankAsNullField(help_text="The figure that was set against the maximum.")
    verdict = serializers.ChoiceField(_VERDICTS)
    note = BlankAsNullField()


class LotSpecificationSerializer(ResponseSerializer):
    name = serializers.CharField()
    k_source = serializers.CharField()
    least_results = serializers.IntegerField()
    verdict = serializers.ChoiceField(_VERDICTS)
    limits = LotLimitSerializer(many=True)


class LotSerializer(LotSummarySerializer):
    samples = serializers.ListField(child=serializers.CharField(), help_text="Their numbers.")
    awaited = serializers.ListField(
        child=serializers.CharField(),
        help_text="The samples that await a result or a decision. Until there are none, the "
        "figures are only those so far, and there is no verdict.",
    )
    tests = LotTestSerializer(source="entries", many=True)
    statistics = LotStatisticsSerializer(source="measures", many=True)
    specifications = LotSpecificationSerializer(many=True)


class LotFilters(FilterSerializer):
    project = ProjectCodeField(required=False)
    verdict = serializers.ChoiceField(_VERDICTS, required=False)
    in_doubt = serializers.BooleanField(source="is_in_doubt", required=False)


def _lots() -> QuerySet[Lot]:
    return queries.for_listing(Lot.objects.filter(void_reason="").select_related("project"))


class LotListView(Endpoint):
    @list_view("list_lots", LotSummarySerializer, LotFilters)
    def get(self) -> QuerySet[Lot]:
        """Every lot, with its verdict as it now stands."""
        return _lots()


class LotDetailView(Endpoint):
    @detail_view("get_lot", LotSerializer)
    def get(self, id: int) -> dict[str, Any]:
        """One lot as it now stands: its tests, its statistics and how it is judged."""
        lot = require_found(_lots().filter(pk=id).first(), f"lot {str(id)[:60]}")
        state = LotState(lot, self.lab)
        samples = [sample.number for sample in state.samples]
        return {**vars(lot), **asdict(state.summary), "project": lot.project, "samples": samples}
