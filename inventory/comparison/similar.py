"""Finds the EPCIs that are most like another, by land use and size."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from inventory.engine import land
from inventory.engine.alerts import data_gaps
from inventory.engine.arrays import Array, Mask
from inventory.engine.assumptions import defaults
from inventory.engine.settings import Settings
from refdata.catalog import Catalog, Place

# Twice the area, or twice the population, weighs as much as ten points of one land family.
_DOUBLING = 0.1


@lru_cache(maxsize=4)
def _profiles(catalog: Catalog) -> tuple[Array, Mask]:
    # Records are dropped: only the communes' areas matter here.
    base = defaults(replace(catalog.units, records=None), catalog.references, Settings())
    families = np.array([[c.family == family for family in land.FAMILIES] for c in land.CLASSES])
    area_ha, extent_ha, population = (
        np.add.reduceat(amounts[catalog.layout[0]], catalog.layout[1])
        for amounts in (base.area_ha @ families, base.extent_ha, catalog.units.population)
    )
    shares = area_ha / area_ha.sum(axis=1, keepdims=True)
    sizes = np.log2(1 + np.column_stack([extent_ha, population])) * _DOUBLING
    gaps = data_gaps(base)
    doubtful = (gaps["land_cover_missing"] | gaps["land_cover_mismatch"])[catalog.layout[0]]
    return np.hstack([shares, sizes]), ~np.logical_or.reduceat(doubtful, catalog.layout[1])


def similar(catalog: Catalog, code: str, count: int = 5) -> list[Place]:
    """The EPCIs most like this one, among those with a sound land cover. One with none is matched on size."""
    profiles, sound = _profiles(catalog)
    position, places = catalog.positions[code], list(catalog.places.values())
    distances = np.nansum((profiles - profiles[position]) ** 2, axis=1)
    nearest = np.argsort(distances, kind="stable")
    return [places[other] for other in nearest[sound[nearest] & (nearest != position)][:count]]
