"""The workbook. Its results are formulas on the areas and coefficients, with cached values."""

import io
from collections import defaultdict

from inventory.reports import _scenarios, summary
from inventory.reports.layout import Section, SectionTable
from inventory.reports.plans import PlanReport
from inventory.reports.report import Report
from inventory.reports.sections import SECTIONS
from inventory.reports.table import Chart, TableWithCharts

from ._cost_formulas import CostSheet
from .formulas import Formulas
from .plan_formulas import PlanFormulas
from .sheets import Book, Sheet, new_book, widths_for


def build(report: Report) -> bytes:
    out, formulas = io.BytesIO(), Formulas(report.ledger)
    with new_book(out) as book:
        book.workbook.set_properties({"title": report.title, "author": "aldo-web"})
        _sections(book, [s for s in SECTIONS if not s.comes_last], report, formulas)
        if "prices" in report.tables:
            scenarios = _scenarios.of(report.result)
            costs = CostSheet(
                book, "Scénarios, coûts", "Le coût des scénarios", scenarios[0]["first_year"]
            )
            for scenario in scenarios:
                costs.add(scenario["name"], scenario["levers"])
        if len(report.plans) > 1:
            _values(book, "Plans", report.title, [], report.plan_overview)
        for plan in report.plans:
            _plan(book, plan)
        if (review := report.follow_up) and review.last_year:
            remarks = [review.headline, review.gaps, *(w["message"] for w in review.warnings)]
            title = f"Suivi : {review.adoption['name']}"
            _values(book, "Suivi", title, list(filter(None, remarks)), review.sections)
        formulas.write_inputs(book)
        formulas.write_products(book)
        _sections(book, [s for s in SECTIONS if s.comes_last], report, formulas)
    return out.getvalue()


def _sections(book: Book, sections: list[Section], report: Report, formulas: Formulas) -> None:
    sheets: dict[str, list[SectionTable]] = defaultdict(list)
    with_formulas = set()
    for section in sections:
        for declared in section.tables:
            name = declared.own_sheet or section.sheet
            if name and declared.in_workbook(report.result) and declared.key in report.tables:
                sheets[name].append(declared)
                if section.has_formulas:
                    with_formulas.add(name)
    for name, listed in sheets.items():
        if name in with_formulas:
            _results(book, name, listed, report, formulas)
        else:
            shown = [(report.tables[d.key], _charts(d, report)) for d in listed]
            _values(book, name, summary.heading(report.result), [], shown)


def _charts(declared: SectionTable, report: Report) -> list[Chart]:
    chart = declared.bars and declared.bars.in_workbook and report.telling_chart(declared.key)
    return [chart] if chart else []


def _results(
    book: Book, name: str, listed: list[SectionTable], report: Report, formulas: Formulas
) -> None:
    sheet = Sheet(book, name, widths_for([report.tables[declared.key] for declared in listed]))
    sheet.paragraph(summary.heading(report.result), "title")
    sheet.paragraph(report.basis, "note")
    for warning in report.result["warnings"]:
        sheet.paragraph(f"Attention. {warning['message']}", "note")
    sheet.row += 1
    for position, declared in enumerate(listed):
        charts = _charts(declared, report)
        if position and (charts or declared.starts_printed_page):
            sheet.new_page()
        sheet.table(report.tables[declared.key], charts, formulas.of)


def _plan(book: Book, plan: PlanReport) -> None:
    name = f"Plan {plan.position}"
    numeric = [
        (table, charts)
        for table, charts in plan.sections
        if table is not plan.particulars and table is not plan.programme.costs
    ]
    levers = PlanFormulas(plan.plan, f"{name}, calcul")
    _values(book, name, plan.name, [*plan.sentences, *plan.warnings], numeric, levers)
    if levers.live:
        levers.write(book)
    if plan.programme.costs:
        costs = CostSheet(book, f"{name}, coûts", f"{plan.name} : coûts", plan.plan["first_year"])
        costs.add("Action", plan.plan["levers"], levers._links())
    texts = [plan.particulars, *(plan.programme.sheets if plan.programme.has_filled_sheet else ())]
    _values(book, f"{name}, hypothèses", plan.name, [], [(table, []) for table in texts])


def _values(
    book: Book,
    name: str,
    title: str,
    remarks: list[str],
    shown: list[TableWithCharts],
    levers: PlanFormulas | None = None,
) -> None:
    sheet = Sheet(book, name, widths_for([table for table, _ in shown]))
    sheet.paragraph(title, "title")
    follows = "Cette feuille contient des valeurs : elle ne suit pas la feuille Hypothèses."
    if levers and levers.live:
        follows = (
            f"Ses tableaux suivent la feuille « {levers.name} », mais pas la feuille Hypothèses."
        )
    for remark in (*remarks, follows):
        sheet.paragraph(remark, "note")
    sheet.row += 1
    for position, (table, charts) in enumerate(shown):
        if position and (len(table.rows) > 12 or (charts and len(shown) > 2)):
            sheet.new_page()
        sheet.table(table, charts, levers.of if levers else lambda cell: "")
