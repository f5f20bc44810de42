"""An edition's coefficient tables, with their sources, in the shapes that the engine uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import land, terms

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

FOREST_MEASURES = (
    "live",
    "dead",
    "production",
    "harvest",
    "mortality",
    "net_growth",
    "harvest_m3",
    "tc_per_m3",
)
LIVE, DEAD, PRODUCTION, HARVEST, MORTALITY, NET_GROWTH, HARVEST_M3, TC_PER_M3 = range(8)


class Provenance(NamedTuple):
    label: str
    unit: str
    source: str
    period: str


@dataclass(frozen=True, eq=False)
class References:
    """`tables[quantity]["row/column"]` is a value; `provenance[quantity]` says where it is from."""

    tables: Mapping[str, Mapping[str, float]]
    provenance: Mapping[str, Provenance]

    def array(self, quantity: str, *axes: Iterable[str]) -> Array:
        keys = [list(axis) for axis in axes]
        values = [self.tables[quantity]["/".join(key)] for key in product(*keys)]
        return np.array(values, dtype=float).reshape([len(axis) for axis in keys])

    def zone_soil_tc_per_ha(self, zone: str) -> Array:
        row = self.row("soil_by_zone", zone)
        return self.soil_tc_per_ha(row)

    def soil_tc_per_ha(self, measured: Mapping[str, float]) -> Array:
        """All the soil groups, given those that vary from place to place."""
        stocks = {**self.tables["soil_fixed"], **measured}
        return np.array([stocks[land.SOIL_FOLLOWS.get(g, g)] for g in land.SOIL_GROUPS])

    def row(self, quantity: str, key: str) -> dict[str, float]:
        prefix = f"{key}/"
        cells = self.tables[quantity].items()
        return {k.removeprefix(prefix): v for k, v in cells if k.startswith(prefix)}

    @cached_property
    def soil_shares(self) -> dict[str, Array]:
        """By method: origin class × target class."""
        groups = [land_class.soil_group for land_class in land.CLASSES]
        return {m: self.array(f"soil_share_{m}", groups, groups) for m in terms.METHODS}

    @cached_property
    def forests(self) -> dict[str, Array]:
        """By campaign: GRECO (then France) × forest class × measure."""
        axes = terms.FOREST_REGIONS, land.FORESTS
        return {
            campaign: np.stack(
                [self.array(f"forest_{campaign}_{m}", *axes) for m in FOREST_MEASURES], axis=-1
            )
            for campaign in terms.CAMPAIGNS[1:]
        }

    @cached_property
    def harvest_factors(self) -> Array:
        return self.array("harvest_factor", land.FORESTS)

    @cached_property
    def practice_tc_per_ha_per_year(self) -> Array:
        """Practice × (soil, biomass)."""
        return self.array("practice_rate", terms.PRACTICES, ("soil", "biomass"))

    @cached_property
    def wood_stock_tco2e(self) -> Array:
        return self.array("wood_stock", terms.WOOD_PRODUCTS)

    @cached_property
    def wood_sink_tco2e_per_year(self) -> Array:
        return self.array("wood_sink", terms.WOOD_PRODUCTS)

    @cached_property
    def france_harvest_m3_per_year(self) -> dict[str, Array]:
        return {c: self.array(f"france_harvest_{c}", terms.WOOD_PRODUCTS) for c in terms.CAMPAIGNS}
