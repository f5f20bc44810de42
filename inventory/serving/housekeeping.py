"""Chores that every worker does in a thread, so that no scheduler needs to run."""

import logging
import threading
import time
from collections.abc import Callable
from itertools import count

from django.contrib.sessions.backends.db import SessionStore
from django.db import connection

from inventory.comparison import outlines
from inventory.jobs.dispatch import resend_overdue
from inventory.jobs.services import purge_expired
from inventory.plumbing import _receipts, uploads
from inventory.plumbing.quotas import forget_past

from . import arrival

logger = logging.getLogger(__name__)

_TICK_S = 2
# Each chore, and the number of ticks between two runs of it.
_CHORES: dict[Callable[[], None], int] = {
    resend_overdue: 1,
    # In this order and at the same ticks, so that an edition is fetched before the outlines.
    arrival.start_if_absent: 3,
    outlines.start_if_absent: 3,
    purge_expired: 150,
    uploads.purge_expired: 150,
    forget_past: 1800,
    _receipts.forget_past: 1800,
    SessionStore.clear_expired: 1800,
}


def start() -> None:
    threading.Thread(target=_loop, name="aldo-housekeeping", daemon=True).start()


def _loop() -> None:
    for tick in count():
        for chore in (chore for chore, period in _CHORES.items() if tick % period == 0):
            try:
                chore()
            except Exception as error:
                logger.warning("%s failed, and will run again: %r", chore.__name__, error)
        connection.close()  # a worker forks its pool from this process
        time.sleep(_TICK_S)
