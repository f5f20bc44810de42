"""For whatever watches over the service."""

import threading
from concurrent.futures import Future

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from inventory.engine.validation import InvalidInput
from inventory.jobs.dispatch import broker_state
from refdata.catalog import catalog
from refdata.models import Edition

_PATIENCE_S = 4
_lock = threading.Lock()
_probes: list[Future[str]] = []


@never_cache
def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


def _edition() -> str:
    try:
        Edition.objects.exists()
        return catalog().edition
    finally:
        connection.close()


def _probe() -> Future[str]:
    """In a thread of its own, one at a time: no time-out covers a database that freezes mid-query."""
    with _lock:
        if not _probes or _probes[0].done():
            _probes[:] = [probe := Future[str]()]
            threading.Thread(target=_run, args=[probe], daemon=True).start()
        return _probes[0]


def _run(probe: Future[str]) -> None:
    try:
        probe.set_result(_edition())
    except Exception as error:
        probe.set_exception(error)


@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """A broker that is down is reported but is no reason to turn visitors away: saves still work."""
    try:
        edition = _probe().result(_PATIENCE_S)
    except (Error, InvalidInput, TimeoutError):
        return JsonResponse({"status": "unavailable", "database": "down"}, status=503)
    return JsonResponse(
        {"status": "ok", "database": "up", "edition": edition, "broker": broker_state()}
    )
