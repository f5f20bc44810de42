"""What a change of adoption would freeze and drop, so that a page can say it first."""

from collections.abc import Iterator, Mapping
from typing import Any

from inventory.diagnostics import balance_of
from inventory.engine.french import short
from inventory.engine.plans import progress, wording
from inventory.engine.plans.levers import Own, Plan
from inventory.planning import project_on
from inventory.reports.plans import PlanReport
from inventory.studies import carrying, lineage
from inventory.studies.content import Content
from inventory.studies.models import Revision

_PROJECT = {"label", "tco2e_per_ha_per_year", "source"}  # what tells one local action from another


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
        "handed_over": list(_handed_over(before, plan, in_place)) if plan else [],
        "losses": carrying.carried_over(before, after, in_place)[1],
    }


def _handed_over(before: Content, plan: Plan, in_place: Mapping[int, int] | None) -> Iterator[str]:
    """A local action whose line is retyped keeps its progress, though it may now be another project."""
    former = before.adopted_plan or Plan()
    for position, successor in progress.successors(former, plan, in_place).items():
        old, new = former.levers[position], plan.levers[successor]
        done = sum(entry.value for entry in before.progress if entry.lever == position)
        is_local = isinstance(old, Own)
        if (
            done
            and is_local
            and old.model_dump(include=_PROJECT) != new.model_dump(include=_PROJECT)
        ):
            yield (
                f"Les {short(done)} ha saisis pour « {wording.title(old)} » compteront désormais pour "
                f"« {wording.title(new)} », à son taux. Si c’est un autre projet, retirez cette ligne et "
                "ajoutez une action locale."
            )
