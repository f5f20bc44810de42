"""The pages that anyone can read: search, diagnostics and the method."""

from collections.abc import Callable, Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from inventory import territories
from inventory.caching import cached
from inventory.comparison.ranking import standings
from inventory.comparison.similar import similar
from inventory.diagnostics import diagnose, scalar_query, settings_from_query
from inventory.engine import terms
from inventory.engine.french import percent
from inventory.engine.settings import SCALARS, Settings
from inventory.imports.link import is_ademe_parameter
from inventory.reports import comparison, reference_tables
from refdata.builtin import read_table
from refdata.catalog import Catalog, catalog
from refdata.quantities import FIGURES

from .results import export_links, result_page, with_query

_MOST_RESULTS = 20
_EXAMPLES = list(read_table("starter")[0])[2:]


def territory_url(code: str) -> str:
    return reverse(
        "grouping" if "," in code or code in territories.AREAS else "diagnostic", args=[code]
    )


def found_context(
    request: HttpRequest, edition: Catalog, link: Callable[[str], str]
) -> dict[str, Any]:
    """`link` gives the address that a match leads to."""
    query = request.GET.get("q", "").strip()[:200]
    found = territories.search(edition, query) if query else []
    shown = [
        (p, territories.whereabouts(p), commune, link(p.code))
        for p, commune in found[:_MOST_RESULTS]
    ]
    return {"query": query, "count": len(found), "found": shown, "starter": edition.is_starter}


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    edition = catalog()
    context = found_context(request, edition, territory_url)
    context["examples"] = [edition.places[code] for code in _EXAMPLES]
    return render(request, "_found.html" if "fragment" in request.GET else "home.html", context)


def page_settings(request: HttpRequest) -> Settings:
    """Links pick up tracking parameters on their way, so a page ignores those it does not know."""
    return settings_from_query(pair for pair in request.GET.lists() if pair[0] in SCALARS)


def switch(
    name: str, label: str | None, options: Mapping[str, str], value: object
) -> dict[str, Any]:
    return {"name": name, "label": label, "options": options.items(), "value": str(value)}


def switch_context(settings: Settings, query: Mapping[str, Any]) -> dict[str, Any]:
    """The choices of method as a form, which also keeps the rest of `query`."""
    shares = sorted({step / 20 for step in range(21)} | {settings.sealed_share})
    options = {
        "forest_campaign": {campaign: campaign for campaign in terms.CAMPAIGNS},
        "method": terms.METHODS,
        "wood_approach": terms.WOOD_APPROACHES,
        "sealed_share": {str(share): percent(share, 2) for share in shares},
    }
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
        return redirect(with_query(reverse("study-new"), {"lien": request.get_full_path()}))
    territory, settings = territories.named_in_url(catalog(), code), page_settings(request)
    query, code = scalar_query(settings.as_json()), territory.code
    context = switch_context(settings, query) | {
        "latest_url": with_query(request.path, query | {"forest_campaign": terms.LATEST_CAMPAIGN}),
        "study_url": with_query(reverse("study-new"), {"territories": code} | query),
        "plan_url": with_query(reverse("plan-new"), {"territories": code} | query),
        "others": [(k, str(v)) for k, v in query.items() if k != "sensitivity_percent"],
        "compare_url": with_query(
            reverse("compare"), {"territories": code.replace(",", "+")} | query
        ),
        "json_url": with_query(reverse("api:diagnostic", args=[code]), query),
        "exports": export_links("api:export", code, query),
    }
    if territory.kind == "epci":
        context |= _surroundings(territory, settings, query)
    return result_page(request, "diagnostic.html", diagnose(territory, settings), query, **context)


def _surroundings(
    territory: territories.Territory, settings: Settings, query: dict[str, Any]
) -> dict[str, Any]:
    edition, (place,) = territory.catalog, territory.places
    alike = similar(edition, place.code)
    codes = ",".join(other.code for other in (place, *alike))
    areas = reversed(territories.areas_of(place))
    return {
        "location": territories.whereabouts(place),
        "zones": (terms.SOIL_ZONES[place.soil_zone], terms.GRECOS.get(place.greco, "inconnue")),
        "standing": comparison.standing(
            standings(edition, settings, place), terms.REGIONS[place.region]
        ),
        "similar": [(other.name, with_query(territory_url(other.code), query)) for other in alike],
        "similar_url": with_query(reverse("compare"), {"territories": codes} | query),
        "areas": [
            (territories.AREAS[area][1], with_query(territory_url(area), query)) for area in areas
        ],
    }


@require_safe
@cached
def method(request: HttpRequest) -> HttpResponse:
    edition = catalog()
    references = edition.references
    context = {
        "edition": edition,
        "starter": edition.is_starter,
        "vintages": [references.provenance[code] for code in (*FIGURES, "wood_stock", "litter")],
        "tables": [
            *reference_tables.soils(references),
            *(reference_tables.forests(references, campaign) for campaign in terms.CAMPAIGNS[1:]),
            *reference_tables.others(references),
        ],
    }
    return render(request, "method.html", context)
