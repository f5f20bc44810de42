"""First step: what each column of a table holds, judged by its own header and values alone.

A map is described in the same way, as the table of its hectares by the values of its fields.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from inventory.engine.french import fold

from . import _cerema, headers, labels, numbers
from .headers import says
from .tables import Table
from .textfile import cell
from .wording import letters

_YEARS = re.compile(r"(19|20)\d\d(\D{1,3}(19|20)\d\d)?")
_PROJECT = r"projets?|operations?|sites?|lieu dit|intitule"
_NOT_ABOUT_LAND = "|".join(
    (
        headers.AREA,
        headers.MEASURE,
        headers.IDENTIFIER,
        headers.COMMUNE,
        headers.TERRITORY,
        headers.SOURCE,
    )
)

# What a column may hold.
CLASS_AREAS = "class_areas"  # the areas of the class, or of the change, that heads it
CEREMA_YEAR = "cerema_year"  # one year of Cerema's land take
AREAS, LENGTHS = "areas", "lengths"
OTHER_MEASURE = "other_measure"  # a share, a count, a stock
COMMUNES, SIRENS, DATES, UNITS, IDENTIFIERS = "communes", "sirens", "dates", "units", "identifiers"
NOTHING = "nothing"
# Only the other columns can tell: it may name classes, or sort the rows otherwise.
UNTOLD = "untold"


@dataclass(eq=False)
class Column:
    index: int
    texts: list[str]  # the header's cells, from the top down
    values: list[str]  # the cells in the table's first rows, without the blank ones
    # `role` and the next two fields are set by the second step, once.
    role: str = "dimension"
    chosen: bool = False  # whether the user gave it its role
    labels: tuple[str, ...] = ()  # for a column of areas that is headed by its class, or its year
    holds: str = UNTOLD
    cells: list[str] = field(default_factory=list)  # `values` with the blank ones, row by row
    side: int | None = None  # with two maps, 0 for the earlier one's fields and 1 for the later's

    @cached_property
    def heading(self) -> str:
        return " ".join(self.texts)

    @cached_property
    def name(self) -> str:
        own = self.heading if self.texts and headers.is_only_unit(self.texts[-1]) else ""
        return own or (self.texts[-1] if self.texts else f"colonne {letters(self.index)}")

    @cached_property
    def year(self) -> int | None:
        years = set(headers.years_in(headers.without_source(self.name)))
        return years.pop() if len(years) == 1 else None

    @cached_property
    def classes(self) -> tuple[str, ...]:
        """The class, or the pair of classes, that its header names."""
        return next(filter(None, map(labels.heading, reversed(self.texts))), ())

    @cached_property
    def cerema_year(self) -> str:
        """The year of a yearly column of Cerema's, or "". Its other columns add these up, or break them down."""
        return _cerema.year_of(self.name)

    @cached_property
    def length_unit(self) -> str:
        return headers.length_unit(self.heading)

    def answers_to(self, name: str) -> bool:
        own = (self.name, self.heading, *self.texts)
        by_place = (
            letters(self.index),
            f"colonne {letters(self.index)}",
            f"colonne {self.index + 1}",
        )
        return name in (*own, *by_place) or bool(fold(name) and fold(name) in map(fold, own))

    @cached_property
    def stated(self) -> list[str]:
        """The column's values, but for totals and withheld figures."""
        return [v for v in self.values if not (labels.is_total(v) or numbers.is_withheld(v))]

    def mostly(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        return sum(bool(test(value)) for value in self.stated) >= max(share * len(self.stated), 1)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(numbers.is_amount)

    @cached_property
    def tells_what_is_there(self) -> bool:
        """Whether some of its rows, and not all, are of what is gone or only planned."""
        return len({says(headers.NOT_THERE, value) for value in set(self.values)}) > 1

    @cached_property
    def has_only_totals_and_parts(self) -> bool:
        """Whether the values are only like "Ensemble" and "dont habitat". The totals are then the rows to read."""
        return bool(self.stated) and all(map(labels.is_part, self.stated))

    @cached_property
    def may_have_figures(self) -> bool:
        """Whether the column is meant for figures, even unreadable ones: those are refused, not passed over."""
        if self.is_numeric or not self.stated:
            return True
        is_meant = self.mostly(numbers.is_failed_figure) or headers.unit(self.heading)
        return bool(self.index and is_meant) and not self.mostly(labels.is_label)


def describe(
    table: Table, holds_communes: Callable[[Column], bool] = lambda _: False
) -> list[Column]:
    rows = [row for _, row in table.body if sum(map(bool, row)) > 1] or [table.body[0][1]]
    columns = []
    for index in range(table.width):
        cells = [cell(row, index) for row in rows]
        texts = [text for head in table.heads if (text := cell(head, index))]
        column = Column(index, texts, list(filter(None, cells)), cells=cells)
        if table.is_map and index < table.width - 1:
            if table.earlier_columns is not None:
                column.side = int(index >= table.earlier_columns)
            column.holds = _in_a_field(column)
        else:
            column.holds = _figures(column) or _words(column, holds_communes)
        columns.append(column)
    return columns


def _has_dates(column: Column) -> bool:
    if says(headers.SOURCE, column.heading):
        return False
    if says(headers.PERIOD, column.heading) and not headers.unit(column.heading):
        return column.mostly(lambda text: headers.years_in(numbers.as_code(text)), 0.6)
    return False


def _has_only_years(column: Column) -> bool:
    return column.mostly(_YEARS.fullmatch, 1) and not says(headers.SOURCE, column.heading)


def _figures(column: Column) -> str:
    """What a column holds if its header says that it has figures; else ""."""
    heading = column.heading
    if column.cerema_year:
        return CEREMA_YEAR
    # A code or a name of Corine's wins over a word of its title, such as "périmètres".
    is_of_corine = any(
        (labels.recognise(label) or ("",))[0] == "corine" for label in column.classes
    )
    is_measure = headers.is_never_an_area if is_of_corine else headers.is_measure
    if column.classes and column.may_have_figures and not is_measure(heading):
        return CLASS_AREAS
    if _has_dates(column):
        return DATES
    is_corner = not column.is_numeric and (not column.index or column.mostly(labels.is_named))
    if headers.names_area(heading) and not is_corner:
        return AREAS
    is_length = says(headers.LENGTH, heading) or column.length_unit
    if is_length and column.may_have_figures and not headers.is_never_an_area(heading):
        return LENGTHS
    return ""


def _words(column: Column, holds_communes: Callable[[Column], bool]) -> str:
    heading, is_unique = column.heading, len(set(column.values)) == len(column.values)
    if not column.values:
        return NOTHING
    if holds_communes(column):
        return COMMUNES
    if column.mostly(lambda text: re.fullmatch(r"2\d{8}", numbers.as_code(text)), 0.8) or (
        says(headers.TERRITORY, heading) and column.mostly(str.isdigit)
    ):
        return SIRENS
    if _has_only_years(column) and not column.year:
        return DATES
    if fold(heading) in ("unite", "unites", "unit") or column.mostly(_is_unit, 1):
        return UNITS
    is_identifier = says(headers.IDENTIFIER, heading) or (is_unique and says(_PROJECT, heading))
    if is_identifier and not headers.is_measure(heading) and not _names_classes(column):
        return IDENTIFIERS
    if column.is_numeric and headers.is_measure(heading) and not _names_classes(column):
        return OTHER_MEASURE
    if is_unique and len(column.values) >= 50 and not column.mostly(labels.recognise):
        return (
            OTHER_MEASURE if column.is_numeric and not column.mostly(str.isdigit) else IDENTIFIERS
        )
    return UNTOLD


def _is_unit(text: str) -> bool:
    return headers.is_only_unit(text) or fold(text) in ("km", "ml")


def _names_classes(column: Column) -> bool:
    """Whether the values name classes. Codes are believed only under a header that speaks of classes too."""
    has_codes = says(headers.LABEL, column.heading) and column.mostly(labels.is_label, 0.8)
    return has_codes or column.mostly(labels.is_named)


def _in_a_field(column: Column) -> str:
    """What a map's field holds. It is never areas or places, which the geometry gives."""
    if not column.values:
        return NOTHING
    if _names_classes(column):
        return UNTOLD
    if _has_dates(column) or _has_only_years(column):
        return DATES
    return IDENTIFIERS if says(_NOT_ABOUT_LAND, column.heading) else UNTOLD
