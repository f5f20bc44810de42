"""Shows a result: its page, one of its details or maps, or the explanation of one of its figures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from inventory.diagnostics import ByCommune
from inventory.engine.french import fold, sentences, typeset
from inventory.engine.result import Commune, Member, Result, by_name
from inventory.engine.settings import METHOD_CHOICES, Settings
from inventory.geography import newest
from inventory.reports import (
    _costs,
    _derived,
    _platform,
    _scenarios,
    certainty,
    communes,
    maps,
    members,
    narrative,
    stakes,
    summary,
)
from inventory.reports.explanation import explain
from inventory.reports.exports import EXPORTS, Export
from inventory.reports.ledger import Ledger, parse_figure
from inventory.reports.report import Report
from inventory.reports.table import Row, Table
from refdata import editions
from refdata.catalog import catalog

from . import _building, folds
from .addresses import address, carried, territory_url, with_query
from .tags import bare_numbers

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
        return _drawn(request.GET[MAP], lambda theme: maps.of_result(result, theme))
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
    context["maps"] = _map_links(report, query)
    context["stakes"] = lambda: stakes.of(report.ledger)  # only its fold asks for them
    context["scenarios"] = lambda: _scenarios_told(report, context.get("plan_url", ""))
    if balance := context.get("balance"):
        context["building"] = lambda: _building.form(request.GET, result, balance)
    context["query"] = [(name, str(value)) for name, value in query.items()]
    if "fragment" in request.GET:
        if asked not in shown:
            raise Http404("Cette section n’existe pas.")
        return render(request, folds.templates(asked), context | {"fold": shown[asked]})
    return render(request, template, context | _first_view(report, context))


def _scenarios_told(report: Report, plan_url: str) -> dict[str, Any]:
    if not (scenarios := _scenarios.of(result := report.result)):
        return {}
    tables = (report.tables.get(f"scenario-{each['key']}") for each in scenarios)
    start = f"{plan_url}&goal.first_year={scenarios[0]['first_year']}&scenario="
    return {
        "method": _scenarios.method(result),
        "findings": sentences(_scenarios.span(result), _scenarios.findings(result)),
        "links": [
            (each["name"], start + each["key"]) for each in scenarios if _scenarios.differ(result)
        ],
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
    return _drawn(name, lambda theme: maps.draw(rows, theme))


def _drawn(name: str, draw: Callable[[maps.Theme], maps.Drawing | None]) -> HttpResponse:
    drawing = name in maps.THEMES and draw(maps.THEMES[name])
    if not drawing:
        raise Http404("Cette carte n’existe pas.")
    return HttpResponse(maps.svg(drawing), "image/svg+xml")


def _map_links(report: Report, query: dict[str, Any]) -> dict[str, dict[str, str]]:
    return {
        name: {"title": title, "url": with_query("", query | {MAP: name}), "source": source}
        for name, (title, source) in maps.captions(report.result).items()
    }


def _linked_members(report: Report) -> Table:
    """Links each member to its diagnostic, unless that differs from its row: with local data, or for a part."""
    result, table = report.result, report.tables["members"]
    if result["default"]:
        return table
    choices = Settings.parse(
        {name: by_name(result["assumptions"], name) for name in METHOD_CHOICES}
    )
    query = carried(catalog(result["edition"]), choices)
    whole = {part["code"] for part in result["by_epci"] if part["is_whole"]}
    rows = [
        row._replace(link=with_query(territory_url(row.key), query)) if row.key in whole else row
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _gathered(result: Result) -> list[Member]:
    """What a grouping was made from, unless the table of its members says so already."""
    named, parts = result["territory"]["members"], result["by_epci"]
    is_told = {member["code"] for member in named} == {part["code"] for part in parts}
    return [] if is_told or len(named) < 2 else named


def _to_copy(table: Table, row: Row) -> list[tuple[str, str, str]]:
    """For each cell: its heading, its text, and its number as a form takes it. That is empty if it has none."""
    return [
        (column.label, column.text(cell), bare_numbers([[cell.value]], column.decimals or 0))
        if isinstance(cell.value, float)
        else (column.label, "", "")
        for column, cell in zip(table.columns, row.cells, strict=True)
    ]


def _first_view(report: Report, context: dict[str, Any]) -> dict[str, Any]:
    result, ledger = report.result, report.ledger
    superseded = "newer" in context and not ledger.edition.is_example
    stocks_chart = report.charts["families"]
    opening_chart, *later_charts = report.flow_charts or [stocks_chart]
    exports, deposit = context.get("exports", ()), report.tables["deposit"]
    platform = _platform.form(ledger)
    return {
        "newer": context.get("newer"),  # a template is slow to find that a name is missing
        "told_above": context.get("inherited"),
        "former_data": "Et les données précédentes ?"
        if "former_edition" in result
        else "Et le chiffre de l’ADEME ?",
        "usual_gap": certainty.USUAL_GAP,
        "heading": report.answer.heading(superseded),
        "identity": " · ".join(filter(None, [context.get("location"), *summary.identity(result)])),
        "opening_chart": opening_chart,
        "flow_chart": later_charts[0] if later_charts else None,
        "left_out": report.tables["left-out"],
        "platform": platform,
        "platform_rows": [(row.label, _to_copy(platform, row)) for row in platform.rows],
        "has_objectives": "adoption" in result,
        "deposit": deposit.without_column("kilotonnes"),
        "has_few_members": members.are_few(result),
        "gathered": _gathered(result),
        "bridge": report.tables.get("bridge"),
        "stocks_chart": stocks_chart if report.flow_charts and stocks_chart.drawn_rows else None,
        "basis": typeset(report.basis),
        "why": report.answer.why,
        "site_differs": ledger.edition.cautions.ademe_site,
        "stock_figures": summary.key_figures_of(result, "stock"),
        "flow_figures": summary.key_figures_of(result, "flow"),
        "word_url": next((url for export, url in exports if export is EXPORTS["docx"]), ""),
        "stock_text": [narrative.stock(ledger), narrative.holders(ledger)],
        "flow_text": [
            *filter(None, [" ".join(narrative._beyond_aldo(ledger).values())]),
            f"{narrative.growth(ledger)} {narrative.stands(ledger)} {narrative.trend(ledger)}",
            f"{narrative.land_take(ledger)} {narrative.other_changes(ledger)}",
            f"{narrative.wood_products(ledger)} {narrative.offset(ledger)}",
        ],
    }
