"""Classes head the columns: areas by class, or a matrix of changes."""

from inventory.engine.questions import Question
from inventory.imports import _hints, class_columns, headers, labels
from inventory.imports.columns import AREAS, CLASS_AREAS, DATES, UNTOLD, Column
from inventory.imports.headers import says
from inventory.imports.wording import quoted

from . import hedges
from .contents import CLASS_ROLES, Contents, Decision, is_numbering


def decide(held: Contents) -> Decision | None:
    if held.table.is_map or held.options.land_class:
        return None
    found = {c: c.classes for c in (*held.holding(CLASS_AREAS), *held.given("area")) if c.classes}
    untold = held.holding(UNTOLD)
    if found.keys() < set(held.given("area")):  # the user chose a column that no class heads
        return None
    if held.options.column and not held.given("area")[0].classes:
        return None
    if held.kind == "changes" and held.table.heads and untold:
        # A matrix in another nomenclature: the rows' labels come again as headers.
        down = set(map(labels.identity, untold[0].values))
        found |= {
            column: (column.name,)
            for column in held.columns[untold[0].index + 1 :]
            if labels.identity(column.name) in down
            and not (column in held.chosen or labels.is_total(column.name))
        }
    found = found or _unknown_classes_across(held)
    if not found:
        return None
    first = min(column.index for column in found)
    others = [c for c in held.holding(AREAS, UNTOLD, DATES) if c.is_numeric and c not in found]
    totals = [column for column in others if _is_of_the_whole(column)]
    unknown = [c for c in others if c not in totals and _may_be_a_class(c, first)]
    found |= {
        column: (column.name,) for column in (*unknown, *held.given("area")) if column not in found
    }
    found = _of_one_year(found, held.options.period)
    sides = held.given("origin", "target") or [
        c
        for c in untold
        if c not in (*found, *totals) and (c.index < first or c.mostly(labels.is_named))
    ]
    roles = dict.fromkeys([*totals, *unknown], "ignored") | dict.fromkeys(found, "area")
    return _with_rows(held, Decision(held.kind, roles, found), sides)


def _with_rows(held: Contents, decision: Decision, sides: list[Column]) -> Decision:
    """Decides what the rows are. `sides` are the columns that may name them: places, or a matrix's classes."""
    known = [column for column in sides if column.mostly(labels.is_label)]
    has_pairs = any(len(own) == 2 for own in decision.labels.values())
    if held.kind == "areas":
        if known or has_pairs:
            raise class_columns.changes_instead()
        for column in hedges.length_columns(held)[:1]:
            decision.roles[column], decision.labels[column] = "length", ("Haies",)
    elif not has_pairs and not held.given("origin", "target"):
        if not sides:
            raise class_columns.areas_instead()
        side = (known or sides)[-1]
        above = " ".join(text for c, text in enumerate(held.table.above) if c != side.index)
        decision.transposed = headers.is_transposed(side.heading, above)
        decision.roles[side] = "target" if decision.transposed else "origin"
    return decision


def _unknown_classes_across(held: Contents) -> dict[Column, tuple[str, ...]]:
    """Columns such as "Blé (ha)" and "Pins (ha)", in a table whose rows are places and not classes."""
    areas = [c for c in held.holding(AREAS) if not _is_of_the_whole(c)]
    hinted = [column for column in areas if _hints.evoked(labels.without_area(column.name))]
    has_labels = any(
        says(headers.LABEL, c.heading) and c.mostly(labels.is_label) for c in held.holding(UNTOLD)
    )
    if held.kind == "changes" or len(hinted) < 2 or has_labels or held.given(*CLASS_ROLES):
        return {}
    return {column: (column.name,) for column in areas}


def _is_of_the_whole(column: Column) -> bool:
    bare = labels.without_area(column.name)
    is_whole = not bare or labels.is_total(bare) or says(headers.WHOLE_PLACE, bare)
    return labels.is_total(column.name) or (column.holds == AREAS and is_whole)


def _may_be_a_class(column: Column, first_class: int) -> bool:
    """Whether figures beside those of classes may be a class too, and so must be asked about, not dropped."""
    if column.holds == AREAS:
        return True
    if says(f"{headers.PERIOD}|{headers.PLACE}", column.heading):
        return False
    if column.index > first_class or column.name.startswith("#"):
        return True
    is_plain = (
        column.holds == UNTOLD and bool(column.texts) and not says(headers.LABEL, column.heading)
    )
    return is_plain and not column.mostly(labels.is_label) and not is_numbering(column.stated)


def _of_one_year(
    found: dict[Column, tuple[str, ...]], period: str | None
) -> dict[Column, tuple[str, ...]]:
    """Keeps the columns of one year, where a class has a column for each of several. Asks which if need be."""
    years = sorted({column.year for column in found if column.year}, reverse=True)
    names = [tuple(labels.without_area(name) for name in own) for own in found.values()]
    if len(years) < 2 or len(set(names)) == len(names):
        return found
    if period not in (dates := list(map(str, years))):
        message = f"Le fichier donne ses classes à plusieurs dates ({quoted(dates)}) : laquelle voulez-vous ?"
        raise Question.among("period", message, dates)
    return {column: own for column, own in found.items() if column.year in (None, int(period or 0))}
