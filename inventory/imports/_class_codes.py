"""Codes of classes that pass for something else, as only the rest of their table can show.

Regional maps number their classes from 1111, and 1111 is also a commune whose zero was dropped.
"""

from collections import Counter
from collections.abc import Sequence

from . import headers, labels
from .columns import CLASS_AREAS, COMMUNES, IDENTIFIERS, UNTOLD, Column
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


def _is_surely_of_communes(column: Column) -> bool:
    is_marked = any(text.upper().startswith(("0", "2A", "2B", "COM-")) for text in column.stated)
    return is_marked or says(headers.COMMUNE, column.heading)


def _are_no_communes(
    column: Column, columns: Sequence[Column], scope: Scope, options: Options
) -> bool:
    codes = set(map(commune_code, column.stated))
    if _is_surely_of_communes(column) or len(codes) > _MOST_CLASSES:
        return False
    others = [other for other in columns if other is not column]
    if any(_names_these_communes(other, column, scope) for other in others):
        return False
    mapped = set(map(labels.identity, options.mapping))
    if (
        says(_OF_CLASSES, column.heading)
        or column.mostly(lambda text: labels.identity(as_code(text)) in mapped)
        or any(c.holds == COMMUNES and c.is_numeric and _is_surely_of_communes(c) for c in others)
    ):
        return True
    if len(codes) < 2 or options.land_class or any(c.holds == CLASS_AREAS for c in others):
        return False
    naming = [c for c in others if c.holds in (UNTOLD, IDENTIFIERS) and not c.is_numeric]
    has_names = any(_is_one_to_one(column, other) for other in naming)
    # A file's communes are the territory's, or lie together. Classes 1111 to 5121 span France.
    is_scattered = Counter(code[:2] for code in codes).most_common(1)[0][1] < 0.8 * len(codes)
    are_mostly_others = 2 * len(codes & scope.codes.keys()) <= len(codes)
    are_short = all(len(as_code(text)) == 4 for text in column.stated)
    return are_mostly_others and (has_names or (are_short and is_scattered and not naming))


def _is_one_to_one(codes: Column, names: Column) -> bool:
    pairs = set(zip(codes.cells, names.cells, strict=True))
    return len(pairs) == len(set(codes.cells)) == len(set(names.cells))


def _names_these_communes(names: Column, codes: Column, scope: Scope) -> bool:
    if not (directory := scope.directory) or names.is_numeric:
        return False
    rows = [directory.today(commune_code(text)) for text in codes.cells[:20]]
    same = (
        row is not None and plain_name(directory.units.names[row]) == plain_name(name)
        for row, name in zip(rows, names.cells, strict=False)
    )
    return 2 * sum(same) > len(rows)
