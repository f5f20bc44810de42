"""Changing how much carbon is returned to cropland, by the IPCC's factors."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

from inventory.engine.french import listing, sentences
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, alert
from inventory.engine.validation import OneOf, described

from .base import CROPS, Action, OnLand, Timed
from .effect import Effect, steady

IPCC_CAUTION = (
    "Les facteurs du GIEC n’expliquent presque rien de ce que mesurent les essais français "
    "(R² de 0,02, contre 0,56 pour le modèle AMG)."
)
_IN_HIGH_INPUTS = (
    "cover_crops",
    "manure",
    "compost",
    "slurry",
)  # practices that high inputs comprise
_CroplandInputs = Annotated[str, OneOf(known.CROPLAND_INPUTS)]


class CroplandManagement(OnLand):
    TITLE = "Apports de carbone aux cultures"
    ACTIONS = {
        "cropland_inputs": Action(
            CROPS,
            "Restituer plus de résidus au sol",
            {"kind": "cropland_management", "inputs_before": "medium", "inputs_after": "high"},
        )
    }
    IS_IN_POTENTIAL = True

    kind: Literal["cropland_management"]
    inputs_before: _CroplandInputs = described("Apports de carbone, avant")
    inputs_after: _CroplandInputs = described("Apports de carbone, après")
    climate: Annotated[str, OneOf(known.CLIMATES)] | None = described("Climat", default=None)

    def effect(self, site: Site) -> Effect:
        moist, dry = (
            row[self.inputs_after] - row[self.inputs_before]
            for row in known.CROPLAND_FACTORS.values()
        )
        is_dry = site.is_dry if self.climate is None else float(self.climate == "dry")
        # IPCC's reference is the soil under native vegetation.
        gain = site.soil_tc_per_ha("forest_broadleaf", "cropland", moist + (dry - moist) * is_dry)
        caution = "Avec fumier, le facteur du GIEC donne plus du double des essais français."
        manured = (self.inputs_after == "high_manure") != (self.inputs_before == "high_manure")
        caution = sentences(IPCC_CAUTION, caution if manured else "")
        source = "GIEC 2006, d’après le guide GES’TIM+ (Arvalis 2023)"
        return steady("cropland", gain, site, self.area_ha, source, caution=caution)

    @classmethod
    def plan_warnings(
        cls, own: Sequence[Self], every: Sequence[Timed], site: Site
    ) -> Iterator[Alert]:
        practices = dict.fromkeys(getattr(lever, "practice", "") for lever in every)
        included = [
            known.PRACTICES[key].label.lower() for key in practices if key in _IN_HIGH_INPUTS
        ]
        if included and any(lever.inputs_after.startswith("high") for lever in own):
            yield alert(
                "levers_overlap",
                "Des apports importants aux cultures comprennent déjà les couverts et les effluents. Sur "
                f"les mêmes parcelles, le plan compte deux fois : {listing(included)}.",
            )
