"""The job that fetches the missing editions while the others serve. It starts by itself."""

import logging
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from inventory.jobs import _downloading, services, upkeep
from inventory.jobs.long import Job, Planned, Step
from inventory.jobs.models import ACTIVE, EDITIONS
from refdata import console, editions, loaded
from refdata.download import SourceError
from refdata.models import Edition, LoadFailure
from refdata.services import fetcher

logger = logging.getLogger(__name__)

_DOWNLOAD_SHARE = 0.9  # the download's share of the progress; the rest is checking and storing


class Arrival(NamedTuple):
    edition: editions.Declaration
    progress: float | None  # from 0 to 1, while it is under way
    failure: str


def _awaited() -> editions.Declaration | None:
    """The next edition to load. Those that are not optional load at the start, unless their download failed."""
    absent = (e for e in editions.downloaded() if e.code not in loaded.loaded_editions())
    if (edition := next(absent, None)) is None or edition.loader.is_optional:
        return edition
    return edition if fetcher().is_remote and LoadFailure.objects.exists() else None


def _attempts(edition: editions.Declaration) -> QuerySet[Job]:
    return Job.objects.filter(kind=EDITIONS, title=edition.code)


def state() -> Arrival | None:
    """The progress or the failure of the awaited edition. None if there is none, or nothing was tried yet."""
    if (edition := _awaited()) is None:
        return None
    job = _attempts(edition).first()
    if job and job.is_active:
        return Arrival(edition, job.progress(), "")
    if not edition.loader.is_optional:  # every page already says that it is missing
        return None
    failure = LoadFailure.objects.filter(edition=edition.code).first()
    cause = failure.cause if failure else job.error if job else ""
    return Arrival(edition, None, cause) if cause else None


def start_if_absent() -> None:
    if (edition := _awaited()) is None or _attempts(edition).exists():
        return
    with transaction.atomic():
        # Each worker does this chore: the lock lets only one of them start the job.
        list(Edition.objects.select_for_update().order_by("pk")[:1])
        if not _attempts(edition).exists():
            step = Planned(f"{__name__}.fetch", 1, edition.code)
            services.start([[step]], _downloading.LIFETIME, kind=EDITIONS, title=edition.code)


def forget_failure() -> None:
    """Makes the next chore try again at once, and say how it went."""
    if edition := _awaited():
        if edition.loader.is_optional:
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
        with _downloading.retried_soon(step):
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
