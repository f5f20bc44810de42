"""The deposit rows of every EPCI, in one answer."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.comparison.ranking import MOVING, _not_for_all, nation
from inventory.engine import land
from inventory.engine.result import Json
from inventory.engine.validation import InvalidInput
from inventory.reports.exports import delimited
from inventory.serving.downloads import CSV_FORMATS, attachment

from . import schemas
from .diagnostics import edition_of
from .parsing import query_settings


class Deposit(schemas.Named):
    deposit_tco2e_per_year: dict[str, float]
    sequestration_tco2e_per_year: float
    warnings: list[str]


class Deposits(BaseModel):
    edition: str
    settings: dict[str, str | float]
    count: int
    results: list[Deposit]


_PARAMETERS = [p for p in schemas.SETTINGS if p.name in ("edition", *MOVING)]


def _deposits(request: Request) -> Json:
    edition, settings = edition_of(request), query_settings(request)
    if problems := _not_for_all(settings.as_json()):
        raise InvalidInput(problems)
    whole = nation(edition, settings)
    chosen = settings.with_defaults(edition.references.default_choices)
    rows = zip(
        whole.places, whole.tally.deposit_tco2e_per_year.tolist(), whole.warnings, strict=True
    )
    results = [
        {
            "code": place.code,
            "name": place.name,
            "deposit_tco2e_per_year": dict(zip(land.DEPOSIT_ROWS, flows, strict=True)),
            "sequestration_tco2e_per_year": sum(flows),
            "warnings": warnings,
        }
        for place, flows, warnings in rows
    ]
    in_force = chosen.model_dump(include=set(MOVING), exclude_none=True)
    return {
        "edition": edition.edition,
        "settings": in_force,
        "count": len(results),
        "results": results,
    }


@extend_schema(
    summary="The deposit rows of every EPCI",
    parameters=_PARAMETERS,
    responses=schemas.answers(Deposits),
)
@api_view(["GET"])
def listed(request: Request) -> Response:
    return Response(_deposits(request))


@extend_schema(
    summary="The same, as a file",
    parameters=[schemas.CSV_NAME, *_PARAMETERS],
    responses=schemas.file_answers(CSV_FORMATS),
)
@api_view(["GET"])
def file(request: Request, name: str) -> HttpResponse:
    found = _deposits(request)
    basis = {"edition": found["edition"], **found["settings"]}
    header = [
        "code",
        "name",
        *(f"{row}_tco2e_per_year" for row in (*land.DEPOSIT_ROWS, "sequestration")),
        "warnings",
        *basis,
    ]
    rows = (
        [
            r["code"],
            r["name"],
            *r["deposit_tco2e_per_year"].values(),
            r["sequestration_tco2e_per_year"],
            " ".join(r["warnings"]),
            *basis.values(),
        ]
        for r in found["results"]
    )
    return attachment(
        delimited.write([header, *rows], french=name == "excel.csv"), "aldo cadres de dépôt", name
    )
