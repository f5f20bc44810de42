"""A plan's yearly series against the baseline, as plain JSON."""

from functools import cached_property
from math import fsum
from typing import cast

import numpy as np

from inventory.engine import land, sensitivity
from inventory.engine.areas import ratio
from inventory.engine.arrays import Array
from inventory.engine.balance import Balance
from inventory.engine.result import LeverSeries, Milestone, Projection, Sensitivity, Year
from inventory.engine.validation import InvalidInput, Problem

from . import _costs, _emissions, levers, wording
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

    def __init__(
        self, result: Balance, plan: levers.Plan, calendar: Calendar, site: Site | None = None
    ) -> None:
        """Plans that have the same years and kinetics may share a `site`."""
        self.plan, self.calendar = plan, calendar
        self.site = site = site or Site(result, plan.kinetics, len(calendar.all_years))
        self.effects = [effect(lever, site) for lever in plan.levers]
        refused = ((n, each.refusal) for n, each in enumerate(self.effects) if each.refusal)
        if problems := [Problem(f"levers.{n}.{each.field}", each.message) for n, each in refused]:
            raise InvalidInput(problems)
        self.baseline = Baseline(site, plan, len(calendar.years))
        self.rollout = Rollout(plan.levers, self.effects, site, calendar, self.baseline)

    @cached_property
    def _costed(self) -> list[_costs.Costed | None]:
        pairs = zip(self.plan.levers, self.effects, strict=True)
        return [_costs.costed(*pair, self.site, self.calendar.years) for pair in pairs]

    @property
    def _levers(self) -> list[LeverSeries]:
        parts = self.plan.levers, self.effects, self.rollout.series, self._costed
        return list(map(_lever, *parts))

    @property
    def _emissions_tco2e(self) -> list[float | None]:
        level = self.site.given.emissions_tco2e_per_year
        return _emissions.in_years(self.plan.emissions_tco2e, level, self.calendar.years)

    def as_json(self) -> Projection:
        plan, baseline, rollout, years = self.plan, self.baseline, self.rollout, self.calendar.years
        together = rollout.together()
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
            "years": _years(self, together),
            "milestones": list(milestones.values()),
            "milestones_by_family": [self._by_family(*pair) for pair in milestones.items()],
            "levers": self._levers,
            "cost_eur": _costs.in_all(self._costed),
            "baseline_fades": any(flow.any() for flow in baseline.fading_tco2e.values()),
            "has_emissions_path": bool(plan.emissions_tco2e),
            "forest_biomass_tco2e": {
                key: {"first": float(first), "last": float(last)}
                for key, first, last in zip(
                    land.FORESTS, baseline.stock_tco2e, rollout.account.left_tco2e, strict=True
                )
            },
            "sensitivity": _sensitivity(self, together),
            "warnings": list(rollout_alerts(plan.levers, self.effects, rollout, baseline)),
        }

    def _by_family(self, year: int, milestone: Milestone) -> dict[str, float | None]:
        """The objective of the year at this position, with farmland and other land split by family."""
        by_class = self.baseline.off_forests(year)
        for found, series in zip(self.effects, self.rollout.series, strict=True):
            # A lever that acts on several classes of one row is split between them as its responses are.
            sizes = {
                key: float(np.abs(each).sum())
                for key, each in found.responses.items()
                if key in by_class
            }
            for key, size in sizes.items():
                share = size / sum(sizes.values()) if size else float(len(sizes) == 1)
                by_class[key] += share * float(series.by_row[0, ROW[key], year])
        rows = milestone["deposit_tco2e_per_year"]
        return {
            key: rows[key] if key in rows else sum(by_class[member] for member in land.MEMBERS[key])
            for key in (*land.FAMILIES, "wood_products")
        }


def _years(planned: Trajectory, together: Series) -> list[Year]:
    years, baseline = planned.calendar.years, planned.baseline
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
    columns["emissions_tco2e"] = emissions = planned._emissions_tco2e
    columns["emissions_offset_share"] = list(map(ratio, columns["total_tco2e"], emissions))
    paid = [each.facts["by_year_eur"][: len(years)] for each in planned._costed if each]
    # An exact sum, so that reordering the levers moves no last digit.
    columns["cost_eur"] = list(map(fsum, zip(*paid, strict=True))) if paid else [None] * len(years)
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


def _lever(
    lever: levers.Lever, found: Effect, series: Series, cost: _costs.Costed | None
) -> LeverSeries:
    central = series.central + 0.0
    described: LeverSeries = {
        "kind": lever.kind,
        "label": lever.title,
        "particulars": wording.particulars(lever),
        "start": lever.start,
        "end": lever.end,
        "area_ha": found.amount if "area_ha" in lever.AMOUNTS else None,
        "extent": lever.extent,
        "deposit_row": list(land.DEPOSIT_ROWS)[ROW[found.booked_to]],
        "source": found.source,
        "caution": found.caution,
        "tco2e": central.tolist(),
        # True if no limit can cap the lever, so that its series is proportional to its area.
        "proportional": series.draw is None and not found.is_capped,
        "cost_eur": cost.whole_eur if cost else None,
        "eur_per_tco2e": cost.eur_per_tco2e if cost else None,
        "cost": cost.facts if cost else None,
        "sheet": lever.sheet.as_json() if lever.sheet else {},
        "land": found.land or found.booked_to,
        "progress": lever.progress.hint,
    }
    if found.products_aside is not None:
        described["products_aside_tco2e"] = (series.products_aside + 0.0).tolist()
    if found.bounds:
        described["low_tco2e"], described["high_tco2e"] = (
            (central + gap).tolist() for gap in (series.low, series.high)
        )
    return cast(LeverSeries, described | found.details)


def _sensitivity(planned: Trajectory, together: Series) -> list[Sensitivity]:
    """How far the cumulative total moves when each input moves down and up.

    Inputs that act on a forest which runs out are left out: their effect is not proportional.
    """
    result = planned.site.result
    plan = planned.plan
    baseline = planned.baseline
    rollout = planned.rollout
    steps = np.array([-1, 1]) * result.assumptions.settings.sensitivity_percent / 100
    by_variant, emptied = together.by_row.sum(axis=(1, 2)), rollout.account.runs_out
    own = [
        (lever, found, steps * series.central.sum())
        for lever, found, series in zip(plan.levers, planned.effects, rollout.series, strict=True)
        if series.draw is None or not series.draw[emptied > 0].any()
    ]
    effects = [(f"Ampleur : {lever.title}", moved) for lever, _, moved in own]
    bounded = [
        sensitivity.growth_label(key) for key, out in zip(land.FORESTS, emptied, strict=True) if out
    ]
    usual, years_faded = baseline.carried(baseline.today).sum(), (1 - baseline.fading).sum()
    for shift in sensitivity.shifts(result):
        moved = baseline.carried(baseline.today + shift.by_row).sum(axis=(1, 2)) - usual
        if shift.variants:
            moved += by_variant[list(shift.variants)] - by_variant[0]
        moved += sum(spared for _, found, spared in own if found.scales_with == shift.label)
        for source, flow in baseline.fading_tco2e.items():
            if source.label == shift.label:
                moved -= steps * flow.sum() * years_faded
            elif source.scales_with_soil and shift.variants:
                moved -= (
                    sensitivity._moved_with_soils(result, flow)[list(shift.variants)].sum(axis=1)
                    * years_faded
                )
        if shift.label not in bounded:
            effects.append((shift.label, moved))
    return sensitivity.ranked(effects)
