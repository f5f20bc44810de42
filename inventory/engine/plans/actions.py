"""The catalogue: levers worded as actions, with what each would give on a territory."""

from typing import Any, NamedTuple

import numpy as np

from inventory.engine import land
from inventory.engine.balance import Balance
from inventory.engine.diagnostic import Json
from inventory.engine.lines import known

from .coefficients import HEDGE_M_PER_HA, LAST_YEAR, TRANSITION_YEARS
from .effects import effect
from .levers import KINDS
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
    "harvest": Action(_WOOD, "Récolter plus, ou moins, de bois", {"kind": "harvest"}, "percent"),
}


def catalogue(result: Balance) -> list[Json]:
    site = Site(result, "exponential", TRANSITION_YEARS)
    return [
        {
            "key": key,
            "theme": a.theme,
            "title": a.title,
            "lever": a.lever,
            "amount": a.amount,
            **_here(a, site),
        }
        for key, a in ACTIONS.items()
    ]


def _here(action: Action, site: Site) -> Json:
    """The yearly mean over 20 years for one hectare, and the hectares that could take the action."""
    kind = action.lever["kind"]
    trial = {"percent": 100} if action.amount == "percent" else {"area_ha": 1}
    rotations = {
        side: {"humified_tc_per_ha_per_year": 0} for side in ("before", "after") if kind == "amg"
    }
    found = effect(
        KINDS[kind].parse(
            action.lever | trial | rotations | {"start": LAST_YEAR, "end": LAST_YEAR}
        ),
        site,
    )
    total = float(sum(np.atleast_2d(response)[0].sum() for response in found.responses.values()))
    rate: float | None = total / TRANSITION_YEARS
    if found.land:
        room, rate = known(site.area_ha[land.INDEX[found.land]]), None if kind == "amg" else rate
    elif kind == "land_take":
        room = site.land_take_ha_per_year
        rate = total / TRANSITION_YEARS / room if room > 1e-9 else None
    else:  # for 10 % more wood, on each hectare of forest
        room = float(site.given.inventory_ha.sum())
        rate = total / 10 / room if room > 1e-9 else None
    metres = HEDGE_M_PER_HA.get(action.lever.get("practice", ""))
    return {
        "hedge_m_per_ha": metres,
        "tco2e_per_ha_per_year": rate,
        "available_ha": room,
        "source": found.source,
        "caution": found.caution,
    }
