"""Reads a cell as hectares, with what the rest of its sheet says of units and decimal marks."""

from itertools import islice

from inventory.engine.validation import quote
from inventory.imports import numbers
from inventory.imports.numbers import AmbiguousNumber, NumberError
from inventory.imports.options import Options
from inventory.imports.textfile import TextFile

from . import headers
from .layout import Layout, cell, split_unit


class RowCells:
    """Release 1.0's `Cells`, which is given a whole row and the column to read."""

    def __init__(self, sheet: TextFile, layout: Layout, options: Options) -> None:
        self.sheet, self.layout, self.options = sheet, layout, options
        unit_in = headers.unit if layout.is_list else headers.title_unit  # a corner may be a title
        own = options.unit or next(filter(None, map(unit_in, layout.captions)), "")
        self.unit_title = "" if own else next(filter(headers.title_unit, layout.titles), "")
        self.unit = own or headers.title_unit(self.unit_title)
        self.unit_assumed = False
        self._unit_column = next(
            (c for c, text in enumerate(layout.header) if headers.names_unit(text)), None
        )
        self._decimals: dict[str, str] = {}

    def hectares(self, row: list[str], column: int) -> float:
        text, unit = split_unit(cell(row, column))
        if self._unit_column is not None and (stated := cell(row, self._unit_column)):
            if not headers.names_area(stated) or not headers.unit(stated):
                raise NumberError(f"Unité inconnue : {quote(stated)}. Utilisez ha, m² ou km².")
            unit = unit or headers.unit(stated)
        unit = (
            unit or self.options.unit or headers.unit(cell(self.layout.header, column)) or self.unit
        )
        self.unit_assumed |= not unit
        area_ha = self._parse(text) * headers.HECTARES[unit or "ha"]
        if not 0 <= area_ha <= 1e8:
            fault = "négative" if area_ha < 0 else "plus grande que la France : vérifiez l’unité"
            raise NumberError(f"La surface {quote(text)} est {fault}.")
        return area_ha

    def _parse(self, text: str) -> float:
        try:
            return numbers.parse(text, self.options.decimal or "")
        except AmbiguousNumber as doubt:
            if doubt.mark not in self._decimals:
                rows = islice(self.sheet.rows(), self.layout.first_row, None)
                texts = (
                    cell(row, column) for _, row in rows for column in self.layout.value_columns
                )
                shown = (split_unit(other)[0] for other in texts if doubt.mark in other)
                self._decimals[doubt.mark] = numbers.settle(doubt.mark, islice(shown, 5000))
            if not self._decimals[doubt.mark]:
                raise NumberError(
                    f"{doubt} Vous pouvez aussi indiquer le séparateur décimal."
                ) from None
            return numbers.parse(text, self._decimals[doubt.mark])
