"""Picks, in a file that covers several EPCIs, the rows of the territory."""

import re
from collections import Counter
from collections.abc import Collection

from inventory.engine.french import listing, number
from inventory.engine.validation import InvalidInput, Problem
from inventory.imports import labels

from . import headers
from .layout import Layout, Rows, cell


def clean(text: str) -> str:
    """Restores a SIREN that a spreadsheet formatted as a number, such as "200 072 015,00"."""
    return text if text.isdigit() else re.sub(r"[.,]00?$|[\s']|[.,](?=\d{3}(?!\d))", "", text)


class SirenFilter:
    def __init__(self, layout: Layout, sample: Rows, wanted: Collection[str]) -> None:
        self.wanted, self.seen = set(wanted), Counter[str]()
        codes = {
            column: {clean(cell(row, column)) for row in sample} - {""}
            for column, heading in enumerate(layout.header)
            if headers.names_siren(heading) and column not in layout.value_columns
        }
        self.column = next((c for c, found in codes.items() if any(map(str.isdigit, found))), None)
        for column, found in codes.items() if self.column is None else ():
            if sum(not labels.is_total(code) for code in found) > 1:
                raise InvalidInput.at(
                    f"colonne {column + 1}",
                    "Cette colonne distingue plusieurs EPCI, mais pas par un SIREN de 9 chiffres : "
                    "corrigez-la, ou ne gardez que les lignes du vôtre.",
                )

    def is_foreign(self, row: list[str]) -> bool:
        if self.column is None or not (siren := clean(cell(row, self.column))).isdigit():
            return False
        self.seen[siren] += 1
        return siren not in (self.wanted or {next(iter(self.seen))})

    def is_unsigned(self, row: list[str]) -> bool:
        return self.column is not None and not clean(cell(row, self.column)).isdigit()

    @property
    def foreign_rows(self) -> int:
        return sum(
            count for siren, count in self.seen.items() if self.wanted and siren not in self.wanted
        )

    def problems(self, unsigned_lines: list[str]) -> list[Problem]:
        absent = sorted(self.wanted - set(self.seen)) if self.column is not None else []
        if not self.wanted and len(self.seen) > 1:
            message = (
                f"Le fichier couvre {number(len(self.seen))} EPCI : indiquez le SIREN du vôtre."
            )
        elif absent:
            message = f"Le fichier n’a aucune ligne pour {listing(absent)}. Ce SIREN a-t-il changé depuis 2018 ?"
        elif unsigned_lines and not self.foreign_rows:
            # Rows with no SIREN are skipped in a file that covers other EPCIs too. This file covers
            # no other, so they may well be the user's.
            message = f"Il manque le SIREN en ligne {listing(unsigned_lines)}."
        else:
            return []
        return [Problem("territory", message)]
