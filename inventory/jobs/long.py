"""Long jobs. Each is cut into steps, so that workers share it and a killed one costs one step."""

import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.db import models, transaction
from django.db.models import F, Min, Sum
from django.utils import timezone
from django.utils.module_loading import import_string

from inventory.plumbing.keys import Keyed

from . import dispatch
from .models import ACTIVE, JOBS, UPKEEP, Abandoned, Status, Work

# The most steps that one job may have queued or running, so that long and short jobs take turns.
WINDOW = 8
_REPORT_EVERY_S = 0.5


class Planned(NamedTuple):
    """A step to come. Its `action` is the dotted path of a function that takes the step."""

    action: str
    weight: float  # the step's share of the job's progress
    payload: Any = None


def jobs_folder() -> Path:
    return Path(settings.ALDO_HOME) / "jobs"


class Job(Keyed):
    kind = models.CharField(max_length=20)
    title = models.CharField(max_length=200)
    parameters = models.JSONField(default=dict)
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    error = models.TextField(blank=True)
    visitor = models.CharField(max_length=64, blank=True)  # a digest of their address, for quotas
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.id

    @property
    def folder(self) -> Path:
        return jobs_folder() / self.id

    @property
    def scratch(self) -> Path:
        """Inputs and partial results, removed when the job ends."""
        return self.folder / "scratch"

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    def state(self) -> Status:
        started = self.status == Status.PENDING and self.steps.filter(attempts__gt=0).exists()
        return Status.RUNNING if started else Status(self.status)

    def progress(self) -> float:
        if self.status == Status.DONE:
            return 1.0
        return min(self.steps.aggregate(done=Sum(F("weight") * F("progress")))["done"] or 0.0, 0.99)

    def files(self) -> dict[str, Path]:
        done = self.status == Status.DONE
        return {path.name: path for path in sorted(self.folder.glob("*.*")) if done}

    def plan(self, phases: Sequence[Sequence[Planned]], after: int = 0) -> None:
        """Creates the steps, in phases numbered from `after` + 1.

        The steps of a phase can run together, once the phase before it is done.
        """
        Step.objects.bulk_create(
            Step(
                job=self,
                phase=phase,
                status=Status.WAITING,
                queue=self.kind if self.kind in UPKEEP else JOBS,
                **Planned(*planned)._asdict(),
            )
            for phase, steps in enumerate(phases, start=after + 1)
            for planned in steps
        )

    def advance(self) -> None:
        """Queues the next steps, or ends the job if none is left. The job's row must be locked."""
        left = self.steps.exclude(status=Status.DONE)
        phase = left.aggregate(first=Min("phase"))["first"]
        if phase is None:
            self.end(Status.DONE)
            return
        room = WINDOW - left.filter(status__in=ACTIVE).count()
        for step in left.filter(phase=phase, status=Status.WAITING).order_by("pk")[: max(room, 0)]:
            due_at = timezone.now() + dispatch.RESEND_AFTER
            left.filter(pk=step.pk).update(status=Status.PENDING, due_at=due_at)
            dispatch.enqueue(step)

    def end(self, status: Status, error: str = "") -> None:
        """Records the outcome, cancels the steps left and removes the files no longer needed.

        The job's row must be locked.
        """
        self.status, self.error = status, error
        self.save(update_fields=["status", "error"])
        self.steps.filter(status__in=(Status.WAITING, *ACTIVE)).update(status=Status.CANCELLED)
        spent = self.scratch if status == Status.DONE else self.folder
        transaction.on_commit(lambda: shutil.rmtree(spent, ignore_errors=True))


class Step(Work):
    job = models.ForeignKey(Job, models.CASCADE, related_name="steps")
    phase = models.PositiveIntegerField()
    action = models.CharField(max_length=100)
    payload = models.JSONField(null=True)
    weight = models.FloatField()
    progress = models.FloatField(default=0)
    # The phases that its action returned, for a job whose size is not known at the start.
    follow_up = models.JSONField(null=True)

    _reported_at = 0.0

    def __str__(self) -> str:
        return f"{self.job_id}/{self.pk}"

    def perform(self) -> dict[str, Any]:
        try:
            return {"follow_up": import_string(self.action)(self), "progress": 1}
        except (FileNotFoundError, Job.DoesNotExist):
            self._record(0)  # cancelling a job takes its files away
            raise

    def report(self, progress: float) -> None:
        """Records the step's progress, from 0 to 1. Raises `Abandoned` if its job was cancelled."""
        if time.monotonic() - self._reported_at > _REPORT_EVERY_S:
            self._record(progress)

    def _record(self, progress: float) -> None:
        self._reported_at = time.monotonic()
        mine = Step.objects.filter(pk=self.pk, status=Status.RUNNING, attempts=self.attempts)
        if not mine.update(progress=progress):
            raise Abandoned

    def lock(self) -> None:
        list(Job.objects.select_for_update().filter(pk=self.job_id).values_list("pk"))

    def settled(self) -> None:
        if self.status == Status.FAILED:
            self.job.end(Status.FAILED, self.error)
        else:
            self.job.plan(self.follow_up or (), after=self.phase)
            self.job.advance()
