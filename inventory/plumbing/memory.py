"""Bounds a process's memory: all of France, or an export, takes tens of megabytes.

So threads take turns at these. They lose little by waiting, since they share one interpreter.
"""

from collections.abc import Sized
from contextlib import AbstractContextManager, nullcontext

from . import fairness

_MANY_UNITS = 1000  # more than any département has communes
TURN = fairness.TURN


def turn(*, charged: bool = False) -> AbstractContextManager[object]:
    fairness.admit(charged=charged)
    return TURN


def room_for(units: Sized) -> AbstractContextManager[object]:
    return turn(charged=True) if len(units) > _MANY_UNITS else nullcontext()
