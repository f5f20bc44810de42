"""One shape for every error: a sentence, and each problem with its field."""

from collections.abc import Iterable
from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from inventory.engine.validation import InvalidInput, Problem
from inventory.imports.files import TooLarge
from inventory.studies.services import Conflict


def body(detail: str, problems: Iterable[Problem] = ()) -> dict[str, Any]:
    return {"detail": detail, "errors": [problem._asdict() for problem in problems]}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InvalidInput):
        status = 413 if isinstance(error, TooLarge) else 400
        return Response(body("La demande est incorrecte.", error.problems), status=status)
    if isinstance(error, Conflict):
        return Response(body(str(error)) | {"revision": error.latest}, status=409)
    response = exception_handler(error, context)
    if response is not None:
        response.data = body(str(response.data["detail"]))
    return response
