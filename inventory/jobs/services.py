"""Starting, cancelling and removing long jobs."""

import os
import shutil
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.move import file_move_safe
from django.db import transaction
from django.utils import timezone

from inventory.plumbing import quotas

from .long import Job, Planned, jobs_folder
from .models import ACTIVE, Status

MOST_ACTIVE = 5  # unfinished jobs for one visitor


def _make_room(visitor: str, incoming_bytes: int) -> None:
    most = quotas.allowance(MOST_ACTIVE)
    if Job.objects.filter(visitor=visitor, status__in=ACTIVE).count() >= most:
        raise quotas.TooMany(
            f"Vous avez déjà {most} traitements en cours : attendez, ou annulez-en un."
        )
    if _stored_bytes() + incoming_bytes > settings.ALDO_STORAGE_GB * 1e9:
        raise quotas.TooMany(
            "Le serveur est plein : supprimez vos anciens traitements, ou réessayez plus tard.",
            quotas.HOUR,
        )
    quotas.spend(visitor, quotas.JOBS)


def _stored_bytes() -> int:
    total = 0
    for folder, _, names in os.walk(jobs_folder()):
        for name in names:
            with suppress(FileNotFoundError):  # jobs under way come and go
                total += Path(folder, name).stat().st_size
    return total


def start(
    phases: Sequence[Sequence[Planned]],
    lifetime: timedelta,
    inputs: Mapping[str, Path] | None = None,
    **fields: Any,
) -> tuple[Job, str]:
    """Queues a new job, and returns it with its edit key. `inputs` move into its scratch folder."""
    job = Job(expires_at=timezone.now() + lifetime, **fields)
    _make_room(job.visitor, sum(path.stat().st_size for path in (inputs or {}).values()))
    key = job.issue_edit_key()
    job.scratch.mkdir(parents=True)
    for name, path in (inputs or {}).items():
        file_move_safe(str(path), str(job.scratch / name))  # Django still has an upload open
    with transaction.atomic():
        job.save(force_insert=True)
        job.plan(phases)
        job.advance()
    return job, key


@transaction.atomic
def cancel(job: Job) -> None:
    for locked in Job.objects.select_for_update().filter(pk=job.pk, status__in=ACTIVE):
        locked.end(Status.CANCELLED)
        job.status = locked.status


def delete(job: Job) -> None:
    folder = job.folder
    cancel(job)
    job.delete()
    shutil.rmtree(folder, ignore_errors=True)


def purge_expired() -> None:
    for job in Job.objects.filter(expires_at__lt=timezone.now()):
        delete(job)
    # A crash between writing the files and saving the row leaves a folder behind.
    known = set(Job.objects.values_list("pk", flat=True))
    for folder in jobs_folder().glob("*"):
        if folder.name not in known and folder.stat().st_mtime < time.time() - 3600:
            shutil.rmtree(folder, ignore_errors=True)
