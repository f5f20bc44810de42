"""Warnings on figures that are whole, and yet hard to believe."""

from collections.abc import Iterator

import numpy as np

from . import areas, land, land_take
from .arrays import Array, summed_by
from .assumptions import Assumptions, defaults, overlay
from .balance import Balance, balance
from .french import listing, number, percent, rounded, short
from .references import PRODUCTION
from .result import Alert, alert
from .units import Units

_DISAGREEMENT_HA, _DISAGREEMENT_SHARE = 1000, 1 / 3
_MOST_GROWTH_BY_PRODUCTION = 1.5  # a local net growth, against the region's gross production
_PLAUSIBLE_TCO2E_PER_INHABITANT = 0.5, 500
# One commune's land take deserves a warning from this yearly emission, and this share of the total.
_LARGE_TCO2E, _LARGE_SHARE = 2000, 0.1


def alerts(given: Assumptions) -> list[Alert]:
    return [*_forest_sources(given), *_growth(given), *on_emissions(given)]


def _forest_sources(given: Assumptions) -> Iterator[Alert]:
    cover_ha = areas.total(given.area_ha[:, land.FOREST])
    inventory_ha = given.inventory_ha.sum(axis=0)
    tolerance_ha = max(_DISAGREEMENT_HA, _DISAGREEMENT_SHARE * cover_ha.sum())
    gaps = [
        f"{number(covered)} ha de {land.LABELS[key].lower()}, contre {number(surveyed)} à l’inventaire"
        for key, covered, surveyed in zip(land.FORESTS, cover_ha, inventory_ha, strict=True)
        if covered - surveyed > tolerance_ha
    ]
    if gaps:
        yield alert(
            "forest_sources_disagree",
            f"Les deux sources sur les forêts se contredisent : l’occupation des sols compte {listing(gaps)}. "
            "Le stock suit la première, et la séquestration le second.",
            "Une coupe ou un jeune peuplement peut être mal classé : saisissez vos surfaces dans une étude.",
        )


def _growth(given: Assumptions) -> Iterator[Alert]:
    if not given.own_growth:
        return
    produced = areas.mean(given.forests[..., PRODUCTION], given.inventory_ha, given.extent_ha)
    for key, production in zip(land.FORESTS, produced.tolist(), strict=True):
        entered = given.settings.forest_growth_tc_per_ha_per_year.get(key, 0)
        if key in given.own_growth and entered > _MOST_GROWTH_BY_PRODUCTION * production > 0:
            yield alert(
                "growth_implausible",
                f"L’accroissement net indiqué pour les {land.LABELS[key].lower()}, {short(entered)} tC par "
                f"hectare et par an, dépasse de loin leur production avant toute récolte ({short(production)}).",
                "Vérifiez qu’il n’est ni en mètres cubes, ni en tonnes de CO₂.",
            )


def on_emissions(given: Assumptions) -> Iterator[Alert]:
    emissions, population = given.settings.emissions_tco2e_per_year, given.units.population.sum()
    least, most = _PLAUSIBLE_TCO2E_PER_INHABITANT
    if emissions is None or not population or least <= emissions / population <= most:
        return
    yield alert(
        "emissions_implausible",
        f"Les émissions indiquées font {short(emissions / population, 3)} tCO₂e par habitant, ce qui "
        "n’est pas plausible : leur unité est sans doute une autre.",
        "Saisissez-les en tonnes, et non en kilotonnes ou en kilogrammes.",
    )


def _land_take_tco2e(result: Balance) -> Array:
    """Each unit's yearly flow from land take, or 0 where that is the user's own."""
    rows = result.assumptions.changes
    flows = (
        rows.ha_per_year * result.change_tco2e_per_ha * land_take.PAIRS[rows.origin, rows.target]
    )
    if (is_local := result.assumptions.land_take_is_local) is not None:
        flows = flows * ~is_local[rows.unit]
    return np.asarray(np.bincount(rows.unit, flows, len(result.assumptions.units)))


def one_off_change(units: Units, result: Balance) -> list[Alert]:
    """A warning if one of the communes, `units`, makes most of a large flow of land take.

    `result` is theirs, in which neighbours may be merged.
    """
    given = result.assumptions
    if not units.are_communes or given.has_local_land_take:
        return []
    merged = _land_take_tco2e(result)
    whole = -merged.sum()
    least = max(whole / 2, _LARGE_TCO2E, _LARGE_SHARE * abs(result.flow_tco2e_per_year.sum()))
    # Communes are computed one by one only if needed. The records of one may lie in two merged units.
    if whole <= 0 or -merged.min() < least / 2:
        return []
    parts = overlay(defaults(units, given.references, given.settings)).parts()
    flows = np.concatenate([_land_take_tco2e(balance(part)) for part in parts])
    if units.records:
        flows = summed_by(units.records.owner, flows, len(units))
    if (largest := -flows.min()) <= least:
        return []
    period = given.references.provenance["cover_changes"].period
    finding = f"L’artificialisation de {period} émet {rounded(largest)} tCO₂e par an"
    if given.land_take_is_local is not None and given.land_take_is_local.any():
        period += ", là où elle n’est pas saisie"
    if len(units) > 1:
        finding = (
            f"Une seule commune, {units.names[flows.argmin()]}, fait {percent(min(largest / whole, 1))} "
            f"des émissions de l’artificialisation de {period}"
        )
    return [
        alert(
            "one_off_change",
            f"{finding}. Si c’est l’effet d’une opération ponctuelle, ce flux ne se répétera pas, alors que "
            "la référence d’un plan le prolonge chaque année.",
            "Saisissez dans une étude le rythme habituel d’artificialisation.",
        )
    ]
