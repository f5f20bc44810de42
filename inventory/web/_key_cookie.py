"""The server keeps no edit key, so it can only show an edit link if the browser hands the key back."""

from django.apps import apps
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from inventory.plumbing import _receipts, keys

_NAME = "aldo_key"


def give(request: HttpRequest, response: HttpResponse) -> None:
    """Sets the edit key that this request has granted, if any, for the pages of its row alone."""
    if granted := _receipts.grants_of(request).edit_key:
        label, pk, key = granted
        response.set_cookie(
            _NAME,
            key,
            max_age=settings.SESSION_COOKIE_AGE,
            path=reverse(apps.get_model(label)._meta.model_name, args=[pk]),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )


def edit_key(request: HttpRequest, row: keys.Keyed) -> str:
    """The edit key that the browser holds; empty if it has none, or one that was replaced."""
    key = request.COOKIES.get(_NAME, "")
    return key if row.role(keys.digest(key)) == keys.Role.OWNER else ""
