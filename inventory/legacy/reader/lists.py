"""Tables with one area a row, beside one label or two."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from inventory.engine.french import fold, listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.imports import labels

from . import headers
from .layout import WRONG_KIND, Layout, Rows, cell, is_amount, titles_above


def under_header(rows: Rows, position: int, kind: str, chosen: str | None) -> Layout:
    """The layout of a list whose header is at `position`. Its units may be on a second row."""

    def joined(upper: int) -> list[str]:
        return [f"{a} {b}".strip() for a, b in zip_longest(*rows[upper : upper + 2], fillvalue="")]

    header, top, first = rows[position], position, position + 1
    below = [text for row in rows[first : first + 1] for text in row if text]
    units = [c for c, text in enumerate(header) if headers.is_only_unit(text)]
    if below and all(map(headers.is_only_unit, below)):
        header, first = joined(position), first + 1
    elif position and len(units) > 1 and all(cell(rows[position - 1], c) for c in units):
        header, top = joined(position - 1), position - 1
    return _Columns(rows, first, header).layout(titles_above(rows, top), kind, chosen)


def headless(rows: Rows, position: int, kind: str, chosen: str | None) -> Layout:
    """The layout of a list with no header, whose first row is at `position`."""
    return _Columns(rows, position, ()).layout(titles_above(rows, position), kind, chosen)


class _Columns:
    def __init__(self, rows: Rows, first: int, header: Sequence[str]) -> None:
        filled = [row for row in rows[first:] if any(row)]
        self.body = [row for row in filled if sum(map(bool, row)) > 1] or filled
        if not self.body:
            raise InvalidInput.at("file", "Le tableau n’a aucune ligne sous son en-tête.")
        self.first, self.header = first, header or [""] * len(self.body[0])
        self.numeric, self.known = self.mostly(is_amount), self.mostly(labels.recognise)
        self.used = [c for c in range(len(self.header)) if any(cell(row, c) for row in self.body)]

    def mostly(self, test: Callable[[str], object]) -> list[int]:
        hits = (sum(bool(test(cell(row, c))) for row in self.body) for c in range(len(self.header)))
        return [column for column, count in enumerate(hits) if 2 * count >= len(self.body)]

    def named(self, test: Callable[[str], object]) -> list[int]:
        return [column for column, text in enumerate(self.header) if test(text)]

    def layout(self, titles: list[str], kind: str, chosen: str | None) -> Layout:
        value = self._value(kind, chosen)
        others = [c for c in self.used if c != value and c not in self.named(headers.names_siren)]
        columns, sure = (self._label(others), True) if kind == "areas" else self._ends(others)
        if not columns:
            wanted = (
                "des libellés" if kind == "areas" else "de départ et d’arrivée (« De », « Vers »)"
            )
            raise InvalidInput.at(
                "file", f"Les colonnes {wanted} sont introuvables. Partez du modèle."
            )
        return Layout(
            self.header, self.first, columns, {value: ()}, False if sure else None, titles
        )

    def _value(self, kind: str, chosen: str | None) -> int:
        found = self.named(lambda text: fold(text) == fold(chosen)) if chosen else self._areas(kind)
        if len(found) == 1:
            return found[0]
        names = [self.header[c] or f"colonne {c + 1}" for c in found or range(len(self.header))]
        fault = (
            "Plusieurs colonnes de surfaces :"
            if found
            else "Aucune colonne de surfaces (ha, m² ou km²) parmi"
        )
        answers = [self.header[c] for c in found or self.numeric if self.header[c]]
        raise Question.among(
            "column",
            f"{fault} {listing(list(map(quote, names)))}. Indiquez laquelle lire.",
            answers,
        )

    def _areas(self, kind: str) -> list[int]:
        wrong = self.named(
            lambda t: headers.is_not_an_area(t) or (kind == "areas" and headers.names_change(t))
        )
        found = [c for c in self.named(headers.names_area) if c not in wrong]
        found = (
            [c for c in found if c in self.numeric] or [c for c in found if c in self.used] or found
        )
        in_hectares = [c for c in found if headers.unit(self.header[c]) == "ha"]
        if (
            len(in_hectares) == 1
            and len({headers.without_unit(self.header[c]) for c in found}) == 1
        ):
            return in_hectares
        wrong += self.named(lambda text: re.search("code|insee|siren|^id$", fold(text)))
        unnamed = [c for c in self.numeric if c not in wrong]
        return found or [c for c in unnamed if c and c not in self.known[:1]] or unnamed[1:]

    def _label(self, others: list[int]) -> list[int]:
        known = [c for c in self.known if c in others]
        meanings = (
            {m for c in known if (m := labels.recognise(cell(row, c)))} for row in self.body
        )
        two_classes = any(
            len(row) > len({nomenclature for nomenclature, _ in row}) for row in meanings
        )
        if two_classes or (self.named(headers.names_origin) and self.named(headers.names_target)):
            raise InvalidInput.at("file", WRONG_KIND)
        cover, use = (self.named(headers.matcher(words)) for words in ("cs|couverture", "us|usage"))
        if not known and cover and use and cover[0] != use[0]:
            return [cover[0], use[0]]  # OCS GE: only both tell a field from a lawn
        worded = [c for c in self.named(headers.names_label) if c in others]
        return (known or worded or [c for c in others if c not in self.numeric] or others)[:1]

    def _ends(self, others: list[int]) -> tuple[list[int], bool]:
        """The columns of the origin and the target, and whether the header says which is which."""

        def among(columns: list[int]) -> list[int]:
            return [column for column in columns if column in others]

        origin = among(self.named(headers.names_origin))
        target = among(self.named(headers.names_target))
        if origin and target:
            return [max(side, key=lambda c: c in self.known) for side in (origin, target)], True
        if len(dated := among(self.named(lambda text: len(headers.years_in(text)) == 1))) == 2:
            return sorted(dated, key=lambda c: headers.years_in(self.header[c])), True
        if paired := among(self.mostly(labels.split_pair)):
            return paired[:1], True
        guesses = among(self.known), [c for c in others if c not in self.numeric], others
        return next((columns for columns in guesses if len(columns) == 2), []), False
