"""The carbon that one hectare gains or loses when its use changes."""

import numpy as np

from . import land, terms
from .assumptions import Assumptions
from .methods import METHODS
from .references import Array, References

SOIL, BIOMASS, LITTER, DEAD_WOOD = range(len(terms.POOLS))


def soil_tc_per_ha(class_soil: Array, references: References, method: str) -> Array:
    """Unit × origin × target: the share of the difference in stock that 20 years realise."""
    before = class_soil[:, METHODS[method].soil_origin]
    return references.soil_shares[method] * (class_soil[:, None, :] - before)


def default_tc_per_ha(assumptions: Assumptions, stock_tc_per_ha: Array) -> Array:
    """Unit × origin × target × (soil, biomass, litter), as follows from the stocks."""
    method = METHODS[assumptions.settings.method]
    standing = stock_tc_per_ha[..., BIOMASS] + stock_tc_per_ha[..., DEAD_WOOD]
    amounts = np.empty((*standing.shape, len(land.KEYS), len(terms.CONVERSION_POOLS)))
    amounts[..., SOIL] = soil_tc_per_ha(
        stock_tc_per_ha[..., SOIL], assumptions.references, assumptions.settings.method
    )
    amounts[..., BIOMASS] = (
        method.biomass_gained * standing[:, None, :]
        - method.biomass_lost * standing[:, :, None]
        + method.biomass_fixed_tc_per_ha
    )
    amounts[..., LITTER] = (
        method.litter_sign * stock_tc_per_ha[:, land.BROADLEAF, LITTER, None, None]
    )
    return amounts


def tc_per_ha(assumptions: Assumptions, stock_tc_per_ha: Array) -> Array:
    amounts = default_tc_per_ha(assumptions, stock_tc_per_ha)
    for entered in assumptions.settings.conversion_tc_per_ha:
        amounts[:, *entered.position, terms.CONVERSION_POOLS.index(entered.pool)] = entered.value
    return amounts


def n2o_tco2e(soil_and_litter_tc: Array, method: str) -> Array:
    """Negative, like any emission. Only a net loss of organic matter emits."""
    return np.minimum(soil_and_litter_tc, 0) * METHODS[method].n2o_tco2e_per_tc


def tco2e_per_ha(converted_tc: Array, method: str) -> tuple[Array, Array]:
    """All that converting a hectare gives, and the N2O within that."""
    organic = converted_tc[..., SOIL] + converted_tc[..., LITTER]
    n2o = n2o_tco2e(organic, method)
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
