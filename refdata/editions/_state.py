"""Reads which editions the database holds: once in a request, and a few times a second at most."""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, NamedTuple

from django.db import Error, connection
from django.db.models import Subquery

from inventory.engine.validation import InvalidInput, quote
from refdata.models import Edition, LoadFailure, Outlines

from .declaration import Declaration

_FRESH_S = 0.2  # an edition that another process has loaded is seen within this time
_Expected = Callable[[], Sequence[Declaration]]


class State(NamedTuple):
    fingerprints: dict[str, str]  # by code
    drawn: set[str]  # the codes of those whose outlines are loaded
    partial: set[str]
    hosted: dict[str, int]  # see `loaded.hosted_editions`
    missing: Declaration | None  # the next one that must load; optional ones need not
    failure: str  # why it did not, if an attempt has failed


class Recent:
    """The last state that was read with no edition missing."""

    state: State | None = None
    read_at = 0.0
    reading = threading.Lock()


during_request: ContextVar[list[State] | None] = ContextVar("editions", default=None)


def _query(expected: Sequence[Declaration]) -> State:
    """Reads the state in one query, since every page asks: each row also has the causes of failures."""
    causes = {
        f"cause_{position}": Subquery(LoadFailure.objects.filter(edition=e.code).values("cause"))
        for position, e in enumerate(expected)
    }
    facts = "code", "fingerprint", "outlines", "is_partial", "follows", "cover_year"
    rows: list[Any] = list(Edition.objects.order_by("pk").values(*facts, **causes))
    state = State(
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
    """Counts editions and outlines, which are only ever added. Plain SQL spares pages the ORM's time."""
    counts = (f"(SELECT COUNT(*) FROM {model._meta.db_table})" for model in (Edition, Outlines))
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(counts)}")
        return tuple(cursor.fetchone())


def _recent(expected: _Expected) -> State:
    if connection.in_atomic_block:  # what is read may yet be rolled back
        return _query(expected())
    if (known := Recent.state) is None:
        state = _query(expected())
        Recent.state, Recent.read_at = None if state.missing else state, time.monotonic()
        return state
    # Diagnostics need nothing else of the database. So one thread asks while the others go on, and
    # an outage leaves the last answer standing.
    if time.monotonic() - Recent.read_at > _FRESH_S and Recent.reading.acquire(blocking=False):
        try:
            with suppress(Error):
                if _counts() != (len(known.fingerprints), len(known.drawn)):
                    Recent.state = known = _query(expected())
            Recent.read_at = time.monotonic()
        finally:
            Recent.reading.release()
    return known


def current(expected: _Expected) -> State:
    """The state as this request first saw it. `expected` lists the editions that must load."""
    if (seen := during_request.get()) is None:
        return _recent(expected)
    if not seen:
        seen.append(_recent(expected))
    return seen[0]


def check_loaded(code: str, loaded: Collection[str]) -> None:
    if code not in loaded:
        raise InvalidInput.at(
            "edition",
            f"L’édition {quote(code)} n’est pas chargée ici. Éditions chargées : {', '.join(loaded)}.",
        )
