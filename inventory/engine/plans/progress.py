"""What was done under an adopted plan, as users enter it: one figure for each lever and year."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from inventory.engine.validation import InvalidInput, Model, Problem, quote

from . import levers, wording
from .coefficients import HEDGE_M_PER_HA
from .levers import Lever, Plan

MOST_ENTRIES = 5100  # 100 levers, from 2000 to 2050
_LEAST_HARVEST_PERCENT, _MOST_HARVEST_PERCENT = -100, 500
# Besides its kind, what makes a lever the same action when its other inputs change.
_IDENTITY = ("practice", "origin", "to", "avoided", "land")


class ProgressEntry(Model):
    """`value` is the year's addition in the lever's unit; for a harvest, its level in per cent.

    For land take it is the hectares taken, on the plan's first such lever.
    """

    lever: Annotated[int, Field(ge=0, le=99)]  # its position in the adopted plan
    year: levers.Year
    value: Annotated[float, Field(ge=-1e9, le=1e9)]


def unit(lever: Lever) -> str:
    """That of its entries."""
    if isinstance(lever, levers.Harvest):
        return "%"
    if isinstance(lever, levers.Building):
        return "m²"
    return "km" if isinstance(lever, levers.Practice) and lever.length_km is not None else "ha"


def hectares_per_unit(lever: Lever) -> float:
    """1, unless its entries are kilometres of hedges."""
    if isinstance(lever, levers.Practice) and lever.length_km is not None:
        return 1000 / HEDGE_M_PER_HA[lever.practice]
    return 1


def entered_on(plan: Plan, position: int) -> int:
    """The lever that takes this one's entries: itself or, for land take, the first of its kind."""
    if not isinstance(plan.levers[position], levers.LandTake):
        return position
    return next(n for n, lever in enumerate(plan.levers) if isinstance(lever, levers.LandTake))


def title(plan: Plan, position: int) -> str:
    """What an entry is about. Hectares taken are no lever's own."""
    lever = plan.levers[position]
    return "Artificialisation" if isinstance(lever, levers.LandTake) else wording.title(lever)


def fault(entry: ProgressEntry, plan: Plan) -> Problem | None:
    """Why an entry does not fit the adopted plan, if it does not."""
    if entry.lever >= len(plan.levers):
        known = (
            f"les siens vont de 0 à {len(plan.levers) - 1}" if plan.levers else "il n’en a aucun"
        )
        return Problem("lever", f"Le plan adopté n’a pas ce levier : {known}.")
    if (first := entered_on(plan, entry.lever)) != entry.lever:
        message = (
            f"Les hectares artificialisés se saisissent une fois par an, sur le levier {first}."
        )
        return Problem("lever", message)
    if not isinstance(plan.levers[entry.lever], levers.Harvest):
        return (
            Problem("value", "Cette quantité ne peut pas être négative.")
            if entry.value < 0
            else None
        )
    if not _LEAST_HARVEST_PERCENT <= entry.value <= _MOST_HARVEST_PERCENT:
        return Problem("value", "L’écart de récolte est un pourcentage, de −100 à 500.")
    return None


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
        place += f" (« {wording.title(plan.levers[lever])} »)"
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

    def is_same(old: dict[str, Any], new: dict[str, Any], pair: tuple[int, int]) -> bool:
        if any(old.get(name) != new.get(name) for name in ("kind", *_IDENTITY)):
            return False
        if old["kind"] != "own" or pair in edited or old | {"label": new["label"]} == new:
            return True
        return in_place is None and _is_same_local_action(old, new)

    olds, news = ([lever.model_dump() for lever in plan.levers] for plan in (before, after))
    pairs = sorted(
        (((position, successor) not in edited, *unlikeness(old, new)), position, successor)
        for position, old in enumerate(olds)
        for successor, new in enumerate(news)
        if is_same(old, new, (position, successor))
    )
    found: dict[int, int] = {}
    for _, position, successor in pairs:
        if position not in found and successor not in found.values():
            found[position] = successor
    return found


def _is_same_local_action(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Its kind and its land say little: any project can have them. So does the name that all start with."""
    is_named = old["label"] not in (None, levers.Own._TITLE)
    return (is_named and old["label"] == new["label"]) or all(
        old[name] == new[name] for name in ("tco2e_per_ha_per_year", "source")
    )


def followed(
    entries: Sequence[ProgressEntry],
    before: Plan,
    after: Plan,
    in_place: Mapping[int, int] | None = None,
) -> tuple[list[ProgressEntry], list[ProgressEntry]]:
    """The entries as they stand once `after` replaces `before`, and those whose lever is gone."""
    positions, kept, dropped = successors(before, after, in_place), [], []
    if taken := [n for n, lever in enumerate(after.levers) if isinstance(lever, levers.LandTake)]:
        cuts = (n for n, lever in enumerate(before.levers) if isinstance(lever, levers.LandTake))
        positions |= dict.fromkeys(cuts, taken[0])
    for entry in entries:
        if (position := positions.get(entry.lever)) is None:
            dropped.append(entry)
            continue
        scale = hectares_per_unit(before.levers[entry.lever]) / hectares_per_unit(
            after.levers[position]
        )
        kept.append(entry.model_copy(update={"lever": position, "value": entry.value * scale}))
    return kept, dropped
