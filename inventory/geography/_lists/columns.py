"""Which column of a pasted table names the members."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from inventory.imports.headers import says

from .names import AREA, EPCI, TOWN, Cell, Gazetteer, is_no_quantity
from .rows import Sheet

_NOT_MEMBERS = (
    r"postal|postaux|cp|pop|population|habitants|superficie|surface|rang|sieges?|chef lieu|"
    r"prefecture|cantons?|arrondissements?|bassin|maire|presidente?"
)
_GRAIN_WORDS = {
    TOWN: r"communes?|com",
    EPCI: r"epci|intercommunalites?|siren",
    AREA: "departements?",
}
_MOST_SECOND = 5
_ENOUGH_ROWS = 3  # for valid codes on every row to be no chance


@dataclass(eq=False)
class Column:
    index: int
    heading: str
    cells: dict[int, Cell]  # the filled cells, by row

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(cell.is_number for cell in self.cells.values()) > len(self.cells)

    @cached_property
    def distinct(self) -> int:
        return len({cell.text.casefold() for cell in self.cells.values()})

    @cached_property
    def known_share(self) -> float:
        return sum(bool(cell.entries) for cell in self.cells.values()) / len(self.cells)

    @cached_property
    def stated_grain(self) -> str:
        grains = [grain for grain, words in _GRAIN_WORDS.items() if says(words, self.heading)]
        is_mixed = grains[1:] or says("communautes?", self.heading)
        return grains[0] if grains and not is_mixed else ""

    def is_of(self, grain: str) -> bool:
        known = [cell for cell in self.cells.values() if cell.entries]
        return 2 * sum(grain in cell.grains for cell in known) > len(known)

    @property
    def is_of_words(self) -> bool:
        return not (self.is_numeric or says(_NOT_MEMBERS, self.heading))

    @cached_property
    def may_name_members(self) -> bool:
        """Whether the column may list the members. One of short numbers holds ranks or départements instead."""
        is_short = self.is_numeric and all(len(cell.text) < 4 for cell in self.cells.values())
        return self.known_share >= 0.5 and not (is_short or says(_NOT_MEMBERS, self.heading))

    @cached_property
    def is_surely_of_codes(self) -> bool:
        """Whether the numbers are surely codes: one population or postcode in three is also an Insee code."""
        texts = [cell.text for cell in self.cells.values()]
        is_always_valid = self.known_share > 0.9 and self.distinct == len(texts) >= _ENOUGH_ROWS
        is_said = says("insee|codgeo|siren", self.heading)
        return is_said or is_always_valid or 2 * sum(map(is_no_quantity, texts)) > len(texts)


class Choice(NamedTuple):
    members: Column
    is_sure: bool  # False for numbers that may be quantities
    rival: Column | None  # a column of larger territories, which may be the members instead
    second: list[Column]  # others that may list more members


def of(sheet: Sheet) -> list[Column]:
    found = []
    for index in range(max(len(row.cells) for row in sheet.rows)):
        rows = ((n, row.cells[index]) for n, row in enumerate(sheet.rows) if row.cells[index:])
        if cells := {n: cell for n, cell in rows if cell.text}:
            found.append(Column(index, "".join(sheet.header[index : index + 1]), cells))
    return found


def choose(columns: list[Column], known: Gazetteer) -> Choice:
    """The column of the smallest territories, since the others say where those are."""

    def is_within(inner: Column, outer: Column) -> bool:
        rows = [n for n, cell in inner.cells.items() if cell.entries and n in outer.cells][:50]
        return 2 * sum(known.lies_in(inner.cells[n], outer.cells[n]) for n in rows) > len(rows)

    def unlikeliness(column: Column) -> tuple[float, ...]:
        """Sorts the likeliest column first. Codes lie in few départements, and populations in many."""
        coded = [e for c in column.cells.values() for e in c.entries if column.is_numeric]
        spread = len({d for entry in coded for d in known.departments(entry.territory)})
        return column.is_of(AREA), -column.distinct, column.is_numeric, -column.known_share, spread

    likely = [column for column in columns if column.may_name_members]
    named = [column for column in likely if not column.is_numeric]
    sure = named + [
        column
        for column in likely
        if column.is_numeric
        and (column.is_surely_of_codes or any(is_within(column, other) for other in named))
    ]
    if all(column.is_of(AREA) for column in sure) and (sure or not likely):
        # Names that we do not know are a likelier subject than the département beside them.
        fewest = max((column.distinct for column in sure), default=0)
        unknown = [c for c in columns if c.is_of_words and c not in sure and c.distinct >= fewest]
        if unknown:
            members = max(unknown, key=lambda column: column.known_share)
            is_left = (
                sure and sure[0].index < members.index and sure[0].distinct == members.distinct
            )
            return Choice(members, True, sure[0] if is_left else None, [])
    pool = sure or likely or columns
    finest = [c for c in pool if not any(is_within(o, c) for o in pool if o is not c)] or pool
    members = min(finest, key=unlikeliness)
    peers = [c for c in pool if c is not members and c.distinct >= members.distinct]
    larger = [column for column in peers if is_within(members, column)]
    rival = next((column for column in larger if _may_be_the_subject(column, members)), None)
    # A canton or a market town comes back on several rows, where a list set in columns has no repeat.
    second = [
        column
        for column in pool
        if column is not members and column.distinct >= 0.9 * len(column.cells)
        if column.is_of(AREA) == members.is_of(AREA) and not is_within(members, column)
    ]
    is_sure = (members in sure or len(columns) == 1) and not says(_NOT_MEMBERS, members.heading)
    return Choice(members, is_sure, rival, second[:_MOST_SECOND])


def _may_be_the_subject(larger: Column, members: Column) -> bool:
    """Whether the table may list the `larger` territories, as one of EPCIs with their seats does."""
    if members.stated_grain == TOWN and not members.is_numeric:
        return False
    if larger.is_of(AREA):
        is_of_names = members.is_of(TOWN) and not members.is_numeric
        return is_of_names and larger.index < members.index and larger.distinct > 1
    return larger.index < members.index or members.is_numeric
