"""Prints a workbook's visible sheets as JSON lines: a sheet's name, whether the row is hidden, its cells.

It runs as a process of its own, with bounded memory: a damaged file, or one stray cell far from
the others, can make the parser ask for more memory than the machine has. The parser gives errors
and formulas with no result as empty cells, so each format is looked through for those.
"""

import json
import re
import sys
import zipfile
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

import xlrd
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 1 << 30
NO_VALUE, ERROR = "#FORMULE", "#ERREUR"
_WORTH_A_LOOK = re.compile(rb"""t\s*=\s*["']e["']|<(\w+:)?f[\s>/]|hidden\s*=\s*["'][1t]""")


class Marks(NamedTuple):
    faults: dict[tuple[int, int], str]  # by row and column, from 0
    hidden: set[int]
    merged: list[tuple[int, int, int]]  # first row, last row, column


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _xlsx(archive: zipfile.ZipFile, name: str, marks: Marks) -> None:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    member = "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
    if not _WORTH_A_LOOK.search(archive.read(member)):
        return
    row = -1
    for _, element in iterparse(archive.open(member)):
        if _tag(element) == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1  # addresses are optional
            if element.get("hidden") in ("1", "true"):
                marks.hidden.add(row)
            for cell in element:
                letters = reversed(cell.get("r", "").rstrip("0123456789").encode())
                column = (
                    sum((c - 64) * 26**n for n, c in enumerate(letters)) - 1
                    if cell.get("r")
                    else column + 1
                )
                value, kind = cell.findtext("{*}v"), cell.get("t")
                if kind == "e":
                    marks.faults[row, column] = ERROR
                elif (
                    cell.find("{*}f") is not None
                    and not value
                    and not (kind == "str" and value == "")
                ):
                    marks.faults[row, column] = NO_VALUE
            element.clear()


def _ods(archive: zipfile.ZipFile, name: str, marks: Marks) -> None:
    def attributes(element: Element) -> dict[str, str]:
        return {key.rpartition("}")[2]: value for key, value in element.items()}

    tables = fromstring(archive.read("content.xml")).iterfind(".//{*}table")
    row = 0
    for line in next(t for t in tables if attributes(t).get("name") == name).iterfind(
        ".//{*}table-row"
    ):
        rows, column = int(attributes(line).get("number-rows-repeated", 1)), 0
        if attributes(line).get("visibility") in ("collapse", "filter"):
            marks.hidden.update(range(row, row + min(rows, 10_000)))
        for cell in line:
            own, text = attributes(cell), "".join(cell.itertext())
            if "error" in cell.attrib.values() or (
                "formula" in own and text.startswith(("#", "Err:"))
            ):
                marks.faults[row, column] = ERROR
            elif "formula" in own and "value-type" not in own and not len(cell):
                marks.faults[row, column] = NO_VALUE
            marks.merged.append((row, row + int(own.get("number-rows-spanned", 1)) - 1, column))
            column += int(own.get("number-columns-repeated", 1))
        row += rows


def _xls(path: Path, name: str, marks: Marks) -> None:
    sheet = xlrd.open_workbook(path, formatting_info=True, logfile=sys.stderr).sheet_by_name(name)
    marks.hidden.update(row for row, info in sheet.rowinfo_map.items() if info.hidden)
    for row in range(sheet.nrows):
        kinds = enumerate(sheet.row_types(row))
        marks.faults.update({(row, c): ERROR for c, kind in kinds if kind == xlrd.XL_CELL_ERROR})


def _marks(path: Path, sheet: CalamineSheet) -> Marks:
    merged = [
        (top, bottom, column) for (top, column), (bottom, _) in sheet.merged_cell_ranges or ()
    ]
    marks = Marks({}, set(), merged)
    with path.open("rb") as stream:
        is_zip = stream.read(2) == b"PK"
    if not is_zip:
        _xls(path, sheet.name, marks)
        return marks
    with zipfile.ZipFile(path) as archive:
        # XLSB is refused here: nothing would tell its errors from its empty cells.
        (_ods if "content.xml" in archive.namelist() else _xlsx)(archive, sheet.name, marks)
    return marks


def _rows(sheet: CalamineSheet, marks: Marks) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), text in marks.faults.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    # A label or a code merged over several rows holds for each. An area must not count twice.
    for top, bottom, column in marks.merged:
        value = (
            rows[top][column] if top < min(bottom, len(rows)) and column < len(rows[top]) else ""
        )
        if re.search(r"[^\W\d_]{3}|^\d{9}(\.0)?$|^0\d{4}$", str(value)):
            for below in rows[top + 1 : bottom + 1]:
                below[column] = value
    return rows


def main(path: Path) -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    with path.open("rb") as stream:
        workbook = CalamineWorkbook.from_filelike(stream)
    for listed in workbook.sheets_metadata:
        if listed.typ == SheetTypeEnum.WorkSheet and listed.visible == SheetVisibleEnum.Visible:
            sheet = workbook.get_sheet_by_name(listed.name)
            marks = _marks(path, sheet)
            for position, row in enumerate(_rows(sheet, marks)):
                print(json.dumps([sheet.name, position in marks.hidden, *row], default=str))


if __name__ == "__main__":
    sys.tracebacklimit = 0  # a damaged file is no bug: the log needs only the parser's message
    main(Path(sys.argv[1]))
