"""Territories and their diagnostics."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from pydantic import Field
from rest_framework.decorators import api_view
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from inventory import territories
from inventory.diagnostics import (
    ByCommune,
    DiagnosticRequest,
    diagnose,
    name_in,
    parse_request,
    summarise,
)
from inventory.engine.terms import FRANCE
from inventory.engine.validation import InvalidInput, Model, Name
from inventory.geography import pasting
from inventory.plumbing.allowances import allows
from inventory.serving.downloads import CSV_FORMATS, communes_file
from refdata.catalog import Catalog, catalog, with_communes
from refdata.models import Commune

from . import schemas
from .paging import page
from .parsing import body_with_edition, query_settings

_DETAILS: dict[str, Callable[..., Any]] = {"full": diagnose, "summary": summarise}
_DETAIL = OpenApiParameter(
    "detail", str, enum=list(_DETAILS), description="`summary` leaves out what explains the figures"
)


def _answerer(request: Request) -> Callable[..., Any]:
    detail = request.query_params.get("detail", "full")
    if detail not in _DETAILS:
        raise InvalidInput.at("detail", 'Valeurs possibles : "full", "summary".')
    return _DETAILS[detail]


class PastedList(Model):
    text: Annotated[str, Field(max_length=500_000)]
    edition: Name | None = None


def edition_of(request: Request, codes: Sequence[str] = ()) -> Catalog:
    return territories.edition_for(request.query_params.get("edition"), codes)


def territory_at(request: Request, code: str) -> territories.Territory:
    territory = territories.named_in_url(edition_of(request, code.split(",")), code)
    return territory.named(name_in(request.query_params))


def epci_at(request: Request, code: str) -> territories.Territory:
    territory = territory_at(request, code)
    if territory.kind != "epci":
        raise NotFound("Cette route décrit un seul EPCI.")
    return territory


def _describe(edition: Catalog, code: str, commune: str | None) -> dict[str, Any]:
    place = edition.place(code)
    facts = {"location": territories.whereabouts(place), "matched_commune": commune}
    return place._asdict() | facts | {"edition": edition.edition}


@extend_schema(
    summary="Search by name, SIREN or commune",
    operation_id="territories_search",
    parameters=[OpenApiParameter("q", str), schemas.EDITION, *schemas.PAGING],
    responses=schemas.answers(schemas.TerritoryPage, 404),
)
@api_view(["GET"])
def search(request: Request) -> Response:
    query = request.query_params.get("q", "")
    edition = edition_of(request, [query] if with_communes().knows(query) else [])
    response = page(
        request, edition.index.search(query), lambda m: _describe(edition, m.code, m.reason)
    )
    if notice := territories.search_notice(edition, query):
        response.data["notice"] = notice
    return response


@allows(stores_nothing=True)
@extend_schema(
    summary="The territories that a pasted list of names or codes stands for",
    request=PastedList,
    parameters=[schemas.EDITION],
    responses=schemas.answers(schemas.ResolvedList),
)
@api_view(["POST"])
def resolve(request: Request) -> Response:
    pasted = PastedList.parse(body_with_edition(request))
    edition = catalog(pasted.edition) if pasted.edition else with_communes()
    results = [
        {
            "text": item.text,
            "code": item.codes[0] if item.is_certain else None,
            "doubt": item.doubt or None,
            "candidates": [{"code": code, "name": edition.name_of(code)} for code in item.codes],
        }
        for item in pasting.read(edition, pasted.text)
    ]
    return Response({"edition": edition.edition, "results": results})


@extend_schema(
    summary="A territory and its communes",
    parameters=[schemas.EDITION],
    responses=schemas.answers(schemas.TerritoryDetail, 404),
)
@api_view(["GET"])
def detail(request: Request, code: str) -> Response:
    edition = edition_of(request, [code])
    if edition.directory and "," not in code:
        units = territory_at(request, code).units
        regions = edition.references.forest_regions
        grecos = [
            "".join(sorted({regions[n][0] for n in row.nonzero()[0] if regions[n] != FRANCE}))
            for row in units.profiles.greco_weights
        ]
        listed: list[Any] = [
            {"code": insee, "name": name, "soil_zone": zone, "grecos": grecos[profile]}
            for insee, name, zone, profile in zip(
                units.codes, units.names, units.soil_zones, units.profile, strict=True
            )
        ]
    else:
        epci_at(request, code)
        communes = Commune.objects.filter(edition__code=edition.edition, territory__code=code)
        listed = list(communes.order_by("code").values("code", "name", "soil_zone", "grecos"))
    return Response(_describe(edition, code, None) | {"communes": listed})


def _by_commune(request: Request, code: str) -> tuple[str, ByCommune]:
    edition = territories.edition_by_commune(request.query_params.get("edition"), code)
    territory = territories.named_in_url(edition, code).named(name_in(request.query_params))
    return territory.name, ByCommune(territory, query_settings(request, "page", "page_size"))


@extend_schema(
    summary="A territory's results by commune",
    parameters=[schemas.SIREN, *schemas.SETTINGS, *schemas.PAGING],
    responses=schemas.answers(schemas.CommunePage, 404),
)
@api_view(["GET"])
def communes(request: Request, code: str) -> Response:
    return page(request, _by_commune(request, code)[1], dict)


@extend_schema(
    summary="The same, as a file",
    parameters=[schemas.SIREN, schemas.CSV_NAME, *schemas.SETTINGS],
    responses=schemas.file_answers(CSV_FORMATS),
)
@api_view(["GET"])
def communes_export(request: Request, code: str, name: str) -> HttpResponse:
    return communes_file(*_by_commune(request, code), name)


@extend_schema(
    summary="A territory's diagnostic",
    parameters=[schemas.SIREN, _DETAIL, *schemas.SETTINGS],
    responses=schemas.answers(schemas.DiagnosticOrSummary, 404),
)
@api_view(["GET"])
def diagnostic(request: Request, code: str) -> Response:
    answer = _answerer(request)
    return Response(answer(territory_at(request, code), query_settings(request, "detail")))


@allows(stores_nothing=True)
@extend_schema(
    summary="A diagnostic with any settings; nothing is stored",
    request=DiagnosticRequest,
    parameters=[_DETAIL],
    responses=schemas.answers(schemas.DiagnosticOrSummary),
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
    body, territory = parse_request(DiagnosticRequest, body_with_edition(request))
    return Response(_answerer(request)(territory, body.settings))
