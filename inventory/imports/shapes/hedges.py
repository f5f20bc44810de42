"""Lengths of hedges and nothing else: a layer of lines, or a table by commune or by kind of hedge."""

from inventory.engine.questions import Question
from inventory.engine.validation import quote
from inventory.imports import class_columns, headers
from inventory.imports.columns import AREAS, CLASS_AREAS, LENGTHS, UNTOLD, Column
from inventory.imports.headers import says
from inventory.imports.wording import quoted

from .contents import Contents, Decision

_AS_HEDGES = {"Ce sont des haies": {"land_class": "hedgerows"}}
_OTHER_LINES = (
    r"routes?|routier|voies?|voirie|chemins?|cyclables?|cours d eau|rivieres?|hydro\w*|fosses?|murs?|"
    r"murets?|limites?|reseaux?"
)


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
    if held.table.is_map and not held.options.land_class:
        _check_lines(held)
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
            raise Question(
                "land_class", "Le fichier donne des longueurs, et ne dit pas de quoi.", _AS_HEDGES
            )
        return Decision("areas", {_one_length(lengths): "length", naming[0]: "label"})
    # In a layer of lines, walls and ditches may stand beside hedges.
    mixed = [
        c for c in untold if held.table.is_map and c not in kinds and says(headers.LABEL, c.heading)
    ]
    roles = dict.fromkeys(kinds, "identifier") | dict.fromkeys(mixed, "dimension")
    return Decision("areas", roles | {_one_length(lengths): "length"}, only_label="Haies")


def _check_lines(held: Contents) -> None:
    """Asks before taking lines for hedges, if their layer or their fields only speak of something else."""
    texts = [
        held.table.name_of_map,
        *(text for c in held.holding(UNTOLD) for text in c.values[:50]),
    ]
    others = [text for text in texts if says(_OTHER_LINES, text)]
    names = [column.heading for column in held.columns[:-1]]
    if others and not any(says(headers.HEDGES, text) for text in (*texts, *names)):
        message = f"Ces lignes ne semblent pas être des haies ({quote(others[-1])}), les seules que nous comptions."
        raise Question("land_class", message, _AS_HEDGES)


def _one_length(found: list[Column]) -> Column:
    totals = [column for column in found if says(r"total\w*", column.heading)]
    if len(totals or found) == 1:
        return (totals or found)[0]
    message = f"Plusieurs colonnes de longueurs : {quoted([c.name for c in found])}. Indiquez laquelle lire."
    raise Question(
        "roles", message, {f"Lire {quote(c.name)}": {"roles": {c.name: "length"}} for c in found}
    )
