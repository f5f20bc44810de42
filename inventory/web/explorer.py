"""All of France: a ranking, and its map."""

from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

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
from refdata.departments import AREAS, DEPARTMENTS
from refdata.models import KINDS

from .addresses import carried, page_edition, territory_url, with_query
from .pages import switch, switch_context

_PAGE_SIZE, _MOST_FOUND = 50, 5
_MOST_IN_ADDRESS = 250  # more EPCIs than any region has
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
    usual = {"indicator": ranking.USUAL_INDICATOR, **ranking.FAIR}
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


def _on_screen(table: Table, doubtful: set[str], indicator: str, choices: dict[str, Any]) -> Table:
    """The rank, the chosen indicator first, then what a screen has room for."""
    rows = [
        row._replace(
            label=row.label + comparison.FLAG if row.key in doubtful else row.label,
            link=with_query(territory_url(row.key), choices),
        )
        for row in table.rows
    ]
    figures = dict.fromkeys((indicator, *_ALWAYS_SHOWN))
    return replace(table, rows=rows).with_columns("rank", *figures, "department", "warnings")


class _Found(NamedTuple):
    name: str
    standing: str
    page: int
    url: str  # of its row
    code: str


def _found(
    edition: Catalog, rows: list[ranking.Ranked], sought: str, page_url: str
) -> list[_Found]:
    """The best matches among the rows, by their own name or that of one of their communes."""
    positions = {row.place.code: position for position, row in enumerate(rows)}
    matches = (m for m in edition.index.search(sought) if m.code in positions) if sought else ()
    ranked, found = sum(row.rank is not None for row in rows), []
    for match in islice(matches, _MOST_FOUND):
        row, page = rows[positions[match.code]], positions[match.code] // _PAGE_SIZE + 1
        standing = comparison.nth(row.rank, ranked) if row.rank else "sans rang"
        url = f"{page_url}{page}#ranking-{match.code}"
        found.append(_Found(row.place.name, standing, page, url, match.code))
    return found


def _tables(
    edition: Catalog, area: str, choices: dict[str, Any], *, is_drawn: bool
) -> list[tuple[str, list[tuple[str, str]]]]:
    """The files that have every class, for the EPCIs and, where they are known, for the communes."""
    if not edition.knows(area):
        return []
    query = {name: value for name, value in choices.items() if name in ranking.MOVING}
    query |= {"edition": edition.edition} | ({} if area == "france" else {"within": area})
    formats = TABLE_FORMATS | ({"geojson": "GeoJSON pour QGIS"} if is_drawn else {})
    levels = {"epci": "Par EPCI"} | ({"commune": "Par commune"} if edition.directory else {})
    return [
        (
            title,
            [
                (label, with_query(reverse("api:table", args=[level, n]), query))
                for n, label in formats.items()
            ],
        )
        for level, title in levels.items()
    ]


@never_cache
@require_safe
def explore(request: HttpRequest) -> HttpResponse:
    edition, query, settings = _asked(request)
    choices = carried(edition, settings)
    kept = query.as_json() | choices
    rows, sought = ranking.rank(edition, settings, query), request.GET.get("q", "").strip()[:200]
    found = _found(edition, rows, sought, with_query(request.path, kept | {"page": ""}))
    page = Paginator(rows, _PAGE_SIZE).get_page(
        request.GET.get("page") or (found[0].page if found else 1)
    )
    doubtful = {row.place.code for row in page if ranking.is_doubtful(row)}
    table = comparison.ranking(list(page), query, settings, edition.edition)
    area = (
        f"dep-{query.department}"
        if query.department
        else f"reg-{query.region}"
        if query.region
        else "france"
    )
    # Not the area's own code: by commune, a département is not the sum of its EPCIs.
    codes = sorted(row.place.code for row in rows) if len(rows) <= _MOST_IN_ADDRESS else []
    batched = {"sirens": " ".join(codes)} if codes and query.kind else {"area": area}
    context = {
        "starter": edition.declared.is_example,
        "filters": _filters(query),
        "page": page,
        "sought": sought,
        "found": found,
        "carried": kept.items(),
        "page_url": with_query(request.path, kept | {"page": ""}),
        "ranking": _on_screen(table, doubtful, query.indicator, choices),
        "indicator": INDICATORS[query.indicator],
        "outlines": (state := outlines.state(edition.edition)),
        "preparing": state["status"] in ACTIVE,
        "without_wood": query.wood_products == "excluded",
        "perimeter": edition.declared.perimeter,
        "map_url": with_query(reverse("map"), kept | ({"marked": found[0].code} if found else {})),
        "sum_url": codes and with_query(territory_url(",".join(codes)), choices),
        "france_url": len(rows) == len(edition.places) and with_query(territory_url(area), choices),
        "batch_url": with_query(reverse("batch"), batched | choices),
        "files": [
            (label, with_query(reverse("api:rankings-file", args=[n]), kept))
            for n, label in TABLE_FORMATS.items()
        ],
        "area_name": AREAS[area][1],
        "tables": _tables(edition, area, choices, is_drawn=state["status"] == "done"),
    }
    return render(request, "explorer.html", context | switch_context(settings, choices, edition))


@require_safe
def map_figure(request: HttpRequest) -> JsonResponse:
    edition, query, settings = _asked(request)
    shapes_url = with_query(reverse("api:outlines"), carried(edition))
    rows, marked = ranking.rank(edition, settings, query), request.GET.get("marked", "")
    figure = choropleth.figure(rows, query.indicator, shapes_url, edition.seats, marked)
    link = with_query(territory_url("CODE"), carried(edition, settings))
    return JsonResponse(figure | {"link": link})


@require_POST
def prepare_map(request: HttpRequest) -> HttpResponse:
    outlines.start()
    return redirect(with_query(reverse("explorer"), request.GET.dict()))
