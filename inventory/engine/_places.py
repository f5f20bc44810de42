"""What a map or a table shows of each place: its land, its stock, its flow, and what its fields could store."""

from typing import NamedTuple

import numpy as np

from . import land
from .arrays import Array, Index
from .balance import Balance, compute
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


def _by_class(result: Balance) -> ByClass:
    stock_tc = result.land_stock_tc.sum(axis=2)
    return ByClass(result.assumptions.area_ha, stock_tc, result.land_flow_tco2e_per_year)


def summed(
    units: Units, references: References, settings: Settings, members: Index, starts: Index
) -> Places:
    """The figures of places whose units follow one another in `members`, from each of `starts`."""
    columns = _measured(lambda x: (*Tally.of(x), *_by_class(x)), units, references, settings)
    sums, count = [np.add.reduceat(x[members], starts) for x in columns], len(Tally._fields)
    tally = Tally(*sums[:count])
    # A unit's areas are exact only in a place that holds all the units of its parent.
    place = np.repeat(np.arange(len(starts)), np.diff([*starts, len(members)]))
    pairs = place * (units.parent.max() + 1) + units.parent[members]
    _, family, held = np.unique(pairs, return_inverse=True, return_counts=True)
    extent_ha = Tally(*columns[:count]).area_ha[members]
    estimated_ha = np.add.reduceat(extent_ha * (held[family] != units.parent_size[members]), starts)
    share = np.divide(estimated_ha, tally.area_ha, np.zeros(len(starts)), where=estimated_ha > 0)
    return Places(tally, ByClass(*sums[count:]), share)


def class_ha(units: Units, references: References, settings: Settings) -> Array:
    """Each unit's area by class of land; 0 where it is unknown."""
    (area_ha,) = _measured(lambda x: [x.assumptions.area_ha], units, references, settings)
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
