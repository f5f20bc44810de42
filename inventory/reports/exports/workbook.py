"""The workbook. Its results are formulas on the areas and coefficients, with cached values."""

import io

from inventory.reports.report import Report

from .formulas import Formulas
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
