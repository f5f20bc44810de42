"""Adopting a farming practice, which stores carbon at a published rate for twenty years."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from inventory.engine import terms
from inventory.engine.arrays import Array
from inventory.engine.french import number
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.site import Site
from inventory.engine.result import Json
from inventory.engine.settings import Hectares
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import OneOf, described

from .base import CROPS, MEADOWS, TREES, Action, Timed, land_in_words, one_of, refuse
from .cost import Price
from .effect import Effect, steady
from .progress import HECTARES, Additions

_KILOMETRES = Additions.of("km", "kilomètres")
# By key: the theme, the title and, if it has another key, the practice.
_ACTIONS = {
    "hedges_cropland": (TREES, "Planter des haies en bord de cultures"),
    "hedges_grassland": (TREES, "Planter des haies en bord de prairies"),
    "agroforestry_cropland": (TREES, "Développer l’agroforesterie en cultures"),
    "agroforestry_grassland": (TREES, "Développer l’agroforesterie en prairies"),
    "cover_crops": (CROPS, "Semer des couverts intermédiaires"),
    "temporary_grassland": (CROPS, "Allonger les prairies temporaires"),
    "grass_strips": (CROPS, "Implanter des bandes enherbées"),
    "vineyard_cover": (CROPS, "Enherber les vignes"),
    "orchard_cover": (CROPS, "Enherber les vergers"),
    "compost": (CROPS, "Épandre du compost"),
    "no_till": (CROPS, "Passer au semis direct"),
    "grassland_intensification": (MEADOWS, "Intensifier modérément des prairies"),
    "grazing": (MEADOWS, "Faire pâturer plutôt que faucher", "grazing_instead_of_mowing"),
}
_TILLAGES = "no_till", "reduced_till"  # a field has one or the other
_OF_2013, _OF_2019 = "Pellerin et al. 2013 (INRA)", "Pellerin, Bamière et al. 2019 (INRAE)"
_HEDGES = Price(
    15_200, 250, "Barème du Pacte en faveur de la haie, sur un rang ; entretien : agri71.fr, 2022"
)
_PRICES = {
    "vineyard_cover": Price(0, 10, _OF_2013),
    "orchard_cover": Price(0, 10, _OF_2013),
    "agroforestry_cropland": Price(0, 118, _OF_2019),
    "cover_crops": Price(0, 39, _OF_2019),
    "temporary_grassland": Price(0, 91, _OF_2019),
    "grassland_intensification": Price(0, 28, _OF_2019),
    "no_till": Price(0, 13, _OF_2019),
    "grass_strips": Price(0, 633, _OF_2013),
    "agroforestry_grassland": Price(4500, 0, "La France agricole, 2016, avec des bovins"),
    "hedges_cropland": _HEDGES,
    "hedges_grassland": _HEDGES,
}


def _action(key: str, theme: str, title: str, practice: str = "") -> Action:
    amount = "length_km" if key in known.HEDGE_M_PER_HA else "area_ha"
    return Action(theme, title, {"kind": "practice", "practice": practice or key}, amount)


class Practice(Timed):
    """Adopts a practice. `rates` picks its study: by default 2013's, if that one covers it."""

    ACTIONS = {key: _action(key, *words) for key, words in _ACTIONS.items()}
    AMOUNTS, PROGRESS = ("area_ha", "length_km"), (HECTARES, _KILOMETRES)
    IDENTITY, IS_IN_POTENTIAL = ("practice",), True
    # No map says where strips would go, and France has too little compost for a tenth of its fields.
    UNMAPPED = ("grass_strips", "compost")
    MISSING = {"length_km": "Donnez la longueur de haies."}

    kind: Literal["practice"]
    practice: Annotated[str, one_of(known.PRACTICES)] = described("Pratique")
    area_ha: Hectares | None = described("Surface", "ha", default=None)
    length_km: Annotated[float, Field(ge=0, le=1e6)] | None = described(
        "Ou longueur de haies", "km", default=None
    )
    rates: Annotated[str, OneOf({"2013": "Étude de 2013", "2019": "Étude de 2019"})] | None = (
        described("Taux de stockage", default=None)
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.length_km is not None and self.practice not in known.HEDGE_M_PER_HA:
            raise refuse("length_km", "Seules les haies se comptent en kilomètres.")
        if (self.area_ha is None) == (self.length_km is None):
            raise refuse(
                "area_ha", "Donnez une surface ou, pour des haies, une longueur, mais pas les deux."
            )
        if self.practice not in (
            known.SOIL_RATES_2019 if self.study == "2019" else terms.PRACTICES
        ):
            raise refuse("rates", f"L’étude de {self.study} ne chiffre pas cette pratique.")
        return self

    @property
    def usual_title(self) -> str:
        return known.PRACTICES[self.practice].label

    @property
    def study(self) -> str:
        return self.rates or ("2013" if self.practice in terms.PRACTICES else "2019")

    @property
    def hectares(self) -> float:
        if self.length_km is None:
            return self.area_ha or 0
        return 1000 * self.length_km / known.HEDGE_M_PER_HA[self.practice]

    def effect(self, site: Site) -> Effect:
        own = site.given.references.row("practice_rate", self.practice)
        soil = known.SOIL_RATES_2019[self.practice] if self.study == "2019" else (own["soil"],)
        if margin := known.SOIL_MARGINS_2013.get(self.practice):
            soil = soil[0], soil[0] - margin, soil[0] + margin
        gain, *bounds = ((rate + own.get("biomass", 0)) * known.TRANSITION_YEARS for rate in soil)
        return steady(
            known.PRACTICES[self.practice].land,
            gain,
            site,
            self.hectares,
            known.PRACTICE_SOURCES[self.study],
            bounds=tuple(bound * site.gradual * CO2_PER_C for bound in bounds) or None,
            caution=known.PRACTICE_CAUTIONS.get(self.practice, ""),
        )

    @classmethod
    def takes_amount(cls, name: str, typed: Json) -> bool:
        return name == "area_ha" or (
            name == "length_km" and typed.get("practice") in known.HEDGE_M_PER_HA
        )

    @classmethod
    def land_needed_ha(
        cls, own: Sequence[Self], effects: Sequence[Effect], site: Site
    ) -> dict[str, float]:
        """Different practices can share a field, so a class only needs room for the most widespread."""
        entered, needed_ha = site.given.settings.entered_in_all(), dict[str, float]()
        for practice in {lever.practice for lever in own}:
            rivals, key = (
                _TILLAGES if practice in _TILLAGES else (practice,),
                known.PRACTICES[practice].land,
            )
            area_ha = sum(lever.hectares for lever in own if lever.practice in rivals)
            area_ha += sum(entered.get(f"practices_ha.{rival}", 0) for rival in rivals)
            needed_ha[key] = max(needed_ha.get(key, 0), area_ha)
        return needed_ha

    @property
    def usual_price(self) -> Price | None:
        return _PRICES.get(self.practice)

    @property
    def priced_unit(self) -> tuple[str, float]:
        metres = known.HEDGE_M_PER_HA.get(self.practice)
        return ("km", 1000 / metres) if metres else ("ha", 1)

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        metres = known.HEDGE_M_PER_HA.get(self.practice)
        rate = float(series.sum()) / known.TRANSITION_YEARS
        by_km = rate * 1000 / metres if metres and rate else None
        return {"hedge_m_per_ha": metres, "tco2e_per_km_per_year": by_km}

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        if not offer["hedge_m_per_ha"]:
            return super().offer_texts(offer)
        gain = f"{number(offer['tco2e_per_km_per_year'], 1)} tCO₂e par an et par kilomètre"
        return gain, land_in_words(offer)

    @property
    def progress(self) -> Additions:
        if self.length_km is None:
            return HECTARES
        return replace(_KILOMETRES, scale=1000 / known.HEDGE_M_PER_HA[self.practice])
