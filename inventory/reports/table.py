"""The description of a table or a chart, whatever shows it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from inventory.engine import french

from ._chart_kinds import HEADING, Kind

# A column's `decimals` may be one of these. Its values stay exact in the workbook and the CSV.
AS_TYPED = -1  # as many as each value has
ROUGH = -2  # none, and three significant digits: for orders of magnitude
_MOST_TYPED_DECIMALS = 4
GATHERED = "gathered"  # the key of the row that stands for a chart's smallest bars
_SMALL_SHARE = 0.02  # of a chart's largest bar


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


class LeverSum(NamedTuple):
    """Which levers, over which years, add up to a cell of a plan's table."""

    levers: Sequence[int]  # by position
    first_year: int
    last_year: int


class Cell(NamedTuple):
    """None is an unknown number; an empty string is a cell that does not apply."""

    value: float | str | None = ""
    figure: Figure | None = None
    entered: bool = False
    # For the workbook's formula: value = figure × scale ÷ over − minus.
    scale: float = 1
    over: Figure | None = None
    minus: float | None = 0
    # If "quantity" or "coefficient", the value is instead the sum of that term over the figure's lines.
    side: str = ""
    levers: LeverSum | None = None
    signed: bool = False


class Column(NamedTuple):
    label: str
    unit: str = ""
    decimals: int | None = 0  # None for text
    signed: bool = False
    key: str = ""  # names it for code, and gives it its colour if it is a pool or a land family

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, cell: Cell) -> str:
        if isinstance(cell.value, str):
            return cell.value
        signed = self.signed or cell.signed
        if self.decimals == ROUGH:
            return french.whole(cell.value, signed=signed)
        return french.number(cell.value, self.decimals_of(cell), signed=signed)

    def decimals_of(self, cell: Cell) -> int:
        if self.decimals == AS_TYPED and isinstance(cell.value, float | int):
            return len(french.short(cell.value, _MOST_TYPED_DECIMALS).partition(",")[2])
        return max(self.decimals or 0, 0)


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

    @property
    def footnotes(self) -> list[str]:
        return [
            note
            for note in (self.note.strip(), self.source and f"Sources : {self.source}.")
            if note
        ]

    def position(self, key: str) -> int:
        """Where the column that has this key is, among the columns and among each row's cells."""
        return [column.key for column in self.columns].index(key)

    def with_columns(self, *keys: str) -> "Table":
        """Keeps the columns of these keys alone, in that order."""
        positions = [self.position(key) for key in keys]
        rows = [row._replace(cells=[row.cells[p] for p in positions]) for row in self.rows]
        return replace(self, columns=[self.columns[p] for p in positions], rows=rows)

    def without_column(self, key: str) -> "Table":
        return self.with_columns(*(column.key for column in self.columns if column.key != key))

    def without_empty_rows(self) -> "Table":
        """Drops the rows whose first and last figures both show as 0."""
        rows = [
            r for r in self.rows if r.total or any(self.texts(r)[n].strip("0,") for n in (0, -1))
        ]
        return replace(self, rows=rows)

    def texts(self, row: Row) -> list[str]:
        return [column.text(cell) for column, cell in zip(self.columns, row.cells, strict=True)]


@dataclass(frozen=True)
class Chart:
    """Some of a table's columns as bars and, over time, others as lines."""

    key: str
    title: str
    table: Table
    columns: Sequence[int]
    most_rows: int = 200
    over_time: bool = False
    lines: Sequence[int] = ()
    # What becomes of the bars under 2 % of the largest: "kept", "dropped" or, if rows add up, "gathered".
    small_bars: Literal["kept", "dropped", "gathered"] = "kept"
    side_by_side: bool = False
    is_small: bool = False  # for one over time that stands beside a larger one
    kind: Kind = Kind.BARS
    caveat: str = ""  # its table's note in short, for a chart that is shown without that table

    def __post_init__(self) -> None:
        """Programs may still give the kind by its flag or, for a range, by two signed columns."""
        for flag, kind in (("side_by_side", Kind.SIDE_BY_SIDE), ("over_time", Kind.OVER_TIME)):
            if vars(self)[flag]:
                vars(self)["kind"] = kind
            vars(self)[flag] = self.kind is kind
        if (
            self.kind is Kind.BARS
            and len(self.columns) == 2
            and self.table.columns[self.columns[0]].signed
        ):
            vars(self)["kind"] = Kind.RANGE

    @property
    def series(self) -> list[int]:
        return [*self.columns, *self.lines]

    @cached_property
    def has_legend(self) -> bool:
        has_many = len(self.series) > 1 and self.kind is not Kind.APART
        return has_many or self.kind is Kind.OVER_TIME

    @property
    def axis_decimals(self) -> int:
        values = (row.cells[c].value for row in self.rows for c in self.series)
        largest = max((abs(value) for value in values if isinstance(value, float)), default=0)
        return 0 if largest >= 10 else 1 if largest >= 1 else 2

    @property
    def unit(self) -> str:
        return self.table.columns[self.series[0]].unit

    @cached_property
    def rows(self) -> list[Row]:
        return [row for row in self.table.rows if not row.total][: self.most_rows]

    @cached_property
    def drawn_rows(self) -> list[Row]:
        """Years in order; otherwise the largest rows that have something to show, sorted."""
        if self.kind.keeps_rows:
            return self.rows
        rows = [row for row, _ in self._bars]
        return rows if self.is_range else sorted(rows, key=lambda row: -self.total(row))

    def rows_behind(self, drawn: Row) -> list[Row]:
        """The rows of its table that a bar stands for."""
        return next(rows for row, rows in self._bars if row is drawn)

    @cached_property
    def _bars(self) -> list[tuple[Row, list[Row]]]:
        """Each bar, with the rows that it stands for."""
        rows = [row for row in self.table.rows if not row.total]
        if self.small_bars == "gathered" and any(
            r.cells[c].value is None for r in rows for c in self.columns
        ):
            return []  # the known parts of an unknown whole would pass for all of it
        least = 0.5 / 10 ** max(self.table.columns[self.columns[0]].decimals or 0, 0)
        sized = ((sum(map(abs, self.values(row))), row) for row in rows)
        shown = sorted((pair for pair in sized if pair[0] >= least), key=lambda pair: -pair[0])
        large = sum(
            self.small_bars == "kept" or size >= _SMALL_SHARE * shown[0][0] for size, _ in shown
        )
        rows, count = [row for _, row in shown], min(large, self.most_rows)
        bars = [(row, [row]) for row in rows[:count]]
        if self.small_bars == "gathered" and (small := rows[count:]):
            bars.append((self._gathered(small) if small[1:] else small[0], small))
        return bars

    def _gathered(self, rows: list[Row]) -> Row:
        sums = dict(
            zip(self.columns, map(sum, zip(*map(self.values, rows), strict=True)), strict=True)
        )
        cells = [Cell(sums.get(position, "")) for position in range(len(self.table.columns))]
        is_netted = len({self.total(row) > 0 for row in rows}) > 1
        netted = ", gains moins pertes" if is_netted else ""
        return Row(f"{len(rows)} autres postes{netted}", cells, GATHERED)

    @property
    def is_range(self) -> bool:
        return self.kind is Kind.RANGE

    def values(self, row: Row) -> list[float]:
        return [0.0 if isinstance(v := row.cells[c].value, str) else v or 0.0 for c in self.columns]

    def total(self, row: Row) -> float:
        return sum(self.values(row))

    def label(self, row: Row) -> str:
        """The value that is written beside a row's bar."""
        if self.is_range:
            return "± " + self.text(max(map(abs, self.values(row))))
        if self.kind is Kind.APART:
            known = [cell.value for cell in row.cells if isinstance(cell.value, float)]
            if known[1:]:
                return "± " + self.text(known[0])
            return french.whole(known[0], signed=True) if known else ""
        if self.has_legend and self.unit == "%":
            return ""
        return self.text(self.total(row))

    def text(self, value: float) -> str:
        return french.whole(value) if self._has_no_decimals else french.rounded(value)

    @cached_property
    def _has_no_decimals(self) -> bool:
        return self.unit in ("tC", "tCO₂e", "tCO₂e/an", "€/tCO₂e")

    def as_drawn(self) -> "Chart":
        """This chart on a table that has its bars alone, in their order. Headings are in capitals."""
        rows = [
            r._replace(label=r.label.upper()) if r.key == HEADING else r for r in self.drawn_rows
        ]
        return replace(self, table=replace(self.table, rows=rows), most_rows=len(rows))

    def titled(self, finding: Callable[["Chart"], str]) -> "Chart":
        titled = replace(self, title=finding(self) if self.drawn_rows else self.table.title)
        vars(titled).update(vars(self) | {"title": titled.title})  # no need to sort its rows again
        return titled


TableWithCharts = tuple[Table, list[Chart]]
