"""Every figure as lines of quantity × coefficient × factor, each with its source.

For a grouping a coefficient is its members' mean, weighted so that the product is their sum.
"""

from ._sources import SOURCES
from ._sources.conversions.explaining import ASSUMED, LAND_TAKE
from ._state import Balance
from ._writer import NOTHING, USER, Writer, known
from .result import Line, Term

__all__ = ["ASSUMED", "LAND_TAKE", "NOTHING", "USER", "Line", "Term", "explain", "known"]


def explain(balance: Balance, *, brief: bool = False) -> list[Line]:
    """`brief` lines add up to the same stocks and flows, but do not say how a coefficient comes about,
    nor, where changes are many, which class each comes from. Some that are 0 are left out.
    """
    writer = Writer(balance, brief)
    stocks_first = sorted(SOURCES, key=lambda source: source.has_flow)
    return [line for source in stocks_first for line in source.lines(writer)]
