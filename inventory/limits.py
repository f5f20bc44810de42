"""Turns away, before reading it, a body that is too large or a write too many."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from inventory import quotas, visitors
from inventory.engine.french import number
from inventory.grid.job import LIMITS as GRID_LIMITS
from inventory.imports.files import MB
from inventory.gis import formats
from inventory.web.errors import refusal, respond

BODY_BYTES = 2 * MB
# By route name, for routes that take files.
_FILE_BYTES = {
    **dict.fromkeys(("grid-new", "grid-build"), 2 * GRID_LIMITS.file_bytes),
    "study-import": 20 * MB,
    **dict.fromkeys(
        ("import-areas", "import-changes", "study-new", "study-edit"),
        formats.FILE_BYTES,  # the reader has a lower limit for tables
    ),
}
_FIELD_BYTES = MB  # what travels with a file
_STORE_NOTHING = {
    "diagnostics",
    "diagnostics-file",
    "comparisons",
    "comparisons-file",
    "trajectories",
    "territory-lists",
    "group",
    "study-preview",
}
# These count their own saves and files, so that a refusal can give back what was typed.
_FORMS = {"study-new", "study-edit", "plan-new", "study-plan"}


class LimitsMiddleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *args: Any
    ) -> HttpResponse | None:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return None
        route = request.resolver_match.url_name or "" if request.resolver_match else ""
        limit, length = (
            _FILE_BYTES.get(route, BODY_BYTES),
            request.META.get("CONTENT_LENGTH") or "0",
        )
        if length.isdecimal() and (
            len(length) > 15 or int(length) > limit + _FIELD_BYTES * (route in _FILE_BYTES)
        ):
            detail = (
                f"L’envoi dépasse la limite de {number(limit / MB)} Mo. Rien n’a été enregistré."
            )
            return respond(request, 413, "Envoi trop volumineux", detail)
        if route not in _STORE_NOTHING | _FORMS:
            try:
                quotas.spend(visitors.identify(request), quotas.WRITES)
            except quotas.TooMany as error:
                return refusal(request, error)
        return None
