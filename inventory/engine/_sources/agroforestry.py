"""The trees that already stand in fields and meadows. Only the user knows them, and their stock."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from inventory.engine import terms
from inventory.engine._inputs import Density, Entries, FormTable, Hectares, Input
from inventory.engine._scopes import spread
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import USER, Writer, line
from inventory.engine.arrays import Array
from inventory.engine.result import Line, Stock
from inventory.engine.validation import Model, OneOf, described, unit_of

from .base import FARMING_FOLD, Booked, Defaults, Published, Source, everywhere, stock_row


class Agroforestry(Model):
    area_ha: Hectares = described("Surface", "ha")
    tc_per_ha: Density = described("Stock", "tC/ha")


_ITEMS = {
    f"{key}.{name}": (f"{label}, {str(field.title).lower()}", unit_of(field))
    for key, label in terms.AGROFORESTRY.items()
    for name, field in Agroforestry.model_fields.items()
}


def _entered(amounts: Entries, name: str) -> dict[str, float]:
    return {key: getattr(plot, name) for key, plot in amounts.agroforestry.items()}


class ExistingAgroforestry(Source):
    key, label, is_in_aldo = "agroforestry", "Agroforesterie", True
    has_flow, has_own_row = False, True
    inputs = (
        Input(
            "agroforestry",
            dict[Annotated[str, OneOf(terms.AGROFORESTRY)], Agroforestry],
            described("Agroforesterie existante", default_factory=dict),
            {item: label for item, (label, _) in _ITEMS.items()},
            unit_by_item={item: unit for item, (_, unit) in _ITEMS.items()},
        ),
    )
    form_tables = (
        FormTable(
            FARMING_FOLD,
            "Agroforesterie existante, ajoutée aux stocks",
            "Terres",
            terms.AGROFORESTRY,
            {"agroforestry.{}.area_ha": "Surface", "agroforestry.{}.tc_per_ha": "Stock"},
        ),
    )

    def published(self, data: Published) -> dict[str, Any]:
        area_ha, density = np.zeros((2, len(data.units), len(terms.AGROFORESTRY)))
        return {"agroforestry_ha": area_ha, "agroforestry_tc_per_ha": density}

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        kinds, density = terms.AGROFORESTRY, base.agroforestry_tc_per_ha.copy()
        for _, amounts, holds, _ in base.scopes:
            density[holds] = everywhere(density[holds], kinds, _entered(amounts, "tc_per_ha"))
        area_ha = spread(
            base.scopes, base.agroforestry_ha, kinds, lambda own: _entered(own, "area_ha")
        )
        return replace(given, agroforestry_ha=area_ha, agroforestry_tc_per_ha=density)

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        return {f"agroforestry.{key}.area_ha": [0] for key in terms.AGROFORESTRY}

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        stock_tc = (given.agroforestry_ha * given.agroforestry_tc_per_ha).sum(axis=1)
        return Booked(fields={"agroforestry_stock_tc": stock_tc})

    def stocks(self, result: Balance) -> dict[str, Stock]:
        area_ha, stock_tc = result.assumptions.agroforestry_ha, result.agroforestry_stock_tc
        return {self.key: stock_row(float(area_ha.sum()), (0, float(stock_tc.sum()), 0, 0))}

    def lines(self, writer: Writer) -> Iterator[Line]:
        for position, (key, label) in enumerate(terms.AGROFORESTRY.items()):
            area_path, rate_path = (f"agroforestry.{key}.{n}" for n in ("area_ha", "tc_per_ha"))
            if area_path not in writer.entered:
                continue
            rate = writer.entered[rate_path]
            if writer.givers[rate_path] > 1:
                planted = writer.given.agroforestry_tc_per_ha, writer.given.agroforestry_ha
                rate = float(writer.mean(*(column[:, position] for column in planted)))
            yield line(
                ("stock", "land", "agroforestry", key, "biomass"),
                label,
                writer.term(area_path, writer.entered[area_path], "ha", USER),
                writer.term(rate_path, rate, "tC/ha", USER),
            )

    def claimed_ha(self, given: Assumptions) -> dict[str, Array]:
        return {"Les surfaces d’agroforesterie": given.agroforestry_ha}
