"""Turns a plan's levers into yearly series.

Levers cannot avoid more change than the baseline has, nor fell what the baseline will take.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inventory.engine import land
from inventory.engine._levers import positions_by_kind
from inventory.engine.arrays import Array
from inventory.engine.balance import DEPOSIT_ROW
from inventory.engine.changes import SIZE

from . import biomass, levers
from .baseline import FOREST_ROW, ROW, Baseline
from .coefficients import LAST_YEAR
from .effects import Effect
from .site import Site


class Calendar:
    """A plan's years: `years` are those shown, and `all_years` go back to the earliest lever.

    What a lever did before the first year shown still has effects in the years shown.
    """

    def __init__(self, plan: levers.Plan, current_year: int, earliest: int = LAST_YEAR) -> None:
        """`earliest` is the year of something that was done outside the levers' dates."""
        starts = [lever.start for lever in plan.levers]
        first = plan.opening_year(current_year)
        self.all_years = np.arange(min([first, earliest, *starts]), LAST_YEAR + 1.0)
        self.years = list(range(first, LAST_YEAR + 1))
        self.shown = slice(-len(self.years), None)
        positions = np.arange(len(self.all_years))
        # For each age and year shown, the position of the cohort that has that age then.
        self._cohort_at = positions[self.shown] - positions[:, None]

    def by_age(self, cohorts: Array) -> Array:
        """From the amount carried out each year, the amount of each age: age × year shown."""
        return np.where(self._cohort_at >= 0, cohorts[self._cohort_at], 0)


@dataclass
class Series:
    """The flows of one lever, or of several together, in tCO2e for each year shown."""

    by_row: Array  # variant × deposit row × year
    low: Array  # how far the published bounds are from the central value
    high: Array
    substitution: Array
    products_aside: Array
    draw: Array | None = None  # on the forests' biomass: class × year

    @classmethod
    def of_nothing(cls, variants: int, years: int) -> "Series":
        return cls(np.zeros((variants, DEPOSIT_ROW.shape[1], years)), *np.zeros((4, years)))

    @property
    def central(self) -> Array:
        return np.asarray(self.by_row[0].sum(axis=0))


class Rollout:
    def __init__(
        self,
        given: Sequence[levers.Lever],
        effects: Sequence[Effect],
        site: Site,
        calendar: Calendar,
        baseline: Baseline,
        done: list[Array] | None = None,
    ) -> None:
        """`done` has each lever's cohorts, where they are not those that it plans."""
        self.site, self.calendar = site, calendar
        cohorts = done or [
            e.cohorts(lever, calendar.all_years) for lever, e in zip(given, effects, strict=True)
        ]
        # Origin × target × year: the hectares that the levers ask to spare.
        self.asked_ha = sum(
            (
                e.spares[..., None] * c
                for e, c in zip(effects, cohorts, strict=True)
                if e.spares is not None
            ),
            np.zeros((SIZE, SIZE, len(calendar.all_years))),
        )
        self.asked, self.cohorts = cohorts, list(cohorts)  # before and after their kinds' limits
        for kind, own in positions_by_kind(given).items():
            capped = kind.capped([given[n] for n in own], [cohorts[n] for n in own], site)
            for position, allowed in zip(own, capped, strict=True):
                self.cohorts[position] = allowed
        self.series = [self._series(e, c) for e, c in zip(effects, self.cohorts, strict=True)]
        self._stop_growth(effects)
        self.account = self._keep_account(effects, baseline)
        if self.account.runs_out.any() or baseline.account.runs_out.any():
            self._within_forests(effects)
            self._prolong_losses(baseline)

    def _series(self, effect: Effect, cohorts: Array) -> Series:
        site, shown = self.site, self.calendar.shown
        series = Series.of_nothing(len(site.stocks), len(self.calendar.years))
        if effect.spares is not None:
            # The share of each of the baseline's changes that this lever takes back.
            origin, target = np.nonzero(effect.spares * site.trend_ha)
            limit_ha = np.maximum(
                self.asked_ha[origin, target], site.trend_ha[origin, target, None]
            )
            share = (effect.spares[origin, target, None] * cohorts / limit_ha)[:, shown]
            booked = site.trend_tco2e[:, None, origin, target] * DEPOSIT_ROW[target].T
            series.by_row -= booked @ share
            series.draw = np.zeros((len(land.FORESTS), len(self.calendar.years)))
            for pair in np.flatnonzero(origin >= land.BROADLEAF):
                forest = origin[pair] - land.BROADLEAF
                series.draw[forest] -= site.trend_cleared_tco2e[forest, target[pair]] * share[pair]
            return series
        by_age = self.calendar.by_age(cohorts)
        for key, response in effect.responses.items():
            series.by_row[:, ROW[key]] += response @ by_age
        if effect.bounds:
            series.low, series.high = (bound @ by_age - series.central for bound in effect.bounds)
        if effect.substitution is not None:
            series.substitution = effect.substitution @ by_age
        if effect.products_aside is not None:
            series.products_aside = effect.products_aside @ by_age
        if effect.draw_tco2e is not None:
            series.draw = np.outer(effect.draw_tco2e, cohorts[shown])
        return series

    def _stop_growth(self, effects: Sequence[Effect]) -> None:
        """From the next year on, cleared forest loses its growth, for at most the inventory's area."""
        for forest, key in enumerate(land.FORESTS):
            gone_ha = {
                n: share * (self.cohorts[n].cumsum() - self.cohorts[n])[self.calendar.shown]
                for n, effect in enumerate(effects)
                if (share := effect.cleared_shares.get(key))
            }
            if not gone_ha:
                continue
            inventory_ha = self.site.given.inventory_ha[:, forest].sum()
            growth = self.site.result.growth_tco2e_per_year[:, forest].sum()
            if growth <= 0:
                continue
            all_gone_ha = np.maximum(sum(gone_ha.values()), inventory_ha)
            for n, own_ha in gone_ha.items():
                series, lost = self.series[n], growth * own_ha / all_gone_ha
                assert series.draw is not None
                series.by_row[:, FOREST_ROW] -= lost
                series.draw[forest] -= lost

    def _keep_account(self, effects: Sequence[Effect], baseline: Baseline) -> biomass.Account:
        """Harvests may only fell what the baseline alone would leave to the end, less what was cleared.

        So they never cut the baseline's losses short. Clearing is not bounded, and does not cut them
        short either: it would otherwise cost nothing in a dying forest.
        """
        standing, harvests = baseline.standing_tco2e, []
        cleared, saved = np.zeros((2, *standing.shape))
        for effect, series in zip(effects, self.series, strict=True):
            if series.draw is not None and effect.is_harvest:
                harvests.append(series.draw)
            elif series.draw is not None:
                cleared -= np.minimum(series.draw, 0)
                saved += np.maximum(series.draw, 0)
        fellable = biomass.fellable(standing, cleared.cumsum(axis=1))
        reserve = standing + saved.cumsum(axis=1) - fellable
        account = biomass.keep(baseline.stock_tco2e, baseline.draws, [saved, *harvests], reserve)
        return account._replace(left_tco2e=np.maximum(account.left_tco2e - cleared.sum(axis=1), 0))

    def _within_forests(self, effects: Sequence[Effect]) -> None:
        """Removes from the harvests what cannot be felled, with its products and its substitution."""
        shown, share = self.calendar.shown, self.account.lever_share
        for n, (effect, asked) in enumerate(zip(effects, self.series, strict=True)):
            if asked.draw is None or not effect.is_harvest:
                continue
            stems_m3, felled = self.site.felling.stems_m3, self.cohorts[n].copy()
            felled[shown] *= np.where(
                felled[shown] > 0, stems_m3 @ share / (stems_m3.sum() or 1), 1
            )
            series = self.series[n] = self._series(effect, felled)
            series.draw = asked.draw
            series.by_row[:, FOREST_ROW] = (asked.draw + biomass.spared(asked.draw, share)).sum(
                axis=0
            )

    def _prolong_losses(self, baseline: Baseline) -> None:
        """What levers leave standing in a forest that runs out is lost later all the same.

        The baseline's series never changes, so that loss is shared between those levers, in proportion
        to what each has left standing so far.
        """
        lost = (baseline.spared(self.account) - baseline.spared(baseline.account)).sum(axis=0)
        saved = [
            (series, np.maximum(series.draw, 0).cumsum(axis=1))
            for series in self.series
            if series.draw is not None
        ]
        all_saved = np.maximum(sum(own for _, own in saved), 1e-300)
        for series, own in saved:
            series.by_row[:, FOREST_ROW] += (lost * (own / all_saved)).sum(axis=0)

    def together(self) -> Series:
        total = Series.of_nothing(len(self.site.stocks), len(self.calendar.years))
        for series in self.series:
            total.by_row += series.by_row
            total.low += series.low
            total.high += series.high
            total.substitution += series.substitution
            total.products_aside += series.products_aside
        return total
