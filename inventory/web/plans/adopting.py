"""What a change of adoption would freeze and drop, so that a page can say it first."""

from collections.abc import Mapping
from typing import Any

from inventory.diagnostics import balance_of
from inventory.engine.plans.levers import Plan
from inventory.planning import project_on
from inventory.reports.plans import PlanReport
from inventory.studies import carrying, lineage
from inventory.studies.content import Content
from inventory.studies.models import Revision


def preview(content: Content, plan: Plan, year: int) -> PlanReport:
    territory, settings = content.territory(), content.settings
    projection = project_on(territory, balance_of(territory, settings), plan, year)
    return PlanReport(projection, settings.sensitivity_percent)


def consequences(
    revision: Revision, after: Content, year: int, in_place: Mapping[int, int] | None = None
) -> dict[str, Any] | None:
    """Of saving `after` on top of `revision`. None if that leaves its adoption as it is."""
    before = Content.parse(revision.content)
    former, plan, reference = (
        before.adopted_plan,
        after.adopted_plan,
        lineage.reference_of(revision),
    )
    if not (former or plan):
        return None
    if reference and former and plan and reference.is_continued_by(plan, former, year):
        return None
    return {
        "former": former,
        "frozen_at": reference and reference.adopted_at,
        "adopted": plan and preview(after, plan, year),
        "has_progress": bool(before.progress),
        "losses": carrying.carried_over(before, after, in_place)[1],
    }
