"""An edition's coefficient tables, with their sources, in the shapes that the engine uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from . import land, terms
from .arrays import Array
from .campaigns import CAMPAIGNS
from .rules import Provenance, Rules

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


@dataclass(frozen=True, eq=False)
class References:
    """`tables[quantity]["row/column"]` is a value; `provenance[quantity]` says where it is from."""

    tables: Mapping[str, Mapping[str, float]]
    provenance: Mapping[str, Provenance]
    rules: Rules = field(default_factory=Rules)
    # The yearly land take per hectare of artificial land in each one's region. Empty without all France.
    land_take_by_department: Mapping[str, float] = field(default_factory=dict)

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

    @property
    def campaigns(self) -> tuple[str, ...]:
        return self.rules.campaigns

    @cached_property
    def default_choices(self) -> Mapping[str, str]:
        return self.rules.default_choices

    @cached_property
    def group_tables(self) -> dict[str, str]:
        """What the names of the tables by forest group start with, for each campaign that has some."""
        prefixes = {period: CAMPAIGNS[period].group_tables for period in self.campaigns}
        return {period: name for period, name in prefixes.items() if f"{name}_live" in self.tables}

    @cached_property
    def forest_regions(self) -> tuple[str, ...]:
        """The GRECOs, France, then the groups of sylvoecoregions if the edition has them."""
        return terms.FOREST_REGIONS + (terms.FOREST_GROUPS if self.group_tables else ())

    @cached_property
    def soil_shares(self) -> dict[str, Array]:
        """Each method's share of a difference in soil that a change moves: origin × target."""
        groups = [land_class.soil_group for land_class in land.CLASSES]
        return {m: self.array(f"soil_share_{m}", groups, groups) for m in terms.METHODS}

    @cached_property
    def forests(self) -> dict[str, Array]:
        """Each campaign's references: forest region × forest class × measure."""

        def value(campaign: str, region: str, forest: str, measure: str) -> float:
            by_greco = self.tables[f"forest_{campaign}_{measure}"]
            if region in terms.FOREST_REGIONS:
                return by_greco[f"{region}/{forest}"]
            prefix = self.group_tables.get(campaign)
            finer = self.tables[f"{prefix}_{measure}"] if prefix else {}
            return finer.get(f"{region}/{forest}", by_greco[f"{region[0]}/{forest}"])

        return {
            campaign: np.array(
                [
                    [[value(campaign, r, f, m) for m in FOREST_MEASURES] for f in land.FORESTS]
                    for r in self.forest_regions
                ]
            )
            for campaign in self.rules.regional_campaigns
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
