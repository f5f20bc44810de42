"""`inventory.imports.cells.Cells`, which releases 1.0 and 2.0 built and called in different ways."""

from typing import Any

from inventory.imports.cells import CellReader
from inventory.imports.options import Options
from inventory.imports.textfile import TextFile

from .reader.cells import RowCells


class Cells(CellReader, RowCells):  # type: ignore[misc]  # each object uses only one of the two
    """With `options`, this is release 1.0's class, and `layout` is that release's too."""

    def __init__(self, sheet: TextFile, layout: Any, options: Options | None = None) -> None:
        self._reads_rows = options is not None
        if options is None:
            CellReader.__init__(self, sheet, layout)
        else:
            RowCells.__init__(self, sheet, layout, options)

    def hectares(  # type: ignore[override]  # `row` is also accepted first, as `text`
        self, text: Any = None, column: Any = None, row_unit: str = "", *, row: Any = None
    ) -> float:
        """Release 2.0 gives a cell's `text`. Release 1.0 gives the whole `row`, first or by name."""
        if self._reads_rows:
            return RowCells.hectares(self, text if row is None else row, column)
        return CellReader.hectares(self, text, column, row_unit)
