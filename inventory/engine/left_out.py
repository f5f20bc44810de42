"""What the total leaves out, with what each item would add to it where that can be estimated."""

from collections.abc import Iterator

import numpy as np

from . import conversions, land, land_take
from .arrays import Index
from .assumptions import Assumptions
from .balance import Balance, stock_tc_per_ha
from .french import about, rounded, sentences
from .result import LeftOut
from .terms import CO2_PER_C

_WETLAND = land.INDEX["wetland"]
_MOST_TAKEN_SHARE = 0.01  # of the farmland and forests, each year, beyond the published land take
_LEAST_OPEN_LAND_HA = 1
_HEDGEROW_LOSS_SHARE = 0.01  # Brittany's, each year (Robert 2019, section 6.2.2)

UNCHANGED_SOILS: LeftOut = {
    "code": "unchanged_soils",
    "message": (
        "Les sols qui gardent leur usage ne sont pas estimés : un 0 aux sols agricoles veut dire "
        "qu’aucun changement n’a été vu."
    ),
    "tco2e_per_year": None,
}
DEAD_WOOD: LeftOut = {
    "code": "dead_wood",
    "message": (
        "Un arbre qui meurt compte comme émis aussitôt, alors qu’il pourrit des années : là où la "
        "forêt dépérit, la perte vient plus tard."
    ),
    "tco2e_per_year": None,
}


def _without_local_land_take(given: Assumptions) -> Index | None:
    """The positions of those units, if only some members have theirs."""
    is_local = given.land_take_is_local
    if is_local is None or is_local.all() or not is_local.any():
        return None
    return np.flatnonzero(~is_local)


def land_take_estimate_ha(base: Assumptions, given: Assumptions) -> float | None:
    """Each year: the territory's share of its regions' land take, by its default artificial area.

    A member that has its own figure keeps it. None where the edition lacks the regions' areas, or
    where there is no land left to take.
    """
    if (others := _without_local_land_take(given)) is not None:
        rest = given.take(others)
        rest_ha = land_take_estimate_ha(base.take(others), rest)
        own_ha = land_take.ha_per_year(given.changes) - land_take.ha_per_year(rest.changes)
        return rest_ha and rest_ha + own_ha
    rates, units = base.references.land_take_by_department, base.units
    open_ha = land_take.open_land_ha(given.area_ha)
    if not rates or units.described.any() or open_ha < _LEAST_OPEN_LAND_HA:
        return None
    by_unit = np.array([rates[code] for code in units.profiles.departments])[units.profile]
    estimate_ha = float(by_unit @ land_take.artificial_ha(base.area_ha))
    most_ha = land_take.ha_per_year(base.changes) + _MOST_TAKEN_SHARE * open_ha
    return min(estimate_ha, most_ha) or None


def items(base: Assumptions, result: Balance) -> list[LeftOut]:
    """`base` has the defaults of `result`."""
    has_forest = result.assumptions.inventory_ha.sum() >= 0.5
    return [
        *_land_take(base, result),
        *_open_water(result),
        *_hedgerow_loss(result),
        UNCHANGED_SOILS.copy(),
        *([DEAD_WOOD.copy()] if has_forest else []),
    ]


def _land_take(base: Assumptions, result: Balance) -> Iterator[LeftOut]:
    given = result.assumptions
    misses_some = given.references.rules.cautions.land_take and not given.units.described.any()
    if not misses_some or given.has_local_land_take:
        return
    if not given.references.land_take_by_department:
        message = (
            "Les données voient environ un tiers de l’artificialisation, en moyenne nationale."
        )
        yield {"code": "land_take", "message": message, "tco2e_per_year": None}
    where = ""
    if (others := _without_local_land_take(given)) is not None:
        base, given = base.take(others), given.take(others)
        where = " pour les membres sans chiffre local"
    seen_ha, estimate_ha = land_take.ha_per_year(given.changes), land_take_estimate_ha(base, given)
    if estimate_ha is None or estimate_ha <= seen_ha:
        return
    rows = land_take.added(estimate_ha - seen_ha, given.area_ha, given.settings.sealed_share)
    converted = conversions.tc_per_ha(given, stock_tc_per_ha(given), rows.where)
    per_ha, _ = conversions.flow_tco2e_per_ha(converted, given.method)
    seen = f"en voient {rounded(seen_ha)}" if seen_ha >= 0.005 else "n’en voient pas"
    yield {
        "code": "land_take",
        "message": (
            f"Estimation d’aldo-web{where} : {about(estimate_ha)} ha artificialisés par an, d’après les "
            f"chiffres régionaux du Cerema (2014-2023), quand les données {seen}."
        ),
        "tco2e_per_year": float(rows.ha_per_year @ per_ha),
    }


def _open_water(result: Balance) -> Iterator[LeftOut]:
    given = result.assumptions
    # Neither growth nor a practice is booked to wetlands: their flow is all from changes of use.
    if (gain := float(result.land_flow_tco2e_per_year[:, _WETLAND].sum())) < 0.5:
        return
    is_published = all(target != _WETLAND for _, target in given.own_changes)
    yield {
        "code": "open_water",
        "message": sentences(
            "Le gain des terres devenues zones humides n’existe pas si ce sont des plans d’eau.",
            given.references.rules.cautions.new_wetlands if is_published else "",
        ),
        "tco2e_per_year": -gain,
    }


def _hedgerow_loss(result: Balance) -> Iterator[LeftOut]:
    if stock_tc := float(result.hedgerow_stock_tc[result.assumptions.hedgerows_km > 0].sum()):
        yield {
            "code": "hedgerow_loss",
            "message": "Hypothèse d’aldo-web : les haies reculent de 1 % par an, comme en Bretagne.",
            "tco2e_per_year": -_HEDGEROW_LOSS_SHARE * stock_tc * CO2_PER_C,
        }
