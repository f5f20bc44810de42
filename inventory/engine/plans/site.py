"""What levers need to know of a territory, and what converting one of its hectares gives."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from inventory.engine import areas, conversions, forests, land, land_take, sensitivity
from inventory.engine.arrays import Array
from inventory.engine.balance import Balance
from inventory.engine.conversions import BIOMASS, DEAD_WOOD, LITTER, SOIL
from inventory.engine.references import DEAD, LIVE
from inventory.engine.terms import CO2_PER_C

from .coefficients import NEW_DEAD_WOOD_TC_PER_HA, SLOWED_GAIN_SHARE, TRANSITION_YEARS
from .felling import Felling


def spread_over(years: int, ages: Array) -> Array:
    """By age, the share of a change that takes place, if it is spread evenly over `years`."""
    return np.asarray((ages < years) / years)


def soil_kinetic(kinetics: str, share: float, ages: Array) -> Array:
    """The share of a soil's whole difference in stock that moves in each year."""
    if share in (0, 1):
        return share * spread_over(1, ages)
    if kinetics == "exponential":
        rate = -np.log(1 - share) / TRANSITION_YEARS
        return np.asarray(np.exp(-rate * ages) * -np.expm1(-rate))
    linear = spread_over(TRANSITION_YEARS, ages)
    return (
        linear
        if kinetics == "linear"
        else linear * 2 * (TRANSITION_YEARS - ages) / (TRANSITION_YEARS + 1)
    )


class Site:
    """A territory as the levers see it. Its series are variant × age.

    A variant is a set of stocks per hectare. Variant 0 is the study's own; each of the others moves
    one stock up or down, for the sensitivity analysis.
    """

    def __init__(self, result: Balance, kinetics: str, years: int, *, varied: bool = True) -> None:
        self.result, self.given, self.kinetics = result, result.assumptions, kinetics
        self.ages = np.arange(float(years))
        self.at_once = spread_over(1, self.ages)
        self.gradual = spread_over(TRANSITION_YEARS, self.ages)
        self.area_ha = areas.total(self.given.area_ha)
        self._varied, planted = varied, _with_stand_in_forests(result)
        self.stocks = (
            sensitivity.stock_variants(planted) if varied else planted.stock_tc_per_ha[None]
        )
        # A lever is shared between a grouping's members as the land that it acts on is.
        self.weights = areas.shares(self.given.area_ha, self.given.extent_ha)

    def soil_tc_per_ha(self, key: str, where: str, factor: Array | float = 1) -> Array:
        """By variant: class `key`'s soil stock, averaged over the land of class `where`."""
        return np.asarray(
            (self.stocks[:, :, land.INDEX[key], SOIL] * factor) @ self.weights[:, land.INDEX[where]]
        )

    @cached_property
    def is_dry(self) -> Array:
        """1 for each unit whose main soil zone is dry, else 0. Communes take their territory's zone."""
        units, chosen = self.given.units, self.given.settings.soil_zone
        zones = np.array([chosen or zone for zone in units.soil_zones])
        if units.are_communes:
            zones[:] = max(np.unique(zones), key=lambda z: self.given.extent_ha[zones == z].sum())
        return np.asarray(np.char.endswith(zones, "_2"), float)

    def conversion_tco2e(self, origin: int, target: int, maturity: int, hectares: Array) -> Array:
        """The flows from converting `hectares` in each unit from one class to another: variant × age.

        It uses the corrected method's tables whatever the study's, since only they conserve carbon.
        """
        before, after = self.stocks[:, :, origin], self.stocks[:, :, target]
        gains, losses = np.maximum(after - before, 0), np.minimum(after - before, 0)
        share = self.given.references.soil_shares["corrected"][origin, target]
        # Soil never gains at once, and not at all by being built on.
        gain_share = (
            0 if land_take.PAIRS[origin, target] else SLOWED_GAIN_SHARE if share == 1 else share
        )
        organic = (
            gains[..., SOIL, None] * soil_kinetic(self.kinetics, gain_share, self.ages)
            + losses[..., SOIL, None] * soil_kinetic(self.kinetics, share, self.ages)
            + gains[..., LITTER, None] * self.gradual
            + losses[..., LITTER, None] * self.at_once
        )
        grown, felled, growth = gains[..., BIOMASS], losses[..., BIOMASS], self.gradual
        dead = gains[..., DEAD_WOOD]
        if land.KEYS[target] in land.FORESTS:
            dead = np.minimum(dead, NEW_DEAD_WOOD_TC_PER_HA[land.KEYS[target]])
            grown, felled = after[..., BIOMASS], -before[..., BIOMASS]
            growth = spread_over(maturity, self.ages)
        wood = (
            np.outer(grown @ hectares, growth)
            + np.outer(dead @ hectares, self.gradual)
            + np.outer((felled + losses[..., DEAD_WOOD]) @ hectares, self.at_once)
        )
        corrected = self.given.references.rules.methods["corrected"]
        soil = hectares @ (organic * CO2_PER_C + conversions.emitted_n2o_tco2e(organic, corrected))
        return np.asarray(soil + wood * CO2_PER_C)

    def cleared_tco2e(self, origin: int, target: int, hectares: Array) -> float:
        """The living biomass that a conversion takes from a forest; negative."""
        gap = self.stocks[0, :, target, BIOMASS] - self.stocks[0, :, origin, BIOMASS]
        return float(np.minimum(gap, 0) @ hectares * CO2_PER_C)

    @cached_property
    def trend_ha(self) -> Array:
        """Origin × target: the hectares that the baseline converts each year."""
        return self.given.changes.by_pair()

    @cached_property
    def trend_tco2e(self) -> Array:
        """Variant × origin × target: the yearly flow of the baseline's changes, N2O included."""
        # It clears the forests that there are, not those of `stocks`, which a lever would plant.
        return sensitivity.trend_tco2e(self.result, varied=self._varied)

    @cached_property
    def trend_cleared_tco2e(self) -> Array:
        """Forest class × target: the living biomass that the baseline's changes clear each year."""
        rows = self.given.changes
        live = self.result.stock_tc_per_ha[rows.unit, rows.origin, BIOMASS]
        lost = np.clip(self.result.change_tc_per_ha[:, BIOMASS], -live, 0)
        return rows.by_pair(lost * CO2_PER_C)[land.FOREST]

    @property
    def land_take_ha_per_year(self) -> float:
        return float(self.trend_ha[land_take.PAIRS].sum())

    @cached_property
    def felling(self) -> Felling:
        return Felling.of(self.given)


def _with_stand_in_forests(result: Balance) -> Balance:
    """Planting takes France's references where an EPCI has no poplar, or a record no forest at all."""
    given = result.assumptions
    kinds = ["forest_poplar"] if given.has_published_harvest else land.FORESTS
    open_kinds = [k in kinds and k not in given.settings.biomass_tc_per_ha for k in land.FORESTS]
    absent = (result.stock_tc_per_ha[:, land.FOREST, BIOMASS] == 0) & open_kinds
    if not absent.any():
        return result
    stocks = result.stock_tc_per_ha.copy()
    france = forests.national(given.references, given.campaign)
    for pool, measure in ((BIOMASS, LIVE), (DEAD_WOOD, DEAD)):
        own = stocks[:, land.FOREST, pool]
        stocks[:, land.FOREST, pool] = np.where(absent, france[:, measure], own)
    return replace(result, stock_tc_per_ha=stocks)
