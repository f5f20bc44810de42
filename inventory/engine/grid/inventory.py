"""Follows cells through the years, and sums their stocks and flows by place.

Carbon is counted in whole billionths of a tonne a hectare. Sums are then exact, so flows add up
to the change in stock, and the result does not depend on how cells are split or ordered.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inventory.engine import terms
from inventory.engine.arrays import Array
from inventory.engine.conversions import BIOMASS
from inventory.engine.validation import InvalidInput

from .codes import CLASSES, FARMLAND, FIRST_CLASS, FOREST, USES
from .gaps import Uses

Whole = NDArray[np.int64]

NANO = 10**9
FOREST_YEAR = 2015  # the year for which the forests' reference stocks are given
_CAMPAIGN_ENDS = 2016, 2020  # when each forest inventory campaign ends; the latest has no end
# How many values each of a cell's traits can take: soil zone, farming system, forest type and
# frequency of grassland. The four are packed into one number, an index into this shape.
TRAITS = len(terms.SOIL_ZONES), 3, 3, 3
# The last axis of the sums: cells, then the stock of each pool, then its flow.
CELLS, STOCKS, FLOWS = 0, slice(1, 5), slice(5, 9)
_TRAIT_COUNT = int(np.prod(TRAITS))


class Model(NamedTuple):
    first_year: int
    rules: Array  # (reference, gain, loss) × pool × class × zone × system
    factors: Array  # year × pool × class × system
    forests: Array  # (stock in 2015, net growth) × place × forest type
    later_growth: Array | None = None  # (2016-2020, 2020-2024) × place × forest type


class Cells(NamedTuple):
    uses: Uses  # year × cell
    traits: NDArray[np.uint16]
    places: NDArray[np.intp]


def changing(uses: Uses) -> NDArray[np.bool_]:
    return np.asarray((uses != uses[0]).any(axis=0))


class Followed(NamedTuple):
    sums: Whole  # place × year × class × (same use as last year, changed) × measure
    stocks_tc_per_ha: NDArray[np.float32]  # year × history
    histories: NDArray[np.uint32]  # for each cell, its column in stocks_tc_per_ha


def follow_each(cells: Cells, model: Model) -> Followed:
    moved = changing(cells.uses)
    # Most cells never change, and those of one place, traits and use share their whole history.
    kinds = (cells.places * _TRAIT_COUNT + cells.traits) * len(USES) + cells.uses[0]
    counts = np.bincount(kinds[~moved])
    shared = np.flatnonzero(counts)
    rest, use = np.divmod(shared, len(USES))
    places, traits = np.divmod(rest, _TRAIT_COUNT)
    distinct = Cells(
        np.hstack([np.tile(use.astype(np.uint8), (len(cells.uses), 1)), cells.uses[:, moved]]),
        np.concatenate([traits, cells.traits[moved]]),
        np.concatenate([places, cells.places[moved]]),
    )
    histories = np.empty(len(kinds), np.uint32)
    histories[~moved] = (np.cumsum(counts > 0) - 1)[kinds[~moved]]
    histories[moved] = len(shared) + np.arange(moved.sum())
    weights = np.concatenate([counts[shared], np.ones(moved.sum(), np.int64)])
    return Followed(*_simulate(distinct, weights, model), histories)


def _whole(values: Array) -> Whole:
    return np.rint(values * NANO).astype(np.int64)


def _campaign(year: int) -> int:
    return sum(year > end for end in _CAMPAIGN_ENDS)


def _simulate(cells: Cells, counts: Whole, model: Model) -> tuple[Whole, NDArray[np.float32]]:
    zone, system, forest_type, grassland = np.unravel_index(cells.traits, TRAITS)
    pools = len(terms.POOLS)
    (_, place_count, _) = model.forests.shape
    ground = zone * TRAITS[1] + system
    gains, losses = (_whole(rates).reshape(pools, -1) for rates in model.rules[1:])
    dated, growth = _whole(model.forests)[:, cells.places, forest_type]
    growths = [growth] * 3
    if model.later_growth is not None:
        growths[1:] = _whole(model.later_growth)[:, cells.places, forest_type]
    first_stock = dated - max(FOREST_YEAR - model.first_year, 0) * growth
    first_stock += sum(growths[_campaign(y)] for y in range(FOREST_YEAR + 1, model.first_year + 1))
    totals = np.empty(cells.uses.shape, np.float32)
    sums = np.zeros((len(cells.uses), FLOWS.stop, place_count * len(CLASSES) * 2), np.int64)
    stocks = np.zeros((pools, len(counts)), np.int64)
    for year, use in enumerate(cells.uses):
        wooded = use == FOREST
        classes = FIRST_CLASS[use] + forest_type * wooded + grassland * (use == FARMLAND)
        rule = classes * (TRAITS[0] * TRAITS[1]) + ground
        slot = (cells.places * len(CLASSES) + classes) * 2 + (use != cells.uses[max(year - 1, 0)])
        targets = _whole(model.rules[0] * model.factors[year, :, :, None]).reshape(pools, -1)
        np.add.at(sums[year, CELLS], slot, counts)
        for pool, stock in enumerate(stocks):
            flow = targets[pool][rule] - stock
            if year:
                np.clip(flow, -losses[pool][rule], gains[pool][rule], out=flow)
            if pool == BIOMASS:
                grown = growths[_campaign(model.first_year + year)] if year else first_stock
                np.copyto(flow, np.maximum(grown, -stock), where=wooded)
            stock += flow
            np.add.at(sums[year, STOCKS.start + pool], slot, stock * counts)
            if year:
                np.add.at(sums[year, FLOWS.start + pool], slot, flow * counts)
        totals[year] = stocks.sum(axis=0) / NANO
    by_place = sums.reshape(len(sums), -1, place_count, len(CLASSES), 2).transpose(2, 0, 3, 4, 1)
    return by_place, totals


def check_capacity(model: Model, most_cells: int) -> None:
    """Refuses a grid whose sums would overflow 64 bits: some ten million cells in one commune."""
    span = len(model.factors) + abs(FOREST_YEAR - model.first_year)
    largest = (
        model.rules[0].max() * model.factors.max()
        + model.forests[0].max()
        + span * np.abs(model.forests[1]).max()
    )
    if largest * NANO * most_cells >= 2**63:
        raise InvalidInput.at(
            "cells", "Une commune compte trop de mailles pour ces stocks : vérifiez ses codes."
        )


def in_units(sums: Whole, cell_area_ha: float) -> Array:
    """Converts the whole-number sums: cells to ha, stocks to tC and flows to tCO2e."""
    scales = np.array([1, *[1 / NANO] * 4, *[terms.CO2_PER_C / NANO] * 4]) * cell_area_ha
    return np.asarray(sums * scales)
