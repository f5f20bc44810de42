"""What a map or a table shows of each place: its land, its stock, its flow, and what its fields could store."""

from typing import NamedTuple

import numpy as np

from . import land
from .arrays import Array, Index, Mask
from .assumptions import Assumptions
from .balance import balance, compute
from .indicators import Tally, _measured
from .plans import _scenarios
from .plans.coefficients import PRACTICES
from .references import References
from .settings import Settings
from .units import Units


class ByClass(NamedTuple):
    """Each array is by unit, then by class of land. An area or a stock is NaN where land cover is missing."""

    area_ha: Array
    stock_tc: Array
    tco2e_per_year: Array


class Places(NamedTuple):
    tally: Tally
    by_class: ByClass
    estimated_share: Array


def _amounts(given: Assumptions) -> tuple[Array, ...]:
    result = balance(given)
    stock_tc = result.land_stock_tc.sum(axis=2)
    return *Tally.of(result), *ByClass(given.area_ha, stock_tc, result.land_flow_tco2e_per_year)


def siblings(units: Units, members: Index, starts: Index) -> tuple[Index, Mask]:
    """For each of `members`: its group, of those that share its place and its parent, and whether it is estimated.

    A unit's areas are exact only in a place that holds all the units of its parent.
    """
    place = np.repeat(np.arange(len(starts)), np.diff([*starts, len(members)]))
    pairs = place * (units.parent.max() + 1) + units.parent[members]
    _, group, held = np.unique(pairs, return_inverse=True, return_counts=True)
    return group, held[group] != units.parent_size[members]


def summed(
    units: Units, references: References, settings: Settings, members: Index, starts: Index
) -> Places:
    """The figures of places whose units follow one another in `members`, from each of `starts`."""
    columns, count = _measured(_amounts, units, references, settings), len(Tally._fields)
    by_unit = Tally(*columns[:count])
    tally = by_unit.summed(members, starts)
    by_class = ByClass(*(np.add.reduceat(x[members], starts) for x in columns[count:]))
    _, is_estimated = siblings(units, members, starts)
    estimated_ha = np.add.reduceat(by_unit.area_ha[members] * is_estimated, starts)
    share = np.divide(estimated_ha, tally.area_ha, np.zeros(len(starts)), where=estimated_ha > 0)
    return Places(tally, by_class, share)


def class_ha(units: Units, references: References, settings: Settings) -> Array:
    """Each unit's area by class of land; 0 where it is unknown."""
    (area_ha,) = _measured(lambda given: [given.area_ha], units, references, settings)
    return np.nan_to_num(area_ha)


def potential_tco2e(
    units: Units, references: References, settings: Settings, first_year: int
) -> Array:
    """What the first scenario's practices add in 2050, shared between the units as their land is."""
    whole = compute(units, references, settings, merged=True)
    gains = _scenarios.totals(whole, first_year)[0]["tco2e_in_2050_by_action"]
    area_ha, found = class_ha(units, references, settings), np.zeros(len(units))
    for practice in gains.keys() & _scenarios.REACH.keys():
        own_ha = area_ha[:, land.INDEX[PRACTICES[practice].land]]
        found += gains[practice] * own_ha / own_ha.sum()
    return found
