"""Carries a study's progress over a save that leaves it as it was."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from inventory.engine.french import listing
from inventory.engine.plans import progress
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.progress import ProgressEntry
from inventory.engine.result import Alert, alert

from .content import Content


def carried_over(
    before: Content, after: Content, in_place: Mapping[int, int] | None = None
) -> tuple[Content, list[Alert]]:
    """Returns `after` as it is to be saved, and a warning if some entries of progress no longer have a lever.

    A content that does not give `progress` keeps the former one.
    """
    data = {k: v for k, v in after.as_json().items() if k not in ("progress", "progress_plan")}
    if "progress" in after.model_fields_set and set(after.progress) != set(before.progress):
        return _with(data, after.progress), []
    if not before.progress:
        return Content.parse(data), []
    former, plan = before.adopted_plan or before.progress_plan, after.adopted_plan
    if plan is None:
        return _with(data | {"progress_plan": former and former.as_json()}, before.progress), []
    moved, dropped = before.progress, list[ProgressEntry]()
    if former:
        moved, dropped = progress.followed(before.progress, former, plan, in_place)
    # Entries that were made with no adopted plan have never been checked against one.
    kept: dict[tuple[int, int], ProgressEntry] = {}
    for entry in moved:
        if (
            progress.fault(entry, plan)
            or kept.setdefault((entry.lever, entry.year), entry) != entry
        ):
            dropped.append(entry)
    return _with(data, list(kept.values())), [_loss(dropped, former)] if dropped else []


def _with(data: dict[str, object], entries: Sequence[ProgressEntry]) -> Content:
    return Content.parse(data | {"progress": [entry.as_json() for entry in entries]})


def _loss(dropped: Sequence[ProgressEntry], former: Plan | None) -> Alert:
    years = defaultdict(list)
    for entry in sorted(dropped, key=lambda entry: (entry.lever, entry.year)):
        name = f"le levier {entry.lever}"
        if former and entry.lever < len(former.levers):
            name = f"« {progress.title(former, entry.lever)} »"
        years[name].append(str(entry.year))
    named = [f"{name} ({listing(listed)})" for name, listed in years.items()]
    return alert(
        "progress_dropped",
        f"L’avancement saisi pour {listing(named)} n’a plus d’action dans le plan adopté : il quitte le suivi.",
        "Les révisions précédentes le gardent.",
    )
