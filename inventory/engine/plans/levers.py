"""A plan, as users give it. Each kind of lever is declared in `_levers`."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Self, get_args

from pydantic import Field, WrapValidator, model_validator

from inventory.engine._levers import LEVERS
from inventory.engine._levers.amg import (
    Amg as Amg,
    Rotation as Rotation,
    Sowing as Sowing,
    Spreading as Spreading,
)
from inventory.engine._levers.base import OnLand as OnLand, Timed as Timed, Year as Year, refuse
from inventory.engine._levers.building import Building as Building
from inventory.engine._levers.conversion import Conversion as Conversion
from inventory.engine._levers.cropland_management import CroplandManagement as CroplandManagement
from inventory.engine._levers.grassland_management import GrasslandManagement as GrasslandManagement
from inventory.engine._levers.harvest import Harvest as Harvest
from inventory.engine._levers.land_take import LandTake as LandTake
from inventory.engine._levers.own import ASK_FOR_SOURCE, SOURCE_TO_GIVE, Own as Own
from inventory.engine._levers.practice import Practice as Practice
from inventory.engine._levers.rotation import GrassRotation as GrassRotation
from inventory.engine.validation import InvalidInput, Model, Name, Nested, OneOf, Problem, described

from . import _emissions, coefficients as known

if TYPE_CHECKING:
    Lever = Timed
else:
    Lever = reduce(or_, LEVERS)  # their union, which the API's schema spells out
KINDS = {get_args(model.model_fields["kind"].annotation)[0]: model for model in LEVERS}


def _by_kind(data: object, try_every_kind: object) -> object:
    """Checks a lever against its own kind alone, so that its problems name its own fields."""
    if not isinstance(data, dict):
        if isinstance(data, Timed):
            return data
        raise ValueError("Un objet est attendu.")
    try:
        model = KINDS[OneOf(KINDS).check(data.get("kind"))]
    except ValueError as error:
        raise refuse("kind", str(error)) from None
    try:
        return model.parse(data)
    except InvalidInput as error:
        raise Nested(error.problems) from None


class Plan(Model):
    name: Name = described("Nom du plan", default="Plan d’action")
    adopted: bool = described("Plan adopté", default=False)
    first_year: Year | None = described("Première année de la série", default=None)
    forest_sink_change_percent: float = described(
        "Évolution du puits forestier d’ici 2050", "%", default=0, ge=-300, le=100
    )
    kinetics: Annotated[str, OneOf(known.KINETICS)] = described(
        "Rythme du sol après conversion", default="exponential"
    )
    levers: list[Annotated[Lever, WrapValidator(_by_kind)]] = Field(
        default_factory=list, max_length=100
    )
    emissions_tco2e: _emissions.ByYear = described(
        "Émissions du territoire", "tCO₂e/an", default_factory=dict
    )
    # Set on a plan that is reused for another territory.
    quantities_to_confirm: bool = described("Quantités à confirmer", default=False)

    @model_validator(mode="after")
    def _confirmed_first(self) -> Self:
        if self.adopted and self.quantities_to_confirm:
            message = (
                "Ce plan vient d’un autre territoire : confirmez ses quantités avant de l’adopter."
            )
            raise refuse("quantities_to_confirm", message)
        return self

    @model_validator(mode="after")
    def _sourced_first(self) -> Self:
        unsourced = [
            Problem(f"levers.{position}.source", ASK_FOR_SOURCE)
            for position, lever in enumerate(self.levers)
            if getattr(lever, "source", "") == SOURCE_TO_GIVE
        ]
        if unsourced and not self.quantities_to_confirm:
            raise Nested(unsourced)
        return self

    def opening_year(self, current_year: int) -> int:
        """The first year of its series: by default the current one, or an earlier lever's start."""
        starts = (lever.start for lever in self.levers)
        return self.first_year or min(current_year, known.LAST_YEAR, *starts)
