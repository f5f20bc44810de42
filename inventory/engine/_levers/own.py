"""A local action, at a rate that the user gives."""

from typing import Literal

from inventory.engine.arrays import Array
from inventory.engine.french import short
from inventory.engine.plans.site import Site, spread_over
from inventory.engine.result import Json
from inventory.engine.settings import LandKey
from inventory.engine.validation import Name, described

from .base import NOT_FROZEN, OTHER, Action, OnLand, Timed
from .effect import Effect

# A source is true of one territory. In a plan that is reused for another, this stands for it, and the
# plan cannot be confirmed with it.
SOURCE_TO_GIVE = "source à redonner pour ce territoire"
ASK_FOR_SOURCE = "Donnez la source de ce taux, pour ce territoire."
_MOST_LIKELY_OWN_RATE = 50  # tCO2e/ha a year; above it, a whole project's total was probably typed
_RATE = {"tco2e_per_ha_per_year", "source"}
_ADVICE = "Vérifiez qu’il s’agit d’un taux annuel, et non du total du projet."


class Own(OnLand):
    """An action for which we have no rate, so that the user gives one, with its source."""

    TITLE = "Action locale"
    ACTIONS = {"own": Action(OTHER, TITLE, {"kind": "own"})}
    IDENTITY, HAS_OWN_RATE = ("land",), True
    STAND_INS = {"tco2e_per_ha_per_year": 0, "years": 1, "land": "cropland", "source": "sa source"}
    MISSING = {"source": ASK_FOR_SOURCE}

    kind: Literal["own"]
    tco2e_per_ha_per_year: float = described("Taux", "tCO₂e/ha/an", ge=-1000, le=1000)
    years: int = described("Durée de l’effet", "ans", ge=1, le=100)
    land: LandKey = described("Terrain")
    source: Name = described("Source du taux")

    def effect(self, site: Site) -> Effect:
        rate = self.tco2e_per_ha_per_year
        doubt = f"{short(rate)} tCO₂e par hectare et par an, c’est bien plus que ce que stocke une forêt."
        return Effect(
            {self.land: rate * self.years * spread_over(self.years, site.ages)},
            self.area_ha,
            f"Taux fourni par l’auteur de l’étude, d’après : {self.source}",
            self.land,
            caution="aldo-web n’a pas vérifié ce taux.",
            warnings={"own_rate_implausible": doubt} if rate > _MOST_LIKELY_OWN_RATE else {},
            advice={"own_rate_implausible": _ADVICE},
        )

    @property
    def paid_years(self) -> int:
        return min(self.years, super().paid_years)

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        unknown = dict.fromkeys(("tco2e_per_ha_per_year", "eligible_ha"))
        return unknown | {"land": "", "source": "Taux et source à fournir"}

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        examples = "par exemple replanter un peuplement dépéri"
        return "Effet selon votre taux", examples

    def _has_rate_of(self, other: Timed) -> bool:
        return self.model_dump(include=_RATE) == other.model_dump(include=_RATE)

    def is_same_action(self, new: Timed, *, is_edited: bool | None) -> bool:
        """Goes by a local action's name or its rate, since any project can have its kind and its land."""
        if not super().is_same_action(new, is_edited=is_edited):
            return False
        if is_edited is not None:
            old, kept = (lever.model_dump(exclude=NOT_FROZEN) for lever in (self, new))
            return is_edited or old == kept
        is_named = self.label not in (None, self.TITLE)
        return (is_named and self.label == new.label) or self._has_rate_of(new)

    def handover(self, new: Timed, done: float) -> str:
        """A line that is retyped keeps its progress, though it may now be another project."""
        if self.label == new.label and self._has_rate_of(new):
            return ""
        return (
            f"Les {short(done)} ha saisis pour « {self.title} » compteront désormais pour « {new.title} », à son "
            "taux. Si c’est un autre projet, retirez cette ligne et ajoutez une action locale."
        )
