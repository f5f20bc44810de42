"""Lets an operator browse the editions. Nothing can be edited."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join

from inventory.engine.french import short

from .labels import key_label
from .models import Coefficient, Commune, Edition, Quantity, Territory


class ReadOnly(admin.ModelAdmin[Any]):
    ordering = ("pk",)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Edition)
class EditionAdmin(ReadOnly):
    list_display = ("code", "title", "loaded_at")


@admin.register(Quantity)
class QuantityAdmin(ReadOnly):
    list_display = ("label", "code", "unit", "source", "period", "edition")
    list_filter = ("edition",)
    search_fields = ("label", "code")


@admin.register(Coefficient)
class CoefficientAdmin(ReadOnly):
    list_display = ("meaning", "value", "quantity__unit", "quantity", "quantity__source")
    list_filter = ("quantity__edition", "quantity__label", "quantity__period")
    list_select_related = ("quantity",)
    search_fields = ("key", "quantity__code")

    @admin.display(description="clé")
    def meaning(self, coefficient: Coefficient) -> str:
        return key_label(coefficient.key)


@admin.register(Territory)
class TerritoryAdmin(ReadOnly):
    list_display = ("name", "code", "kind", "department", "population", "edition")
    list_filter = ("edition", "kind", "region")
    search_fields = ("name", "code")
    exclude = ("figures",)
    readonly_fields = ("members", "values")

    @admin.display(description="communes membres")
    def members(self, territory: Territory) -> str:
        return ", ".join(territory.communes.order_by("name").values_list("name", flat=True))

    @admin.display(description="valeurs")
    def values(self, territory: Territory) -> str:
        rows = (
            (q.label, key_label(key), short(value, 4), q.unit, q.source, q.period)
            for q in territory.edition.quantities.order_by("pk")
            for key, value in territory.figures.get(q.code, {}).items()
        )
        cells = format_html_join("", "<tr>" + "<td>{}</td>" * 6 + "</tr>", rows)
        return format_html("<table>{}</table>", cells)


@admin.register(Commune)
class CommuneAdmin(ReadOnly):
    list_display = ("name", "code", "territory", "soil_zone", "grecos")
    list_filter = ("edition", "soil_zone")
    list_select_related = ("territory",)
    search_fields = ("name", "code", "territory__code")
