"""Which editions the database holds. A request asks once, and a process stops asking once all are there."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Subquery
from django.http import HttpRequest

from . import editions
from .models import Edition, LoadFailure


class _State(NamedTuple):
    fingerprints: dict[str, str]  # by code
    drawn: set[str]  # the codes of those whose outlines are loaded
    missing: editions.Declaration | None  # the next one that should load
    failure: str  # why it did not, if an attempt has failed


_settled: list[_State] = []
_during_request: ContextVar[list[_State] | None] = ContextVar("editions", default=None)


def steady_editions(respond: Callable[[HttpRequest], Any]) -> Callable[[HttpRequest], Any]:
    """Middleware: a request asks once which editions are loaded, and sees no other arrive."""

    def middleware(request: HttpRequest) -> Any:
        token = _during_request.set([])
        try:
            return respond(request)
        finally:
            _during_request.reset(token)

    return middleware


def _query() -> _State:
    """In one query, since every page asks: each row also says why each edition failed, if it did."""
    expected = editions.downloaded()
    causes = [
        Subquery(LoadFailure.objects.filter(edition=e.code).values("cause")) for e in expected
    ]
    rows = Edition.objects.order_by("pk").values_list("code", "fingerprint", "outlines", *causes)
    fingerprints = {code: fingerprint for code, fingerprint, *_ in rows}
    drawn = {code for code, _, outlines, *_ in rows if outlines}
    for position, edition in enumerate(expected):
        if edition.code not in fingerprints:
            cause = rows[0][3 + position] if rows and edition.loader.page_notice else None
            return _State(fingerprints, drawn, edition, cause or "")
    return _State(fingerprints, drawn, None, "")


def _state() -> _State:
    seen = _during_request.get()
    if known := _settled or seen:
        return known[0]
    state = _query()
    outlined = {edition.outlines_from for edition in editions.OLDEST_FIRST if edition.outlines_from}
    # Within a transaction, what was just read may yet be rolled back.
    if not state.missing and outlined <= state.drawn and not connection.in_atomic_block:
        _settled.append(state)
    if seen is not None:
        seen.append(state)
    return state


def loaded_editions() -> dict[str, str]:
    """The fingerprint of each loaded edition, by its code."""
    return _state().fingerprints


def load_failure() -> str:
    """Why the next edition is missing, if an attempt has failed and the pages should say so."""
    return _state().failure


def failure_notice() -> str:
    """What visitors go without because of that failure."""
    state = _state()
    return state.missing.loader.page_notice if state.missing and state.failure else ""


def has_outlines() -> bool:
    """Whether today's communes can be drawn."""
    return editions.DEFAULT_BY_COMMUNE.code in _state().drawn
