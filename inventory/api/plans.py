"""Action plans."""

from django.utils import timezone
from drf_spectacular.utils import OpenApiExample, extend_schema
from pydantic import BaseModel, Field, RootModel, create_model
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.diagnostics import DiagnosticRequest, balance_of, parse_request
from inventory.engine.plans.actions import law_path, offers
from inventory.engine.plans.levers import LandTake, Plan
from inventory.engine.result import Projection, Subject
from inventory.planning import _located
from inventory.plumbing.allowances import allows

from . import schemas
from .diagnostics import territory_at
from .parsing import body_with_edition, query_settings


class TrajectoryRequest(DiagnosticRequest):
    plan: Plan


class Located(Projection):
    territory: Subject
    edition: str


_TRAJECTORY = create_model("Trajectory", __base__=RootModel[Located])


class Action(schemas.Complete):
    key: str
    theme: str
    title: str
    lever: dict[str, str | int | bool]
    amount: str
    tco2e_per_ha_per_year: float | None
    tco2e_per_km_per_year: float | None = None
    tco2e_per_ha_spared: float | None = None
    tco2e_per_m2: float | None = None
    tco2e_per_km_spared: float | None = None
    tco2e_per_ha: float | None = None  # in all, over 20 years
    lacks_input: str | None = None  # the setting without which it has no effect
    cost: dict[str, str | float] | None = None  # its default, for one unit
    eur_per_tco2e: float | None = None
    eligible_ha: float | None = None
    available_ha: float | None
    source: str
    caution: str


class Actions(BaseModel):
    results: list[Action]
    # Sets of levers, ready to join a plan that starts this year.
    presets: dict[str, list[LandTake]] = Field(default_factory=dict)


_LEVER = {
    "kind": "practice",
    "practice": "cover_crops",
    "area_ha": 1000,
    "start": 2027,
    "end": 2030,
}


@allows(stores_nothing=True)
@extend_schema(
    summary="A plan's trajectory to 2050; nothing is stored",
    request=TrajectoryRequest,
    responses=schemas.answers(_TRAJECTORY),
    examples=[
        OpenApiExample(
            "Cover crops",
            {"territories": ["200072015"], "plan": {"levers": [_LEVER]}},
            request_only=True,
        )
    ],
)
@api_view(["POST"])
def trajectories(request: Request) -> Response:
    body, territory = parse_request(TrajectoryRequest, body_with_edition(request))
    return Response(_located(territory, balance_of(territory, body.settings), [body.plan])[0])


@extend_schema(
    summary="The catalogue of actions, with what each gives on a territory",
    parameters=[schemas.SIREN, *schemas.SETTINGS],
    responses=schemas.answers(Actions, 404),
)
@api_view(["GET"])
def actions(request: Request, code: str) -> Response:
    result = balance_of(territory_at(request, code), query_settings(request))
    presets = {"no_net_land_take": law_path(timezone.localdate().year)}
    return Response({"results": offers(result), "presets": presets})
