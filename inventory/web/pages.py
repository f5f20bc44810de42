"""The pages that anyone can read: diagnostics and the method."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from inventory import territories
from inventory.comparison import side_by_side
from inventory.comparison.ranking import standings, usual_ranks
from inventory.comparison.similar import similar
from inventory.diagnostics import ByCommune, _scenarios_year, balance_of, diagnose, name_in
from inventory.engine import terms
from inventory.engine.french import percent
from inventory.engine.settings import METHOD_CHOICES, Settings
from inventory.geography import perimeters
from inventory.imports.link import is_ademe_parameter
from inventory.plumbing import fairness
from inventory.reports import comparison, maps, reference_tables
from inventory.reports._maps.values import Mapped
from inventory.serving.caching import cached
from inventory.serving.downloads import CSV_FORMATS
from refdata.catalog import Catalog, catalog
from refdata.departments import AREAS, COMMUNE

from . import ademe, folds
from .addresses import address, carried, page_edition, page_settings, territory_url, with_query
from .results import MAP, _map_of, communes_page, export_links, result_page, wants_more

_SHARES = {str(step / 10): percent(step / 10) for step in range(11)}


def switch(
    name: str, label: str | None, options: Mapping[str, str], value: object
) -> dict[str, Any]:
    return {"name": name, "label": label, "options": options.items(), "value": str(value)}


def switch_context(
    settings: Settings, query: Mapping[str, Any], edition: Catalog | None = None
) -> dict[str, Any]:
    """The choices of method as a form, which also keeps the rest of `query`."""
    shares = sorted({step / 10 for step in range(11)} | {settings.sealed_share})
    options = {
        "forest_campaign": {
            campaign: campaign for campaign in (edition or catalog()).references.campaigns
        },
        "method": terms.METHODS,
        "wood_approach": terms.WOOD_APPROACHES,
        "sealed_share": _SHARES
        if len(shares) == len(_SHARES)
        else {str(share): percent(share, 2) for share in shares},
    }
    if (
        edition
        and not edition.references.rules.derives_classes
        and "land_take_ha_per_year" not in query
    ):
        del options["sealed_share"]  # it would move nothing
    fields = Settings.model_fields
    return {
        "switches": [
            switch(name, fields[name].title, o, getattr(settings, name))
            for name, o in options.items()
        ],
        "kept": [(name, str(value)) for name, value in query.items() if name not in options],
    }


@require_safe
@cached
def diagnostic(request: HttpRequest, code: str) -> HttpResponse:
    if any(map(is_ademe_parameter, request.GET)):
        return ademe.to_study(request)
    edition = page_edition(request, code.split(","))
    try:
        territory = territories.named_in_url(edition, code).named(name_in(request.GET))
    except Http404:
        is_not_covered = edition.base and edition.base.knows(code)  # the error says what is missing
        if (
            is_not_covered
            or "," in code
            or not edition.directory
            or not edition.finder.exactly(code)
        ):
            raise
        return redirect(with_query(reverse("home"), {"q": code.removeprefix(COMMUNE)}))
    settings = page_settings(request, edition)
    if MAP in request.GET:  # it needs no diagnostic
        mapped = Mapped.of(territory, settings.as_json(), _scenarios_year())
        draw = partial(maps._of_territory, mapped)
        return _map_of(request.GET[MAP], draw, carried(edition, mapped.settings))
    name, code = name_in(request.GET), territory.code
    query = carried(edition, settings, name)
    context = switch_context(settings, query, edition) | {
        "communes_url": edition.directory and with_query(address("communes", code), query),
        "latest_url": with_query(
            request.path, query | {"forest_campaign": edition.references.rules.latest_campaign}
        ),
        "study_url": with_query(address("study-new"), {"territories": code} | query),
        "plan_url": with_query(address("plan-new"), {"territories": code} | query),
        "zoning_url": with_query(address("zoning"), {"territories": code} | query),
        "balance": lambda: balance_of(territory, settings),
        "others": [(k, str(v)) for k, v in query.items() if k != "sensitivity_percent"],
        "compare_url": _compare_url(code, name, carried(edition, settings)),
        "json_url": with_query(address("api:diagnostic", code), query),
        "exports": export_links("api:export", code, query),
    }
    # A rank among a few EPCIs would pass for one in France.
    if territory.kind == "epci" and (edition.covers_france or not edition.coverage):
        context["has_standing"] = True
        if folds.asks_for_comparison(request.GET.get(folds.ASKED, "")):
            context |= _surroundings(territory, settings, carried(edition, settings))
    if territory.kind in ("epci", "commune"):
        context["location"] = territories.whereabouts(territory.places[0])
    context["holders"] = _holders(territory, settings)
    if not edition.declared.is_example and (newer := perimeters.on_newer_edition(territory)):
        context["newer"] = _newer_link(territory, name, *newer)
    result = diagnose(territory, settings, brief=not wants_more(request))
    return result_page(request, "diagnostic.html", result, query, **context)


@require_safe
@cached
def communes(request: HttpRequest, code: str) -> HttpResponse:
    edition = territories.edition_by_commune(request.GET.get("edition"), code)
    territory = territories.named_in_url(edition, code).named(name_in(request.GET))
    settings = page_settings(request, edition)
    query = carried(edition, settings, name_in(request.GET))
    files = [
        (label, with_query(reverse("api:communes-file", args=[territory.code, name]), query))
        for name, label in CSV_FORMATS.items()
    ]
    back = with_query(territory_url(territory.code), query)
    return communes_page(request, territory.name, ByCommune(territory, settings), back, files)


def _compare_url(code: str, name: str, query: dict[str, Any]) -> str:
    item = code.replace(",", "+")
    named = {side_by_side.NAME_OF + item: name} if name else {}
    return with_query(address("compare"), {"territories": item} | named | query)


def _newer_link(
    territory: territories.Territory, name: str, newest: Catalog, codes: list[str]
) -> dict[str, str]:
    text = "voir ce territoire sur les données les plus récentes"
    if succession := perimeters.succession(territory):
        text = f"voir {succession.name} au périmètre de {newest.declared.perimeter.year}"
    return {
        "url": with_query(territory_url(",".join(sorted(codes))), carried(newest, name=name)),
        "text": text,
    }


def _holders(territory: territories.Territory, settings: Settings) -> list[tuple[str, str]]:
    """Links to the EPT and the EPCI that a territory lies within."""
    edition, directory = territory.catalog, territory.catalog.directory
    if not directory or len(territory.units.member_codes) > 1:
        return []
    first = edition.unit_positions(territory.code.split(",")[:1])[0]
    choices = Settings.parse({name: getattr(settings, name) for name in METHOD_CHOICES})
    return [
        (edition.name_of(code), with_query(territory_url(code), carried(edition, choices)))
        for code in (directory.ept[first], directory.epci[first])
        if code and code != territory.code and edition.knows(code)
    ]


def _rank(territory: territories.Territory, settings: Settings) -> dict[str, str] | None:
    """The EPCI's rank under the edition's own choices, which are those of the ranking's page."""
    edition, code = territory.catalog, territory.code
    if carried(edition, settings) != carried(edition):
        return None
    try:
        ranks = usual_ranks(edition)
    except fairness.Busy:
        return None
    text = "Sans rang en France : son occupation des sols est douteuse."
    if code in ranks:
        text = f"{comparison.nth(ranks[code], len(ranks))} EPCI pour la séquestration par hectare, hors produits bois."
    url = with_query(address("explorer"), carried(edition) | {"q": code})
    return {"text": text, "url": f"{url}#ranking-{code}"}


def _surroundings(
    territory: territories.Territory, settings: Settings, query: dict[str, Any]
) -> dict[str, Any]:
    edition, (place,) = territory.catalog, territory.places
    alike = similar(edition, place.code)
    codes = ",".join(other.code for other in (place, *alike))
    areas = reversed(territories.areas_of(place))
    return {
        "rank": _rank(territory, settings),
        "soil_zone": terms.without_code(terms.SOIL_ZONES[place.soil_zone]),
        "greco": terms.without_code(terms.GRECOS.get(place.greco, "")) or "inconnue",
        "standing": comparison.standing(
            standings(edition, settings, place), terms.REGIONS[place.region]
        ),
        "similar": [(other.name, with_query(territory_url(other.code), query)) for other in alike],
        "similar_url": with_query(address("compare"), {"territories": codes} | query),
        "areas": [(AREAS[area][1], with_query(territory_url(area), query)) for area in areas],
    }


@require_safe
@cached
def method(request: HttpRequest) -> HttpResponse:
    edition = page_edition(request)
    references = edition.references
    context = {
        "edition": edition,
        "starter": edition.declared.is_example,
        "vintages": reference_tables.vintages(references, edition.declared.vintages),
        "tables": [
            *reference_tables.soils(references),
            *(
                reference_tables.forests(references, campaign)
                for campaign in references.rules.regional_campaigns
            ),
            *reference_tables.forest_groups(references),
            *reference_tables.poplar_basins(references),
            *reference_tables.others(references),
        ],
    }
    return render(request, "method.html", context)
