"""Changing the use of some land, or avoiding a change that the baseline has."""

from typing import Literal

import numpy as np
from pydantic import ValidationInfo, field_validator

from inventory.engine import land, land_take
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.site import Site
from inventory.engine.result import Json
from inventory.engine.settings import Pair
from inventory.engine.validation import described

from .base import SOILS, TREES, Action, OnLand, avoidance_in_words
from .cost import Price
from .effect import Effect, avoidance

_MEADOW = "grassland_herbaceous"
_UNSEALING = Price(1_050_000, 0, "Plus fraîche ma ville (ADEME) : milieu de 60 à 150 € par m²")


def _action(theme: str, title: str, origin: str, to: str, **more: bool) -> Action:
    return Action(theme, title, {"kind": "conversion", "from": origin, "to": to, **more})


class Conversion(Pair, OnLand):
    ACTIONS = {
        "restore_grassland": _action(SOILS, "Restaurer des prairies", "cropland", _MEADOW),
        "keep_grassland": _action(
            SOILS, "Éviter le retournement de prairies", _MEADOW, "cropland", avoided=True
        ),
        "restore_wetland": _action(SOILS, "Restaurer des zones humides", "cropland", "wetland"),
        "unseal": _action(
            SOILS, "Désimperméabiliser des sols", "artificial_sealed", "artificial_grass"
        ),
        "afforest": _action(TREES, "Boiser des terres cultivées", "cropland", "forest_broadleaf"),
        "urban_trees": _action(
            TREES, "Planter des arbres en ville", "artificial_grass", "artificial_wooded"
        ),
    }
    IDENTITY, IS_IN_POTENTIAL = ("origin", "to", "avoided"), True
    UNMAPPED = ("restore_wetland",)  # no map says which fields could be wetlands

    kind: Literal["conversion"]
    avoided: bool = described("Conversion évitée", default=False)
    years_to_maturity: int | None = described(
        "Maturité d’une nouvelle forêt (par défaut 60, ou 15 pour des peupliers)",
        "ans",
        default=None,
        ge=1,
        le=300,
    )

    @property
    def usual_title(self) -> str:
        change = land.pair_label(self.origin, self.to)
        return f"Éviter : {change}" if self.avoided else change

    @property
    def maturity(self) -> int:
        usual = known.POPLAR_MATURITY_YEARS if self.to == "forest_poplar" else known.MATURITY_YEARS
        return self.years_to_maturity or usual

    @field_validator("to")
    @classmethod
    def _not_between_forests(cls, to: str, info: ValidationInfo) -> str:
        if to in land.FORESTS and info.data.get("origin") in land.FORESTS:
            raise ValueError("La méthode ne chiffre pas le passage d’une forêt à une autre.")
        return to

    def in_own_words(self, name: str) -> str | None:
        if name != "years_to_maturity":
            return None
        is_planted = self.to in land.FORESTS and not self.avoided
        return f"Maturité de la forêt : {self.maturity} ans" if is_planted else ""

    def effect(self, site: Site) -> Effect:
        origin, target = self.position
        if self.avoided:
            spares = np.zeros_like(site.trend_ha)
            spares[origin, target] = 1
            idle = (
                "Les données ne relèvent pas ce changement, ce qui ne prouve pas qu’il n’a pas lieu : "
                "faute d’un chiffre local, le gain n’est pas compté."
            )
            return avoidance(
                self.to,
                spares,
                site,
                self.area_ha,
                caution="" if site.trend_ha[origin, target] else idle,
            )
        hectares, draw = site.weights[:, origin], None
        if self.origin in land.FORESTS:
            draw = np.eye(len(land.FORESTS))[origin - land.BROADLEAF] * site.cleared_tco2e(
                origin, target, hectares
            )
        caution = ""
        if self.to in land.FORESTS:
            whose = "d’aldo-web" if self.years_to_maturity is None else "propre à ce plan"
            caution = f"Maturité de la forêt en {self.maturity} ans : c’est une hypothèse {whose}."
        elif self.to == "wetland":
            caution = "Le méthane d’une zone humide n’est pas compté, et peut annuler ce gain."
        elif land_take.PAIRS[origin, target]:
            caution = "Un sol qui est artificialisé ne gagne pas de carbone."
        return Effect(
            {self.to: site.conversion_tco2e(origin, target, self.maturity, hectares)},
            self.area_ha,
            f"Stocks de référence du territoire. Rythme du sol : {known.KINETICS[site.kinetics]}",
            self.origin,
            draw_tco2e=draw,
            caution=caution,
            clears=self.origin if self.origin in land.FORESTS else "",
        )

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        return (
            avoidance_in_words(offer)
            if offer["lever"].get("avoided")
            else super().offer_texts(offer)
        )

    @property
    def usual_price(self) -> Price | None:
        return _UNSEALING if self.origin == "artificial_sealed" and not self.avoided else None

    @property
    def spares_land_take(self) -> bool:
        return self.avoided and bool(land_take.PAIRS[self.position])

    @property
    def floods(self) -> str:
        return self.origin if self.to == "wetland" and not self.avoided else ""
