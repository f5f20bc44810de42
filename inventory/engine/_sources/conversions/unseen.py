"""What the published changes of land use miss or overstate."""

from collections.abc import Iterator

import numpy as np

from inventory.engine import conversions, land, land_take
from inventory.engine._sources.land_stocks import stock_tc_per_ha
from inventory.engine._state import Assumptions, Balance
from inventory.engine.arrays import Index
from inventory.engine.french import about, rounded, sentences
from inventory.engine.result import LeftOut

_WETLAND = land.INDEX["wetland"]
_MOST_TAKEN_SHARE = 0.01  # of the farmland and forests, each year, beyond the published land take
_LEAST_OPEN_LAND_HA = 1


def _without_local_land_take(given: Assumptions) -> Index | None:
    """The positions of the units with no land take of their own, if only some members have theirs."""
    is_local = given.land_take_is_local
    if is_local is None or is_local.all() or not is_local.any():
        return None
    return np.flatnonzero(~is_local)


def land_take_estimate_ha(base: Assumptions, given: Assumptions) -> float | None:
    """The territory's share of its regions' yearly land take, by its default artificial area.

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


def missed_land_take(base: Assumptions, result: Balance) -> Iterator[LeftOut]:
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


def open_water(result: Balance) -> Iterator[LeftOut]:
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
