"""CSV files: one dialect for scripts, one for French Excel."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import IO

from inventory.engine.result import by_name
from inventory.reports.report import Report
from inventory.reports.table import Cell, Column, Table
from inventory.reports.vocabulary import FOR_SCRIPTS

Value = float | str | None
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write(rows: Iterable[Sequence[Value]], *, french: bool) -> bytes:
    out = io.BytesIO()
    _write_to(out, rows, french=french)
    return out.getvalue()


def _write_to(out: IO[bytes], rows: Iterable[Sequence[Value]], *, french: bool) -> None:
    def text(value: Value) -> str:
        if isinstance(value, str):
            # A spreadsheet would run it as a formula.
            return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
        return "" if value is None else repr(value).replace(".", "," if french else ".")

    stream = io.TextIOWrapper(out, "utf-8-sig" if french else "utf-8", newline="")
    csv.writer(stream, delimiter=";" if french else ",").writerows(map(text, row) for row in rows)
    stream.detach()  # flushes it, and leaves `out` open


def wide(table: Table, *, french: bool) -> bytes:
    header = [table.corner, *(column.heading for column in table.columns)]
    return write(
        [header, *([row.label, *(c.value for c in row.cells)] for row in table.rows)], french=french
    )


CELL_HEADER = "table", "row", "is_total", "column", "figure", "value", "unit", "text"


def cells(tables: Iterable[Table]) -> Iterator[list[Value]]:
    """One row for each cell. An unknown number has an empty value."""
    for table in tables:
        for row in table.rows:
            for column, cell in zip(table.columns, row.cells, strict=True):
                if cell.value != "":
                    value, text = (
                        (None, cell.value) if isinstance(cell.value, str) else (cell.value, "")
                    )
                    figure = (
                        cell.figure.id
                        if cell.figure and not (cell.side or cell.over or cell.minus)
                        else ""
                    )
                    yield [
                        table.key,
                        row.label,
                        int(row.total),
                        column.label,
                        figure,
                        value,
                        column.unit,
                        text,
                    ]


def tidy(report: Report, *, french: bool = False) -> bytes:
    result, report = report.result, report.in_words(FOR_SCRIPTS)
    context: dict[str, Value] = {
        "territory": result["territory"]["code"],
        "name": report.title,
        "edition": result["edition"],
        **{
            key: by_name(result["assumptions"], key)
            for key in ("method", "forest_campaign", "wood_approach")
        },
    }
    sections = [
        *report.plan_overview,
        *(section for plan in report.plans for section in plan.sections),
        *(report.follow_up.sections if report.follow_up and report.follow_up.last_year else ()),
    ]
    tables = [*report.tables.values(), *(table for table, _ in sections)]
    notes: list[list[Value]] = [
        ["warnings", w["code"], 0, "", "", None, "", w["message"]] for w in result["warnings"]
    ]
    rows = ([*context.values(), *row] for row in (*cells(tables), *notes))
    return write([[*context, *CELL_HEADER], *rows], french=french)


def indicators(report: Report) -> bytes:
    table, warnings = report.tables["indicators"], report.result["warnings"]
    if estimated := [w["message"] for w in warnings if w["code"] == "areas_estimated"]:
        rows = [row._replace(cells=[*row.cells, Cell(estimated[0])]) for row in table.rows]
        columns = [*table.columns, Column("Remarque", decimals=None, key="remark")]
        # Release 2.0 had the remark in fourth place, where a script may read it.
        table = replace(table, columns=columns, rows=rows)
        keys = [column.key for column in columns]
        table = table.with_columns(*keys[:2], "remark", *keys[2:-1])
    return wide(table, french=True)
