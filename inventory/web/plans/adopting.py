"""What a change of adoption would freeze and drop, so that a page can say it first."""

from collections.abc import Iterator, Mapping
from typing import Any

from inventory.engine.plans import progress
from inventory.engine.plans.levers import Plan
from inventory.planning import project_on
from inventory.reports.plans import PlanReport
from inventory.studies import carrying, lineage
from inventory.studies.content import Content
from inventory.studies.models import Revision


def preview(content: Content, plan: Plan, year: int) -> PlanReport:
    projection = project_on(content.territory(), content.balance(), plan, year)
    return PlanReport(projection, content.settings.sensitivity_percent)


def consequences(
    revision: Revision, after: Content, year: int, in_place: Mapping[int, int] | None = None
) -> dict[str, Any] | None:
    """What saving `after` on top of `revision` would do to its adoption; None if it leaves it as it is."""
    before = Content.parse(revision.content)
    former = before.adopted_plan
    plan = after.adopted_plan
    reference = lineage.reference_of(revision)
    if not (former or plan):
        return None
    if reference and former and plan and reference.is_continued_by(plan, former, year):
        return None
    return {
        "former": former,
        "frozen_at": reference and reference.adopted_at,
        "adopted": plan and preview(after, plan, year),
        "has_progress": bool(before.progress),
        "handed_over": list(_handed_over(before, plan, in_place)) if plan else [],
        "losses": carrying.carried_over(before, after, in_place)[1],
    }


def _handed_over(before: Content, plan: Plan, in_place: Mapping[int, int] | None) -> Iterator[str]:
    former = before.adopted_plan or Plan()
    for position, successor in progress.successors(former, plan, in_place).items():
        old, new = former.levers[position], plan.levers[successor]
        done = sum(entry.value for entry in before.progress if entry.lever == position)
        if done and (notice := old.handover(new, done)):
            yield notice
