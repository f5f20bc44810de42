"""Every figure that a user can enter: its path, label, unit and default for a territory."""

from collections.abc import Iterable, Mapping
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from . import areas, conversions, land, land_take, terms
from .arrays import Array
from .assumptions import UNITS_AT_ONCE, Assumptions, harvest, overlay, with_stand_in_forests
from .balance import stock_tc_per_ha
from .lines import known
from .references import NET_GROWTH
from .settings import AMOUNTS, Agroforestry, Settings, split_member
from .validation import unit_of

_PAIRS = {f"{a}.{b}": land.pair_label(a, b) for a, b in permutations(land.KEYS, 2)}
_STANDS = {key: land.LABELS[key] for key in (*land.KEYS, "hedgerows")}
_FORESTS = {key: land.LABELS[key] for key in land.FORESTS}
_KEYS: dict[str, Mapping[str, str]] = {
    "areas_ha": _STANDS,
    "hedgerows_km": {"": ""},
    "land_take_ha_per_year": {"": ""},
    "forest_inventory_ha": _FORESTS,
    "changes_ha_per_year": _PAIRS,
    "practices_ha": {key: practice.label for key, practice in terms.PRACTICES.items()},
    "agroforestry": {
        f"{key}.{name}": f"{label}, {str(field.title).lower()}"
        for key, label in terms.AGROFORESTRY.items()
        for name, field in Agroforestry.model_fields.items()
    },
    "soil_tc_per_ha": land.SOIL_GROUPS,
    "biomass_tc_per_ha": _STANDS,
    "litter_tc_per_ha": {"": ""},
    "forest_growth_tc_per_ha_per_year": _FORESTS,
    "conversion_tc_per_ha": {
        f"{pair}.{pool}": f"{label}, {terms.POOLS[pool].lower()}"
        for pair, label in _PAIRS.items()
        for pool in terms.CONVERSION_POOLS
    },
    "harvest_m3_per_year": terms.HARVESTS,
    "emissions_tco2e_per_year": {"": ""},
}


class Entry(NamedTuple):
    path: str
    setting: str
    title: str
    item: str
    unit: str

    @property
    def label(self) -> str:
        return f"{self.title} : {self.item}" if self.item else self.title


@cache
def entries_by_path() -> dict[str, Entry]:
    entries = {}
    for setting, keys in _KEYS.items():
        field = Settings.model_fields[setting]
        for key, item in keys.items():
            path = f"{setting}.{key}".rstrip(".")
            unit = unit_of(field) or unit_of(Agroforestry.model_fields[key.split(".")[1]])
            entries[path] = Entry(path, setting, str(field.title), item, unit)
    return entries


def entry_at(path: str) -> Entry | None:
    """The territory's, or the same for one of its members, who can only enter amounts."""
    member, plain = split_member(path)
    entry = entries_by_path().get(plain)
    return None if member and entry and entry.setting not in AMOUNTS else entry


def default_values(base: Assumptions) -> dict[str, float | None]:
    """By path, what each figure would be if it alone were not entered. None is unknown."""
    given = overlay(base)
    unentered = with_stand_in_forests(base, given)

    def mean(values: Array, weights: Array) -> Array:
        return areas.mean(values, weights, base.extent_ha)

    by_group = np.nan_to_num(given.area_ha) @ np.eye(len(land.SOIL_GROUPS))[land.SOIL_OF_CLASS]
    soil = base.soil_tc_per_ha.copy()
    for group, lead in land.SOIL_FOLLOWS.items():
        soil[:, land.SOIL_INDEX[group]] = given.soil_tc_per_ha[:, land.SOIL_INDEX[lead]]
    hedgerow = base.settings.biomass_tc_per_ha.get("forest_mixed")
    if hedgerow is None:
        hedgerow = float(mean(base.hedgerow_tc_per_ha, given.hedgerows_ha))
    is_length = base.units.hedgerows_km is not None
    felled = harvest(base.units, base.references, base.campaign, given.inventory_ha, given.forests)
    inventory = given.area_ha[:, land.FOREST] if base.units.described.any() else base.inventory_ha
    distinct = ~np.eye(len(land.KEYS), dtype=bool)
    values: dict[str, Iterable[float | Array]] = {
        "areas_ha": [*areas.total(base.area_ha), np.nan if is_length else base.hedgerows_ha.sum()],
        "hedgerows_km": [base.hedgerows_km.sum() if is_length else np.nan],
        "land_take_ha_per_year": [land_take.ha_per_year(base.changes)],
        "forest_inventory_ha": inventory.sum(axis=0),
        "changes_ha_per_year": base.changes.by_pair()[distinct],
        "practices_ha": base.practices_ha.sum(axis=0),
        "agroforestry": [0, np.nan] * len(terms.AGROFORESTRY),
        "soil_tc_per_ha": mean(soil, by_group),
        "biomass_tc_per_ha": [*mean(unentered.biomass_tc_per_ha, given.area_ha), hedgerow],
        "litter_tc_per_ha": [base.litter_tc_per_ha],
        "forest_growth_tc_per_ha_per_year": mean(
            unentered.forests[..., NET_GROWTH], given.inventory_ha
        ),
        "conversion_tc_per_ha": _mean_conversions(given, base.extent_ha)[distinct].ravel(),
        "harvest_m3_per_year": [*felled.sum(axis=0), np.nan],
        "emissions_tco2e_per_year": [np.nan],
    }
    flat = (known(value) for setting in _KEYS for value in values[setting])
    return dict(zip(entries_by_path(), flat, strict=True))


def _mean_conversions(given: Assumptions, extent_ha: Array) -> Array:
    """Origin × target × pool: the units' amounts, weighted by their changes or, with none, by area."""
    if len(given.units) == 1:
        return np.asarray(conversions.default_tc_per_ha(given, stock_tc_per_ha(given))[0])
    changed_ha = given.changes.by_pair()
    by_area = areas.shares(np.zeros_like(extent_ha), extent_ha)
    by_part = np.split(by_area, range(UNITS_AT_ONCE, len(by_area), UNITS_AT_ONCE))
    mean = np.zeros((*changed_ha.shape, len(terms.CONVERSION_POOLS)))
    for part, area_shares in zip(given.parts(), by_part, strict=True):
        shares = part.changes_ha_per_year / np.where(changed_ha > 0, changed_ha, 1)
        shares = np.where(changed_ha > 0, shares, area_shares[:, None, None])
        amounts = conversions.default_tc_per_ha(part, stock_tc_per_ha(part))
        mean += np.einsum("uij,uijp->ijp", shares, amounts)
    return mean
