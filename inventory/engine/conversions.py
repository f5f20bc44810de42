"""The carbon that one hectare gains or loses when its use changes."""

from itertools import permutations

import numpy as np

from . import forests, land, terms
from ._state import Assumptions
from .arrays import Array, Index
from .changes import SIZE, Where, everywhere
from .methods import SOIL_YEARS, Method
from .references import DEAD, LIVE, References

SOIL, BIOMASS, LITTER, DEAD_WOOD = range(len(terms.POOLS))


def soil_tc_per_ha(
    class_soil: Array, references: References, method: str, where: Where | None = None
) -> Array:
    """The share of the difference in stock that 20 years realise."""
    unit, origin, target = where or everywhere(class_soil.shape[-2])
    tables, pair = references.rules.methods[method], _pair(origin, target)
    before = _of_class(class_soil, unit, tables.soil_origin.take(pair))
    after = _of_class(class_soil, unit, tables.soil_target.take(pair))
    moved = references.soil_shares[method].take(pair) * (after - before)
    if not tables.rounds_soil_rates:
        return np.asarray(moved)
    years = tables.soil_rate_years.take(pair)
    return np.where(years > 0, years * rounded_yearly_rate(moved), moved)


def rounded_yearly_rate(moved_tc_per_ha: Array) -> Array:
    """Rounds a soil's yearly rate to two decimals, with halves away from 0, even those just short in binary."""
    hundredths = moved_tc_per_ha * (100 / SOIL_YEARS)
    return np.asarray(np.trunc(hundredths + np.copysign(0.5 + 1e-9, hundredths)) / 100)


def _pair(origin: Index, target: Index) -> Index:
    """Positions in a flattened origin × target table. France has a million, and `take` is quicker."""
    return origin.astype(np.intp, copy=False) * SIZE + target


def _of_class(values: Array, unit: Index, position: Index) -> Array:
    """Picks from `values`, which is … × unit × class."""
    return values.reshape(*values.shape[:-2], -1).take(unit * SIZE + position, axis=-1)


def default_tc_per_ha(
    assumptions: Assumptions, stock_tc_per_ha: Array, where: Where | None = None
) -> Array:
    """… × (soil, biomass, litter), as follows from the stocks, which are … × unit × class × pool.

    It is given for the changes of `where`, or else for each unit × origin × target.
    """
    name = assumptions.settings.method
    method, where = assumptions.method, where or everywhere(stock_tc_per_ha.shape[-3])
    unit, origin, target = where
    pair = _pair(origin, target)
    standing = stock_tc_per_ha[..., BIOMASS] + stock_tc_per_ha[..., DEAD_WOOD]
    soil = soil_tc_per_ha(stock_tc_per_ha[..., SOIL], assumptions.references, name, where)
    amounts = np.empty((*soil.shape, len(terms.CONVERSION_POOLS)))
    amounts[..., SOIL] = soil
    before = _of_class(standing, unit, origin)
    if (cleared := unsurveyed_clearing_tc_per_ha(assumptions)) is not None:
        applies = assumptions.is_unsurveyed.take(unit) & ~np.isnan(cleared.take(pair))
        own = assumptions.changes_are_own
        before = np.where(applies, 0 if own is None else cleared.take(pair) * own[where], before)
    amounts[..., BIOMASS] = (
        method.biomass_gained.take(pair) * _of_class(standing, unit, target)
        - method.biomass_lost.take(pair) * before
        + method.biomass_fixed_tc_per_ha.take(pair)
    )
    litter = stock_tc_per_ha[..., land.BROADLEAF, LITTER]
    amounts[..., LITTER] = method.litter_sign.take(pair) * litter.take(unit, axis=-1)
    return amounts


def unsurveyed_clearing_tc_per_ha(assumptions: Assumptions) -> Array | None:
    """Origin × target: the wood on a hectare of forest that changes use in an unsurveyed record.

    A default change clears none, whatever areas are entered, and an entered one clears France's mean.
    It is NaN where the stock tells, as for other land, and None if it does everywhere.
    """
    settings = assumptions.settings
    has_areas = any(
        a.areas_ha or a.forest_inventory_ha for a in (settings, *settings.members.values())
    )
    if not ((has_areas or assumptions.own_changes) and assumptions.is_unsurveyed.any()):
        return None
    france = forests.national(assumptions.references, assumptions.campaign)
    cleared = np.full((SIZE, SIZE), np.nan)
    for key, measures in zip(land.FORESTS, france, strict=True):
        if key not in settings.biomass_tc_per_ha:
            origin = land.INDEX[key]
            is_own = [(origin, target) in assumptions.own_changes for target in range(SIZE)]
            cleared[origin] = np.where(is_own, measures[LIVE] + measures[DEAD], 0)
    return cleared


def tc_per_ha(
    assumptions: Assumptions, stock_tc_per_ha: Array, where: Where | None = None
) -> Array:
    """The amounts of `default_tc_per_ha`, with those that the user entered in their place."""
    where = where or everywhere(stock_tc_per_ha.shape[-3])
    amounts = default_tc_per_ha(assumptions, stock_tc_per_ha, where)
    if not assumptions.settings.conversion_tc_per_ha:
        return amounts
    table = np.full((SIZE, SIZE, len(terms.CONVERSION_POOLS)), np.nan)
    for entered in assumptions.settings.conversion_tc_per_ha:
        table[*entered.position, terms.CONVERSION_POOLS.index(entered.pool)] = entered.value
    own = table[where[1:]]
    return np.where(np.isnan(own), amounts, own)


def emitted_n2o_tco2e(soil_and_litter_tc: Array, method: Method) -> Array:
    """Negative, like any emission. Only a net loss of organic matter emits."""
    return np.minimum(soil_and_litter_tc, 0) * method.n2o_tco2e_per_tc


def flow_tco2e_per_ha(converted_tc: Array, method: Method) -> tuple[Array, Array]:
    """The whole flow from converting a hectare, and the part of it that is N2O."""
    organic = converted_tc[..., SOIL] + converted_tc[..., LITTER]
    n2o = emitted_n2o_tco2e(organic, method)
    return (organic + converted_tc[..., BIOMASS]) * terms.CO2_PER_C + n2o, n2o


def zone_soil_flows(references: References, zone: str, method: str) -> dict[str, float]:
    """tC per hectare converted, by "origin/target" soil group."""
    class_soil = references.zone_soil_tc_per_ha(zone)[None, land.SOIL_OF_CLASS]
    flows = soil_tc_per_ha(class_soil, references, method)[0]
    # A group stands for its first class, as a method may ignore the changes of its others.
    first = {group: land.SOIL_OF_CLASS.index(land.SOIL_INDEX[group]) for group in land.SOIL_GROUPS}
    groups = sorted(first, key=first.__getitem__)
    return {
        f"{origin}/{target}": float(flows[first[origin], first[target]]) + 0.0
        for origin, target in permutations(groups, 2)
    }
