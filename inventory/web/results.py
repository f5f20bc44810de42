"""Shows a result, or the explanation of one of its figures."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from inventory.engine.diagnostic import Json
from inventory.reports import communes
from inventory.reports.explanation import explain
from inventory.reports.exports import EXPORTS, Export
from inventory.reports.ledger import Ledger, parse_figure
from inventory.reports.report import Report
from refdata.models import STARTER

from .addresses import with_query

FIGURE = "calcul"


def export_links(route: str, subject: str, query: dict[str, Any]) -> list[tuple[Export, str]]:
    return [
        (export, with_query(reverse(route, args=[subject, name]), query))
        for name, export in EXPORTS.items()
    ]


def communes_page(
    request: HttpRequest, name: str, rows: Sequence[Json], back: str, files: list[tuple[str, str]]
) -> HttpResponse:
    """In the order of their codes, a page at a time."""
    page = Paginator(rows, 200).get_page(request.GET.get("page"))
    context = {
        "name": name,
        "communes": communes.table(page),
        "page": page,
        "page_url": with_query(
            request.path, {k: v for k, v in request.GET.items() if k != "page"} | {"page": ""}
        ),
        "back": back,
        "files": files,
    }
    return render(request, "communes.html", context)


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
