"""A planning document's zoning, which is neither land cover nor land take."""

import re
from collections.abc import Iterable
from typing import Any

from inventory.engine.french import fold, listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.imports.columns import IDENTIFIERS, UNTOLD, Column
from inventory.imports.headers import says

from . import down
from .contents import CLASS_ROLES, Contents, Decision

# A zone's code, as the CNIG's standard has it (U, AUc, A, N) or a document names it (UA, 1AUh, Nzh).
_ZONE = re.compile(r"(?:\d|I{1,3})? ?(?:AU|U|A|N)[\w .()-]{0,6}")
_TO_DEVELOP = re.compile(r"(?i)(?:zones? )?(?:(?:\d|I{1,3})? ?(?-i:AU(?![A-Z]{3}))|[aà] urbaniser)")
_TYPE_FIELD = r"type ?zone"
SECTOR_FIELD = "typesect"  # of a "carte communale", which has sectors in place of zones
# The standard's other fields that describe a zone. They only cut its type into pieces that add up.
_DESCRIBING = (
    r"libelle|libelong|destdomi|formdomi|dest(oui|cdt|non)|nomfic|urlfic|symbole|dat(valid|appro)"
)


class IsAZoning(Question):
    """Asked of a zoning that was given as something else. Each way in says where zonings are read."""

    def for_api(self) -> InvalidInput:
        told = (
            f"{super().for_api().problems[0].message} Pour son coût, envoyez-le à imports/zoning/."
        )
        return InvalidInput.at(self.field, told)

    def for_terminal(self) -> str:
        return f"{super().for_terminal()} Pour son coût, lancez « aldo read zoning »."


def to_develop_among(types: Iterable[str], heading: str) -> list[str]:
    """The types of zone that are to be built on. `heading` is that of their column."""
    is_standard, values = says(_TYPE_FIELD, heading), sorted(set(types), key=fold)
    # The former land-use plans called them NA, beside their natural zones NC and ND.
    is_former = any(text.startswith(("NC", "ND")) for text in values)
    return [
        text
        for text in values
        if _TO_DEVELOP.match(text.upper() if is_standard else text)
        or (is_standard and _ZONE.fullmatch(text.upper()) and "AU" in text)
        or (is_former and re.match(r"(\d|I{1,3})? ?NA", text))
    ]


def unknown_among(types: Iterable[str]) -> list[str]:
    """The types that are neither a zone's code nor its usual name."""
    named = r"urbaines?|urbaniser|agricoles?|naturel\w*|forestieres?"
    return [text for text in types if not (_ZONE.fullmatch(text.upper()) or says(named, text))]


def _to_develop(column: Column) -> list[str]:
    return to_develop_among(column.values, column.heading)


def _is_of_zones(column: Column) -> bool:
    is_standard, to_develop = says(_TYPE_FIELD, column.heading), _to_develop(column)
    if column.mostly(lambda text: _ZONE.fullmatch(text.upper() if is_standard else text), 0.8):
        short = {text[0] for text in column.values if len(text) <= 3}
        is_typical = {"U", "N"} <= short or bool(to_develop and short & {"U", "N"})
        return is_standard or is_typical or says("zonage", column.heading)
    return says(SECTOR_FIELD, column.heading) or (
        bool(to_develop) and says(f"zones?|zonage|{_TYPE_FIELD}", column.heading)
    )


def _of_zones(held: Contents) -> list[Column]:
    """The columns that name zones: first the standard's own, then the coarsest."""
    found = [c for c in held.columns if c.holds in (UNTOLD, IDENTIFIERS) and _is_of_zones(c)]
    standard = f"{_TYPE_FIELD}|{SECTOR_FIELD}"
    return sorted(found, key=lambda c: (not says(standard, c.heading), len(set(c.values))))


def decide(held: Contents) -> Decision:
    """Reads a zoning as one: areas, whose labels are the types of zone."""
    zones = _of_zones(held)
    if not (types := (held.given("label") or zones)[:1]):
        texts = [c.name for c in held.holding(UNTOLD, IDENTIFIERS) if c.stated and not c.is_numeric]
        message = (
            "Ce fichier ne semble pas être un zonage : aucune colonne n’y donne le type des zones (U, AU, A "
            "ou N), comme TYPEZONE dans la couche ZONE_URBA."
        )
        if not texts:
            raise InvalidInput.at("file", message)
        ways = {f"Les types sont dans {quote(n)}": {"roles": {n: "label"}} for n in texts[:12]}
        raise Question("roles", message, ways)
    # A first row with no figure would pass for a second line of the header.
    if lost := [text for text in types[0].texts[1:] if _ZONE.fullmatch(text)]:
        message = f"La première ligne, {quote(lost[0])}, n’a pas de surface lisible : corrigez-la."
        raise InvalidInput.at("file", message)
    pieces = [c for c in held.columns if c in zones or says(_DESCRIBING, c.heading)]
    roles = {column: "identifier" for column in pieces if column not in held.chosen}
    return Decision("areas", roles | {down._area(held): "area", types[0]: "label"})


def check(held: Contents) -> None:
    """Asks, unless the user has already said what to make of the zones."""
    zones, options = _of_zones(held), held.options
    is_selected = any(c.answers_to(name) for c in zones for name in options.select)
    if not zones or is_selected or any(column in held.chosen for column in zones):
        return
    is_land_take = options.read_as == "land_take"
    has_classes = held.given(*CLASS_ROLES) or options.land_class or options.mapping
    rivals = [column for column in held.classes(but=zones).rivals() if not column.is_numeric]
    if not is_land_take and (has_classes or rivals or any(c.classes for c in held.columns)):
        return
    types, wanted = zones[0], _to_develop(zones[0])
    if not (is_land_take and set(wanted) == set(types.stated)):
        raise _question(types, wanted, is_land_take=is_land_take)


def _question(types: Column, to_develop: list[str], *, is_land_take: bool) -> Question:
    message = (
        f"Ce fichier est le zonage d’un document d’urbanisme ({quote(types.name)}) : il dit ce qui "
        "peut être construit, et non ce qui occupe le sol ni ce qui a été consommé. "
    )
    ways: dict[str, dict[str, Any]] = {}
    if to_develop:
        message += "Seules ses zones à urbaniser peuvent compter, comme une consommation à venir."
        text = f"Ne compter que les zones à urbaniser ({listing(to_develop)})"
        ways[text] = {"read_as": "land_take", "select": {types.name: to_develop}}
    else:
        message += "Aucune zone à urbaniser n’y est reconnue."
    other = "tous ces terrains ont été consommés" if is_land_take else "lire ses autres données"
    ways[f"Ce n’est pas un zonage : {other}"] = {"roles": {types.name: "identifier"}}
    return IsAZoning("select", message, ways)
