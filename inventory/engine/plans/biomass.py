"""The account of each forest class's living biomass: no loss can take more than is left.

Amounts are in tCO2e, by forest class × year. Gains are positive.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inventory.engine.arrays import Array


class Account(NamedTuple):
    """For each class and year, the share of the losses that takes place."""

    baseline_share: Array
    lever_share: Array
    left_tco2e: Array  # by class, at the end

    @property
    def runs_out(self) -> Array:
        """For each forest class, whether its biomass runs out in some year."""
        return np.asarray((np.minimum(self.baseline_share, self.lever_share) < 1).any(axis=1))


def keep(
    stock_tco2e: Array,
    baseline: Sequence[Array],
    levers: Sequence[Array] = (),
    reserve_tco2e: Array | None = None,
) -> Account:
    """Follows the stocks through the years, and finds how much of each loss they can bear.

    Each year the gains are added first. The baseline's losses are taken next. The levers' come last,
    and must leave `reserve_tco2e` standing.
    """
    nothing = np.zeros_like(baseline[0])
    gains = sum((np.maximum(flow, 0) for flow in (*baseline, *levers)), nothing)
    losses = [
        -sum((np.minimum(flow, 0) for flow in flows), nothing) for flows in (baseline, levers)
    ]
    floors = nothing, nothing if reserve_tco2e is None else reserve_tco2e
    shares = np.ones((2, *nothing.shape))
    unbounded = stock_tco2e[:, None] + (gains - losses[0] - losses[1]).cumsum(axis=1)
    if (unbounded >= floors[1]).all():
        return Account(shares[0], shares[1], unbounded[:, -1])
    left = stock_tco2e.copy()
    for year in range(nothing.shape[1]):
        left += gains[:, year]
        for share, lost, floor in zip(shares, losses, floors, strict=True):
            taken = np.clip(left - floor[:, year], 0, lost[:, year])
            np.divide(taken, lost[:, year], out=share[:, year], where=lost[:, year] > 0)
            left -= taken
    return Account(shares[0], shares[1], left)


def fellable(standing_tco2e: Array, cleared_tco2e: Array) -> Array:
    """The most that can have been felled by each year: the least that stands from then on.

    `cleared_tco2e`, all that was cleared by that year, is no longer there to fell.
    """
    least = np.minimum.accumulate(standing_tco2e[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.maximum(least - cleared_tco2e, 0))


def spared(flow: Array, share: Array) -> Array:
    """The part of a loss that does not take place, as a gain."""
    return np.asarray(np.minimum(flow, 0) * (share - 1))
