"""A planning document's zoning, which is neither land cover nor land take."""

import re
from typing import Any

from inventory.engine.french import fold, listing
from inventory.engine.questions import Question
from inventory.engine.validation import quote
from inventory.imports.columns import IDENTIFIERS, UNTOLD, Column
from inventory.imports.headers import says

from .contents import CLASS_ROLES, Contents

# As the CNIG's standard has them (U, AUc, A, N), or as a document names them (UA, 1AUh, Nzh).
_ZONE = re.compile(r"(?:\d|I{1,3})? ?(?:AU|U|A|N)[\w .()-]{0,6}")
_TO_DEVELOP = re.compile(r"(?i)(?:zones? )?(?:(?:\d|I{1,3})? ?(?-i:AU(?![A-Z]{3}))|[aà] urbaniser)")
_TYPE_FIELD = r"type ?zone"


def _to_develop(column: Column) -> list[str]:
    is_standard = says(_TYPE_FIELD, column.heading)
    values = sorted(set(column.values), key=fold)
    # The former land-use plans called them NA, beside their natural zones NC and ND.
    is_former = any(text.startswith(("NC", "ND")) for text in values)
    return [
        text
        for text in values
        if _TO_DEVELOP.match(text.upper() if is_standard else text)
        or (is_former and re.match(r"(\d|I{1,3})? ?NA", text))
    ]


def _is_of_zones(column: Column) -> bool:
    is_standard, to_develop = says(_TYPE_FIELD, column.heading), _to_develop(column)
    if column.mostly(lambda text: _ZONE.fullmatch(text.upper() if is_standard else text), 0.8):
        short = {text[0] for text in column.values if len(text) <= 3}
        is_typical = {"U", "N"} <= short or bool(to_develop and short & {"U", "N"})
        return is_standard or is_typical or says("zonage", column.heading)
    is_of_a_village = says("typesect", column.heading)  # the sectors of a "carte communale"
    return is_of_a_village or (
        bool(to_develop) and says(f"zones?|zonage|{_TYPE_FIELD}", column.heading)
    )


def check(held: Contents) -> None:
    """Asks, unless the user has already said what to make of the zones."""
    zones = [c for c in held.columns if c.holds in (UNTOLD, IDENTIFIERS) and _is_of_zones(c)]
    options = held.options
    is_selected = any(c.answers_to(name) for c in zones for name in options.select)
    if not zones or is_selected or any(column in held.chosen for column in zones):
        return
    is_land_take = options.read_as == "land_take"
    has_classes = held.given(*CLASS_ROLES) or options.land_class or options.mapping
    rivals = [column for column in held.classes(but=zones).rivals() if not column.is_numeric]
    if not is_land_take and (has_classes or rivals or any(c.classes for c in held.columns)):
        return
    types = min(zones, key=lambda c: (not says(_TYPE_FIELD, c.heading), len(set(c.values))))
    wanted = _to_develop(types)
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
    return Question("select", message, ways)
