"""Which editions the database holds. A request asks once, and a busy process a few times a second."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, NamedTuple

from django.db import Error, connection
from django.db.models import Subquery
from django.http import HttpRequest

from . import editions
from .models import Edition, LoadFailure, Outlines

_FRESH_S = 0.2  # an edition that another process has loaded is seen within this time


class _State(NamedTuple):
    fingerprints: dict[str, str]  # by code
    drawn: set[str]  # the codes of those whose outlines are loaded
    partial: set[str]
    hosted: dict[str, int]  # see `hosted_editions`
    missing: editions.Declaration | None  # the next one that must load; optional ones need not
    failure: str  # why it did not, if an attempt has failed


class _Recent:
    """The last state that was read with no edition missing."""

    state: _State | None = None
    read_at = 0.0
    reading = threading.Lock()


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
    expected = [edition for edition in editions.downloaded() if not edition.loader.is_optional]
    causes = {
        f"cause_{position}": Subquery(LoadFailure.objects.filter(edition=e.code).values("cause"))
        for position, e in enumerate(expected)
    }
    facts = "code", "fingerprint", "outlines", "is_partial", "follows", "cover_year"
    rows: list[Any] = list(Edition.objects.order_by("pk").values(*facts, **causes))
    state = _State(
        fingerprints={row["code"]: row["fingerprint"] for row in rows},
        drawn={row["code"] for row in rows if row["outlines"]},
        partial={row["code"] for row in rows if row["is_partial"]},
        hosted={row["code"]: row["cover_year"] for row in rows if row["follows"]},
        missing=None,
        failure="",
    )
    for edition, column in zip(expected, causes, strict=True):
        if edition.code not in state.fingerprints:
            cause = rows[0][column] if rows and edition.loader.page_notice else None
            return state._replace(missing=edition, failure=cause or "")
    return state


def _counts() -> tuple[int, ...]:
    """Of editions and of their outlines, which are only ever added. Plain SQL spares pages the ORM's time."""
    counts = (f"(SELECT COUNT(*) FROM {model._meta.db_table})" for model in (Edition, Outlines))
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(counts)}")
        return tuple(cursor.fetchone())


def _recent() -> _State:
    if connection.in_atomic_block:  # what is read may yet be rolled back
        return _query()
    if (known := _Recent.state) is None:
        state = _query()
        _Recent.state, _Recent.read_at = None if state.missing else state, time.monotonic()
        return state
    # Diagnostics need nothing else of the database. So one thread asks while the others go on, and
    # an outage leaves the last answer standing.
    if time.monotonic() - _Recent.read_at > _FRESH_S and _Recent.reading.acquire(blocking=False):
        try:
            with suppress(Error):
                if _counts() != (len(known.fingerprints), len(known.drawn)):
                    _Recent.state = known = _query()
            _Recent.read_at = time.monotonic()
        finally:
            _Recent.reading.release()
    return known


def _state() -> _State:
    if (seen := _during_request.get()) is None:
        return _recent()
    if not seen:
        seen.append(_recent())
    return seen[0]


def refresh() -> None:
    """For a process that has just loaded an edition, or had a child do it."""
    _Recent.state = None


def hosted_editions() -> dict[str, int]:
    """The year of the land cover of each of the host's own editions, by code, first loaded first."""
    return _state().hosted


def is_partial(code: str) -> bool:
    return code in _state().partial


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
