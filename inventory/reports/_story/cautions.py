"""Why the verdict is what it is, and the cautions that bear on this territory alone."""

from dataclasses import replace

from inventory.engine import land
from inventory.engine.certainty import NEGLIGIBLE_TCO2E_PER_HA
from inventory.engine.french import whole
from inventory.engine.result import Result
from inventory.reports import _beyond, certainty
from inventory.reports.ledger import Ledger
from inventory.reports.table import Table

from . import themes

_SMALLEST_MAPPED_HA = 25  # Corine's; under it, a map cannot be expected to see a forest
_LEAST_FARMLAND_SHARE = 0.02  # of the territory, under which nothing is said of its peat


def is_judged_by_area(result: Result) -> bool:
    """Whether the verdict comes from the flow per hectare, and not from the spread."""
    judged, flow = certainty.judge(result), result["totals"]["sequestration_tco2e_per_year"]
    is_beyond_spread = judged.verdict == "near_zero" and abs(flow) > judged.spread_tco2e_per_year
    return not judged.spread or judged.is_negligible or is_beyond_spread


def reason(result: Result) -> str:
    """Names the test that gave the verdict: that of the spread, or that of the flow per hectare."""
    judged, totals = certainty.judge(result), result["totals"]
    is_within = judged.verdict == "near_zero"
    flow = abs(totals["sequestration_tco2e_per_year"])
    if not is_judged_by_area(result):
        way = "ne dépasse pas" if is_within else "dépasse"
        only = ", qui ne porte que sur la croissance des forêts" if _beyond.flows(result) else ""
        return f"Ce solde {way} l’{certainty.USUAL_GAP} ({judged.spread}){only}."
    kilograms, least = 1000 * flow / (totals["area_ha"] or 1), 1000 * NEGLIGIBLE_TCO2E_PER_HA
    amount = f"{whole(kilograms)} kg" if kilograms >= 1 else "moins de 1 kg"
    if is_within:
        return f"Ce solde fait {amount} par hectare : jusqu’à {whole(least)} kg, il est tenu pour proche de zéro."
    return f"Ce solde fait {amount} par hectare, plus que les {whole(least)} kg tenus pour proches de zéro."


def forest_areas(result: Result, *, tells_forests: bool) -> str:
    """Warns where the forests' flow and their stock rest on areas that differ twofold."""
    is_unknown = any(result["stocks"][key]["area_ha"] is None for key in land.FORESTS)
    if is_unknown or any(each["code"] == "forest_areas_differ" for each in result["warnings"]):
        return ""
    inventory_ha, cover_ha = themes.inventory_ha(result), themes.area_ha(result, "forest")
    low, high = sorted((inventory_ha, cover_ha))
    if high < max(2 * low, 1 if tells_forests else _SMALLEST_MAPPED_HA):
        return ""
    doubt = (
        "sous-estimé, ou le flux surestimé"
        if low == cover_ha
        else "surestimé, ou le flux sous-estimé"
    )
    return (
        f"Le flux des forêts repose sur {whole(inventory_ha)} ha d’inventaire, et leur stock sur "
        f"{whole(cover_ha)} ha d’occupation des sols : ce stock peut être {doubt}."
    )


def left_out(ledger: Ledger, table: Table, *, tells_forests: bool) -> Table:
    """The table of what the figure leaves out, less the items that do not bear on this territory."""
    result = ledger.result
    open_ha = sum(themes.area_ha(result, key) for key in ("cropland", "grassland", "wetland"))
    is_known = result["totals"]["stock_tc"] is not None
    idle = set() if tells_forests else {"dead_wood"}
    if is_known and open_ha < _LEAST_FARMLAND_SHARE * result["totals"]["area_ha"]:
        idle.add("peat")
    pairs = zip(result["left_out"], table.rows, strict=True)
    return replace(table, rows=[row for item, row in pairs if item["code"] not in idle])
