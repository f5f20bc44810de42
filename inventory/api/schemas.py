"""The responses and parameters, as the OpenAPI document describes them."""

from collections.abc import Iterable
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter
from pydantic import BaseModel, Field, RootModel

from inventory.engine import result
from inventory.engine.settings import SCALARS, Settings
from inventory.serving.downloads import CSV_FORMATS, media_type
from refdata import editions


class Complete(BaseModel, json_schema_serialization_defaults_required=True):
    # The server sends every field of such an answer, so OpenAPI requires even those with a default.
    # The defaults let the model read an answer of an earlier release, which lacked these fields.
    pass


class FieldError(BaseModel):
    field: str
    message: str


class Error(BaseModel):
    detail: str
    errors: list[FieldError]


class Named(BaseModel):
    code: str
    name: str


class Page(BaseModel):
    count: int
    next: str | None
    previous: str | None


class FoundTerritory(Named, Complete):
    kind: str
    department: str
    region: str
    population: int
    location: str
    matched_commune: str | None
    edition: str = Field(default_factory=str)


class TerritoryPage(Page):
    results: list[FoundTerritory]
    notice: str | None = None


class ResolvedItem(BaseModel):
    """`code` is null where there is a `doubt`: choose among `candidates`."""

    text: str
    code: str | None
    doubt: str | None
    candidates: list[Named]


class ResolvedList(BaseModel):
    edition: str
    results: list[ResolvedItem]


class CommunePage(Page):
    results: list[result.Commune]


class TerritoryDetail(FoundTerritory):
    soil_zone: str
    greco: str
    total_area_ha: float | None
    communes: list[Named]


class DiagnosticOrSummary(RootModel[result.Result | result.Summary]):
    pass


class ReferenceSummary(BaseModel):
    code: str
    label: str
    unit: str
    source: str
    period: str


class References(BaseModel):
    edition: str
    title: str
    tables: list[ReferenceSummary]


class ReferenceValue(BaseModel):
    key: str
    label: str
    value: float


class ReferenceTable(ReferenceSummary):
    edition: str
    values: list[ReferenceValue]


def query_parameter(name: str, schema: dict[str, Any], required: bool = False) -> OpenApiParameter:
    plain = schema["anyOf"][0] if "anyOf" in schema else schema
    return OpenApiParameter(name, plain, required=required, description=schema.get("title", ""))


def answers(success: Any, *errors: int, status: int = 200) -> dict[Any, Any]:
    return {status: success, **dict.fromkeys((400, *errors, "4XX"), Error)}


EDITION = OpenApiParameter(
    "edition",
    str,
    description=(
        f"{', '.join(edition.code for edition in editions.downloaded())}, or {editions.LATEST} for the "
        f"newest that covers the territory. By default {editions.DEFAULTS[0].code}, unless only "
        f"{editions.DEFAULT_BY_COMMUNE.code} knows the code"
    ),
)
CSV_NAME = OpenApiParameter("name", str, "path", enum=list(CSV_FORMATS))
PAGING = [
    OpenApiParameter("page", int),
    OpenApiParameter("page_size", int, description="50 to start with, 2000 at most"),
]
SIREN = OpenApiParameter(
    "code",
    str,
    "path",
    description="A SIREN, com-07010, dep-07, reg-84 or france; or several with commas between them",
    examples=[OpenApiExample("Annonay Rhône Agglo", "200072015")],
)
_PROPERTIES = Settings.model_json_schema()["properties"]
SETTINGS = [EDITION, *(query_parameter(name, _PROPERTIES[name]) for name in SCALARS)]


def multipart(files: list[str], **fields: Any) -> dict[str, Any]:
    binary = {name: {"type": "string", "format": "binary"} for name in files}
    plain = {name: schema.get("anyOf", [schema])[0] for name, schema in fields.items()}
    return {
        "multipart/form-data": {"type": "object", "properties": binary | plain, "required": files}
    }


def file_answers(extensions: Iterable[str], *errors: int) -> dict[Any, Any]:
    files = {
        (200, media_type(extension).split(";")[0]): OpenApiTypes.BINARY for extension in extensions
    }
    return files | dict.fromkeys((400, 404, *errors, "4XX"), Error)
