"""A study and its history as a versioned JSON file. It holds no key."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, Field

from inventory.engine.result import (
    Json,
)
from inventory.engine.validation import InvalidInput, Model, Name, Problem
from inventory.plumbing import quotas
from inventory.plumbing.allowances import MB

from . import services
from .content import Content
from .models import Revision, Study

FORMAT, VERSION = "aldo-web-study", 1
FILE_BYTES = 20 * MB


class Recorded(Model):
    engine_version: Name
    stock_tc: float | None = None
    sequestration_tco2e_per_year: float


class ArchivedRevision(Model):
    saved_at: Annotated[
        AwareDatetime,
        Field(
            strict=False,
            ge=datetime.fromisoformat("2000-01-01T00:00Z"),
            le=datetime.fromisoformat("2200-01-01T00:00Z"),
        ),
    ]
    content: Content
    recorded: Recorded | None = None
    name: Name | None = None


class Archive(Model):
    format: Literal["aldo-web-study"]
    version: Literal[1]
    revisions: list[ArchivedRevision] = Field(min_length=1, max_length=services.MOST_REVISIONS)


def export(study: Study) -> Json:
    revisions = [
        {
            "saved_at": saved.created_at.isoformat(),
            "content": saved.content,
            "recorded": _recorded(saved),
            **({"name": saved.name} if saved.name else {}),
        }
        for saved in study.revisions.defer("result_json").order_by("number")
    ]
    return {"format": FORMAT, "version": VERSION, "revisions": revisions}


def _recorded(saved: Revision) -> Any:
    if saved.imported or not saved.totals:
        return saved.imported
    figures = {key: saved.totals[key] for key in ("stock_tc", "sequestration_tco2e_per_year")}
    return {"engine_version": saved.engine_version, **figures}


def load(data: object, visitor: str) -> tuple[Study, str]:
    """A new study, with new keys."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InvalidInput.at("format", "Ce fichier n’est pas une étude exportée par aldo-web.")
    if data.get("version") != VERSION:
        message = f"Ce serveur lit la version {VERSION} du format : mettez aldo-web à jour."
        raise InvalidInput.at("version", message)
    revisions = Archive.parse(data).revisions
    problems: list[Problem] = []
    for position, revision in enumerate(revisions):
        try:
            revision.content.territory()
        except InvalidInput as error:
            problems += error.under(f"revisions.{position}.content")
    if problems:
        raise InvalidInput(problems[:20])
    quotas.spend(visitor, quotas.WRITES, len(revisions))
    return services.create_with_history(
        [
            (
                r.content,
                {
                    "created_at": r.saved_at,
                    "name": r.name or "",
                    "imported": r.recorded and r.recorded.model_dump(),
                },
            )
            for r in revisions
        ]
    )
