"""The plan that meets a goal: a scenario's actions, the cheapest first, until it is met."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from inventory.engine._levers.base import refuse
from inventory.engine._levers.cost import Cost, Euros
from inventory.engine.balance import Balance
from inventory.engine.french import _euros, number, percent
from inventory.engine.result import Json
from inventory.engine.validation import InvalidInput, Model, OneOf, Problem, described

from . import _costs, _emissions, _scenarios
from ._scenarios import KEEP_HEDGES, LAW_PATH, SCENARIOS
from .actions import ACTIONS
from .coefficients import LAST_YEAR
from .levers import Plan, Year
from .trajectory import Trajectory

PRICED = [key for key in _scenarios.KEYS if key != KEEP_HEDGES]
_AIMS = "total_tco2e_per_year", "emissions_share", "budget_eur"
# So that rounding cannot take a plan's cost over its budget.
_WITHIN_BUDGET = 1 - 1e-14


class Goal(Model):
    """One of a total in `year`, a share of that year's emissions, and a budget."""

    total_tco2e_per_year: float | None = described(
        "Séquestration nette", "tCO₂e/an", default=None, ge=-1e12, le=1e12
    )
    emissions_share: float | None = described(
        "Part des émissions, comme 0.2", default=None, ge=0, le=10
    )
    budget_eur: Euros | None = described("Budget", "€", default=None)
    year: Year | None = described("Échéance, par défaut 2050", default=None)

    @model_validator(mode="after")
    def _has_one_aim(self) -> Self:
        if sum(getattr(self, name) is not None for name in _AIMS) != 1:
            raise refuse(
                "", "Donnez un seul objectif : un total, une part des émissions ou un budget."
            )
        if self.budget_eur is not None and self.year:
            raise refuse("year", "Un budget n’a pas d’échéance.")
        return self

    @property
    def in_words(self) -> str:
        if self.budget_eur is not None:
            return f"Budget de {_euros(self.budget_eur)}"
        if self.emissions_share is not None:
            return f"Compenser {percent(self.emissions_share, 1)} des émissions en {self.year or LAST_YEAR}"
        return f"Atteindre {number(self.total_tco2e_per_year)} tCO₂e en {self.year or LAST_YEAR}"


class Search(Model):
    first_year: Year | None = described("Première année", default=None)
    goal: Goal
    ceiling: Annotated[str, OneOf({key: each.name for key, each in SCENARIOS.items()})] = described(
        "Sans dépasser le rythme du", default="maximum"
    )
    exclude: list[Annotated[str, OneOf([key for key in ACTIONS if key != LAW_PATH])]] = Field(
        default_factory=list, max_length=100
    )
    costs: dict[Annotated[str, OneOf(PRICED)], Cost] = Field(default_factory=dict)
    emissions_tco2e: _emissions.ByYear = Field(default_factory=dict)


class Found(NamedTuple):
    reachable: bool
    shortfall_tco2e_per_year: float | None  # None for a budget
    unspent_eur: float | None  # only for a budget
    unpriced: list[str]  # the keys of the actions that were left out for want of a price
    plan: Plan


def problems(goal: Goal, first_year: int, has_emissions: bool) -> Iterator[Problem]:
    """What is wrong with a goal, given the rest of its request."""
    if (goal.year or LAST_YEAR) < first_year:
        yield Problem(
            "goal.year", f"L’échéance ne peut pas précéder la première année, {first_year}."
        )
    if goal.emissions_share is not None and not has_emissions:
        yield Problem(
            "goal.emissions_share",
            "Pour en compenser une part, donnez les émissions du territoire.",
        )


def reach(result: Balance, search: Search, current_year: int) -> Found:
    goal, given, first_year = (
        search.goal,
        result.assumptions,
        search.first_year or min(current_year, LAST_YEAR),
    )
    has_emissions = bool(search.emissions_tco2e or given.emissions_tco2e_per_year)
    if faults := list(problems(goal, first_year, has_emissions)):
        raise InvalidInput(faults)
    is_budget, end = goal.budget_eur is not None, goal.year or LAST_YEAR
    if is_budget:
        end = min(first_year + _costs.PLAN_YEARS - 1, LAST_YEAR)
    offered: list[tuple[str, Json]] = [
        (key, lever | ({"cost": search.costs[key].as_json()} if key in search.costs else {}))
        for key, lever in _scenarios.levers(given, SCENARIOS[search.ceiling].share, first_year, end)
        if key not in search.exclude
    ]

    def plan_of(levers: list[Json], name: str = goal.in_words) -> Plan:
        emissions = {"emissions_tco2e": search.emissions_tco2e} if search.emissions_tco2e else {}
        return Plan.parse({"name": name, "first_year": first_year, "levers": levers} | emissions)

    # These levers do not bear on one another, and each is in proportion to its quantity.
    every = _scenarios.carried_out(result, plan_of([lever for _, lever in offered]))
    costs, gains = (
        every._costed,
        [float(each.central[end - first_year]) for each in every.rollout.series],
    )
    free = [n for n, (key, _) in enumerate(offered) if key not in PRICED]
    prices = {
        n: cost.eur_per_tco2e
        for n, cost in enumerate(costs)
        if cost and cost.eur_per_tco2e is not None
    }
    if goal.budget_eur is not None:
        left, uses = (
            goal.budget_eur * _WITHIN_BUDGET,
            [cost.whole_eur if cost else 0 for cost in costs],
        )
    else:
        left, uses = _lacking_tco2e(goal, every, end) - sum(gains[n] for n in free), gains
    chosen = [offered[n][1] for n in free]
    for n in sorted(prices, key=prices.__getitem__):
        if left > 0 or (is_budget and not uses[n]):
            (key, lever), share = offered[n], min(left / uses[n], 1) if uses[n] else 1
            amount = ACTIONS[key].amount
            chosen.append(lever | {amount: share * lever[amount]})
            left = max(left - uses[n], 0)
    unpriced = [
        key for (key, _), cost in zip(offered, costs, strict=True) if key in PRICED and not cost
    ]
    left = round(max(left, 0), 2 if is_budget else 6) + 0.0
    shortfall, unspent = (None, left) if is_budget else (left, None)
    name = f"{goal.in_words} (hors de portée)" if shortfall else goal.in_words
    return Found(
        not shortfall, shortfall, unspent, list(dict.fromkeys(unpriced)), plan_of(chosen, name)
    )


def _lacking_tco2e(goal: Goal, planned: Trajectory, year: int) -> float:
    """How far the baseline is from the goal in its year."""
    position = planned.calendar.years.index(year)
    wanted = goal.total_tco2e_per_year
    if wanted is None:
        wanted = (goal.emissions_share or 0) * (planned._emissions_tco2e[position] or 0)
    return wanted - float(planned.baseline.by_row[:, position].sum())
