"""Territories side by side, ranked, or alike."""

from typing import Any

from django.http import Http404, HttpResponse
from django.utils.cache import patch_cache_control
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel, Field
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.comparison import outlines, ranking, side_by_side
from inventory.comparison.similar import similar
from inventory.diagnostics import Code
from inventory.engine.result import Alert, Result, Subject, Totals, by_name
from inventory.engine.settings import Settings
from inventory.engine.validation import Model, Name
from inventory.plumbing.allowances import allows
from inventory.reports import comparability, comparison, flows
from inventory.reports.ledger import Ledger
from inventory.serving.caching import gzipped
from inventory.serving.downloads import TABLE_FORMATS, tables_file
from inventory.territories import edition_for

from . import schemas
from .diagnostics import edition_of, epci_at
from .paging import page
from .parsing import body_with_edition, query_settings
from .study_schemas import StudyReference


class ComparisonRequest(Model):
    """The settings apply to the territories; each study keeps its own."""

    territories: list[Code] = Field(default_factory=list, max_length=side_by_side.MOST)
    studies: list[StudyReference] = Field(default_factory=list, max_length=side_by_side.MOST)
    names: dict[Code, Name] = Field(default_factory=dict)  # names for some of `territories`
    settings: Settings = Settings()
    edition: Name | None = None


class Compared(schemas.Named):
    territory: Subject
    edition: str
    totals: Totals
    deposit_tco2e_per_year: dict[str, float]
    land_take_ha_per_year: float | None = None
    warnings: list[Alert]


class Comparison(BaseModel):
    results: list[Compared]
    # `not_comparable`, if their editions, campaigns or methods differ.
    warnings: list[Alert] = Field(default_factory=list)


class RankedTerritory(schemas.Named):
    rank: int | None
    value: float | None
    kind: str
    department: str
    region: str
    indicators: dict[str, float | None]
    warnings: list[str]


class Ranking(schemas.Page):
    results: list[RankedTerritory]


class Similar(BaseModel):
    results: list[schemas.Named]


class OutlinesState(BaseModel):
    status: str
    progress: float
    error: str | None


_LIST = OpenApiParameter(
    "territories",
    str,
    required=True,
    description="Up to 20 codes with commas between them; a+b is a grouping, which name.a+b may name",
)
_FILE = OpenApiParameter("name", str, "path", enum=list(TABLE_FORMATS))
_FILES = schemas.file_answers(TABLE_FORMATS)
_FILTERS = [
    schemas.query_parameter(*item)
    for item in ranking.Query.model_json_schema()["properties"].items()
]
_KEPT = (
    "territory",
    "edition",
    "assumptions",
    "totals",
    "deposit_tco2e_per_year",
    "stocks",
    "warnings",
)


def _compared(request: Request) -> list[Result]:
    if request.method == "GET":
        items = [
            i
            for text in request.query_params.getlist("territories")
            for i in text.split(",")
            if i.strip()
        ]
        edition = edition_of(request, side_by_side.codes_of(items))
        naming = [key for key in request.query_params if key.startswith(side_by_side.NAME_OF)]
        settings = query_settings(request, "territories", *naming)
        return side_by_side.results(
            edition, items, settings, [], side_by_side.names_in(request.query_params)
        )
    given = ComparisonRequest.parse(body_with_edition(request))
    revisions = [study.unlocked() for study in given.studies]
    edition = edition_for(given.edition, side_by_side.codes_of(given.territories))
    return side_by_side.results(edition, given.territories, given.settings, revisions, given.names)


@allows(stores_nothing=True)
@extend_schema(
    summary="Territories, and by POST studies too, side by side",
    responses=schemas.answers(Comparison, 404),
)
@extend_schema(methods=["GET"], parameters=[_LIST, *schemas.SETTINGS])
@extend_schema(methods=["POST"], request=ComparisonRequest)
@api_view(["GET", "POST"])
def compare(request: Request) -> Response:
    compared = _compared(request)
    results = [
        {
            "code": r["territory"]["code"],
            "name": comparison.name_of(r),
            **{key: by_name(r, key) for key in _KEPT},
            "land_take_ha_per_year": flows.land_take_of(Ledger(r))[0],
        }
        for r in compared
    ]
    return Response({"results": results, "warnings": comparability.warnings(compared)})


@allows(stores_nothing=True)
@extend_schema(summary="A comparison as a file", responses=_FILES, parameters=[_FILE])
@extend_schema(methods=["GET"], parameters=[_LIST, *schemas.SETTINGS])
@extend_schema(methods=["POST"], request=ComparisonRequest)
@api_view(["GET", "POST"])
def compare_file(request: Request, name: str) -> HttpResponse:
    return tables_file("Comparaison", *comparison.side_by_side(_compared(request)), name)


def _ranked(request: Request) -> tuple[list[ranking.Ranked], ranking.Query, Settings]:
    others = "edition", "format", "page", "page_size"
    query, settings = ranking.parse_query(
        p for p in request.query_params.lists() if p[0] not in others
    )
    edition = edition_of(request)
    settings = settings.with_defaults(edition.references.default_choices)
    return ranking.rank(edition, settings, query), query, settings


@extend_schema(
    summary="Every EPCI whose indicator is known, ranked",
    parameters=[*_FILTERS, *schemas.SETTINGS, *schemas.PAGING],
    responses=schemas.answers(Ranking, 404),
)
@api_view(["GET"])
def rankings(request: Request) -> Response:
    rows, query, _ = _ranked(request)

    def describe(row: ranking.Ranked) -> dict[str, Any]:
        facts = {
            key: getattr(row.place, key) for key in ("code", "name", "kind", "department", "region")
        }
        figures = {"value": row.values[query.indicator], "indicators": row.values}
        return {"rank": row.rank, **facts, **figures, "warnings": row.warnings}

    return page(request, [row for row in rows if row.values[query.indicator] is not None], describe)


@extend_schema(
    summary="A ranking as a file",
    parameters=[_FILE, *_FILTERS, *schemas.SETTINGS],
    responses=_FILES,
)
@api_view(["GET"])
def rankings_file(request: Request, name: str) -> HttpResponse:
    return tables_file(
        "Classement", [comparison.ranking(*_ranked(request), edition_of(request).edition)], [], name
    )


@extend_schema(
    summary="The EPCIs most like one, by land use and size",
    parameters=[schemas.SIREN, schemas.EDITION],
    responses=schemas.answers(Similar, 404),
)
@api_view(["GET"])
def alike(request: Request, code: str) -> Response:
    territory = epci_at(request, code)
    return Response(
        {"results": [{"code": p.code, "name": p.name} for p in similar(territory.catalog, code)]}
    )


@extend_schema(
    summary="The state of the map's outlines; POST prepares them",
    request=None,
    parameters=[schemas.EDITION],
    responses=schemas.answers(OutlinesState),
)
@api_view(["GET", "POST"])
def outlines_state(request: Request) -> Response:
    if request.method == "POST":
        outlines.start()
    return Response(outlines.state(edition_of(request).edition))


@extend_schema(
    summary="The outlines, as GeoJSON with clockwise rings",
    parameters=[schemas.EDITION],
    responses=schemas.answers(OpenApiTypes.OBJECT, 404),
)
@api_view(["GET"])
def outlines_file(request: Request) -> HttpResponse:
    packed = outlines.geojson_gzip(edition_of(request).edition)
    if packed is None:
        raise Http404("Les contours ne sont pas prêts : POST outlines/ les prépare.")
    response = gzipped(request, "application/json", packed)
    patch_cache_control(response, public=True, max_age=86_400)
    return response
