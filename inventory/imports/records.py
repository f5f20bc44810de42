"""Tables whose columns have known names, such as a grid's files and its parameters."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from inventory.engine.french import fold, listing
from inventory.engine.validation import InvalidInput, Problem, quote

from . import files, labels, numbers
from .textfile import TextFile, cell

_MOST_ROWS, _MOST_PROBLEMS = 20_000, 50
_UNIT = re.compile(r"[-–—%]|[(\[]?(t ?C|ha|an|année|code|texte|nombre)\b.*", re.IGNORECASE)


class Header(NamedTuple):
    sheet: TextFile
    line: int
    texts: list[str]
    columns: dict[str, int]


def squash(text: str) -> str:
    return fold(text).replace(" ", "")


def find_header(
    sheets: Mapping[str, TextFile],
    names: Mapping[str, Sequence[str]],
    optional: Collection[str] = (),
) -> Header:
    """Finds the row that names all the columns. `names` maps each one's name to its other names."""
    found, closest = [], list(names)
    for sheet in sheets.values():
        for line, row in islice(sheet.rows(), 100):
            seen = [squash(text) for text in row[:1000]]
            places = {
                n: [c for c, t in enumerate(seen) if t in map(squash, (n, *more))]
                for n, more in names.items()
            }
            absent = [
                name for name, columns in places.items() if not columns and name not in optional
            ]
            closest = min(closest, absent, key=len)
            if repeated := [
                name for name, columns in places.items() if len(columns) > 1 and not absent
            ]:
                raise InvalidInput.at(
                    f"ligne {line}", f"La colonne {quote(repeated[0])} figure deux fois."
                )
            if not absent:
                found.append(
                    Header(
                        sheet,
                        line,
                        [t.strip() for t in row],
                        {n: c[0] for n, c in places.items() if c},
                    )
                )
                break
    if len(found) > 1:
        raise InvalidInput.at("file", "Plusieurs feuilles ont ce tableau : n’en gardez qu’une.")
    if not found:
        raise InvalidInput.at(
            "file", f"Il manque dans l’en-tête : {listing(list(map(quote, closest)), 9)}."
        )
    return found[0]


def read(
    path: Path,
    keys: Mapping[str, Callable[[str], str]],
    values: Mapping[str, tuple[float, float]],
    optional: Collection[str] = (),
) -> list[tuple[list[str], list[float]]]:
    """Reads a table, and returns each row's key texts and its numbers.

    `keys` maps a column's name to the function that cleans its texts. `values` maps a column's name
    to the least and the greatest number allowed in it.
    """
    with files.sheets(path) as sheets:
        header = find_header(sheets, dict.fromkeys([*keys, *values], ()), optional)
        rows = list(islice(_data(header), _MOST_ROWS + 1))
    if len(rows) > _MOST_ROWS:
        raise InvalidInput.at("file", f"Ce tableau a plus de {_MOST_ROWS} lignes.")
    texts = [cell(row, header.columns[name]) for _, row in rows for name in values]
    decimals = {mark: numbers.settle(mark, texts) for mark in ".,"}
    records, problems, first_lines = [], [], dict[tuple[str, ...], int]()
    for line, row in rows:
        try:
            if any(text.strip() for text in row[len(header.texts) :]):
                raise ValueError(
                    "Plus de cellules que l’en-tête : une virgule décimale a-t-elle coupé un nombre ?"
                )
            key = [
                clean(cell(row, header.columns.get(name, len(row)))) for name, clean in keys.items()
            ]
            if (first := first_lines.setdefault(tuple(key), line)) != line:
                raise ValueError(f"Cette ligne répète la ligne {first}.")
            records.append(
                (
                    key,
                    [
                        _number(n, cell(row, header.columns[n]), b, decimals)
                        for n, b in values.items()
                    ],
                )
            )
        except ValueError as error:
            problems.append(Problem(f"ligne {line}", str(error)))
    if problems:
        raise InvalidInput(problems[:_MOST_PROBLEMS])
    return records


def _data(header: Header) -> Iterator[tuple[int, list[str]]]:
    for line, row in header.sheet.rows():
        filled = [text.strip() for text in row if text.strip()]
        # A total, or a footnote: a phrase alone on its row.
        aside = filled and (labels.is_total(filled[0]) or (len(filled) == 1 and " " in filled[0]))
        units = line == header.line + 1 and all(map(_UNIT.fullmatch, filled))
        if line > header.line and filled and not aside and not units:
            yield line, row


def _number(
    name: str, text: str, bounds: tuple[float, float], decimals: Mapping[str, str]
) -> float:
    try:
        value = numbers.parse(text, decimals["," if "," in text else "."])
    except numbers.NumberError as error:
        raise ValueError(f"{name} : {error}") from None
    if not bounds[0] <= value <= bounds[1]:
        raise ValueError(f"{name} doit être entre {bounds[0]} et {bounds[1]}.")
    return value
