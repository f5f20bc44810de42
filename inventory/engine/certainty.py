"""How sure the yearly total is. The spread and the verdict stand beside it, and never change it."""

import math
from collections.abc import Collection, Iterable
from typing import Literal

from . import land
from .terms import CO2_PER_C

Verdict = Literal["sink", "source", "near_zero"]

# The gap in net growth between groups of sylvoecoregions and their GRECO, in tC/ha a year: its root
# mean square in IGN's campaign of 2020-2024. Poplar has no groups, and takes the conifers' figure.
_USUAL_GAP = {
    "forest_broadleaf": 0.32,
    "forest_conifer": 0.73,
    "forest_mixed": 0.59,
    "forest_poplar": 0.73,
}
_MEASURED_DIRECTLY_HA = 1_000_000  # above this, IGN's own plots describe the territory
NEGLIGIBLE_TCO2E_PER_HA = 0.05


def spread_tco2e_per_year(
    inventory_ha: Iterable[float], own_growth: Collection[str], extent_ha: float
) -> float | None:
    """The usual gap between neighbouring forest regions. It is not a confidence interval.

    `inventory_ha` is by forest class. Those in `own_growth` have a local growth, and so no such gap.
    """
    if extent_ha > _MEASURED_DIRECTLY_HA:
        return None
    by_class = zip(land.FORESTS, inventory_ha, strict=True)
    gaps = [area_ha * _USUAL_GAP[key] for key, area_ha in by_class if key not in own_growth]
    return CO2_PER_C * math.hypot(*gaps)


def verdict(flow_tco2e_per_year: float, spread: float | None, extent_ha: float) -> Verdict:
    if abs(flow_tco2e_per_year) <= max(spread or 0, NEGLIGIBLE_TCO2E_PER_HA * extent_ha):
        return "near_zero"
    return "sink" if flow_tco2e_per_year > 0 else "source"
