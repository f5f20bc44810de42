"""Reads `surface-foret.csv` and `haie-clc18.csv`, as published or as a spreadsheet saved them."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from inventory.engine import terms
from inventory.engine.french import counted, listing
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
# How many rows of a published file may be passed over: this count or this share, whichever is more.
_FEW_ROWS, _FEW_SHARE = 20, 0.01
_Row = TypeVar("_Row")


class ForestRow(NamedTuple):
    """A row of the file of forests. A code that the file does not give is empty."""

    commune: str
    group: str
    greco: str
    basin: str
    inventory_ha: list[float]  # by forest class


class HedgerowRow(NamedTuple):
    commune: str
    length_km: float


def forests(
    content: bytes, problems: Problems, *, notes: list[str] | None = None
) -> list[ForestRow]:
    """Reads the file of forests. `notes` is given for the published file: see `_File`."""
    file, rows = _File(FORESTS, content, _PLACES, _INVENTORY, problems, notes), {}
    for line, cells in file.rows:
        greco = cells[_GRECO].upper()
        if greco and greco not in terms.GRECOS and notes is None:
            file.fault(line, f"{_GRECO} : {quote(greco)} n’est pas une GRECO, de A à K, ni NA.")
        areas = [file.amount(line, name, cells[name], LARGEST_COMMUNE_HA) for name in _INVENTORY]
        group, basin = cells[_GROUP].upper(), cells[_BASIN].title()
        rows[line] = ForestRow(_commune(cells), group, greco, basin, areas)
    return file.sound(rows)


def hedgerows(
    content: bytes, problems: Problems, *, notes: list[str] | None = None
) -> list[HedgerowRow]:
    file, rows = _File(HEDGEROWS, content, (), [_LENGTH], problems, notes), {}
    for line, cells in file.rows:
        length_km = file.amount(line, _LENGTH, cells[_LENGTH], _LONGEST_HEDGEROWS_KM)
        rows[line] = HedgerowRow(_commune(cells), length_km)
    return file.sound(rows)


def _commune(cells: dict[str, str]) -> str:
    code = numbers.as_code(cells[_CODE]).upper()
    return code and code.zfill(5)


class _File:
    """The wanted columns of a file, found by name, in any order, among others.

    A faulty row is a problem in a host's file, which its owner can mend. Nobody can mend a published
    one, so its odd rows are passed over, as ADEME's code does, and told in `notes`.
    """

    def __init__(
        self,
        name: str,
        content: bytes,
        labels: Sequence[str],
        amounts: Sequence[str],
        problems: Problems,
        notes: list[str] | None,
    ) -> None:
        self.name, self.problems, self.amounts, self.notes = name, problems, amounts, notes
        self.delimiter = ""
        self.faults: dict[int, list[str]] = defaultdict(list)  # by line
        self.rows = list(self._named(self._lines(content), [_CODE, *labels, *amounts]))

    def fault(self, line: int, message: str) -> None:
        self.faults[line].append(message)

    def sound(self, rows: dict[int, _Row]) -> list[_Row]:
        """The rows, given by line, that have no fault. Too many faults would be our own misreading."""
        kept = [row for line, row in rows.items() if line not in self.faults]
        are_few = len(self.faults) <= min(len(kept), max(_FEW_ROWS, _FEW_SHARE * len(rows)))
        told = [(line, text) for line, texts in sorted(self.faults.items()) for text in texts]
        if self.notes is None or not are_few:
            for line, text in told:
                self.problems.add(self.name, f"ligne {line}", text)
        elif told:
            causes = " ".join(f"Ligne {line} : {text}" for line, text in told[:_FEW_ROWS])
            count = counted(len(self.faults), "ligne")
            self.notes.append(f"{self.name} : la lecture passe {count}. {causes}")
        return kept

    def amount(self, line: int, column: str, text: str, most: float) -> float:
        """Reads a cell's number, or records a fault. A blank or NA is 0, as in ADEME's code."""
        try:
            decimal = self._decimal_marks["," if "," in text else "."]
            return checked_amount(numbers.parse(text, decimal), most) if text else 0.0
        except ValueError as error:
            self.fault(line, f"{column} : {error}")
            return 0.0

    @cached_property
    def _decimal_marks(self) -> dict[str, str]:
        """The decimal mark to assume for 1,234 and for 1.234, by their mark; empty if nothing in the file tells."""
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
        columns = {}
        for name in wanted:
            found = [position for position, text in enumerate(names) if text == name.upper()]
            # ADEME's code reads the column that is spelt just so, and the last if it is repeated.
            exact = [position for position in found if header[position].strip() == name]
            if found[1:] and exact and self.notes is not None:
                self.notes.append(
                    f"{self.name} : {name} figure plusieurs fois ; la colonne {exact[-1] + 1} est lue."
                )
                found = exact[-1:]
            if len(found) != 1:
                fault = "figure plusieurs fois" if found else "manque"
                self.problems.add(self.name, f"ligne {top}", f"La colonne {name} {fault}.")
            if found:
                columns[name] = found[0]
        width = max(position for position, name in enumerate(names) if name) + 1
        for line, row in lines:
            if len(row) <= max(columns.values()) or any(map(str.strip, row[width:])):
                self.fault(line, f"Cette ligne n’a pas {width} cellules, comme l’en-tête.")
                continue
            cells = ((name, row[position].strip()) for name, position in columns.items())
            given = {name: text for name, text in cells if text.upper() not in _BLANKS}
            yield line, dict.fromkeys(wanted, "") | given
