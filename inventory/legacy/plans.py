"""What release 1.0 could say of levers and of land take outside a plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from inventory.engine import land_take
from inventory.engine.arrays import Array
from inventory.engine.plans.alerts import rollout_alerts
from inventory.engine.plans.baseline import Baseline
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.effects import Effect, effect
from inventory.engine.plans.levers import Lever, Plan
from inventory.engine.plans.rollout import Calendar, Rollout
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert


def alerts(given: Sequence[Lever], effects: Sequence[Effect], site: Site) -> Iterator[Alert]:
    """The warnings for a plan of these levers, from the earliest one's start, with a steady sink."""
    plan = Plan().model_copy(update={"levers": list(given)})
    calendar = Calendar(plan, LAST_YEAR)
    site = Site(site.result, site.kinetics, len(calendar.all_years))
    baseline = Baseline(site, plan, len(calendar.years))
    rollout = Rollout(given, [effect(lever, site) for lever in given], site, calendar, baseline)
    return rollout_alerts(given, effects, rollout, baseline)


def _land_take_tco2e(site: Site) -> Array:
    """Variant × age: the flows that follow from one year of the territory's land take."""
    changes = site.given.changes_ha_per_year
    total = np.zeros((len(site.stocks), len(site.ages)))
    for origin, target in np.argwhere(land_take.PAIRS & changes.any(axis=0)):
        total += site.conversion_tco2e(origin, target, 1, changes[:, origin, target])
    return total


land_take_tco2e = property(_land_take_tco2e)
