"""A layer's fields, as the columns of a table. Which of them hold the classes is decided as for any table."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inventory.engine.validation import InvalidInput, quote
from inventory.imports import columns, headers, labels as known, numbers
from inventory.imports.class_columns import ClassColumns
from inventory.imports.options import Options
from inventory.imports.tables import Table
from inventory.imports.wording import quoted

from .rasters import MOST_CODES
from .vectors import Layer

Group = tuple[str, ...]  # one field or, for OCS GE, its cover and its use
_SAMPLE = 5000
_MOST_ROWS = 50_000


class Attributes(NamedTuple):
    """The distinct combinations of a layer's values."""

    names: list[str]
    rows: list[list[str]]
    row_of: NDArray[np.intp]  # for each feature
    unread: list[str]  # the fields of measures, and those with too many values to be classes


def texts(values: NDArray[Any]) -> list[str]:
    """A field's values as they are written, with an empty text for a missing value. 211.0 is the code 211."""
    written = ["" if value is None or value != value else str(value) for value in values.tolist()]
    tidy = {text: re.sub(r"^(-?\d+)\.0$", r"\1", known.tidy(text)) for text in set(written)}
    return [tidy[text] for text in written]


def _may_sort(name: str, values: NDArray[Any]) -> bool:
    """Whether a field may hold classes, dates or anything else that sorts features into a few sets."""
    sample = set(texts(values[:: max(1, len(values) // _SAMPLE)])) - {""}
    is_measure = headers.says(f"{headers.AREA}|{headers.MEASURE}", name)
    is_measure &= all(map(numbers.is_number, sample)) and not all(map(known.recognise, sample))
    return len(sample) <= MOST_CODES and not is_measure


def attributes(layer: Layer) -> Attributes:
    coded = {}
    for name, values in layer.fields.items():
        if _may_sort(name, values):
            distinct: dict[str, int] = {}
            positions = np.array(
                [distinct.setdefault(text, len(distinct)) for text in texts(values)]
            )
            if len(distinct) <= MOST_CODES + 1:
                coded[name] = list(distinct), positions
    # The fields that tell least are the first to go if their combinations grow too many.
    row_of, kept = np.zeros(len(layer.polygons), np.intp), set()
    for name in sorted(coded, key=lambda n: (not headers.says(headers.LABEL, n), len(coded[n][0]))):
        finer = np.unique(row_of * len(coded[name][0]) + coded[name][1], return_inverse=True)[1]
        if finer.max() < _MOST_ROWS:
            row_of = finer
            kept.add(name)
    names = [name for name in layer.fields if name in kept]
    firsts = np.unique(row_of, return_index=True)[1].tolist()
    rows = [[coded[name][0][coded[name][1][first]] for name in names] for first in firsts]
    return Attributes(names, rows, row_of, [name for name in layer.fields if name not in kept])


def kinds(found: Attributes) -> NDArray[np.intp]:
    """Numbers the features, so that those that differ by their identifiers alone share a number."""
    telling = [
        position
        for position, name in enumerate(found.names)
        if not headers.says(headers.IDENTIFIER, name)
        or len({row[position] for row in found.rows}) < len(found.row_of)
    ]
    numbered: dict[tuple[str, ...], int] = {}
    of_row = [
        numbered.setdefault(tuple(row[p] for p in telling), len(numbered)) for row in found.rows
    ]
    return np.array(of_row, np.intp)[found.row_of]


def by_date(layer: Layer) -> dict[int, Layer]:
    """Splits a layer by year, and drops the field that dates it, if just one field holds just two years."""
    dated = {}
    for name, values in layer.fields.items():
        if len(set(texts(values[:_SAMPLE]))) <= 2 and not headers.says(headers.SOURCE, name):
            written = texts(values)
            if len(set(written)) == 2 and all(map(numbers.is_year, set(written))):
                dated[name] = np.array(written, int)
    if len(dated) != 1:
        return {}
    name, years = dated.popitem()
    undated = layer._replace(fields={n: values for n, values in layer.fields.items() if n != name})
    return {year: undated.take(years == year) for year in np.unique(years).tolist()}


def labels(layer: Layer, group: Group) -> list[str]:
    parts = [texts(layer.fields[name]) for name in group]
    if max(len(set(values)) for values in parts) > MOST_CODES:
        message = (
            f"{quote(' + '.join(group))} a plus de {MOST_CODES} valeurs : ce ne sont pas des codes."
        )
        raise InvalidInput.at("fields", message)
    return [" + ".join(own) if all(own) else "" for own in zip(*parts, strict=True)]


def year(group: Group) -> int | None:
    return headers.only_year(group[0])


def choose(
    layer: Layer, asked: list[str], dates: int, wanted_year: int | None = None
) -> list[Group]:
    """The fields that hold the codes at each date, the earlier date first.

    `dates` is 1 for areas and 2 for changes. `asked` is the user's choice, if any: for each date a
    field's name, or two names joined by "+".
    """
    if asked:
        return _asked(layer, asked, dates)
    found = attributes(layer)
    table = Table.of_map([*found.names, "ha"], [[*row, "1"] for row in found.rows])
    untold = [column for column in columns.describe(table) if column.holds == columns.UNTOLD]
    if not untold:
        message = f"Aucun champ ne porte de codes d’occupation du sol : {quoted(list(layer.fields)) or 'aucun champ'}."
        raise InvalidInput.at("fields", message)
    classes = ClassColumns(untold, Options(), is_map=True)
    groups = [classes.at_one_date(wanted_year)] if dates == 1 else classes.at_two_dates()[:2]
    return [tuple(column.name for column in group) for group in groups]


def _asked(layer: Layer, asked: list[str], dates: int) -> list[Group]:
    by_name = {name.lower(): name for name in layer.fields} | {name: name for name in layer.fields}
    groups = [
        [text] if text in by_name else [part.strip() for part in text.split("+")] for text in asked
    ]
    if absent := [
        name
        for group in groups
        for name in group
        if name not in by_name and name.lower() not in by_name
    ]:
        names = quoted(list(layer.fields))
        raise InvalidInput.at(
            "fields", f"La couche n’a pas de champ {quote(absent[0])}. Il y a {names}."
        )
    if len(groups) != dates:
        raise InvalidInput.at(
            "fields",
            "Donnez un champ pour des surfaces ; deux, départ puis arrivée, pour des changements.",
        )
    return [tuple(by_name.get(name) or by_name[name.lower()] for name in group) for group in groups]
