"""All of France: a ranking, and its map."""

from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from inventory.comparison import outlines, ranking
from inventory.engine import terms
from inventory.engine.indicators import INDICATORS
from inventory.engine.settings import SCALARS, Settings
from inventory.jobs.models import ACTIVE
from inventory.reports import choropleth, comparison
from inventory.reports.table import Table
from inventory.serving.downloads import TABLE_FORMATS
from refdata.catalog import Catalog
from refdata.departments import DEPARTMENTS
from refdata.models import KINDS

from .addresses import carried, page_edition, territory_url, with_query
from .pages import switch, switch_context

_PAGE_SIZE = 50
_ALWAYS_SHOWN = (
    "sequestration_tco2e_per_year",
    "sequestration_tco2e_per_ha_per_year",
    "stock_tc_per_ha",
    "population",
)
_WOOD = {"excluded": "Exclus", "included": "Inclus"}
_ORDERS = {
    "desc": "Du plus grand au plus petit",
    "asc": "Du plus petit au plus grand",
    "name": "Par nom",
}


def _asked(request: HttpRequest) -> tuple[Catalog, ranking.Query, Settings]:
    usual = {"indicator": "sequestration_tco2e_per_ha_per_year", **ranking.FAIR}
    given = {name: [value] for name, value in usual.items()} | dict(request.GET.lists())
    query, settings = ranking.parse_query(
        p for p in given.items() if p[0] in (*SCALARS, *ranking.Query.model_fields)
    )
    edition = page_edition(request)
    return edition, query, settings.with_defaults(edition.page_choices)


def _filters(query: ranking.Query) -> list[dict[str, Any]]:
    indicators = {key: f"{i.label} ({i.unit})" for key, i in INDICATORS.items()}
    departments = {code: f"{code} {name}" for code, name in DEPARTMENTS.items()}
    return [
        switch("indicator", "Indicateur", indicators, query.indicator),
        switch("wood_products", "Produits bois", _WOOD, query.wood_products),
        switch("order", "Tri", _ORDERS, query.order),
        switch("region", "Région", {"": "Toutes"} | terms.REGIONS, query.region),
        switch("department", "Département", {"": "Tous"} | departments, query.department),
        switch("kind", "Nature", {"": "Toutes"} | KINDS, query.kind),
    ]


def _on_screen(table: Table, indicator: str, choices: dict[str, Any]) -> Table:
    """The rank, the chosen indicator first, then what a screen has room for."""
    flagged = table.position("warnings")
    rows = [
        row._replace(
            label=row.label + comparison.FLAG if row.cells[flagged].value else row.label,
            link=with_query(territory_url(row.key), choices),
        )
        for row in table.rows
    ]
    figures = dict.fromkeys((indicator, *_ALWAYS_SHOWN))
    return replace(table, rows=rows).with_columns("rank", *figures, "department", "warnings")


@never_cache
@require_safe
def explore(request: HttpRequest) -> HttpResponse:
    edition, query, settings = _asked(request)
    choices = carried(edition, settings)
    kept = query.as_json() | choices
    page = Paginator(ranking.rank(edition, settings, query), _PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    table = comparison.ranking(list(page), query, settings, edition.edition)
    area = (
        f"dep-{query.department}"
        if query.department
        else f"reg-{query.region}"
        if query.region
        else "france"
    )
    context = {
        "starter": edition.declared.is_example,
        "filters": _filters(query),
        "page": page,
        "page_url": with_query(request.path, kept | {"page": ""}),
        "ranking": _on_screen(table, query.indicator, choices),
        "indicator": INDICATORS[query.indicator],
        "outlines": (state := outlines.state(edition.edition)),
        "preparing": state["status"] in ACTIVE,
        "without_wood": query.wood_products == "excluded",
        "perimeter": edition.declared.perimeter,
        "map_url": with_query(reverse("map"), kept),
        "sum_url": not query.kind and with_query(territory_url(area), choices),
        "batch_url": with_query(reverse("batch"), {"area": area} | choices),
        "files": [
            (label, with_query(reverse("api:rankings-file", args=[n]), kept))
            for n, label in TABLE_FORMATS.items()
        ],
    }
    return render(request, "explorer.html", context | switch_context(settings, choices, edition))


@require_safe
def map_figure(request: HttpRequest) -> JsonResponse:
    edition, query, settings = _asked(request)
    shapes_url = with_query(reverse("api:outlines"), carried(edition))
    figure = choropleth.figure(
        ranking.rank(edition, settings, query), query.indicator, shapes_url, edition.seats
    )
    link = with_query(territory_url("CODE"), carried(edition, settings))
    return JsonResponse(figure | {"link": link})


@require_POST
def prepare_map(request: HttpRequest) -> HttpResponse:
    outlines.start()
    return redirect(with_query(reverse("explorer"), request.GET.dict()))
