"""Prints a workbook's visible sheets as JSON lines, each a sheet's name and then a row's cells.

It runs as a process of its own, with bounded memory: a damaged file, or one stray cell far from
the others, can make the parser ask for more memory than the machine has.
"""

import json
import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 1 << 30
_ERROR_CELL = re.compile(rb'<c (?=[^>]*\bt="e")[^>]*\br="([A-Z]+)(\d+)"')


def _error_cells(path: Path, name: str) -> Iterator[tuple[int, int]]:
    """Where an XLSX sheet holds #N/A and the like, which the parser gives as empty cells."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            if sheet.get("name") == name:
                content = archive.read("xl/" + targets[link].removeprefix("/").removeprefix("xl/"))
                for letters, row in _ERROR_CELL.findall(content):
                    column = sum((c - 64) * 26**power for power, c in enumerate(reversed(letters)))
                    yield int(row) - 1, column - 1


def _rows(path: Path, sheet: CalamineSheet) -> list[list[Any]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row, column in _error_cells(path, sheet.name):
        rows[row][column] = "#ERREUR"
    # A label or a code merged over several rows holds for each. An area must not count twice.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        value = rows[top][column] if top < len(rows) and column < len(rows[top]) else ""
        if re.search(r"[^\W\d_]{3}|^\d{9}(\.0)?$", str(value)):
            for below in rows[top + 1 : bottom + 1]:
                below[column] = value
    return rows


def main(path: Path) -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    with path.open("rb") as stream:
        workbook = CalamineWorkbook.from_filelike(stream)
    for sheet in workbook.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
            for row in _rows(path, workbook.get_sheet_by_name(sheet.name)):
                print(json.dumps([sheet.name, *row], default=str))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
