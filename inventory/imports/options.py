"""What a user can tell the reader about a file."""

from typing import Annotated

from pydantic import Field, field_validator

from inventory.engine.validation import Model, Name, Nested, OneOf, Problem, Text, described

from .headers import HECTARES
from .labels import TARGETS
from .nomenclatures import NAMES

ROLES = {
    "label": "Occupation du sol",
    "origin": "Occupation de départ",
    "target": "Occupation d’arrivée",
    "area": "Surface",
    "commune": "Commune",
    "territory": "EPCI (SIREN)",
    "period": "Date ou période",
    "identifier": "Identifiant : ses lignes s’additionnent",
    "dimension": "Autre critère : une valeur à choisir",
    "unit": "Unité",
    "ignored": "Ignorée",
}
Shares = dict[Annotated[str, OneOf(TARGETS)], Annotated[float, Field(ge=0, le=1)]]


class Options(Model):
    sheet: Name | None = described("Feuille du classeur", default=None)
    table: int | None = described("Première ligne du tableau à lire", default=None, ge=1)
    column: Name | None = described("Colonne des surfaces", default=None)
    decimal: Annotated[str, OneOf((",", "."))] | None = described(
        "Séparateur décimal", default=None
    )
    unit: Annotated[str, OneOf(HECTARES)] | None = described("Unité", default=None)
    pixel_m: float | None = described("Côté d’un pixel", "m", default=None, gt=0, le=10_000)
    roles: dict[Name, Annotated[str, OneOf(ROLES)]] = described(
        "Rôle de chaque colonne", default_factory=dict, max_length=1000
    )
    period: Name | None = described("Date ou période à lire", default=None)
    select: dict[Name, Text] = described(
        "Valeur à lire, pour chaque colonne", default_factory=dict, max_length=50
    )
    add_repeats: bool = described("Additionner les lignes en double", default=False)
    accept_total: bool = described("Accepter un total éloigné de la superficie", default=False)
    first_year: int | None = described("Cerema : première année", default=None, ge=2000, le=2099)
    last_year: int | None = described("Cerema : dernière année", default=None, ge=2000, le=2099)
    nomenclature: Annotated[str, OneOf(NAMES)] | None = described("Nomenclature", default=None)
    layer: Name | None = described("Carte : couche ou bande", default=None)
    fields: list[Name] = described(
        "Carte : champ des codes, ou ceux de départ et d’arrivée",
        default_factory=list,
        max_length=2,
    )
    scale_up: bool = described(
        "Carte : étendre à tout le territoire ce qu’elle en couvre", default=False
    )
    years: float | None = described("Durée de la période", "ans", default=None, ge=0.1, le=200)
    whole: bool | None = described("Le fichier décrit tout le territoire", default=None)
    reverse: bool = described("Inverser départ et arrivée", default=False)
    copy_inventory: bool = described("Reporter les forêts en surfaces d’inventaire", default=False)
    sealed_share: float = described("Part imperméabilisée", default=0.8, ge=0, le=1)
    mapping: dict[str, Shares] = described(
        "Classes de chaque libellé, et leurs parts", default_factory=dict, max_length=2000
    )

    @field_validator("mapping", mode="before")
    @classmethod
    def _one_class_takes_all(cls, mapping: object) -> object:
        if not isinstance(mapping, dict):
            return mapping
        return {label: {to: 1.0} if isinstance(to, str) else to for label, to in mapping.items()}

    @field_validator("mapping")
    @classmethod
    def _shares_make_a_whole(cls, mapping: dict[str, dict[str, float]]) -> object:
        wrong = [label for label, shares in mapping.items() if abs(sum(shares.values()) - 1) > 1e-6]
        if wrong:
            raise Nested(Problem(label, "Les parts doivent totaliser 100 %.") for label in wrong)
        return mapping
