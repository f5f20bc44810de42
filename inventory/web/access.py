"""Secret links in a browser.

A link holds its key after a #, which browsers send neither to the server nor in a Referer, so it
reaches no log. The page behind it posts the key once; the session then keeps only its digest.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TypeVar

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from inventory.engine.validation import InvalidInput
from inventory.plumbing import _receipts, _storage, keys

from . import _key_cookie, _sessions

K = TypeVar("K", bound=keys.Keyed)
_MOST_KEYS_TO_COME = 4  # one for each tab that shows the links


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
    granted = _receipts.grants_of(request).digests.setdefault(model._meta.label, {})
    granted |= {row.pk: digest for row, digest in digests.items()}


def admit(request: HttpRequest, row: keys.Keyed, key: str, action: str = "") -> HttpResponse:
    """Remembers a valid key, and leads to the row's page."""
    model = type(row)
    response = redirect(_route(model, action, row.pk))
    remember(request, model, {row: keys.digest(key)})
    if row.role(keys.digest(key)) == keys.Role.OWNER:
        _receipts.grants_of(request).edit_key = model._meta.label, row.pk, key
        _key_cookie.give(request, response)
    return response


@csrf_exempt
def door(request: HttpRequest, model: type[K], pk: str) -> HttpResponse:
    """Links that a new browser opens at once each set another CSRF cookie, and only the last one stays.

    So the browser's word that the form is this site's stands in for its token.
    """
    is_ours = request.headers.get("Origin") == f"{request.scheme}://{request.get_host()}"
    return (_door if is_ours else csrf_protect(_door))(request, model, pk)


def _door(request: HttpRequest, model: type[K], pk: str) -> HttpResponse:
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
    key = _key_cookie.edit_key(request, row)
    return {
        "share_url": f"{address}#{row.share_key}",
        "edit_url": f"{address}#{key}" if key else "",
    }


def share(request: HttpRequest, model: type[K], pk: str) -> HttpResponse:
    """Shows both links to their owner, who can replace either."""
    row, _ = unlock(request, model, pk, write=True)
    if request.method != "POST":
        context = {"back": _route(model, "", pk), "edit_form_id": _with_next_key_held(request, row)}
        return render(request, "share.html", links(request, row) | context)
    if request.POST.get("key") == "edit":
        form, _ = _receipts.id_sent(request)
        key = row.replace_edit_key(_next_key(form) if form else "")
        response = admit(request, row, key, "-share")
    else:
        row.replace_share_key()
        response = redirect(request.path)
    messages.success(request, "Le lien est remplacé : l’ancien ne fonctionne plus.")
    return response


def _next_key(form_id: str) -> str:
    return _receipts.secret_of(form_id, "next edit key")


def _with_next_key_held(request: HttpRequest, row: keys.Keyed) -> str:
    """The id of a form that replaces the edit key.

    The browser holds the next key from now on, or losing that form's answer would lock it out.
    """
    form_id, held = _receipts.new_id(), _held(request, type(row))[row.pk]
    current = _best(row, held)
    to_come = [*(d for d in held if d != current), keys.digest(_next_key(form_id))]
    with suppress(InvalidInput), _storage.writing():  # with no room, the links can still be read
        _sessions.add(request, row._meta.label, {row.pk: [current, *to_come[-_MOST_KEYS_TO_COME:]]})
    return form_id
