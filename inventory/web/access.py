"""Secret links in a browser.

A link holds its key after a #, which browsers send neither to the server nor in a Referer, so it
reaches no log. The page behind it posts the key once; the session then keeps only its digest.
"""

import re
from collections.abc import Iterator, Mapping
from typing import TypeVar

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from inventory.plumbing import keys

K = TypeVar("K", bound=keys.Keyed)
_KEY_COOKIE = "aldo_key"


class Locked(Http404):
    """This browser has no key to a row, which may or may not exist. `door` is the page that takes one."""

    def __init__(self, door: str) -> None:
        super().__init__(keys.NO_ACCESS)
        self.door = door


def _route(model: type[K], action: str, pk: str) -> str:
    return reverse(f"{model._meta.model_name}{action}", args=[pk])


def _held(request: HttpRequest, model: type[K]) -> dict[str, str]:
    return dict(request.session.get(model._meta.label, {}))


def unlock(
    request: HttpRequest, model: type[K], pk: str, *, write: bool = False
) -> tuple[K, keys.Role]:
    try:
        return keys.unlock(model, pk, _held(request, model).get(pk, ""), write=write)
    except Http404:
        raise Locked(_route(model, "-open", pk if pk.isalnum() else "0")) from None


def remembered(request: HttpRequest, model: type[K]) -> Iterator[tuple[K, keys.Role]]:
    held = _held(request, model)
    request.session.modified |= bool(held)  # each visit puts off the cookie's expiry
    for row in model._default_manager.filter(pk__in=held).order_by("-created_at"):
        if role := row.role(held[row.pk]):
            yield row, role


def forget(request: HttpRequest, model: type[K], pk: str) -> None:
    request.session[model._meta.label] = {k: v for k, v in _held(request, model).items() if k != pk}


def remember(request: HttpRequest, model: type[K], digests: Mapping[K, str]) -> None:
    """An owner who tries their own read-only link stays an owner."""
    held = _held(request, model)
    if added := {
        r.pk: d for r, d in digests.items() if r.role(held.get(r.pk, "")) != keys.Role.OWNER
    }:
        request.session.cycle_key()
        request.session[model._meta.label] = held | added


def admit(request: HttpRequest, row: keys.Keyed, key: str, action: str = "") -> HttpResponse:
    """Remembers a valid key, and leads to the row's page."""
    model = type(row)
    response = redirect(_route(model, action, row.pk))
    remember(request, model, {row: keys.digest(key)})
    if row.role(keys.digest(key)) == keys.Role.OWNER:
        # The server cannot show the edit link again, unless the browser hands the key back.
        response.set_cookie(
            _KEY_COOKIE,
            key,
            max_age=settings.SESSION_COOKIE_AGE,
            path=_route(model, "-share", row.pk),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    return response


def door(request: HttpRequest, model: type[K], pk: str) -> HttpResponse:
    if request.method != "POST":
        return render(request, "door.html")
    found = re.findall("[0-9a-f]{40}", request.POST.get("key", ""))
    key = found[-1] if found else ""
    try:
        row, _ = keys.unlock(model, pk, keys.digest(key))
    except Http404:
        return render(
            request, "door.html", {"refusal": keys.NO_ACCESS, "door": request.path}, status=404
        )
    return admit(request, row, key)


def links(request: HttpRequest, row: keys.Keyed) -> dict[str, str]:
    address = request.build_absolute_uri(_route(type(row), "-open", row.pk))
    key = request.COOKIES.get(_KEY_COOKIE, "")
    editable = row.role(keys.digest(key)) == keys.Role.OWNER
    return {
        "share_url": f"{address}#{row.share_key}",
        "edit_url": f"{address}#{key}" if editable else "",
    }


def share(request: HttpRequest, model: type[K], pk: str) -> HttpResponse:
    """Shows both links to their owner, who can replace either."""
    row, _ = unlock(request, model, pk, write=True)
    if request.method != "POST":
        return render(request, "share.html", links(request, row) | {"back": _route(model, "", pk)})
    messages.success(request, "Le lien est remplacé : l’ancien ne fonctionne plus.")
    if request.POST.get("key") == "edit":
        return admit(request, row, row.replace_edit_key(), "-share")
    row.replace_share_key()
    return redirect(request.path)
