"""The two methods, as tables. Every matrix is origin class × target class.

`aldo` gives ADEME's figures, oddities included; `corrected` mends them. Their soil shares are
reference data.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from . import land
from .arrays import Array
from .land import FOREST, GRASS, INDEX, SEALED, WOODED

_SIZE = len(land.KEYS)
IS_FOREST = np.array([key in land.FORESTS for key in land.KEYS], dtype=float)

# IPCC 2006: of the nitrogen that lost organic matter frees, 1 % becomes N2O on the spot, and
# 0.75 % of the 30 % that leaches.
_CARBON_PER_NITROGEN = 15
_DIRECT, _LEACHED = 0.01, 0.3 * 0.0075


@dataclass(frozen=True)
class Method:
    # The least share of the land leaving `built` that sealed and grass each get: 1 counts it twice.
    least_built_share: float
    counted_changes: Array
    soil_origin: NDArray[np.intp]  # the class whose soil stock a conversion starts from
    litter_sign: Array
    # Biomass per hectare converted = gained × after − lost × before + fixed.
    biomass_gained: Array
    biomass_lost: Array
    biomass_fixed_tc_per_ha: Array
    n2o_tco2e_per_tc: float


def _corrected() -> Method:
    distinct = 1 - np.eye(_SIZE)
    outside_forest = distinct * (1 - IS_FOREST)  # a new forest's growth is in the inventory
    return Method(
        least_built_share=0,
        counted_changes=distinct * (1 - np.outer(IS_FOREST, IS_FOREST)),
        soil_origin=np.repeat(np.arange(_SIZE)[:, None], _SIZE, axis=1),
        litter_sign=IS_FOREST[None, :] - IS_FOREST[:, None],
        biomass_gained=outside_forest,
        biomass_lost=outside_forest,
        biomass_fixed_tc_per_ha=np.zeros((_SIZE, _SIZE)),
        n2o_tco2e_per_tc=(_DIRECT + _LEACHED) * 44 / 28 * 273 / _CARBON_PER_NITROGEN,
    )


def _aldo(base: Method) -> Method:
    counted, soil_origin = base.counted_changes.copy(), base.soil_origin.copy()
    counted[GRASS, WOODED] = 0
    for perennial in ("orchard", "vineyard"):
        soil_origin[INDEX[perennial], [SEALED, GRASS, WOODED]] = INDEX["cropland"]

    litter = base.litter_sign.copy()
    litter[:, WOODED] = 1
    litter[FOREST, WOODED] = litter[WOODED] = litter[SEALED] = 0

    gained, lost = base.biomass_gained.copy(), base.biomass_lost.copy()
    fixed = base.biomass_fixed_tc_per_ha.copy()
    flooded = INDEX["grassland_wooded"], INDEX["wetland"]
    gained[flooded], lost[flooded], fixed[flooded] = 0, 0, -57
    gained[GRASS, SEALED] = lost[GRASS, SEALED] = lost[GRASS, WOODED] = 0

    return replace(
        base,
        least_built_share=1,
        counted_changes=counted,
        soil_origin=soil_origin,
        litter_sign=litter,
        biomass_gained=gained,
        biomass_lost=lost,
        biomass_fixed_tc_per_ha=fixed,
        # 44/25 is ADEME's figure where the molar ratio is 44/28.
        n2o_tco2e_per_tc=(_DIRECT * 44 / 25 + _LEACHED * 44 / 28) * 298 / _CARBON_PER_NITROGEN,
    )


CORRECTED = _corrected()
METHODS = {"aldo": _aldo(CORRECTED), "corrected": CORRECTED}
