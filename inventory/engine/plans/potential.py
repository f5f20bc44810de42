"""The potentials for sequestration and for biomass, which the decree asks of every diagnostic.

Both illustrate what fixed shares of the land or of the surplus would give. Neither is a forecast.
"""

import numpy as np

from inventory.engine import land
from inventory.engine.areas import ratio
from inventory.engine.balance import Balance
from inventory.engine.references import HARVEST, MORTALITY, PRODUCTION
from inventory.engine.result import BiomassPotential, ForestSurplus, Gain, Quarter

from . import actions
from .coefficients import TRANSITION_YEARS
from .effects import effect
from .site import Site

LAND_SHARE, LAND_TAKE_CUT, SURPLUS_SHARE = 0.1, 0.5, 0.25


def _site(result: Balance) -> Site:
    """A territory over twenty years, as levers see it outside any plan."""
    return Site(result, "exponential", TRANSITION_YEARS, varied=False)


def potentials(result: Balance) -> tuple[list[Gain], BiomassPotential]:
    site = _site(result)
    gains = (_gain(key, site) for key in actions.ACTIONS if actions.trial(key).IS_IN_POTENTIAL)
    return sorted(filter(None, gains), key=lambda g: -(g["tco2e_per_year"] or 0)), biomass(site)


def _gain(key: str, site: Site) -> Gain | None:
    """An action's mean yearly gain over 20 years, if it is all done in the first; None if no gain."""
    offer = actions.offer(key, site)
    rate, eligible_ha = offer["tco2e_per_ha_per_year"], offer["eligible_ha"]
    if not rate or rate < 0 or eligible_ha == 0 or offer["lacks_land"]:
        return None
    area_ha = None if eligible_ha is None else LAND_SHARE * eligible_ha
    gain = None if area_ha is None else rate * area_ha
    if offer["tco2e_per_ha_spared"]:  # half of the change is avoided again each year
        area_ha = LAND_TAKE_CUT * eligible_ha
        gain = offer["tco2e_per_ha_spared"] * area_ha
    return {
        "key": key,
        "title": offer["title"],
        "land": offer["land"],
        "eligible_ha": eligible_ha,
        "tco2e_per_ha_per_year": rate,
        "hedge_m_per_ha": offer["hedge_m_per_ha"],
        "source": offer["source"],
        "caution": offer["caution"],
        "area_ha": area_ha,
        "tco2e_per_year": gain,
    }


def biomass(site: Site) -> BiomassPotential:
    felling, given = site.felling, site.given
    tc_per_year = (given.inventory_ha[..., None] * given.forests).sum(axis=0)
    surplus_m3, stems_m3 = float(felling.surplus_m3.sum()), float(felling.stems_m3.sum())
    classes: dict[str, ForestSurplus] = {
        key: {
            "harvest_m3_per_year": float(felling.stems_m3[n]),
            "harvest_share": ratio(
                tc_per_year[n, HARVEST] if tc_per_year[n, HARVEST] > 0 else felling.stems_tc[n],
                np.nan_to_num(tc_per_year[n, PRODUCTION] - tc_per_year[n, MORTALITY]),
            ),
            "surplus_m3_per_year": float(felling.surplus_m3[n]),
        }
        for n, key in enumerate(land.FORESTS)
    }
    return {
        "forests": classes,
        "harvest_m3_per_year": stems_m3,
        "surplus_m3_per_year": surplus_m3,
        "quarter": _quarter(site, surplus_m3, ratio(SURPLUS_SHARE * surplus_m3, stems_m3)),
    }


def _quarter(site: Site, surplus_m3: float, more: float | None) -> Quarter | None:
    """The flows in the first year of felling a quarter of the forests' surplus growth.

    `more` is that volume as a share of today's harvest. With no surplus or no harvest, gives None.
    """
    if not more:
        return None
    found = effect(actions.trial("harvest"), site)
    products = found.responses.get("wood_products", found.products_aside)
    assert products is not None and found.substitution is not None
    return {
        "m3_per_year": SURPLUS_SHARE * surplus_m3,
        "percent": 100 * more,
        "forest_tco2e_per_year": more * float(found.responses["forest_broadleaf"][0]),
        "wood_products_tco2e_per_year": more * float(products[0]),
        "wood_products_in_total": found.products_aside is None,
        "substitution_tco2e_per_year": more * float(found.substitution[0]),
    }
