"""Fills the years with no observation (section 3.2.4 of Citepa's report)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .codes import UNKNOWN

Keys = NDArray[np.uint64]
Uses = NDArray[np.uint8]


def scramble(values: Keys) -> Keys:
    """Hashes each value with SplitMix64: the results look random, and no two values share one."""
    mixed = values + np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(mixed ^ (mixed >> np.uint64(31)))


def delays(
    ids: Keys, first_years: NDArray[Any], spans: NDArray[Any], seed: int
) -> NDArray[np.int64]:
    """Draws, for each cell's change, how many years it waits: from 0 to its span less one.

    The change falls within `spans` years after `first_years`. The draw is uniform, and depends only
    on the cell's id, the first year, the span and the seed.
    """
    salts = scramble(first_years.astype(np.uint64) + np.uint64(seed << 16))
    return np.asarray(scramble(ids ^ salts) % spans.astype(np.uint64), np.int64)


def fill(uses: Uses, ids: Keys, first_year: int, seed: int) -> None:
    """Fills the unknown years of `uses` (year × cell) in place. Each cell needs one observation.

    A change between two observations falls on a year drawn uniformly from the seed and the cell's
    id. Before its first observation and after its last, a cell does not change.
    """
    gapped = np.flatnonzero((uses == UNKNOWN).any(axis=0))
    seen, count = uses[:, gapped], len(uses)
    next_year, next_use = np.full(seen.shape, count, np.int16), seen.copy()
    for year in reversed(range(count)):
        absent, later = seen[year] == UNKNOWN, min(year + 1, count - 1)
        next_year[year] = np.where(absent, next_year[later], year)
        next_use[year] = np.where(absent, next_use[later], seen[year])
    last_year, last_use = np.zeros(len(gapped), np.int16), next_use[0]
    for year in range(count):
        observed = seen[year] != UNKNOWN
        last_year = np.where(observed, year, last_year)
        last_use = np.where(observed, seen[year], last_use)
        seen[year] = last_use
        moving = np.flatnonzero((next_use[year] != last_use) & (next_use[year] != UNKNOWN))
        since, span = last_year[moving], next_year[year, moving] - last_year[moving]
        moved = moving[since + delays(ids[gapped[moving]], first_year + since, span, seed) < year]
        seen[year, moved] = next_use[year, moved]
    uses[:, gapped] = seen
