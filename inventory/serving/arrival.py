"""The job that fetches the optional editions while the others serve. It starts by itself."""

import logging
from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from inventory.jobs import services, upkeep
from inventory.jobs.long import Job, Planned, Step
from inventory.jobs.models import ACTIVE, EDITIONS
from refdata import console, editions, loaded
from refdata.download import SourceError
from refdata.models import Edition, LoadFailure

logger = logging.getLogger(__name__)

_DOWNLOAD_SHARE = 0.9  # of the progress; the rest is checking and storing


class Arrival(NamedTuple):
    edition: editions.Declaration
    progress: float | None  # from 0 to 1, while it is under way
    failure: str


def _awaited() -> editions.Declaration | None:
    """The next optional edition, once those before it are loaded."""
    absent = (e for e in editions.downloaded() if e.code not in loaded.loaded_editions())
    return edition if (edition := next(absent, None)) and edition.loader.is_optional else None


def _attempts(edition: editions.Declaration) -> QuerySet[Job]:
    return Job.objects.filter(kind=EDITIONS, title=edition.code)


def state() -> Arrival | None:
    """None if no edition is awaited, or if nothing has been tried yet."""
    if (edition := _awaited()) is None:
        return None
    job = _attempts(edition).first()
    if job and job.is_active:
        return Arrival(edition, job.progress(), "")
    failure = LoadFailure.objects.filter(edition=edition.code).first()
    cause = failure.cause if failure else job.error if job else ""
    return Arrival(edition, None, cause) if cause else None


def start_if_absent() -> None:
    """A failed attempt is kept for a day, which spaces out the next ones."""
    if (edition := _awaited()) is None:
        return
    with transaction.atomic():
        # Each worker does this chore: the lock lets only one of them start the job.
        list(Edition.objects.select_for_update().filter(code=editions.DEFAULTS[0].code))
        if not _attempts(edition).exists():
            step = Planned(f"{__name__}.fetch", 1, edition.code)
            services.start([[step]], timedelta(days=1), kind=EDITIONS, title=edition.code)


def forget_failure() -> None:
    """Makes the next chore try again at once, and say how it went."""
    if edition := _awaited():
        LoadFailure.objects.filter(edition=edition.code).delete()
        for job in _attempts(edition).exclude(status__in=ACTIVE):
            services.delete(job)


def fetch(step: Step) -> None:
    upkeep.run_apart(load, step)
    loaded.refresh()


def load(step_id: int) -> None:
    step = Step.objects.get(pk=step_id)
    edition = editions.declared(step.payload)
    earlier = LoadFailure.objects.filter(edition=edition.code).first()
    try:
        console.load_with_progress(
            edition=edition.code,
            on_progress=lambda share: step.report(_DOWNLOAD_SHARE * share),
            tell=logger.warning,
        )
    except SourceError as error:
        if not earlier or earlier.cause != error.cause:
            logger.warning(console.failure_text(edition, error))
        raise
    console.say(f"Édition {edition.code} chargée : la recherche y mène désormais.")
