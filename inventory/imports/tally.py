"""Third step: adds up hectares by label, in one pass that does not keep the rows in memory.

Every row is either added, or entered in the account of what is left out.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from operator import itemgetter

from inventory.engine.french import fold
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem, quote

from . import _selection, columns, headers, labels, nomenclatures, numbers
from .account import Account
from .amounts import MOST_AMOUNTS
from .cells import CellReader
from .class_columns import ClassColumns
from .columns import Column
from .double_counts import MOST_VALUES, Group, Texts, Watch
from .numbers import AmbiguousNumber, NumberError, as_code, is_failed_figure, is_withheld, is_year
from .places import BLANK, FOREIGN, OWN, TOTAL, PlaceInFile, Places
from .roles import Layout
from .shapes.contents import CLASS_ROLES
from .textfile import NO_VALUE, TextFile
from .wording import letters

_MOST_PROBLEMS = 50
_NOTHING = frozenset(("", *numbers._DASHES))
_SUMMARY = r"moy\w*|mean|average|cumul\w*|somme|total\w*"
_NO_AREA = r"hab|habitants?|euros?|t|tonnes?|m3|logements?|exploitations?|unites?"
# A code that a spreadsheet has formatted as a number: "1,1E+3", "211,00" or "1 111".
_FORMATTED_CODE = re.compile(r"\d.*E\+.*|\d{3,}[.,]00?|\d\d?\s\d{3}")
_UNWANTED = "rows_not_chosen"
# The initials of "total", "somme", "ensemble", "grand total" and "dont": a quick test on every row,
# before the slower `labels.is_total` and `labels.is_part`.
_SUM_OR_PART_INITIALS = "TtSsEeGgDd"


def _getter(wanted: list[Column]) -> Callable[[list[str]], Texts]:
    if len(wanted) > 1:
        return itemgetter(*(column.index for column in wanted))
    if not wanted:
        return lambda row: ()
    index = wanted[0].index
    return lambda row: (row[index],)


def _date(text: str) -> str:
    return as_code(text) if is_year(as_code(text)) else text


def _code(text: str) -> str:
    """A class's code, as it was before a spreadsheet formatted it as a number."""
    return as_code(text) if _FORMATTED_CODE.fullmatch(text) else text


class Tally:
    def __init__(self, sheet: TextFile, layout: Layout) -> None:
        self.sheet, self.layout, self.options = sheet, layout, layout.options
        self.cells, self.places, self.account = CellReader(sheet, layout), Places(layout), Account()
        self.selected: dict[Column, str | list[str]] = {}
        self._wanted: dict[Column, set[str]] = defaultdict(set)  # the selected values, folded
        for name, chosen in self.options.select.items():
            for column in layout.all_named(name, "select"):  # two names may mean one column
                self.selected[column] = chosen
                self._wanted[column] |= _selection.folded(chosen)
        self._values_met: set[str] = set()
        self.dimensions = [c for c in layout.having("dimension") if c not in self.selected]
        self.areas = [column.index for column in layout.having("area")]
        self._lengths, self._units = layout.having("length"), layout.having("unit")
        # Each series of land take may name its own unit, as in "Habitat (m²)".
        has_series = layout.is_land_take and layout.across and not self.options.unit
        self._row_headings = layout.having("dimension", "identifier")[:1] if has_series else []
        identifying = layout.having("identifier", "commune", "territory")
        self._identifiers = [c.index for c in identifying if c is not self.places.column]
        tells_rows_apart = any(len(values) > 1 for values in self._wanted.values())
        has_identifier = bool(self._identifiers) or layout.table.is_map or tells_rows_apart
        self.watch = Watch(layout, self.dimensions, has_identifier=has_identifier)
        self.groups: dict[Texts, Group] = {}
        self.hedgerows_km: float | None = None
        self.blanks: dict[str, int] = {}  # known labels with an empty area, and their rows
        # The cells that are empty or secret, by their group's labels and their column.
        self.empty: dict[tuple[Texts, int], list[str]] = defaultdict(list)
        self.withheld: dict[tuple[Texts, int], list[str]] = defaultdict(list)
        self.stated_totals_ha: list[float] = []
        self.elsewhere_ha = self.placeless_ha = 0.0
        self.unread_ha = dict.fromkeys(self._other_areas(), 0.0)  # on the rows that are added
        # For each rival column, a row's label and what that column says instead.
        self.contradicted: dict[Column, tuple[str, str]] = {}
        self._classes = ClassColumns([], self.options, is_map=layout.table.is_map)
        self._problems: list[Problem] = []

    @property
    def periods(self) -> set[str]:
        return {period for group in self.groups.values() for period in group.periods}

    @property
    def values(self) -> dict[Column, set[str]]:
        return self.watch.values

    @property
    def repeats(self) -> int:
        return self.watch.repeats

    @property
    def skipped(self) -> dict[str, list[str]]:
        return self.account.lines

    @property
    def skipped_count(self) -> Counter[str]:
        return self.account.rows

    def _other_areas(self) -> list[Column]:
        of_areas = columns.AREAS, columns.CLASS_AREAS
        found = [c for c in self.layout.having("ignored") if c.holds in of_areas and c.is_numeric]
        for column in found:
            self.cells.also_read(column)
        return found

    def run(self) -> None:
        layout, table, width = self.layout, self.layout.table, self.layout.table.width
        telling = [
            *layout.having(*CLASS_ROLES, "period", "unit"),
            *self.selected,
            *layout.decision.rivals,
            *self._row_headings,
        ]
        # If rows have no label, only their first dimension can show that one is a total or a share.
        telling += [] if layout.having(*CLASS_ROLES) else self.dimensions[:1]
        signature_of, dimensions_of = _getter(telling), _getter(self.dimensions)
        places, problems, see = self.places, self._problems, self.watch.see
        place_at = places.column.index if places.column else None
        place_heading = places.column.name if places.column else ""
        identifiers = [] if table.is_map else self._identifiers
        start, end, place = table.start, table.end, places[""]
        verdicts: dict[Texts, tuple[Group | str, str]] = {}
        for line, row in self.sheet.rows():
            if line >= end or (problems and len(problems) >= _MOST_PROBLEMS):
                break
            if line < start or not any(row):
                continue
            if len(row) != width and not self._fits(line, row, width):
                continue
            if place_at is not None:
                place = places[row[place_at]]
                if place.status == FOREIGN and row[place_at] != place_heading:
                    self._elsewhere(row, place)
                    continue
            if place.status != OWN:
                self._set_aside(line, row, self._aside(row), place)
                continue
            signature = signature_of(row)
            if signature not in verdicts:
                if len(verdicts) > 10 * MOST_AMOUNTS:
                    verdicts.clear()
                verdicts[signature] = self._verdict(row)
            group, unit = verdicts[signature]
            for column in identifiers:
                if row[column][:1] in _SUM_OR_PART_INITIALS:
                    group = self._sum_or_part(layout.columns[column], row) or group
            if self._row_headings and not any(row[1:]):  # a footnote
                group = "unlabelled"
            if isinstance(group, str):
                self._set_aside(line, row, group, place)
            elif self._add(line, row, group, unit):
                see(line, row, group, place, dimensions_of(row))
        self._check()

    def _fits(self, line: int, row: list[str], width: int) -> bool:
        """Pads a short row. A long one is refused if a decimal comma may have cut a number."""
        row += [""] * (width - len(row))
        if not (beyond := "".join(row[width:]).strip()):
            return True
        if self.sheet.delimiter == ",":
            message = (
                "Plus de cellules que l’en-tête : une virgule décimale a-t-elle coupé un nombre ?"
            )
            self._refuse(line, message)
        elif any(map(str.isdigit, beyond)):
            self.account.leave("beyond_header", str(line))
        return self.sheet.delimiter != ","

    def _unit_of(self, row: list[str]) -> str:
        if self._units:
            return row[self._units[0].index].strip()
        return "".join(headers.title_unit(row[column.index]) for column in self._row_headings)

    def _hectares_aside(self, row: list[str]) -> float:
        unit = self._unit_of(row)
        if unit and not headers.unit(unit):
            return 0
        return self.cells.hectares_aside(row, self.areas, unit and headers.unit(unit))

    def _elsewhere(self, row: list[str], place: PlaceInFile) -> None:
        area_ha = self._hectares_aside(row)
        self.elsewhere_ha += area_ha
        if area_ha or any(
            row[c.index].strip() not in _NOTHING for c in self.layout.having("area", "length")
        ):
            place.rows += 1

    def period_of(self, row: list[str]) -> str:
        dates = [_date(row[c.index].strip()) for c in self.layout.having("period")]
        return "-".join(filter(None, sorted(dates) if all(map(is_year, dates)) else dates))

    def is_wanted(self, row: list[str], among: Iterable[Column] | None = None) -> bool:
        """Whether a row has the date and the values that the user chose, in the columns `among` if given."""
        asked, chosen = self.options.period, self.selected.keys() & (among or self.selected)
        if asked and self.layout.having("period") and fold(self.period_of(row)) != fold(asked):
            return False
        return all(fold(row[c.index]) in self._wanted[c] for c in chosen)

    def _texts(self, row: list[str]) -> list[list[str]]:
        """What names a row: for each role, one text or, for OCS GE, its cover and then its use."""
        sides = [[_code(row[c.index].strip()) for c in self.layout.having(r)] for r in CLASS_ROLES]
        return [sorted(side, key=lambda text: text[:2].upper() == "US") for side in sides if side]

    @staticmethod
    def _sum_or_part(column: Column, row: list[str]) -> str:
        """The reason to set a row aside, if this column shows that other rows hold the same land."""
        text = row[column.index].strip()
        if labels.is_part(text):
            return "part_rows"
        return (
            "total_rows" if labels.is_total(text) and not column.has_only_totals_and_parts else ""
        )

    def _aside(self, row: list[str]) -> str:
        """Why a row is no row of figures, or "" if it may be one."""
        texts = [text for side in self._texts(row) for text in side]
        if self.layout.table.is_map:
            is_standard = self.options.nomenclature in nomenclatures.STANDARD
            is_blank = not all(texts) or (is_standard and set(texts) & set(nomenclatures.BLANKS))
            return "polygons_without_code" if is_blank else ""
        known = [c for c in self.layout.having(*CLASS_ROLES, "area") if c.texts]
        if known and texts and all(fold(row[c.index]) == fold(c.texts[-1]) for c in known):
            return "repeated_header"
        leading, period = [] if texts else self.dimensions[:1], self.period_of(row)
        if any(map(labels.is_total, [*texts, period])):
            return "total_rows"
        if leading and (reason := self._sum_or_part(leading[0], row)):
            return reason
        if self.layout.is_land_take and period and not headers.years_in(period):
            return "total_rows" if headers.says(_SUMMARY, period) else "no_year"
        if leading and headers.is_measure(row[leading[0].index]):
            return "other_measures"
        is_undated = self.layout.is_land_take and self.layout.having("period") and not period
        is_unlabelled = is_undated or not all(texts) or any(text.startswith("#") for text in texts)
        return "unlabelled" if is_unlabelled else ""

    def _verdict(self, row: list[str]) -> tuple[Group | str, str]:
        """The group and the unit of rows like this one, or else the reason to set them aside."""
        if reason := self._aside(row):
            return reason, ""
        if not self.is_wanted(row):
            return _UNWANTED, ""
        self._values_met |= {fold(row[column.index]) for column in self.selected}
        layout, period, unit = self.layout, self.period_of(row), self._unit_of(row)
        names = tuple(" + ".join(map(labels.tidy, side)) for side in self._texts(row))
        if layout.decision.only_label or (layout.is_land_take and not layout.across):
            names = (layout.decision.only_label or period,)
        is_hedges = layout.kind == "areas" and any(
            headers.says(headers.HEDGES, name) for name in names
        )
        if is_hedges and not unit and headers.length_unit(names[0]):
            unit = names[0]
        if (headers.length_unit(unit) or not self.areas) and not is_hedges:
            return "other_measures", ""
        if unit and not (
            headers.length_unit(unit) or (headers.names_area(unit) and headers.unit(unit))
        ):
            is_other = headers.is_measure(unit) or headers.says(_NO_AREA, unit) or "€" in unit
            return "other_measures" if is_other else "strange_unit", ""
        key = tuple(map(labels.identity, names))
        if key not in self.groups and len(self.groups) >= MOST_AMOUNTS:
            raise InvalidInput.at(
                "roles", "Le fichier a trop de libellés : est-ce la bonne colonne ?"
            )
        group = self.groups.setdefault(
            key, Group(names, 1 << len(self.groups), is_hedges=is_hedges)
        )
        if len(group.periods) < MOST_VALUES:
            group.periods.add(period)
        for rival in layout.decision.rivals if len(names) == 1 else ():
            if self._classes.contradict(names[0], other := row[rival.index].strip()):
                self.contradicted.setdefault(rival, (names[0], other))
        return group, headers.unit(unit) or headers.length_unit(unit)

    def _set_aside(self, line: int, row: list[str], reason: str, place: PlaceInFile) -> None:
        read = self.layout.having("area", "length")
        is_filled = any(row[c.index].strip() not in _NOTHING for c in read)
        if reason == "repeated_header" or place.status == FOREIGN:
            self.account.leave("repeated_header", str(line))
        elif reason in (_UNWANTED, "polygons_without_code", "part_rows"):
            self.account.leave(reason, str(line), self._hectares_aside(row))
        elif reason == "total_rows" or place.status == TOTAL or any(map(labels.is_total, row)):
            self.account.leave("total_rows", str(line), area_ha := self._hectares_aside(row))
            if area_ha and len(self.stated_totals_ha) < MOST_VALUES:
                self.stated_totals_ha.append(area_ha)
        elif not is_filled:
            if text := " ".join(filter(str.strip, row)):
                self.account.leave("rows_without_value", f"{line} ({quote(text)})")
        elif reason == "other_measures":
            self.account.leave("other_measures", str(line))
        elif reason == "no_year":
            self._without_year(line, row)
        elif reason == "strange_unit":
            self._refuse(
                line, f"Unité inconnue : {quote(self._unit_of(row))}. Utilisez ha, m² ou km²."
            )
        elif reason == "unlabelled":
            broken = (c.index for c in self.layout.having(*CLASS_ROLES))
            faults = [_fault(line, c, row[c]) for c in broken if row[c].startswith("#")]
            unnamed = "Une surface n’a pas de libellé : répétez-le sur chaque ligne."
            self._refuse(line, next(iter(faults), unnamed))
        elif place.status == BLANK:
            place.rows += 1
            self.placeless_ha += self._hectares_aside(row)
            if place.rows < 8:
                self.places.blank_lines.append(str(line))

    def _without_year(self, line: int, row: list[str]) -> None:
        """Handles an undated row of land take: words, such as a target, are left out, and anything else refused."""
        if is_failed_figure(period := self.period_of(row)) or any(map(str.isdigit, period)):
            self._refuse(line, f"{quote(period)} n’est pas une année : écrivez-la comme 2021.")
        else:
            self.account.leave("rows_without_year", str(line), self._hectares_aside(row))

    def _refuse(self, line: int, message: str) -> None:
        self._problems.append(Problem(f"ligne {line}", message))

    def _add(self, line: int, row: list[str], group: Group, unit: str) -> bool:
        """Adds a row's figures to its group. Returns whether any of their cells was filled."""
        is_filled = False
        for column in self.areas:
            text = row[column].strip()
            if text in _NOTHING:
                if not text and len(self.empty[group.labels, column]) < MOST_VALUES:
                    self.empty[group.labels, column].append(f"{letters(column)}{line}")
                continue
            is_filled = True
            try:
                if not (
                    group.is_hedges and self._add_length(text, self.layout.columns[column], unit)
                ):
                    area_ha = self.cells.hectares(text, column, unit)
                    group.areas_ha[column] += area_ha
            except NumberError as error:
                self._not_a_number(line, group, column, text, error)
        for length in self._lengths:
            text = row[length.index].strip()
            if text not in _NOTHING and (length.labels or (group.is_hedges and not is_filled)):
                is_filled = True
                try:
                    self._add_length(text, length, unit)
                except NumberError as error:
                    self._not_a_number(line, group, length.index, text, error)
        for unread in self.unread_ha:
            self.unread_ha[unread] += self.cells.hectares_aside(row, [unread.index])
        # An empty row of a matrix says that nothing changed.
        if not is_filled and not self.layout.across:
            name = " → ".join(group.labels)
            self.account.leave("rows_without_value", f"{line} ({quote(name)})")
            is_blank = bool(self.areas) and not row[self.areas[0]].strip()
            if is_blank and all(map(labels.recognise, group.labels)):
                self.blanks.setdefault(name, line)
        return is_filled

    def _add_length(self, text: str, column: Column, unit: str) -> bool:
        length_km = self.cells.kilometres(text, column, unit)
        if length_km is not None:
            self.hedgerows_km = (self.hedgerows_km or 0) + length_km
        return length_km is not None

    def _not_a_number(
        self, line: int, group: Group, column: int, text: str, error: NumberError
    ) -> None:
        if is_withheld(text) or (self.layout.across and text in numbers._NOT_AVAILABLE):
            self.withheld[group.labels, column].append(f"{letters(column)}{line}")
            return
        if isinstance(error, AmbiguousNumber) and not self._problems:
            ways = {
                "La virgule est décimale": {"decimal": ","},
                "Le point est décimal": {"decimal": "."},
            }
            raise Question("decimal", f"ligne {line} : {error}", ways) from None
        self._refuse(
            line, _fault(line, column, text) if text.startswith(("#", "Err:", "=")) else str(error)
        )

    def _check(self) -> None:
        if self._problems:
            raise InvalidInput(self._problems)
        groups = [group for group in self.groups.values() if group.rows]
        self.watch.check_dates(groups)
        self.places.check()
        self._check_rivals()
        self.watch.check_dimensions(by_commune=self.places.by_commune)
        if not groups and self.account.rows[_UNWANTED]:
            asked = "period" if self.options.period else "select"
            raise InvalidInput.at(asked, "Aucune ligne n’a la valeur demandée.")
        if not groups and self.layout.table.is_map:
            raise InvalidInput.at(
                "file", "La carte est vide : aucune de ses surfaces ne porte de code."
            )
        if not groups:
            raise InvalidInput.at("file", "Le fichier ne contient aucune surface.")
        self.watch.check_territory_row(groups)
        self.watch.check_repeats(groups, has_second_header="repeated_header" in self.account.lines)

    def values_not_met(self) -> list[str]:
        """The values that the user selected, but that no row of the territory has."""
        chosen = (v for own in self.options.select.values() for v in _selection.values_of(own))
        return [value for value in chosen if fold(value) not in self._values_met]

    def _check_rivals(self) -> None:
        """Asks which column names the classes, if two that agreed on the first rows disagree further down."""
        own = tuple(self.layout.having("label"))
        for rival, (label, other) in self.contradicted.items():
            is_equal = own and self._classes.evidence((rival,)) == self._classes.evidence(own)
            if is_equal and not own[0].chosen and rival.year == own[0].year:
                fault = f" {quote(label)} y fait face à {quote(other)}."
                raise self._classes.which([own, (rival,)], fault)


def _fault(line: int, column: int, text: str) -> str:
    if text == NO_VALUE or text.startswith("="):
        return (
            f"La cellule {letters(column)}{line} contient une formule sans résultat enregistré : ouvrez le "
            "fichier dans un tableur, puis enregistrez-le."
        )
    return f"La cellule {letters(column)}{line} est en erreur ({text[:20]}) : corrigez-la."
