"""One shape for every error: a sentence, and each problem with its field."""

from collections.abc import Iterable
from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from inventory.engine.validation import InvalidInput, Problem
from inventory.imports.files import TooLarge
from inventory.plumbing._receipts import Superseded
from inventory.plumbing._storage import DiskFull
from inventory.plumbing.quotas import TooMany
from inventory.studies.services import Conflict

_STATUSES = {
    Superseded: (409, "Saisie déjà enregistrée"),
    TooLarge: (413, "Envoi trop volumineux"),
    DiskFull: (507, "Disque plein"),
}


def body(detail: str, problems: Iterable[Problem] = ()) -> dict[str, Any]:
    return {"detail": detail, "errors": [problem._asdict() for problem in problems]}


def classify(error: InvalidInput) -> tuple[int, str, dict[str, str]]:
    """The HTTP status, the title and the headers that answer this error."""
    if isinstance(error, TooMany):
        return 429, "Trop de demandes", {"Retry-After": str(error.retry_after_s)}
    for kind, (status, title) in _STATUSES.items():
        if isinstance(error, kind):
            return status, title, {}
    return 400, "Demande incorrecte", {}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InvalidInput):
        status, title, headers = classify(error)
        return Response(body(f"{title}.", error.problems), status=status, headers=headers)
    if isinstance(error, Conflict):
        return Response(body(str(error)) | {"revision": error.latest}, status=409)
    response = exception_handler(error, context)
    if response is not None:
        response.data = body(str(response.data["detail"]))
    return response
