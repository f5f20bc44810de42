"""Changing the years of temporary grassland in a rotation of crops."""

from typing import Literal

from pydantic import ValidationInfo, field_validator

from inventory.engine.plans.site import Site
from inventory.engine.validation import described

from .base import CROPS, Action, OnLand
from .effect import Effect, steady


class GrassRotation(OnLand):
    TITLE = "Prairie temporaire dans la rotation"
    ACTIONS = {
        "rotation": Action(
            CROPS,
            "Mettre deux ans de prairie dans une rotation de six",
            {
                "kind": "rotation",
                "rotation_years": 6,
                "grass_years_before": 0,
                "grass_years_after": 2,
            },
        )
    }
    IS_IN_POTENTIAL = True

    kind: Literal["rotation"]
    rotation_years: int = described("Durée de la rotation", "ans", ge=1, le=30)
    grass_years_before: int = described("Années de prairie, avant", ge=0, le=30)
    grass_years_after: int = described("Années de prairie, après", ge=0, le=30)

    @field_validator("grass_years_before", "grass_years_after")
    @classmethod
    def _within_rotation(cls, years: int, info: ValidationInfo) -> int:
        if years > info.data.get("rotation_years", years):
            raise ValueError("La prairie ne peut pas durer plus que la rotation.")
        return years

    def effect(self, site: Site) -> Effect:
        gap = site.soil_tc_per_ha("grassland_herbaceous", "cropland") - site.soil_tc_per_ha(
            "cropland", "cropland"
        )
        gain = gap * (self.grass_years_after - self.grass_years_before) / self.rotation_years
        return steady("cropland", gain, site, self.area_ha, "Guide GES’TIM+ (Arvalis 2023)")
