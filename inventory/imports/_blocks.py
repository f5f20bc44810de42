"""A block pasted from a spreadsheet into a table of a form. It is read by the rules of files."""

import re
import tempfile
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from inventory.engine.french import fold
from inventory.engine.validation import InvalidInput, quote

from . import by_class, headers, labels, numbers, tables
from .textfile import TextFile, cell

_MOST_ROWS, _MOST_COLUMNS = 200, 60
_OTHER_UNITS = r"part|m?g|kg|k?t|tonnes?|steres?|m3|euros?"


class Block(NamedTuple):
    titles: list[str]
    heads: list[list[str]]  # the rows of its header
    rows: list[list[str]]  # all as wide

    def heading(self, column: int) -> str:
        return " ".join(filter(None, (cell(head, column) for head in self.heads)))

    @property
    def has_labels(self) -> bool:
        names = (row[0] for row in self.rows if row[1:] and not is_missing(row[0]))
        return any(re.search(r"[^\W\d]{2}", n) and not numbers.is_amount(n) for n in names)


def is_missing(text: str) -> bool:
    is_marked = text in numbers._DASHES or text.upper() in numbers._NOT_AVAILABLE
    return is_marked or numbers.is_withheld(text)


def position(label: str, names: Sequence[str]) -> int | None:
    """The position of the form's row or column that `label` names, by any name that files give its class."""
    found = [n for n, name in enumerate(names) if fold(name) == fold(label) != ""]
    if not found and (known := labels.recognise(label)) and known[0] == "classes":
        found = [n for n, name in enumerate(names) if labels.recognise(name) == known]
    return found[0] if found else None


def column_named(heading: str, names: Sequence[str]) -> int | None:
    """The one column of the form that has every word of a header, its unit aside."""
    words = set(fold(re.sub(r"[(\[].*", "", heading)).split())
    found = [n for n, name in enumerate(names) if words and words <= set(fold(name).split())]
    return found[0] if len(found) == 1 else None


def read(text: str, row_names: Sequence[str], column_names: Sequence[str]) -> Block:
    """Splits a pasted block into titles, headers and rows, given the names of the form's rows and columns."""
    with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
        (path := Path(folder, "block")).write_text(text, "utf-8", "replace", newline="")
        sheet = TextFile(path, "utf-8", "\t")
        rows = (row[: _MOST_COLUMNS + 1] for _, row in islice(sheet.rows(), _MOST_ROWS + 1))
        lines = [list(map(labels.tidy, row)) for row in rows]
        width = max(map(len, lines), default=0)
        if not any(map(any, lines)) or len(lines) > _MOST_ROWS or width > _MOST_COLUMNS:
            raise InvalidInput.at("", "Il est vide, ou bien plus grand que ce tableau.")
        found = tables.find(sheet)
    lines = [[*row, *[""] * (width - len(row))] for row in lines]
    top = _first_row(lines, found[0].start - 1 if found else len(lines), row_names, column_names)
    if top == len(lines):
        raise InvalidInput.at("", "Il ne contient aucun chiffre.")
    if not (above := [row for row in lines[:top] if any(row)]):
        return Block([], [], lines)  # blank lines at the top stand for empty fields
    heads = [row for row in above if width == 1 or any(row[1:])]
    return Block([row[0] for row in above if row not in heads], heads, lines[top:])


def _first_row(
    lines: list[list[str]], guessed: int, row_names: Sequence[str], column_names: Sequence[str]
) -> int:
    """Where the figures start. The names of the form settle what the rules of files have `guessed`."""

    def has_figures(row: list[str]) -> bool:
        first = next(filter(None, row), "")
        is_lone_figure = is_missing(first) or first.startswith("#") or numbers.is_amount(first)
        is_named = bool(row[1:]) and position(row[0], row_names) is not None
        return is_named or (is_lone_figure and sum(map(bool, row)) == 1)

    def names_columns(row: list[str]) -> bool:
        named = [own for own in row if position(own, column_names) is not None]
        others = [own for own in row[1:] if own and own not in named]
        are_headings = all(numbers.is_year(own) or labels.is_total(own) for own in others)
        return bool(named) and are_headings and position(row[0], row_names) is None

    earlier = (n for n in range(guessed) if has_figures(lines[n]) and not names_columns(lines[n]))
    top = next(earlier, guessed)
    return top + 1 if lines[top + 1 :] and names_columns(lines[top]) else top


def stated_unit(block: Block, column: int) -> str:
    """The text that gives a column its unit: its own header, else the corner's or a title."""
    texts = [block.heading(column), block.heading(0) if block.has_labels else ""]
    for text in texts:
        if headers.unit(text) or is_no_area(text):
            return text
    return next((title for title in block.titles if headers.title_unit(title)), "")


def is_no_area(heading: str) -> bool:
    """Whether a header gives another unit than those of areas that we convert."""
    is_other = headers.is_never_an_area(heading) or headers.says(_OTHER_UNITS, heading)
    return bool(is_other or headers.strange_unit(heading) or headers.length_unit(heading))


def in_hectares(text: str, stated: str, neighbours: Sequence[str]) -> str:
    """What to write in a field of hectares. It is the text itself where it needs no conversion."""
    if is_no_area(stated):
        raise InvalidInput.at(
            "", f"L’unité de {quote(stated)} n’est pas une unité de surface connue."
        )
    digits, own = numbers.split_unit(text)
    if (unit := own or headers.title_unit(stated) or "ha") == "ha":
        return with_plain_marks(text, neighbours)
    try:
        value = numbers.parse_typed(with_plain_marks(digits, neighbours))
    except numbers.NumberError as error:  # left in the field, it would be mended as hectares
        raise InvalidInput.at("", str(error)) from None
    return numbers.exact(by_class.tidy(value * headers.HECTARES[unit]))


def with_plain_marks(text: str, neighbours: Sequence[str]) -> str:
    """Settles a number such as 1,234 by how the others of the block are written, as in a file."""
    try:
        numbers.parse(text)
    except numbers.AmbiguousNumber as doubt:
        other = numbers.OTHER_MARK[doubt.mark]
        if decimal := numbers.settle(doubt.mark, neighbours) or numbers.settle(other, neighbours):
            return numbers.exact(numbers.parse(text, decimal))
        raise InvalidInput.at("", str(doubt)) from None
    except numbers.NumberError:
        pass  # the form's field will refuse this text
    return text
