"""What the total leaves out, with what each item would add to it where that can be estimated."""

from ._ordering import in_order
from ._sources import SOURCES
from ._sources.conversions.unseen import land_take_estimate_ha
from ._sources.growth import DEAD_WOOD
from ._sources.soil_trend import UNCHANGED_SOILS
from ._state import Assumptions, Balance
from .result import LeftOut

__all__ = ["DEAD_WOOD", "UNCHANGED_SOILS", "items", "land_take_estimate_ha"]


def items(base: Assumptions, result: Balance) -> list[LeftOut]:
    """`base` has the defaults of `result`. What can have a figure comes first."""
    found = (item for source in SOURCES for item in source.left_out(base, result))
    first = "land_take", "open_water", "hedgerow_loss", "peat", "unchanged_soils"
    return in_order(found, first, lambda item: item["code"])
