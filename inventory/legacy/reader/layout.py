"""Where the labels and the areas are on a sheet, and the tests that tell its cells apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from inventory.imports import labels
from inventory.imports.numbers import is_number
from inventory.imports.textfile import TextFile

from . import headers

Rows = Sequence[Sequence[str]]
WRONG_KIND = (
    "Ce fichier décrit des changements d’occupation, pas des surfaces : importez-le comme tel."
)
_UNIT_SUFFIX = re.compile(r"(?<=[\d\s])(ha|hectares?|k?m[²2])(\s?/\s?an)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """An amount's labels are those in its row's `label_columns`, then those of its column."""

    header: Sequence[str]
    first_row: int  # position of the first row of data
    label_columns: Sequence[int]
    value_columns: dict[int, tuple[str, ...]]
    transposed: bool | None = False  # None where nothing says which way changes go
    titles: list[str] = field(default_factory=list)  # the nearest first

    @property
    def is_list(self) -> bool:
        return not any(self.value_columns.values())

    @property
    def captions(self) -> list[str]:
        """The parts of the header that may give the unit and the period, surest first."""
        if not self.is_list:
            return [text for c, text in enumerate(self.header) if c not in self.value_columns]
        dated = (
            year for c in self.label_columns for year in headers.years_in(cell(self.header, c))
        )
        return [
            *(cell(self.header, column) for column in self.value_columns),
            " ".join(map(str, dated)),
        ]


def sample(sheet: TextFile) -> list[list[str]]:
    """Enough of a sheet's first rows, trimmed, to see how its table is laid out."""
    return [[text.strip()[:200] for text in row[:1000]] for _, row in islice(sheet.rows(), 200)]


def cell(row: Sequence[str], column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def titles_above(rows: Rows, position: int) -> list[str]:
    return [" ".join(filter(None, row)) for row in reversed(rows[:position]) if any(row)]


def split_unit(text: str) -> tuple[str, str]:
    """Splits "12 ha" into the number's text and its unit, which is "" if there is none."""
    suffix = _UNIT_SUFFIX.search(text)
    return (text[: suffix.start()], headers.unit(suffix[1])) if suffix else (text, "")


def is_amount(text: str) -> bool:
    return is_number(split_unit(text)[0])


def is_label(text: str) -> bool:
    return bool(len(text) > 1 and labels.recognise(text))


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", text))


def is_header(row: Sequence[str]) -> bool:
    filled = [text for text in row if text]
    if len(filled) < 2 or any(map(is_label, filled)):
        return False
    dated = headers.names_label(filled[0])  # as in "Classe; 2012; 2018"
    return not any(is_amount(text) and not (dated and is_year(text)) for text in filled)


def is_data(row: Sequence[str]) -> bool:
    return sum(map(bool, row)) > 1 and any(map(is_amount, row)) and not is_header(row)
