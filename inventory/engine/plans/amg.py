"""The AMG model of a cropland's soil: a stable pool, and an active one that inputs feed."""

from math import exp
from typing import Any

import numpy as np

from inventory.engine.arrays import Array

from .coefficients import AMENDMENTS, CROPS, TRANSITION_YEARS
from .levers import Amg, Rotation, Sowing

_SHOOT_CARBON, _ROOT_CARBON, _ROOT_HUMIFICATION = 0.44, 0.40, 0.40
_DEPTH_CM = 30
_WITH_EXUDATES = 1.65


def mineralisation_per_year(soil: Amg) -> float:
    warmth = exp(0.12 * (15 - soil.temperature_c))
    if soil.model == "v2":
        base, clay, lime, temperature = 0.29, 0.002519, 0.0015, 25 / (1 + 24 * warmth)
        moisture = 1 / (1 + 0.03 * exp(-0.005247 * soil.water_balance_mm))
    else:
        base, clay, lime, temperature = 0.1, 0.00272, 0.00015, 20 / (1 + 19 * warmth)
        moisture = 0.989
    minerals = exp(-clay * soil.clay_g_per_kg) / (1 + lime * soil.caco3_g_per_kg)
    acidity = exp(-0.112 * (soil.ph - 8.5) ** 2)
    nitrogen = 0.2 + 0.8 * exp(-0.06 * (soil.carbon_to_nitrogen - 11) ** 2)
    return base * minerals * acidity * nitrogen * moisture * temperature


def leaching_per_year(soil: Amg) -> float:
    return 0.63e-6 * soil.drainage_mm + 1.5e-9 * soil.drainage_mm**2


def _humified_tc_per_ha(sowing: Sowing, depth_cm: float) -> float:
    crop, index = CROPS[sowing.crop], CROPS[sowing.crop].harvest_index
    shoots_t = sowing.yield_t_per_ha / (index or 1)
    left = (1 - (index or 0)) * (crop.straw_left if sowing.straw_removed else 1)
    roots_t = shoots_t / crop.shoot_to_root * (1 - crop.root_beta**depth_cm) * _WITH_EXUDATES
    return float(
        _SHOOT_CARBON * shoots_t * left * crop.humification
        + _ROOT_CARBON * roots_t * _ROOT_HUMIFICATION
    )


def humified_tc_per_ha_per_year(rotation: Rotation, depth_cm: float = _DEPTH_CM) -> float:
    if rotation.humified_tc_per_ha_per_year is not None:
        return rotation.humified_tc_per_ha_per_year
    spread = sum(
        given.tonnes_per_ha * known.kgc_per_tonne / 1000 * known.humification
        for given in rotation.amendments
        for known in [AMENDMENTS[given.amendment]]
    )
    grown = sum(_humified_tc_per_ha(sowing, depth_cm) for sowing in rotation.crops)
    return (grown + spread) / rotation.years


class Run:
    """The soil's carbon under one rotation, by the exact solution of dA/dt = H − (k + λ) A.

    A is the active pool, H the humified inputs, k the rate of mineralisation and λ that of leaching.
    """

    def __init__(self, soil: Amg, rotation: Rotation, initial_tc_per_ha: float) -> None:
        self.initial_tc_per_ha = initial_tc_per_ha
        self.humified = humified_tc_per_ha_per_year(rotation, soil.depth_cm)
        self.loss_per_year = mineralisation_per_year(soil) + leaching_per_year(soil)
        self.active_equilibrium = self.humified / self.loss_per_year
        self.equilibrium = soil.stable_share * initial_tc_per_ha + self.active_equilibrium

    def stock_tc_per_ha(self, years: Array) -> Array:
        gap = self.initial_tc_per_ha - self.equilibrium
        return np.asarray(self.equilibrium + gap * np.exp(-self.loss_per_year * years))

    def as_json(self, years: int) -> dict[str, Any]:
        gained = (
            float(self.stock_tc_per_ha(np.array(TRANSITION_YEARS, float))) - self.initial_tc_per_ha
        )
        start = self.initial_tc_per_ha
        return {
            "humified_tc_per_ha_per_year": self.humified,
            "equilibrium_tc_per_ha": self.equilibrium,
            "active_equilibrium_tc_per_ha": self.active_equilibrium,
            "per_mille_per_year": 1000 * gained / TRANSITION_YEARS / start
            if start > 1e-6
            else None,
            "stock_tc_per_ha": self.stock_tc_per_ha(np.arange(years + 1.0)).tolist(),
        }
