"""Claims a piece of work, keeps its lease alive, and records the outcome."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from inventory.engine.validation import InvalidInput
from refdata.download import SourceError

from .models import Abandoned, Status, Work

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=12)
MOST_ATTEMPTS = 5


def run(model: type[Work], pk: int) -> None:
    """Claims the row and does its work, unless it is done, deleted or held by another worker."""
    rows = model._default_manager.filter(pk=pk)
    now = timezone.now()
    free = Q(status=Status.PENDING) | Q(status=Status.RUNNING, due_at__lt=now)
    with transaction.atomic():
        if not rows.filter(free).update(
            status=Status.RUNNING, attempts=F("attempts") + 1, due_at=now + LEASE
        ):
            return
        work = rows.get()
    # A worker that stalled past its lease finds that the row is no longer its own.
    mine = rows.filter(status=Status.RUNNING, attempts=work.attempts)
    with _heartbeat(mine):
        outcome = _attempt(work)
        with transaction.atomic():
            work.lock()
            if mine.update(**outcome):
                rows.get().settled()


def _attempt(work: Work) -> dict[str, Any]:
    if work.attempts > MOST_ATTEMPTS:
        cause = f"Le calcul a été interrompu {MOST_ATTEMPTS} fois : le serveur manque peut-être de mémoire."
    else:
        try:
            return work.perform() | {"status": Status.DONE}
        except (OperationalError, InterfaceError):
            raise  # the database is away: the lease will run out, and the work be sent again
        except (InvalidInput, SourceError, Abandoned) as error:
            cause = str(error)
        except OSError as error:
            logger.exception("%s %s failed", work._meta.label, work.pk)
            cause = f"Le serveur n’a pas pu lire ou écrire un fichier ({error.strerror})."
        except Exception as error:
            logger.exception("%s %s failed", work._meta.label, work.pk)
            cause = (
                f"Erreur interne ({type(error).__name__}) : le journal du serveur en a le détail."
            )
    return {"status": Status.FAILED, "error": cause}


@contextmanager
def _heartbeat(mine: QuerySet[Work]) -> Iterator[None]:
    over = threading.Event()

    def beat() -> None:
        while not over.wait(LEASE.total_seconds() / 4):
            try:
                mine.update(due_at=timezone.now() + LEASE)
            except DatabaseError:
                logger.warning("Could not extend a lease")
            connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        over.set()
