"""For whatever watches over the service."""

import secrets
import shutil
import threading
from collections.abc import Callable
from concurrent.futures import Future

from django.conf import settings
from django.db import Error, connection, transaction
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from inventory.engine.validation import InvalidInput
from inventory.jobs.dispatch import broker_state
from inventory.plumbing import _storage
from inventory.plumbing._receipts import Receipt
from refdata.catalog import catalog
from refdata.models import Edition

_PATIENCE_S, _WRITE_PATIENCE_S = 4, 1
_LEAST_FREE_BYTES, _TRIAL_BYTES = 5_000_000, 100_000
_lock = threading.Lock()
_probes: list[Future[str]] = []
_storage_probes: list[Future[str]] = []


@never_cache
def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


def _edition() -> str:
    try:
        Edition.objects.exists()
        return catalog().edition
    finally:
        connection.close()


def _storage_state() -> str:
    """Whether a save would find room: in the home folder for its files, and in the database."""
    try:
        with _storage.writing():
            if shutil.disk_usage(settings.ALDO_HOME).free < _LEAST_FREE_BYTES:
                return "full"
            with transaction.atomic():
                filler = secrets.token_hex(_TRIAL_BYTES // 2)
                Receipt.objects.create(form=filler[:64], answers=[filler], ends_at=0).delete()
    except _storage.DiskFull:
        return "full"
    finally:
        connection.close()
    return "ok"


def _probe(check: Callable[[], str], latest: list[Future[str]]) -> Future[str]:
    """Runs a check in a thread, one at a time: no time-out covers a database that freezes mid-query."""
    with _lock:
        if not latest or latest[0].done():
            latest[:] = [probe := Future[str]()]
            threading.Thread(target=_run, args=[check, probe], daemon=True).start()
        return latest[0]


def _run(check: Callable[[], str], probe: Future[str]) -> None:
    try:
        probe.set_result(check())
    except Exception as error:
        probe.set_exception(error)


@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """A broker that is down is reported but is no reason to turn visitors away: saves still work."""
    try:
        edition = _probe(_edition, _probes).result(_PATIENCE_S)
    except (Error, InvalidInput, TimeoutError):
        return JsonResponse({"status": "unavailable", "database": "down"}, status=503)
    try:
        storage = _probe(_storage_state, _storage_probes).result(_WRITE_PATIENCE_S)
    except TimeoutError:
        storage = "busy"  # SQLite takes one write at a time, and an import can be long
    except (Error, OSError):
        storage = "unwritable"
    is_ready = storage in ("ok", "busy")
    state = {"database": "up", "storage": storage, "edition": edition, "broker": broker_state()}
    return JsonResponse(
        {"status": "ok" if is_ready else "unavailable"} | state, status=200 if is_ready else 503
    )
