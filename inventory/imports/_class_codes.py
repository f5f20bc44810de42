"""Codes of classes that pass for something else, as only the rest of their table can show.

Regional maps number their classes from 1111, and 1111 is also a commune whose zero was dropped.
"""

from collections import Counter
from collections.abc import Collection, Sequence

from inventory.engine.questions import Question
from inventory.engine.validation import quote

from . import headers, labels
from .columns import CEREMA_YEAR, CLASS_AREAS, COMMUNES, IDENTIFIERS, UNTOLD, Column
from .headers import says
from .numbers import as_code
from .options import Options
from .scope import Scope, commune_code, plain_name

_MOST_CLASSES = 150  # in a nomenclature
_OF_CLASSES = rf"(?!code\b)({headers.LABEL})|mos|ocs\w*|clc|{headers.ORIGIN}|{headers.TARGET}"


def among(columns: Sequence[Column], scope: Scope, options: Options) -> list[Column]:
    found = [
        column
        for column in columns
        if column.holds == COMMUNES and _are_no_communes(column, columns, scope, options)
    ]
    if found or options.land_class or any(c.holds in (UNTOLD, CLASS_AREAS) for c in columns):
        return found
    # With a row for each of its many classes, a nomenclature has no value twice, like identifiers.
    unique = (c for c in columns if c.holds == IDENTIFIERS and len(c.values) <= _MOST_CLASSES)
    return [
        column
        for column in unique
        if says(headers.LABEL, column.heading) and not says(headers.IDENTIFIER, column.heading)
    ]


def held_by(codes: Column, columns: Sequence[Column], options: Options) -> str:
    """What a column of codes holds: identifiers if known names stand beside it, unless the user mapped them."""
    is_named = any(c.holds == UNTOLD and c.mostly(labels.is_named, 0.8) for c in columns)
    return IDENTIFIERS if is_named and not _is_mapped(codes, options) else UNTOLD


def _is_mapped(column: Column, options: Options) -> bool:
    mapped = set(map(labels.identity, options.mapping))
    return column.mostly(lambda text: labels.identity(as_code(text)) in mapped)


def _is_surely_of_communes(column: Column) -> bool:
    is_marked = any(text.upper().startswith(("0", "2A", "2B", "COM-")) for text in column.stated)
    return is_marked or says(headers.COMMUNE, column.heading)


def _are_no_communes(
    column: Column, columns: Sequence[Column], scope: Scope, options: Options
) -> bool:
    codes = set(map(commune_code, column.stated))
    others = [other for other in columns if other is not column]
    if _is_known_as_communes(column, others, scope):
        return False
    if (
        says(_OF_CLASSES, column.heading)
        or _is_mapped(column, options)
        or any(c.holds == COMMUNES and c.is_numeric and _is_surely_of_communes(c) for c in others)
    ):
        return True
    if not _may_be_classes(column, others, options):
        return False
    # A file's communes lie together. Classes 1111 to 5121 would span France.
    is_scattered = Counter(code[:2] for code in codes).most_common(1)[0][1] < 0.8 * len(codes)
    # Like Corine's, their first digit is one of five families.
    has_families = all(code[:2] <= "05" for code in codes)
    return is_scattered and has_families and 2 * len(codes & scope.codes.keys()) <= len(codes)


def _may_be_classes(column: Column, others: Sequence[Column], options: Options) -> bool:
    """Whether codes may be classes rather than communes: a class has one name, a commune several classes."""
    is_of_no_class = options.land_class or options.read_as == "land_take"
    if is_of_no_class or any(c.holds in (CLASS_AREAS, CEREMA_YEAR) for c in others):
        return False
    naming = [c for c in others if c.holds in (UNTOLD, IDENTIFIERS) and not c.is_numeric]
    distinct = len(set(column.cells))
    has_names = any(len(set(zip(column.cells, c.cells, strict=True))) == distinct for c in naming)
    is_land_take = any(says(headers.LAND_TAKE, other.heading) for other in others)
    are_short = all(len(as_code(text)) == 4 for text in column.stated)
    return distinct > 1 and are_short and not is_land_take and (has_names or not naming)


def check(
    columns: Sequence[Column], chosen: Collection[Column], scope: Scope, options: Options
) -> None:
    """Asks where rows would be dropped as other communes', though their codes may well be classes."""
    for column in (c for c in columns if c.holds == COMMUNES and c.is_numeric and c not in chosen):
        others = [other for other in columns if other is not column]
        codes = set(map(commune_code, column.stated))
        is_partly_ours = bool(codes & scope.codes.keys()) and not codes <= scope.codes.keys()
        if (
            is_partly_ours
            and not _is_known_as_communes(column, others, scope)
            and _may_be_classes(column, others, options)
        ):
            has_names = any(other.mostly(labels.is_named) for other in others)
            ways = {
                "Des communes": {"roles": {column.name: "commune"}},
                "Des classes": {"roles": {column.name: "identifier" if has_names else "label"}},
            }
            message = (
                f"Les codes de {quote(column.name)} désignent-ils des communes ou des classes ?"
            )
            raise Question("roles", message, ways)


def _is_known_as_communes(column: Column, others: Sequence[Column], scope: Scope) -> bool:
    return (
        _is_surely_of_communes(column)
        or len(set(column.stated)) > _MOST_CLASSES
        or any(_names_these_communes(other, column, scope) for other in others)
    )


def _names_these_communes(names: Column, codes: Column, scope: Scope) -> bool:
    if not (directory := scope.directory) or names.is_numeric:
        return False
    rows = [directory.today(commune_code(text)) for text in codes.cells[:20]]
    same = (
        row is not None and plain_name(directory.units.names[row]) == plain_name(name)
        for row, name in zip(rows, names.cells, strict=False)
    )
    return 2 * sum(same) > len(rows)
