"""Felling more or less wood than the inventory says."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np

from inventory.engine.areas import ratio
from inventory.engine.arrays import Array
from inventory.engine.french import number, percent, short
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.felling import product_response
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, Json
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import described

from .base import BEYOND_ALL, WOOD, Action, Timed, land_in_words
from .effect import Effect
from .progress import Level

HARVEST_STEP = 0.1  # the rise that the catalogue illustrates


class Harvest(Timed):
    TITLE = "Récolte de bois"
    ACTIONS = {
        "harvest": Action(WOOD, "Modifier la récolte de bois", {"kind": "harvest"}, "percent")
    }
    AMOUNTS, SUBSTITUTES = ("percent",), True
    PROGRESS = (
        Level("%", "écart de la récolte à celle du diagnostic adopté, en %", "récolte", -100, 500),
    )

    kind: Literal["harvest"]
    percent: float = described("Variation de la récolte", "%", ge=-100, le=500)
    energy_tco2e_per_m3: float = described(
        "Substitution du bois énergie", "tCO₂e/m³", default=0.5, ge=0, le=5
    )
    product_tco2e_per_m3: float = described(
        "Substitution des produits finis", "tCO₂e/m³", default=1.1, ge=0, le=5
    )
    product_yield: float = described("Rendement en produits finis", default=0.5, ge=0, le=1)
    # IPCC's default for sawnwood, and the half-lives of Regulation (EU) 2018/841.
    product_tc_per_m3: float = described("Carbone des produits", "tC/m³", default=0.229, ge=0, le=1)
    timber_half_life_years: float = described(
        "Demi-vie du bois d’œuvre", "ans", default=known.TIMBER_HALF_LIFE_YEARS, ge=1, le=200
    )
    industrial_half_life_years: float = described(
        "Demi-vie du bois d’industrie", "ans", default=25, ge=1, le=200
    )

    @property
    def extent(self) -> str:
        way = "baisse" if self.percent < 0 else "hausse"
        return f"avec une {way} de {short(abs(self.percent), 4)}\u00a0%"

    def effect(self, site: Site) -> Effect:
        felling, settings = site.felling, site.given.settings
        finished_m3 = felling.uses_m3[:-1] * self.product_yield
        half_lives = self.timber_half_life_years, self.industrial_half_life_years
        decays = np.array([product_response(years, site.ages) for years in half_lives])
        products = finished_m3 @ decays * self.product_tc_per_m3 * CO2_PER_C
        avoided = felling.uses_m3[-1] * self.energy_tco2e_per_m3
        avoided += finished_m3.sum() * self.product_tco2e_per_m3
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
            self.percent / 100,
            "IGN ; demi-vies du règlement (UE) 2018/841 ; substitution attribuée à l’INRAE et à l’IGN (2017)",
            held=True,
            substitution=avoided * site.at_once,
            products_aside=None if is_counted else products,
            draw_tco2e=-felling.stems_tc * CO2_PER_C,
            caution=caution,
        )

    @classmethod
    def capped(cls, own: Sequence[Self], cohorts: list[Array], site: Site) -> list[Array]:
        """Scales down the levers that cut the harvest, so that together they cut it by 100 % at most."""
        if len(own) < 2:
            return cohorts
        more, less = np.maximum(cohorts, 0).sum(axis=0), -np.minimum(cohorts, 0).sum(axis=0)
        scale = (1 + more) / np.maximum(less, 1 + more)
        return [np.where(shares < 0, shares * scale, shares) for shares in cohorts]

    @classmethod
    def plan_warnings(cls, own: Sequence[Self], every: Sequence[Timed], site: Site) -> list[Alert]:
        return [BEYOND_ALL.copy()] if sum(lever.percent for lever in own) < -100 else []

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        """The extra felling recurs, so the responses of all years add up."""
        forest_ha = float(site.given.inventory_ha.sum())
        rate = ratio(HARVEST_STEP * float(np.cumsum(series).mean()), forest_ha)
        return {"eligible_ha": forest_ha, "tco2e_per_ha_per_year": rate}

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        if (rate := offer["tco2e_per_ha_per_year"]) is None:
            return super().offer_texts(offer)
        gain = f"{number(rate, 2)} tCO₂e par an et par hectare de forêt, pour {percent(HARVEST_STEP)} de bois en plus"
        return gain, land_in_words(offer)
