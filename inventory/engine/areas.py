"""From land cover to the areas and yearly changes of the fourteen classes."""

import numpy as np

from .arrays import Array
from .changes import Changes, CoverChanges
from .land import BROADLEAF, GRASS, POPLAR, SEALED, WOODED
from .methods import Method


def sealed_ha(built_ha: Array, wooded_ha: Array, sealed_share: float) -> Array:
    """Parks count towards the share of artificial land that is not sealed."""
    return np.minimum(sealed_share * (built_ha + wooded_ha), built_ha)


def split_built(cover: Array, sealed_share: float) -> Array:
    """Splits built land, on the last axis."""
    built = cover[..., SEALED]
    split = cover.copy()
    split[..., SEALED] = sealed_ha(built, cover[..., WOODED], sealed_share)
    split[..., GRASS] = built - split[..., SEALED]
    return split


def default_areas_ha(cover_ha: Array, poplar_ha: Array, sealed_share: float) -> Array:
    """Land cover does not tell poplars apart, so their inventory area comes out of broadleaf."""
    areas = split_built(cover_ha, sealed_share)
    areas[:, POPLAR] += poplar_ha  # stays NaN where land cover is missing
    areas[:, BROADLEAF] = np.maximum(areas[:, BROADLEAF] - poplar_ha, 0)
    return areas


def class_changes(published: CoverChanges, sealed_share: float, method: Method) -> Changes:
    rows = published.rows
    sealed = sealed_ha(rows.ha_per_year, published.wooded_ha_per_year, sealed_share)
    split = np.where(
        rows.target == SEALED, sealed, rows.ha_per_year - sealed * (rows.target == GRASS)
    )
    factors = method.counted_changes.copy()
    factors[SEALED] *= max(sealed_share, method.least_built_share)
    factors[GRASS] *= max(1 - sealed_share, method.least_built_share)
    return rows._replace(ha_per_year=split).scaled(factors)


def areas_as_published(cover_ha: Array, poplar_ha: Array, sealed_share: float) -> Array:
    """Leaves unchanged a land cover that has the fourteen classes already."""
    return cover_ha


def changes_as_published(published: CoverChanges, sealed_share: float, method: Method) -> Changes:
    return published.rows


def shares(defaults: Array, extent_ha: Array) -> Array:
    """Each unit's share of a figure for the whole: as its default, or else as its area.

    `defaults` has the units on its first axis, and any other axes after it.
    """
    known = np.where(np.isnan(defaults), 0, defaults)
    total = known.sum(axis=0)
    extent = extent_ha if extent_ha.any() else np.ones_like(extent_ha)
    by_extent = (extent / extent.sum()).reshape(-1, *[1] * (defaults.ndim - 1))
    return np.where(total > 0, known / np.where(total > 0, total, 1), by_extent)


def total(values: Array) -> Array:
    """The sum over the units that have a value; NaN where none has."""
    if len(values) == 1:
        return np.asarray(values[0])
    if not np.isnan(summed := values.sum(axis=0)).any():
        return np.asarray(summed)
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def mean(values: Array, weights: Array, extent_ha: Array) -> Array:
    """The coefficient that gives the whole its members' sum; `weights` has its leading axes."""
    if len(values) == 1:
        return np.asarray(values[0])
    share = shares(weights, extent_ha)
    share = share.reshape(share.shape + (1,) * (values.ndim - share.ndim))
    return np.asarray((values * share).sum(axis=0))


def ratio(amount: float, base: float | None) -> float | None:
    # Dividing by less than a millionth could overflow, and means nothing.
    return float(amount / base) if base and base > 1e-6 else None
