"""A plan and its levers, as users give them. Each field is declared once, with its unit and range."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import Field, ValidationInfo, WrapValidator, field_validator, model_validator

from inventory.engine import land, terms
from inventory.engine.settings import Hectares, LandKey, Pair
from inventory.engine.validation import InvalidInput, Model, Name, Nested, OneOf, Problem, described

from . import coefficients as known
from ._sources import ASK_FOR_SOURCE, SOURCE_TO_GIVE

Year = Annotated[int, Field(ge=2000, le=known.LAST_YEAR)]


def _one_of(table: Mapping[str, Any]) -> OneOf:
    return OneOf({key: row.label for key, row in table.items()})


def _refuse(field: str, message: str) -> Nested:
    return Nested([Problem(field, message)])


class Timed(Model):
    _TITLE: ClassVar[str]

    label: Name | None = described("Intitulé", default=None)
    start: Year = described("Première année")
    end: Year = described("Dernière année")

    @field_validator("end")
    @classmethod
    def _after_start(cls, end: int, info: ValidationInfo) -> int:
        if end < info.data.get("start", end):
            raise ValueError("La dernière année ne peut pas précéder la première.")
        return end

    @property
    def usual_title(self) -> str:
        """What it is called when the user gives it no name."""
        return self._TITLE


class OnLand(Timed):
    area_ha: Hectares = described("Surface", "ha")


class Practice(Timed):
    """Adopts a practice. `rates` picks its study: by default 2013's, if that one covers it."""

    kind: Literal["practice"]
    practice: Annotated[str, _one_of(known.PRACTICES)] = described("Pratique")
    area_ha: Hectares | None = described("Surface", "ha", default=None)
    length_km: Annotated[float, Field(ge=0, le=1e6)] | None = described(
        "Ou longueur de haies", "km", default=None
    )
    rates: Annotated[str, OneOf({"2013": "Étude de 2013", "2019": "Étude de 2019"})] | None = (
        described("Taux de stockage", default=None)
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.length_km is not None and self.practice not in known.HEDGE_M_PER_HA:
            raise _refuse("length_km", "Seules les haies se comptent en kilomètres.")
        if (self.area_ha is None) == (self.length_km is None):
            raise _refuse(
                "area_ha", "Donnez une surface ou, pour des haies, une longueur, mais pas les deux."
            )
        if self.practice not in (
            known.SOIL_RATES_2019 if self.study == "2019" else terms.PRACTICES
        ):
            raise _refuse("rates", f"L’étude de {self.study} ne chiffre pas cette pratique.")
        return self

    @property
    def usual_title(self) -> str:
        return known.PRACTICES[self.practice].label

    @property
    def study(self) -> str:
        return self.rates or ("2013" if self.practice in terms.PRACTICES else "2019")

    @property
    def hectares(self) -> float:
        if self.length_km is None:
            return self.area_ha or 0
        return 1000 * self.length_km / known.HEDGE_M_PER_HA[self.practice]


class Conversion(Pair, OnLand):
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


class LandTake(Timed):
    """Cuts every yearly change from a natural or farmed class to an artificial one."""

    _TITLE: ClassVar[str] = "Réduire l’artificialisation"

    kind: Literal["land_take"]
    percent: float = described("Baisse de l’artificialisation", "%", ge=0, le=100)


_CroplandInputs = Annotated[str, OneOf(known.CROPLAND_INPUTS)]


class CroplandManagement(OnLand):
    _TITLE: ClassVar[str] = "Apports de carbone aux cultures"

    kind: Literal["cropland_management"]
    inputs_before: _CroplandInputs = described("Apports de carbone, avant")
    inputs_after: _CroplandInputs = described("Apports de carbone, après")
    climate: Annotated[str, OneOf(known.CLIMATES)] | None = described("Climat", default=None)


_Condition = Annotated[str, _one_of(known.GRASSLAND_FACTORS["condition"])]
_Inputs = Annotated[str, _one_of(known.GRASSLAND_FACTORS["inputs"])]
_Defoliation = Annotated[str, _one_of(known.GRASSLAND_FACTORS["defoliation"])]
_Age = Annotated[str, _one_of(known.GRASSLAND_FACTORS["age"])]
_MOWN = {key: land.LABELS[key] for key in (*land.MEMBERS["grassland"], "artificial_grass")}


class GrasslandManagement(OnLand):
    _TITLE: ClassVar[str] = "Gestion des prairies"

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
                raise _refuse(absent[0], "Ce facteur se donne avant et après, ou pas du tout.")
        return self


class GrassRotation(OnLand):
    _TITLE: ClassVar[str] = "Prairie temporaire dans la rotation"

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


class Sowing(Model):
    crop: Annotated[str, _one_of(known.CROPS)] = described("Culture")
    yield_t_per_ha: float = described("Rendement sec", "t/ha", ge=0, le=35)
    straw_removed: bool = described("Pailles exportées", default=False)


class Spreading(Model):
    amendment: Annotated[str, _one_of(known.AMENDMENTS)] = described("Amendement")
    tonnes_per_ha: float = described("Total sur la rotation", "t brutes/ha", ge=0, le=1000)


class Rotation(Model):
    """Each main crop takes a year; a cover crop takes none."""

    crops: list[Sowing] = Field(default_factory=list, max_length=30)
    amendments: list[Spreading] = Field(default_factory=list, max_length=10)
    humified_tc_per_ha_per_year: float | None = described(
        "Ou apport humifié connu", "tC/ha/an", default=None, ge=0, le=20
    )

    @property
    def years(self) -> int:
        return sum(known.CROPS[sowing.crop].harvest_index is not None for sowing in self.crops)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.humified_tc_per_ha_per_year is None and not self.years:
            raise _refuse("crops", "Donnez au moins une culture principale, avec son rendement.")
        if self.humified_tc_per_ha_per_year is not None and (self.crops or self.amendments):
            raise _refuse(
                "humified_tc_per_ha_per_year", "Donnez la rotation ou son apport, pas les deux."
            )
        return self


class Amg(OnLand):
    """Soil and climate default to an example from the Paris basin, to be replaced."""

    _TITLE: ClassVar[str] = "Rotation simulée (AMG)"

    kind: Literal["amg"]
    before: Rotation = described("Rotation actuelle")
    after: Rotation = described("Rotation visée")
    model: Annotated[str, OneOf(known.AMG_MODELS)] = described("Paramètres", default="v2")
    initial_tc_per_ha: float | None = described(
        "Stock de départ", "tC/ha", default=None, ge=1, le=500
    )
    depth_cm: float = described("Profondeur de l’analyse", "cm", default=30, ge=5, le=100)
    stable_share: float = described("Part stable du stock", default=0.65, ge=0, le=1)
    clay_g_per_kg: float = described("Argile", "g/kg", default=203.6, ge=0, le=1000)
    caco3_g_per_kg: float = described("Calcaire (CaCO₃)", "g/kg", default=0.1, ge=0, le=1000)
    ph: float = described("pH", default=6.79, ge=3, le=10)
    carbon_to_nitrogen: float = described("Rapport C/N", default=9.68, ge=3, le=40)
    temperature_c: float = described("Température moyenne", "°C", default=11, ge=0, le=25)
    water_balance_mm: float = described(
        "Pluie + irrigation − ETP", "mm/an", default=191, ge=-1500, le=3000
    )
    drainage_mm: float = described("Drainage", "mm/an", default=175, ge=0, le=3000)


class Harvest(Timed):
    _TITLE: ClassVar[str] = "Récolte de bois"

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


class Building(Timed):
    """Floor that is built each year to a level of the label "bâtiment biosourcé"."""

    _TITLE: ClassVar[str] = "Construire en matériaux biosourcés"

    kind: Literal["building"]
    m2_per_year: float = described("Surface de plancher", "m²/an", ge=0, le=1e9)
    use: Annotated[str, _one_of(known.BUILDING_USES)] = described("Usage", default="housing")
    level: int = described("Niveau du label « bâtiment biosourcé »", ge=1, le=3)
    usual_kgc_per_m2: float = described(
        "Carbone de ce qui serait construit sinon", "kgC/m²", default=0, ge=0, le=200
    )


class Own(OnLand):
    """An action for which we have no rate, so that the user gives one, with its source."""

    _TITLE: ClassVar[str] = "Action locale"

    kind: Literal["own"]
    tco2e_per_ha_per_year: float = described("Taux", "tCO₂e/ha/an", ge=-1000, le=1000)
    years: int = described("Durée de l’effet", "ans", ge=1, le=100)
    land: LandKey = described("Terrain")
    source: Name = described("Source du taux")


Lever = (
    Practice
    | Conversion
    | LandTake
    | CroplandManagement
    | GrasslandManagement
    | GrassRotation
    | Amg
    | Harvest
    | Building
    | Own
)
KINDS: dict[str, type[Lever]] = {
    get_args(model.model_fields["kind"].annotation)[0]: model for model in get_args(Lever)
}


def _by_kind(data: object, try_every_kind: object) -> object:
    """Checks a lever against its own kind alone, so that its problems name its own fields."""
    if not isinstance(data, dict):
        if isinstance(data, Timed):
            return data
        raise ValueError("Un objet est attendu.")
    try:
        model = KINDS[OneOf(KINDS).check(data.get("kind"))]
    except ValueError as error:
        raise _refuse("kind", str(error)) from None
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
    # Set on a plan that is reused for another territory.
    quantities_to_confirm: bool = described("Quantités à confirmer", default=False)

    @model_validator(mode="after")
    def _confirmed_first(self) -> Self:
        if self.adopted and self.quantities_to_confirm:
            message = (
                "Ce plan vient d’un autre territoire : confirmez ses quantités avant de l’adopter."
            )
            raise _refuse("quantities_to_confirm", message)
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
