"""The settings object: every choice that a user can lay over a territory's defaults."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from . import land, land_take, terms
from .campaigns import CAMPAIGNS
from .validation import Model, Nested, OneOf, Problem, described

LandKey = Annotated[str, OneOf({key: land.LABELS[key] for key in land.KEYS})]
StandKey = Annotated[str, OneOf((*land.KEYS, "hedgerows"))]
ForestKey = Annotated[str, OneOf(land.FORESTS)]
SoilZone = Annotated[str, OneOf(terms.SOIL_ZONES)]
Greco = Annotated[str, OneOf(terms.GRECOS)]

# The bounds are far above anything real (mainland France has 55 million hectares). They catch
# a wrong unit, and keep every product finite.
Hectares = Annotated[float, Field(ge=0, le=100_000_000)]
Density = Annotated[float, Field(ge=0, le=5_000)]
Growth = Annotated[float, Field(ge=-100, le=100)]
Amount = Annotated[float, Field(ge=0, le=10_000_000_000)]


_MEMBERS = "members"


def member_path(code: str, path: str = "") -> str:
    """Such as `members.200023737.hedgerows_km`. With no code, it is the territory's own path."""
    return f"{_MEMBERS}.{code}.{path}".rstrip(".") if code else path


def split_member(path: str) -> tuple[str, str]:
    """The reverse of `member_path`."""
    head, _, rest = path.partition(".")
    code, _, plain = rest.partition(".")
    return (code, plain) if head == _MEMBERS and code else ("", path)


def _subject(path: str) -> str:
    """The same for all the ways to give one thing."""
    name, *keys = path.split(".")
    if name == "changes_ha_per_year" and land_take.PAIRS[land.INDEX[keys[0]], land.INDEX[keys[1]]]:
        return "land_take_ha_per_year"
    return "hedgerows_km" if path == "areas_ha.hedgerows" else path


class Pair(Model):
    origin: LandKey = described("Occupation de départ", alias="from")
    to: LandKey = described("Occupation d’arrivée")

    @field_validator("to")
    @classmethod
    def _differs(cls, to: str, info: ValidationInfo) -> str:
        if to == info.data.get("origin"):
            raise ValueError("L’occupation d’arrivée doit différer de celle de départ.")
        return to

    @property
    def key(self) -> str:
        return f"{self.origin}.{self.to}"

    @property
    def position(self) -> tuple[int, int]:
        return land.INDEX[self.origin], land.INDEX[self.to]


class Change(Pair):
    value: Hectares


class ConversionAmount(Pair):
    pool: Annotated[str, OneOf(terms.CONVERSION_POOLS)]
    value: Annotated[float, Field(ge=-5_000, le=5_000)]

    @property
    def key(self) -> str:
        return f"{super().key}.{self.pool}"


class Agroforestry(Model):
    area_ha: Hectares = described("Surface", "ha")
    tc_per_ha: Density = described("Stock", "tC/ha")


class Amounts(Model):
    """What is entered for a territory as a whole, and so depends on its perimeter."""

    areas_ha: dict[StandKey, Hectares] = described("Surface", "ha", default_factory=dict)
    hedgerows_km: Annotated[float, Field(ge=0, le=10_000_000)] | None = described(
        "Linéaire de haies", "km", default=None
    )
    land_take_ha_per_year: Hectares | None = described("Artificialisation", "ha/an", default=None)
    forest_inventory_ha: dict[ForestKey, Hectares] = described(
        "Surface d’inventaire", "ha", default_factory=dict
    )
    changes_ha_per_year: list[Change] = described(
        "Changement d’occupation", "ha/an", default_factory=list, max_length=500
    )
    practices_ha: dict[Annotated[str, OneOf(terms.PRACTICES)], Hectares] = described(
        "Pratique agricole", "ha", default_factory=dict
    )
    agroforestry: dict[Annotated[str, OneOf(terms.AGROFORESTRY)], Agroforestry] = described(
        "Agroforesterie existante", default_factory=dict
    )
    harvest_m3_per_year: dict[Annotated[str, OneOf(terms.HARVESTS)], Amount] = described(
        "Récolte", "m³/an", default_factory=dict
    )
    emissions_tco2e_per_year: Amount | None = described(
        "Émissions du territoire", "tCO₂e/an", default=None
    )

    @field_validator("changes_ha_per_year", "conversion_tc_per_ha", check_fields=False)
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
        problems = []
        if self.hedgerows_km is not None and "hedgerows" in self.areas_ha:
            message = "Donnez les haies en kilomètres ou en hectares, mais pas les deux."
            problems.append(Problem("hedgerows_km", message))
        if self.land_take_ha_per_year is not None and self.has_changes_to_artificial_land:
            message = (
                "Donnez l’artificialisation en un seul chiffre, ou bien les changements vers les sols "
                "artificiels, mais pas les deux."
            )
            problems.append(Problem("land_take_ha_per_year", message))
        if problems:
            raise Nested(problems)
        return self

    @property
    def has_changes_to_artificial_land(self) -> bool:
        return any(land_take.PAIRS[change.position] for change in self.changes_ha_per_year)

    def entered(self) -> dict[str, float]:
        """Each entered figure by its path, such as `changes_ha_per_year.cropland.wetland`."""
        figures: dict[str, float] = {}
        for name, value in self if self.model_fields_set.difference(CHOICES) else ():
            if isinstance(value, list):
                figures |= {f"{name}.{row.key}": row.value for row in value}
            elif name == _MEMBERS:
                for code, amounts in value.items():
                    figures |= {member_path(code, p): v for p, v in amounts.entered().items()}
            elif name == "agroforestry":
                figures |= {f"{name}.{k}.{f}": v for k, row in value.items() for f, v in row}
            elif isinstance(value, dict):
                figures |= {f"{name}.{key}": figure for key, figure in value.items()}
            elif isinstance(value, float) and name not in CHOICES:
                figures[name] = value
        return figures


class Settings(Amounts):
    """Every key is optional. An entered 0 is a value, not an absence.

    Each edition has its own defaults of `forest_campaign` and `wood_approach`.
    """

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
    soil_tc_per_ha: dict[Annotated[str, OneOf(land.SOIL_GROUPS)], Density] = described(
        "Stock du sol", "tC/ha", default_factory=dict
    )
    biomass_tc_per_ha: dict[StandKey, Density] = described(
        "Stock de la biomasse", "tC/ha", default_factory=dict
    )
    litter_tc_per_ha: Density | None = described("Litière des forêts", "tC/ha", default=None)
    forest_growth_tc_per_ha_per_year: dict[ForestKey, Growth] = described(
        "Accroissement net", "tC/ha/an", default_factory=dict
    )
    conversion_tc_per_ha: list[ConversionAmount] = described(
        "Carbone par hectare converti", "tC/ha", default_factory=list, max_length=1000
    )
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
        """The same as `entered`, with the members' figures added up under the territory's own paths."""
        totals: dict[str, float] = {}
        for path, value in self.entered().items():
            _, plain = split_member(path)
            totals[plain] = totals.get(plain, 0.0) + value
        return totals

    def of_member(self, code: str) -> "Settings":
        """The same choices and references, with that member's amounts and no others."""
        common = {k: v for k, v in self.as_json().items() if k not in (*AMOUNTS, _MEMBERS)}
        return Settings.parse(common | self.members.get(code, Amounts()).as_json())

    def with_defaults(self, choices: Mapping[str, str]) -> "Settings":
        """These settings, with `choices` filled in wherever the user chose nothing."""
        unmade = {k: v for k, v in choices.items() if k not in self.model_fields_set}
        return self.model_copy(update=unmade) if unmade else self

    def national(self) -> "Settings":
        """The same choices of method, on the territory's published data alone."""
        return Settings.parse({k: v for k, v in self.as_json().items() if k in METHOD_CHOICES})


METHOD_CHOICES = ("method", "wood_approach", "sealed_share", "forest_campaign")
CHOICES = (*METHOD_CHOICES, "soil_zone", "greco", "sensitivity_percent")
AMOUNTS = tuple(Amounts.model_fields)
SCALARS = (
    *CHOICES,
    "litter_tc_per_ha",
    "emissions_tco2e_per_year",
    "hedgerows_km",
    "land_take_ha_per_year",
)
