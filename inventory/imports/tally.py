"""Adds up a table's hectares by label, in one pass that does not keep the rows in memory.

Where rows might count the same land twice, such as two dates or a repeated table, it asks the user.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from operator import itemgetter

from inventory.engine.french import fold
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem, quote

from . import headers, labels
from .amounts import MOST_AMOUNTS
from .cells import CellReader
from .numbers import AmbiguousNumber, NumberError, as_code, is_year
from .places import BLANK, OWN, TOTAL, PlaceInFile, Places
from .roles import Column, Layout
from .textfile import NO_VALUE, TextFile
from .wording import letters, lines_text, quoted

Texts = tuple[str, ...]
_MOST_PROBLEMS = _MOST_VALUES = 50
_NOTHING = frozenset(("", "-", "–", "—"))
_UNWANTED = "unwanted"


def _getter(columns: list[Column]) -> Callable[[list[str]], Texts]:
    if len(columns) > 1:
        return itemgetter(*(column.index for column in columns))
    return (lambda row: (row[columns[0].index],)) if columns else (lambda row: ())


def _date(text: str) -> str:
    return as_code(text) if is_year(as_code(text)) else text


def _code(text: str) -> str:
    return as_code(text) if "E+" in text and text[0].isdigit() else text


@dataclass(slots=True)
class Group:
    """The rows that have the same labels."""

    labels: Texts
    bit: int
    line: int = 0  # of its first row
    first: list[str] = field(default_factory=list)
    dimensions: Texts = ()
    rows: int = 0
    areas_ha: dict[int, float] = field(default_factory=lambda: defaultdict(float))  # by column


class Tally:
    def __init__(self, sheet: TextFile, layout: Layout) -> None:
        self.sheet, self.layout, self.options = sheet, layout, layout.options
        self.cells, self.places = CellReader(sheet, layout), Places(layout)
        self.selected = {layout.named(name, "select"): v for name, v in self.options.select.items()}
        self.dimensions = [c for c in layout.having("dimension") if c not in self.selected]
        self.areas = [column.index for column in layout.having("area")]
        self.groups: dict[Texts, Group] = {}
        self.periods: set[str] = set()
        self.values: dict[Column, set[str]] = defaultdict(set)  # the first few, by dimension
        self.skipped: dict[str, list[str]] = defaultdict(list)  # the first few lines, by reason
        self.skipped_count: Counter[str] = Counter()
        self.blanks: dict[str, int] = {}
        self.stated_totals_ha: list[float] = []
        self.repeats = 0  # rows with the same labels and place as an earlier one, and no identifier
        self._first_repeat = self._copy = self._last_new = 0  # line numbers
        self._within_label: set[Column] = set()  # dimensions that vary within one label
        self._within_place: set[Column] = set()  # dimensions that vary within one place
        self._problems: list[Problem] = []

    def run(self) -> None:
        layout, table, width = self.layout, self.layout.table, self.layout.table.width
        telling = [*layout.having("label", "origin", "target", "period", "unit"), *self.selected]
        # If rows have no label, only their first dimension can show that one is a total or a share.
        telling += [] if layout.having("label", "origin", "target") else self.dimensions[:1]
        signature_of, dimensions_of = _getter(telling), _getter(self.dimensions)
        place_at = self.places.column.index if self.places.column else None
        identifiers = [
            column.index for column in layout.having("identifier", "commune", "territory")
        ]
        identifiers = [index for index in identifiers if index != place_at]
        verdicts: dict[Texts, tuple[Group | str, str]] = {}
        for line, row in self.sheet.rows():
            if line >= table.end or len(self._problems) >= _MOST_PROBLEMS:
                break
            if line < table.start or not any(row):
                continue
            if len(row) < width:
                row += [""] * (width - len(row))
            signature = signature_of(row)
            if signature not in verdicts:
                if len(verdicts) > 10 * MOST_AMOUNTS:
                    verdicts.clear()
                verdicts[signature] = self._verdict(row)
            group, unit = verdicts[signature]
            place = self.places["" if place_at is None else row[place_at]]
            if isinstance(group, str) or place.status != OWN:
                self._set_aside(line, row, group, place)
            elif any(row[c][:1] in "TtSsEeGg" and labels.is_total(row[c]) for c in identifiers):
                self._set_aside(line, row, "total_rows", place)
            elif len(row) > width and self.sheet.delimiter == "," and "".join(row[width:]).strip():
                self._refuse(
                    line,
                    "Plus de cellules que l’en-tête : une virgule décimale a-t-elle coupé un nombre ?",
                )
            elif self._add(line, row, group, unit):
                self._account(line, row, group, place, dimensions_of(row), bool(identifiers))
        self._check()

    def _verdict(self, row: list[str]) -> tuple[Group | str, str]:
        """The group and the unit of rows like this one, or else the reason to set them aside."""
        layout = self.layout
        sides = [
            [_code(row[c.index].strip()) for c in layout.having(r)]
            for r in ("label", "origin", "target")
        ]
        texts = [text for side in sides for text in side]
        aside = texts or [row[column.index].strip() for column in self.dimensions[:1]]
        known = [c for c in layout.having("label", "origin", "target", "area") if c.texts]
        if known and all(fold(row[c.index]) == fold(c.texts[-1]) for c in known) and texts:
            return "repeated_header", ""
        if any(map(labels.is_total, aside)):
            return "total_rows", ""
        if not texts and any(map(headers.is_measure, aside)):
            return "other_measures", ""
        if not all(texts) or any(text.startswith("#") for text in texts):
            return "unlabelled", ""
        period = "-".join(
            filter(None, (_date(row[c.index].strip()) for c in layout.having("period")))
        )
        unit = "".join(row[column.index].strip() for column in layout.having("unit"))
        if (self.options.period and fold(period) != fold(self.options.period)) or any(
            fold(row[column.index]) != fold(value) for column, value in self.selected.items()
        ):
            return _UNWANTED, ""
        if unit and not (headers.names_area(unit) and headers.unit(unit)):
            return "strange_unit", ""
        names = tuple(" + ".join(map(labels.tidy, side)) for side in sides if side)
        key = tuple(map(labels.identity, names))
        if key not in self.groups and len(self.groups) >= MOST_AMOUNTS:
            raise InvalidInput.at(
                "roles", "Le fichier a trop de libellés : est-ce la bonne colonne ?"
            )
        if len(self.periods) < _MOST_VALUES and any(row[c].strip() for c in self.areas):
            self.periods.add(period)
        return self.groups.setdefault(key, Group(names, 1 << len(self.groups))), headers.unit(unit)

    def _set_aside(
        self, line: int, row: list[str], reason: Group | str, place: PlaceInFile
    ) -> None:
        filled = [c for c in self.areas if row[c].strip() not in _NOTHING]
        if reason == _UNWANTED:
            self.skipped_count[_UNWANTED] += 1
        elif reason == "repeated_header":
            self._skip("repeated_header", str(line))
        elif place.status not in (OWN, BLANK, TOTAL):
            place.rows += bool(filled)
        elif reason == "total_rows" or place.status == TOTAL or any(map(labels.is_total, row)):
            self._skip("total_rows", str(line))
            with suppress(NumberError):
                self.stated_totals_ha += [self.cells.hectares(row[c].strip(), c) for c in filled][
                    :_MOST_VALUES
                ]
        elif not filled:
            if text := " ".join(filter(str.strip, row)):
                self._skip("rows_without_value", f"{line} ({quote(text)})")
        elif reason == "other_measures":
            self._skip("other_measures", str(line))
        elif reason == "strange_unit":
            unit = row[self.layout.having("unit")[0].index]
            self._refuse(line, f"Unité inconnue : {quote(unit)}. Utilisez ha, m² ou km².")
        elif reason == "unlabelled":
            broken = (c.index for c in self.layout.having("label", "origin", "target"))
            faults = [_fault(line, c, row[c]) for c in broken if row[c].startswith("#")]
            self._refuse(
                line,
                next(iter(faults), "Une surface n’a pas de libellé : répétez-le sur chaque ligne."),
            )
        else:
            place.rows += 1
            if place.rows < 8:
                self.places.blank_lines.append(str(line))

    def _skip(self, reason: str, line: str) -> None:
        self.skipped_count[reason] += 1
        if self.skipped_count[reason] < 8:
            self.skipped[reason].append(line)

    def _refuse(self, line: int, message: str) -> None:
        self._problems.append(Problem(f"ligne {line}", message))

    def _add(self, line: int, row: list[str], group: Group, unit: str) -> bool:
        """Adds a row's hectares to its group. Returns whether any of its area cells was filled."""
        filled = False
        for column in self.areas:
            text = row[column].strip()
            if text in _NOTHING:
                if self.layout.is_land_take:
                    self._refuse(
                        line, f"La cellule {letters(column)}{line} est vide : saisissez 0."
                    )
                continue
            filled = True
            try:
                group.areas_ha[column] += self.cells.hectares(text, column, unit)
            except NumberError as error:
                if isinstance(error, AmbiguousNumber) and not self._problems:
                    ways = {
                        "La virgule est décimale": {"decimal": ","},
                        "Le point est décimal": {"decimal": "."},
                    }
                    raise Question("decimal", f"ligne {line} : {error}", ways) from None
                self._refuse(
                    line,
                    _fault(line, column, text)
                    if text.startswith(("#", "Err:", "="))
                    else str(error),
                )
        if (
            not filled and not self.layout.across
        ):  # an empty row of a matrix says that nothing changed
            self._skip("rows_without_value", f"{line} ({quote(' → '.join(group.labels))})")
            if all(map(labels.recognise, group.labels)) and not row[self.areas[0]].strip():
                self.blanks.setdefault(" → ".join(group.labels), line)
        return filled

    def _account(
        self,
        line: int,
        row: list[str],
        group: Group,
        place: PlaceInFile,
        dimensions: Texts,
        identified: bool,
    ) -> None:
        """Records how a row repeats or differs from earlier ones, for `_check` to find double counts."""
        if not group.rows:
            group.line, group.first, group.dimensions, self._last_new = line, row, dimensions, line
            self._see(dimensions)
        elif dimensions != group.dimensions:
            self._within_label.update(self._differing(dimensions, group.dimensions))
        elif row == group.first and any(group.areas_ha.values()):
            self._copy = self._copy or line
        if place.attributes is None:
            place.attributes = dimensions
        elif dimensions != place.attributes:
            self._within_place.update(self._differing(dimensions, place.attributes))
        if not place.groups & group.bit:
            place.groups |= group.bit
        elif not identified:
            self.repeats += 1
            self._first_repeat = self._first_repeat or line
        group.rows += 1
        place.rows += 1

    def _see(self, dimensions: Texts) -> None:
        for column, text in zip(self.dimensions, dimensions, strict=True):
            if len(self.values[column]) < _MOST_VALUES:
                self.values[column].add(text.strip())

    def _differing(self, dimensions: Texts, earlier: Texts) -> list[Column]:
        self._see(dimensions)
        pairs = zip(self.dimensions, dimensions, earlier, strict=True)
        return [c for c, a, b in pairs if a != b and a.strip().casefold() != b.strip().casefold()]

    def _check(self) -> None:
        if self._problems:
            raise InvalidInput(self._problems)
        if len(self.periods) > 1:
            periods = sorted(self.periods - {""}, reverse=True)
            message = f"Le fichier mêle plusieurs dates ({quoted(sorted(self.periods))}) : laquelle voulez-vous ?"
            raise Question.among("period", message, periods)
        self.places.check()
        # What is the same on all the rows of a commune, such as its name, describes that commune.
        varying = (
            self._within_label & self._within_place
            if self.places.by_commune
            else self._within_label
        )
        if varying:
            raise self._which_value(
                min(varying, key=lambda c: (c.is_numeric, len(self.values[c]), c.index))
            )
        if not any(group.rows for group in self.groups.values()):
            asked = "period" if self.options.period else "select" if self.selected else "file"
            unmatched = (
                "Aucune ligne n’a la valeur demandée." if self.skipped_count[_UNWANTED] else ""
            )
            raise InvalidInput.at(asked, unmatched or "Le fichier ne contient aucune surface.")
        counts = {group.rows for group in self.groups.values() if group.rows}
        stacked = len(counts) == 1 and self._first_repeat > self._last_new > self.layout.table.start
        again = self._copy
        if not again and (stacked or "repeated_header" in self.skipped or self.layout.across):
            again = self._first_repeat
        if again and not self.options.add_repeats:
            message = (
                f"Un second tableau, ou un doublon, commence en {lines_text([str(again)])} : aucune colonne "
                "ne le distingue de ce qui précède. N’en gardez qu’un, ou confirmez qu’ils s’additionnent."
            )
            raise Question(
                "add_repeats", message, {"Additionner ces lignes": {"add_repeats": True}}
            )

    def _which_value(self, column: Column) -> Question:
        values = sorted(self.values[column])
        ways = {f"Lire {quote(value)}": {"select": {column.name: value}} for value in values[:12]}
        ways["Tout additionner : ce sont des terrains distincts"] = {
            "roles": {column.name: "identifier"}
        }
        message = (
            f"La colonne {quote(column.name)} change entre des lignes de même libellé ({quoted(values)}) : "
            "quelle valeur voulez-vous ?"
        )
        return Question("select", message, ways)


def _fault(line: int, column: int, text: str) -> str:
    if text == NO_VALUE or text.startswith("="):
        return (
            f"La cellule {letters(column)}{line} contient une formule sans résultat enregistré : ouvrez le "
            "fichier dans un tableur, puis enregistrez-le."
        )
    return f"La cellule {letters(column)}{line} est en erreur ({text[:20]}) : corrigez-la."
