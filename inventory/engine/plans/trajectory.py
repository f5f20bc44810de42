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
    calendar = Calendar(plan, current_year)
    years, site = calendar.years, Site(result, plan.kinetics, len(calendar.all_years))
    effects, baseline = (
        [effect(lever, site) for lever in plan.levers],
        Baseline(site, plan, len(years)),
    )
    rollout = Rollout(plan.levers, effects, site, calendar, baseline)
    together, emissions = rollout.together(), site.given.settings.emissions_tco2e_per_year
    return {
        "name": plan.name,
        "adopted": plan.adopted,
        "first_year": years[0],
        "kinetics": plan.kinetics,
        "forest_sink_change_percent": plan.forest_sink_change_percent,
        "years": _years(years, baseline.by_row.sum(axis=0), together, emissions),
        "milestones": [
            _milestone(year, baseline.by_row[:, n], together.by_row[0, :, n])
            for n, year in enumerate(years)
            if year in MILESTONES
        ],
        "levers": [
            _lever(*parts) for parts in zip(plan.levers, effects, rollout.series, strict=True)
        ],
        "forest_biomass_tco2e": {
            key: {"first": float(first), "last": float(last)}
            for key, first, last in zip(
                land.FORESTS, baseline.stock_tco2e, rollout.account.left_tco2e, strict=True
            )
        },
        "sensitivity": _sensitivity(result, plan, baseline, rollout, together),
        "warnings": list(rollout_alerts(plan.levers, effects, rollout, baseline)),
    }


def _years(
    years: list[int], baseline: Array, together: Series, emissions: float | None
) -> list[Year]:
    central = together.central
    yearly = {
        "baseline": baseline,
        "levers": central,
        "total": baseline + central,
        "levers_low": central + together.low,
        "levers_high": central + together.high,
        "substitution": together.substitution,
        "products_aside": together.products_aside,
    }
    columns = {f"{name}_tco2e": (values + 0.0).tolist() for name, values in yearly.items()}
    columns |= {
        f"cumulative_{name}_tco2e": values.cumsum().tolist() for name, values in yearly.items()
    }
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
        "area_ha": None if found.held else found.amount,
        "extent": wording.extent(lever),
        "deposit_row": list(land.DEPOSIT_ROWS)[ROW[found.booked_to]],
        "source": found.source,
        "caution": found.caution,
        "tco2e": central.tolist(),
        # True if no limit can cap the lever, so that its series is proportional to its area.
        "proportional": series.draw is None,
    }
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
