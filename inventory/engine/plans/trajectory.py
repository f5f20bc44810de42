"""A plan's yearly series against the baseline, as plain JSON."""

from typing import NamedTuple

import numpy as np

from inventory.engine import land, sensitivity
from inventory.engine.balance import Balance
from inventory.engine.diagnostic import Json, ratio
from inventory.engine.references import Array

from . import levers, wording
from .alerts import alerts
from .coefficients import LAST_YEAR, MILESTONES
from .effects import Effect, effect
from .site import Site

_ROW = {key: position for position, keys in enumerate(land.DEPOSIT_ROWS.values()) for key in keys}
_FOREST = _ROW["forest_broadleaf"]


class _Series(NamedTuple):
    by_row: Array  # variant × deposit row × year
    low: Array
    high: Array
    substitution: Array

    @property
    def central(self) -> Array:
        return np.asarray(self.by_row[0].sum(axis=0))


class _Calendar:
    """Cohorts older than the series still act in it."""

    def __init__(self, plan: levers.Plan, current_year: int) -> None:
        starts = [lever.start for lever in plan.levers]
        first = plan.first_year or min([current_year, LAST_YEAR, *starts])
        self.all_years = np.arange(min([first, *starts]), LAST_YEAR + 1.0)
        self.years = list(range(first, LAST_YEAR + 1))
        positions = np.arange(len(self.all_years))
        # For each age and year shown, the position of the cohort that has that age then.
        self.cohort_at = positions[-len(self.years) :] - positions[:, None]

    def roll_out(self, lever: levers.Lever, found: Effect, variants: int) -> _Series:
        cohorts = np.where(
            self.cohort_at >= 0, found.cohorts(lever, self.all_years)[self.cohort_at], 0
        )
        by_row = np.zeros((variants, len(land.DEPOSIT_ROWS), len(self.years)))
        for key, response in found.responses.items():
            by_row[:, _ROW[key]] += response @ cohorts
        central = by_row[0].sum(axis=0)
        low, high = (
            (bound @ cohorts for bound in found.bounds) if found.bounds else (central, central)
        )
        return _Series(
            by_row,
            low,
            high,
            0 * central if found.substitution is None else found.substitution @ cohorts,
        )


def _baseline(rows: Array, plan: levers.Plan, years: int) -> Array:
    """… × deposit row × year. A negative change always means less sequestration, even from a source."""
    series = np.repeat(rows[..., None], years, axis=-1)
    drift = plan.forest_sink_change_percent / 100 * np.linspace(0, 1, years)
    series[..., _FOREST, :] += np.abs(rows[..., _FOREST, None]) * drift
    return series


def project(result: Balance, plan: levers.Plan, current_year: int) -> Json:
    calendar = _Calendar(plan, current_year)
    years, site = calendar.years, Site(result, plan.kinetics, len(calendar.all_years))
    effects = [effect(lever, site) for lever in plan.levers]
    series = [
        calendar.roll_out(*pair, len(site.stocks))
        for pair in zip(plan.levers, effects, strict=True)
    ]
    nothing = _Series(
        np.zeros((len(site.stocks), len(land.DEPOSIT_ROWS), len(years))), *np.zeros((3, len(years)))
    )
    together = _Series(*(np.sum(parts, axis=0) for parts in zip(nothing, *series, strict=True)))
    today = np.array([flow.sum() for flow in result.deposit_tco2e_per_year.values()])
    baseline = _baseline(today, plan, len(years))
    return {
        "name": plan.name,
        "first_year": years[0],
        "kinetics": plan.kinetics,
        "forest_sink_change_percent": plan.forest_sink_change_percent,
        "years": _years(
            years, baseline.sum(axis=0), together, site.given.settings.emissions_tco2e_per_year
        ),
        "milestones": [
            _milestone(year, baseline[:, n], together.by_row[0, :, n])
            for n, year in enumerate(years)
            if year in MILESTONES
        ],
        "levers": [_lever(*parts) for parts in zip(plan.levers, effects, series, strict=True)],
        "sensitivity": _sensitivity(result, plan, today, series, together),
        "warnings": list(alerts(plan.levers, effects, site)),
    }


def _years(
    years: list[int], baseline: Array, together: _Series, emissions: float | None
) -> list[Json]:
    yearly = {
        "baseline": baseline,
        "levers": together.central,
        "total": baseline + together.central,
    }
    yearly |= {
        "levers_low": together.low,
        "levers_high": together.high,
        "substitution": together.substitution,
    }
    columns = {f"{name}_tco2e": (values + 0.0).tolist() for name, values in yearly.items()}
    columns |= {
        f"cumulative_{name}_tco2e": values.cumsum().tolist() for name, values in yearly.items()
    }
    columns["emissions_offset_share"] = [
        ratio(total, emissions) for total in columns["total_tco2e"]
    ]
    return [
        {"year": year, **{name: values[n] for name, values in columns.items()}}
        for n, year in enumerate(years)
    ]


def _milestone(year: int, baseline: Array, potential: Array) -> Json:
    return {
        "year": year,
        "deposit_tco2e_per_year": dict(
            zip(land.DEPOSIT_ROWS, (baseline + potential).tolist(), strict=True)
        ),
        "potential_tco2e_per_year": dict(zip(land.DEPOSIT_ROWS, potential.tolist(), strict=True)),
    }


def _lever(lever: levers.Lever, found: Effect, series: _Series) -> Json:
    ranged = (
        {"low_tco2e": series.low.tolist(), "high_tco2e": series.high.tolist()}
        if found.bounds
        else {}
    )
    return {
        "kind": lever.kind,
        "label": wording.title(lever),
        "particulars": wording.particulars(lever),
        "start": lever.start,
        "end": lever.end,
        "area_ha": found.amount if found.land else None,
        "source": found.source,
        "caution": found.caution,
        "tco2e": (series.central + 0.0).tolist(),
        **ranged,
        **found.details,
    }


def _sensitivity(
    result: Balance, plan: levers.Plan, today: Array, series: list[_Series], together: _Series
) -> list[Json]:
    """On the cumulative total."""
    steps = np.array([-1, 1]) * result.assumptions.settings.sensitivity_percent / 100
    by_variant, years = together.by_row.sum(axis=(1, 2)), len(together.low)
    own = [
        (lever, steps * found.central.sum())
        for lever, found in zip(plan.levers, series, strict=True)
    ]
    effects, baseline = (
        [(f"Ampleur : {wording.title(lever)}", moved) for lever, moved in own],
        _baseline(today, plan, years).sum(),
    )
    for shift in sensitivity.shifts(result):
        moved = _baseline(today + shift.by_row, plan, years).sum(axis=(1, 2)) - baseline
        if shift.variants:
            moved += by_variant[list(shift.variants)] - by_variant[0]
        if shift.label == sensitivity.CHANGES:
            moved += sum(spared for lever, spared in own if isinstance(lever, levers.LandTake))
        effects.append((shift.label, moved))
    return sensitivity.ranked(effects)
