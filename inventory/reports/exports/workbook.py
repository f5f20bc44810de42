"""The workbook. Its results are formulas on the areas and coefficients, with cached values."""

import io

from inventory.reports.report import Report
from inventory.reports.table import TableWithCharts

from .formulas import Formulas
from .plan_formulas import PlanFormulas
from .sheets import Book, Sheet, new_book, widths_for

_SHEETS = {
    "Cadre de dépôt": ("key-figures", "deposit", "detailed", "harvest", "indicators"),
    "Stocks": ("stocks", "pools", "references"),
    "Flux": ("flows", "conversions", "forests"),
    "Pratiques": ("practices",),
}


def build(report: Report) -> bytes:
    out, formulas = io.BytesIO(), Formulas(report.ledger)
    with new_book(out) as book:
        book.workbook.set_properties({"title": report.title, "author": "aldo-web"})
        for name, keys in _SHEETS.items():
            _results(book, name, keys, report, formulas)
        if potentials := [report.tables[k] for k in ("potential", "biomass") if k in report.tables]:
            _values(book, "Potentiel", report.title, [], [(table, []) for table in potentials])
        tables = [report.tables[key] for key in ("campaigns", "sensitivity")]
        _values(
            book,
            "Sensibilité",
            report.title,
            [],
            [(tables[0], []), (tables[1], [report.charts["sensitivity"]])],
        )
        if len(report.plans) > 1:
            _values(book, "Plans", report.title, [], report.plan_overview)
        for number, plan in enumerate(report.plans, start=1):
            numeric = [section for section in plan.sections if section[0] is not plan.particulars]
            levers = PlanFormulas(plan.plan, f"Plan {number}, calcul")
            remarks = [*plan.sentences, *plan.warnings]
            _values(book, f"Plan {number}", plan.name, remarks, numeric, levers)
            if levers.live:
                levers.write(book)
            _values(book, f"Plan {number}, hypothèses", plan.name, [], [(plan.particulars, [])])
        if "communes" in report.tables:
            _values(book, "Communes", report.title, [], [(report.tables["communes"], [])])
        formulas.write_inputs(book)
        formulas.write_products(book)
        _results(
            book, "Sources", ("choices", "differences", "entered", "sources"), report, formulas
        )
    return out.getvalue()


def _results(
    book: Book, name: str, keys: tuple[str, ...], report: Report, formulas: Formulas
) -> None:
    tables = [report.tables[key] for key in keys if key in report.tables]
    sheet = Sheet(book, name, widths_for(tables))
    sheet.paragraph(report.title, "title")
    sheet.paragraph(report.basis, "note")
    for warning in report.result["warnings"]:
        sheet.paragraph(f"Attention. {warning['message']}", "note")
    sheet.row += 1
    for table in tables:
        charts = [chart for chart in report.charts.values() if chart.table is table]
        if table is not tables[0] and (charts or table.key == "indicators"):
            sheet.new_page()
        sheet.table(table, charts, formulas.of)


def _values(
    book: Book,
    name: str,
    title: str,
    remarks: list[str],
    sections: list[TableWithCharts],
    levers: PlanFormulas | None = None,
) -> None:
    sheet = Sheet(book, name, widths_for([table for table, _ in sections]))
    sheet.paragraph(title, "title")
    follows = "Cette feuille contient des valeurs : elle ne suit pas la feuille Hypothèses."
    if levers and levers.live:
        follows = (
            f"Ses tableaux suivent la feuille « {levers.name} », mais pas la feuille Hypothèses."
        )
    for remark in (*remarks, follows):
        sheet.paragraph(remark, "note")
    sheet.row += 1
    for table, charts in sections:
        if table is not sections[0][0] and (len(table.rows) > 12 or (charts and len(sections) > 2)):
            sheet.new_page()
        sheet.table(table, charts, levers.of if levers else lambda cell: "")
