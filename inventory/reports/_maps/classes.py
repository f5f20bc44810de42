"""A map's classes, taken from its own values, and their colours."""

import math
from collections.abc import Sequence

import numpy as np

from inventory.reports import colours

_MOST_DECIMALS = 3
_QUANTILES = 0.2, 0.4, 0.6, 0.8
_STEPS_IN_SPREAD = 10  # how finely the breaks are rounded, over the values' usual range
_LEAST_GAP_SHARE = 0.03  # of a usual value: classes that are any closer would only colour noise


def breaks_of(values: Sequence[float]) -> list[float]:
    """Round values that leave about a fifth of the places in each class. 0 is one if there are both signs."""
    ordered = np.sort(values)
    low, high = float(ordered[0]), float(ordered[-1])
    least_gap = _LEAST_GAP_SHARE * float(np.median(np.abs(ordered)))
    if high - low <= least_gap:
        return []
    usual = float(np.ptp(np.quantile(ordered, (0.1, 0.9)))) or high - low
    step = _round_step(max(usual / _STEPS_IN_SPREAD, min(least_gap, (high - low) / 4)))
    wanted = [*np.quantile(ordered, _QUANTILES).tolist()]
    # Where most places have one value, its quantiles are the same, and the others need a class too.
    wanted += [(low + high) / 2] if len({round(value / step) for value in wanted}) < 3 else []
    found = {round(round(value / step) * step, 9) + 0.0 for value in wanted}
    kept = [0.0] if low < 0 <= high else []
    for value in sorted(v for v in found - {0.0} if low + step / 4 < v < high - step / 4):
        bounds = np.searchsorted(ordered, [-math.inf, *sorted([*kept, value]), math.inf])
        kept += [value] if np.diff(bounds).all() else []  # no class may be empty
    return sorted(kept)


def _round_step(size: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that does not exceed `size`."""
    power = 10.0 ** math.floor(math.log10(size))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= size)


def colours_of(breaks: Sequence[float], lowest: float, rising: Sequence[str]) -> list[str]:
    """A colour for each class: browns under 0, and `rising` from there."""
    starts = [lowest, *breaks]
    losses = sum(start < 0 for start in starts)
    return _ramp(colours.LOSSES[::-1], losses)[::-1] + _ramp(rising, len(starts) - losses)


def _ramp(stops: Sequence[str], count: int) -> list[str]:
    """`count` colours from the first of `stops` to the last. One alone takes the middle."""
    parts = np.array([list(bytes.fromhex(stop[1:])) for stop in stops])
    positions = np.linspace(0, len(stops) - 1, count) if count != 1 else [(len(stops) - 1) / 2]
    mixed = (
        bytes(round(np.interp(at, range(len(stops)), part)) for part in parts.T) for at in positions
    )
    return [f"#{each.hex().upper()}" for each in mixed]


def decimals_of(ticks: Sequence[float]) -> int:
    """The fewest decimals that write each break exactly, and tell the two ends from their neighbours."""
    for decimals in range(_MOST_DECIMALS):
        shown = [round(tick, decimals) for tick in ticks]
        is_exact = all(map(math.isclose, shown[1:-1], ticks[1:-1]))
        if is_exact and len(set(shown)) == len({round(tick, _MOST_DECIMALS) for tick in ticks}):
            return decimals
    return _MOST_DECIMALS
