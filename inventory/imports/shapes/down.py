"""One column has the areas, and others the classes of each row. A map always has this shape."""

from collections.abc import Sequence

from inventory.engine.questions import Question
from inventory.imports import headers, labels, numbers
from inventory.imports.columns import (
    AREAS,
    CLASS_AREAS,
    LENGTHS,
    OTHER_MEASURE,
    UNITS,
    UNTOLD,
    Column,
)
from inventory.imports.headers import says
from inventory.imports.wording import quoted

from .contents import CLASS_ROLES, Contents, Decision, is_numbering


def decide(held: Contents) -> Decision:
    area = _area(held)
    classes = held.classes(but=[area])
    decision = Decision(held.kind, dict.fromkeys(held.given("area"), "ignored") | {area: "area"})
    named: dict[str, Sequence[Column]] = {role: held.given(role) for role in CLASS_ROLES}
    if held.kind == "areas" and held.options.land_class:
        decision.only_label = held.options.land_class
        named = {"identifier": held.given(*CLASS_ROLES)}
    elif held.kind == "areas" and not named["label"]:
        named = {"label": classes.at_one_date()}
    elif held.kind == "changes" and not (named["label"] or (named["origin"] and named["target"])):
        if held.table.earlier_columns is None:
            ends = classes.at_two_dates(tuple(named["origin"]), tuple(named["target"]))
        else:
            ends = classes.of_two_maps(held.table.map_years)
        named = {"origin" if ends.target else "label": ends.origin, "target": ends.target}
        decision.transposed = None if ends.is_order_assumed else False
    picked = {column: role for role, columns in named.items() for column in columns}
    # Another column of classes only cuts the same land into smaller pieces, which add up.
    decision.rivals = [column for column in classes.rivals() if column not in picked]
    decision.roles |= dict.fromkeys(decision.rivals, "identifier") | picked
    if held.kind == "areas" and not decision.only_label:
        for column in held.given("length") or _lengths_of_hedge_rows(held, named["label"]):
            decision.roles[column] = "length"
    return decision


def _lengths_of_hedge_rows(held: Contents, naming: Sequence[Column]) -> list[Column]:
    has_hedges = any(says(headers.HEDGES, text) for column in naming for text in column.values)
    lengths = [c for c in held.holding(LENGTHS) if not says(r"perim\w*|shape", c.heading)]
    return lengths[:1] if has_hedges else []


def _area(held: Contents) -> Column:
    found = held.given("area") or [
        column
        for column in held.holding(AREAS, *([CLASS_AREAS] if held.options.land_class else []))
        if not (held.kind == "areas" and says(headers.DIFFERENCE, column.heading))
    ]
    found = [c for c in found if c.is_numeric] or [c for c in found if c.values] or found
    same = len({headers.without_unit(column.heading) for column in found}) == 1
    in_hectares = [column for column in found if headers.unit(column.heading) == "ha"]
    found = in_hectares if same and len(in_hectares) == 1 else found or _unnamed_areas(held)
    if len(found) == 1:
        return found[0]
    offered = found or [c for c in held.holding(UNTOLD, OTHER_MEASURE, AREAS) if c.is_numeric]
    fault = (
        "Plusieurs colonnes de surfaces :"
        if found
        else "Aucune colonne de surfaces (ha, m² ou km²) parmi"
    )
    message = f"{fault} {quoted([c.name for c in found or held.columns])}. Indiquez laquelle lire."
    question = Question.among("column", message, [column.name for column in offered])
    if len({column.year for column in offered} - {None}) > 2:
        series = {"C’est la consommation d’espace de chaque année": {"read_as": "land_take"}}
        is_likelier = held.kind == "changes"  # than one date of several
        question.choices = series | question.choices if is_likelier else question.choices | series
    raise question


def _unnamed_areas(held: Contents) -> list[Column]:
    """The columns that may hold areas, when no header names one.

    Those whose cells carry a unit come first. Failing that, a column of numbers may do if it
    has no header or is headed by a year, or by "valeur" in a table that states its unit.
    """
    untold = held.holding(UNTOLD)
    numeric = [column for column in untold if column.is_numeric]
    with_units = [c for c in numeric if c.mostly(lambda text: numbers.split_unit(text)[1])]
    if with_units or held.table.is_of_carbon:
        return with_units
    titles = [*held.table.titles, *(untold[0].values[:1] if untold else ())]
    has_unit_column = bool(held.holding(UNITS) or held.given("unit"))
    is_stated = has_unit_column or any(map(headers.title_unit, titles))
    first = next((c for c in untold if c.mostly(labels.recognise)), None)
    return [
        column
        for column in numeric
        if column is not first and (column is not untold[0] or (first and column.texts))
        if not column.texts
        or numbers.is_year(column.name)
        or (is_stated and says("valeurs?|values?|quantites?", column.name))
        if is_stated or not is_numbering(column.values)
    ]
