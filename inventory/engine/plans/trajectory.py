"""A plan's yearly series against the baseline, as plain JSON."""

from typing import cast

import numpy as np

from inventory.engine import land, sensitivity
from inventory.engine.areas import ratio
from inventory.engine.arrays import Array
from inventory.engine.balance import Balance
from inventory.engine.result import LeverSeries, Milestone, Projection, Sensitivity, Year

from . import levers, wording
from .alerts import rollout_alerts
from .baseline import ROW, Baseline
from .coefficients import MILESTONES
from .effects import Effect, effect
from .rollout import Calendar, Rollout, Series
from .site import Site


def project(result: Balance, plan: levers.Plan, current_year: int) -> Projection:
    return Trajectory(result, plan, Calendar(plan, current_year)).as_json()


class Trajectory:
    """A plan that is carried out as it is written."""

    def __init__(self, result: Balance, plan: levers.Plan, calendar: Calendar) -> None:
        self.plan, self.calendar = plan, calendar
        self.site = site = Site(result, plan.kinetics, len(calendar.all_years))
        self.effects = [effect(lever, site) for lever in plan.levers]
        self.baseline = Baseline(site, plan, len(calendar.years))
        self.rollout = Rollout(plan.levers, self.effects, site, calendar, self.baseline)

    def as_json(self) -> Projection:
        plan, baseline, rollout, years = self.plan, self.baseline, self.rollout, self.calendar.years
        together, emissions = rollout.together(), self.site.given.emissions_tco2e_per_year
        milestones = {
            n: _milestone(year, baseline.by_row[:, n], together.by_row[0, :, n])
            for n, year in enumerate(years)
            if year in MILESTONES
        }
        return {
            "name": plan.name,
            "adopted": plan.adopted,
            "first_year": years[0],
            "kinetics": plan.kinetics,
            "forest_sink_change_percent": plan.forest_sink_change_percent,
            "years": _years(years, baseline, together, emissions),
            "milestones": list(milestones.values()),
            "milestones_by_family": [self._by_family(*pair) for pair in milestones.items()],
            "levers": [
                _lever(*parts)
                for parts in zip(plan.levers, self.effects, rollout.series, strict=True)
            ],
            "forest_biomass_tco2e": {
                key: {"first": float(first), "last": float(last)}
                for key, first, last in zip(
                    land.FORESTS, baseline.stock_tco2e, rollout.account.left_tco2e, strict=True
                )
            },
            "sensitivity": _sensitivity(self.site.result, plan, baseline, rollout, together),
            "warnings": list(rollout_alerts(plan.levers, self.effects, rollout, baseline)),
        }

    def _by_family(self, year: int, milestone: Milestone) -> dict[str, float | None]:
        """The objective of the year at this position, with farmland and other land split by family."""
        by_class = self.baseline.off_forests(year)
        for found, series in zip(self.effects, self.rollout.series, strict=True):
            if found.booked_to in by_class:
                by_class[found.booked_to] += float(series.by_row[0, ROW[found.booked_to], year])
        rows = milestone["deposit_tco2e_per_year"]
        return {
            key: rows[key] if key in rows else sum(by_class[member] for member in land.MEMBERS[key])
            for key in (*land.FAMILIES, "wood_products")
        }


def _years(
    years: list[int], baseline: Baseline, together: Series, emissions: float | None
) -> list[Year]:
    central, usual = together.central, baseline.by_row.sum(axis=0)
    yearly = {
        "baseline": usual,
        "levers": central,
        "total": usual + central,
        "levers_low": central + together.low,
        "levers_high": central + together.high,
        "substitution": together.substitution,
        "products_aside": together.products_aside,
    }
    columns = {f"{name}_tco2e": (values + 0.0).tolist() for name, values in yearly.items()}
    columns |= {
        f"cumulative_{name}_tco2e": values.cumsum().tolist() for name, values in yearly.items()
    }
    stress = baseline.stress_tco2e
    columns["stress_tco2e"] = [None] * len(years) if stress is None else (stress + 0.0).tolist()
    columns["emissions_offset_share"] = [
        ratio(total, emissions) for total in columns["total_tco2e"]
    ]
    return [
        cast(Year, {"year": year, **{name: values[n] for name, values in columns.items()}})
        for n, year in enumerate(years)
    ]


def _milestone(year: int, baseline: Array, potential: Array) -> Milestone:
    return {
        "year": year,
        "deposit_tco2e_per_year": dict(
            zip(land.DEPOSIT_ROWS, (baseline + potential).tolist(), strict=True)
        ),
        "potential_tco2e_per_year": dict(zip(land.DEPOSIT_ROWS, potential.tolist(), strict=True)),
    }


def _lever(lever: levers.Lever, found: Effect, series: Series) -> LeverSeries:
    central = series.central + 0.0
    described: LeverSeries = {
        "kind": lever.kind,
        "label": wording.title(lever),
        "particulars": wording.particulars(lever),
        "start": lever.start,
        "end": lever.end,
        "area_ha": None if found.held or isinstance(lever, levers.Building) else found.amount,
        "extent": wording.extent(lever),
        "deposit_row": list(land.DEPOSIT_ROWS)[ROW[found.booked_to]],
        "source": found.source,
        "caution": found.caution,
        "tco2e": central.tolist(),
        # True if no limit can cap the lever, so that its series is proportional to its area.
        "proportional": series.draw is None,
    }
    if found.products_aside is not None:
        described["products_aside_tco2e"] = (series.products_aside + 0.0).tolist()
    if found.bounds:
        described["low_tco2e"], described["high_tco2e"] = (
            (central + gap).tolist() for gap in (series.low, series.high)
        )
    return cast(LeverSeries, described | found.details)


def _sensitivity(
    result: Balance, plan: levers.Plan, baseline: Baseline, rollout: Rollout, together: Series
) -> list[Sensitivity]:
    """How far the cumulative total moves when each input moves down and up.

    Inputs that act on a forest which runs out are left out: their effect is not proportional.
    """
    steps = np.array([-1, 1]) * result.assumptions.settings.sensitivity_percent / 100
    by_variant, emptied = together.by_row.sum(axis=(1, 2)), rollout.account.runs_out
    own = [
        (lever, steps * series.central.sum())
        for lever, series in zip(plan.levers, rollout.series, strict=True)
        if series.draw is None or not series.draw[emptied > 0].any()
    ]
    effects = [(f"Ampleur : {wording.title(lever)}", moved) for lever, moved in own]
    bounded = [
        sensitivity.growth_label(key) for key, out in zip(land.FORESTS, emptied, strict=True) if out
    ]
    usual = baseline.carried(baseline.today).sum()
    for shift in sensitivity.shifts(result):
        moved = baseline.carried(baseline.today + shift.by_row).sum(axis=(1, 2)) - usual
        if shift.variants:
            moved += by_variant[list(shift.variants)] - by_variant[0]
        if shift.label == sensitivity.CHANGES:
            moved += sum(spared for lever, spared in own if isinstance(lever, levers.LandTake))
        if shift.label == sensitivity.PRACTICES:
            moved *= baseline.fading.mean()
        if shift.label not in bounded:
            effects.append((shift.label, moved))
    return sensitivity.ranked(effects)
