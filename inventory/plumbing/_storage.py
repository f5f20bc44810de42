"""Charges what is stored to the visitor who stores it, and recognises a disk that is full."""

import errno
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import DatabaseError

from inventory.engine.validation import InvalidInput, Problem

from . import quotas

_FULL_ERRNOS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# SQLite says the second when it is the user's quota that is reached.
_FULL_IN_SQLITE = ("database or disk is full", "disk I/O error")
_FULL_IN_POSTGRESQL = "53100"

_identify: ContextVar[Callable[[], str] | None] = ContextVar("visitor", default=None)


@contextmanager
def charged_to(identify: Callable[[], str]) -> Iterator[None]:
    """What is stored within this block counts against the quota of the visitor that `identify` gives."""
    token = _identify.set(identify)
    try:
        yield
    finally:
        _identify.reset(token)


def charge(size_bytes: int) -> None:
    """Raises `TooMany` if the visitor has no room left. A command has no visitor, and no limit."""
    if identify := _identify.get():
        quotas.spend(identify(), quotas.STORED_KB, math.ceil(size_bytes / 1000))


class DiskFull(InvalidInput):
    """The disk is full. As an InvalidInput, it is answered like any other refusal: with what was typed."""

    def __init__(self) -> None:
        message = (
            "Le serveur n’a plus de place sur son disque : rien n’est enregistré. Prévenez la personne "
            "qui le gère, puis renvoyez votre demande depuis cette page, sans la fermer."
        )
        super().__init__([Problem("", message)])


def is_disk_full(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in _FULL_ERRNOS
    return isinstance(error, DatabaseError) and (
        str(error) in _FULL_IN_SQLITE
        or getattr(error.__cause__, "sqlstate", "") == _FULL_IN_POSTGRESQL
    )


@contextmanager
def writing() -> Iterator[None]:
    """Turns the error of a full disk into `DiskFull`."""
    try:
        yield
    except (OSError, DatabaseError) as error:
        if is_disk_full(error):
            raise DiskFull from error
        raise
