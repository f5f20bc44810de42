"""Which editions the database holds. A request asks once, and a busy process a few times a second."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest

from . import editions
from .editions import _current, _state


def steady_editions(respond: Callable[[HttpRequest], Any]) -> Callable[[HttpRequest], Any]:
    """Middleware: a request asks once which editions are loaded, and sees no other arrive."""

    def middleware(request: HttpRequest) -> Any:
        token = _state.during_request.set([])
        try:
            return respond(request)
        finally:
            _state.during_request.reset(token)

    return middleware


def refresh() -> None:
    """Forgets what was read, once this process or a child of it has loaded an edition."""
    _state.Recent.state = None


def hosted_editions() -> dict[str, int]:
    """The year of the land cover of each of the host's own editions, by code, first loaded first."""
    return _current().hosted


def is_partial(code: str) -> bool:
    return code in _current().partial


def loaded_editions() -> dict[str, str]:
    """The fingerprint of each loaded edition, by its code."""
    return _current().fingerprints


def load_failure() -> str:
    """Why the next edition is missing, if an attempt has failed and the pages should say so."""
    return _current().failure


def failure_notice() -> str:
    """What visitors go without because of that failure."""
    state = _current()
    return state.missing.loader.page_notice if state.missing and state.failure else ""


def has_outlines() -> bool:
    """Whether today's communes can be drawn."""
    return editions.DEFAULT_BY_COMMUNE.code in _current().drawn
