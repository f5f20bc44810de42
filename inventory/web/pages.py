"""The pages that anyone can read: search, diagnostics and the method."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from inventory import territories
from inventory.diagnostics import diagnose, scalar_query, settings_from_query
from inventory.engine import terms
from inventory.engine.french import percent
from inventory.engine.settings import SCALARS, Settings
from inventory.engine.validation import InvalidInput
from inventory.imports.link import is_ademe_parameter
from inventory.reports import reference_tables
from refdata.builtin import read_table
from refdata.catalog import catalog
from refdata.quantities import FIGURES

from .results import result_page, with_query

_MOST_RESULTS = 20
_EXAMPLES = list(read_table("starter")[0])[2:]


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    edition, query = catalog(), request.GET.get("q", "").strip()[:200]
    found = territories.search(edition, query) if query else []
    context = {
        "query": query,
        "count": len(found),
        "found": [(p, territories.whereabouts(p), commune) for p, commune in found[:_MOST_RESULTS]],
        "examples": [edition.places[code] for code in _EXAMPLES],
        "starter": edition.is_starter,
    }
    return render(request, "_found.html" if "fragment" in request.GET else "home.html", context)


def page_settings(request: HttpRequest) -> Settings:
    """Links pick up tracking parameters on their way, so a page ignores those it does not know."""
    return settings_from_query(pair for pair in request.GET.lists() if pair[0] in SCALARS)


def territory_at(code: str) -> territories.Territory:
    try:
        return territories.select(catalog(), code.split(","))
    except InvalidInput as error:
        raise Http404(" ".join(problem.message for problem in error.problems)) from None


def switches(settings: Settings) -> list[dict[str, Any]]:
    shares = sorted({step / 20 for step in range(21)} | {settings.sealed_share})
    options = {
        "forest_campaign": {campaign: campaign for campaign in terms.CAMPAIGNS},
        "method": terms.METHODS,
        "wood_approach": terms.WOOD_APPROACHES,
        "sealed_share": {str(share): percent(share, 2) for share in shares},
    }
    return [
        {
            "name": name,
            "label": Settings.model_fields[name].title,
            "options": choices.items(),
            "value": str(getattr(settings, name)),
        }
        for name, choices in options.items()
    ]


@require_safe
def diagnostic(request: HttpRequest, code: str) -> HttpResponse:
    if any(map(is_ademe_parameter, request.GET)):
        return redirect(with_query(reverse("study-new"), {"lien": request.get_full_path()}))
    territory, settings = territory_at(code), page_settings(request)
    query, shown = scalar_query(settings.as_json()), switches(settings)
    place = territory.places[0] if territory.kind == "epci" else None
    return result_page(
        request,
        "diagnostic.html",
        diagnose(territory, settings),
        query,
        location=place and territories.whereabouts(place),
        zones=place
        and (terms.SOIL_ZONES[place.soil_zone], terms.GRECOS.get(place.greco, "inconnue")),
        switches=shown,
        kept={k: str(v) for k, v in query.items() if all(k != s["name"] for s in shown)}.items(),
        latest_url=with_query(request.path, query | {"forest_campaign": terms.LATEST_CAMPAIGN}),
        study_url=with_query(reverse("study-new"), {"territories": territory.code} | query),
        json_url=with_query(reverse("api:diagnostic", args=[territory.code]), query),
    )


@require_safe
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
