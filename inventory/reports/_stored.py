"""Brings a result to today's shape as a report reads it, so that no report asks which release saved it.

What the API returns stays as it was written. A report's public function that takes a result, or a part
of one, calls this too: a second time changes nothing.
"""

from typing import Any, TypeVar, cast

from inventory.engine import certainty, land, left_out
from inventory.engine._sources import estimates
from inventory.engine.assumptions import is_another_growth
from inventory.engine.result import Alert, Gain, LeverSeries, Projection, Result

from .saved_warnings import caution_of, finding_of

P = TypeVar("P", bound=Projection)


class Current(Result):
    """A result with every key, but for those that say what it is: `revision`, `adoption` and their like."""

    # What its release did not compute, which is not the same as having found nothing: "potential",
    # "bridge", "forest_history", or "steps_on_own_land" for a bridge that starts on another perimeter.
    not_saved: list[str]


def current(saved: Result) -> Current:
    if "not_saved" in saved:
        return cast(Current, saved)
    nothing: dict[str, Any] = {
        **dict.fromkeys(
            (
                "title",
                "bridge",
                "beyond_aldo",
                "strategy",
                *(each.key for each in estimates().values()),
            )
        ),
        **{key: {} for key in ("notes", "periods", "forest_history")},
        **{key: [] for key in ("by_epci", "communes", "building_costs", "scenario_totals")},
        "averaged": len(saved["territory"]["members"]) > 1,
        "left_out": [
            left_out.UNCHANGED_SOILS,
            *([left_out.DEAD_WOOD] if has_forest(saved) else []),
        ],
    }
    result = cast(Current, nothing | saved | {"not_saved": _not_saved(saved)})
    result["warnings"] = list(map(current_warning, saved["warnings"]))
    result["plans"] = list(map(current_plan, saved.get("plans", ())))
    result["sequestration_potential"] = list(
        map(current_gain, saved.get("sequestration_potential", ()))
    )
    if "verdict" not in saved["totals"]:
        _judge(result)
    if bridge := result["bridge"]:
        result["bridge"] = {"is_comparable": True, **bridge}
    return result


def _not_saved(saved: Result) -> list[str]:
    bridge: Any = saved.get("bridge") or {"is_comparable": True}
    lacking = {
        # A brief result has no potential yet either, but then it has no sensitivity.
        "potential": "sensitivity" in saved and "biomass_potential" not in saved,
        "bridge": "bridge" not in saved,
        "forest_history": "forest_history" not in saved,
        # Release 2.0 changed the forest inventory first, on the former perimeter.
        "steps_on_own_land": "is_comparable" not in bridge
        and abs(bridge["steps_tco2e_per_year"].get("perimeter", 0)) >= 0.5,
    }
    return [name for name, is_lacking in lacking.items() if is_lacking]


def _judge(result: Current) -> None:
    """Gives a verdict on the figures that it has. Its default figures are taken to have the same."""
    totals = result["totals"]
    inventory_ha = [result["forests"][key]["inventory_ha"] for key in land.FORESTS]
    spread = certainty.spread_tco2e_per_year(inventory_ha, own_growth(result), totals["area_ha"])
    verdict = certainty.verdict(totals["sequestration_tco2e_per_year"], spread, totals["area_ha"])
    result["totals"] = {
        "estimated_share": 0,
        **totals,
        "spread_tco2e_per_year": spread,
        "verdict": verdict,
    }
    if default := result["default"]:
        result["default"] = {**default, "totals": {**default["totals"], "verdict": verdict}}


def current_warning(saved: Alert) -> Alert:
    return saved if "finding" in saved else {**saved, "finding": finding_of(saved)}


def current_gain(saved: Gain) -> Gain:
    return {"land": "", **saved}


def current_plan(saved: P) -> P:
    today = {
        "adopted": saved.get("adopted", False),
        **{key: saved.get(key, False) for key in ("has_emissions_path", "baseline_fades")},
        "cost_eur": saved.get("cost_eur"),  # None if its release computed no costs
        "years": [
            {"products_aside_tco2e": 0, "stress_tco2e": None, "emissions_tco2e": None, **row}
            for row in saved["years"]
        ],
        "levers": list(map(current_lever, saved["levers"])),
        "warnings": list(map(current_warning, saved["warnings"])),
    }
    return cast(P, {**saved, **today})


def current_lever(saved: LeverSeries) -> LeverSeries:
    # Earlier releases saved a lever's quantity only among its particulars.
    unknown = {
        "extent": f"({saved['particulars']})",
        "area_ha": None,
        "deposit_row": "",
        "proportional": False,
        **dict.fromkeys(("cost", "cost_eur", "eur_per_tco2e")),
        **{"sheet": {}, "land": "", "progress": ""},
    }
    return cast(LeverSeries, {**unknown, **saved, "caution": caution_of(saved)})


def has_forest(result: Result) -> bool:
    """Under half a hectare counts as none: a commune may be estimated to hold a few square metres."""
    return bool(sum(forest["inventory_ha"] for forest in result["forests"].values()) >= 0.5)


def own_growth(result: Result) -> list[str]:
    """The forest classes whose growth the user has changed."""
    return [
        entry["input"].partition(".")[2]
        for entry in result["entered"]
        if entry["input"].startswith("forest_growth_tc_per_ha_per_year.")
        and is_another_growth(entry["value"], entry["default"] or 0)
    ]
