"""Reads `surface-foret.csv` and `haie-clc18.csv`, as published or as a spreadsheet saved them."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from inventory.engine import terms
from inventory.engine.french import listing
from inventory.engine.validation import InvalidInput, quote
from inventory.imports import numbers, textfile

from . import FORESTS, HEDGEROWS
from .land_file import LARGEST_COMMUNE_HA
from .problems import Problems, checked_amount

_CODE = "INSEE_COM"
_GROUP, _GRECO, _BASIN = _PLACES = "code_groupeser", "code_greco", "code_bassin_populicole"
_INVENTORY = "SUR_FEUILLUS", "SUR_RESINEUX", "SUR_MIXTES", "SUR_PEUPLERAIES"  # as `land.FORESTS`
_LENGTH = "TOTKM_HAIE"
_LONGEST_HEDGEROWS_KM = 20_000
# ADEME's lists of the same codes write the last two for NA as well.
_BLANKS = ("", "NA", "#N/A", "NULL")
_USUAL_DECIMAL_MARKS = {",": ".", ";": ","}  # by delimiter


class ForestRow(NamedTuple):
    """A code that the file does not give is empty."""

    commune: str
    group: str
    greco: str
    basin: str
    inventory_ha: list[float]  # by forest class


class HedgerowRow(NamedTuple):
    commune: str
    length_km: float


def forests(content: bytes, problems: Problems) -> list[ForestRow]:
    file, rows = _File(FORESTS, content, _PLACES, _INVENTORY, problems), []
    for line, cells in file.rows:
        greco = cells[_GRECO].upper()
        if greco and greco not in terms.GRECOS:
            file.refuse(line, f"{_GRECO} : {quote(greco)} n’est pas une GRECO, de A à K, ni NA.")
        areas = [file.amount(line, name, cells[name], LARGEST_COMMUNE_HA) for name in _INVENTORY]
        group, basin = cells[_GROUP].upper(), cells[_BASIN].title()
        rows.append(ForestRow(_commune(cells), group, greco, basin, areas))
    return rows


def hedgerows(content: bytes, problems: Problems) -> list[HedgerowRow]:
    file = _File(HEDGEROWS, content, (), [_LENGTH], problems)
    return [
        HedgerowRow(
            _commune(cells), file.amount(line, _LENGTH, cells[_LENGTH], _LONGEST_HEDGEROWS_KM)
        )
        for line, cells in file.rows
    ]


def _commune(cells: dict[str, str]) -> str:
    code = numbers.as_code(cells[_CODE]).upper()
    return code and code.zfill(5)


class _File:
    """The wanted columns of a file, found by name, in any order, among others."""

    def __init__(
        self,
        name: str,
        content: bytes,
        labels: Sequence[str],
        amounts: Sequence[str],
        problems: Problems,
    ) -> None:
        self.name, self.problems, self.amounts = name, problems, amounts
        self.delimiter = ""
        self.rows = list(self._named(self._lines(content), [_CODE, *labels, *amounts]))

    def refuse(self, line: int, message: str) -> None:
        self.problems.add(self.name, f"ligne {line}", message)

    def amount(self, line: int, column: str, text: str, most: float) -> float:
        """A blank or NA is 0, as in ADEME's code."""
        try:
            decimal = self._decimal_marks["," if "," in text else "."]
            return checked_amount(numbers.parse(text, decimal), most) if text else 0.0
        except ValueError as error:
            self.refuse(line, f"{column} : {error}")
            return 0.0

    @cached_property
    def _decimal_marks(self) -> dict[str, str]:
        """For a number such as 1,234, by its mark: the file's decimal mark, if anything tells it."""
        texts = [cells[column] for _, cells in self.rows for column in self.amounts]
        usual = _USUAL_DECIMAL_MARKS.get(self.delimiter)
        return {
            mark: numbers.settle(mark, texts) or (mark if mark == usual else "") for mark in ".,"
        }

    def _lines(self, content: bytes) -> Iterator[tuple[int, list[str]]]:
        with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
            (path := Path(folder, self.name)).write_bytes(content)
            try:
                text = textfile.sniff(path)
                self.delimiter = text.delimiter
                yield from ((line, row) for line, row in text.rows() if any(map(str.strip, row)))
            except InvalidInput as error:
                for place, message in error.problems:
                    if place == "file":
                        place, message = "", "Ce n’est pas un fichier CSV, ou il est abîmé."
                    self.problems.add(self.name, place, message)

    def _named(
        self, lines: Iterator[tuple[int, list[str]]], wanted: list[str]
    ) -> Iterator[tuple[int, dict[str, str]]]:
        for top, header in lines:  # noqa: B007 (titles may stand above it)
            if _CODE in (names := [name.strip().upper() for name in header]):
                break
        else:
            self.problems.add(
                self.name, "", f"Il faut une ligne d’en-tête, avec {listing(wanted, 8)}."
            )
            return
        for name in wanted:
            if (count := names.count(name.upper())) != 1:
                self.refuse(
                    top, f"La colonne {name} {'figure plusieurs fois' if count else 'manque'}."
                )
        columns = {name: names.index(name.upper()) for name in wanted if name.upper() in names}
        width = max(position for position, name in enumerate(names) if name) + 1
        for line, row in lines:
            if len(row) <= max(columns.values()) or any(map(str.strip, row[width:])):
                self.refuse(line, f"Cette ligne n’a pas {width} cellules, comme l’en-tête.")
                continue
            cells = ((name, row[position].strip()) for name, position in columns.items())
            given = {name: text for name, text in cells if text.upper() not in _BLANKS}
            yield line, dict.fromkeys(wanted, "") | given
