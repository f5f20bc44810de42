"""Secret links in a browser.

A link holds its key after a #, which browsers send neither to the server nor in a Referer, so it
reaches no log. The page behind it posts the key once; the session then keeps only its digest.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from inventory.plumbing import keys

from . import _sessions

K = TypeVar("K", bound=keys.Keyed)
_KEY_COOKIE = "aldo_key"


class Locked(Http404):
    """This browser has no key to a row, which may or may not exist. `door` is the page that takes one."""

    def __init__(self, door: str) -> None:
        super().__init__(keys.NO_ACCESS)
        self.door = door


def _route(model: type[K], action: str, pk: str) -> str:
    return reverse(f"{model._meta.model_name}{action}", args=[pk])


def _held(request: HttpRequest, model: type[K]) -> _sessions.Digests:
    return _sessions.held(request, model._meta.label)


def _best(row: keys.Keyed, digests: Iterable[str]) -> str:
    """The digest that gives the most rights on the row; empty if none opens it."""
    by_role = {row.role(digest): digest for digest in digests}
    return by_role.get(keys.Role.OWNER) or by_role.get(keys.Role.READER, "")


def unlock(
    request: HttpRequest, model: type[K], pk: str, *, write: bool = False
) -> tuple[K, keys.Role]:
    try:
        return keys.unlock(model, pk, *_held(request, model).get(pk, [""]), write=write)
    except Http404:
        raise Locked(_route(model, "-open", pk if pk.isalnum() else "0")) from None


def remembered(request: HttpRequest, model: type[K]) -> Iterator[tuple[K, keys.Role]]:
    held = _held(request, model)
    if held:
        _sessions.prolong(request)
    for row in model._default_manager.filter(pk__in=held).order_by("-created_at"):
        if role := row.role(_best(row, held[row.pk])):
            yield row, role


def forget(request: HttpRequest, model: type[K], pk: str) -> None:
    _sessions.remove(request, model._meta.label, pk)


def remember(request: HttpRequest, model: type[K], digests: Mapping[K, str]) -> None:
    """An owner who tries their own read-only link stays an owner."""
    held = _held(request, model)
    best = {row: _best(row, [*held.get(row.pk, ()), digest]) for row, digest in digests.items()}
    if added := {row.pk: [d] for row, d in best.items() if d and d not in held.get(row.pk, ())}:
        _sessions.add(request, model._meta.label, added)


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
