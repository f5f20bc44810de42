"""When the jobs that download data take their turn, and try again.

A failed job is kept until it expires, and none of its kind starts meanwhile.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from refdata.download import SourceError

from .long import Job, Step
from .models import ACTIVE, EDITIONS

LIFETIME = timedelta(days=1)
# GitHub's limit on anonymous requests can last half an hour, and it does not say so.
_SOON = timedelta(minutes=15)


@contextmanager
def retried_soon(step: Step) -> Iterator[None]:
    """Shortens the life of a job that fails for a cause that may pass."""
    try:
        yield
    except SourceError as error:
        if error.may_pass:
            asked = timedelta(seconds=min(error.wait_s, LIFETIME.total_seconds()))
            Job.objects.filter(pk=step.job_id).update(
                expires_at=timezone.now() + max(asked, _SOON),
                parameters={"is_throttled": error.is_throttling},
            )
        raise


def is_an_edition_waiting() -> bool:
    """Whether other downloads would use up the requests that the publisher allows an edition."""
    waiting = Q(status__in=ACTIVE) | Q(parameters__is_throttled=True)
    return Job.objects.filter(waiting, kind=EDITIONS).exists()
