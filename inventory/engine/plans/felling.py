"""What a territory's forests yield today, and how long the wood products last."""

from typing import NamedTuple

import numpy as np

from inventory.engine import forests, terms
from inventory.engine._scopes import spread
from inventory.engine.arrays import Array
from inventory.engine.assumptions import Assumptions, harvest
from inventory.engine.references import HARVEST_M3, NET_GROWTH, TC_PER_M3


class Felling(NamedTuple):
    """Yearly, for the whole territory."""

    stems_m3: Array  # × forest class
    stems_tc: Array  # × forest class
    surplus_m3: Array  # × forest class: what could be felled too, with no loss of stock
    uses_m3: Array  # × wood use
    is_estimated: bool  # for want of a published harvest

    @classmethod
    def of(cls, given: Assumptions) -> "Felling":
        units, references, inventory_ha = given.units, given.references, given.inventory_ha
        unpublished = np.asarray(~units.harvest_m3_per_year.any(axis=1) & inventory_ha.any(axis=1))
        unpublished &= given.has_published_harvest
        fallback = references.rules.fallback_campaign
        measures, uses_m3 = given.forests, given.harvest_m3_per_year.sum(axis=0)
        # A campaign published by unit has 0 where it has no figure.
        absent = (measures[..., TC_PER_M3] == 0) | (
            unpublished[:, None] & (measures[..., HARVEST_M3] == 0)
        )
        if absent.any():
            later = forests.forest_references(units, references, fallback, None)
            measures = measures.copy()
            for measure in (HARVEST_M3, TC_PER_M3):
                own = measures[..., measure]
                measures[..., measure] = np.where(absent & (own == 0), later[..., measure], own)
        if unpublished.any():
            guessed = harvest(units, references, fallback, inventory_ha, measures)
            unentered = spread(
                given.scopes,
                guessed,
                terms.WOOD_USES,
                lambda a: dict.fromkeys(a.harvest_m3_per_year, 0),
            )
            uses_m3 = uses_m3 + unentered[unpublished].sum(axis=0)
        stems_m3, tc_per_m3 = inventory_ha * measures[..., HARVEST_M3], measures[..., TC_PER_M3]
        surplus_m3 = (inventory_ha * measures[..., NET_GROWTH] / tc_per_m3).sum(axis=0)
        return cls(
            stems_m3.sum(axis=0),
            (stems_m3 * tc_per_m3).sum(axis=0),
            np.maximum(surplus_m3, 0),
            uses_m3,
            bool(unpublished.any()),
        )


def product_response(half_life_years: float, ages: Array) -> Array:
    """By age, the change of a pool of products after one unit entered it over a year."""
    rate = np.log(2) / half_life_years
    return np.asarray(np.diff(-np.expm1(-rate) / rate * np.exp(-rate * ages), prepend=0))
