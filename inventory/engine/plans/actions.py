"""The catalogue: levers worded as actions, with what each would give on a territory."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from inventory.engine import land
from inventory.engine.areas import ratio
from inventory.engine.balance import Balance
from inventory.engine.lines import known
from inventory.engine.result import Json

from .coefficients import HEDGE_M_PER_HA, LAST_YEAR, TRANSITION_YEARS
from .effects import effect
from .levers import KINDS, Lever
from .site import Site


class Action(NamedTuple):
    theme: str
    title: str
    lever: dict[str, Any]
    amount: str = "area_ha"  # the field that says how much


def _practice(theme: str, title: str, practice: str, amount: str = "area_ha") -> Action:
    return Action(theme, title, {"kind": "practice", "practice": practice}, amount)


def _conversion(theme: str, title: str, origin: str, to: str, **more: bool) -> Action:
    return Action(theme, title, {"kind": "conversion", "from": origin, "to": to, **more})


_SOILS, _TREES, _CROPS = (
    "Préserver et restaurer les sols",
    "Planter des arbres",
    "Cultiver autrement",
)
_MEADOWS, _WOOD = "Gérer les prairies", "Utiliser le bois"
_MEADOW = "grassland_herbaceous"
ACTIONS = {
    "land_take": Action(_SOILS, "Réduire l’artificialisation", {"kind": "land_take"}, "percent"),
    "restore_grassland": _conversion(_SOILS, "Restaurer des prairies", "cropland", _MEADOW),
    "keep_grassland": _conversion(
        _SOILS, "Éviter le retournement de prairies", _MEADOW, "cropland", avoided=True
    ),
    "restore_wetland": _conversion(_SOILS, "Restaurer des zones humides", "cropland", "wetland"),
    "unseal": _conversion(
        _SOILS, "Désimperméabiliser des sols", "artificial_sealed", "artificial_grass"
    ),
    "hedges_cropland": _practice(
        _TREES, "Planter des haies en bord de cultures", "hedges_cropland", "length_km"
    ),
    "hedges_grassland": _practice(
        _TREES, "Planter des haies en bord de prairies", "hedges_grassland", "length_km"
    ),
    "agroforestry_cropland": _practice(
        _TREES, "Développer l’agroforesterie en cultures", "agroforestry_cropland"
    ),
    "agroforestry_grassland": _practice(
        _TREES, "Développer l’agroforesterie en prairies", "agroforestry_grassland"
    ),
    "afforest": _conversion(_TREES, "Boiser des terres cultivées", "cropland", "forest_broadleaf"),
    "urban_trees": _conversion(
        _TREES, "Planter des arbres en ville", "artificial_grass", "artificial_wooded"
    ),
    "cover_crops": _practice(_CROPS, "Semer des couverts intermédiaires", "cover_crops"),
    "temporary_grassland": _practice(
        _CROPS, "Allonger les prairies temporaires", "temporary_grassland"
    ),
    "grass_strips": _practice(_CROPS, "Implanter des bandes enherbées", "grass_strips"),
    "vineyard_cover": _practice(_CROPS, "Enherber les vignes", "vineyard_cover"),
    "orchard_cover": _practice(_CROPS, "Enherber les vergers", "orchard_cover"),
    "compost": _practice(_CROPS, "Épandre du compost", "compost"),
    "no_till": _practice(_CROPS, "Passer au semis direct", "no_till"),
    "cropland_inputs": Action(
        _CROPS,
        "Restituer plus de résidus au sol",
        {"kind": "cropland_management", "inputs_before": "medium", "inputs_after": "high"},
    ),
    "rotation": Action(
        _CROPS,
        "Mettre deux ans de prairie dans une rotation de six",
        {"kind": "rotation", "rotation_years": 6, "grass_years_before": 0, "grass_years_after": 2},
    ),
    "amg": Action(_CROPS, "Changer de rotation (simulation AMG)", {"kind": "amg"}),
    "improve_grassland": Action(
        _MEADOWS,
        "Améliorer des prairies",
        {
            "kind": "grassland_management",
            "condition_before": "minimal",
            "condition_after": "improved",
        },
    ),
    "grassland_intensification": _practice(
        _MEADOWS, "Intensifier modérément des prairies", "grassland_intensification"
    ),
    "grazing": _practice(_MEADOWS, "Faire pâturer plutôt que faucher", "grazing_instead_of_mowing"),
    "harvest": Action(_WOOD, "Modifier la récolte de bois", {"kind": "harvest"}, "percent"),
    "building": Action(
        _WOOD,
        "Construire en matériaux biosourcés",
        {"kind": "building", "use": "housing", "level": 2},
        "m2_per_year",
    ),
    "own": Action("Compter une autre action", "Action locale", {"kind": "own"}),
}
# What only the user can give, and what stands in for it when the catalogue tries the action.
_STAND_INS: dict[str, dict[str, Any]] = {
    "amg": {side: {"humified_tc_per_ha_per_year": 0} for side in ("before", "after")},
    "own": {"tco2e_per_ha_per_year": 0, "years": 1, "land": "cropland", "source": "sa source"},
}


def law_path(first_year: int) -> list[Json]:
    """The levers that lead to no net land take in 2050: two cuts by half, which add up.

    The law of 22 August 2021 halves land take over 2021-2031, so the first cut is whole at once.
    """
    steps = {
        "Diviser l’artificialisation par deux": (first_year, first_year),
        "Atteindre zéro artificialisation nette": (max(2031, first_year), LAST_YEAR),
    }
    return [
        {"kind": "land_take", "label": label, "percent": 50, "start": start, "end": end}
        for label, (start, end) in steps.items()
    ]


# No map says which fields could be wetlands, or where strips would go, and France has too little
# compost for a tenth of its fields: they are given per hectare.
_NO_ELIGIBLE_AREA = ("restore_wetland", "grass_strips", "compost")
HARVEST_STEP = 0.1


def offers(result: Balance) -> list[Json]:
    site = Site(result, "exponential", TRANSITION_YEARS, varied=False)
    return [offer(key, site) for key in ACTIONS]


@cache
def trial(key: str) -> Lever:
    """The action as a lever of unit size: on one hectare or square metre, or at 100 %."""
    action = ACTIONS[key]
    amount = {"area_ha" if action.amount == "length_km" else action.amount: 1}
    if action.amount == "percent":
        amount = {"percent": 100}
    given = action.lever | amount | {"start": LAST_YEAR, "end": LAST_YEAR}
    return KINDS[action.lever["kind"]].parse(given | _STAND_INS.get(key, {}))


def offer(key: str, site: Site) -> Json:
    """An action's entry in the catalogue, with its gain a hectare and the area that it applies to.

    The gain is the yearly mean over 20 years. For an action that avoids a change of land use, the
    area is the hectares that undergo that change each year.
    """
    action, found = ACTIONS[key], effect(trial(key), site)
    series = sum(np.atleast_2d(response)[0] for response in found.responses.values())
    rate: float | None = float(np.sum(series)) / TRANSITION_YEARS
    spared, eligible_ha = None, known(site.area_ha[land.INDEX[found.land]]) if found.land else None
    per_m2 = None
    if found.spares is not None:
        eligible_ha = float(site.trend_ha[found.spares > 0].sum())
        spared = float(np.sum(series) / found.spares.sum()) if eligible_ha > 1e-9 else None
        rate = None if spared is None else spared / TRANSITION_YEARS
    elif key == "harvest":  # the extra felling recurs, so the responses of all years add up
        eligible_ha = float(site.given.inventory_ha.sum())
        rate = ratio(HARVEST_STEP * float(np.cumsum(series).mean()), eligible_ha)
    elif key == "building":
        stored = series if found.products_aside is None else found.products_aside
        rate, per_m2 = None, float(np.asarray(stored)[0])
    elif key == "own":
        rate = eligible_ha = None
    metres = HEDGE_M_PER_HA.get(action.lever.get("practice", ""))
    lacks_land = eligible_ha is not None and eligible_ha < 1e-9
    eligible_ha = None if key in _NO_ELIGIBLE_AREA else eligible_ha
    return {
        "key": key,
        **action._asdict(),
        "hedge_m_per_ha": metres,
        "tco2e_per_ha_per_year": None if key == "amg" else rate,
        "tco2e_per_km_per_year": rate * 1000 / metres if metres and rate else None,
        "tco2e_per_ha_spared": spared,
        "tco2e_per_m2": per_m2,  # in the year when it is built
        "land": "" if key == "own" else found.land,
        "eligible_ha": eligible_ha,
        "available_ha": eligible_ha,  # its name in release 1.0
        "lacks_land": lacks_land,
        "source": "Taux et source à fournir" if key == "own" else found.source,
        "caution": found.caution,
    }
