"""The arrays that pass from one step to the next: what is in force, then the stocks and flows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from . import land, terms
from ._inputs import Entries
from ._scopes import Scope, scopes_of
from .arrays import Array, Index, Mask
from .campaigns import CAMPAIGNS
from .changes import Changes
from .methods import Method
from .references import LIVE, References
from .units import Units

UNITS_AT_ONCE = 2000
# Class × row of the deposit table.
DEPOSIT_ROW = np.array(
    [[key in keys for keys in land.DEPOSIT_ROWS.values()] for key in land.KEYS], float
)


@dataclass(frozen=True)
class Assumptions:
    """Arrays have `units` on their first axis: the territory's own, or their records."""

    units: Units
    references: References
    settings: Entries
    campaign: str
    extent_ha: Array  # what figures per hectare divide by
    estimated_ha: Array  # the part of it whose areas are shared out, not measured
    area_ha: Array  # × class; NaN where unknown
    hedgerows_ha: Array
    hedgerows_km: Array  # they have a length or an area, and the other is 0
    inventory_ha: Array  # × forest class
    changes: Changes
    practices_ha: Array  # × practice
    agroforestry_ha: Array  # × (cropland, grassland)
    agroforestry_tc_per_ha: Array
    soil_tc_per_ha: Array  # × soil group
    biomass_tc_per_ha: Array  # × class
    hedgerow_tc_per_ha: Array
    litter_tc_per_ha: float
    forests: Array  # × forest class × measure
    national_poplar: Mask  # where France's poplar references stand in
    harvest_m3_per_year: Array  # × wood use
    # The (origin, target) of the entered changes that are not the default.
    own_changes: tuple[tuple[int, int], ...] = ()
    has_own_land_take: bool = False  # whether its total is entered, and is not the default
    own_growth: tuple[str, ...] = ()  # the forest classes whose entered growth is not the default
    # By unit, since only some members may have entered theirs. None where nothing is entered.
    changes_are_own: Mask | None = None  # × origin × target
    land_take_is_local: Mask | None = None
    # The arrays of the sources that have no field above, by a name of their choice.
    others: Mapping[str, Array] = field(default_factory=dict)
    # For the inputs whose source a study cites: whether that is our own estimate.
    cited_as_ours: Mapping[str, bool] = field(default_factory=dict)

    @property
    def changes_ha_per_year(self) -> Array:
        """The changes as an array: unit × origin × target."""
        return self.changes.dense(len(self.units))

    @property
    def method(self) -> Method:
        return self.references.rules.methods[self.settings.method]

    @property
    def has_published_harvest(self) -> bool:
        """Whether the campaign comes with each unit's harvest and forest references."""
        return CAMPAIGNS[self.campaign].is_by_unit

    @property
    def has_local_land_take(self) -> bool:
        """Whether the user gave all of its land take, as one figure or among their own changes."""
        return self.land_take_is_local is not None and bool(self.land_take_is_local.all())

    @property
    def emissions_tco2e_per_year(self) -> float | None:
        """The territory's emissions, or the sum of its members'. None unless each member has some."""
        members, of_whole = self.settings.members, self.settings.emissions_tco2e_per_year
        given = [e for m in members.values() if (e := m.emissions_tco2e_per_year) is not None]
        return sum(given) if given and len(given) == len(self.units.member_codes) else of_whole

    @property
    def entered_harvest_m3_per_year(self) -> dict[str, float]:
        """The territory's harvest as typed, and what members entered for the uses that have no default."""
        volumes = dict(self.settings.harvest_m3_per_year)
        for amounts in self.settings.members.values():
            for use in amounts.harvest_m3_per_year.keys() - set(terms.WOOD_USES):
                volumes[use] = volumes.get(use, 0) + amounts.harvest_m3_per_year[use]
        return volumes

    @cached_property
    def scopes(self) -> list[Scope]:
        return scopes_of(self.units, self.extent_ha, self.settings)

    @property
    def is_unsurveyed(self) -> Mask:
        """The records that the forest inventory does not describe. Their default forest has no biomass."""
        mixed = self.units.profiles.mixed_forests
        if mixed is None or self.settings.greco:
            return np.zeros(len(self.units), bool)
        return np.asarray(mixed[self.units.profile, 0, 0, LIVE] == 0)

    @property
    def has_hedgerows_in_km(self) -> bool:
        if self.settings.hedgerows_km is not None or self.hedgerows_km.any():
            return True
        return self.units.hedgerows_km is not None and "hedgerows" not in self.settings.areas_ha

    @property
    def has_hedgerows_in_ha(self) -> bool:
        """Members may count theirs in different units."""
        return bool(self.hedgerows_ha.any()) or not self.has_hedgerows_in_km

    @property
    def hedgerow_length_km(self) -> float:
        entered = self.settings.hedgerows_km
        return float(self.hedgerows_km.sum()) if entered is None else entered

    def with_other(self, name: str, values: Array) -> "Assumptions":
        return replace(self, others={**self.others, name: values})

    def parts(self) -> Iterator["Assumptions"]:
        """Splits the units into parts that are small enough to bound memory for all of France."""
        if len(self.units) <= UNITS_AT_ONCE:
            return iter([self])
        firsts = range(0, len(self.units), UNITS_AT_ONCE)
        return (self.part(first, first + UNITS_AT_ONCE) for first in firsts)

    def part(self, first: int, end: int) -> "Assumptions":
        """The units from `first` up to `end`."""
        return self.take(slice(first, end))

    def take(self, chosen: Index | slice) -> "Assumptions":
        """The units at these positions. A slice spares a copy of the arrays."""
        arrays: dict[str, Any] = {
            each.name: value[chosen]
            for each in fields(self)
            if isinstance(value := getattr(self, each.name), np.ndarray)
        }
        arrays["others"] = {name: values[chosen] for name, values in self.others.items()}
        positions = np.arange(len(self.units))[chosen]
        renumbered = np.full(len(self.units), -1)
        renumbered[positions] = np.arange(len(positions))
        rows = self.changes._replace(unit=renumbered[self.changes.unit])
        return replace(
            self, **arrays, units=self.units.take(positions), changes=rows.select(rows.unit >= 0)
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
    land_flow_tco2e_per_year: Array  # × class: every source but wood products
    wood_flow_tco2e_per_year: Array  # × product
    # By the key of each source: its part of the land's flow, × class.
    flows_tco2e_per_year: Mapping[str, Array] = field(default_factory=dict)
    other_stocks_tc: Mapping[str, Array] = field(default_factory=dict)  # those with no field above

    @property
    def stocks_beside_land_tc(self) -> dict[str, Array]:
        """What stands on the land and is in no class's own stock, by the key of its source."""
        named = {"hedgerows": self.hedgerow_stock_tc, "agroforestry": self.agroforestry_stock_tc}
        return named | dict(self.other_stocks_tc)

    @property
    def stock_tc(self) -> Array:
        """Each unit's whole stock; NaN where land cover is missing."""
        others = sum(self.stocks_beside_land_tc.values()) + self.wood_stock_tc.sum(axis=1)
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
