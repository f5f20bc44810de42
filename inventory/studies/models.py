import json
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import timezone

from inventory.engine import VERSION
from inventory.engine.result import Result
from inventory.jobs.models import Work
from inventory.plumbing.keys import Keyed
from refdata.models import ImmutableError

from . import adoption, lineage
from .content import Content, compute, import_warnings


class Study(Keyed):
    revision = models.PositiveIntegerField(default=0)  # the number of the latest
    # What its revisions weigh together: see `_room`. Null until a study of an earlier release is weighed.
    exported_bytes = models.BigIntegerField(null=True)
    stored_bytes = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return self.id


class Revision(Work):
    """One save of a study. Its content never changes, and its result is written once."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    created_at = models.DateTimeField(default=timezone.now)
    title = models.CharField(max_length=200)
    # A name such as "déposé" is the one thing that can be given, or changed, afterwards.
    name = models.CharField(max_length=200, blank=True, default="", db_default="")
    edition = models.CharField(max_length=50)
    content = models.JSONField()
    engine_version = models.CharField(max_length=20, blank=True)
    # Text, not jsonb, which would reorder keys.
    result_json = models.TextField(blank=True)
    totals = models.JSONField(null=True)
    # For an imported revision, the engine version and totals that the file recorded.
    imported = models.JSONField(null=True)
    # What adopting its plan froze: see `lineage`. It is written once, with the result at the latest.
    reference = models.JSONField(null=True)
    notices = models.JSONField(null=True)  # the warnings of the save itself

    class Meta(Work.Meta):
        constraints = (models.UniqueConstraint(fields=["study", "number"], name="one_revision"),)

    def __str__(self) -> str:
        return f"{self.study_id}/{self.number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise ImmutableError
        super().save(*args, **kwargs)

    @cached_property
    def result(self) -> Result | None:
        return json.loads(self.result_json) if self.result_json else None

    @cached_property
    def followed_result(self) -> Result | None:
        """The saved result. A study's latest also gains the adoption that an earlier release left out."""
        if self.result is None or self.number != self.study.revision:
            return self.result
        return self.result_to_follow()

    def result_to_follow(self) -> Result:
        """The result with its adoption, if there is one. What was not saved is computed, and not kept."""
        if self.result and "adoption" in self.result:
            return self.result
        result = self.result or compute(Content.parse(self.content), self.year)
        if (reference := lineage.reference_of(self)) is None:
            return result
        return adoption.followed(result, Content.parse(self.content), reference, self.year)

    @property
    def is_from_earlier_engine(self) -> bool:
        """Whether the same inputs, saved again, could give other figures."""
        return self.engine_version not in ("", VERSION)

    @property
    def year(self) -> int:
        return timezone.localdate(self.created_at).year

    def perform(self) -> dict[str, Any]:
        content = Content.parse(self.content)
        self.result = result = compute(content, self.year)  # an adoption may begin with it
        result["revision"] = {"number": self.number, "saved_at": self.created_at.isoformat()}
        if reference := lineage.reference_of(self):
            result = adoption.followed(result, content, reference, self.year)
        result["warnings"] += self.notices or []
        result["warnings"] += import_warnings(
            self.imported, result["totals"], has_plans=bool(result["plans"])
        )
        text = json.dumps(result, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
        return {
            "result_json": text,
            "totals": result["totals"],
            "engine_version": VERSION,
            "reference": reference and reference.as_json(),
        }
