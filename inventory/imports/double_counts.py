"""Asks the user where rows might count the same land twice: two dates, two scenarios, a repeated table."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from inventory.engine.french import counted
from inventory.engine.questions import Question
from inventory.engine.validation import quote

from . import headers
from .columns import Column
from .places import PlaceInFile
from .roles import Layout
from .wording import lines_text, quoted

Texts = tuple[str, ...]
MOST_VALUES = 50
_OF_AN_EPCI = r"agglo\w*|communaute|metropole|epci|^(cc|ca|cu)|territoire"


@dataclass(slots=True)
class Group:
    """The rows that have the same labels."""

    labels: Texts
    bit: int
    line: int = 0  # the line of the group's first row
    first: list[str] = field(default_factory=list)
    dimensions: Texts = ()
    rows: int = 0
    areas_ha: dict[int, float] = field(default_factory=lambda: defaultdict(float))  # by column
    periods: set[str] = field(default_factory=set)
    is_hedges: bool = False  # the figures of hedges may be lengths


class Watch:
    """Sees each row that is added, and keeps only how it repeats or differs from earlier ones."""

    def __init__(
        self, layout: Layout, dimensions: Sequence[Column], *, has_identifier: bool
    ) -> None:
        self._layout, self._dimensions, self._has_identifier = layout, dimensions, has_identifier
        self.values: dict[Column, set[str]] = defaultdict(set)  # the first few, by dimension
        self.repeats = 0  # rows with the same labels and place as an earlier one, and no identifier
        self._first_repeat = self._copy = self._last_new = 0  # line numbers
        self._within_label: set[Column] = set()  # dimensions that vary within one label
        self._within_place: set[Column] = set()  # dimensions that vary within one place

    def see(
        self, line: int, row: list[str], group: Group, place: PlaceInFile, dimensions: Texts
    ) -> None:
        if not group.rows:
            group.line, group.first, group.dimensions, self._last_new = line, row, dimensions, line
            self._remember(dimensions)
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
        elif not self._has_identifier:
            self.repeats += 1
            self._first_repeat = self._first_repeat or line
        group.rows += 1
        place.rows += 1

    def _remember(self, dimensions: Texts) -> None:
        for column, text in zip(self._dimensions, dimensions, strict=True):
            if len(self.values[column]) < MOST_VALUES:
                self.values[column].add(text.strip())

    def _differing(self, dimensions: Texts, earlier: Texts) -> list[Column]:
        self._remember(dimensions)
        pairs = zip(self._dimensions, dimensions, earlier, strict=True)
        return [c for c, a, b in pairs if a != b and a.strip().casefold() != b.strip().casefold()]

    def check_dates(self, groups: Sequence[Group]) -> None:
        """Asks which date to read if the rows mix several, unless each class merely has a year of its own."""
        layout, periods = self._layout, sorted({p for group in groups for p in group.periods})
        if len(periods) < 2 or layout.is_land_take:
            return
        every: dict[str, Any] = {"roles": {c.name: "identifier" for c in layout.having("period")}}
        ways = {}
        if layout.kind == "areas":
            # Between polygons, two dates show as an overlap, which has its own question.
            has_polygons = layout.table.is_map and not layout.having("length")
            if has_polygons or all(len(group.periods) < 2 for group in groups):
                return
            if not self.repeats:
                ways["Tout additionner : ce sont des terrains distincts"] = every
        elif years := _years_spanned(periods):
            are_events = all(len(headers.years_in(period)) == 1 for period in periods)
            if are_events and years <= (layout.options.years or 0):
                return
            years = int(layout.options.years or years) if are_events else years
            ways[f"Toutes les additionner, sur {counted(years, 'an')}"] = every | {"years": years}
        message = f"Le fichier mêle plusieurs dates ({quoted(periods)}) : laquelle voulez-vous ?"
        question = Question.among("period", message, [period for period in periods[::-1] if period])
        question.choices |= ways
        raise question

    def check_dimensions(self, *, by_commune: bool) -> None:
        # What is the same on all the rows of a commune, such as its name, describes that commune.
        varying = self._within_label & self._within_place if by_commune else self._within_label
        if varying := varying | {
            c for c, seen in self.values.items() if len(seen) > 1 and c.tells_what_is_there
        }:
            raise self.which_value(
                min(varying, key=lambda c: (c.is_numeric, len(self.values[c]), c.index))
            )

    def which_value(self, column: Column) -> Question:
        values = sorted(self.values[column])
        ways = {f"Lire {quote(value)}": {"select": {column.name: value}} for value in values[:12]}
        ways["Tout additionner : ce sont des terrains distincts"] = {
            "roles": {column.name: "identifier"}
        }
        message = (
            f"La colonne {quote(column.name)} a plusieurs valeurs ({quoted(values)}) : "
            "faut-il n’en lire qu’une, ou tout additionner ?"
        )
        return Question("select", message, ways)

    def check_territory_row(self, groups: Sequence[Group]) -> None:
        """Asks whether a row that names an EPCI is the total of the communes that the user told us to add up."""
        layout = self._layout
        if layout.table.is_map or layout.options.add_repeats or all(g.rows < 3 for g in groups):
            return
        for column in (c for c in layout.having("identifier") if c.chosen):
            names = {name for name in column.stated if headers.says(_OF_AN_EPCI, name)}
            if len(names) == 1 and len(set(column.stated)) > 2:
                name = names.pop()
                ways: dict[str, dict[str, Any]] = {
                    f"Oui : ne lire que {quote(name)}": {"select": {column.name: name}},
                    "Non : tout additionner": {"add_repeats": True},
                }
                raise Question("select", f"{quote(name)} est-il le total des autres lignes ?", ways)

    def check_repeats(self, groups: Sequence[Group], *, has_second_header: bool) -> None:
        layout = self._layout
        is_stacked = (
            len({group.rows for group in groups}) == 1
            and self._first_repeat > self._last_new > layout.table.start
        )
        again = self._copy
        if not again and (is_stacked or has_second_header or layout.across):
            again = self._first_repeat
        if again and not (layout.options.add_repeats or layout.table.is_map):
            message = (
                f"Un second tableau, ou un doublon, commence en {lines_text([str(again)])} : aucune colonne "
                "ne le distingue de ce qui précède. N’en gardez qu’un, ou confirmez qu’ils s’additionnent."
            )
            raise Question(
                "add_repeats", message, {"Additionner ces lignes": {"add_repeats": True}}
            )


def _years_spanned(periods: list[str]) -> int | None:
    """How many years some single years, or consecutive periods, span. None if periods overlap or leave a gap."""
    dates = sorted(sorted(set(headers.years_in(period))) for period in periods)
    if all(len(years) == 1 for years in dates):
        return dates[-1][0] - dates[0][0] + 1
    if all(len(years) == 2 for years in dates) and all(a[1] == b[0] for a, b in pairwise(dates)):
        return dates[-1][1] - dates[0][0]
    return None
