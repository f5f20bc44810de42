"""Tables whose columns are headed by labels: areas by code, a matrix, or changes by pair."""

from collections import Counter

from inventory.engine.french import fold
from inventory.engine.validation import InvalidInput
from inventory.imports import labels

from . import headers
from .layout import WRONG_KIND, Layout, Rows, cell, is_amount, is_label, is_year, titles_above


def find(rows: Rows, position: int, kind: str) -> Layout | None:
    """The table's layout, if the row at `position` is a header made of labels; else None."""
    below = [row for row in rows[position + 1 :] if any(row)]
    if not below:
        return None
    if kind == "areas":
        return _areas(rows, position, below)
    pairs: dict[int, tuple[str, ...]] = {
        column: pair
        for column, text in enumerate(rows[position])
        if (pair := labels.split_pair(text))
    }
    if len(pairs) > 1:
        return Layout(rows[position], position + 1, (), pairs, titles=titles_above(rows, position))
    return _matrix(rows, position, below)


def _areas(rows: Rows, position: int, below: Rows) -> Layout | None:
    row = rows[position]
    known = {column: text for column, text in enumerate(row) if labels.recognise(text)}
    numeric = {column: text for column, text in enumerate(row) if is_amount(text)}
    # "211;312" may be a code and its area; three codes, or two beside a word, are a header.
    pair = len(known) == 2 and (not numeric or len(numeric) == 2 < sum(map(bool, row)))
    if not (len(known) > 2 or pair) or not any(is_amount(cell(below[0], c)) for c in known):
        return None
    if not numeric and any(map(is_label, below[0][: min(known)])):
        raise InvalidInput.at("file", WRONG_KIND)
    columns: dict[int, tuple[str, ...]] = {
        c: (text,)
        for c, text in enumerate(row)
        if c in known or c in numeric or (text and c > min(known) and _holds_areas(text, below, c))
    }
    return Layout(row, position + 1, (), columns, titles=titles_above(rows, position))


def _holds_areas(heading: str, below: Rows, column: int) -> bool:
    other = headers.names_siren(heading) or headers.is_not_an_area(heading)
    return not other and any(is_amount(cell(row, column)) for row in below)


def _matrix(rows: Rows, position: int, below: Rows) -> Layout | None:
    """The layout of a matrix of changes, whose row labels come again as its columns' headers."""
    row = rows[position]
    worded = Counter(
        c for line in below for c, text in enumerate(line) if is_label(text) and not is_amount(text)
    )
    first = min(next(c for c, text in enumerate(line) if text) for line in below)
    side = worded.most_common(1)[0][0] if worded else first
    heads = {c: text for c, text in enumerate(row) if text and c != side}
    down = {fold(cell(line, side)) for line in below} - {""}
    named = [
        t for t in heads.values() if (is_label(t) or fold(t) in down) and not labels.is_total(t)
    ]
    corner = cell(row, side)
    datum = (
        labels.recognise(corner)
        or fold(corner) in down
        or (is_amount(corner) and not is_year(corner))
    )
    if datum or not named:
        return None
    columns: dict[int, tuple[str, ...]] = {
        c: (text,) for c, text in heads.items() if text in named or _holds_areas(text, below, c)
    }
    above = (
        " ".join(text for c, text in enumerate(rows[position - 1]) if c != side) if position else ""
    )
    titles = titles_above(rows, position)
    if len(headers.years_in(corner)) == 1 == len(headers.years_in(above)):
        row = [f"{text} \\ {above}" if c == side else text for c, text in enumerate(row)]
    return Layout(row, position + 1, (side,), columns, headers.is_transposed(corner, above), titles)
