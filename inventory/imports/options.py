"""What a user can tell the reader about a file."""

import re
from typing import Annotated

from pydantic import (
    AfterValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
)

from inventory.engine.validation import Model, Name, Nested, OneOf, Problem, Text, described

from .headers import HECTARES, KILOMETRES
from .labels import IGNORED, TARGETS
from .nomenclatures import NAMES

ROLES = {
    "label": "Occupation du sol",
    "origin": "Occupation de départ",
    "target": "Occupation d’arrivée",
    "area": "Surface",
    "length": "Longueur de haies",
    "commune": "Commune",
    "territory": "EPCI (SIREN)",
    "period": "Date ou période",
    "identifier": "Identifiant : ses lignes s’additionnent",
    "dimension": "Autre critère : une valeur à choisir",
    "unit": "Unité",
    "ignored": "Ignorée",
}
CONTENTS = {
    "areas": "des surfaces",
    "changes": "des changements d’occupation",
    "land_take": "la consommation d’espace",
}
# What a file that names no class may be made of.
WHOLE_FILE_CLASSES = {key: name for key, name in TARGETS.items() if key != IGNORED} | {
    "forest": "Forêts, réparties comme celles du territoire",
    "grassland": "Prairies, réparties comme celles du territoire",
}
MAPPING_TARGETS = WHOLE_FILE_CLASSES | {IGNORED: TARGETS[IGNORED]}
EVERY_LAYER = "*"
Shares = dict[Annotated[str, OneOf(MAPPING_TARGETS)], Annotated[float, Field(ge=0, le=1)]]
_Texts = Annotated[list[Text], Field(min_length=1, max_length=500)]


def _one_message(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    try:
        return validate(value)
    except ValidationError:  # it has one for each side of the union
        raise ValueError("Un texte est attendu, ou une liste de textes.") from None


def _epsg(text: str) -> str:
    if code := re.fullmatch(r"(?:EPSG:? ?)?(\d{4,6})", text, re.IGNORECASE | re.ASCII):
        return f"EPSG:{code[1]}"
    raise ValueError("Un code EPSG est attendu, comme EPSG:2154 pour le Lambert-93.")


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
    select: dict[Name, Annotated[Text | _Texts, WrapValidator(_one_message)]] = described(
        "Valeur à lire, ou liste de valeurs, pour chaque colonne",
        default_factory=dict,
        max_length=50,
    )
    add_repeats: bool = described("Additionner les lignes en double", default=False)
    cumulative: bool = described(
        "Consommation d’espace : chaque chiffre comprend ceux des années précédentes", default=False
    )
    accept_total: bool = described("Accepter un total éloigné de la superficie", default=False)
    first_year: int | None = described(
        "Consommation d’espace : première année", default=None, ge=2000, le=2099
    )
    last_year: int | None = described(
        "Consommation d’espace : dernière année", default=None, ge=2000, le=2099
    )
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
    read_as: Annotated[str, OneOf(CONTENTS)] | None = described(
        "Ce que le fichier contient, si ce n’est pas ce qui est annoncé", default=None
    )
    land_class: Annotated[str, OneOf(WHOLE_FILE_CLASSES)] | None = described(
        "Classe de tout le fichier", default=None
    )
    length_unit: Annotated[str, OneOf(KILOMETRES)] | None = described(
        "Unité des longueurs de haies", default=None
    )
    later_layer: Name | None = described("Carte : couche ou bande d’arrivée", default=None)
    projection: Annotated[Name, AfterValidator(_epsg)] | None = described(
        "Carte : sa projection, comme EPSG:2154", default=None
    )
    flatten: bool = described(
        "Carte : là où des polygones se superposent, ne compter que le plus petit", default=False
    )
    by_geometry: bool = described(
        "Carte : mesurer ses polygones, même si un champ semble donner leur consommation d’espace",
        default=False,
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
