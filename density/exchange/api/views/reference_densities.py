"""The endpoint that lists projects' reference densities."""

from django.db.models import QuerySet
from rest_framework import serializers

from density.exchange.api.fields import BlankAsNullField, ProjectCodeField, ResponseSerializer
from density.exchange.api.paging import FilterSerializer
from density.results.links.queries import all_reference_densities
from density.results.models import ReferenceDensity

from .endpoint import Endpoint, list_view


class ReferenceDensitySerializer(ResponseSerializer):
    project = serializers.CharField(source="project.code")
    number = serializers.IntegerField(help_text="In its project's list.")
    material = serializers.CharField()
    max_dry_density = serializers.CharField(help_text="In kg/m³.")
    optimum_moisture = BlankAsNullField(help_text="In %.")
    corrected = serializers.BooleanField(source="is_corrected", help_text="For oversize.")
    certificate = serializers.CharField(
        source="certificate.number", allow_null=True, help_text="Null if it is the client's."
    )
    source = serializers.CharField()  # type: ignore[assignment]
    why_not_on_offer = BlankAsNullField(help_text="Null if a run can choose it.")


class ReferenceDensityFilters(FilterSerializer):
    project = ProjectCodeField(required=False)


class ReferenceDensityListView(Endpoint):
    @list_view("list_reference_densities", ReferenceDensitySerializer, ReferenceDensityFilters)
    def get(self) -> QuerySet[ReferenceDensity]:
        """The maximum dry densities that cores are compared with, retired ones included."""
        return all_reference_densities()
