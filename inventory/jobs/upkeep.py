"""The jobs that the product starts by itself, to fetch its data."""

from collections.abc import Callable

from django.conf import settings
from django.db import connection

from inventory.plumbing import children

from .long import Step


def run_apart(action: Callable[[int], None], step: Step) -> None:
    """Calls `action` with the step's id. With no worker, this process also serves the pages, which
    such work would slow and swell: a child does it.
    """
    if settings.CELERY_BROKER_URL or connection.in_atomic_block:  # a child sees only commits
        action(step.pk)
    else:
        children.run(action, step.pk, polite=True)
