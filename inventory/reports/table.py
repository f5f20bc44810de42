"""The description of a table or a chart, whatever shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from inventory.engine import french


class Figure(NamedTuple):
    """Names a sum of a result's lines, so that it can be explained or written as a formula."""

    account: str  # stock, flow or harvest
    scope: str = "all"  # a class, or a group of them: see `ledger.SCOPES`
    part: str = ""  # a pool, or a kind of flow
    item: str = ""  # an origin class, or a practice
    per: str = ""  # ha or inhabitant

    @property
    def id(self) -> str:
        return ".".join(self).rstrip(".")


class Cell(NamedTuple):
    """None is an unknown number; an empty string is a cell that does not apply."""

    value: float | str | None = ""
    figure: Figure | None = None
    entered: bool = False
    scale: float = 1  # value = figure × scale ÷ over − minus…
    over: Figure | None = None
    minus: float | None = 0
    inputs: tuple[str, ...] = ()  # …or else the sum of these inputs


class Column(NamedTuple):
    label: str
    unit: str = ""
    decimals: int | None = 0  # None for text
    signed: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, cell: Cell) -> str:
        if isinstance(cell.value, str):
            return cell.value
        return french.number(cell.value, self.decimals or 0, signed=self.signed)


class Row(NamedTuple):
    label: str
    cells: Sequence[Cell]
    key: str = ""  # gives the row its colour
    total: bool = False
    link: str = ""


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    corner: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    source: str = ""
    note: str = ""


@dataclass(frozen=True)
class Chart:
    """Horizontal bars drawn from a table's columns; several columns are stacked."""

    key: str
    title: str
    table: Table
    columns: Sequence[int]
    most_rows: int = 25

    @property
    def unit(self) -> str:
        return self.table.columns[self.columns[0]].unit

    @property
    def rows(self) -> list[Row]:
        return [row for row in self.table.rows if not row.total][: self.most_rows]

    @property
    def drawn_rows(self) -> list[Row]:
        """Those that have something to show."""
        return [row for row in self.rows if any(row.cells[c].value for c in self.columns)]
