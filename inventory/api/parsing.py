"""How the API reads requests."""

from collections.abc import Iterable, Mapping
from typing import IO, Any

from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from inventory import jsontext
from inventory.diagnostics import settings_from_query
from inventory.engine.settings import Settings


class StrictJSONParser(BaseParser):
    media_type = "application/json"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        return jsontext.loads(stream.read())


class AlwaysAnswer(DefaultContentNegotiation):
    """Each route has one format, so a client's Accept header cannot make it fail."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


def query_settings(request: Request, *others: str) -> Settings:
    """Every parameter but `edition`, `format` and `others` must be a scalar setting."""
    pairs = request.query_params.lists()
    return settings_from_query(
        pair for pair in pairs if pair[0] not in ("edition", "format", *others)
    )
