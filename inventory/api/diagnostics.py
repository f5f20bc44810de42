"""Territories and their diagnostics."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework.decorators import api_view
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from inventory import territories
from inventory.diagnostics import DiagnosticRequest, diagnose, parse_request
from refdata.catalog import Catalog, Place, catalog
from refdata.models import Commune

from . import schemas
from .paging import page
from .parsing import query_settings


def edition_of(request: Request) -> Catalog:
    return catalog(request.query_params.get("edition"))


def territory_at(request: Request, code: str) -> territories.Territory:
    return territories.named_in_url(edition_of(request), code)


def epci_at(request: Request, code: str) -> territories.Territory:
    territory = territory_at(request, code)
    if territory.kind != "epci":
        raise NotFound("Cette route décrit un seul EPCI.")
    return territory


def _describe(place: Place, commune: str | None) -> dict[str, Any]:
    location = territories.whereabouts(place)
    return place._asdict() | {"location": location, "matched_commune": commune}


@extend_schema(
    summary="Search by name, SIREN or commune",
    operation_id="territories_search",
    parameters=[OpenApiParameter("q", str), schemas.EDITION, *schemas.PAGING],
    responses=schemas.answers(schemas.TerritoryPage, 404),
)
@api_view(["GET"])
def search(request: Request) -> Response:
    found = territories.search(edition_of(request), request.query_params.get("q", ""))
    return page(request, found, lambda match: _describe(*match))


@extend_schema(
    summary="An EPCI and its communes",
    parameters=[schemas.EDITION],
    responses=schemas.answers(schemas.TerritoryDetail, 404),
)
@api_view(["GET"])
def detail(request: Request, code: str) -> Response:
    territory = epci_at(request, code)
    communes = Commune.objects.filter(
        edition__code=territory.catalog.edition, territory__code=territory.code
    )
    listed = list(communes.order_by("code").values("code", "name", "soil_zone", "grecos"))
    return Response(_describe(territory.places[0], None) | {"communes": listed})


@extend_schema(
    summary="A territory's diagnostic",
    parameters=[schemas.SIREN, *schemas.SETTINGS],
    responses=schemas.answers(schemas.Diagnostic, 404),
)
@api_view(["GET"])
def diagnostic(request: Request, code: str) -> Response:
    return Response(diagnose(territory_at(request, code), query_settings(request)))


@extend_schema(
    summary="A diagnostic with any settings; nothing is stored",
    request=DiagnosticRequest,
    responses=schemas.answers(schemas.Diagnostic),
    examples=[
        OpenApiExample(
            "Own areas",
            {"territories": ["200072015"], "settings": {"areas_ha": {"cropland": 8000}}},
            request_only=True,
        )
    ],
)
@api_view(["POST"])
def diagnostics(request: Request) -> Response:
    body, territory = parse_request(DiagnosticRequest, request.data)
    return Response(diagnose(territory, body.settings))
