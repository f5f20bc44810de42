"""Sets the zones that a planning document opens to building against the law's path, and against a plan."""

from typing import NamedTuple

import numpy as np

from inventory.engine import land_take
from inventory.engine._inputs import is_as_estimated
from inventory.engine._levers.development import cost_tco2e
from inventory.engine._levers.effect import ramp
from inventory.engine._levers.land_take import LandTake, land_take_is_comparable, law_path
from inventory.engine.assumptions import Assumptions
from inventory.engine.balance import Balance
from inventory.engine.left_out import land_take_estimate_ha

from .coefficients import LAST_YEAR
from .effects import effect
from .levers import Plan
from .potential import _site

LOCAL, ESTIMATE, MAP = "local", "estimate", "map"


class Cost(NamedTuple):
    tco2e: float | None  # over 20 years, on the territory's mix of land; None if it has none
    first_year: int
    reference_ha_per_year: float  # the land take from which the law's path starts
    reference: str  # where that comes from: LOCAL, ESTIMATE or MAP
    law_path_ha: float  # all that the path allows, from `first_year` to 2050
    law_path_years: (
        float | None
    )  # how long the path takes to allow the zones; None if it never does


class Room(NamedTuple):
    """What a plan already counts as built over some years, and the zones' hectares beyond that."""

    land_take_ha: float
    developed_ha: float
    excess_ha: float


def cost(base: Assumptions, result: Balance, area_ha: float, first_year: int) -> Cost:
    """`base` has the defaults of `result`."""
    reference_ha, reference = _reference(base, result.assumptions)
    years = np.arange(first_year, LAST_YEAR + 1.0)
    cuts = [LandTake.parse(cut) for cut in law_path(first_year)]
    left = 1 - np.sum([cut.percent / 100 * ramp(cut, years) for cut in cuts], axis=0)
    allowed_ha = reference_ha * left
    # Each year is used up whole, or in the proportion that the zones still need.
    needed_ha = area_ha - (allowed_ha.cumsum() - allowed_ha)
    used = np.divide(needed_ha, allowed_ha, out=np.zeros_like(left), where=allowed_ha > 0)
    law_path_ha = float(allowed_ha.sum())
    law_path_years = float(used.clip(0, 1).sum()) if area_ha <= law_path_ha else None
    emitted = cost_tco2e(_site(result), area_ha)
    return Cost(emitted, first_year, reference_ha, reference, law_path_ha, law_path_years)


def _reference(base: Assumptions, given: Assumptions) -> tuple[float, str]:
    """Real hectares cannot be set against a map that misses most land take: our estimate then stands in."""
    counted_ha, estimate_ha = (
        land_take.ha_per_year(given.changes),
        land_take_estimate_ha(base, given),
    )
    if land_take_is_comparable(given) or given.has_local_land_take:
        seems_ours = is_as_estimated(counted_ha, estimate_ha) and given.land_take_is_local is None
        is_ours = given.cited_as_ours.get("land_take_ha_per_year", seems_ours)
        return counted_ha, ESTIMATE if is_ours else LOCAL
    return (
        (estimate_ha, ESTIMATE) if estimate_ha and estimate_ha > counted_ha else (counted_ha, MAP)
    )


def room(result: Balance, plan: Plan, area_ha: float, start: int, end: int) -> Room:
    """The baseline's land take happens in these zones, so only what exceeds it is a further loss."""
    site, years = _site(result), np.arange(start, end + 1.0)
    spared_ha, developed_ha = np.zeros(len(years)), 0.0
    for lever in plan.levers:
        found = effect(lever, site)
        if found.spares is not None:
            spared_ha += found.cohorts(lever, years) * found.spares[land_take.PAIRS].sum()
        if found.taken_from:
            developed_ha += float(found.cohorts(lever, years).sum())
    left_ha = float(np.maximum(site.land_take_ha_per_year - spared_ha, 0).sum())
    return Room(left_ha, developed_ha, max(area_ha - left_ha - developed_ha, 0))
