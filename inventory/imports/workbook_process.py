"""Prints a workbook's visible sheets as JSON lines: a sheet's name, whether the row is hidden, its cells.

It runs as a process of its own, with bounded memory: a damaged file, or one stray cell far from
the others, can make the parser ask for more memory than the machine has. The parser gives errors
and formulas with no result as empty cells, so each format is looked through for those, as a stream.
A hidden sheet is printed as its name alone.
"""

import json
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from xml.parsers.expat import ParserCreate

import xlrd
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

MEMORY_BYTES = 1 << 30
NO_VALUE, ERROR = "#FORMULE", "#ERREUR"
_OUT_OF_MEMORY = 3  # an exit status
_LABEL_OR_CODE = re.compile(r"[^\W\d_]{3}|^\d{9}(\.0)?$|^0\d{4}$")
_WORTH_A_LOOK = re.compile(rb"""t\s*=\s*["']e["']|<(\w+:)?f[\s>/]|hidden\s*=\s*["'][1t]""")
_WORTH_A_LOOK_IN_ODS = re.compile(rb":(formula|visibility|number-rows-spanned)\s*=|error")


class Marks(NamedTuple):
    faults: dict[tuple[int, int], str]  # by row and column, from 0
    hidden: set[int]
    merged: list[tuple[int, int, int]]  # first row, last row, column


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _holds(archive: zipfile.ZipFile, member: str, pattern: re.Pattern[bytes]) -> bool:
    with archive.open(member) as stream:
        before = b""
        while block := stream.read(1 << 20):
            if pattern.search(before + block):
                return True
            before = block[-100:]
    return False


def _xlsx(archive: zipfile.ZipFile, name: str, marks: Marks) -> None:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    member = "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
    if not _holds(archive, member, _WORTH_A_LOOK):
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


class _OdsScan:
    """The marks of every sheet of an ODS file. No tree is built: a large sheet's would not fit in memory."""

    def __init__(self) -> None:
        self.by_sheet: dict[str, Marks] = defaultdict(lambda: Marks({}, set(), []))
        self._marks = self.by_sheet[""]
        self._row = self._next_row = self._column = self._next_column = 0
        # The attributes of the open cell, if it has a formula.
        self._formula: dict[str, str] | None = None
        self._texts: list[str] = []  # the current cell's texts

    def start(self, tag: str, given: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == "p":
            self._texts.append("")
            return
        own = {key.rpartition(":")[2]: value for key, value in given.items()}
        if name == "table":
            self._marks, self._next_row = self.by_sheet[own.get("name", "")], 0
        elif name == "table-row":
            count = int(own.get("number-rows-repeated", 1))
            self._row, self._next_row, self._next_column = self._next_row, self._next_row + count, 0
            if own.get("visibility") in ("collapse", "filter"):
                self._marks.hidden.update(range(self._row, self._row + min(count, 10_000)))
        elif name in ("table-cell", "covered-table-cell"):
            self._column = self._next_column
            self._next_column += int(own.get("number-columns-repeated", 1))
            self._formula, self._texts = own if "formula" in own else None, []
            if own.get("value-type") == "error":
                self._marks.faults[self._row, self._column] = ERROR
            if (rows := int(own.get("number-rows-spanned", 1))) > 1:
                self._marks.merged.append((self._row, self._row + rows - 1, self._column))

    def text(self, text: str) -> None:
        if self._formula is not None and self._texts:
            self._texts.append(text)

    def end(self, tag: str) -> None:
        if self._formula is None or not tag.endswith("table-cell"):
            return
        if "".join(self._texts).startswith(("#", "Err:")):
            self._marks.faults[self._row, self._column] = ERROR
        elif "value-type" not in self._formula and not self._texts:
            self._marks.faults[self._row, self._column] = NO_VALUE
        self._formula = None


@cache
def _ods(path: Path) -> dict[str, Marks]:
    scan, parser = _OdsScan(), ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.text
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        if _holds(archive, "content.xml", _WORTH_A_LOOK_IN_ODS):
            parser.ParseFile(content)
    return scan.by_sheet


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
        if "content.xml" in archive.namelist():
            return _ods(path)[sheet.name]
        # XLSB is refused here: nothing would tell its errors from its empty cells.
        _xlsx(archive, sheet.name, marks)
    return marks


def _rows(sheet: CalamineSheet, marks: Marks) -> Iterator[list[Any]]:
    faults: dict[int, dict[int, str]] = defaultdict(dict)
    for (position, column), text in marks.faults.items():
        faults[position][column] = text
    merges: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for top, bottom, column in marks.merged:
        merges[top].append((bottom, column))
    # The parser starts at the first filled column.
    margin = [""] * sheet.start[1] if sheet.start else []
    filled = sheet.iter_rows() if sheet.start else ()
    # The last row, the column and the value of each open merge.
    held: list[tuple[int, int, Any]] = []
    for position, (cells, _) in enumerate(zip_longest(filled, range(max(faults, default=-1) + 1))):
        row, held = margin + (cells or []), [merge for merge in held if merge[0] >= position]
        for column, value in ({c: v for _, c, v in held} | faults.get(position, {})).items():
            row += [""] * (column + 1 - len(row))
            row[column] = value
        # A label or a code merged over several rows holds for each. An area must not count twice.
        held += [
            (bottom, column, row[column])
            for bottom, column in merges.get(position, ())
            if column < len(row) and _LABEL_OR_CODE.search(str(row[column]))
        ]
        yield row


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
        elif listed.typ == SheetTypeEnum.WorkSheet:
            print(json.dumps([listed.name]))


if __name__ == "__main__":
    sys.tracebacklimit = 0  # a damaged file is no bug: the log needs only the parser's message
    try:
        main(Path(sys.argv[1]))
    except MemoryError:
        sys.exit(_OUT_OF_MEMORY)
    except CalamineError as error:
        sys.exit(_OUT_OF_MEMORY if "limit exceeded" in str(error) else str(error))
