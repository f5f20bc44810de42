"""Asks the engine for a plan's trajectory, whichever way the request came in."""

from django.utils import timezone

from inventory.engine import doubts
from inventory.engine.alerts import alerts, artefacts
from inventory.engine.assumptions import defaults
from inventory.engine.balance import Balance
from inventory.engine.plans import _scenarios, _zoning, follow_up
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.rollout import Calendar
from inventory.engine.plans.trajectory import Trajectory
from inventory.engine.result import Json, Projection
from inventory.engine.validation import InvalidInput

from .geography import perimeters
from .plumbing.fairness import room_for
from .territories import Territory


def project_on(territory: Territory, balance: Balance, plan: Plan, current_year: int) -> Projection:
    return described_on(territory, Trajectory(balance, plan, Calendar(plan, current_year)))


def described_on(territory: Territory, trajectory: Trajectory) -> Projection:
    """A trajectory as JSON, with the warnings that bear on its baseline and on its follow-up."""
    projection, balance = trajectory.as_json(), trajectory.site.result
    if not balance.assumptions.has_local_land_take:
        with room_for(territory.units):
            projection["warnings"] += doubts.one_off_change(territory.units, balance)
        projection["warnings"] += perimeters.one_off_change(territory)
    projection["warnings"] += follow_up.plan_alerts(trajectory.plan, balance.assumptions)
    return projection


def _located(territory: Territory, result: Balance, plans: list[Plan]) -> list[Json]:
    """Each plan's trajectory, with its territory. The baseline is the diagnostic, so its warnings hold too."""
    try:
        projected = [
            project_on(territory, result, plan, timezone.localdate().year) for plan in plans
        ]
    except InvalidInput as error:
        raise InvalidInput(error.under("plan")) from None
    given = result.assumptions
    base = defaults(territory.units, given.references, given.settings, merged=True)
    warnings = [*alerts(base, given), *artefacts(result), *perimeters.warnings(territory)]
    place = territory.as_json()
    return [
        {
            "territory": place,
            "edition": territory.catalog.edition,
            **each,
            "warnings": [*each["warnings"], *warnings],
        }
        for each in projected
    ]


def _scenario_plans(balance: Balance, first_year: int) -> dict[str, Plan]:
    given = balance.assumptions
    return {key: _scenarios.plan(given, key, first_year) for key in _scenarios.SCENARIOS}


def _zoning_cost(
    territory: Territory, balance: Balance, area_ha: float, current_year: int
) -> _zoning.Cost:
    """What some zones to be built on cost. The law's path is counted from next year, as a new lever is."""
    given = balance.assumptions
    with room_for(territory.units):
        base = defaults(territory.units, given.references, given.settings, merged=True)
        return _zoning.cost(base, balance, area_ha, min(current_year + 1, LAST_YEAR))
