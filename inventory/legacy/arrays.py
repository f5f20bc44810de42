"""Arrays that release 1.0's engine gave, and that today's no longer needs.

Most are matrices of origin × target, which the engine now holds as rows.
"""

from collections.abc import Mapping

import numpy as np

from inventory.engine import areas, conversions, land
from inventory.engine.arrays import Array
from inventory.engine.balance import Balance
from inventory.engine.changes import SIZE, Changes, CoverChanges
from inventory.engine.grid.inventory import Cells, Model, Whole, follow_each
from inventory.engine.indicators import Tally
from inventory.engine.methods import Method
from inventory.engine.units import COVER_INDEX, Units

from . import campaigns


def as_rows(matrices: Array) -> Changes:
    """The changes in an array of unit × origin × target."""
    unit, origin, target = np.nonzero(matrices)
    return Changes(unit, origin, target, matrices[unit, origin, target])


def change_matrix(changes: Mapping[str, float]) -> Array:
    """Turns hectares keyed by "origin/target" groups of land cover into origin × target."""
    matrix = np.zeros((SIZE, SIZE))
    for pair, area_ha in changes.items():
        origin, target = pair.split("/")
        if land.UNCLASSIFIED not in (origin, target):
            matrix[COVER_INDEX[origin], COVER_INDEX[target]] += area_ha
    return matrix


def default_changes(cover_changes: Array, sealed_share: float, method: Method) -> Array:
    """Turns published changes of land cover into changes of class. Both are … × origin × target."""
    matrices = cover_changes.reshape(-1, SIZE, SIZE)
    found = areas.class_changes(CoverChanges.of(as_rows(matrices)), sealed_share, method)
    return found.dense(len(matrices)).reshape(cover_changes.shape)


def by_unit(result: Balance) -> dict[str, Array]:
    """Each indicator's value for each unit; NaN where it is unknown."""
    return Tally.of(result).indicators()


def follow(cells: Cells, model: Model) -> Whole:
    """The sums of a grid's stocks and flows, without each cell's history."""
    return follow_each(cells, model).sums


def _cover_changes_ha_per_year(units: Units) -> Array:
    """Unit × origin × target, with built land in the sealed class's place.

    Changes within one class are 0: they move no carbon, and editions no longer keep them.
    """
    matrices = units.cover_changes.rows.dense(len(units))
    # The rows repeat each change from or to built land under the grass class.
    matrices[:, :, land.GRASS] -= matrices[:, :, land.SEALED]
    matrices[:, land.GRASS, :] -= matrices[:, land.SEALED, :]
    matrices[:, land.GRASS, land.GRASS] = 0
    return matrices


def _conversion_tc_per_ha(result: Balance) -> Array:
    """Unit × origin × target × pool, whether or not the change takes place."""
    return conversions.tc_per_ha(result.assumptions, result.stock_tc_per_ha)


def _n2o_tco2e_per_ha(result: Balance) -> Array:
    """Unit × origin × target."""
    method = result.assumptions.settings.method
    return campaigns.tco2e_per_ha(_conversion_tc_per_ha(result), method)[1]


cover_changes_ha_per_year = property(_cover_changes_ha_per_year)
conversion_tc_per_ha = property(_conversion_tc_per_ha)
n2o_tco2e_per_ha = property(_n2o_tco2e_per_ha)
