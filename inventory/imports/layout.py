"""Where the labels and the areas are on a sheet, and the tests that tell its cells apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from inventory.engine.validation import InvalidInput, Problem

from . import headers, labels
from .numbers import is_number

Rows = Sequence[Sequence[str]]
WRONG_KIND = (
    "Ce fichier décrit des changements d’occupation, pas des surfaces : importez-le comme tel."
)
_UNIT_SUFFIX = re.compile(r"(?<=[\d\s])(ha|hectares?|k?m[²2])(\s?/\s?an)?$", re.IGNORECASE)


class Question(InvalidInput):
    """The file can be read in several ways: `field` is the option that picks one of `answers`."""

    def __init__(self, field: str, message: str, answers: Sequence[str]) -> None:
        super().__init__([Problem(field, message)])
        self.field, self.answers = field, answers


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


def cell(row: Sequence[str], column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def titles_above(rows: Rows, position: int) -> list[str]:
    return [" ".join(filter(None, row)) for row in reversed(rows[:position]) if any(row)]


def split_unit(text: str) -> tuple[str, str]:
    """Parts a number from a unit written after it."""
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
