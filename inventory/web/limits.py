"""Enforces what each view allows: the size of its body, the quota of writes and the bound on heavy reads."""

import gc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

from inventory.engine.french import number
from inventory.plumbing import _storage, fairness, quotas, visitors
from inventory.plumbing.allowances import BODY_BYTES, MB, Allowance, allowance_of
from inventory.web.errors import refusal, respond

_FIELD_BYTES = MB  # for the fields that travel with a file
_LARGE_BODY_BYTES = MB // 2


class LimitsMiddleware:
    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if _length_of(request) > _LARGE_BODY_BYTES:
            gc.collect()  # the last one that was refused still lies in the cycles of its exceptions
        try:
            with _storage.charged_to(partial(visitors.identify, request)):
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
        allowance = allowance_of(view)
        has_no_body = request.method in ("GET", "HEAD", "OPTIONS")
        if has_no_body or allowance.stores_nothing:
            fairness.begin(partial(visitors.identify, request))
        if has_no_body:
            return None
        if refused := _refuse_body(request, allowance):
            return refused
        if not (allowance.stores_nothing or allowance.counts_own_writes):
            try:
                # On a full disk the view's own write fails next, and it can give its form back.
                with suppress(_storage.DiskFull), _storage.writing():
                    quotas.spend(visitors.identify(request), quotas.WRITES)
            except quotas.TooMany as error:
                return refusal(request, error)
        return None


def _length_of(request: HttpRequest) -> float:
    length = request.META.get("CONTENT_LENGTH") or "0"
    return float(length) if length.isdecimal() else 0


def _refuse_body(request: HttpRequest, allowance: Allowance) -> HttpResponse | None:
    # Django reads no further than the length, so it would take such a body for an empty one.
    if "Transfer-Encoding" in request.headers and not request.META.get("CONTENT_LENGTH"):
        detail = (
            "L’envoi doit annoncer sa taille (en-tête Content-Length), et non arriver par morceaux."
        )
        return respond(request, 411, "Taille de l’envoi inconnue", detail)
    most_bytes = allowance.file_bytes + _FIELD_BYTES if allowance.file_bytes else BODY_BYTES
    if _length_of(request) > most_bytes:
        limit_mb = (allowance.file_bytes or BODY_BYTES) / MB
        detail = f"L’envoi dépasse la limite de {number(limit_mb)} Mo. Rien n’a été enregistré."
        return respond(request, 413, "Envoi trop volumineux", detail)
    return None
