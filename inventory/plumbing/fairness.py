"""Bounds what one visitor's heavy reads can take of a web process, so that others stay quick.

A read is heavy if it builds a file or a ranking, or computes more than 1,000 units. Only its code
can tell, so it calls `turn` or `room_for`. It then needs a seat, and there are fewer seats than
threads. Those who are seated take turns, each until its answer is ready. That bounds memory too,
since such work takes tens of megabytes, and costs little, since threads share one interpreter.

Reads of a region or more are also charged their processor time, from an allowance that refills.
Nothing is shared between processes: the bound must cost less than the work that it refuses.
"""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Sized
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass

from django.conf import settings

SEATS, SEATS_EACH, CHARGED_SEATS_EACH = 8, 4, 2
# A visitor has 20 s of processor time to start with, and gets 0.2 s back for each second that passes.
ALLOWANCE_S, REFILL = 20.0, 0.2
_MOST_REMEMBERED = 10_000
_MANY_UNITS = 1000  # more than any département has communes

TURN = threading.RLock()
_lock = threading.Lock()
_seated: Counter[str] = Counter()
_paid_up_at: dict[str, float] = {}  # when a visitor's allowance will be full again


class Busy(Exception):
    """A heavy read is refused. It is not an InvalidInput, which validation would catch and reword."""

    def __init__(self, message: str, retry_after_s: int) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


@dataclass
class _Read:
    identify: Callable[[], str]
    started_s: float
    visitor: str = ""  # once it is seated
    charged: bool = False


_current: ContextVar[_Read | None] = ContextVar("read", default=None)


def begin(identify: Callable[[], str]) -> None:
    _current.set(_Read(identify, time.thread_time()))


def admit(*, charged: bool) -> None:
    """Seats the read under way, if there is one: saves, jobs and commands are never refused."""
    if (read := _current.get()) is None:
        return
    visitor, factor = read.visitor or read.identify(), settings.ALDO_QUOTA_FACTOR
    with _lock:
        debt_s = (_paid_up_at.get(visitor, 0) - time.monotonic()) * REFILL - ALLOWANCE_S * factor
        if charged and not read.charged and debt_s > 0:
            wait_s = math.ceil(debt_s / REFILL)
            raise Busy(
                f"Vous avez demandé beaucoup de grands territoires : réessayez dans {wait_s} s.",
                wait_s,
            )
        if not read.visitor:
            own = CHARGED_SEATS_EACH if charged else SEATS_EACH
            if _seated[visitor] >= own * factor or _seated.total() >= SEATS * factor:
                raise Busy(
                    "Plusieurs calculs lourds sont déjà en cours : demandez-les un par un.", 1
                )
            _seated[visitor] += 1
        arrives, read.visitor, read.charged = not read.visitor, visitor, read.charged or charged
    if arrives:
        TURN.acquire()


def turn(*, charged: bool = False) -> AbstractContextManager[object]:
    """Heavy work runs within this, one thread at a time."""
    admit(charged=charged)
    return TURN


def _let_others_pass() -> None:
    """Within a long read that holds only its seat's turn: lets those who wait have theirs."""
    if (read := _current.get()) and read.visitor:
        TURN.release()
        time.sleep(0.001)  # or this thread would take the turn back before any other wakes
        TURN.acquire()


def room_for(units: Sized) -> AbstractContextManager[object]:
    """A turn, if there are enough units to make computing them heavy."""
    return turn(charged=True) if len(units) > _MANY_UNITS else nullcontext()


def end() -> None:
    read = _current.get()
    _current.set(None)
    if read is None or not read.visitor:
        return
    TURN.release()
    with _lock:
        _seated[read.visitor] -= 1
        if not _seated[read.visitor]:
            del _seated[read.visitor]
        if read.charged:
            now = time.monotonic()
            if len(_paid_up_at) > _MOST_REMEMBERED:
                for visitor in [v for v, moment in _paid_up_at.items() if moment < now]:
                    del _paid_up_at[visitor]
            cost_s = time.thread_time() - read.started_s
            _paid_up_at[read.visitor] = max(_paid_up_at.get(read.visitor, 0), now) + cost_s / REFILL
