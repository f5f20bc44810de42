"""The carbon that one hectare gains or loses when its use changes."""

import numpy as np

from . import land, terms
from .arrays import Array
from .assumptions import Assumptions
from .changes import SIZE, Where, everywhere
from .methods import Method
from .references import References

SOIL, BIOMASS, LITTER, DEAD_WOOD = range(len(terms.POOLS))


def soil_tc_per_ha(
    class_soil: Array, references: References, method: str, where: Where | None = None
) -> Array:
    """The share of the difference in stock that 20 years realise."""
    unit, origin, target = where or everywhere(class_soil.shape[-2])
    before = class_soil[..., unit, references.rules.methods[method].soil_origin[origin, target]]
    share = references.soil_shares[method][origin, target]
    return np.asarray(share * (class_soil[..., unit, target] - before))


def default_tc_per_ha(
    assumptions: Assumptions, stock_tc_per_ha: Array, where: Where | None = None
) -> Array:
    """… × (soil, biomass, litter), as follows from the stocks, which are … × unit × class × pool.

    It is given for the changes of `where`, or else for each unit × origin × target.
    """
    name = assumptions.settings.method
    method, where = assumptions.method, where or everywhere(stock_tc_per_ha.shape[-3])
    unit, origin, target = where
    standing = stock_tc_per_ha[..., BIOMASS] + stock_tc_per_ha[..., DEAD_WOOD]
    soil = soil_tc_per_ha(stock_tc_per_ha[..., SOIL], assumptions.references, name, where)
    amounts = np.empty((*soil.shape, len(terms.CONVERSION_POOLS)))
    amounts[..., SOIL] = soil
    amounts[..., BIOMASS] = (
        method.biomass_gained[origin, target] * standing[..., unit, target]
        - method.biomass_lost[origin, target] * standing[..., unit, origin]
        + method.biomass_fixed_tc_per_ha[origin, target]
    )
    litter = stock_tc_per_ha[..., land.BROADLEAF, LITTER]
    amounts[..., LITTER] = method.litter_sign[origin, target] * litter[..., unit]
    return amounts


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
    return {
        f"{origin.soil_group}/{target.soil_group}": float(flows[i, j]) + 0.0
        for i, origin in enumerate(land.CLASSES)
        for j, target in enumerate(land.CLASSES)
        if origin.soil_group != target.soil_group
    }
