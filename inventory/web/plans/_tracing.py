"""Follows a saved plan's lines through the builder, to tell a lever that is edited from one that is replaced."""

from typing import Any

from inventory.engine.plans.levers import Plan
from inventory.plumbing import keys

WAS = "was"  # under this, a line keeps its position in the saved plan


def digest(plan: Plan) -> str:
    """The form carries it: its lines' positions mean nothing in any other version of the plan."""
    return keys.digest(plan.model_dump_json())[:16]


def traced(draft: dict[str, Any]) -> dict[str, Any]:
    lines = [lever | {WAS: str(n)} for n, lever in enumerate(draft.get("levers", ()))]
    return draft | {"levers": lines}


def edited_in_place(draft: dict[str, Any]) -> dict[int, int]:
    """The new position of each line that is still there, by its position in the saved plan."""
    former = (lever.get(WAS, "")[:3] for lever in draft["levers"])
    return {int(was): position for position, was in enumerate(former) if was.isdecimal()}
