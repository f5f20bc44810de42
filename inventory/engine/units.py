"""What an edition knows of its units, as arrays with the units on the first axis.

A territory is a set of units. NaN stands for a figure that the source does not give.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import land, terms
from .references import FOREST_MEASURES, Array, Mask, References

Figures = Mapping[str, Mapping[str, float]]

# Until it is split, built land sits in the sealed class's place.
_COVER_INDEX = {**land.INDEX, land.BUILT: land.SEALED}


class Unit(NamedTuple):
    code: str
    name: str
    region: str
    soil_zone: str
    population: float
    total_area_ha: float | None
    figures: Figures
    borrowed_cover: bool = False
    described: bool = False


@dataclass(frozen=True)
class Units:
    codes: NDArray[np.object_]
    names: NDArray[np.object_]
    soil_zones: NDArray[np.object_]  # the main one
    population: Array
    total_area_ha: Array
    borrowed_cover: Mask
    described: Mask
    cover_ha: Array  # × class
    unclassified_ha: Array
    cover_changes_ha_per_year: Array  # × origin × target
    hedgerows_ha: Array
    soil_tc_per_ha: Array  # × soil group
    biomass_tc_per_ha: Array  # × class, outside forests
    inventory_ha: Array  # × forest class
    own_forests: Array  # × forest class × measure; production, harvest and mortality in m³
    greco_weights: Array  # × GRECO, then France
    harvest_m3_per_year: Array  # × wood use
    harvest_shares: Array  # × wood use

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, positions: Sequence[int]) -> "Units":
        rows = np.asarray(positions, dtype=np.intp)
        return Units(*(getattr(self, field.name)[rows] for field in fields(self)))


def stack(units: Iterable[Unit], references: References) -> Units:
    rows = [_row(unit, references) for unit in units]
    columns: dict[str, Any] = {
        name: np.array(
            [row[name] for row in rows],
            object if name in ("codes", "names", "soil_zones") else None,
        )
        for name in rows[0]
    }
    for column in columns.values():
        column.flags.writeable = False  # shared by every request
    return Units(**columns)


def _row(unit: Unit, references: References) -> dict[str, Any]:
    figures = unit.figures
    cover = figures.get("land_cover")
    biomass = figures.get("biomass") or references.row("biomass_by_region", unit.region)
    shares = references.array("harvest_share", [unit.region], terms.WOOD_PRODUCTS)[0] / 100
    grecos = _vector(figures.get("greco_weights") or {terms.FRANCE: 1}, terms.FOREST_REGIONS)
    return {
        "codes": unit.code,
        "names": unit.name,
        "soil_zones": unit.soil_zone,
        "population": float(unit.population),
        "total_area_ha": float(unit.total_area_ha or np.nan),
        "borrowed_cover": unit.borrowed_cover,
        "described": unit.described,
        "cover_ha": np.full(len(land.KEYS), np.nan) if cover is None else cover_vector(cover),
        "unclassified_ha": float((cover or {}).get(land.UNCLASSIFIED, 0)),
        "cover_changes_ha_per_year": change_matrix(figures.get("cover_changes", {})),
        "hedgerows_ha": float(figures.get("hedgerows", {}).get("hedgerows", 0)),
        "soil_tc_per_ha": references.soil_tc_per_ha(figures["soil"]),
        "biomass_tc_per_ha": _vector(biomass, land.KEYS),
        "inventory_ha": _vector(figures.get("forest_inventory", {}), land.FORESTS),
        "own_forests": np.column_stack(
            [_vector(figures.get(f"forest_{m}", {}), land.FORESTS, np.nan) for m in FOREST_MEASURES]
        ),
        "greco_weights": grecos / grecos.sum(),
        "harvest_m3_per_year": _vector(figures.get("harvest", {}), terms.WOOD_USES),
        "harvest_shares": np.append(shares, 1 - shares.sum()),
    }


def _vector(values: Mapping[str, float], keys: Iterable[str], absent: float = 0) -> Array:
    return np.array([values.get(key, absent) for key in keys], dtype=float)


def cover_vector(cover: Mapping[str, float]) -> Array:
    """Hectares by group of land cover, on the class axis."""
    vector = np.zeros(len(land.KEYS))
    for group, area_ha in cover.items():
        if group != land.UNCLASSIFIED:
            vector[_COVER_INDEX[group]] += area_ha
    return vector


def change_matrix(changes: Mapping[str, float]) -> Array:
    """Hectares by "origin/target" groups of land cover, on two class axes."""
    matrix = np.zeros((len(land.KEYS), len(land.KEYS)))
    for pair, area_ha in changes.items():
        origin, target = pair.split("/")
        if land.UNCLASSIFIED not in (origin, target):
            matrix[_COVER_INDEX[origin], _COVER_INDEX[target]] += area_ha
    return matrix
