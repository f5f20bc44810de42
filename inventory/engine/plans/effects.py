"""What each kind of lever does: a response by age, and the cohorts that set it off."""

from dataclasses import dataclass, field
from functools import singledispatch
from math import prod
from typing import Any

import numpy as np

from inventory.engine import land
from inventory.engine.references import HARVEST_M3, TC_PER_M3, Array
from inventory.engine.terms import CO2_PER_C

from . import amg, levers
from . import coefficients as known
from .site import Site, spread_over

_IPCC = "GIEC 2006, d’après le guide GES’TIM+ (Arvalis 2023)"


def ramp(lever: levers.Timed, years: Array) -> Array:
    """From 0 to 1 in equal steps over the lever's years."""
    return np.clip((years - lever.start + 1) / (lever.end - lever.start + 1), 0, 1)


@dataclass(frozen=True)
class Effect:
    """Responses are in tCO2e by age, for one unit of `amount`."""

    responses: dict[str, Array]  # by the class, or wood_products, that each is booked to
    amount: float  # hectares, or a share
    source: str
    land: str = ""  # the class that its hectares are taken on
    held: bool = False  # the amount is reached in steps and comes again each year, not shared out
    bounds: tuple[Array, Array] | None = None  # the published low and high responses
    substitution: Array | None = None
    caution: str = ""
    details: dict[str, Any] = field(default_factory=dict)

    def cohorts(self, lever: levers.Timed, years: Array) -> Array:
        span = lever.end - lever.start + 1
        if self.held:
            return np.asarray(self.amount * ramp(lever, years))
        return np.asarray(self.amount * ((lever.start <= years) & (years <= lever.end)) / span)


@singledispatch
def effect(lever: levers.Timed, site: Site) -> Effect:
    raise NotImplementedError(type(lever))


def _transition(gain_tc_per_ha: Array | float, site: Site) -> Array:
    return (
        np.multiply.outer(gain_tc_per_ha, spread_over(known.TRANSITION_YEARS, site.ages))
        * CO2_PER_C
    )


@effect.register
def _practice(lever: levers.Practice, site: Site) -> Effect:
    own = site.given.references.row("practice_rate", lever.practice)
    soil = known.SOIL_RATES_2019[lever.practice] if lever.study == "2019" else (own["soil"],)
    central, *bounds = (
        _transition((rate + own.get("biomass", 0)) * known.TRANSITION_YEARS, site) for rate in soil
    )
    host = known.PRACTICES[lever.practice].land
    return Effect(
        {host: central},
        lever.hectares,
        known.PRACTICE_SOURCES[lever.study],
        host,
        bounds=(bounds[0], bounds[1]) if bounds else None,
        caution=known.PRACTICE_CAUTIONS.get(lever.practice, ""),
    )


def _conversion_source(site: Site) -> str:
    return f"Stocks de référence du territoire. Rythme du sol : {known.KINETICS[site.kinetics]}"


@effect.register
def _conversion(lever: levers.Conversion, site: Site) -> Effect:
    origin, target = lever.position
    response = site.conversion_tco2e(
        origin, target, lever.years_to_maturity, site.weights[:, origin]
    )
    caution = f"Maturité de la forêt en {lever.years_to_maturity} ans : c’est une hypothèse." * (
        lever.to in land.FORESTS
    )
    responses = {lever.to: -response if lever.avoided else response}
    return Effect(responses, lever.area_ha, _conversion_source(site), lever.origin, caution=caution)


@effect.register
def _land_take(lever: levers.LandTake, site: Site) -> Effect:
    details = {"land_take_ha_per_year": site.land_take_ha_per_year}
    caution = (
        ""
        if site.land_take_ha_per_year
        else "Les données ne relèvent aucune artificialisation à réduire."
    )
    responses = {
        "artificial_sealed": -site.land_take_tco2e
    }  # every artificial class is in one deposit row
    return Effect(
        responses,
        lever.percent / 100,
        _conversion_source(site),
        held=True,
        caution=caution,
        details=details,
    )


@effect.register
def _cropland(lever: levers.CroplandManagement, site: Site) -> Effect:
    moist, dry = (
        row[lever.inputs_after] - row[lever.inputs_before]
        for row in known.CROPLAND_FACTORS.values()
    )
    is_dry = site.is_dry if lever.climate is None else float(lever.climate == "dry")
    # IPCC's reference is the soil under native vegetation.
    gain = site.soil_tc_per_ha("forest_broadleaf", "cropland", moist + (dry - moist) * is_dry)
    return Effect({"cropland": _transition(gain, site)}, lever.area_ha, _IPCC, "cropland")


@effect.register
def _grassland(lever: levers.GrasslandManagement, site: Site) -> Effect:
    def factor(side: str) -> float:
        chosen = (
            (table, getattr(lever, f"{name}_{side}"))
            for name, table in known.GRASSLAND_FACTORS.items()
        )
        return prod(table[key].value for table, key in chosen if key)

    gain = site.soil_tc_per_ha("grassland_herbaceous", lever.land) * (
        factor("after") - factor("before")
    )
    source = "GIEC 2006, d’après Amdouni-Boursier et Goffaux 2019 (FRB)"
    source += " ; Tuomisto et al. 2015" * bool(lever.defoliation_after or lever.age_after)
    return Effect({lever.land: _transition(gain, site)}, lever.area_ha, source, lever.land)


@effect.register
def _rotation(lever: levers.GrassRotation, site: Site) -> Effect:
    gap = site.soil_tc_per_ha("grassland_herbaceous", "cropland") - site.soil_tc_per_ha(
        "cropland", "cropland"
    )
    gain = gap * (lever.grass_years_after - lever.grass_years_before) / lever.rotation_years
    return Effect(
        {"cropland": _transition(gain, site)},
        lever.area_ha,
        "Guide GES’TIM+ (Arvalis 2023)",
        "cropland",
    )


_AMG_EXAMPLE = [
    "clay_g_per_kg",
    "caco3_g_per_kg",
    "ph",
    "carbon_to_nitrogen",
    "temperature_c",
    "water_balance_mm",
    "drainage_mm",
]


@effect.register
def _amg(lever: levers.Amg, site: Site) -> Effect:
    initial = lever.initial_tc_per_ha or float(site.soil_tc_per_ha("cropland", "cropland")[0])
    before, after = (amg.Run(lever, rotation, initial) for rotation in (lever.before, lever.after))
    moments = np.arange(len(site.ages) + 1.0)
    response = np.diff(after.stock_tc_per_ha(moments) - before.stock_tc_per_ha(moments)) * CO2_PER_C
    shown = known.LAST_YEAR - lever.start + 1
    details = {
        "mineralisation_per_year": amg.mineralisation_per_year(lever),
        "leaching_per_year": amg.leaching_per_year(lever),
        "before": before.as_json(shown),
        "after": after.as_json(shown),
    }
    assumed = not lever.model_fields_set.issuperset(_AMG_EXAMPLE)
    caution = (
        "Sol ou climat tirés d’un exemple du Bassin parisien : remplacez-les par votre analyse."
        * assumed
    )
    source = known.AMG_MODELS[lever.model]
    return Effect(
        {"cropland": response},
        lever.area_ha,
        source,
        "cropland",
        caution=caution,
        details={"amg": details},
    )


@effect.register
def _harvest(lever: levers.Harvest, site: Site) -> Effect:
    given, references = site.given, site.given.references
    stems_m3 = given.inventory_ha * given.forests[..., HARVEST_M3]
    *products_m3, energy_m3 = given.harvest_m3_per_year.sum(axis=0)
    sink_per_m3 = (
        references.wood_sink_tco2e_per_year / references.france_harvest_m3_per_year[given.campaign]
    )
    finished_m3 = sum(products_m3) * lever.product_yield
    entered = bool(given.settings.harvest_m3_per_year)
    same_year = spread_over(1, site.ages)
    return Effect(
        {
            "forest_broadleaf": -(stems_m3 * given.forests[..., TC_PER_M3]).sum()
            * CO2_PER_C
            * same_year,
            "wood_products": sink_per_m3 @ products_m3 * same_year,
        },
        lever.percent / 100,
        "IGN et Citepa ; substitution : ordres de grandeur attribués à l’INRAE et à l’IGN (2017)",
        held=True,
        substitution=(
            energy_m3 * lever.energy_tco2e_per_m3 + finished_m3 * lever.product_tco2e_per_m3
        )
        * same_year,
        caution="La substitution n’est jamais comptée dans le total ; son rendement est une hypothèse."
        + " L’effet sur la forêt suit l’inventaire de l’IGN, pas la récolte saisie." * entered,
    )
