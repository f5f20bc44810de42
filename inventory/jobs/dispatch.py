"""Sends work to the Celery workers or, with no broker, to threads of this process."""

import logging
import threading
import time
from datetime import timedelta
from functools import cache, partial
from queue import SimpleQueue
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import close_old_connections, transaction
from django.utils import timezone

from .models import ACTIVE, JOBS, UPKEEP, Status, Work

logger = logging.getLogger(__name__)

RESEND_AFTER = timedelta(seconds=10)
_BATCH = 500
_BROKER_REST_S = 3
_broker_failed_at = -float("inf")


def _task() -> Any:
    from .tasks import work  # Celery is slow to import, and most commands send no work

    return work


def enqueue(work: Work) -> None:
    transaction.on_commit(partial(send, work._meta.label, work.pk, work.queue))


def send(label: str, pk: int, queue: str) -> None:
    """Tells a worker that a row is waiting.

    It never fails: the row is saved already, and `resend_overdue` makes up for a lost message.
    """
    global _broker_failed_at
    if not settings.CELERY_BROKER_URL:
        _local_queue(queue).put((label, pk))
    elif time.monotonic() - _broker_failed_at > _BROKER_REST_S:
        try:
            _task().apply_async((label, pk), queue=_in_broker(queue), retry=False)
        except Exception as error:
            _broker_failed_at = time.monotonic()  # spares the next saves the same wait
            logger.warning("The broker is away (%s): work will be sent again", type(error).__name__)


def resend_overdue() -> None:
    """Sends again the work whose worker died, or whose message was lost.

    No message is known to be lost while its queue still holds some: the workers are only behind, or absent.
    """
    now = timezone.now()
    for model in (model for model in apps.get_models() if issubclass(model, Work)):
        rows = model._default_manager.filter(status__in=ACTIVE, due_at__lt=now)
        queues = set(rows.values_list("queue", flat=True).distinct())
        if not queues:
            continue
        rows = rows.exclude(status=Status.PENDING, queue__in=list(filter(_holds_messages, queues)))
        overdue = list(rows.order_by("due_at").values_list("pk", "queue")[:_BATCH])
        if overdue:
            late = rows.filter(pk__in=[pk for pk, _ in overdue])
            late.update(status=Status.PENDING, due_at=now + RESEND_AFTER)
        for pk, queue in overdue:
            send(model._meta.label, pk, queue)


def _in_broker(queue: str) -> str:
    return JOBS if queue in UPKEEP else queue


def _holds_messages(queue: str) -> bool:
    if not settings.CELERY_BROKER_URL:
        return not _local_queue(queue).empty()
    try:
        with _task().app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            declared = connection.default_channel.queue_declare(_in_broker(queue), passive=True)
    except Exception:
        # Redis has no empty queue, and a broker that is away may have lost everything.
        return False
    return bool(declared.message_count)


@cache
def _local_queue(name: str) -> SimpleQueue[tuple[str, int]]:
    queue: SimpleQueue[tuple[str, int]] = SimpleQueue()

    def consume() -> None:
        while True:
            _task().apply(queue.get())
            close_old_connections()

    threading.Thread(target=consume, name=f"aldo-{name}", daemon=True).start()
    return queue


def broker_state() -> str:
    if not settings.CELERY_BROKER_URL:
        return "in-process"
    try:
        with _task().app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except Exception:
        return "down"
    return "up"
