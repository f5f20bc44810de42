"""The settings object: every choice that a user can lay over a territory's defaults."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, create_model, field_validator, model_validator

from . import terms
from ._inputs import (
    MEMBERS,
    Amount as Amount,
    Density as Density,
    ForestKey as ForestKey,
    Hectares as Hectares,
    Input,
    LandKey as LandKey,
    Pair as Pair,
    StandKey as StandKey,
    member_path as member_path,
    split_member as split_member,
)
from ._ordering import in_order
from ._sources import SOURCES, inputs_by_name
from ._sources.agroforestry import Agroforestry as Agroforestry
from ._sources.conversions import Change as Change, ConversionAmount as ConversionAmount
from ._sources.conversions.entering import has_land_take_among_changes
from ._sources.growth import Growth as Growth
from .campaigns import CAMPAIGNS
from .validation import Model, Nested, OneOf, Problem, described

SoilZone = Annotated[str, OneOf(terms.SOIL_ZONES)]
Greco = Annotated[str, OneOf(terms.GRECOS)]
_INPUTS = inputs_by_name()


def _model_of(inputs: Iterable[Input]) -> Any:
    fields: dict[str, Any] = {each.name: (each.type, each.description) for each in inputs}
    return create_model("Inputs", __base__=Model, __module__=__name__, **fields)


_AMOUNTS: Any = _model_of(each for each in _INPUTS.values() if not each.is_reference)
_REFERENCES: Any = _model_of(each for each in _INPUTS.values() if each.is_reference)


def _subject(path: str) -> str:
    """What a figure is about: the same for all the ways to give one thing."""
    return next(filter(None, (source.other_way(path) for source in SOURCES)), path)


class Amounts(_AMOUNTS, Model):  # type: ignore[misc]
    """What is entered for a territory as a whole, and so depends on its perimeter."""

    @field_validator(*(name for name in _INPUTS if _INPUTS[name].row_keys), check_fields=False)
    @classmethod
    def _once_each(cls, rows: Sequence[Pair]) -> Sequence[Pair]:
        first: dict[str, int] = {}
        repeats = [
            Problem(str(position), f"Cette ligne répète la ligne {first[row.key]}.")
            for position, row in enumerate(rows)
            if first.setdefault(row.key, position) != position
        ]
        if repeats:
            raise Nested(repeats)
        return rows

    @model_validator(mode="after")
    def _one_way_each(self) -> Self:
        problems = [problem for source in SOURCES for problem in source.clashes(self)]
        if problems := in_order(problems, list(_INPUTS), lambda problem: problem.field):
            raise Nested(problems)
        return self

    @property
    def has_changes_to_artificial_land(self) -> bool:
        return has_land_take_among_changes(self)

    def entered(self) -> dict[str, float]:
        """Each entered figure by its path, such as `changes_ha_per_year.cropland.wetland`."""
        figures: dict[str, float] = {}
        for name, value in self if self.model_fields_set.difference(CHOICES) else ():
            if isinstance(value, list):
                figures |= {f"{name}.{row.key}": row.value for row in value}
            elif name == MEMBERS:
                for code, amounts in value.items():
                    figures |= {member_path(code, p): v for p, v in amounts.entered().items()}
            elif isinstance(value, dict) and _INPUTS[name].unit_by_item:
                figures |= {f"{name}.{k}.{f}": v for k, row in value.items() for f, v in row}
            elif isinstance(value, dict):
                figures |= {f"{name}.{key}": figure for key, figure in value.items()}
            elif isinstance(value, float) and name not in CHOICES:
                figures[name] = value
        return figures


class _Choices(Amounts):
    method: Annotated[str, OneOf(terms.METHODS)] = described("Méthode", default="aldo")
    wood_approach: Annotated[str, OneOf(terms.WOOD_APPROACHES)] = described(
        "Produits bois", default="consumption"
    )
    sealed_share: float = described("Part imperméabilisée", default=0.8, ge=0, le=1)
    forest_campaign: Annotated[str, OneOf(CAMPAIGNS.keys())] = described(
        "Inventaire forestier", default="2012-2016"
    )
    soil_zone: SoilZone | None = described("Zone pédoclimatique", default=None)
    greco: Greco | None = described("Grande région écologique (GRECO)", default=None)


class Settings(_REFERENCES, _Choices):  # type: ignore[misc]
    """Every key is optional. An entered 0 is a value, not an absence.

    Each edition has its own defaults of `forest_campaign` and `wood_approach`.
    """

    sensitivity_percent: float = described(
        "Variation du test de sensibilité", "%", default=20, ge=1, le=100
    )
    # By the code that `by_epci` gives each of them. The largest region has 172.
    members: dict[Annotated[str, Field(max_length=20)], Amounts] = described(
        "Données des membres", default_factory=dict, max_length=200
    )

    @model_validator(mode="after")
    def _whole_or_by_member(self) -> Self:
        if not self.members:
            return self
        of_whole = {_subject(path) for path in self.entered() if not split_member(path)[0]}
        message = "Cette donnée est déjà saisie pour l’ensemble : donnez-la pour l’ensemble, ou bien par membre."
        problems = [
            Problem(member_path(code, path), message)
            for code, amounts in self.members.items()
            for path in amounts.entered()
            if _subject(path) in of_whole
        ]
        if problems:
            raise Nested(problems)
        return self

    def entered_in_all(self) -> dict[str, float]:
        """Each entered figure by its path, with the members' added up under the territory's own paths."""
        totals: dict[str, float] = {}
        for path, value in self.entered().items():
            _, plain = split_member(path)
            totals[plain] = totals.get(plain, 0.0) + value
        return totals

    def of_member(self, code: str) -> "Settings":
        """A member's settings: these choices and references, with its amounts and no others."""
        common = {k: v for k, v in self.as_json().items() if k not in (*AMOUNTS, MEMBERS)}
        return Settings.parse(common | self.members.get(code, Amounts()).as_json())

    def with_defaults(self, choices: Mapping[str, str]) -> "Settings":
        """Fills in `choices` wherever the user chose nothing."""
        unmade = {k: v for k, v in choices.items() if k not in self.model_fields_set}
        return self.model_copy(update=unmade) if unmade else self

    def national(self) -> "Settings":
        """Keeps the choices of method alone, so that the territory has its published data."""
        return Settings.parse({k: v for k, v in self.as_json().items() if k in METHOD_CHOICES})


METHOD_CHOICES = ("method", "wood_approach", "sealed_share", "forest_campaign")
CHOICES = (*METHOD_CHOICES, "soil_zone", "greco", "sensitivity_percent")
AMOUNTS = tuple(Amounts.model_fields)
# What an address can carry. Generated clients take these in this order.
_SINGLE = [name for name, each in _INPUTS.items() if each.is_single]
SCALARS = (*CHOICES, *in_order(_SINGLE, ("litter_tc_per_ha", "emissions_tco2e_per_year"), str))
