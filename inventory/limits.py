"""Refuses a body that is too large before reading any of it."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from inventory.engine.french import number
from inventory.grid.job import LIMITS as GRID_LIMITS
from inventory.imports.files import MB, STUDY_LIMITS
from inventory.web.errors import respond

BODY_BYTES = 2 * MB
ARCHIVE_BYTES = 20 * MB
# By route name. The extra megabyte is for the fields that travel with a file.
_LARGER = {
    "grid-new": 2 * GRID_LIMITS.file_bytes + MB,
    **dict.fromkeys(
        ("import-areas", "import-changes", "study-new", "study-try", "study-edit"),
        STUDY_LIMITS.file_bytes + MB,
    ),
    **dict.fromkeys(("study-import",), ARCHIVE_BYTES),
}


class LimitsMiddleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *args: Any
    ) -> HttpResponse | None:
        route = request.resolver_match.url_name if request.resolver_match else ""
        limit = _LARGER.get(route or "", BODY_BYTES)
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isdecimal() and (len(length) > 15 or int(length) > limit):
            stated = number(limit // (10 * MB) * 10 or limit / MB)
            detail = f"L’envoi dépasse la limite de {stated} Mo. Rien n’a été enregistré."
            return respond(request, 413, "Envoi trop volumineux", detail)
        return None
