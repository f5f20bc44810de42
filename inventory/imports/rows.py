"""Adds up a sheet's hectares by label, and accounts for every row."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import islice

from inventory.engine.french import fold, listing, number, short
from inventory.engine.validation import InvalidInput, Problem, quote

from . import headers, labels, numbers
from .amounts import MOST_AMOUNTS, MOST_LABELS, Amount, Note, Reading
from .layout import Layout, cell, split_unit
from .options import Options
from .textfile import TextFile

_MOST_PROBLEMS = 50
_NOTHING = ("", "-", "–", "—")


class RowReader:
    def __init__(
        self, sheet: TextFile, layout: Layout, kind: str, sirens: Collection[str], options: Options
    ) -> None:
        self.sheet, self.layout, self.kind = sheet, layout, kind
        self.sirens, self.options = set(sirens), options
        self.stated_unit = next(filter(None, map(headers.unit, layout.captions)), "")
        self.unit = options.unit or self.stated_unit
        self.unit_assumed = False
        self.unit_column = next(
            (c for c, t in enumerate(layout.header) if headers.names_unit(t)), None
        )
        self.siren_column = self._siren_column()
        self.decimals: dict[str, str] = {}
        self.areas_ha: dict[tuple[str, ...], float] = defaultdict(float)
        self.first_rows: dict[tuple[str, ...], int] = {}
        self.spellings: dict[str, str] = {}
        self.seen_sirens: Counter[str] = Counter()
        self.skipped: dict[str, list[str]] = defaultdict(list)
        self.stated_totals_ha: list[float] = []
        self.rows_read = self.repeats = 0
        self.problems: list[Problem] = []
        self.warnings: list[Note] = []

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return islice(self.sheet.rows(), self.layout.first_row, None)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Note(code=code, message=message))

    def _siren_column(self) -> int | None:
        sample = self.sheet.sample()[self.layout.first_row :]
        codes = {}
        for column, heading in enumerate(self.layout.header):
            if headers.names_siren(heading) and column not in self.layout.value_columns:
                codes[column] = {_siren(cell(row, column)) for row in sample} - {""}
        for column, found in codes.items():
            if any(code.isdigit() for code in found):
                return column
        for column, found in codes.items():
            if sum(not labels.is_total(code) for code in found) > 1:
                raise InvalidInput.at(
                    f"colonne {column + 1}",
                    "Cette colonne distingue plusieurs EPCI, mais pas par un SIREN de 9 chiffres : "
                    "corrigez-la, ou ne gardez que les lignes du vôtre.",
                )
        return None

    def read(self) -> None:
        for line, row in self.rows():
            if self.siren_column is not None and self._is_foreign(cell(row, self.siren_column)):
                continue
            if any(text.strip() for text in row):
                self._read_row(line, row)
            if len(self.problems) >= _MOST_PROBLEMS:
                self.problems.append(
                    Problem("file", f"Lecture arrêtée à la ligne {line} : trop d’erreurs.")
                )
                break
        self.problems += self._territory_problems()
        if self.problems:
            raise InvalidInput(self.problems)

    def _is_foreign(self, text: str) -> bool:
        siren = text if text.isdigit() else _siren(text)
        if siren.isdigit():
            self.seen_sirens[siren] += 1
            return siren not in (self.sirens or {next(iter(self.seen_sirens))})
        return False

    def _read_row(self, line: int, row: list[str]) -> None:
        layout = self.layout
        own = [cell(row, column) for column in layout.label_columns]
        filled = [c for c in layout.value_columns if cell(row, c) not in _NOTHING]
        leading = row[: max(layout.label_columns, default=min(layout.value_columns) - 1) + 1]
        if any(map(labels.is_total, leading if all(own) else row)):
            self.skipped["total_rows"].append(str(line))
            self._note_total(row, filled)
        elif [fold(text) for text in row[:3]] == [fold(text) for text in layout.header[:3]]:
            self.skipped["repeated_header"].append(str(line))
        elif not filled:
            # An empty row of a matrix only says that nothing changed.
            if layout.is_list or not labels.recognise(" ".join(own)):
                self.skipped["rows_without_value"].append(
                    f"{line} ({quote(' '.join(own) or row[0])})"
                )
        elif (
            self.siren_column is not None
            and not _siren(siren := cell(row, self.siren_column)).isdigit()
        ):
            self.skipped["rows_without_siren"].append(f"{line} ({quote(siren)})")
        elif (
            any(text.strip() for text in row[len(layout.header) :]) and self.sheet.delimiter == ","
        ):
            message = (
                "Plus de cellules que l’en-tête : une virgule décimale a-t-elle coupé un nombre ?"
            )
            self.problems.append(Problem(f"ligne {line}", message))
        elif not all(own):
            self.problems.append(Problem(f"ligne {line}", "Une surface n’a pas de libellé."))
        else:
            self.rows_read += 1
            for column in filled:
                self._add(line, row, column, own)

    def _note_total(self, row: list[str], filled: list[int]) -> None:
        if self.layout.is_list and filled:
            try:
                self.stated_totals_ha.append(self._hectares(row, filled[0]))
            except numbers.NumberError:
                return

    def _add(self, line: int, row: list[str], column: int, own: list[str]) -> None:
        names = [*own, *self.layout.value_columns[column]]
        if labels.is_total(names[-1]):
            return
        if self.kind == "changes" and len(names) == 1:
            names = list(labels.split_pair(names[0]) or ())
        place = f"ligne {line}" + ("" if self.layout.is_list else f", colonne {column + 1}")
        try:
            area_ha = self._hectares(row, column)
        except numbers.NumberError as error:
            hint = " Vous pouvez aussi indiquer le séparateur décimal." * isinstance(
                error, numbers.AmbiguousNumber
            )
            self.problems.append(Problem(place, f"{error}{hint}"))
            return
        key = tuple(map(self._spelling, reversed(names) if self.layout.transposed else names))
        if not key:
            self.problems.append(Problem(place, "Un changement s’écrit « départ → arrivée »."))
        elif len(self.spellings) > MOST_LABELS or len(self.areas_ha) >= MOST_AMOUNTS:
            raise InvalidInput.at(
                place, f"Plus de {MOST_LABELS} libellés différents : est-ce la bonne colonne ?"
            )
        else:
            self.repeats += key in self.areas_ha
            self.areas_ha[key] += area_ha
            self.first_rows.setdefault(key, line)

    def _spelling(self, label: str) -> str:
        """One spelling for labels that differ only by case or accents."""
        tidy = " ".join("".join(c if c.isprintable() else " " for c in label[:200]).split())
        return self.spellings.setdefault(labels.identity(tidy), tidy)

    def _hectares(self, row: list[str], column: int) -> float:
        text, unit = split_unit(cell(row, column))
        if self.unit_column is not None and (stated := cell(row, self.unit_column)):
            if not headers.unit(stated) or headers.is_not_an_area(stated):
                raise numbers.NumberError(
                    f"Unité inconnue : {quote(stated)}. Utilisez ha, m² ou km²."
                )
            unit = unit or headers.unit(stated)
        unit = unit or (
            headers.unit(cell(self.layout.header, column)) if not self.options.unit else ""
        )
        self.unit_assumed |= not (unit or self.unit)
        area_ha = self._number(text) * headers.HECTARES[unit or self.unit or "ha"]
        if not 0 <= area_ha <= 1e8:
            fault = "négative" if area_ha < 0 else "plus grande que la France : vérifiez l’unité"
            raise numbers.NumberError(f"La surface {quote(text)} est {fault}.")
        return area_ha

    def _number(self, text: str) -> float:
        try:
            return numbers.parse(text, self.options.decimal or "")
        except numbers.AmbiguousNumber as doubt:
            if doubt.mark not in self.decimals:
                cells = (cell(row, c) for _, row in self.rows() for c in self.layout.value_columns)
                shown = (split_unit(text)[0] for text in cells if doubt.mark in text)
                self.decimals[doubt.mark] = numbers.settle(doubt.mark, islice(shown, 5000))
            return numbers.parse(text, self.decimals[doubt.mark])

    def _territory_problems(self) -> list[Problem]:
        if not self.sirens and len(self.seen_sirens) > 1:
            message = f"Le fichier couvre {number(len(self.seen_sirens))} EPCI : indiquez le SIREN du vôtre."
            return [Problem("territory", message)]
        absent = sorted(self.sirens - set(self.seen_sirens))
        if self.siren_column is not None and absent and not self.problems:
            message = f"Le fichier n’a aucune ligne pour {listing(absent)}. Ce SIREN a-t-il changé depuis 2018 ?"
            return [Problem("territory", message)]
        return (
            []
            if self.areas_ha or self.problems
            else [Problem("file", "Le fichier ne contient aucune surface.")]
        )

    def result(self) -> Reading:
        self._warn_of_rows()
        self._warn_of_columns()
        years = headers.period_years(self.layout.captions) if self.kind == "changes" else None
        return Reading(
            kind=self.kind,
            amounts=[
                Amount(labels=list(key), area_ha=area_ha, row=self.first_rows[key])
                for key, area_ha in self.areas_ha.items()
            ],
            years=years,
            understood=list(self._understood()),
            warnings=self.warnings,
        )

    def _understood(self) -> Iterator[str]:
        layout = self.layout
        yield f"Lignes lues : {number(self.rows_read)}, soit {short(sum(self.areas_ha.values()))} ha."
        if layout.is_list and any(layout.header):
            used = [
                quote(cell(layout.header, c))
                for c in (*layout.label_columns, *layout.value_columns)
            ]
            yield f"Colonnes utilisées : {listing(used)}."
        elif layout.label_columns and not layout.is_list:
            rows, columns = ("arrivée", "départ") if layout.transposed else ("départ", "arrivée")
            yield f"Matrice : {rows} en lignes, {columns} en colonnes."
        if self.unit:
            yield f"Unité du fichier : {headers.UNIT_NAMES[self.unit]}."

    def _warn_of_columns(self) -> None:
        """Where labels run across, a column that is not read may be a class with a damaged header."""
        layout, sample = self.layout, self.sheet.sample()[self.layout.first_row :]
        used = {*layout.value_columns, *layout.label_columns, self.siren_column}
        unread = {
            c
            for row in sample
            for c, text in enumerate(row)
            if c not in used and numbers.is_number(text)
        }
        if unread and not layout.is_list:
            names = [f"{c + 1} ({quote(cell(layout.header, c))})" for c in sorted(unread)]
            self.warn("columns_ignored", f"Colonnes de nombres ignorées : {listing(names)}.")

    def _warn_of_rows(self) -> None:
        for code, lines in self.skipped.items():
            self.warn(code, f"{_SKIPPED[code]} : {listing(lines)}.")
        foreign = sum(
            count for siren, count in self.seen_sirens.items() if siren not in self.sirens
        )
        if self.sirens and foreign:
            self.warn("other_territories", f"Lignes d’autres EPCI, ignorées : {number(foreign)}.")
        if self.repeats:
            self.warn(
                "rows_added",
                f"Valeurs ajoutées à une autre de même libellé : {number(self.repeats)}.",
            )
        if self.unit_assumed:
            self.warn("unit_assumed", "Le fichier ne nomme pas son unité : il est lu en hectares.")
        total = sum(self.areas_ha.values())
        stated = self.stated_totals_ha
        if (
            stated
            and not foreign
            and all(abs(s - total) > 1 + total / 200 for s in (*stated, sum(stated)))
        ):
            message = f"Le fichier annonce un total de {short(stated[-1])} ha ; ses lignes font {short(total)} ha."
            self.warn("total_differs", message)


_SKIPPED = {
    "total_rows": "Lignes de total, ignorées",
    "repeated_header": "En-tête répété, ignoré en ligne",
    "rows_without_value": "Lignes sans surface, ignorées",
    "rows_without_siren": "Lignes sans SIREN, ignorées",
}


def _siren(text: str) -> str:
    """A spreadsheet may have formatted it as a number."""
    return re.sub(r"[.,]00?$|[\s']|[.,](?=\d{3}(?!\d))", "", text)
