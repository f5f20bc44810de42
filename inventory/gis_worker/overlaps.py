"""Finds the land that a layer holds more than once."""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Pairs = dict[tuple[int, int], float]  # the m² that features share, by their rows of attributes
_PROBES = 20_000
_MOST_POINTS_COMPARED = 1_000_000  # beyond it, overlaps are estimated from probes


def duplicates(shapes: NDArray[Any], row_of: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The features that repeat an earlier one, with the same shape and the same attributes."""
    bounds = shapely.bounds(shapes)
    # Arbitrary weights make one number of the bounds and the attributes, so that copies sort together.
    fingerprints = bounds @ np.array([1, 0.61, 0.37, 0.23]) + row_of * 1e8
    order = np.argsort(fingerprints, kind="stable")
    is_repeat = np.zeros(len(shapes), bool)
    # The two halves of a square have the same bounds, so a copy may lie a few places after its original.
    for gap in (1, 2, 3):
        first, second = order[:-gap], order[gap:]
        suspects = (fingerprints[first] == fingerprints[second]) & (row_of[first] == row_of[second])
        first, second = first[suspects], second[suspects]
        is_repeat[second[shapely.equals(shapes[first], shapes[second])]] = True
    return is_repeat


def _neighbours(polygons: NDArray[Any]) -> NDArray[np.intp]:
    """Each pair of polygons whose bounds meet, once."""
    pairs = shapely.STRtree(polygons).query(polygons)
    return np.asarray(pairs[:, pairs[0] < pairs[1]])


def shared(polygons: NDArray[Any], row_of: NDArray[np.intp]) -> Pairs:
    """The m² on which each pair of rows overlaps: measured where that is quick, and else estimated."""
    points = shapely.get_num_coordinates(polygons)
    pairs = _neighbours(polygons) if points.sum() < _MOST_POINTS_COMPARED / 4 else None
    if pairs is not None and points[pairs].sum() < _MOST_POINTS_COMPARED:
        areas_m2 = shapely.area(shapely.intersection(*polygons[pairs]))
    else:
        pairs, areas_m2 = _probed(polygons)
    found: Pairs = defaultdict(float)
    for (one, other), area_m2 in zip(row_of[pairs].T.tolist(), areas_m2.tolist(), strict=True):
        if area_m2 > 0:
            found[min(one, other), max(one, other)] += area_m2
    return found


def _probed(polygons: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Drops points within the polygons' own bounds, so that a sparse layer gets as many as a full one."""
    draw, bounds = np.random.default_rng(0), np.nan_to_num(shapely.bounds(polygons))
    boxes_m2 = np.prod(bounds[:, 2:] - bounds[:, :2], axis=1)
    owners = draw.choice(len(polygons), _PROBES, p=boxes_m2 / boxes_m2.sum())
    points = np.asarray(shapely.points(draw.uniform(bounds[owners, :2], bounds[owners, 2:])))
    holders, probes = shapely.STRtree(points).query(polygons, "contains_properly")
    is_own = holders == owners[probes]
    is_shared = ~is_own & np.isin(probes, probes[is_own])
    pairs = np.array([owners[probes[is_shared]], holders[is_shared]])
    # Each overlap is met from both of its polygons.
    return pairs, np.full(pairs.shape[1], boxes_m2.sum() / _PROBES / 2)


def flattened(polygons: NDArray[Any], takes_part: NDArray[np.bool_]) -> NDArray[Any]:
    """Each polygon less the smaller ones over it, as a pond is cut out of its meadow. The later of equals stays."""
    rows, flat = np.flatnonzero(takes_part), polygons.copy()
    ranks = np.empty(len(polygons), np.intp)
    positions = np.arange(len(polygons))
    ranks[np.lexsort((-positions, shapely.area(polygons)))] = positions
    under, over = rows[shapely.STRtree(polygons[rows]).query(polygons[rows], "intersects")]
    under, over = under[ranks[over] < ranks[under]], over[ranks[over] < ranks[under]]
    is_overlap = ~shapely.touches(polygons[under], polygons[over])
    for row, cover in zip(under[is_overlap].tolist(), over[is_overlap].tolist(), strict=True):
        flat[row] = shapely.difference(flat[row], polygons[cover])
    return flat
