"""Errors as French pages, or as the API's JSON under /api/."""

import sys
from collections.abc import Sequence

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from inventory.api.errors import body, classify
from inventory.engine.validation import InvalidInput, Problem
from inventory.plumbing import _storage

from .access import Locked


def respond(
    request: HttpRequest, status: int, title: str, detail: str, problems: Sequence[Problem] = ()
) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(body(detail, problems), status=status)
    context = {"title": title, "detail": detail, "problems": problems}
    return render(request, "error.html", context, status=status)


def refusal(request: HttpRequest, error: InvalidInput) -> HttpResponse:
    status, title, headers = classify(error)
    response = respond(request, status, title, "La demande n’a pas abouti.", error.problems)
    for name, value in headers.items():
        response[name] = value
    return response


class InvalidInputMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return refusal(request, error) if isinstance(error, InvalidInput) else None


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        return respond(
            request, 413, "Envoi trop volumineux", "Le formulaire a trop de champs, ou de texte."
        )
    return respond(request, 400, "Demande incorrecte", "Le serveur n’a pas compris la demande.")


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return respond(request, 403, "Action refusée", str(exception) or "Vous n’avez pas ce droit.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    detail = (
        "Le formulaire n’a pas pu être vérifié. Autorisez les cookies de ce site, revenez à la page "
        "précédente, copiez votre saisie, puis rechargez-la."
    )
    return respond(request, 403, "Formulaire refusé", detail)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, Locked):
        return render(request, "door.html", {"door": exception.door}, status=404)
    reason = exception.args[0] if exception.args else None
    detail = reason if isinstance(reason, str) else "Cette adresse ne mène à rien."
    return respond(request, 404, "Page introuvable", detail)


def server_error(request: HttpRequest) -> HttpResponse:
    if _storage.is_disk_full(sys.exception()):
        return refusal(request, _storage.DiskFull())
    detail = "Le serveur a rencontré une erreur. Réessayez dans un instant."
    return respond(request, 500, "Erreur du serveur", detail)
