"""The reference tables of an edition."""

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import api_view
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from refdata import editions, quantities
from refdata.labels import key_label

from . import schemas
from .diagnostics import edition_of

_TABLES = {
    code: None
    for edition in editions.OLDEST_FIRST
    for code in quantities.of_tables(edition.rules) | quantities.of_group_tables(edition.rules)
} | dict.fromkeys(quantities.of_basin_tables())


@extend_schema(
    summary="The reference tables, with their units, sources and periods",
    operation_id="references_list",
    parameters=[schemas.EDITION],
    responses=schemas.answers(schemas.References),
)
@api_view(["GET"])
def tables(request: Request) -> Response:
    edition = edition_of(request)
    references = edition.references
    listed = [{"code": code, **references.provenance[code]._asdict()} for code in references.tables]
    return Response({"edition": edition.edition, "title": edition.title, "tables": listed})


@extend_schema(
    summary="The values of one reference table",
    parameters=[OpenApiParameter("code", str, "path", enum=list(_TABLES)), schemas.EDITION],
    responses=schemas.answers(schemas.ReferenceTable, 404),
)
@api_view(["GET"])
def table(request: Request, code: str) -> Response:
    edition = edition_of(request)
    if code not in edition.references.tables:
        raise NotFound("Table inconnue : references/ en donne la liste.")
    values = [
        {"key": key, "label": key_label(key), "value": value}
        for key, value in edition.references.tables[code].items()
    ]
    provenance = edition.references.provenance[code]._asdict()
    return Response({"edition": edition.edition, "code": code, **provenance, "values": values})
