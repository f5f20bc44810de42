"""Users' files and links, as settings."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel, Field
from rest_framework.decorators import api_view, parser_classes
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.engine.questions import Question
from inventory.engine.result import Alert
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.gis import formats
from inventory.imports import (
    _selection,
    _zones,
    ademe_site,
    amounts,
    bundles,
    link,
    map_job,
    template,
)
from inventory.imports._kinds import ZONING
from inventory.imports.interpret import suggestions
from inventory.imports.maps import MapReader, reader_for
from inventory.imports.options import Options
from inventory.imports.reading import Reader
from inventory.imports.scope import scope_for
from inventory.plumbing import visitors
from inventory.plumbing.allowances import allows
from inventory.plumbing.uploads import keep, uploaded_files
from inventory.serving.downloads import attachment

from . import schemas
from .diagnostics import edition_of, territory_at
from .errors import body, classify
from .jobs import StartedJob, started
from .parsing import form_values, query_settings


class Imported(BaseModel):
    areas_ha: dict[str, float] | None = None
    forest_inventory_ha: dict[str, float] | None = None
    changes_ha_per_year: list[dict[str, str | float]] | None = None
    land_take_ha_per_year: float | None = None
    hedgerows_km: float | None = None
    warnings: list[amounts.Note]
    columns: list[amounts.Shown] | None = None


class _ZoningCost(BaseModel):
    tco2e: float | None = Field(description="Of building on all those zones, over 20 years")
    first_year: int
    reference_ha_per_year: float = Field(
        description="The land take that the law's path starts from"
    )
    reference: Literal["local", "estimate", "map"]
    law_path_ha: float = Field(description="What that path allows, from first_year to 2050")
    law_path_years: float | None = Field(
        description="That the zones use up; null if they exceed it"
    )


class _Zoning(BaseModel):
    zones_ha: dict[str, float]
    to_develop_ha: float | None
    cost: _ZoningCost | None = Field(None, description="Only with a territory")
    warnings: list[amounts.Note]
    columns: list[amounts.Shown] | None = None


class Choice(BaseModel):
    text: str
    options: dict[str, Any]


class Refusal(schemas.Error):
    """To answer a question, send the file again with the `options` of one of its `choices`."""

    columns: list[amounts.Shown] | None = None
    choices: list[Choice] | None = None
    suggested_mapping: dict[str, dict[str, float]] | None = None


class ReadLink(schemas.Complete):
    edition: str = Field(default_factory=str)
    proposed_edition: str | None = Field(
        None, description="One that has the data of ADEME's site today: send the link again with it"
    )
    territories: list[str]
    settings: Settings
    warnings: list[Alert]


_OPTIONS = Options.model_json_schema()["properties"] | {
    name: {"type": "string", "description": "JSON"}
    for name in ("mapping", "roles", "select", "fields")
}
_OF_ANY_FILE = {
    "territory": {
        "type": "string",
        "description": "Whose rows to read: codes with commas between them",
    },
    "edition": {"type": "string"},
    "preview": {"type": "boolean", "description": "Adds each column's role, unit and first values"},
}
_LATER = {
    "type": "string",
    "format": "binary",
    "description": "For changes: the later map of the same product",
}
_FORM = schemas.multipart(["file"], **_OF_ANY_FILE, later=_LATER, **_OPTIONS)
_ZONING_FORM = schemas.multipart(
    ["file"], **_OF_ANY_FILE, **{name: _OPTIONS[name] for name in _zones.OPTIONS}
)


def _refusal(error: InvalidInput, reader: Reader, found: amounts.Reading | None) -> Response:
    """The answer to a file that was not read, with the columns and choices that a script needs to retry."""
    status, title, headers = classify(error)
    more: dict[str, Any] = {"columns": [column.model_dump() for column in reader.shown()]}
    if isinstance(error, Question):
        more["choices"] = [{"text": text, "options": way} for text, way in error.choices.items()]
        error = error.for_api()
    if found and (guessed := suggestions(found, reader.options)):
        more["suggested_mapping"] = {label: shares for label, shares in guessed.items() if shares}
    return Response(body(f"{title}.", error.problems) | more, status=status, headers=headers)


def _as_job(request: Request, reader: MapReader) -> Response:
    reader.check_nomenclature()
    token = keep({path.name: path for path, _ in reader.uploads})
    response = started(
        request, *map_job.start(reader, token, visitors.identify(request), answer=True)
    )
    response.status_code = 202
    return response


def _selected(request: Request) -> dict[str, Any]:
    """The option `select`, merged, if the request gives that field several times."""
    texts = [*request.query_params.getlist("select"), *request.POST.getlist("select")]
    if len(texts) < 2:
        return {}
    each = (Options.parse(form_values(Options, {"select": text})).select for text in texts[:500])
    return {"select": _selection.merged(each)}


def _file_view(
    kind: str, summary: str = "", form: Any = _FORM, answered: type[BaseModel] = Imported
) -> Callable[..., Any]:
    @allows(file_bytes=formats.FILE_BYTES)  # for maps: the reader has a lower limit for tables
    @extend_schema(
        summary=summary or f"Read a table or a map of {kind} as settings",
        description="A large map is answered with 202 and a job, whose file settings.json is the answer.",
        request=form,
        responses=schemas.answers(answered, 413) | {202: StartedJob, 400: Refusal},
    )
    @api_view(["POST"])
    @parser_classes([MultiPartParser])
    def view(request: Request) -> Response:
        with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
            return answer(request, Path(folder))

    def answer(request: Request, folder: Path) -> Response:
        given = request.query_params.dict() | request.POST.dict()
        codes = str(given.pop("territory", "")).replace(",", " ").split()
        edition, preview = given.pop("edition", None), given.pop("preview", "") in ("true", "1")
        given.pop("file", None)
        options = Options.parse(form_values(Options, given) | _selected(request))
        scope = scope_for(codes, edition)
        names = ["file", "later"] if "later" in request.FILES else ["file"]
        files = [
            bundles.as_one(uploaded_files(request.FILES, name), folder / name) for name in names
        ]
        reader, found = reader_for(kind, scope, options, files), None
        try:
            if isinstance(reader, MapReader) and not map_job.measured_at_once(reader):
                return _as_job(request, reader)
            found = reader.read(files[0][0])
            settings, warnings = _zones.outcome(reader, found)
        except InvalidInput as error:
            return _refusal(error, reader, found)
        columns = {"columns": [c.model_dump() for c in reader.shown()]} if preview else {}
        return Response(settings | {"warnings": [note.as_json() for note in warnings]} | columns)

    return view


areas, changes = _file_view("areas"), _file_view("changes")
_zoning = _file_view(
    ZONING, "Measure a planning document's zoning, and its cost", _ZONING_FORM, _Zoning
)


@extend_schema(
    summary="Read a link saved from ADEME's site",
    request=link.LinkRequest,
    parameters=[schemas.EDITION],
    responses=schemas.answers(ReadLink),
)
@api_view(["POST"])
def read_link(request: Request) -> Response:
    edition = edition_of(request) if request.query_params.get("edition") else None
    territory, settings, warnings, _ = link.read(edition, link.LinkRequest.parse(request.data))
    proposed = ademe_site.proposed(territory)
    return Response(
        {
            "territories": territory.code.split(","),
            "edition": territory.catalog.edition,
            "proposed_edition": proposed.edition if proposed else None,
            "settings": settings,
            "warnings": [warning.as_json() for warning in warnings],
        }
    )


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
