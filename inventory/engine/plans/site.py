"""What levers need to know of a territory, and what converting one of its hectares gives."""

from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from inventory.engine import areas, conversions, forests, land, sensitivity
from inventory.engine.balance import Balance
from inventory.engine.conversions import BIOMASS, DEAD_WOOD, LITTER, SOIL
from inventory.engine.references import DEAD, LIVE, Array
from inventory.engine.terms import CO2_PER_C

from .coefficients import TRANSITION_YEARS

_ARTIFICIAL = [land.INDEX[key] for key in land.MEMBERS["artificial"]]
_TAKEN = list(product((i for i in range(len(land.KEYS)) if i not in _ARTIFICIAL), _ARTIFICIAL))


def spread_over(years: int, ages: Array) -> Array:
    """The share of a whole that each year moves, in equal steps."""
    return np.asarray((ages < years) / years)


def soil_kinetic(kinetics: str, share: float, ages: Array) -> Array:
    """The share of a soil's whole difference in stock that moves in each year."""
    if share in (0, 1):
        return share * spread_over(1, ages)
    if kinetics == "exponential":
        rate = -np.log(1 - share) / TRANSITION_YEARS
        return np.asarray(np.exp(-rate * ages) - np.exp(-rate * (ages + 1)))
    linear = spread_over(TRANSITION_YEARS, ages)
    return (
        linear
        if kinetics == "linear"
        else linear * 2 * (TRANSITION_YEARS - ages) / (TRANSITION_YEARS + 1)
    )


class Site:
    """Series are variant × age. Variant 0 has the study's stocks; the others test their sensitivity."""

    def __init__(self, result: Balance, kinetics: str, years: int) -> None:
        self.result, self.given, self.kinetics = result, result.assumptions, kinetics
        self.ages = np.arange(float(years))
        self.area_ha = areas.total(self.given.area_ha)
        self.stocks = sensitivity.stock_variants(_with_poplars(result))
        # A lever is shared between a grouping's members as the land that it acts on is.
        self.weights = areas.shares(self.given.area_ha, self.given.extent_ha)

    def soil_tc_per_ha(self, key: str, where: str, factor: Array | float = 1) -> Array:
        """By variant: class `key`'s soil stock, averaged over the land of class `where`."""
        return np.asarray(
            (self.stocks[:, :, land.INDEX[key], SOIL] * factor) @ self.weights[:, land.INDEX[where]]
        )

    @cached_property
    def is_dry(self) -> Array:
        zones = [self.given.settings.soil_zone or zone for zone in self.given.units.soil_zones]
        return np.array([zone.endswith("_2") for zone in zones], float)

    def conversion_tco2e(self, origin: int, target: int, maturity: int, hectares: Array) -> Array:
        """`hectares` gives each unit's part. It takes the corrected tables: only those conserve carbon."""
        stocks, hectares = self.stocks[:, hectares > 0], hectares[hectares > 0]
        gap = stocks[:, :, target] - stocks[:, :, origin]
        at_once, gradual = spread_over(1, self.ages), spread_over(TRANSITION_YEARS, self.ages)
        moved = np.where(gap[..., None] < 0, at_once, gradual) * gap[..., None]
        share = self.given.references.soil_shares["corrected"][origin, target]
        organic = (
            gap[..., SOIL, None] * soil_kinetic(self.kinetics, share, self.ages)
            + moved[..., LITTER, :]
        )
        biomass = moved[..., BIOMASS, :]
        if land.KEYS[target] in land.FORESTS:
            grown = stocks[:, :, target, BIOMASS, None] * spread_over(maturity, self.ages)
            biomass = grown - stocks[:, :, origin, BIOMASS, None] * at_once
        per_ha = (organic + biomass + moved[..., DEAD_WOOD, :]) * CO2_PER_C
        return np.asarray(hectares @ (per_ha + conversions.n2o_tco2e(organic, "corrected")))

    @cached_property
    def land_take_ha_per_year(self) -> float:
        changes = self.given.changes_ha_per_year.sum(axis=0)
        return float(sum(changes[pair] for pair in _TAKEN))

    @cached_property
    def land_take_tco2e(self) -> Array:
        """What one year of land take gives."""
        changes, total = (
            self.given.changes_ha_per_year,
            np.zeros((len(self.stocks), len(self.ages))),
        )
        for origin, target in _TAKEN:
            if changes[:, origin, target].any():
                total += self.conversion_tco2e(origin, target, 1, changes[:, origin, target])
        return total


def _with_poplars(result: Balance) -> Balance:
    """Where an EPCI has no poplar, planting some takes France's references."""
    given, stocks = result.assumptions, result.stock_tc_per_ha.copy()
    if "forest_poplar" not in given.settings.biomass_tc_per_ha:
        absent, national = (
            stocks[:, land.POPLAR, BIOMASS] == 0,
            forests.national_poplar(given.references),
        )
        stocks[absent, land.POPLAR, BIOMASS], stocks[absent, land.POPLAR, DEAD_WOOD] = national[
            [LIVE, DEAD]
        ]
    return replace(result, stock_tc_per_ha=stocks)
