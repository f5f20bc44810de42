"""Starting, cancelling and removing long jobs."""

import shutil
import time
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone

from .long import Job, Planned, jobs_folder
from .models import ACTIVE, Status


def start(
    phases: Sequence[Sequence[Planned]],
    lifetime: timedelta,
    inputs: Mapping[str, Path] | None = None,
    **fields: Any,
) -> tuple[Job, str]:
    """The job and its edit key. `inputs` are moved into its scratch folder."""
    job = Job(expires_at=timezone.now() + lifetime, **fields)
    key = job.issue_edit_key()
    job.scratch.mkdir(parents=True)
    for name, path in (inputs or {}).items():
        shutil.move(path, job.scratch / name)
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
