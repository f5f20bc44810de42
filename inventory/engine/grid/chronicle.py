"""Each cell's use, year by year, from one reference map and the changes within each product.

Two products are never compared: what they disagree on would swamp what really changed. This is
section 3.2 of Citepa's report.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .codes import UNKNOWN
from .gaps import Keys, Uses, delays

Dated = tuple[int, Uses]
# What becomes of a change. It is inconsistent if it does not fit the cell's use at that time, and
# overruled if a product of higher priority already changes the cell in that period.
FATES = KEPT, INCONSISTENT, OVERRULED = "kept", "inconsistent", "overruled"


class _Changes(NamedTuple):
    product: int
    cells: NDArray[np.intp]
    before: Uses
    after: Uses


def compose(
    reference: Dated, products: Sequence[Sequence[Dated]], years: range, ids: Keys, seed: int
) -> tuple[Uses, Counter[tuple[int, str]]]:
    """Applies the products' changes to the reference map, backwards and forwards in time.

    `products` come in order of priority, each with its maps in order of date. Returns the uses, as
    year × cell, and the number of changes by product's position and fate.
    """
    tally: Counter[tuple[int, str]] = Counter()
    by_year = defaultdict(list)
    for year, changes in _dated_changes(products, years, ids, seed, tally):
        by_year[year].append(changes)
    uses, start = np.empty((len(years), len(ids)), np.uint8), years.index(reference[0])
    uses[start] = reference[1]
    steps = [*((n, n - 1) for n in range(start, 0, -1)), *pairwise(range(start, len(years)))]
    for known, other in steps:
        uses[other] = uses[known]
        for product, cells, before, after in by_year[years[max(known, other)]]:
            here, there = (after, before) if other < known else (before, after)
            fits = uses[known, cells] == here
            uses[other, cells[fits]] = there[fits]
            tally.update(
                {(product, KEPT): int(fits.sum()), (product, INCONSISTENT): int((~fits).sum())}
            )
    return uses, tally


def _dated_changes(
    products: Sequence[Sequence[Dated]],
    years: range,
    ids: Keys,
    seed: int,
    tally: Counter[tuple[int, str]],
) -> Iterator[tuple[int, _Changes]]:
    claimed = np.zeros((len(years), len(ids)), bool)
    for product, dated in enumerate(products):
        for (first, before), (last, after) in pairwise(dated):
            period = slice(years.index(first) + 1, years.index(last) + 1)
            changed = np.flatnonzero((before != after) & (before != UNKNOWN) & (after != UNKNOWN))
            cells = changed[~claimed[period, changed].any(axis=0)]
            tally[product, OVERRULED] += len(changed) - len(cells)
            claimed[period, cells] = True
            drawn = (
                first
                + 1
                + delays(
                    ids[cells], np.full(len(cells), first), np.full(len(cells), last - first), seed
                )
            )
            for year in range(first + 1, last + 1):
                own = cells[drawn == year]
                yield year, _Changes(product, own, before[own], after[own])
