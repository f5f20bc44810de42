"""Starts Django on the first call, and keeps its database work off a notebook's event loop."""

import asyncio
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, wraps
from typing import ParamSpec, TypeVar

import django
from django.apps import apps
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import connections

P = ParamSpec("P")
T = TypeVar("T")
_starting = threading.Lock()
# Django refuses to query from a thread that runs an event loop, as Jupyter's does.
_aside = ThreadPoolExecutor(1, "aldo")


def ready(function: Callable[P, T]) -> Callable[P, T]:
    """Runs a function once Django has started. Only then can it import `answers`."""

    def once_started(*args: P.args, **kwargs: P.kwargs) -> T:
        with _starting:
            _start()
        return function(*args, **kwargs)

    @wraps(function)
    def anywhere(*args: P.args, **kwargs: P.kwargs) -> T:
        if not _runs_event_loop():
            return once_started(*args, **kwargs)
        try:
            return _aside.submit(once_started, *args, **kwargs).result()
        finally:
            _aside.submit(_close_connections)  # the next call may come tomorrow

    return anywhere


def _runs_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _close_connections() -> None:
    if apps.ready:
        connections.close_all()


@cache
def _start() -> None:
    if not settings.configured:
        _read_settings()
    if "inventory" not in settings.INSTALLED_APPS:
        raise ImproperlyConfigured(
            "Un autre projet Django tourne dans ce processus : appelez aldo-web depuis un autre, ou par son API."
        )
    if not apps.ready:
        django.setup()
    from aldo_web.setup import prepare

    prepare()


def _read_settings() -> None:
    """Reads our settings, and leaves the caller's logging and time zone as they were."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
    zone = os.environ.get("TZ")
    settings.LOGGING_CONFIG = None  # this first use reads them, and Django then sets TZ
    os.environ.pop("TZ", None)
    os.environ.update({"TZ": zone} if zone else {})
    if hasattr(time, "tzset"):
        time.tzset()
