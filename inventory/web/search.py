"""The search box, on the home page and wherever territories are picked."""

import re
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from inventory import territories
from inventory.engine.french import counted, number
from inventory.serving import arrival
from refdata.builtin import read_table
from refdata.catalog import Catalog, Place, catalog
from refdata.editions import LATEST

from .addresses import carried, territory_url, with_query

_MOST_RESULTS = 20
_EXAMPLES = list(read_table("starter")[0])[2:]
_KINDS = {"commune": "Commune", "department": "Département", "region": "Région"}


def _facts(place: Place, reason: str | None) -> str:
    facts = (
        _KINDS.get(place.kind),
        reason,
        territories.whereabouts(place),
        f"{number(place.population)} hab.",
        f"SIREN {place.code}" if place.code.isdigit() and len(place.code) == 9 else None,
        f"Insee {place.code[4:]}" if place.kind == "commune" else None,
    )
    return " · ".join(filter(None, facts))


def _advice(edition: Catalog) -> str:
    if edition.directory:
        return (
            "Vérifiez l’orthographe, ou cherchez l’une de ses communes. Pour un SCoT ou un parc :"
        )
    year = edition.declared.perimeter.year
    later = ", une fois les données nationales chargées" if edition.declared.is_example else ""
    return (
        f"Les périmètres et les noms datent de {year} : votre intercommunalité a pu fusionner ou changer "
        f"de nom depuis. Cherchez l’une de ses communes{later}. Seule la France métropolitaine est couverte."
    )


def found_context(
    request: HttpRequest, edition: Catalog, link: Callable[[str], str]
) -> dict[str, Any]:
    """`link` gives the address that a match leads to."""
    query = request.GET.get("q", "").strip()[:200]
    matches = edition.index.search(query) if query else []
    shown = [(edition.place(match.code), match.reason) for match in matches[:_MOST_RESULTS]]
    count = counted(len(matches), "territoire")
    count += f" ; voici les {len(shown)} premiers." if len(matches) > len(shown) else "."
    if re.fullmatch(r"\d{5}", query):
        count += " Cinq chiffres sont lus comme un code Insee, pas comme un code postal."
    return {
        "query": query,
        "count_text": count,
        "found": [(p.name, _facts(p, reason), link(p.code)) for p, reason in shown],
        "notice": query and territories.search_notice(edition, query),
        "advice": _advice(edition),
        "build_url": edition.directory and with_query(reverse("group"), carried(edition)),
        "starter": edition.declared.is_example,
    }


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    asked = request.GET.get("edition") or LATEST
    edition = catalog(asked)

    def link(code: str) -> str:
        return with_query(territory_url(code), carried(territories.edition_for(asked, [code])))

    context = found_context(request, edition, link)
    context["examples"] = [
        (edition.name_of(code), link(code)) for code in _EXAMPLES if edition.knows(code)
    ]
    context["asked_edition"] = request.GET.get("edition")
    if "fragment" in request.GET:
        return render(request, "_found.html", context)
    return render(request, "home.html", context | {"arrival": arrival.state()})
