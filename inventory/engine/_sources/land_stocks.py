"""The carbon that each class of land holds, in its soil, its biomass, its litter and its dead wood."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from inventory.engine import areas, land, terms
from inventory.engine._inputs import Density, FormTable, Hectares, Input, StandKey
from inventory.engine._scopes import spread
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import POOL_NAMES, Writer, known, line
from inventory.engine.arrays import Array
from inventory.engine.conversions import BIOMASS, DEAD_WOOD, LITTER, SOIL
from inventory.engine.land import FOREST
from inventory.engine.references import DEAD, LIVE
from inventory.engine.result import Line, Stock
from inventory.engine.units import Units, extent_of
from inventory.engine.validation import OneOf, described

from .base import REFERENCES_FOLD, Booked, Defaults, Published, Source, everywhere, stock_row

# Hedgerows may be given by area and by hectare, like a class: their own source reads those two entries.
STANDS = {key: land.LABELS[key] for key in (*land.KEYS, "hedgerows")}


def stock_tc_per_ha(given: Assumptions) -> Array:
    density = np.zeros((*given.area_ha.shape, len(terms.POOLS)))
    density[..., SOIL] = given.soil_tc_per_ha[:, land.SOIL_OF_CLASS]
    density[..., BIOMASS] = given.biomass_tc_per_ha
    density[:, FOREST, LITTER] = given.litter_tc_per_ha
    density[:, FOREST, DEAD_WOOD] = given.forests[..., DEAD]
    return density


def biomass_tc_per_ha(units: Units, forests: Array) -> Array:
    """Each class's published biomass, with these forests' in the forest classes."""
    biomass = units.profiles.biomass_tc_per_ha[units.profile]
    biomass[:, FOREST] = forests[..., LIVE]
    return np.asarray(biomass)


class LandStocks(Source):
    key, label, has_flow, is_in_aldo = "land", "Sols et végétation", False, True
    inputs = (
        Input(
            "areas_ha",
            dict[StandKey, Hectares],
            described("Surface", "ha", default_factory=dict),
            STANDS,
        ),
        Input(
            "soil_tc_per_ha",
            dict[Annotated[str, OneOf(land.SOIL_GROUPS)], Density],
            described("Stock du sol", "tC/ha", default_factory=dict),
            land.SOIL_GROUPS,
            is_reference=True,
        ),
        Input(
            "biomass_tc_per_ha",
            dict[StandKey, Density],
            described("Stock de la biomasse", "tC/ha", default_factory=dict),
            STANDS,
            is_reference=True,
        ),
        Input(
            "litter_tc_per_ha",
            Density | None,
            described("Litière des forêts", "tC/ha", default=None),
            is_reference=True,
        ),
    )
    form_tables = (
        FormTable(
            REFERENCES_FOLD,
            "Sols",
            "Sol",
            land.SOIL_GROUPS,
            {"soil_tc_per_ha.{}": "Stock sur 30 cm"},
        ),
        FormTable(
            REFERENCES_FOLD,
            "Biomasse et croissance des forêts",
            "Classe",
            STANDS,
            {
                "biomass_tc_per_ha.{}": "Biomasse vivante",
                "forest_growth_tc_per_ha_per_year.{}": "Accroissement net",
            },
        ),
        FormTable(
            REFERENCES_FOLD,
            "Litière",
            "Réservoir",
            {"": "Litière des forêts"},
            {"litter_tc_per_ha": "Stock"},
        ),
    )

    def published(self, data: Published) -> dict[str, Any]:
        return {
            "biomass_tc_per_ha": biomass_tc_per_ha(data.units, data.forests),
            "litter_tc_per_ha": data.references.tables["litter"]["forest"],
        }

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        area_ha = spread(base.scopes, base.area_ha, land.KEYS, lambda own: own.areas_ha)
        added_ha = np.nansum(area_ha - base.area_ha, axis=1, keepdims=True)
        extent_ha = extent_of(base.units, np.hstack([base.units.cover_ha, added_ha]))
        return replace(given, area_ha=area_ha, extent_ha=extent_ha)

    def with_references(self, base: Assumptions, given: Assumptions) -> Assumptions:
        settings, forests = given.settings, given.forests.copy()
        soils, litter = settings.soil_tc_per_ha, settings.litter_tc_per_ha
        followed = {
            group: soils[lead] for group, lead in land.SOIL_FOLLOWS.items() if lead in soils
        }
        biomass = everywhere(given.biomass_tc_per_ha, land.KEYS, settings.biomass_tc_per_ha)
        forests[..., LIVE] = biomass[:, FOREST]
        return replace(
            given,
            soil_tc_per_ha=everywhere(given.soil_tc_per_ha, land.SOIL_GROUPS, followed | soils),
            biomass_tc_per_ha=biomass,
            litter_tc_per_ha=given.litter_tc_per_ha if litter is None else litter,
            forests=forests,
        )

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        by_group = np.nan_to_num(given.area_ha) @ np.eye(len(land.SOIL_GROUPS))[land.SOIL_OF_CLASS]
        soil = base.soil_tc_per_ha.copy()
        for group, lead in land.SOIL_FOLLOWS.items():
            soil[:, land.SOIL_INDEX[group]] = given.soil_tc_per_ha[:, land.SOIL_INDEX[lead]]
        return {
            "areas_ha": areas.total(base.area_ha),
            "soil_tc_per_ha": areas.mean(soil, by_group, base.extent_ha),
            "biomass_tc_per_ha": areas.mean(
                unentered.biomass_tc_per_ha, given.area_ha, base.extent_ha
            ),
            "litter_tc_per_ha": [base.litter_tc_per_ha],
        }

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        return Booked(fields={"land_stock_tc": given.area_ha[:, :, None] * stock_tc_per_ha})

    def stocks(self, result: Balance) -> dict[str, Stock]:
        area_ha = areas.total(result.assumptions.area_ha).tolist()
        by_class = zip(land.KEYS, area_ha, areas.total(result.land_stock_tc).tolist(), strict=True)
        return {key: stock_row(known(area), pools) for key, area, pools in by_class}

    def lines(self, writer: Writer) -> Iterator[Line]:
        area_ha = areas.total(writer.given.area_ha).tolist()
        densities = writer.mean(writer.balance.stock_tc_per_ha, writer.given.area_ha).tolist()
        for key, area, density in zip(land.KEYS, area_ha, densities, strict=True):
            if area == 0 and not writer.derives:
                continue
            is_inventory = key == "forest_poplar" and writer.given.references.rules.derives_classes
            source = "forest_inventory" if is_inventory else "land_cover"
            quantity = writer.term(f"areas_ha.{key}", area, "ha", writer.published(source))
            pools = [
                (writer.soil_path(key), writer.soil_source(key)),
                (f"biomass_tc_per_ha.{key}", "biomass"),
            ]
            if key in land.FORESTS:
                pools[BIOMASS] = (pools[BIOMASS][0], writer.forest_source(key, "live"))
                pools.append(("litter_tc_per_ha", "litter"))
                pools.append((f"dead_wood_tc_per_ha.{key}", writer.forest_source(key, "dead")))
            for pool, (path, source), value in zip(terms.POOLS, pools, density, strict=False):
                label = f"{land.LABELS[key]} : {POOL_NAMES[pool]}"
                coefficient = writer.term(path, value, "tC/ha", source)
                yield line(("stock", "land", key, "", pool), label, quantity, coefficient)
