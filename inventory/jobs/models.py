from typing import Any

from django.db import models
from django.utils import timezone

# Saves have a queue of their own, so that no long job delays one.
SAVES, JOBS = "saves", "jobs"
# The kinds of job that the product starts by itself. With no broker, each has a queue of its own, so
# that a user's first job does not wait for a download. Workers take them with the other jobs.
OUTLINES, EDITIONS = UPKEEP = "outlines", "editions"


class Status(models.TextChoices):
    WAITING = "waiting", "En attente de son tour"
    PENDING = "pending", "En attente"
    RUNNING = "running", "En cours"
    DONE = "done", "Terminé"
    FAILED = "failed", "Échec"
    CANCELLED = "cancelled", "Annulé"


ACTIVE = (Status.PENDING, Status.RUNNING)


class Abandoned(Exception):
    """The work was cancelled, or handed to another worker, while it ran."""


class Work(models.Model):
    """A row that a worker must act on. The work may run twice, but only one outcome is recorded."""

    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    queue = models.CharField(max_length=10, default=SAVES)
    attempts = models.PositiveIntegerField(default=0)
    # Pending: when to send the message again. Running: when to give the worker up for dead.
    due_at = models.DateTimeField(default=timezone.now)
    error = models.TextField(blank=True)

    class Meta:
        abstract = True
        indexes = (models.Index(fields=["status", "due_at"], name="%(class)s_due"),)

    def perform(self) -> dict[str, Any]:
        """Does the work, and returns the fields to store. It may run more than once."""
        raise NotImplementedError

    def lock(self) -> None:
        """Locks the other rows that `settled` will write to, before this row is updated.

        Every transaction then takes its locks in the same order, which avoids deadlocks.
        """

    def settled(self) -> None:
        """Runs once, in the transaction that records the success or the failure."""
