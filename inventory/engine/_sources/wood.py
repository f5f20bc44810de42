"""Wood products: the territory's share of France's stock and sink, and the harvest that may give it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from inventory.engine import land, terms
from inventory.engine._inputs import Amount, FormTable, Input
from inventory.engine._scopes import spread
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import NOTHING, Writer, line
from inventory.engine.arrays import Array
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.forests import harvest_m3_per_ha
from inventory.engine.french import short
from inventory.engine.references import References
from inventory.engine.result import Line, Stock
from inventory.engine.terms import CO2_PER_C
from inventory.engine.units import Units
from inventory.engine.validation import OneOf, described

from .base import Booked, Defaults, Published, Source, stock_row

WOOD_ROW = np.array([row == "wood_products" for row in land.DEPOSIT_ROWS], float)


def harvest(
    units: Units, references: References, campaign: str, inventory_ha: Array, forest: Array
) -> Array:
    """Each unit's harvest: as published for a campaign by unit, else estimated from the inventory."""
    if CAMPAIGNS[campaign].is_by_unit:
        return units.harvest_m3_per_year
    per_ha = harvest_m3_per_ha(units, references, forest)
    return np.asarray((inventory_ha[:, :, None] * per_ha).sum(axis=1))


def _usual_harvest(given: Assumptions) -> Array:
    return harvest(given.units, given.references, given.campaign, given.inventory_ha, given.forests)


def wood_basis(given: Assumptions) -> tuple[Array, Array]:
    """What shares out France's wood products: each unit's amount, and France's, by product."""
    references, products = given.references, len(terms.WOOD_PRODUCTS)
    if given.settings.wood_approach == "production":
        national = references.france_harvest_m3_per_year[given.campaign]
        return given.harvest_m3_per_year[:, :products], national
    inhabitants = references.tables["france_population"]["total"]
    return given.units.population[:, None].repeat(products, axis=1), np.full(products, inhabitants)


class WoodProducts(Source):
    """Wood products are on no land, and have a row of their own in the deposit table too."""

    key, label, is_in_aldo = "wood_products", "Produits bois", True
    has_own_row = True
    inputs = (
        Input(
            "harvest_m3_per_year",
            dict[Annotated[str, OneOf(terms.HARVESTS)], Amount],
            described("Récolte", "m³/an", default_factory=dict),
            terms.HARVESTS,
        ),
    )
    form_tables = (
        FormTable(
            "Récolte",
            "Récolte de biomasse",
            "Usage",
            terms.HARVESTS,
            {"harvest_m3_per_year.{}": "Récolte"},
        ),
    )

    def published(self, data: Published) -> dict[str, Any]:
        units, references, campaign, forests = data
        return {
            "harvest_m3_per_year": harvest(units, references, campaign, units.inventory_ha, forests)
        }

    def with_references(self, base: Assumptions, given: Assumptions) -> Assumptions:
        """Spreads the entered harvest only now, since its default rests on the forests' references."""
        usual = _usual_harvest(given)
        volumes = spread(base.scopes, usual, terms.WOOD_USES, lambda own: own.harvest_m3_per_year)
        return replace(given, harvest_m3_per_year=volumes)

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        return {"harvest_m3_per_year": _usual_harvest(given).sum(axis=0)}

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        (own, national), france = wood_basis(given), given.references
        stock_tc = own / national * france.wood_stock_tco2e / CO2_PER_C
        flow = own / national * france.wood_sink_tco2e_per_year
        return Booked(fields={"wood_stock_tc": stock_tc, "wood_flow_tco2e_per_year": flow})

    def stocks(self, result: Balance) -> dict[str, Stock]:
        return {self.key: stock_row(0.0, (0, 0, 0, 0), float(result.wood_stock_tc.sum()))}

    def lines(self, writer: Writer) -> list[Line]:
        return [*_product_lines(writer), *(() if writer.brief else _harvest_lines(writer))]

    def proportional_flows(self, result: Balance) -> dict[str, Array]:
        return {"Puits des produits bois": result.wood_flow_tco2e_per_year.sum() * WOOD_ROW}


def _product_lines(writer: Writer) -> Iterator[Line]:
    references = writer.given.references
    own, national = wood_basis(writer.given)
    accounts = (
        ("stock", "wood_stock", references.wood_stock_tco2e, "tCO₂e", 1 / CO2_PER_C),
        ("flow", "wood_sink", references.wood_sink_tco2e_per_year, "tCO₂e/an", 1.0),
    )
    for position, use in enumerate(terms.WOOD_PRODUCTS):
        amount, france = own[:, position].sum(), national[position]
        if writer.settings.wood_approach == "production":
            path, per = f"harvest_m3_per_year.{use}", "m³"
            basis = writer.term(path, amount, "m³/an", _harvest_source(writer))
            if not writer.given.has_published_harvest:
                writer.moved(basis, [*(f"forest_inventory_ha.{k}" for k in land.FORESTS), "greco"])
        else:
            basis = writer.term("population", amount, "hab.", writer.published("population"))
            per = "hab."
        for account, source, totals, unit, factor in accounts:
            rate = writer.term(
                f"{source}.{use}", totals[position] / france, f"{unit}/{per}", source
            )
            rate["note"] = f"France : {short(totals[position])} {unit} ÷ {short(france)} {per}"
            place = (account, "wood", "wood_products", use, "wood_products")
            yield line(place, terms.HARVESTS[use], basis, rate, factor)


def _harvest_source(writer: Writer) -> str:
    return "harvest" if writer.given.has_published_harvest else "harvest_share"


def _harvest_lines(writer: Writer) -> Iterator[Line]:
    given = writer.given
    volumes = dict(zip(terms.WOOD_USES, given.harvest_m3_per_year.sum(axis=0), strict=True))
    per_ha = harvest_m3_per_ha(given.units, given.references, given.forests)
    rates = writer.mean(per_ha, given.inventory_ha)
    for use, volume in (volumes | given.entered_harvest_m3_per_year).items():
        source = _harvest_source(writer) if use in volumes else NOTHING
        whole = writer.term(f"harvest_m3_per_year.{use}", volume, "m³/an", source)
        if whole["entered"] or given.has_published_harvest:
            place = ("harvest", "harvest", use, "", "")
            yield line(place, terms.HARVESTS[use], whole, writer.term("", 1, "", whole["source"]))
            continue
        for position, key in enumerate(land.FORESTS):
            value = rates[position, terms.WOOD_USES.index(use)]
            source = writer.forest_source(key, "harvest_m3")
            rate = writer.term(f"harvest_m3_per_ha.{key}.{use}", value, "m³/ha/an", source)
            rate["note"] = "prélèvement × facteur de branches et pertes × part régionale de l’usage"
            label = f"{terms.HARVESTS[use]} : {land.LABELS[key].lower()}"
            yield line(
                ("harvest", "harvest", use, key, ""), label, writer.inventory(position), rate
            )
