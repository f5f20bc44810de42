"""Results as files."""

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.diagnostics import DiagnosticRequest, diagnose, parse_request
from inventory.plumbing.allowances import allows
from inventory.reports.exports import EXPORTS, REVIEW
from inventory.serving.downloads import exported
from inventory.studies import selectors
from inventory.studies.models import Study

from . import schemas
from .access import keyed, unlock
from .diagnostics import territory_at
from .errors import body
from .parsing import body_with_edition, query_settings

_NAME = OpenApiParameter("name", str, "path", enum=list(EXPORTS))
_FILES = schemas.file_answers(EXPORTS)


@extend_schema(
    summary="A territory's diagnostic as a file",
    parameters=[schemas.SIREN, _NAME, *schemas.SETTINGS],
    responses=_FILES,
)
@api_view(["GET"])
def territory(request: Request, code: str, name: str) -> HttpResponse:
    return exported(diagnose(territory_at(request, code), query_settings(request)), name)


@allows(stores_nothing=True)
@extend_schema(
    summary="A diagnostic with any settings as a file",
    request=DiagnosticRequest,
    parameters=[_NAME],
    responses=_FILES,
)
@api_view(["POST"])
def diagnostic(request: Request, name: str) -> HttpResponse:
    given, found = parse_request(DiagnosticRequest, body_with_edition(request))
    return exported(diagnose(found, given.settings), name)


def _revision(request: Request, pk: str, number: int | None, name: str) -> HttpResponse:
    saved = selectors.revision(unlock(request, Study, pk)[0], number)
    if saved.followed_result is None:
        return Response(
            body(f"Cette révision n’a pas de résultat ({saved.status}). {saved.error}"), status=409
        )
    if name == REVIEW and "adoption" not in saved.followed_result:
        message = "Cette révision ne suit aucun plan adopté : elle n’a donc pas de bilan."
        return Response(body(message), status=409)
    return exported(saved.followed_result, name)


_STUDY_NAME = OpenApiParameter("name", str, "path", enum=[*EXPORTS, REVIEW])
_STUDY_FILES = schemas.file_answers(EXPORTS, 409)


@extend_schema(
    summary="A study's latest result as a file",
    operation_id="studies_file",
    parameters=[_STUDY_NAME],
    responses=_STUDY_FILES,
)
@keyed("GET")
def study(request: Request, pk: str, name: str) -> HttpResponse:
    return _revision(request, pk, None, name)


@extend_schema(
    summary="A revision's result as a file", parameters=[_STUDY_NAME], responses=_STUDY_FILES
)
@keyed("GET")
def revision(request: Request, pk: str, number: int, name: str) -> HttpResponse:
    return _revision(request, pk, number, name)
