"""Every EPCI, or every commune, in one table."""

import tempfile

from django.http import FileResponse, Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import api_view
from rest_framework.request import Request

from inventory.comparison._national_table import LEVELS, build
from inventory.comparison.ranking import MOVING
from inventory.reports.exports import file_name
from inventory.reports.exports._national_table import GEOJSON, WRITERS, can_be_drawn
from inventory.serving.downloads import media_type

from . import schemas
from .parsing import query_settings

_PARAMETERS = [
    OpenApiParameter("level", str, "path", enum=list(LEVELS)),
    OpenApiParameter("name", str, "path", enum=list(WRITERS)),
    OpenApiParameter("within", str, description="One code, such as reg-28. By default, France."),
    OpenApiParameter("edition", str, description="By default, latest"),
    *(parameter for parameter in schemas.SETTINGS if parameter.name in MOVING),
]


@extend_schema(
    summary="Every EPCI or commune, with its figures by class",
    parameters=_PARAMETERS,
    responses=schemas.file_answers(WRITERS),
)
@api_view(["GET"])
def file(request: Request, level: str, name: str) -> FileResponse:
    query = request.query_params
    settings = query_settings(request, "within")
    table = build(level, ",".join(query.getlist("within")), query.get("edition"), settings)
    if name == GEOJSON and not can_be_drawn(table):
        raise Http404("Les contours ne sont pas prêts : POST outlines/ les prépare.")
    out = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    WRITERS[name](table, out)
    out.seek(0)
    title = file_name(f"aldo {table.title[:50]} {table.catalog.edition}", name)
    return FileResponse(out, as_attachment=True, filename=title, content_type=media_type(name))
