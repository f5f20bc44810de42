"""The two methods, as tables. Every matrix is origin class × target class.

`aldo` gives ADEME's figures, oddities included; `corrected` mends them. ADEME's rules changed between
2022 and 2026, and each edition says which it follows. Their soil shares are reference data.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import land
from .arrays import Array, Mask
from .land import FOREST, GRASS, INDEX, SEALED, WOODED

_SIZE = len(land.KEYS)
IS_FOREST = np.array([key in land.FORESTS for key in land.KEYS], dtype=float)

# IPCC 2006: of the nitrogen that lost organic matter frees, 1 % becomes N2O on the spot, and
# 0.75 % of the 30 % that leaches.
_CARBON_PER_NITROGEN = 15
_DIRECT, _LEACHED = 0.01, 0.3 * 0.0075
# 44/25 is ADEME's figure where the molar ratio is 44/28.
_ADEME_N2O_PER_NITROGEN = _DIRECT * 44 / 25 + _LEACHED * 44 / 28
SOIL_YEARS = 20  # the time over which a soil's share of a difference in stock is realised


def _targets() -> NDArray[np.intp]:
    return np.repeat(np.arange(_SIZE)[None], _SIZE, axis=0)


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
    soil_target: NDArray[np.intp] = field(default_factory=_targets)  # and the one it ends at
    # Where it is not 0, soil moves by this many years of a yearly rate rounded to two decimals.
    soil_rate_years: Array = field(default_factory=lambda: np.zeros((_SIZE, _SIZE)))
    # The changes that move no carbon, and bring a warning when a user enters one.
    ignored_changes: Mask = field(default_factory=lambda: np.zeros((_SIZE, _SIZE), bool))

    @cached_property
    def rounds_soil_rates(self) -> bool:
        return bool(self.soil_rate_years.any())


def _corrected() -> Method:
    distinct = 1 - np.eye(_SIZE)
    outside_forest = distinct * (1 - IS_FOREST)  # a new forest's growth is in the inventory
    return Method(
        least_built_share=0,
        counted_changes=distinct * (1 - np.outer(IS_FOREST, IS_FOREST)),
        soil_origin=_targets().T.copy(),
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
        n2o_tco2e_per_tc=_ADEME_N2O_PER_NITROGEN * 298 / _CARBON_PER_NITROGEN,
    )


def _pairs(origins: Sequence[str], targets: Sequence[str]) -> Mask:
    return np.outer(np.isin(land.KEYS, origins), np.isin(land.KEYS, targets))


def _aldo_of_2026(former: Method) -> Method:
    """Litter and biomass are those of 2022. Soil is not, and some changes are ignored."""
    sealed, grass, wooded = artificial = land.MEMBERS["artificial"]
    perennials = "orchard", "vineyard"
    ignored = (
        _BETWEEN_FORESTS
        | _pairs([sealed, grass], [sealed, grass])
        | _pairs([grass, "grassland_wooded", "grassland_shrub", *perennials, "wetland"], [wooded])
    )
    at_once = _pairs(["wetland"], land.KEYS) | _pairs(land.KEYS, ["wetland", *artificial])
    years = np.where(at_once, 0.0, SOIL_YEARS)

    origin, target = _targets().T.copy(), _targets()
    origin[SEALED], origin[GRASS] = INDEX["cropland"], INDEX["grassland_herbaceous"]
    origin[WOODED] = land.BROADLEAF
    origin[at_once & _pairs(perennials, land.KEYS)] = INDEX["cropland"]
    target[at_once & _pairs(land.KEYS, perennials)] = INDEX["cropland"]
    grassland_to_park = INDEX["grassland_herbaceous"], WOODED
    target[grassland_to_park], years[grassland_to_park] = land.BROADLEAF, 1
    target[ignored] = origin[ignored]

    return replace(
        former,
        counted_changes=CORRECTED.counted_changes,
        soil_origin=origin,
        soil_target=target,
        soil_rate_years=years,
        ignored_changes=ignored,
        litter_sign=former.litter_sign * ~ignored,
        biomass_gained=former.biomass_gained * ~ignored,
        biomass_lost=former.biomass_lost * ~ignored,
        n2o_tco2e_per_tc=_ADEME_N2O_PER_NITROGEN * 273 / _CARBON_PER_NITROGEN,
    )


CORRECTED = _corrected()
METHODS = {"aldo": _aldo(CORRECTED), "corrected": CORRECTED}
_BETWEEN_FORESTS = _pairs(land.FORESTS, land.FORESTS)
METHODS_OF_2026 = {
    "aldo": _aldo_of_2026(METHODS["aldo"]),
    "corrected": replace(CORRECTED, ignored_changes=_BETWEEN_FORESTS),
}
