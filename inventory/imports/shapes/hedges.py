"""Lengths of hedges and nothing else: a layer of lines, or a table by commune or by kind of hedge."""

from inventory.engine.questions import Question
from inventory.engine.validation import quote
from inventory.imports import class_columns, headers
from inventory.imports.columns import AREAS, CLASS_AREAS, LENGTHS, UNTOLD, Column
from inventory.imports.headers import says
from inventory.imports.wording import quoted

from .contents import Contents, Decision


def length_columns(held: Contents) -> list[Column]:
    """The columns that are of hedges on every row."""
    return [c for c in held.holding(LENGTHS) if says(headers.HEDGES, c.heading) and c.stated]


def decide(held: Contents) -> Decision | None:
    lengths = held.given("length") or held.holding(LENGTHS)
    untold = held.holding(UNTOLD)
    if not lengths or held.given("area") or held.holding(AREAS, CLASS_AREAS):
        return None
    if held.kind == "changes":
        raise class_columns.areas_instead()
    kinds = [
        c
        for c in untold
        if says(headers.HEDGES, c.heading) or c.mostly(lambda t: says(headers.HEDGES, t), 1)
    ]
    is_titled = any(says(headers.HEDGES, title) for title in held.table.titles)
    lengths = length_columns(held) or lengths
    is_said = length_columns(held) or held.given("length") or kinds or is_titled
    if not (is_said or held.options.land_class == "hedgerows"):
        naming = [c for c in untold if any(says(headers.HEDGES, text) for text in c.values)]
        if not naming:
            ways = {"Ce sont des haies": {"land_class": "hedgerows"}}
            raise Question(
                "land_class", "Le fichier donne des longueurs, et ne dit pas de quoi.", ways
            )
        return Decision("areas", {_one_length(lengths): "length", naming[0]: "label"})
    # In a layer of lines, walls and ditches may stand beside hedges.
    mixed = [
        c for c in untold if held.table.is_map and c not in kinds and says(headers.LABEL, c.heading)
    ]
    roles = dict.fromkeys(kinds, "identifier") | dict.fromkeys(mixed, "dimension")
    return Decision("areas", roles | {_one_length(lengths): "length"}, only_label="Haies")


def _one_length(found: list[Column]) -> Column:
    totals = [column for column in found if says(r"total\w*", column.heading)]
    if len(totals or found) == 1:
        return (totals or found)[0]
    message = f"Plusieurs colonnes de longueurs : {quoted([c.name for c in found])}. Indiquez laquelle lire."
    raise Question(
        "roles", message, {f"Lire {quote(c.name)}": {"roles": {c.name: "length"}} for c in found}
    )
