"""Finds in a study's history the reference of each revision's adopted plan.

A revision keeps its own once it is computed, or from the start if it was copied, imported or restored.
Until then, and for those of earlier releases, it comes from the revision where the adoption began.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, Protocol, TypeVar

from inventory.engine.plans.levers import Plan
from inventory.engine.result import Result
from inventory.jobs.models import Status

from .adoption import Reference, acts_alike, freeze
from .content import Content, compute


class _Revision(Protocol):
    """What is read here of `models.Revision`, which imports this module."""

    study: Any
    number: int
    created_at: datetime
    status: str
    content: Any
    imported: Any
    reference: Any
    result_json: str

    @property
    def result(self) -> Result | None: ...

    @property
    def year(self) -> int: ...


_R = TypeVar("_R", bound=_Revision)


def reference_of(revision: _Revision) -> Reference | None:
    """The reference of the plan that a revision adopts, or None if it adopts none."""
    if (plan := _adopted(revision)) is None:
        return None
    run, history = [revision], revision.study.revisions.defer("result_json")
    while not run[0].reference and (earlier := history.filter(number=run[0].number - 1).first()):
        if (former := _adopted(earlier)) is None or not acts_alike(former, plan):
            break
        run.insert(0, earlier)
    *_, (_, reference) = with_references(run)
    return reference


def with_references(revisions: Iterable[_R]) -> Iterator[tuple[_R, Reference | None]]:
    """Each of these consecutive revisions, oldest first, with its reference."""
    reference, former = None, None
    for revision in revisions:
        if (plan := _adopted(revision)) is None:
            reference = None
        elif revision.reference:
            reference = Reference.parse(revision.reference)
        elif not (reference and former and reference.is_continued_by(plan, former, revision.year)):
            reference = _begun_by(revision)
        former = plan
        yield revision, reference


def _adopted(revision: _Revision) -> Plan | None:
    plans = revision.content.get("plans", ())
    return next((Plan.parse(plan) for plan in plans if plan.get("adopted")), None)


def _begun_by(revision: _Revision) -> Reference:
    content = Content.parse(revision.content)
    had_other_figures = revision.imported is not None or revision.status == Status.FAILED
    return freeze(
        content,
        revision.result or compute(content, revision.year),
        revision=revision.number,
        adopted_at=revision.created_at,
        recomputed=had_other_figures and not revision.result_json,
    )
