"""Writes described tables, each with its charts, on worksheets that print well."""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from inventory.engine.french import UNAVAILABLE
from inventory.reports.table import Cell, Chart, Table

from .native_charts import chart_height, native_chart, number_format as number_format

_LABEL_WIDTH, _NUMBER_WIDTH, _TEXT_WIDTH = 40, 14, 34
_ROW_POINTS, _ROW_PIXELS = 15, 20
_BARS = "Graphiques"  # a hidden sheet, which the charts of bars read
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": "#14532D", "text_wrap": True},
    "caption": {"bold": True, "font_size": 12, "font_color": "#14532D"},
    "note": {"font_size": 9, "font_color": "#51605A", "text_wrap": True, "valign": "top"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#14532D", "text_wrap": True},
    "cell": {"bottom": 1, "bottom_color": "#D9E0DB", "valign": "top"},
    "text": {"text_wrap": True},
    "indented": {"indent": 1, "align": "left"},
    "right": {"align": "right"},
    "total": {"bold": True, "bg_color": "#E8F1E9"},
    "entered": {"bg_color": "#FFF0B3"},
    "input": {"font_color": "#0000FF"},
}


def cell_range(sheet: str, column: str, first_row: int, last_row: int) -> str:
    end = f":{column}{last_row}" if last_row > first_row else ""
    return f"'{sheet}'!{column}{first_row}{end}"


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[tuple[str, ...], Any] = {}
        self._bars: list[list[tuple[float | str, str]]] = []  # rows of values and their formulas

    def sorted_bars(self, chart: Chart, sheet: str, top: int) -> tuple[Chart, int]:
        """Lists a chart's bars as the page draws them, sorted and gathered, and gives their header's row.

        Each is a formula on the chart's table, whose header is on row `top` of `sheet`.
        """
        lines = {id(row): line for line, row in enumerate(chart.table.rows, top + 2)}
        header = len(self._bars)
        self._bars.append([("", ""), *((column.heading, "") for column in chart.table.columns)])
        for row in chart.drawn_rows:
            summed = [lines[id(source)] for source in chart.rows_behind(row)]
            cells: list[tuple[float | str, str]] = [("", "")] * len(chart.table.columns)
            for position, value in zip(chart.columns, chart.values(row), strict=True):
                cited = (cell_range(sheet, xl_col_to_name(position + 1), n, n) for n in summed)
                cells[position] = value, f"=SUM({','.join(cited)})"
            self._bars.append([(row.label, ""), *cells])
        return chart.as_drawn(), header

    def write_bars(self) -> None:
        if self._bars:
            sheet = Sheet(self, _BARS, [_LABEL_WIDTH])
            for row in self._bars:
                for column, (value, formula) in enumerate(row):
                    sheet.put(column, value, None, formula)
                sheet.row += 1
            sheet.sheet.hide()

    def style(self, *names: str, numbers: str = "General") -> Any:
        if (key := (*names, numbers)) not in self._styles:
            merged = {k: v for name in names if name for k, v in _STYLES[name].items()}
            self._styles[key] = self.workbook.add_format(merged | {"num_format": numbers})
        return self._styles[key]


@contextmanager
def new_book(out: io.BytesIO) -> Iterator[Book]:
    with xlsxwriter.Workbook(out, {"in_memory": True}) as workbook:
        book = Book(workbook)
        yield book
        book.write_bars()


def widths_for(tables: Sequence[Table]) -> list[int]:
    widths = [_LABEL_WIDTH, *[_NUMBER_WIDTH] * max(3, *(len(table.columns) for table in tables))]
    for table in tables:
        for position, column in enumerate(table.columns, start=1):
            longest = max(
                (len(str(row.cells[position - 1].value)) for row in table.rows), default=0
            )
            widths[position] = max(widths[position], 3 + max(map(len, column.heading.split())))
            if column.decimals is None and longest > _NUMBER_WIDTH:
                wanted = 2 * _TEXT_WIDTH if longest > 120 else _TEXT_WIDTH
                widths[position] = max(widths[position], wanted)
    return widths


class Sheet:
    """Fills a worksheet from the top down."""

    def __init__(self, book: Book, name: str, widths: Sequence[int]) -> None:
        self.book, self.name, self.widths = book, name, widths
        self.sheet = book.workbook.add_worksheet(name)
        self.row = 0
        self.breaks: list[int] = []
        for position, width in enumerate(widths):
            self.sheet.set_column(position, position, width)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(9)  # A4
        self.sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_footer("&Laldo-web : &A&RPage &P / &N")
        if sum(widths) > 165:
            self.sheet.set_landscape()

    def put(self, column: int, value: float | str | None, style: Any, formula: str = "") -> None:
        shown = UNAVAILABLE if value is None else value
        if formula:
            self.sheet.write_formula(self.row, column, formula, style, shown)
        elif not isinstance(shown, str):
            self.sheet.write_number(self.row, column, shown, style)
        elif shown:
            # XlsxWriter would take a text between <r> and </r> for its own XML.
            text = f"{shown} " if shown.endswith("</r>") else shown
            self.sheet.write_string(self.row, column, text, style)
        else:
            self.sheet.write_blank(self.row, column, None, style)

    def end_row(self, texts: Sequence[tuple[str, float]] = (), points: float = _ROW_POINTS) -> None:
        """Makes room for wrapped texts, each given with the characters that a line holds."""
        lines = [
            sum(math.ceil(len(part) / width) or 1 for part in text.split("\n"))
            for text, width in texts
        ]
        self.sheet.set_row(self.row, min(409, points * max(lines, default=1)))
        self.row += 1

    def paragraph(self, text: str, style: str) -> None:
        scale, points = {"title": (0.65, 21), "caption": (9, 20)}.get(style, (1.15, 12.5))
        self.sheet.merge_range(
            self.row, 0, self.row, len(self.widths) - 1, "", self.book.style(style)
        )
        self.put(0, text, self.book.style(style))
        self.end_row([(text, sum(self.widths) * scale)], points)

    def header(self, labels: Sequence[tuple[str, bool]]) -> None:
        """Writes a header row. Each label comes with whether its column holds numbers."""
        for position, (label, numeric) in enumerate(labels):
            side = "right" if numeric else "indented" if position else ""
            self.put(position, label, self.book.style("header", side))
        self.end_row(
            [(label, width * 0.8) for (label, _), width in zip(labels, self.widths, strict=False)]
        )

    def new_page(self) -> None:
        self.breaks.append(self.row)
        self.sheet.set_h_pagebreaks(self.breaks)

    def cells(self, table: Table, formula: Callable[[Cell], str] = lambda cell: "") -> int:
        """Writes a table's header and rows, and returns the number of the header's row."""
        top, style = self.row, self.book.style
        self.header(
            [(table.corner, False), *((c.heading, c.decimals is not None) for c in table.columns)]
        )
        for row in table.rows:
            total, texts = "total" if row.total else "", [(row.label, self.widths[0] * 1.05)]
            self.put(0, row.label, style("cell", "text", total))
            for position, (column, cell) in enumerate(
                zip(table.columns, row.cells, strict=True), start=1
            ):
                if column.decimals is None:
                    texts.append((str(cell.value), self.widths[position] * 0.98))
                    self.put(position, cell.value, style("cell", "text", "indented", total))
                else:
                    numbers = number_format(column.decimals_of(cell), column.signed)
                    look = style(
                        "cell", "right", total, "entered" if cell.entered else "", numbers=numbers
                    )
                    self.put(position, cell.value, look, formula(cell))
            self.end_row(texts)
        return top

    def table(
        self,
        table: Table,
        charts: Sequence[Chart] = (),
        formula: Callable[[Cell], str] = lambda cell: "",
    ) -> None:
        self.paragraph(table.title, "caption")
        top = self.cells(table, formula)
        for note in table.footnotes:
            self.paragraph(note, "note")
        self.row += 1
        for chart in (chart for chart in charts if chart.drawn_rows):
            source, header = self.name, top
            if not chart.kind.keeps_rows:
                source, (chart, header) = _BARS, self.book.sorted_bars(chart, self.name, top)
            native, height = native_chart(self.book, chart, source, header), chart_height(chart)
            native.set_size({"width": min(7 * sum(self.widths), 900), "height": height})
            self.sheet.insert_chart(self.row, 0, native, {"description": chart.title})
            self.row += height // _ROW_PIXELS + 2


def plain_workbook(title: str, tables: Sequence[Table], charts: Sequence[Chart] = ()) -> bytes:
    """Values only: a sheet for each table."""
    out = io.BytesIO()
    with new_book(out) as book:
        for table in tables:
            sheet = Sheet(book, table.title[:31].strip(), widths_for([table]))
            sheet.paragraph(title, "title")
            if len(table.rows) > 30:
                sheet.sheet.freeze_panes(3, 1)
                sheet.sheet.repeat_rows(2)
                sheet.sheet.autofilter(2, 0, 2 + len(table.rows), len(table.columns))
            sheet.table(table, [chart for chart in charts if chart.table is table])
    return out.getvalue()
