"""Adds up a sheet's hectares by label, and accounts for every row."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from itertools import islice

from inventory.engine.french import fold, listing
from inventory.engine.validation import InvalidInput, Problem, quote
from inventory.imports import labels
from inventory.imports.amounts import MOST_AMOUNTS, MOST_LABELS
from inventory.imports.numbers import NumberError
from inventory.imports.options import Options
from inventory.imports.textfile import TextFile

from . import headers
from .cells import RowCells
from .layout import Layout, cell, sample
from .sirens import SirenFilter

_MOST_PROBLEMS = 50
_NOTHING = ("", "-", "–", "—")


class RowReader:
    def __init__(
        self, sheet: TextFile, layout: Layout, kind: str, sirens: Collection[str], options: Options
    ) -> None:
        self.sheet, self.layout, self.kind = sheet, layout, kind
        self.sample = sample(sheet)[layout.first_row :]
        self.cells = RowCells(sheet, layout, options)
        self.sirens = SirenFilter(layout, self.sample, sirens)
        read = {*layout.label_columns, *layout.value_columns, self.sirens.column}
        self.other_columns = [c for c in range(len(layout.header)) if c not in read]
        self.periods: dict[int, set[str]] = {
            c: set() for c in self.other_columns if headers.names_period(layout.header[c])
        }
        self.areas_ha: dict[tuple[str, ...], float] = defaultdict(float)
        self.first_rows: dict[tuple[str, ...], int] = {}
        self.blanks: dict[str, int] = {}
        self.skipped: dict[str, list[str]] = defaultdict(list)
        self.stated_totals_ha: list[float] = []
        self.rows_read = self.repeats = 0
        self._spellings: dict[str, str] = {}
        self._problems: list[Problem] = []

    def read(self) -> None:
        for line, row in islice(self.sheet.rows(), self.layout.first_row, None):
            if not self.sirens.is_foreign(row) and any(text.strip() for text in row):
                self._read_row(line, row)
            if len(self._problems) >= _MOST_PROBLEMS:
                raise InvalidInput(
                    [*self._problems, Problem("file", f"Lecture arrêtée à la ligne {line}.")]
                )
        problems = self._problems + self.sirens.problems(self.skipped.get("rows_without_siren", []))
        if mixed := next((found for found in self.periods.values() if len(found) > 1), None):
            message = (
                f"Le fichier mêle plusieurs dates ({listing(sorted(mixed))}) : n’en gardez qu’une."
            )
            problems.append(Problem("file", message))
        if problems or not self.areas_ha:
            raise InvalidInput(
                problems or [Problem("file", "Le fichier ne contient aucune surface.")]
            )

    def _refuse(self, line: int, message: str, column: int | None = None) -> None:
        place = "" if column is None or self.layout.is_list else f", colonne {column + 1}"
        self._problems.append(Problem(f"ligne {line}{place}", message))

    def _read_row(self, line: int, row: list[str]) -> None:
        layout = self.layout
        own = [cell(row, column) for column in layout.label_columns]
        filled = [c for c in layout.value_columns if cell(row, c) not in _NOTHING]
        if reason := self._reason_to_skip(row, own, filled):
            self._skip(reason, line, row, own, filled)
        elif self.sheet.delimiter == "," and any(
            text.strip() for text in row[len(layout.header) :]
        ):
            self._refuse(
                line,
                "Plus de cellules que l’en-tête : une virgule décimale a-t-elle coupé un nombre ?",
            )
        elif not all(own):
            self._refuse(line, "Une surface n’a pas de libellé : répétez-le sur chaque ligne.")
        else:
            self.rows_read += 1
            for column, found in self.periods.items():
                found.update(filter(None, [cell(row, column)[:20]]))
            for column in filled:
                self._add(line, row, column, own)

    def _reason_to_skip(self, row: list[str], own: list[str], filled: list[int]) -> str:
        layout = self.layout
        leading = row[: max(layout.label_columns, default=min(layout.value_columns) - 1) + 1]
        if any(map(labels.is_total, leading if all(own) else row)):
            return "total_rows"
        if list(map(fold, row[:3])) == list(map(fold, layout.header[:3])):
            return "repeated_header"
        if not filled:
            return "rows_without_value"
        if not layout.label_columns and any(map(headers.is_not_an_area, leading)):
            return "other_measures"
        return "rows_without_siren" if self.sirens.is_unsigned(row) else ""

    def _skip(
        self, reason: str, line: int, row: list[str], own: list[str], filled: list[int]
    ) -> None:
        is_list, known = self.layout.is_list, bool(own) and all(map(labels.recognise, own))
        if reason == "total_rows" and is_list and filled:
            with suppress(NumberError):
                self.stated_totals_ha.append(self.cells.hectares(row, filled[0]))
        if reason != "rows_without_value":
            self.skipped[reason].append(str(line))
        elif is_list or not known:  # an empty row of a matrix only says that nothing changed
            self.skipped[reason].append(f"{line} ({quote(' '.join(own) or row[0])})")
            if (
                known
                and len(self.blanks) < _MOST_PROBLEMS
                and not any(cell(row, c) for c in self.layout.value_columns)
            ):
                self.blanks.setdefault(" → ".join(own)[:200], line)

    def _add(self, line: int, row: list[str], column: int, own: list[str]) -> None:
        names = [*own, *self.layout.value_columns[column]]
        if labels.is_total(names[-1]):
            return
        if self.kind == "areas":
            names = [" + ".join(names)]
        elif len(names) == 1:
            names = list(labels.split_pair(names[0]) or ())
        key = tuple(map(self._spelling, reversed(names) if self.layout.transposed else names))
        if len(self._spellings) > MOST_LABELS or len(self.areas_ha) >= MOST_AMOUNTS:
            raise InvalidInput.at(
                f"ligne {line}", f"Plus de {MOST_LABELS} libellés : est-ce la bonne colonne ?"
            )
        if not key:
            self._refuse(line, "Un changement s’écrit « départ → arrivée ».")
        elif key in self.areas_ha and "repeated_header" in self.skipped and not self.other_columns:
            self._refuse(
                line, f"Un second tableau redonne {quote(' → '.join(key))} : n’en gardez qu’un."
            )
        else:
            try:
                area_ha = self.cells.hectares(row, column)
            except NumberError as error:
                self._refuse(line, str(error), column)
                return
            self.repeats += key in self.areas_ha
            self.areas_ha[key] += area_ha
            self.first_rows.setdefault(key, line)

    def _spelling(self, label: str) -> str:
        """One spelling for labels that differ only by case or accents."""
        tidy = " ".join("".join(c if c.isprintable() else " " for c in label[:200]).split())
        return self._spellings.setdefault(labels.identity(tidy), tidy)
