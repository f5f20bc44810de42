"""The forests' net growth: what they produce, less what dies and what is felled."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from inventory.engine import areas, land
from inventory.engine._inputs import ForestKey, Hectares, Input
from inventory.engine._scopes import spread
from inventory.engine._state import DEPOSIT_ROW, Assumptions, Balance
from inventory.engine._writer import Writer, line
from inventory.engine.arrays import Array
from inventory.engine.land import FOREST
from inventory.engine.references import NET_GROWTH
from inventory.engine.result import LeftOut, Line
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import described

from .base import Booked, Defaults, Gap, Published, Source, everywhere

Growth = Annotated[float, Field(ge=-100, le=100)]
_FORESTS = {key: land.LABELS[key] for key in land.FORESTS}
DEAD_WOOD: LeftOut = {
    "code": "dead_wood",
    "message": (
        "Un arbre qui meurt compte comme émis aussitôt, alors qu’il pourrit des années : là où la "
        "forêt dépérit, la perte vient plus tard."
    ),
    "tco2e_per_year": None,
}


def is_another_growth(entered: float, default: float) -> bool:
    """Forms show a default to two decimals, and typing that again measures nothing."""
    return abs(entered - default) > 0.005 + 1e-9


def _own_growth(given: Assumptions) -> tuple[str, ...]:
    if not (entered := given.settings.forest_growth_tc_per_ha_per_year):
        return ()
    usual = areas.mean(given.forests[..., NET_GROWTH], given.inventory_ha, given.extent_ha)
    return tuple(
        key
        for key, default in zip(land.FORESTS, usual.tolist(), strict=True)
        if key in entered and is_another_growth(entered[key], default)
    )


def growth_label(key: str) -> str:
    return f"Accroissement net : {land.LABELS[key].lower()}"


class ForestGrowth(Source):
    """The editor shows its inputs beside the land's areas and biomass."""

    key, label, is_in_aldo = "growth", "Croissance des forêts", True
    inputs = (
        Input(
            "forest_inventory_ha",
            dict[ForestKey, Hectares],
            described("Surface d’inventaire", "ha", default_factory=dict),
            _FORESTS,
        ),
        Input(
            "forest_growth_tc_per_ha_per_year",
            dict[ForestKey, Growth],
            described("Accroissement net", "tC/ha/an", default_factory=dict),
            _FORESTS,
            is_reference=True,
        ),
    )
    gaps = {"dead_wood": Gap("Bois mort")}

    def published(self, data: Published) -> dict[str, Any]:
        return {
            "inventory_ha": data.units.inventory_ha,
            "national_poplar": np.zeros(len(data.units), bool),
        }

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        # A described territory has no inventory of its own: its forests stand in.
        usual_ha = np.where(
            base.units.described[:, None], given.area_ha[:, FOREST], base.inventory_ha
        )
        area_ha = spread(base.scopes, usual_ha, land.FORESTS, lambda own: own.forest_inventory_ha)
        return replace(given, inventory_ha=area_ha)

    def with_references(self, base: Assumptions, given: Assumptions) -> Assumptions:
        forests, entered = given.forests.copy(), given.settings.forest_growth_tc_per_ha_per_year
        forests[..., NET_GROWTH] = everywhere(forests[..., NET_GROWTH], land.FORESTS, entered)
        return replace(given, forests=forests, own_growth=_own_growth(given))

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        area_ha = given.area_ha[:, FOREST] if base.units.described.any() else base.inventory_ha
        rates = areas.mean(unentered.forests[..., NET_GROWTH], given.inventory_ha, base.extent_ha)
        return {
            "forest_inventory_ha": area_ha.sum(axis=0),
            "forest_growth_tc_per_ha_per_year": rates,
        }

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        flow = np.zeros(given.area_ha.shape)
        flow[:, FOREST] = growth = given.inventory_ha * given.forests[..., NET_GROWTH] * CO2_PER_C
        return Booked(flow, fields={"growth_tco2e_per_year": growth})

    def lines(self, writer: Writer) -> Iterator[Line]:
        rates = writer.mean(writer.given.forests[..., NET_GROWTH], writer.given.inventory_ha)
        for position, key in enumerate(land.FORESTS):
            path = f"forest_growth_tc_per_ha_per_year.{key}"
            yield line(
                ("flow", "growth", key, "", "biomass"),
                f"{land.LABELS[key]} : accroissement net",
                writer.inventory(position),
                writer.term(
                    path, rates[position], "tC/ha/an", writer.forest_source(key, "net_growth")
                ),
                CO2_PER_C,
            )

    def claimed_ha(self, given: Assumptions) -> dict[str, Array]:
        return {"Les surfaces d’inventaire des forêts": given.inventory_ha}

    def left_out(self, base: Assumptions, result: Balance) -> list[LeftOut]:
        return [DEAD_WOOD.copy()] if result.assumptions.inventory_ha.sum() >= 0.5 else []

    def proportional_flows(self, result: Balance) -> dict[str, Array]:
        flows = zip(land.FORESTS, result.growth_tco2e_per_year.sum(axis=0), strict=True)
        return {growth_label(key): flow * DEPOSIT_ROW[land.INDEX[key]] for key, flow in flows}
