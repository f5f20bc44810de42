"""The future with no plan: the diagnostic's yearly flows, repeated year after year.

Some gains fade, as their source declares, and a forest stops losing carbon once it has no biomass left.
"""

import numpy as np

from inventory.engine import forest_history, land
from inventory.engine._sources import SOURCES
from inventory.engine.arrays import Array
from inventory.engine.balance import DEPOSIT_ROW
from inventory.engine.references import LIVE
from inventory.engine.terms import CO2_PER_C

from . import biomass, levers
from .coefficients import STRESS_MORTALITY_RISE, STRESS_PRODUCTION_FALL, TRANSITION_YEARS
from .site import Site

ROW = {key: position for position, keys in enumerate(land.DEPOSIT_ROWS.values()) for key in keys}
FOREST_ROW = ROW["forest_broadleaf"]


class Baseline:
    """Series are in tCO2e, by deposit row × year."""

    def __init__(self, site: Site, plan: levers.Plan, years: int) -> None:
        self._site, result, given = site, site.result, site.given
        self.today = np.array([flow.sum() for flow in result.deposit_tco2e_per_year.values()])
        self.fading = np.maximum(1 - np.arange(years) / TRANSITION_YEARS, 0)
        self._drift = plan.forest_sink_change_percent / 100 * np.linspace(0, 1, years)
        fading = {source: source.fading_tco2e(result) for source in SOURCES}
        # The part of each source's flow that fades, by class.
        self.fading_tco2e = {source: flow for source, flow in fading.items() if flow is not None}
        self._fades = sum(self.fading_tco2e.values(), np.zeros(len(land.KEYS)))
        faded = np.outer(self._fades @ DEPOSIT_ROW, 1 - self.fading)
        self._unbounded = self.carried(self.today) - faded

        self.stock_tco2e = (given.inventory_ha * given.forests[..., LIVE]).sum(axis=0) * CO2_PER_C
        growth = result.growth_tco2e_per_year.sum(axis=0)
        weights = np.abs(growth) if growth.any() else self.stock_tco2e
        drift = np.outer(weights / (weights.sum() or 1), abs(self.today[FOREST_ROW]) * self._drift)
        cleared = site.trend_cleared_tco2e @ DEPOSIT_ROW
        # The baseline's gains and losses of forest biomass: forest class × year, for each deposit row.
        self.draws = [np.outer(column, np.ones(years)) for column in cleared.T]
        self.draws[FOREST_ROW] = growth[:, None] + drift
        self.account = biomass.keep(self.stock_tco2e, self.draws)
        spared = self.spared(self.account)
        self.by_row = self._unbounded + spared.sum(axis=1)
        # The living biomass at the end of each year: forest class × year.
        taken = (spared + self.draws).sum(axis=0)
        self.standing_tco2e = np.maximum(self.stock_tco2e[:, None] + taken.cumsum(axis=1), 0)

    @property
    def stress_tco2e(self) -> Array | None:
        """What a harsher climate would add each year; None where production or mortality is unknown.

        It is a warning line, and stays out of the account of biomass.
        """
        today = forest_history.flows(self._site.given.inventory_ha, self._site.given.forests)
        if today["growth"] is None or today["mortality"] is None:
            return None
        in_the_end = (
            STRESS_MORTALITY_RISE * today["mortality"] - STRESS_PRODUCTION_FALL * today["growth"]
        )
        return np.asarray(in_the_end * np.linspace(0, 1, len(self.fading)))

    def off_forests(self, year: int) -> dict[str, float]:
        """The flow of each class that is not a forest, in the year at this position."""
        result, classes = self._site.result, slice(land.BROADLEAF)
        faded = self._fades * (1 - self.fading[year])
        uncleared = (1 - self.account.baseline_share[:, year]) @ self._site.trend_cleared_tco2e
        flows = result.land_flow_tco2e_per_year.sum(axis=0) - faded - uncleared
        return dict(zip(land.KEYS[classes], flows[classes].tolist(), strict=True))

    def carried(self, rows: Array) -> Array:
        """Repeats today's flows over the years, as … × deposit row × year, with the forests' drift.

        A negative drift always lowers sequestration, even where the forests are already a source.
        """
        series = np.repeat(rows[..., None], len(self._drift), axis=-1)
        series[..., FOREST_ROW, :] += np.abs(rows[..., FOREST_ROW, None]) * self._drift
        return series

    def spared(self, account: biomass.Account) -> Array:
        """The baseline's losses that lack the biomass to take place: deposit row × forest class × year."""
        return np.array([biomass.spared(draw, account.baseline_share) for draw in self.draws])
