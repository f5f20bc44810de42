"""The keys that a browser holds, kept so that no request can lose them and no stranger can share them.

A session never gains a key: the key goes into a new one, with a copy of the rest. So whoever planted a
session in this browser learns nothing, and a browser that misses the answer still has its former session.

Answers that cross would overwrite one another's cookie. So each new session also gets a cookie under a
name of its own, and a browser holds the keys of all the sessions that it presents.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions import middleware
from django.contrib.sessions.backends.base import SessionBase
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.exceptions import SessionInterrupted
from django.contrib.sessions.models import Session
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from inventory.engine.validation import InvalidInput
from inventory.plumbing import _storage

# By the id of a row. It has several when sessions differ, or while its key is being replaced.
Digests = dict[str, list[str]]

_LABEL_START = "inventory."  # a session keeps each model's digests under that model's label
_REPLACED = "replaced"  # a session keeps under this the keys of those that it was copied from
_LATE_REQUESTS = timedelta(days=1)
_MOST_SESSIONS = 100
_BYTES_PER_KEY = 100


def _own_cookies(request: HttpRequest) -> dict[str, str]:
    start = f"{settings.SESSION_COOKIE_NAME}_"
    own = [
        (name, key)
        for name, key in request.COOKIES.items()
        if key and name.startswith(start) and name.isascii() and name.isidentifier()
    ]
    return dict(own[:_MOST_SESSIONS])


def _is_renewed(request: HttpRequest) -> bool:
    return "is_renewed" in vars(request)


def _presented(request: HttpRequest) -> list[SessionBase]:
    """The usual session, then any other that the browser's cookies name."""
    if "other_sessions" not in vars(request):
        usual = request.COOKIES.get(settings.SESSION_COOKIE_NAME)
        others = set(_own_cookies(request).values()) - {usual}
        vars(request)["other_sessions"] = [SessionStore(key) for key in sorted(others)]
    return [request.session, *vars(request)["other_sessions"]]


def _united(sessions: Iterable[SessionBase], label: str) -> Digests:
    united: Digests = {}
    for session in sessions:
        for pk, digests in session.get(label, {}).items():
            united[pk] = list(dict.fromkeys([*united.get(pk, ()), *digests.split()]))
    return united


def held(request: HttpRequest, label: str) -> Digests:
    return _united(_presented(request), label)


def add(request: HttpRequest, label: str, digests: Digests) -> None:
    """Stores these digests in place of what the browser held for the same rows."""
    _renew(request, {label: held(request, label) | digests})


def remove(request: HttpRequest, label: str, pk: str) -> None:
    for session in _presented(request):
        if pk in session.get(label, {}):
            session[label] = {k: v for k, v in session[label].items() if k != pk}
            if session is not request.session:
                session.save()


def prolong(request: HttpRequest) -> None:
    """Puts off the cookie's expiry. Several sessions become one, so that it holds for all their keys."""
    request.session.modified = True
    if _presented(request)[1:]:
        with suppress(InvalidInput), _storage.writing():  # with no room, they stay apart
            _renew(request, {})


def _renew(request: HttpRequest, changed: dict[str, Digests]) -> None:
    """Gives the request a new session. It is saved with the answer, and the former ones are left whole."""
    sessions = _presented(request)
    labels = {name for s in sessions for name, _ in s.items() if name.startswith(_LABEL_START)}
    lists = {label: _united(sessions, label) for label in labels} | changed
    _storage.charge(_BYTES_PER_KEY * sum(map(len, lists.values())))
    data = dict(request.session.items())
    for label, digests in lists.items():
        data[label] = {pk: " ".join(own) for pk, own in digests.items()}
    if not _is_renewed(request):
        data[_REPLACED] = [session.session_key for session in sessions if session.session_key]
        _retire([key for session in sessions for key in session.get(_REPLACED, ())])
        # An administrator's login moves to the new session, so that logging out ends it for good.
        if request.session.pop(auth.SESSION_KEY, None):
            request.session.save()
    request.session = SessionStore()
    request.session.update(data)
    vars(request).update(is_renewed=True, other_sessions=[])


def _retire(session_keys: list[str]) -> None:
    """The browser has shown that it has the successors of these sessions."""
    end = timezone.now() + _LATE_REQUESTS
    Session.objects.filter(pk__in=session_keys, expire_date__gt=end).update(expire_date=end)


class SessionMiddleware(middleware.SessionMiddleware):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        try:
            super().process_response(request, response)
        except (SessionInterrupted, DatabaseError):
            if request.method == "POST":
                raise
            return response  # a page can be read though its session cannot be saved
        usual = response.cookies.get(settings.SESSION_COOKIE_NAME)
        if usual and _is_renewed(request):
            for name in _own_cookies(request):  # the new session has their keys
                response.delete_cookie(name, samesite="Lax")
            response.set_cookie(
                f"{usual.key}_{usual.value[:8]}",
                usual.value,
                max_age=settings.SESSION_COOKIE_AGE,
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        return response
