"""The catalogue: levers worded as actions, with what each would give on a territory."""

from functools import cache

import numpy as np

from inventory.engine import land
from inventory.engine._levers import LEVERS
from inventory.engine._levers.base import THEMES, Action as Action
from inventory.engine._levers.harvest import HARVEST_STEP as HARVEST_STEP
from inventory.engine._levers.land_take import law_path as law_path
from inventory.engine._ordering import in_order
from inventory.engine.balance import Balance
from inventory.engine.lines import known
from inventory.engine.result import Json, by_name

from ._costs import costed
from .coefficients import LAST_YEAR, TRANSITION_YEARS
from .effects import effect
from .levers import KINDS, Lever
from .site import Site

_DECLARED = {key: action for kind in LEVERS for key, action in kind.ACTIONS.items()}
_FIRST_OF_THEIR_THEME = in_order(_DECLARED, ("land_take", "improve_grassland"), str)
ACTIONS = {
    key: _DECLARED[key]
    for key in in_order(_FIRST_OF_THEIR_THEME, THEMES, lambda key: _DECLARED[key].theme)
}


def offers(result: Balance) -> list[Json]:
    site = Site(result, "exponential", TRANSITION_YEARS, varied=False)
    return [offer(key, site) for key in ACTIONS]


@cache
def trial(key: str) -> Lever:
    """The action as a lever of unit size: on one hectare or square metre, or at 100 %."""
    kind = KINDS[ACTIONS[key].lever["kind"]]
    amount = {kind.AMOUNTS[0]: 100 if kind.AMOUNTS[0] == "percent" else 1}
    years = {"start": LAST_YEAR, "end": LAST_YEAR}
    return kind.parse(ACTIONS[key].lever | amount | years | kind.STAND_INS)


def offer(key: str, site: Site) -> Json:
    """An action's entry in the catalogue, with its gain a hectare and the area that it applies to.

    The gain is the yearly mean over 20 years. For an action that avoids a change of land use, the
    area is the hectares that undergo that change each year.
    """
    lever, found = trial(key), effect(trial(key), site)
    series = np.asarray(sum(np.atleast_2d(response)[0] for response in found.responses.values()))
    rate: float | None = float(series.sum()) / TRANSITION_YEARS
    spared, eligible_ha = None, known(site.area_ha[land.INDEX[found.land]]) if found.land else None
    if found.spares is not None:
        eligible_ha = float(site.trend_ha[found.spares > 0].sum())
        spared = float(series.sum() / found.spares.sum()) if eligible_ha > 1e-9 else None
        rate = None if spared is None else spared / TRANSITION_YEARS
    own = lever.offered(found, series, site)
    cost = costed(lever, found, site, [LAST_YEAR])
    eligible_ha = own.pop("eligible_ha", eligible_ha)
    shown_ha = None if key in lever.UNMAPPED else eligible_ha
    return {
        "key": key,
        **ACTIONS[key]._asdict(),
        "hedge_m_per_ha": None,
        "tco2e_per_ha_per_year": rate,
        "tco2e_per_km_per_year": None,
        "tco2e_per_ha_spared": spared,
        "tco2e_per_m2": None,  # in the year when it is built
        "tco2e_per_km_spared": None,
        "tco2e_per_ha": None,  # in all, over 20 years
        "land": found.land,
        "eligible_ha": shown_ha,
        "available_ha": shown_ha,  # its name in release 1.0
        "lacks_land": eligible_ha is not None and eligible_ha < 1e-9,
        "lacks_input": None,  # the setting that must be entered for it to have an effect
        "cost": cost
        and {k: by_name(cost.facts, k) for k in ("unit", "setup_eur", "yearly_eur", "source")},
        "eur_per_tco2e": cost and cost.eur_per_tco2e,
        "source": found.source,
        "caution": found.caution,
    } | own
