"""Shows a result: its page, one of its details or maps, or the explanation of one of its figures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from inventory.diagnostics import ByCommune
from inventory.engine.french import fold, sentences
from inventory.engine.result import Commune, Result, by_name
from inventory.engine.settings import METHOD_CHOICES, Settings
from inventory.geography import newest
from inventory.reports import _costs, _derived, _scenarios, communes, maps, narrative, summary
from inventory.reports._maps.drawing import Drawn
from inventory.reports._story.themes import FORESTS
from inventory.reports.explanation import explain
from inventory.reports.exports import EXPORTS, Export
from inventory.reports.ledger import Ledger, parse_figure
from inventory.reports.report import Report
from inventory.reports.table import Table
from refdata import editions
from refdata.catalog import catalog

from . import _building, _first_view, folds
from .addresses import address, carried, territory_url, with_query

FIGURE, MAP = "calcul", "carte"


def export_links(route: str, subject: str, query: dict[str, Any]) -> list[tuple[Export, str]]:
    return [
        (export, with_query(address(route, subject, name), query))
        for name, export in EXPORTS.items()
    ]


def communes_page(
    request: HttpRequest,
    name: str,
    rows: Sequence[Commune],
    back: str,
    files: list[tuple[str, str]],
) -> HttpResponse:
    """The page that lists a territory's communes, in the order of their names, 200 at a time."""
    names = list(rows.units.names) if isinstance(rows, ByCommune) else [row["name"] for row in rows]
    positions = sorted(range(len(rows)), key=lambda position: fold(names[position]))
    page = Paginator(positions, 200).get_page(request.GET.get("page"))
    context = {
        "name": name,
        "communes": communes.table(rows[position] for position in page),
        "page": page,
        "page_url": with_query(
            request.path, {k: v for k, v in request.GET.items() if k != "page"} | {"page": ""}
        ),
        "back": back,
        "files": files,
    }
    return render(request, "communes.html", context)


def wants_more(request: HttpRequest) -> bool:
    """Whether a brief result would not do."""
    return any(name in request.GET for name in (folds.ASKED, FIGURE))


def result_page(
    request: HttpRequest, template: str, result: Result, query: dict[str, Any], **context: Any
) -> HttpResponse:
    """`query` is what the page's own URL must keep. A `balance` in the context computes the result's own."""
    edition = editions.declared(result["edition"])
    context |= {"result": result, "edition": edition, "starter": edition.is_example}
    if FIGURE in request.GET:
        return _explanation(request, context | {"back": with_query(request.path, query)})
    if MAP in request.GET:
        if not maps.captions(result):
            raise Http404("Cette carte n’existe pas.")
        return _map_of(request.GET[MAP], partial(maps._of_result, result), _query_of_places(result))
    report = Report(result, newest=newest.of_result(result) if "newer" in context else None)
    asked = request.GET.get(folds.ASKED, "")
    fold_url = with_query("", query | {folds.ASKED: ""})
    shown = folds.shown(
        report, asked, fold_url, has_standing="has_standing" in context, stored="study" in context
    )
    context |= {
        "report": report,
        "explain_url": with_query("", query | {FIGURE: ""}),
        "folds": shown,
        "is_unfolded": asked == folds.EVERYTHING,
        "print_url": fold_url + folds.EVERYTHING,
    }
    context["members"] = lambda: _linked_members(report)
    context |= _maps_shown(report, query)
    # Only their folds ask for these.
    context["scenarios"] = lambda: _scenarios_told(report)
    context["other_flows"] = lambda: _other_flows(report, has_forests="forets" not in shown)
    context["forest_text"] = lambda: report._story.flow(FORESTS)[1]
    context["forest_chart"] = lambda: report.charts["forest-history"]
    context["flow_figures"] = lambda: summary.key_figures_of(result, "flow")[1:]
    context["holders_text"] = lambda: narrative.holders(report.ledger)
    if balance := context.get("balance"):
        context["building"] = lambda: _building.form(request.GET, result, balance)
    context["query"] = [(name, str(value)) for name, value in query.items()]
    if "fragment" in request.GET:
        if asked not in shown:
            raise Http404("Cette section n’existe pas.")
        return render(request, folds.templates(asked), context | {"fold": shown[asked]})
    return render(request, template, context | _first_view.of(report, context))


def _other_flows(report: Report, *, has_forests: bool) -> list[tuple[str, str]]:
    """The paragraphs on the flows. The forests' may stand elsewhere, beside their chart."""
    story = report._story
    return [story.flow(key) for key in story.flow_keys if has_forests or key != FORESTS]


def _scenarios_told(report: Report) -> dict[str, Any]:
    if not (scenarios := _scenarios.of(result := report.result)):
        return {}
    tables = (report.tables.get(f"scenario-{each['key']}") for each in scenarios)
    return {
        "method": _scenarios.method(result),
        "findings": sentences(_scenarios.span(result), _scenarios.findings(result)),
        "by_action": list(filter(None, tables)),
        "cautions": sentences(_costs.WHOSE, _scenarios.other_gases(result)),
        "outweighing": _scenarios.outweighing(result),
    }


def _explanation(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    figure = parse_figure(request.GET[FIGURE])
    if figure is None:
        raise Http404("Ce chiffre n’existe pas.")
    ledger = Ledger(context["result"])
    explanation = explain(ledger, figure)
    explanation.remarks[:0] = _derived.last_step(ledger, figure, request.GET)
    return render(request, "explanation.html", context | {"explanation": explanation})


def map_response(rows: Sequence[Commune], name: str) -> HttpResponse:
    return _svg_response(
        maps._of_communes(rows, maps.THEMES[name]) if name in maps.THEMES else None
    )


def _map_of(
    name: str, draw: Callable[[maps.Theme], Drawn | None], query: dict[str, Any]
) -> HttpResponse:
    """One of a territory's maps. Each place leads to its own page, with `query`."""
    drawing = draw(maps._ALL[name]) if name in maps._ALL else None
    return _svg_response(drawing, lambda code: with_query(territory_url(code), query))


def _svg_response(drawn: Drawn | None, link: Callable[[str], str] | None = None) -> HttpResponse:
    if not drawn:
        raise Http404("Cette carte n’existe pas.")
    places = [(link(code) if link else "", tip) for code, tip in drawn.places]
    return HttpResponse(maps.svg(drawn.drawing, places), "image/svg+xml")


def _query_of_places(result: Result) -> dict[str, Any]:
    """The query that opens a part of this territory on the same edition, with the same choices."""
    choices = {name: by_name(result["assumptions"], name) for name in METHOD_CHOICES}
    return carried(catalog(result["edition"]), Settings.parse(choices))


def _maps_shown(report: Report, query: dict[str, Any]) -> dict[str, Any]:
    """The map that tells the territory's story, then the others, which share one line of credit."""
    if not (captions := maps.captions(report.result)):
        return {"opening_map": None, "other_maps": []}
    url, opening = with_query("", query | {MAP: ""}), report._story.map_name
    first, *others = (
        {"title": captions[name][0], "url": url + name, "source": captions[name][1]}
        for name in sorted(captions, key=lambda name: name != opening)
    )
    _, credit = captions["stock"]
    return {
        "opening_map": first,
        "other_maps": [each | {"source": each["source"].removesuffix(credit)} for each in others],
        "maps_credit": credit,
    }


def _linked_members(report: Report) -> Table:
    """Links each member to its diagnostic, unless that differs from its row: with local data, or for a part."""
    result, table = report.result, report.tables["members"]
    if result["default"]:
        return table
    query = _query_of_places(result)
    whole = {part["code"] for part in result["by_epci"] if part["is_whole"]}
    rows = [
        row._replace(link=with_query(territory_url(row.key), query)) if row.key in whole else row
        for row in table.rows
    ]
    return replace(table, rows=rows)
