"""Says which data a plan's figures rest on, once an adopted plan's are no longer today's."""

from inventory.engine.french import number
from inventory.engine.result import Projection, Result, by_name

from . import plan_wording
from ._stored import current

OF_ADOPTION, PRESENT = "sur les données de l’adoption", "actuelles"
_SAME_TCO2E = 0.5


def differ(frozen: Projection, today: Projection) -> bool:
    now = {row["year"]: row for row in today["years"]}
    return any(
        abs(by_name(row, key) - by_name(now[row["year"]], key)) > _SAME_TCO2E
        for row in frozen["years"]
        if row["year"] in now
        for key in ("baseline_tco2e", "levers_tco2e")
    )


def emissions_in_words(plan: Projection, today: Projection | None) -> str:
    """The words that follow "émissions", in a sentence on the share that a plan offsets."""
    if plan["has_emissions_path"]:
        return "prévues cette année-là"
    own, present = _emissions(plan), _emissions(today or plan)
    if own is None or (present is not None and abs(own - present) <= _SAME_TCO2E):
        return PRESENT
    return f"saisies à l’adoption ({number(own)} tCO₂e par an)"


def _emissions(plan: Projection) -> float | None:
    """A plan only keeps the share of them that it offsets."""
    shares = ((row["total_tco2e"], row["emissions_offset_share"]) for row in plan["years"])
    return next((total / share for total, share in shares if share), None)


def comparison_note(result: Result) -> str:
    today = next((plan for plan in current(result)["plans"] if plan["adopted"]), None)
    if not (today and "adoption" in result and differ(result["adoption"], today)):
        return ""
    return (
        "Ce tableau est calculé sur les données actuelles, même pour le plan adopté : il diffère donc de ses "
        f"objectifs, figés le {plan_wording.frozen_on(result['adoption'])}."
    )
