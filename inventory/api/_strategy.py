"""Scenarios, and the plan that meets a goal."""

from contextlib import suppress
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import OpenApiExample, extend_schema
from pydantic import BaseModel, Field
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.diagnostics import DiagnosticRequest, _scenarios_year, balance_of, parse_request
from inventory.engine.plans import _goals, _scenarios
from inventory.engine.plans.levers import Plan, Year
from inventory.engine.result import Subject, _Choice
from inventory.engine.validation import InvalidInput, Problem, described
from inventory.planning import _located, _scenario_plans
from inventory.plumbing.allowances import allows

from . import schemas
from .parsing import body_with_edition
from .plans import Located

EMISSIONS = "emissions_tco2e_per_year"


class ScenariosRequest(DiagnosticRequest):
    first_year: Year | None = described("Première année", default=None)


class GoalRequest(DiagnosticRequest, _goals.Search):
    pass


class Scenario(BaseModel):
    key: str
    plan: Plan
    trajectory: Located


class Scenarios(BaseModel):
    territory: Subject
    edition: str
    scenarios: list[Scenario]
    beside: list[_Choice]


class GoalPlan(BaseModel):
    reachable: bool
    shortfall_tco2e_per_year: float | None = Field(description="Null for a budget")
    unspent_eur: float | None = Field(description="Null but for a budget")
    unpriced: list[str] = Field(description="The actions left out for want of a price")
    plan: Plan
    trajectory: Located


def _example(name: str, **body: Any) -> list[OpenApiExample]:
    return [OpenApiExample(name, {"territories": ["200072015"], **body}, request_only=True)]


@allows(stores_nothing=True)
@extend_schema(
    summary="Three scenarios as plans, and the choices beside them; nothing is stored",
    request=ScenariosRequest,
    responses=schemas.answers(Scenarios),
    examples=_example("From 2027", first_year=2027),
)
@api_view(["POST"])
def scenarios(request: Request) -> Response:
    body, territory = parse_request(ScenariosRequest, body_with_edition(request))
    balance = balance_of(territory, body.settings)
    first_year = _scenarios_year(body.first_year)
    plans = _scenario_plans(balance, first_year)
    trajectories = _located(territory, balance, list(plans.values()))
    return Response(
        {
            "territory": territory.as_json(),
            "edition": territory.catalog.edition,
            "scenarios": [
                {"key": key, "plan": plan.as_json(), "trajectory": trajectory}
                for (key, plan), trajectory in zip(plans.items(), trajectories, strict=True)
            ],
            "beside": _scenarios.beside(balance, first_year),
        }
    )


@allows(stores_nothing=True)
@extend_schema(
    summary="The plan that meets a total, a share of emissions or a budget; nothing is stored",
    request=GoalRequest,
    responses=schemas.answers(GoalPlan),
    examples=_example("A budget", goal={"budget_eur": 2_000_000}),
)
@api_view(["POST"])
def goals(request: Request) -> Response:
    given, year = body_with_edition(request), timezone.localdate().year
    try:
        body, territory = parse_request(GoalRequest, given)
    except InvalidInput as error:
        raise InvalidInput([*error.problems, *_problems_of_goal(given, year)]) from None
    balance = balance_of(territory, body.settings)
    found = _goals.reach(balance, body, year)
    (trajectory,) = _located(territory, balance, [found.plan])
    return Response(found._asdict() | {"plan": found.plan.as_json(), "trajectory": trajectory})


def _problems_of_goal(given: Any, year: int) -> list[Problem]:
    """What is wrong with a sound goal, so that it is told along with the request's other faults."""
    with suppress(InvalidInput, AttributeError):
        own = {name: given.get(name) for name in ("goal", "first_year")}
        search = _goals.Search.parse(own)
        settings = given.get("settings", {})
        entries = (settings, *settings.get("members", {}).values())
        may_have_emissions = given.get("emissions_tco2e") or any(x.get(EMISSIONS) for x in entries)
        return list(
            _goals.problems(search.goal, search.first_year or year, bool(may_have_emissions))
        )
    return []
