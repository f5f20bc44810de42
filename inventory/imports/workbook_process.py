"""Prints a workbook's visible sheets as JSON lines, each a sheet's name and then a row's cells.

It runs as a process of its own, with bounded memory: a damaged file, or one stray cell far from
the others, can make the parser ask for more memory than the machine has.
"""

import json
import sys
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 1 << 30


def main(path: str) -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    with Path(path).open("rb") as stream:
        workbook = CalamineWorkbook.from_filelike(stream)
    for sheet in workbook.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
            for row in workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False):
                print(json.dumps([sheet.name, *row], default=str))


if __name__ == "__main__":
    main(sys.argv[1])
