"""Land-use changes as rows. Of France's seven million communes × pairs, at most a million are not 0."""

import math
from typing import NamedTuple

import numpy as np

from . import land
from .arrays import Array, Index, Mask

SIZE = len(land.KEYS)
# Positions on three axes: unit, origin class and target class. They broadcast together.
Where = tuple[Index, Index, Index]
# Up to this many possible cells for each row, filling them all takes less time and memory than sorting.
_MOST_CELLS_BY_ROW = 8


class Changes(NamedTuple):
    """Several rows may share a unit and a pair: they add up."""

    unit: Index
    origin: Index
    target: Index
    ha_per_year: Array

    @property
    def where(self) -> Where:
        return self.unit, self.origin, self.target

    def by_pair(self, weights: Array | float = 1) -> Array:
        """Origin × target: the sum of hectares × `weights`, which has a value for each row."""
        return add_up(self.origin * SIZE + self.target, self.ha_per_year * weights, SIZE, SIZE)

    def by_target(self, weights: Array, units: int) -> Array:
        """Unit × target."""
        return add_up(self.unit * SIZE + self.target, self.ha_per_year * weights, units, SIZE)

    def dense(self, units: int) -> Array:
        return add_up(self._cells(self.unit), self.ha_per_year, units, SIZE, SIZE)

    def select(self, rows: Mask) -> "Changes":
        return Changes._make(column[rows] for column in self)

    def scaled(self, factors: Array) -> "Changes":
        """`factors` is origin × target."""
        return self._replace(ha_per_year=self.ha_per_year * factors[self.origin, self.target])

    def plus(self, other: "Changes") -> "Changes":
        return Changes._make(np.concatenate(pair) for pair in zip(self, other, strict=True))

    def grouped(self, group_of_unit: Index) -> "Changes":
        cells = self._cells(group_of_unit[self.unit])
        if cells.max(initial=0) < _MOST_CELLS_BY_ROW * len(cells):
            by_cell = add_up(cells, self.ha_per_year, cells.max() + 1)
            cells = np.flatnonzero(by_cell)
            summed = by_cell[cells]
        else:
            cells, rows = np.unique(cells, return_inverse=True)
            summed = add_up(rows, self.ha_per_year, len(cells))
        places = cells // SIZE**2, cells // SIZE % SIZE, cells % SIZE
        unit, origin, target = (
            new.astype(old.dtype) for new, old in zip(places, self.where, strict=True)
        )
        return Changes(unit, origin, target, summed)

    def _cells(self, unit: Index) -> Index:
        return (unit * SIZE + self.origin) * SIZE + self.target


def add_up(cells: Index, values: Array, *shape: int) -> Array:
    summed = np.bincount(cells, values, math.prod(shape))
    return summed.astype(float, copy=False).reshape(shape)


def runs(first: Index, counts: Index) -> Index:
    """Consecutive positions: `counts[0]` of them from `first[0]`, then `counts[1]` from `first[1]`…"""
    offsets: Index = np.repeat(first - counts.cumsum() + counts, counts)
    return np.arange(len(offsets)) + offsets


def everywhere(units: int) -> Where:
    """Every pair of every unit."""
    classes = np.arange(SIZE)
    return np.arange(units)[:, None, None], classes[:, None], classes


def of_pairs(origin: Index, target: Index, ha_per_year: Array) -> Changes:
    """`ha_per_year` is unit × pair."""
    unit, pair = np.nonzero(ha_per_year)
    return Changes(unit, origin[pair], target[pair], ha_per_year[unit, pair])


class CoverChanges(NamedTuple):
    """Published changes, sorted by unit.

    Where built land is not split yet, a change from or to it has two rows, sealed and grass, each
    with all of its hectares.
    """

    rows: Changes
    wooded_ha_per_year: Array  # what the same unit and origin send to artificial wooded land

    @classmethod
    def of(cls, published: Changes) -> "CoverChanges":
        """Takes changes in which built land is not split yet, and has the sealed class's position."""
        rows = published.select(published.origin != published.target)
        units = np.arange(rows.unit.max(initial=0) + 1)
        to_built, from_built = (
            rows.select(end == land.SEALED) for end in (rows.target, rows.origin)
        )
        rows = rows.plus(to_built._replace(target=np.full_like(to_built.unit, land.GRASS)))
        rows = rows.plus(from_built._replace(origin=np.full_like(from_built.unit, land.GRASS)))
        rows = rows.grouped(units)
        sources = rows.unit * SIZE + rows.origin
        wooded = add_up(sources, rows.ha_per_year * (rows.target == land.WOODED), len(units) * SIZE)
        return cls(rows, wooded[sources])

    @classmethod
    def by_class(cls, rows: Changes) -> "CoverChanges":
        """Takes changes between the 14 classes, already sorted by unit, which need no split."""
        return cls(rows, np.broadcast_to(0.0, len(rows.unit)))

    def take(self, positions: Index) -> "CoverChanges":
        _, origin, target, ha_per_year = self.rows
        positions = positions.astype(self.rows.unit.dtype)  # or NumPy would convert every row
        first = self.rows.unit.searchsorted(positions)
        counts = self.rows.unit.searchsorted(positions, "right") - first
        unit = np.repeat(np.arange(len(positions)), counts)
        kept = runs(first, counts)
        rows = Changes(unit, origin[kept], target[kept], ha_per_year[kept])
        return CoverChanges(rows, self.wooded_ha_per_year[kept])
