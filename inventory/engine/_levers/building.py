"""Building with materials of plant origin, which keep their carbon."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np

from inventory.engine.arrays import Array
from inventory.engine.french import number, sentences, short
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.felling import product_response
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, Json, alert
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import described

from .base import WOOD, Action, Store, Timed, one_of
from .effect import Effect
from .progress import Additions

_M2_PER_HA = 10_000


class Building(Timed):
    """Floor that is built each year to a level of the label "bâtiment biosourcé"."""

    TITLE = "Construire en matériaux biosourcés"
    ACTIONS = {
        "building": Action(
            WOOD, TITLE, {"kind": "building", "use": "housing", "level": 2}, "m2_per_year"
        )
    }
    AMOUNTS, PROGRESS = ("m2_per_year",), (Additions.of("m²", "mètres carrés de plancher"),)
    STORE = Store("Bâtiments biosourcés", "quand la construction s’arrête")

    kind: Literal["building"]
    m2_per_year: float = described("Surface de plancher", "m²/an", ge=0, le=1e9)
    use: Annotated[str, one_of(known.BUILDING_USES)] = described("Usage", default="housing")
    level: int = described("Niveau du label « bâtiment biosourcé »", ge=1, le=3)
    usual_kgc_per_m2: float = described(
        "Carbone de ce qui serait construit sinon", "kgC/m²", default=0, ge=0, le=200
    )

    def effect(self, site: Site) -> Effect:
        label_kgc = known.BUILDING_USES[self.use].kgc_per_m2[self.level - 1]
        stored_tco2e = (label_kgc - self.usual_kgc_per_m2) / 1000 * CO2_PER_C
        response = stored_tco2e * product_response(known.TIMBER_HALF_LIFE_YEARS, site.ages)
        is_counted = site.given.settings.wood_approach == "consumption"
        caution = sentences(
            "Après sa dernière année, ce stock décroît et le flux devient négatif : c’est le cumul qui compte.",
            ""
            if "usual_kgc_per_m2" in self.model_fields_set
            else "Le carbone de ce qui aurait été construit sinon n’est pas déduit, ce qui surestime le gain.",
            ""
            if is_counted
            else "Il reste hors du total, puisque le diagnostic attribue le bois à la forêt qui l’a produit.",
        )
        worse = f"ce qui serait construit sinon contient plus que les {short(label_kgc)} kgC/m² de ce niveau."
        return Effect(
            {"wood_products": response if is_counted else np.zeros_like(response)},
            self.m2_per_year * (self.end - self.start + 1),
            "Label « bâtiment biosourcé » (arrêté du 2 juillet 2024) ; demi-vie du règlement (UE) 2018/841",
            products_aside=None if is_counted else response,
            caution=caution,
            warnings={"building_below_usual": worse} if stored_tco2e < 0 else {},
        )

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        stored = series if found.products_aside is None else found.products_aside
        return {"tco2e_per_ha_per_year": None, "tco2e_per_m2": float(stored[0])}

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        gain = f"{number(1000 * offer['tco2e_per_m2'])} tCO₂e pour 1\u202f000 m², une fois"
        return gain, "pour des logements au niveau 2 du label"

    @classmethod
    def entry_warnings(cls, entries: Sequence[tuple[int, float]], site: Site) -> Iterator[Alert]:
        built_ha = sum(floor_m2 for _, floor_m2 in entries) / _M2_PER_HA
        if built_ha > (area_ha := site.area_ha.sum()):
            yield alert(
                "progress_exceeds_land",
                f"Les planchers déclarés couvrent {short(built_ha)} ha en tout, alors que le territoire en a "
                f"{number(area_ha)}.",
                "Saisissez les mètres carrés construits dans l’année.",
            )
