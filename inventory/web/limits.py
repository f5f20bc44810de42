"""Turns away a body that is too large or has no length, a write too many, or a heavy read too many."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

from inventory.engine.french import number
from inventory.gis import formats
from inventory.grid.job import LIMITS as GRID_LIMITS
from inventory.imports.files import MB
from inventory.plumbing import fairness, quotas, visitors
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


class LimitsMiddleware:
    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            return self.respond(request)
        finally:
            fairness.end()

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return (
            refusal(request, quotas.TooMany(str(error), error.retry_after_s))
            if isinstance(error, fairness.Busy)
            else None
        )

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *args: Any
    ) -> HttpResponse | None:
        route = request.resolver_match.url_name or "" if request.resolver_match else ""
        is_read = request.method in ("GET", "HEAD", "OPTIONS")
        if is_read or route in _STORE_NOTHING:
            fairness.begin(partial(visitors.identify, request))
        if is_read:
            return None
        # Django reads no further than the length, so it would take such a body for an empty one.
        if "Transfer-Encoding" in request.headers and not request.META.get("CONTENT_LENGTH"):
            detail = "L’envoi doit annoncer sa taille (en-tête Content-Length), et non arriver par morceaux."
            return respond(request, 411, "Taille de l’envoi inconnue", detail)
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
