"""What was done under an adopted plan, as users enter it: one figure for each lever and year."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from inventory.engine._levers.progress import Additions, Ceiling
from inventory.engine.validation import InvalidInput, Model, Problem, quote

from . import levers
from .levers import Lever, Plan

MOST_ENTRIES = 5100  # 100 levers, from 2000 to 2050


class ProgressEntry(Model):
    """`value` is the year's addition in the lever's unit; for a harvest, its level in per cent.

    For land take it is the hectares taken, on the plan's first such lever.
    """

    lever: Annotated[int, Field(ge=0, le=99)]  # its position in the adopted plan
    year: levers.Year
    value: Annotated[float, Field(ge=-1e9, le=1e9)]


def unit(lever: Lever) -> str:
    """The unit of a lever's entries."""
    return lever.progress.unit


def hectares_per_unit(lever: Lever) -> float:
    """What one unit of its entries stands for: 1, unless they are kilometres of hedges."""
    return lever.progress.scale if isinstance(lever.progress, Additions) else 1


def entered_on(plan: Plan, position: int) -> int:
    """The lever that takes this one's entries: itself or, under a ceiling, the first of its kind."""
    if not isinstance(rule := plan.levers[position].progress, Ceiling):
        return position
    return next(n for n, lever in enumerate(plan.levers) if lever.progress is rule)


def title(plan: Plan, position: int) -> str:
    """What an entry is about. A loss under a ceiling is no lever's own."""
    lever = plan.levers[position]
    return lever.progress.title if isinstance(lever.progress, Ceiling) else lever.title


def fault(entry: ProgressEntry, plan: Plan) -> Problem | None:
    """Why an entry does not fit the adopted plan, if it does not."""
    if entry.lever >= len(plan.levers):
        known = (
            f"les siens vont de 0 à {len(plan.levers) - 1}" if plan.levers else "il n’en a aucun"
        )
        return Problem("lever", f"Le plan adopté n’a pas ce levier : {known}.")
    rule, first = plan.levers[entry.lever].progress, entered_on(plan, entry.lever)
    if isinstance(rule, Ceiling) and first != entry.lever:
        return Problem(
            "lever", f"Les {rule.lost} se saisissent une fois par an, sur le levier {first}."
        )
    return Problem("value", message) if (message := rule.fault(entry.value)) else None


def problems(rows: Sequence[object], plan: Plan | None) -> list[Problem]:
    """Every fault of these entries, each naming its lever and year. `plan` is the adopted one."""
    found, seen = [], set[tuple[int, int]]()
    for position, row in enumerate(rows):
        try:
            entry = ProgressEntry.parse(row)
        except InvalidInput as error:
            own = error.problems
        else:
            own = [problem] if plan and (problem := fault(entry, plan)) else []
            if (entry.lever, entry.year) in seen:
                own.append(Problem("year", "Cette année est déjà saisie pour ce levier."))
            seen.add((entry.lever, entry.year))
        found += [
            Problem(f"{position}.{field}".strip("."), _whereabouts(row, plan) + message)
            for field, message in own
        ]
    return found


def _whereabouts(row: object, plan: Plan | None) -> str:
    given = row.as_json() if isinstance(row, ProgressEntry) else row
    if not isinstance(given, dict):
        return ""
    lever, year = given.get("lever", "?"), given.get("year", "?")
    place = f"Levier {quote(lever)[2:-2]}"
    if plan and type(lever) is int and 0 <= lever < len(plan.levers):
        place += f" (« {plan.levers[lever].title} »)"
    return f"{place}, année {quote(year)[2:-2]} : "


def successors(
    before: Plan, after: Plan, in_place: Mapping[int, int] | None = None
) -> dict[int, int]:
    """Where each lever of `before` is in `after`, if a lever of the same action is still there.

    `in_place`, if it is known, has the new position of each lever that was edited rather than removed.
    Among several, that one comes first, then an unchanged one, one of the same name, and the most alike.
    """
    edited = set((in_place or {}).items())

    def unlikeness(old: dict[str, Any], new: dict[str, Any]) -> tuple[bool, bool, int]:
        changes = sum(old[name] != new[name] for name in old)
        return changes > 0, not old["label"] or old["label"] != new["label"], changes

    olds, news = ([lever.model_dump() for lever in plan.levers] for plan in (before, after))
    pairs = sorted(
        (((position, successor) not in edited, *unlikeness(old, new)), position, successor)
        for position, old in enumerate(olds)
        for successor, new in enumerate(news)
        if before.levers[position].is_same_action(
            after.levers[successor],
            is_edited=None if in_place is None else (position, successor) in edited,
        )
    )
    found: dict[int, int] = {}
    for _, position, successor in pairs:
        if position not in found and successor not in found.values():
            found[position] = successor
    return found


def followed(
    entries: Sequence[ProgressEntry],
    before: Plan,
    after: Plan,
    in_place: Mapping[int, int] | None = None,
) -> tuple[list[ProgressEntry], list[ProgressEntry]]:
    """The entries as they stand once `after` replaces `before`, and those whose lever is gone."""
    positions, kept, dropped = successors(before, after, in_place), [], []
    for former, lever in enumerate(before.levers):
        sharing = [n for n, new in enumerate(after.levers) if new.progress is lever.progress]
        if isinstance(lever.progress, Ceiling) and sharing:
            positions[former] = sharing[0]
    for entry in entries:
        if (position := positions.get(entry.lever)) is None:
            dropped.append(entry)
            continue
        scale = hectares_per_unit(before.levers[entry.lever]) / hectares_per_unit(
            after.levers[position]
        )
        kept.append(entry.model_copy(update={"lever": position, "value": entry.value * scale}))
    return kept, dropped
