"""A study and its history as a versioned JSON file. It holds no key."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from inventory.engine.result import (
    Json,
)
from inventory.engine.validation import InvalidInput, Model, Name, Nested, Problem
from inventory.plumbing import quotas
from inventory.plumbing.allowances import MB

from . import lineage, services
from .adoption import Reference, acts_alike
from .content import Content, Moment
from .models import Revision, Study

FORMAT, VERSION = "aldo-web-study", 2
FILE_BYTES = 20 * MB


class Recorded(Model):
    engine_version: Name
    stock_tc: float | None = None
    sequestration_tco2e_per_year: float


class ArchivedRevision(Model):
    saved_at: Moment
    content: Content
    recorded: Recorded | None = None
    name: Name | None = None
    # From version 2, on each revision where an adoption begins or comes back.
    reference: Reference | None = None

    @model_validator(mode="after")
    def _is_of_its_plan(self) -> Self:
        plan, reference = self.content.adopted_plan, self.reference
        if reference and not (plan and acts_alike(plan, reference.plan)):
            raise Nested([Problem("reference", "Ces objectifs ne sont pas ceux du plan adopté.")])
        return self


class Archive(Model):
    format: Literal["aldo-web-study"]
    version: Literal[1, 2]
    revisions: list[ArchivedRevision] = Field(min_length=1, max_length=services.MOST_REVISIONS)


def export(study: Study) -> Json:
    revisions, former = [], None
    history = study.revisions.defer("result_json").order_by("number")
    for saved, reference in lineage.with_references(history):
        revisions.append(
            {
                "saved_at": saved.created_at.isoformat(),
                "content": saved.content,
                "recorded": _recorded(saved),
                **({"name": saved.name} if saved.name else {}),
                **({"reference": reference.as_json()} if reference and reference != former else {}),
            }
        )
        former = reference
    return {"format": FORMAT, "version": VERSION, "revisions": revisions}


def _recorded(saved: Revision) -> Any:
    if saved.imported or not saved.totals:
        return saved.imported
    figures = {key: saved.totals[key] for key in ("stock_tc", "sequestration_tco2e_per_year")}
    return {"engine_version": saved.engine_version, **figures}


def load(data: object, visitor: str) -> tuple[Study, str]:
    """A new study, with new keys."""
    history = history_in(data)
    quotas.spend(visitor, quotas.WRITES, len(history))
    return services.create_with_history(history)


def history_in(data: object) -> list[tuple[Content, Json]]:
    """Checks an exported study. Each revision has its content, and the other fields of its row."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InvalidInput.at("format", "Ce fichier n’est pas une étude exportée par aldo-web.")
    if data.get("version") not in range(1, VERSION + 1):
        message = f"Ce serveur lit le format jusqu’à sa version {VERSION} : mettez aldo-web à jour."
        raise InvalidInput.at("version", message)
    revisions = Archive.parse(data).revisions
    problems: list[Problem] = []
    for position, revision in enumerate(revisions):
        frozen = {"reference.inputs": revision.reference.inputs} if revision.reference else {}
        for field, request in {"content": revision.content, **frozen}.items():
            try:
                request.territory()
            except InvalidInput as error:
                problems += error.under(f"revisions.{position}.{field}")
    if problems:
        raise InvalidInput(problems[:20])
    return [
        (
            r.content,
            {
                "created_at": r.saved_at,
                "name": r.name or "",
                "reference": r.reference and r.reference.as_json(),
                "imported": r.recorded and r.recorded.model_dump(),
            },
        )
        for r in revisions
    ]
