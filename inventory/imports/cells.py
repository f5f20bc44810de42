"""Reads a cell as hectares, with what the rest of its table says of units and decimal marks."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from inventory.engine.questions import Question
from inventory.engine.validation import quote

from . import headers, numbers
from .columns import CEREMA_YEAR, Column
from .numbers import AmbiguousNumber, NumberError
from .roles import Layout
from .textfile import TextFile, cell

UNIT_CHOICES = {f"En {name}": {"unit": unit} for unit, name in headers.UNIT_NAMES.items()}
LENGTH_CHOICES = {"En kilomètres": {"length_unit": "km"}, "En mètres": {"length_unit": "m"}}
_LENGTH_SUFFIX = re.compile(r"(?<=[\d\s])(km|ml?)$", re.IGNORECASE)
_PIXELS = {f"Des pixels de {side} m de côté": {"pixel_m": side} for side in (10, 20, 100)}


class CellReader:
    def __init__(self, sheet: TextFile, layout: Layout) -> None:
        self.sheet, self.layout, self.options = sheet, layout, layout.options
        sides = [c for c in layout.columns if layout.across and c.role not in ("area", "ignored")]
        corners = [column.heading for column in sides]
        if layout.is_land_take:  # a series may stand on one row, which names its unit
            corners += [text for column in sides[:1] for text in column.values[:1]]
        is_cerema = any(column.holds == CEREMA_YEAR for column in layout.columns)
        own = self.options.unit or ("m2" if is_cerema else "")
        self.unit = own or next(filter(None, map(headers.title_unit, corners)), "")
        self.unit_title = ""
        self.unit_assumed = False
        self.units = {column.index: self._unit(column) for column in layout.having("area")}
        self._decimals = dict.fromkeys(".,", self.options.decimal) if self.options.decimal else {}
        # A point or a comma before three digits may mark thousands, unless it is the decimal mark.
        self._doubtful = {mark for mark in ".," if mark != self.options.decimal}

    def _unit(self, column: Column) -> str:
        if self.options.pixel_m:
            return "pixel"
        if self.options.unit or self.layout.having("unit"):
            return self.options.unit or headers.unit(column.heading)
        name = quote(column.name)
        if headers.says("count|pixels?|cellules?", column.heading):
            raise Question(
                "pixel_m", f"{name} compte des pixels : indiquez leur côté, en mètres.", _PIXELS
            )
        # Where a header names a class, words in brackets may be part of that name.
        unknown = headers._foreign_unit if column.labels else headers.strange_unit
        if strange := unknown(column.heading):
            raise Question(
                "unit", f"L’unité de {name} ({strange}) est inconnue : indiquez-la.", UNIT_CHOICES
            )
        if unit := headers.unit(column.heading) or self.unit:
            return unit
        if headers.says("shape|geom|st", column.heading):
            raise Question(
                "unit", f"{name} vient d’un SIG, et n’a pas d’unité : indiquez-la.", UNIT_CHOICES
            )
        self.unit_title = next(filter(headers.title_unit, self.layout.table.titles), "")
        return headers.title_unit(self.unit_title)

    def hectares(self, text: str, column: int, row_unit: str = "") -> float:
        try:  # a fast path: most cells are plain numbers, and a file may have millions
            if text[-4:-3] in self._doubtful or "_" in text:
                raise ValueError
            value, unit = float(text.replace(",", ".")), ""
        except ValueError:
            digits, unit = numbers.split_unit(text)
            value = self._number(digits)
        if not (unit := unit or row_unit or self.units[column]):
            self.unit_assumed = True
        elif unit != "ha":
            value *= headers.HECTARES.get(unit) or (self.options.pixel_m or 0) ** 2 / 1e4
        if not 0 <= value <= 1e8:
            numbers.parse(numbers.split_unit(text)[0], ",")  # refuses "nan" and "inf"
            fault = "négative" if value < 0 else "plus grande que la France : vérifiez l’unité"
            raise NumberError(f"La surface {quote(text)} est {fault}.")
        return value

    def hectares_aside(self, row: list[str], columns: Iterable[int], row_unit: str = "") -> float:
        """The hectares in cells that are left out. An unreadable cell is no fault there, and counts for nothing."""
        total_ha, was_assumed = 0.0, self.unit_assumed
        for column in columns:
            if text := row[column].strip():
                try:
                    total_ha += self.hectares(text, column, row_unit)
                except NumberError:
                    continue
        self.unit_assumed = was_assumed
        return total_ha

    def also_read(self, column: Column) -> None:
        """Prepares to read another column of areas, only to say how much it holds."""
        self.units[column.index] = headers.unit(column.heading) or self.unit

    def kilometres(self, text: str, column: Column, row_unit: str) -> float | None:
        """A length of hedges. None if the cell is an area."""
        suffix = _LENGTH_SUFFIX.search(text)
        unit = headers.length_unit(suffix[0] if suffix else row_unit)
        if not unit and (column.role == "area" or numbers.split_unit(text)[1]):
            return None
        titled = next(filter(None, map(headers.length_unit, self.layout.table.titles)), "")
        if not (unit := self.options.length_unit or unit or column.length_unit or titled):
            message = f"L’unité de {quote(column.name)} n’est pas dite : indiquez-la."
            raise Question("length_unit", message, LENGTH_CHOICES)
        value = self._number(text[: suffix.start()].strip() if suffix else text)
        if not 0 <= value <= 1e10:
            raise NumberError(f"La longueur {quote(text)} est négative, ou démesurée.")
        return value * headers.KILOMETRES[unit]

    def _number(self, text: str) -> float:
        mark = text[-4:-3]
        if mark in self._doubtful and mark not in self._decimals:
            self._decimals[mark] = numbers.settle(mark, islice(self._written_with(mark), 5000))
            self._doubtful -= {self._decimals[mark]} & {mark}
        try:
            return numbers.parse(text, self.options.decimal or "")
        except AmbiguousNumber as doubt:
            if doubt.mark not in self._decimals:
                self._decimals[doubt.mark] = numbers.settle(
                    doubt.mark, islice(self._written_with(doubt.mark), 5000)
                )
            if decimal := self._decimals[doubt.mark]:
                return numbers.parse(text, decimal)
            raise

    def _written_with(self, mark: str) -> Iterator[str]:
        table, columns = self.layout.table, self.layout.having("area", "length")
        for line, row in self.sheet.rows():
            if table.start <= line < table.end:
                texts = (cell(row, column.index) for column in columns)
                yield from (numbers.split_unit(text)[0] for text in texts if mark in text)
