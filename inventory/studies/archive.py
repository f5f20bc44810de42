"""A study and its history as a versioned JSON file. It holds no key."""

from collections.abc import Sequence
from typing import Any, Literal, Self

from django.db import transaction
from pydantic import Field, model_validator

from inventory.engine.result import Json
from inventory.engine.validation import InvalidInput, Model, Name, Nested, Problem
from inventory.plumbing import _storage, quotas

from . import _backups, _limits, lineage, services
from .adoption import Reference, acts_alike
from .content import Content, Moment
from .models import Revision, Study

FORMAT, VERSION = "aldo-web-study", 3
FILE_BYTES = _limits.FILE_BYTES
_ENOUGH_PROBLEMS = 20  # past these, the later revisions are not checked


class Recorded(Model):
    engine_version: Name
    stock_tc: float | None = None
    sequestration_tco2e_per_year: float


class ArchivedRevision(Model):
    saved_at: Moment
    content: Content
    recorded: Recorded | None = None
    name: Name | None = None
    # The frozen objectives: since version 2, on each revision where an adoption begins or comes back.
    reference: Reference | None = None

    @model_validator(mode="after")
    def _is_of_its_plan(self) -> Self:
        plan, reference = self.content.adopted_plan, self.reference
        if reference and not (plan and acts_alike(plan, reference.plan)):
            raise Nested([Problem("reference", "Ces objectifs ne sont pas ceux du plan adopté.")])
        return self


class Archive(Model):
    format: Literal["aldo-web-study"]
    version: Literal[1, 2, 3]
    revisions: list[ArchivedRevision] = Field(min_length=1, max_length=services.MOST_REVISIONS)


class _Envelope(Archive):
    """An archive whose revisions are left to be checked one at a time."""

    revisions: list[Any] = Field(min_length=1, max_length=services.MOST_REVISIONS)


def export(study: Study, numbers: range | None = None) -> Json:
    """A study's archive, with all its revisions or only those that have these numbers."""
    revisions, former = [], None
    history = study.revisions.defer("result_json").order_by("number")
    for saved, reference in lineage.with_references(history):
        if numbers and saved.number not in numbers:
            continue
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
    with transaction.atomic(), _storage.charged_to(lambda: visitor):
        quotas.spend(visitor, quotas.WRITES, len(history))
        return services.create_with_history(history)


def history_in(data: object) -> Sequence[tuple[Content, Json]]:
    """Checks an exported study. Each revision has its content, and the other fields of its row."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InvalidInput.at("format", "Ce fichier n’est pas une étude exportée par aldo-web.")
    if data.get("version") not in range(1, VERSION + 1):
        message = f"Ce serveur lit le format jusqu’à sa version {VERSION} : mettez aldo-web à jour."
        raise InvalidInput.at("version", message)
    revisions = _Envelope.parse(data).revisions
    problems: list[Problem] = []
    for position, revision in enumerate(revisions):
        problems += InvalidInput(_problems_of(revision)).under(f"revisions.{position}")
        if len(problems) >= _ENOUGH_PROBLEMS:
            break
    if problems:
        raise InvalidInput(problems)
    if any(isinstance(revision, _backups.Unread) for revision in revisions):
        return _LongHistory(revisions)
    return list(map(_row, revisions))


def _problems_of(given: object) -> list[Problem]:
    try:
        revision = ArchivedRevision.parse(_backups.read(given))
    except InvalidInput as error:
        return error.problems
    problems = []
    frozen = {"reference.inputs": revision.reference.inputs} if revision.reference else {}
    for field, request in {"content": revision.content, **frozen}.items():
        try:
            request.territory()
        except InvalidInput as error:
            problems += error.under(field)
    return problems


def _row(given: object) -> tuple[Content, Json]:
    revision = ArchivedRevision.parse(_backups.read(given))
    return revision.content, {
        "created_at": revision.saved_at,
        "name": revision.name or "",
        "reference": revision.reference and revision.reference.as_json(),
        "imported": revision.recorded and revision.recorded.model_dump(),
    }


class _LongHistory(Sequence[tuple[Content, Json]]):
    """Each revision is read when it is needed: all at once, they would take ten times the file's size."""

    def __init__(self, revisions: list[object]) -> None:
        self._revisions = revisions

    def __len__(self) -> int:
        return len(self._revisions)

    def __getitem__(self, position: Any) -> Any:
        return _row(self._revisions[position])
