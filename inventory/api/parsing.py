"""How the API reads requests."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import IO, Any

from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from inventory.diagnostics import settings_from_query
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Model
from inventory.plumbing import _bounded_json


class StrictJSONParser(BaseParser):
    media_type = "application/json"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        return _bounded_json.loads(stream.read())


class AlwaysAnswer(DefaultContentNegotiation):
    """Each route has one format, so a client's Accept header cannot make it fail."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


def query_settings(request: Request, *others: str) -> Settings:
    """The settings in a query: every parameter but `edition`, `name`, `format` and `others`."""
    pairs = request.query_params.lists()
    return settings_from_query(
        pair for pair in pairs if pair[0] not in ("edition", "name", "format", *others)
    )


def form_values(model: type[Model], given: Mapping[str, Any]) -> dict[str, Any]:
    """The values of multipart fields, which are all text: a field that is not text in the model holds JSON."""
    properties = model.model_json_schema()["properties"]
    values = {name: text for name, text in given.items() if text != ""}
    for name, text in values.items():
        schema = properties.get(name, {"type": "string"})
        if schema.get("anyOf", [schema])[0].get("type") != "string":
            source = text.lower() if text in ("True", "False") else text
            with suppress(InvalidInput):  # left as text, it is reported under its field
                values[name] = _bounded_json.loads(source.encode(errors="replace"))
    return values


def body_with_edition(request: Request) -> Any:
    """The JSON body. If it names no edition and the address does, it takes that one."""
    edition = request.query_params.get("edition")
    if edition and isinstance(request.data, dict) and not request.data.get("edition"):
        return request.data | {"edition": edition}
    return request.data
