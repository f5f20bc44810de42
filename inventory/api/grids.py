"""The grid inventory. A run is a job: follow it, cancel it and fetch its files under jobs/."""

from django.http import FileResponse, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel
from rest_framework.decorators import api_view, parser_classes
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.engine.grid.codes import USES
from inventory.engine.validation import InvalidInput, Problem
from inventory.grid import job as grids
from inventory.grid.building import Build, specified
from inventory.grid.findings import FILES
from inventory.grid.parameters import TABLES, Options
from inventory.grid.writing import TEMPLATES
from inventory.jobs.long import Job
from inventory.plumbing import visitors
from inventory.plumbing.allowances import allows
from inventory.reports.exports import delimited
from inventory.serving.downloads import attachment
from refdata.catalog import catalog

from . import schemas
from .access import keyed, unlock
from .diagnostics import edition_of
from .jobs import STARTED, started
from .parsing import form_values


class Measure(BaseModel):
    year: int
    use: str
    pool: str
    area_ha: float
    stock_tc: float
    sequestration_tco2e: float | None


class Series(BaseModel):
    synthetic: bool
    edition: str
    years: list[int]
    remarks: list[str]
    results: list[Measure]


class Changes(BaseModel):
    synthetic: bool
    area_ha: dict[str, dict[str, float]]


_FORM = schemas.multipart(
    list(FILES),
    **{name: {"type": "string", "format": "binary"} for name in TABLES},
    **grids.GridRequest.model_json_schema()["properties"],
)
_BUILD_FORM = schemas.multipart(
    ["2012", "2018"],
    **{name: {"type": "string", "format": "binary"} for name in TABLES},
    **grids.GridRequest.model_json_schema()["properties"]
    | {k: v for k, v in Build.model_json_schema()["properties"].items() if k != "maps"}
    | {"territory": {"type": "string", "description": "Codes with commas between them"}},
)
_SCOPE = [OpenApiParameter("epci", str), OpenApiParameter("commune", str)]


@allows(file_bytes=grids.UPLOAD_BYTES)
@extend_schema(summary="Upload a grid and start its inventory", request=_FORM, responses=STARTED)
@api_view(["POST"])
@parser_classes([MultiPartParser])
def start(request: Request) -> Response:
    if unknown := [name for name in request.FILES if name not in FILES | TABLES]:
        raise InvalidInput(Problem(name[:80], "Fichier inattendu.") for name in unknown)
    given = grids.GridRequest.parse(form_values(grids.GridRequest, request.POST.dict()))
    return started(request, *grids.start(request.FILES, given, visitors.identify(request)))


@allows(file_bytes=grids.UPLOAD_BYTES)
@extend_schema(
    summary="Build a grid from maps, and start its inventory",
    description="Each map is a file named YEAR[:NOMENCLATURE[:PRODUCT[:LAYER[:FIELD]]]], such as `2018` or `2021:oso`.",
    request=_BUILD_FORM,
    responses=STARTED,
)
@api_view(["POST"])
@parser_classes([MultiPartParser])
def build(request: Request) -> Response:
    form = request.POST.dict()
    maps = [
        (name, file)
        for name, files in request.FILES.lists()
        if name not in TABLES
        for file in files
    ]
    own = form_values(Build, {name: form.pop(name) for name in Build.model_fields if name in form})
    own["territory"] = request.POST.get("territory", "").replace(",", " ").split()
    given = Build.parse(own | {"maps": [specified(name) for name, _ in maps]})
    catalog(form.pop("edition", None))
    options = grids.GridRequest.parse(form_values(grids.GridRequest, form))
    files, visitor = [file for _, file in maps], visitors.identify(request)
    return started(request, *grids.start_from_maps(given, files, request.FILES, options, visitor))


@extend_schema(
    summary="The stock of each cell in one year, as a GeoTIFF in tC/ha",
    parameters=[OpenApiParameter("year", int)],
    responses=schemas.file_answers(["tif"]),
)
@keyed("GET")
def stock(request: Request, pk: str) -> FileResponse:
    return grids.stock_file(unlock(request, Job, pk)[0], request.query_params.get("year"))


@extend_schema(
    summary="A table of cells to start from",
    parameters=[OpenApiParameter("name", str, "path", enum=list(FILES))],
    responses=schemas.file_answers(["csv"]),
)
@api_view(["GET"])
def template(request: Request, name: str) -> HttpResponse:
    return attachment(delimited.write(TEMPLATES[name], french=True), name, "csv")


@extend_schema(
    summary="Start the inventory of a small synthetic grid", request=None, responses=STARTED
)
@api_view(["POST"])
def example(request: Request) -> Response:
    return started(request, *grids.start_example(visitors.identify(request)))


@extend_schema(
    summary="Stocks and flows by year, use and pool",
    parameters=_SCOPE,
    responses=schemas.answers(Series, 404),
)
@keyed("GET")
def series(request: Request, pk: str) -> Response:
    results = grids.results(unlock(request, Job, pk)[0], request.query_params)
    return Response(results.summary | {"results": results.series()})


@extend_schema(
    summary="Hectares by use in one year, then by use in another",
    parameters=[*_SCOPE, OpenApiParameter("from", int), OpenApiParameter("to", int)],
    responses=schemas.answers(Changes, 404),
)
@keyed("GET")
def changes(request: Request, pk: str) -> Response:
    query = request.query_params
    results = grids.results(unlock(request, Job, pk)[0], query)
    before, after = (
        results.year(name, query.get(name), results.years[end])
        for name, end in (("from", 0), ("to", -1))
    )
    rows = (dict(zip(USES, row, strict=True)) for row in results.changes_ha(before, after).tolist())
    matrix = dict(zip(USES, rows, strict=True))
    return Response(
        {"synthetic": results.summary["synthetic"], "from": before, "to": after, "area_ha": matrix}
    )


@extend_schema(
    summary="A table of default parameters, to change and send back",
    parameters=[OpenApiParameter("name", str, "path", enum=list(TABLES)), schemas.EDITION],
    responses=schemas.file_answers(["csv"]),
)
@api_view(["GET"])
def parameters(request: Request, name: str) -> HttpResponse:
    table = grids.default_parameters(edition_of(request), Options()).table(name)
    return attachment(delimited.write(table, french=True), name, "csv")
