"""What each kind of lever does to carbon.

A cohort is the part of a lever that is carried out in one year. A response is the yearly flow that
one unit of it gives, by age: the number of years since it was carried out.
"""

from dataclasses import dataclass, field
from functools import singledispatch
from math import prod
from typing import Any

import numpy as np

from inventory.engine import land, land_take
from inventory.engine.arrays import Array
from inventory.engine.french import sentences, short
from inventory.engine.terms import CO2_PER_C

from . import amg, levers
from . import coefficients as known
from .felling import product_response
from .site import Site, spread_over

_IPCC = "GIEC 2006, d’après le guide GES’TIM+ (Arvalis 2023)"
_IPCC_CAUTION = (
    "Les facteurs du GIEC n’expliquent presque rien de ce que mesurent les essais français "
    "(R² de 0,02, contre 0,56 pour le modèle AMG)."
)
_MOST_LIKELY_OWN_RATE = 50  # tCO2e/ha a year; above it, a whole project's total was probably typed


def ramp(lever: levers.Timed, years: Array) -> Array:
    """The share of the lever that is in place each year: it rises to 1 in equal steps."""
    return np.clip((years - lever.start + 1) / (lever.end - lever.start + 1), 0, 1)


@dataclass(frozen=True)
class Effect:
    """What one lever does. Its responses are in tCO2e by age, for one unit of `amount`."""

    responses: dict[str, Array]  # by the class, or wood_products, that each is booked to
    amount: float  # hectares, square metres, or a share
    source: str
    land: str = ""  # the class that its hectares are taken on
    # If True, the amount is reached in steps and then recurs every year, like a cut in land take.
    # If False, it is a total that is shared between the lever's years, like hectares planted.
    held: bool = False
    bounds: tuple[Array, Array] | None = None  # the published low and high responses
    substitution: Array | None = None
    # The wood products that it makes, when the diagnostic's approach leaves them out of the total.
    products_aside: Array | None = None
    spares: Array | None = None  # origin × target: the hectares of change that it avoids
    draw_tco2e: Array | None = None  # by forest class: what it does to living biomass, in its year
    caution: str = ""
    warnings: dict[str, str] = field(default_factory=dict)  # each finding, by its code
    details: dict[str, Any] = field(default_factory=dict)
    clears: str = ""  # the forest class whose hectares it clears, and which then stop growing

    @property
    def is_harvest(self) -> bool:
        return self.substitution is not None

    @property
    def booked_to(self) -> str:
        """The class, or wood_products, that takes its main effect."""
        return next(iter(self.responses))

    def cohorts(self, lever: levers.Timed, years: Array) -> Array:
        span = lever.end - lever.start + 1
        if self.held:
            return np.asarray(self.amount * ramp(lever, years))
        return np.asarray(self.amount * ((lever.start <= years) & (years <= lever.end)) / span)


@singledispatch
def effect(lever: levers.Timed, site: Site) -> Effect:
    raise NotImplementedError(type(lever))


def _steady(
    key: str, gain_tc_per_ha: Array | float, site: Site, area_ha: float, source: str, **more: Any
) -> Effect:
    """The effect of a gain spread evenly over 20 years. It may differ by variant of the stocks."""
    response = np.multiply.outer(gain_tc_per_ha, site.gradual) * CO2_PER_C
    details = {"tco2e_per_ha_per_year": float(response.flat[0])}
    return Effect({key: response}, area_ha, source, key, details=details, **more)


@effect.register
def _practice(lever: levers.Practice, site: Site) -> Effect:
    own = site.given.references.row("practice_rate", lever.practice)
    soil = known.SOIL_RATES_2019[lever.practice] if lever.study == "2019" else (own["soil"],)
    if margin := known.SOIL_MARGINS_2013.get(lever.practice):
        soil = soil[0], soil[0] - margin, soil[0] + margin
    gain, *bounds = ((rate + own.get("biomass", 0)) * known.TRANSITION_YEARS for rate in soil)
    return _steady(
        known.PRACTICES[lever.practice].land,
        gain,
        site,
        lever.hectares,
        known.PRACTICE_SOURCES[lever.study],
        bounds=tuple(bound * site.gradual * CO2_PER_C for bound in bounds) or None,
        caution=known.PRACTICE_CAUTIONS.get(lever.practice, ""),
    )


def _avoidance(key: str, spares: Array, site: Site, amount: float, **more: Any) -> Effect:
    """The effect of avoiding changes of land use: it cancels what the baseline books for them.

    `spares` has the hectares that one unit of `amount` avoids, by origin × target.
    """
    taken_back = np.divide(
        spares, site.trend_ha, out=np.zeros_like(spares), where=site.trend_ha > 0
    )
    saved = -(site.trend_tco2e * taken_back).sum(axis=(1, 2))
    is_artefact = saved[0] < 0 and spares[land_take.PAIRS].any()
    artefact = f"épargner ces sols semble émettre du carbone. {land_take.ARTEFACT_CAUSE}"
    return Effect(
        {key: np.outer(saved, site.at_once)},
        amount,
        "Émissions par hectare converti, d’après le diagnostic (N₂O compris)",
        spares=spares,
        warnings={"artificialisation_gains": artefact} if is_artefact else {},
        **more,
    )


@effect.register
def _conversion(lever: levers.Conversion, site: Site) -> Effect:
    origin, target = lever.position
    if lever.avoided:
        spares = np.zeros_like(site.trend_ha)
        spares[origin, target] = 1
        idle = "Les données ne relèvent pas ce changement : il n’y a rien à éviter."
        return _avoidance(
            lever.to,
            spares,
            site,
            lever.area_ha,
            caution="" if site.trend_ha[origin, target] else idle,
        )
    hectares, draw = site.weights[:, origin], None
    if lever.origin in land.FORESTS:
        draw = np.eye(len(land.FORESTS))[origin - land.BROADLEAF] * site.cleared_tco2e(
            origin, target, hectares
        )
    caution = ""
    if lever.to in land.FORESTS:
        whose = "d’aldo-web" if lever.years_to_maturity is None else "propre à ce plan"
        caution = f"Maturité de la forêt en {lever.maturity} ans : c’est une hypothèse {whose}."
    elif lever.to == "wetland":
        caution = "Le méthane d’une zone humide n’est pas compté, et peut annuler ce gain."
    elif land_take.PAIRS[origin, target]:
        caution = "Un sol qui est artificialisé ne gagne pas de carbone."
    return Effect(
        {lever.to: site.conversion_tco2e(origin, target, lever.maturity, hectares)},
        lever.area_ha,
        f"Stocks de référence du territoire. Rythme du sol : {known.KINETICS[site.kinetics]}",
        lever.origin,
        draw_tco2e=draw,
        caution=caution,
        clears=lever.origin if lever.origin in land.FORESTS else "",
    )


@effect.register
def _land_take(lever: levers.LandTake, site: Site) -> Effect:
    entered = {
        "land_take_ha_per_year",
        "changes_ha_per_year",
    } & site.given.settings.model_fields_set
    cautions = []
    if not site.land_take_ha_per_year:
        cautions.append("Les données ne relèvent aucune artificialisation à réduire.")
    if not (entered or site.given.has_local_land_take):
        cautions.append(site.given.references.rules.cautions.land_take)
    return _avoidance(
        "artificial_sealed",  # every artificial class is in one deposit row
        site.trend_ha * land_take.PAIRS,
        site,
        lever.percent / 100,
        held=True,
        caution=sentences(*cautions),
        details={"land_take_ha_per_year": site.land_take_ha_per_year},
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
    caution = "Avec fumier, le facteur du GIEC donne plus du double des essais français."
    manured = (lever.inputs_after == "high_manure") != (lever.inputs_before == "high_manure")
    caution = sentences(_IPCC_CAUTION, caution if manured else "")
    return _steady("cropland", gain, site, lever.area_ha, _IPCC, caution=caution)


@effect.register
def _grassland(lever: levers.GrasslandManagement, site: Site) -> Effect:
    ages = list(known.GRASSLAND_FACTORS["age"])
    younger = lever.age_after and ages.index(lever.age_after) < ages.index(lever.age_before or "")
    counted = lever.model_copy(update={"age_after": lever.age_before}) if younger else lever

    def factor(side: str, way: int = 0) -> float:
        """`way` is −1 or 1 to take the factors that change to the low or high end of their error."""
        values = []
        for name, table in known.GRASSLAND_FACTORS.items():
            if key := getattr(counted, f"{name}_{side}"):
                changes = getattr(counted, f"{name}_before") != getattr(counted, f"{name}_after")
                error = known.GRASSLAND_ERRORS.get(key, 0) if changes else 0
                values.append(table[key].value * (1 + way * error))
        return prod(values)

    stock = site.soil_tc_per_ha("grassland_herbaceous", lever.land)
    low, gain, high = (
        stock * (factor("after", way) - factor("before", -way)) for way in (-1, 0, 1)
    )
    bounds = None
    if low[0] != high[0]:
        bounds = tuple(bound[0] * site.gradual * CO2_PER_C for bound in (low, high))
    source = "GIEC 2006, d’après Amdouni-Boursier et Goffaux 2019 (FRB)"
    if lever.defoliation_after or lever.age_after:
        source += " ; Tuomisto et al. 2015"
    ploughed = "une prairie ne rajeunit qu’en étant retournée, et ce changement d’âge ne rapporte donc rien."
    warnings = {"grassland_made_younger": ploughed} if younger else {}
    more = {"bounds": bounds, "caution": _IPCC_CAUTION, "warnings": warnings}
    return _steady(lever.land, gain, site, lever.area_ha, source, **more)


@effect.register
def _rotation(lever: levers.GrassRotation, site: Site) -> Effect:
    gap = site.soil_tc_per_ha("grassland_herbaceous", "cropland") - site.soil_tc_per_ha(
        "cropland", "cropland"
    )
    gain = gap * (lever.grass_years_after - lever.grass_years_before) / lever.rotation_years
    return _steady("cropland", gain, site, lever.area_ha, "Guide GES’TIM+ (Arvalis 2023)")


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
    caution = ""
    if not lever.model_fields_set.issuperset(_AMG_EXAMPLE):
        caution = "Sol ou climat tirés d’un exemple du Bassin parisien, faute d’une analyse locale."
    if lever.depth_cm != 30 and not lever.initial_tc_per_ha:
        caution += " Le stock de départ par défaut vaut pour 30 cm, faute d’un stock mesuré à cette profondeur."
    source = known.AMG_MODELS[lever.model]
    unsound = (
        "les paramètres du bassin de la Seine, tels que publiés, changent en gain la perte que trouve "
        "leur étude."
    )
    return Effect(
        {"cropland": response},
        lever.area_ha,
        source,
        "cropland",
        caution=caution.strip(),
        warnings={"amg_seine_unsound": unsound} if lever.model == "seine" else {},
        details={"amg": details},
    )


@effect.register
def _harvest(lever: levers.Harvest, site: Site) -> Effect:
    felling, settings = site.felling, site.given.settings
    finished_m3 = felling.uses_m3[:-1] * lever.product_yield
    half_lives = lever.timber_half_life_years, lever.industrial_half_life_years
    decays = np.array([product_response(years, site.ages) for years in half_lives])
    products = finished_m3 @ decays * lever.product_tc_per_m3 * CO2_PER_C
    avoided = felling.uses_m3[-1] * lever.energy_tco2e_per_m3
    avoided += finished_m3.sum() * lever.product_tco2e_per_m3
    is_counted = settings.wood_approach == "production"
    caution = "La réponse de la forêt à une éclaircie n’est pas modélisée. La substitution reste hors du total."
    if not is_counted:
        caution += (
            " Les produits bois aussi, puisque le diagnostic les répartit selon la population."
        )
    if any(own.harvest_m3_per_year for own in (settings, *settings.members.values())):
        caution += " L’effet sur la forêt suit l’inventaire de l’IGN, pas la récolte saisie."
    if felling.is_estimated:
        caution += " La récolte publiée est nulle : elle est estimée ici."
    forest = {"forest_broadleaf": -felling.stems_tc.sum() * CO2_PER_C * site.at_once}
    return Effect(
        forest | {"wood_products": products} if is_counted else forest,
        lever.percent / 100,
        "IGN ; demi-vies du règlement (UE) 2018/841 ; substitution attribuée à l’INRAE et à l’IGN (2017)",
        held=True,
        substitution=avoided * site.at_once,
        products_aside=None if is_counted else products,
        draw_tco2e=-felling.stems_tc * CO2_PER_C,
        caution=caution,
    )


@effect.register
def _building(lever: levers.Building, site: Site) -> Effect:
    label_kgc = known.BUILDING_USES[lever.use].kgc_per_m2[lever.level - 1]
    stored_tco2e = (label_kgc - lever.usual_kgc_per_m2) / 1000 * CO2_PER_C
    response = stored_tco2e * product_response(known.TIMBER_HALF_LIFE_YEARS, site.ages)
    is_counted = site.given.settings.wood_approach == "consumption"
    caution = sentences(
        "Après sa dernière année, ce stock décroît et le flux devient négatif : c’est le cumul qui compte.",
        ""
        if "usual_kgc_per_m2" in lever.model_fields_set
        else "Le carbone de ce qui aurait été construit sinon n’est pas déduit, ce qui surestime le gain.",
        ""
        if is_counted
        else "Il reste hors du total, puisque le diagnostic attribue le bois à la forêt qui l’a produit.",
    )
    worse = f"ce qui serait construit sinon contient plus que les {short(label_kgc)} kgC/m² de ce niveau."
    return Effect(
        {"wood_products": response if is_counted else np.zeros_like(response)},
        lever.m2_per_year * (lever.end - lever.start + 1),
        "Label « bâtiment biosourcé » (arrêté du 2 juillet 2024) ; demi-vie du règlement (UE) 2018/841",
        products_aside=None if is_counted else response,
        caution=caution,
        warnings={"building_below_usual": worse} if stored_tco2e < 0 else {},
    )


@effect.register
def _own(lever: levers.Own, site: Site) -> Effect:
    rate = lever.tco2e_per_ha_per_year
    doubt = (
        f"{short(rate)} tCO₂e par hectare et par an, c’est bien plus que ce que stocke une forêt."
    )
    return Effect(
        {lever.land: rate * lever.years * spread_over(lever.years, site.ages)},
        lever.area_ha,
        f"Taux fourni par l’auteur de l’étude, d’après : {lever.source}",
        lever.land,
        caution="aldo-web n’a pas vérifié ce taux.",
        warnings={"own_rate_implausible": doubt} if rate > _MOST_LIKELY_OWN_RATE else {},
    )
