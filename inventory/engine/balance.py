"""Stocks and flows of each unit: the one place where areas meet coefficients."""

from dataclasses import dataclass

import numpy as np

from . import conversions, hedgerows, land, terms
from .arrays import Array
from .assumptions import Assumptions, defaults, overlay
from .conversions import BIOMASS, DEAD_WOOD, LITTER, SOIL
from .land import FOREST
from .references import DEAD, NET_GROWTH, References
from .settings import Settings
from .terms import CO2_PER_C
from .units import Units

_PRACTICE_LAND = np.array(
    [[practice.land == key for key in land.KEYS] for practice in terms.PRACTICES.values()], float
)
# Class × row of the deposit table.
DEPOSIT_ROW = np.array(
    [[key in keys for keys in land.DEPOSIT_ROWS.values()] for key in land.KEYS], float
)


@dataclass(frozen=True)
class Balance:
    """Arrays have the units of `assumptions` on their first axis. Positive flows are sequestration."""

    assumptions: Assumptions
    stock_tc_per_ha: Array  # × class × pool
    land_stock_tc: Array  # × class × pool
    hedgerow_stock_tc: Array
    agroforestry_stock_tc: Array
    wood_stock_tc: Array  # × product
    change_tc_per_ha: Array  # for each row of the changes, × pool
    change_n2o_tco2e_per_ha: Array  # for each row
    change_tco2e_per_ha: Array  # for each row: the pools and N2O together
    growth_tco2e_per_year: Array  # × forest class
    practice_tco2e_per_year: Array  # × class
    land_flow_tco2e_per_year: Array  # × class: conversions, growth and practices
    wood_flow_tco2e_per_year: Array  # × product

    @property
    def stock_tc(self) -> Array:
        """NaN where land cover is missing."""
        others = (
            self.hedgerow_stock_tc + self.agroforestry_stock_tc + self.wood_stock_tc.sum(axis=1)
        )
        return np.asarray(self.land_stock_tc.sum(axis=(1, 2)) + others)

    @property
    def flow_tco2e_per_year(self) -> Array:
        on_land = self.land_flow_tco2e_per_year.sum(axis=1)
        return np.asarray(on_land + self.wood_flow_tco2e_per_year.sum(axis=1))

    @property
    def deposit_tco2e_per_year(self) -> dict[str, Array]:
        rows = self.land_flow_tco2e_per_year @ DEPOSIT_ROW
        wood = self.wood_flow_tco2e_per_year.sum(axis=1)
        return dict(zip(land.DEPOSIT_ROWS, rows.T, strict=True), wood_products=wood)


def compute(
    units: Units, references: References, settings: Settings, *, merged: bool = False
) -> Balance:
    """One commune, one EPCI, a grouping or all of France. `merged` is quicker where only sums matter."""
    return balance(overlay(defaults(units, references, settings, merged=merged)))


def balance(given: Assumptions) -> Balance:
    references = given.references
    density = stock_tc_per_ha(given)
    converted = conversions.tc_per_ha(given, density, given.changes.where)
    per_ha, n2o = conversions.flow_tco2e_per_ha(converted, given.method)
    growth = given.inventory_ha * given.forests[..., NET_GROWTH] * CO2_PER_C
    rates = references.practice_tc_per_ha_per_year.sum(axis=1)
    practised = (given.practices_ha * rates) @ _PRACTICE_LAND * CO2_PER_C
    # A conversion is booked to what the land becomes.
    flow = given.changes.by_target(per_ha, len(given.units)) + practised
    flow[:, FOREST] += growth
    own, national = wood_basis(given)
    hedgerow_tc = given.hedgerows_ha * given.hedgerow_tc_per_ha
    if given.has_hedgerows_in_km:
        hedgerow_tc += given.hedgerows_km * hedgerows.tc_per_km(given.units)
    return Balance(
        assumptions=given,
        stock_tc_per_ha=density,
        land_stock_tc=given.area_ha[:, :, None] * density,
        hedgerow_stock_tc=hedgerow_tc,
        agroforestry_stock_tc=(given.agroforestry_ha * given.agroforestry_tc_per_ha).sum(axis=1),
        wood_stock_tc=own / national * references.wood_stock_tco2e / CO2_PER_C,
        change_tc_per_ha=converted,
        change_n2o_tco2e_per_ha=n2o,
        change_tco2e_per_ha=per_ha,
        growth_tco2e_per_year=growth,
        practice_tco2e_per_year=practised,
        land_flow_tco2e_per_year=flow,
        wood_flow_tco2e_per_year=own / national * references.wood_sink_tco2e_per_year,
    )


def stock_tc_per_ha(given: Assumptions) -> Array:
    density = np.zeros((*given.area_ha.shape, len(terms.POOLS)))
    density[..., SOIL] = given.soil_tc_per_ha[:, land.SOIL_OF_CLASS]
    density[..., BIOMASS] = given.biomass_tc_per_ha
    density[:, FOREST, LITTER] = given.litter_tc_per_ha
    density[:, FOREST, DEAD_WOOD] = given.forests[..., DEAD]
    return density


def wood_basis(given: Assumptions) -> tuple[Array, Array]:
    """What shares out France's wood products: each unit's amount, and France's, by product."""
    references, products = given.references, len(terms.WOOD_PRODUCTS)
    if given.settings.wood_approach == "production":
        national = references.france_harvest_m3_per_year[given.campaign]
        return given.harvest_m3_per_year[:, :products], national
    inhabitants = references.tables["france_population"]["total"]
    return given.units.population[:, None].repeat(products, axis=1), np.full(products, inhabitants)
