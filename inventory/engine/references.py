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
Index = NDArray[np.intp]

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
        return dict(self._rows.get((quantity, key), {}))

    @cached_property
    def _rows(self) -> dict[tuple[str, str], dict[str, float]]:
        rows: dict[tuple[str, str], dict[str, float]] = {}
        for quantity, cells in self.tables.items():
            for path, value in cells.items():
                key, _, column = path.partition("/")
                rows.setdefault((quantity, key), {})[column] = value
        return rows

    @cached_property
    def campaigns(self) -> tuple[str, ...]:
        return tuple(c for c in terms.CAMPAIGNS if f"france_harvest_{c}" in self.tables)

    @cached_property
    def default_choices(self) -> Mapping[str, str]:
        """ADEME's defaults at the time of the edition's data."""
        return terms.CHOICES_2022 if terms.OWN_CAMPAIGN in self.campaigns else terms.CHOICES_TODAY

    @cached_property
    def has_forest_groups(self) -> bool:
        return "forest_groups_live" in self.tables

    @cached_property
    def forest_regions(self) -> tuple[str, ...]:
        """The GRECOs, France, then the groups of sylvoecoregions if the edition has them."""
        return terms.FOREST_REGIONS + terms.FOREST_GROUPS * self.has_forest_groups

    @cached_property
    def soil_shares(self) -> dict[str, Array]:
        """By method: origin class × target class."""
        groups = [land_class.soil_group for land_class in land.CLASSES]
        return {m: self.array(f"soil_share_{m}", groups, groups) for m in terms.METHODS}

    @cached_property
    def forests(self) -> dict[str, Array]:
        """By campaign: forest region × forest class × measure."""

        def value(campaign: str, region: str, forest: str, measure: str) -> float:
            by_greco = self.tables[f"forest_{campaign}_{measure}"]
            if region in terms.FOREST_REGIONS:
                return by_greco[f"{region}/{forest}"]
            latest = campaign == terms.LATEST_CAMPAIGN
            finer = self.tables[f"forest_groups_{measure}"] if latest else {}
            return finer.get(f"{region}/{forest}", by_greco[f"{region[0]}/{forest}"])

        return {
            campaign: np.array(
                [
                    [[value(campaign, r, f, m) for m in FOREST_MEASURES] for f in land.FORESTS]
                    for r in self.forest_regions
                ]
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
        return {c: self.array(f"france_harvest_{c}", terms.WOOD_PRODUCTS) for c in self.campaigns}
