"""What a plan's levers cost. Costs follow the quantity that is asked, even where its effect is capped."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inventory.engine.result import _LeverCost, _PlanCost

from .coefficients import TRANSITION_YEARS
from .effects import Effect, effect
from .levers import Lever
from .site import Site

PLAN_YEARS = 6  # those of one climate plan


class Costed(NamedTuple):
    facts: _LeverCost
    whole_eur: float  # all that is ever paid
    eur_per_tco2e: float | None


def costed(lever: Lever, found: Effect, site: Site, shown: Sequence[int]) -> Costed | None:
    """None if the lever has no cost."""
    if (price := lever.price) is None:
        return None
    (unit, scale), paid_years = lever.priced_unit, lever.paid_years
    quantity, gain = found.amount / scale, _gain_tco2e(lever, found, site) * scale
    years = shown[0] + np.arange(max(len(shown), PLAN_YEARS))  # which may so go beyond 2050
    is_set_up = (lever.start <= years) & (years <= lever.end)
    kept_up = np.minimum(years, lever.end) - np.maximum(years - paid_years + 1, lever.start) + 1
    by_unit = price.setup_eur * is_set_up + price.yearly_eur * np.maximum(kept_up, 0)
    yearly_eur = by_unit * quantity / (lever.end - lever.start + 1)
    unit_eur = float(price.setup_eur + price.yearly_eur * paid_years)
    facts: _LeverCost = {
        "quantity": quantity,
        "unit": unit,
        "setup_eur": float(price.setup_eur),
        "yearly_eur": float(price.yearly_eur),
        "paid_years": paid_years,
        "source": price.source,
        "is_default": lever.cost is None,
        "tco2e_per_unit": gain,
        "six_years_eur": float(yearly_eur[:PLAN_YEARS].sum()),
        "by_year_eur": yearly_eur.tolist(),
    }
    per_tonne = unit_eur / gain if gain > 1e-9 else None
    return Costed(facts, quantity * unit_eur, per_tonne)


def _gain_tco2e(lever: Lever, found: Effect, site: Site) -> float:
    """What one unit of its effect's amount adds to the total in 20 years, uncapped, and even after 2050."""
    if len(site.ages) < TRANSITION_YEARS:
        found = effect(lever, Site(site.result, site.kinetics, TRANSITION_YEARS, varied=False))
    return float(
        sum(np.atleast_2d(each)[0, :TRANSITION_YEARS].sum() for each in found.responses.values())
    )


def in_all(costs: Sequence[Costed | None]) -> _PlanCost:
    known = [each for each in costs if each]
    return {
        "six_years": sum(each.facts["six_years_eur"] for each in known) if known else None,
        "whole": sum(each.whole_eur for each in known) if known else None,
        "unpriced": [position for position, each in enumerate(costs) if not each],
    }
