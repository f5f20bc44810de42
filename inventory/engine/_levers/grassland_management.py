"""Changing how a grassland is managed, by the IPCC's factors."""

from math import prod
from typing import Annotated, Literal, Self

from pydantic import model_validator

from inventory.engine import land
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.site import Site
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import OneOf, described

from .base import MEADOWS, Action, OnLand, one_of, refuse
from .cropland_management import IPCC_CAUTION
from .effect import Effect, steady

_Condition = Annotated[str, one_of(known.GRASSLAND_FACTORS["condition"])]
_Inputs = Annotated[str, one_of(known.GRASSLAND_FACTORS["inputs"])]
_Defoliation = Annotated[str, one_of(known.GRASSLAND_FACTORS["defoliation"])]
_Age = Annotated[str, one_of(known.GRASSLAND_FACTORS["age"])]
_MOWN = {key: land.LABELS[key] for key in (*land.MEMBERS["grassland"], "artificial_grass")}


class GrasslandManagement(OnLand):
    TITLE = "Gestion des prairies"
    ACTIONS = {
        "improve_grassland": Action(
            MEADOWS,
            "Améliorer des prairies",
            {
                "kind": "grassland_management",
                "condition_before": "minimal",
                "condition_after": "improved",
            },
        )
    }
    IDENTITY, IS_IN_POTENTIAL = ("land",), True

    kind: Literal["grassland_management"]
    condition_before: _Condition = described("État, avant")
    condition_after: _Condition = described("État, après")
    inputs_before: _Inputs = described("Interventions, avant", default="moderate")
    inputs_after: _Inputs = described("Interventions, après", default="moderate")
    defoliation_before: _Defoliation | None = described("Défoliation, avant", default=None)
    defoliation_after: _Defoliation | None = described("Défoliation, après", default=None)
    age_before: _Age | None = described("Âge, avant", default=None)
    age_after: _Age | None = described("Âge, après", default=None)
    land: Annotated[str, OneOf(_MOWN)] = described("Terrain", default="grassland_herbaceous")

    @model_validator(mode="after")
    def _both_sides(self) -> Self:
        for name in ("defoliation", "age"):
            absent = [
                f"{name}_{side}"
                for side in ("before", "after")
                if not getattr(self, f"{name}_{side}")
            ]
            if len(absent) == 1:
                raise refuse(absent[0], "Ce facteur se donne avant et après, ou pas du tout.")
        return self

    def effect(self, site: Site) -> Effect:
        ages = list(known.GRASSLAND_FACTORS["age"])
        younger = self.age_after and ages.index(self.age_after) < ages.index(self.age_before or "")
        counted = self.model_copy(update={"age_after": self.age_before}) if younger else self

        def factor(side: str, way: int = 0) -> float:
            """`way` is −1 or 1 to take the factors that change to the low or high end of their error."""
            values = []
            for name, table in known.GRASSLAND_FACTORS.items():
                if key := getattr(counted, f"{name}_{side}"):
                    changes = getattr(counted, f"{name}_before") != getattr(
                        counted, f"{name}_after"
                    )
                    error = known.GRASSLAND_ERRORS.get(key, 0) if changes else 0
                    values.append(table[key].value * (1 + way * error))
            return prod(values)

        stock = site.soil_tc_per_ha("grassland_herbaceous", self.land)
        low, gain, high = (
            stock * (factor("after", way) - factor("before", -way)) for way in (-1, 0, 1)
        )
        bounds = None
        if low[0] != high[0]:
            bounds = tuple(bound[0] * site.gradual * CO2_PER_C for bound in (low, high))
        source = "GIEC 2006, d’après Amdouni-Boursier et Goffaux 2019 (FRB)"
        if self.defoliation_after or self.age_after:
            source += " ; Tuomisto et al. 2015"
        ploughed = "une prairie ne rajeunit qu’en étant retournée, et ce changement d’âge ne rapporte donc rien."
        warnings = {"grassland_made_younger": ploughed} if younger else {}
        more = {"bounds": bounds, "caution": IPCC_CAUTION, "warnings": warnings}
        return steady(self.land, gain, site, self.area_ha, source, **more)
