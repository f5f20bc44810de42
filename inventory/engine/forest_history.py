"""What the forests grow, lose and keep each year, under one campaign of the inventory."""

import numpy as np

from .arrays import Array
from .assumptions import Assumptions, with_stand_in_forests
from .lines import known
from .references import HARVEST, MORTALITY, NET_GROWTH, PRODUCTION
from .result import ForestFlows
from .terms import CO2_PER_C


def flows(inventory_ha: Array, references: Array) -> ForestFlows:
    """`references` has the axes of `inventory_ha`, then the measures. NaN among them gives None."""
    weights = inventory_ha.ravel()
    rates = references.reshape(len(weights), -1)[weights > 0]
    summed = np.asarray(weights[weights > 0] @ rates * CO2_PER_C).tolist()
    return {
        "growth": known(summed[PRODUCTION]),
        "mortality": known(-summed[MORTALITY]),
        "harvest": known(-summed[HARVEST]),
        "net": summed[NET_GROWTH],
    }


def as_published(base: Assumptions, given: Assumptions) -> ForestFlows:
    """The forests' flows on the areas in force, without any growth that the user entered."""
    published = with_stand_in_forests(base, given) if given.own_growth else given
    return flows(given.inventory_ha, published.forests)
