"""Changing a rotation, by the AMG model of its soil: a stable pool, and an active one that inputs feed."""

from math import exp
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from inventory.engine.arrays import Array
from inventory.engine.french import short
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.site import Site
from inventory.engine.result import Json
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import Model, OneOf, described

from .base import CROPS, Action, OnLand, land_in_words, one_of, refuse
from .effect import Effect

_SHOOT_CARBON, _ROOT_CARBON, _ROOT_HUMIFICATION = 0.44, 0.40, 0.40
_DEPTH_CM = 30
_WITH_EXUDATES = 1.65
# The inputs whose defaults are those of one example.
_EXAMPLE = """clay_g_per_kg caco3_g_per_kg ph carbon_to_nitrogen temperature_c water_balance_mm
drainage_mm"""
_ROTATION_NOTE = (
    "Une ligne par culture, en matière sèche (80 q/ha de blé à 15 % d’humidité font 6,8 t). « Calculer » ajoute "
    "des lignes."
)


class Sowing(Model):
    crop: Annotated[str, one_of(known.CROPS)] = described("Culture")
    yield_t_per_ha: float = described("Rendement sec", "t/ha", ge=0, le=35)
    straw_removed: bool = described("Pailles exportées", default=False)

    @property
    def in_brief(self) -> str:
        straw = ", pailles exportées" if self.straw_removed else ""
        return f"{known.CROPS[self.crop].label.lower()} ({short(self.yield_t_per_ha)} t/ha{straw})"


class Spreading(Model):
    amendment: Annotated[str, one_of(known.AMENDMENTS)] = described("Amendement")
    tonnes_per_ha: float = described("Total sur la rotation", "t brutes/ha", ge=0, le=1000)

    @property
    def in_brief(self) -> str:
        return (
            f"{known.AMENDMENTS[self.amendment].label.lower()} ({short(self.tonnes_per_ha)} t/ha)"
        )


class Rotation(Model):
    """Each main crop takes a year; a cover crop takes none."""

    SPARE_ROWS: ClassVar[dict[str, int]] = {"crops": 2, "amendments": 1}  # in the form

    crops: list[Sowing] = Field(default_factory=list, max_length=30)
    amendments: list[Spreading] = Field(default_factory=list, max_length=10)
    humified_tc_per_ha_per_year: float | None = described(
        "Ou apport humifié connu", "tC/ha/an", default=None, ge=0, le=20
    )

    @property
    def years(self) -> int:
        return sum(known.CROPS[sowing.crop].harvest_index is not None for sowing in self.crops)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.humified_tc_per_ha_per_year is None and not self.years:
            raise refuse("crops", "Donnez au moins une culture principale, avec son rendement.")
        if self.humified_tc_per_ha_per_year is not None and (self.crops or self.amendments):
            raise refuse(
                "humified_tc_per_ha_per_year", "Donnez la rotation ou son apport, pas les deux."
            )
        return self


class Amg(OnLand):
    """Soil and climate default to an example from the Paris basin, to be replaced."""

    TITLE = "Rotation simulée (AMG)"
    ACTIONS = {"amg": Action(CROPS, "Changer de rotation (simulation AMG)", {"kind": "amg"})}
    STAND_INS = {side: {"humified_tc_per_ha_per_year": 0} for side in ("before", "after")}
    NOT_OFFERED = {"model": "seine"}
    NOTES = {
        "before": _ROTATION_NOTE,
        "after": _ROTATION_NOTE,
        "": "Sol et climat : par défaut, un exemple du Bassin parisien à remplacer.",
    }

    kind: Literal["amg"]
    before: Rotation = described("Rotation actuelle")
    after: Rotation = described("Rotation visée")
    model: Annotated[str, OneOf(known.AMG_MODELS)] = described("Paramètres", default="v2")
    initial_tc_per_ha: float | None = described(
        "Stock de départ", "tC/ha", default=None, ge=1, le=500
    )
    depth_cm: float = described("Profondeur de l’analyse", "cm", default=30, ge=5, le=100)
    stable_share: float = described("Part stable du stock", default=0.65, ge=0, le=1)
    clay_g_per_kg: float = described("Argile", "g/kg", default=203.6, ge=0, le=1000)
    caco3_g_per_kg: float = described("Calcaire (CaCO₃)", "g/kg", default=0.1, ge=0, le=1000)
    ph: float = described("pH", default=6.79, ge=3, le=10)
    carbon_to_nitrogen: float = described("Rapport C/N", default=9.68, ge=3, le=40)
    temperature_c: float = described("Température moyenne", "°C", default=11, ge=0, le=25)
    water_balance_mm: float = described(
        "Pluie + irrigation − ETP", "mm/an", default=191, ge=-1500, le=3000
    )
    drainage_mm: float = described("Drainage", "mm/an", default=175, ge=0, le=3000)

    def effect(self, site: Site) -> Effect:
        initial = self.initial_tc_per_ha or float(site.soil_tc_per_ha("cropland", "cropland")[0])
        before, after = (Run(self, rotation, initial) for rotation in (self.before, self.after))
        moments = np.arange(len(site.ages) + 1.0)
        response = (
            np.diff(after.stock_tc_per_ha(moments) - before.stock_tc_per_ha(moments)) * CO2_PER_C
        )
        shown = known.LAST_YEAR - self.start + 1
        details = {
            "mineralisation_per_year": mineralisation_per_year(self),
            "leaching_per_year": leaching_per_year(self),
            "before": before.as_json(shown),
            "after": after.as_json(shown),
        }
        caution = ""
        if not self.model_fields_set.issuperset(_EXAMPLE.split()):
            caution = (
                "Sol ou climat tirés d’un exemple du Bassin parisien, faute d’une analyse locale."
            )
        if self.depth_cm != 30 and not self.initial_tc_per_ha:
            caution += " Le stock de départ par défaut vaut pour 30 cm, faute d’un stock mesuré à cette profondeur."
        source = known.AMG_MODELS[self.model]
        unsound = (
            "les paramètres du bassin de la Seine, tels que publiés, changent en gain la perte que trouve "
            "leur étude."
        )
        return Effect(
            {"cropland": response},
            self.area_ha,
            source,
            "cropland",
            caution=caution.strip(),
            warnings={"amg_seine_unsound": unsound} if self.model == "seine" else {},
            advice={"amg_seine_unsound": "Prenez AMG v2."},
            details={"amg": details},
        )

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        return {"tco2e_per_ha_per_year": None}

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        return "Effet selon vos rotations", land_in_words(offer)


def mineralisation_per_year(soil: Amg) -> float:
    warmth = exp(0.12 * (15 - soil.temperature_c))
    if soil.model == "v2":
        base, clay, lime, temperature = 0.29, 0.002519, 0.0015, 25 / (1 + 24 * warmth)
        moisture = 1 / (1 + 0.03 * exp(-0.005247 * soil.water_balance_mm))
    else:
        base, clay, lime, temperature = 0.1, 0.00272, 0.00015, 20 / (1 + 19 * warmth)
        moisture = 0.989
    minerals = exp(-clay * soil.clay_g_per_kg) / (1 + lime * soil.caco3_g_per_kg)
    acidity = exp(-0.112 * (soil.ph - 8.5) ** 2)
    nitrogen = 0.2 + 0.8 * exp(-0.06 * (soil.carbon_to_nitrogen - 11) ** 2)
    return base * minerals * acidity * nitrogen * moisture * temperature


def leaching_per_year(soil: Amg) -> float:
    return 0.63e-6 * soil.drainage_mm + 1.5e-9 * soil.drainage_mm**2


def _humified_tc_per_ha(sowing: Sowing, depth_cm: float) -> float:
    crop, index = known.CROPS[sowing.crop], known.CROPS[sowing.crop].harvest_index
    shoots_t = sowing.yield_t_per_ha / (index or 1)
    left = (1 - (index or 0)) * (crop.straw_left if sowing.straw_removed else 1)
    roots_t = shoots_t / crop.shoot_to_root * (1 - crop.root_beta**depth_cm) * _WITH_EXUDATES
    return float(
        _SHOOT_CARBON * shoots_t * left * crop.humification
        + _ROOT_CARBON * roots_t * _ROOT_HUMIFICATION
    )


def humified_tc_per_ha_per_year(rotation: Rotation, depth_cm: float = _DEPTH_CM) -> float:
    if rotation.humified_tc_per_ha_per_year is not None:
        return rotation.humified_tc_per_ha_per_year
    spread = sum(
        given.tonnes_per_ha * kind.kgc_per_tonne / 1000 * kind.humification
        for given in rotation.amendments
        for kind in [known.AMENDMENTS[given.amendment]]
    )
    grown = sum(_humified_tc_per_ha(sowing, depth_cm) for sowing in rotation.crops)
    return (grown + spread) / rotation.years


class Run:
    """The soil's carbon under one rotation, by the exact solution of dA/dt = H − (k + λ) A.

    A is the active pool, H the humified inputs, k the rate of mineralisation and λ that of leaching.
    """

    def __init__(self, soil: Amg, rotation: Rotation, initial_tc_per_ha: float) -> None:
        self.initial_tc_per_ha = initial_tc_per_ha
        self.humified = humified_tc_per_ha_per_year(rotation, soil.depth_cm)
        self.loss_per_year = mineralisation_per_year(soil) + leaching_per_year(soil)
        self.active_equilibrium = self.humified / self.loss_per_year
        self.equilibrium = soil.stable_share * initial_tc_per_ha + self.active_equilibrium

    def stock_tc_per_ha(self, years: Array) -> Array:
        gap = self.initial_tc_per_ha - self.equilibrium
        return np.asarray(self.equilibrium + gap * np.exp(-self.loss_per_year * years))

    def as_json(self, years: int) -> dict[str, Any]:
        gained = (
            float(self.stock_tc_per_ha(np.array(known.TRANSITION_YEARS, float)))
            - self.initial_tc_per_ha
        )
        start = self.initial_tc_per_ha
        return {
            "humified_tc_per_ha_per_year": self.humified,
            "equilibrium_tc_per_ha": self.equilibrium,
            "active_equilibrium_tc_per_ha": self.active_equilibrium,
            "per_mille_per_year": 1000 * gained / known.TRANSITION_YEARS / start
            if start > 1e-6
            else None,
            "stock_tc_per_ha": self.stock_tc_per_ha(np.arange(years + 1.0)).tolist(),
        }
