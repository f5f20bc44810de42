"""What a section says of itself. `sections` declares them, and each medium reads what concerns it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from inventory.engine.result import Result

from ._chart_kinds import Kind
from .ledger import Ledger
from .table import Chart, Table

_Condition = Callable[[Result], bool]


def _always(result: Result) -> bool:
    return True


def never(result: Result) -> bool:
    return False


@dataclass(frozen=True)
class Bars:
    """The chart that goes with a table."""

    columns: Sequence[str]  # the keys of those that it draws, stacked
    title: Callable[[Chart], str]  # its finding
    most_rows: int = 25
    on_page: bool = True
    in_workbook: bool = True
    small_bars: Literal["kept", "dropped", "gathered"] = "gathered"
    side_by_side: bool = False  # how programs may still give that kind
    kind: Kind = Kind.BARS
    caveat: str = ""

    def of(self, table: Table) -> Chart:
        positions = tuple(map(table.position, self.columns))
        kind = Kind.SIDE_BY_SIDE if self.side_by_side else self.kind
        chart = Chart(
            table.key, "", table, positions, self.most_rows, small_bars=self.small_bars, kind=kind
        )
        return replace(chart, caveat=self.caveat).titled(self.title)


@dataclass(frozen=True)
class SectionTable:
    """A table, and where it appears. The CSV has every one of them."""

    key: str  # the same as that of the table that it builds
    build: Callable[[Ledger], Table | None]  # None where the result has nothing for it
    bars: Bars | None = None
    on_page: _Condition = _always
    in_workbook: _Condition = _always
    in_annex: _Condition = _always
    shorten_for_annex: Callable[[Table], Table] | None = None
    own_sheet: str = ""  # if it does not go on its section's
    starts_printed_page: bool = False  # in the workbook, even though it has no chart


class AnnexHeading(NamedTuple):
    title: str
    lead: str  # the sentence that cites its tables


@dataclass(frozen=True)
class Section:
    """A fold of the page and of its print view, a sheet of the workbook and an annex of the chapter.

    It is left out of a medium for which it has no title, or no table to show.
    """

    key: str  # in addresses: `?section=<key>`
    tables: Sequence[SectionTable]
    fold_title: str = ""
    sheet: str = ""  # sections may share one
    annex: AnnexHeading | None = None
    # The heading of the page that its fold comes under. "enjeux" shows the content itself, with no fold.
    under: Literal[
        "synthese", "enjeux", "themes", "potentiel", "depot", "stocks", "flux", "plus"
    ] = "plus"
    # Whether its fold is offered. This must do with a brief result, and build no table.
    applies: _Condition = _always
    compares: bool = False  # with other EPCIs, which only the public page of an EPCI does
    has_formulas: bool = False  # whether its sheet follows the workbook's inputs
    comes_last: bool = False  # after the plans and, in the workbook, the calculation
    # If it has one, its fold is offered only where that theme is among the heaviest.
    theme: str = ""
