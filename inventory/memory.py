"""Bounds a process's memory: all of France, or an export, takes tens of megabytes.

So threads take turns at these. They lose little by waiting, since they share one interpreter.
"""

import threading
from collections.abc import Sized
from contextlib import AbstractContextManager, nullcontext

_MANY_UNITS = 200
TURN = threading.RLock()


def room_for(units: Sized) -> AbstractContextManager[object]:
    return TURN if len(units) > _MANY_UNITS else nullcontext()
