"""Users' files and links, as settings."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel
from rest_framework.decorators import api_view, parser_classes
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.downloads import attachment
from inventory.engine.settings import Settings
from inventory.imports import amounts, link, reading, template
from inventory.imports.interpret import interpret
from inventory.imports.options import Options
from inventory.uploads import uploaded_path

from . import schemas
from .diagnostics import edition_of, territory_at
from .parsing import form_values, query_settings


class Imported(BaseModel):
    areas_ha: dict[str, float] | None = None
    forest_inventory_ha: dict[str, float] | None = None
    changes_ha_per_year: list[dict[str, str | float]] | None = None
    warnings: list[schemas.Alert]


class ReadLink(BaseModel):
    territories: list[str]
    settings: Settings
    warnings: list[schemas.Alert]


_FORM = schemas.multipart(
    ["file"],
    territory={
        "type": "string",
        "description": "Whose rows to read: SIRENs with commas between them",
    },
    **Options.model_json_schema()["properties"]
    | {"mapping": {"type": "string", "description": "JSON"}},
)


def _file_view(kind: str) -> Callable[..., Any]:
    @extend_schema(
        summary=f"Read a file of {kind} as settings",
        request=_FORM,
        responses=schemas.answers(Imported, 413),
    )
    @api_view(["POST"])
    @parser_classes([MultiPartParser])
    def view(request: Request) -> Response:
        given = request.query_params.dict() | request.POST.dict()
        sirens = str(given.pop("territory", "")).replace(",", " ").split()
        given.pop("file", None)
        options = Options.parse(form_values(Options, given))
        found = reading.read(uploaded_path(request.FILES, "file"), kind, sirens, options)
        settings, warnings = interpret(found, options)
        return Response(settings | {"warnings": [warning.as_json() for warning in warnings]})

    return view


areas, changes = _file_view("areas"), _file_view("changes")


@extend_schema(
    summary="Read a link saved from ADEME's site",
    request=link.LinkRequest,
    parameters=[schemas.EDITION],
    responses=schemas.answers(ReadLink),
)
@api_view(["POST"])
def read_link(request: Request) -> Response:
    territory, settings, warnings, _ = link.read(
        edition_of(request), link.LinkRequest.parse(request.data)
    )
    listed = [warning.as_json() for warning in warnings]
    return Response({"territories": [territory.code], "settings": settings, "warnings": listed})


@extend_schema(
    summary="A file to fill in, which starts from the territory's figures",
    parameters=[
        schemas.SIREN,
        OpenApiParameter("kind", str, "path", enum=list(amounts.KINDS)),
        OpenApiParameter("extension", str, "path", enum=list(template.FORMATS)),
        *schemas.SETTINGS,
    ],
    responses=schemas.file_answers(template.FORMATS),
)
@api_view(["GET"])
def blank(request: Request, code: str, kind: str, extension: str) -> HttpResponse:
    territory = territory_at(request, code)
    content = template.build(kind, extension, territory, query_settings(request))
    return attachment(content, f"{amounts.KINDS[kind]} {territory.name}", extension)
