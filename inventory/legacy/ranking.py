"""Translates release 1.0's call to the constructor of `Nation` into today's arguments."""

from typing import Any

import numpy as np

from inventory.engine import land
from inventory.engine.arrays import Array
from inventory.engine.indicators import Tally
from refdata.catalog import Place

_DOUBTS = {"land_cover_missing", "land_cover_mismatch"}


def nation(
    built: object, /, places: list[Place], values: dict[str, Array], warnings: list[list[str]]
) -> dict[str, Any]:
    """Such a call gives no figure by deposit row or without wood products, so those are NaN."""
    unknown = np.full(len(places), np.nan)
    tally = Tally(
        area_ha=values.get("area_ha", unknown),
        population=values.get("population", unknown),
        stock_tc=values.get("stock_tc", unknown),
        wood_stock_tc=unknown,
        deposit_tco2e_per_year=np.full((len(places), len(land.DEPOSIT_ROWS)), np.nan),
    )
    return {
        "places": places,
        "values": values,
        "land_values": tally.without_wood().indicators(),
        "warnings": warnings,
        "doubtful": np.array([not _DOUBTS.isdisjoint(codes) for codes in warnings], bool),
        "tally": tally,
    }
