"""Shows a result, or the explanation of one of its figures."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode

from inventory.engine.diagnostic import Json
from inventory.reports.explanation import explain
from inventory.reports.exports import EXPORTS, Export
from inventory.reports.ledger import Ledger, parse_figure
from inventory.reports.report import Report
from refdata.models import STARTER

FIGURE = "calcul"


def with_query(path: str, query: dict[str, Any]) -> str:
    return f"{path}?{urlencode(query).replace('%2C', ',')}" if query else path


def export_links(route: str, subject: str, query: dict[str, Any]) -> list[tuple[Export, str]]:
    return [
        (export, with_query(reverse(route, args=[subject, name]), query))
        for name, export in EXPORTS.items()
    ]


def result_page(
    request: HttpRequest, template: str, result: Json, query: dict[str, Any], **context: Any
) -> HttpResponse:
    """`query` is what the page's own URL must keep."""
    context |= {"result": result, "starter": result["edition"] == STARTER}
    if FIGURE in request.GET:
        figure = parse_figure(request.GET[FIGURE])
        if figure is None:
            raise Http404("Ce chiffre n’existe pas.")
        context |= {"explanation": explain(Ledger(result), figure)}
        return render(
            request, "explanation.html", context | {"back": with_query(request.path, query)}
        )
    context |= {"report": Report(result), "explain_url": with_query("", query | {FIGURE: ""})}
    return render(request, template, context)
