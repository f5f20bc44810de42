"""What a shape is judged on, and what it decides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from inventory.imports import labels
from inventory.imports.class_columns import ClassColumns
from inventory.imports.columns import UNTOLD, Column
from inventory.imports.options import Options
from inventory.imports.tables import Table

CLASS_ROLES = ("label", "origin", "target")


@dataclass
class Decision:
    kind: str  # areas, changes or land_take
    roles: dict[Column, str]  # the other columns take the usual role of what they hold
    # The classes of each column of figures.
    labels: dict[Column, tuple[str, ...]] = field(default_factory=dict)
    transposed: bool | None = False  # None where nothing says which way changes go
    only_label: str = ""  # the label of every row, where no column gives one
    rivals: Sequence[Column] = ()  # other columns that name classes


@dataclass(frozen=True)
class Contents:
    """A described table, with what the user has said of it."""

    table: Table
    columns: Sequence[Column]
    chosen: Mapping[Column, str]
    kind: str
    options: Options

    def holding(self, *what: str) -> list[Column]:
        return [c for c in self.columns if c.holds in what and c not in self.chosen]

    def given(self, *roles: str) -> list[Column]:
        return [c for c in self.columns if self.chosen.get(c) in roles]

    def classes(self, but: Sequence[Column] = ()) -> ClassColumns:
        untold = [column for column in self.holding(UNTOLD) if column not in but]
        return ClassColumns(
            untold, self.options, is_map=self.table.is_map, name=self.table.name_of_map
        )


def is_numbering(values: list[str]) -> bool:
    """Whether a column's whole numbers are class codes or consecutive ranks, rather than areas."""
    if not all(map(str.isdigit, values)) or len(values) < 2:
        return False
    ranks = sorted(map(int, values))
    are_ranks = ranks == list(range(ranks[0], ranks[0] + len(ranks)))
    return are_ranks or all(map(labels.is_label, values))
