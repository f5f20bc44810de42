"""Finds the tables on a sheet: their titles, their header, and the lines that they span."""

import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise, takewhile

from inventory.engine.french import fold

from . import headers, labels
from .numbers import is_amount, is_failed_figure, is_withheld, is_year
from .textfile import TextFile, cell

Row = list[str]
Line = tuple[int, Row]
_SAMPLE_ROWS, _SAMPLE_COLUMNS, _MAP_SAMPLE_ROWS = 500, 1000, 2000
# The SDES's files have a header row that gives each column's data type.
_TYPES = {"code", "annee", "date", "texte", "nombre", "entier", "reel"}
_NO_VALUE = re.compile(r"#.*|n[/. ]?[acd]\.?|[-–—?]", re.IGNORECASE)


@dataclass
class Table:
    titles: list[str]  # the nearest first
    above: Row  # the row just over the header
    heads: list[Row]  # the header's rows; none if it has no header
    body: list[Line] = field(default_factory=list)  # the table's first rows
    end: int = sys.maxsize  # the number of the first line after the table
    # A map's hectares, in its last column, are measured: two of its rows are never the same land.
    is_map: bool = False
    is_raster: bool = False
    name_of_map: str = ""  # the layer's and the file's names, which may say what the map shows
    # Where two maps are laid one on the other: how many columns the earlier one gives, and their years.
    earlier_columns: int | None = None
    map_years: tuple[int | None, int | None] = (None, None)

    @classmethod
    def of_map(cls, header: Row, rows: Sequence[Row]) -> "Table":
        """A table of a map's rows, numbered as in a file that has the header on line 1."""
        sample = list(enumerate(rows, start=2))[:: max(1, len(rows) // _MAP_SAMPLE_ROWS)]
        return cls([], [], [header], sample, is_map=True)

    @property
    def start(self) -> int:
        return self.body[0][0]

    @property
    def title(self) -> str:
        """The nearest title, passing over a row that only gives a matrix's direction, like "Vers"."""
        above = " ".join(self.above)
        is_way = headers.says(f"{headers.ORIGIN}|{headers.TARGET}", above) and not self.above[0]
        return next(iter(self.titles[1:] if is_way else self.titles), "")

    @property
    def is_of_carbon(self) -> bool:
        return headers.says(headers.CARBON, self.title)

    @property
    def name(self) -> str:
        return f"{self.title[:60]} (ligne {self.start})" if self.title else f"ligne {self.start}"

    @property
    def width(self) -> int:
        return max(map(len, self.heads or [row for _, row in self.body]))


def find(sheet: TextFile) -> list[Table]:
    lines = [
        (line, [text.strip()[:200] for text in row[:_SAMPLE_COLUMNS]])
        for line, row in islice(sheet.rows(), _SAMPLE_ROWS)
    ]
    tables: list[Table] = []
    position = 0
    while position < len(lines):
        table, size = _opening(lines[position:])
        if tables and not _starts_another(tables[-1], table, lines, position):
            if any(lines[position][1]):
                tables[-1].body.append(lines[position])
            position += 1
        elif position + size < len(lines):
            if tables:
                tables[-1].end = lines[position][0]
            table.body.append(lines[position + size])
            tables.append(table)
            position += size + 1
        else:
            break
    return tables


def _has_no_value(text: str) -> bool:
    return bool(_NO_VALUE.fullmatch(text)) or is_withheld(text)


def _filled(row: Sequence[str]) -> list[str]:
    return [text for text in row if text]


def _opening(lines: Sequence[Line]) -> tuple[Table, int]:
    """The titles and the header at the start of `lines`, and how many lines they take."""
    rows: list[Row] = []
    main = None
    for position, (_, row) in enumerate(lines):
        below = (later for _, later in islice(lines, position + 1, None) if any(later))
        header: Row = rows[main] if main is not None else []
        if len(_filled(row)) > 1 and not _is_units(row, header):
            if not _is_header(row, header, below):
                break
            main = position
        rows.append(row)
    if main is None:
        return Table(_titles(rows), [], []), len(rows)
    under = list(takewhile(lambda row: _is_units(row, rows[main]), rows[main + 1 :]))
    over = list(takewhile(lambda row: _belongs(row, rows[main]), reversed(rows[:main])))[::-1]
    top, size = main - len(over), main + 1 + len(under)
    over = [row for row in over if not _is_of_types(row)]
    size += len(list(takewhile(lambda row: not any(row), rows[size:])))
    return Table(
        _titles(rows[:top]), rows[top - 1] if top else [], [*over, rows[main], *under]
    ), size


def _is_of_types(row: Row) -> bool:
    """Whether most cells of a row name data types. The first may name a list, such as "cog_commune_2010"."""
    return 2 * sum(fold(text) in _TYPES for text in row) > len(_filled(row))


def _titles(rows: list[Row]) -> list[str]:
    return [" ".join(_filled(row)) for row in reversed(rows) if any(row)]


def _is_units(row: Row, header: Row) -> bool:
    units = [text for text in _filled(row) if text not in ("-", "%")]
    return bool(header and units) and all(map(headers.is_only_unit, units))


def _belongs(row: Row, main: Row) -> bool:
    """Whether a row over the header's last one is part of it, rather than a title."""
    filled = _filled(row)
    if len(filled) < 2:
        return False
    units = [c for c, text in enumerate(main) if headers.is_only_unit(text)]
    over_units = len(units) > 1 and all(cell(row, c) for c in units)
    return len(filled) >= max(len(_filled(main)), 3) or over_units or _is_units(row, main)


def _is_header(row: Row, earlier: Row, below: Iterator[Row]) -> bool:
    """Whether a row may be the header. `earlier` is the last row above it that could be, if any."""
    filled = _filled(row)
    numbers = [text for text in filled if is_amount(text)]
    if _has_a_failed_area(row, earlier):
        return False
    has_header = any(map(headers.names_area, earlier)) or any(map(labels.heading, earlier))
    is_first = not (numbers and has_header) or not (
        any(map(labels.heading, earlier)) or is_amount(filled[0])
    )
    if is_first and _heads_labels(row, list(islice(below, 50))):
        return True
    if any(labels.is_label(text) or _has_no_value(text) for text in filled):
        return False
    if numbers:  # as in "Classe; 2012; 2018" or "Commune; 2019; 2020; 2021"
        if not all(map(is_year, numbers)):
            return False
        steps = {int(later) - int(former) for former, later in pairwise(numbers)}
        if steps in ({1}, {-1}) and len(numbers) > 2:
            return True
        is_headed = headers.says(f"{headers.LABEL}|{headers.COMMUNE}|{headers.PERIOD}", filled[0])
        return not has_header and (is_headed or steps in ({1}, {-1}))
    return not has_header or len(filled) >= len(_filled(earlier))


def _has_a_failed_area(row: Row, header: Row) -> bool:
    """Whether a row has a text like "env. 30" under "Surface (ha)", and so must not pass for a second header."""
    under = (cell(row, column) for column, text in enumerate(header) if headers.names_area(text))
    return any(
        is_failed_figure(text)
        and not (headers.years_in(text) or headers.unit(text) or labels.heading(text))
        for text in under
    )


def _heads_labels(row: Row, below: list[Row]) -> bool:
    """Whether a row heads columns of numbers with classes, as in a matrix or areas by code."""
    first = min((next(c for c, text in enumerate(later) if text) for later in below), default=0)
    side = {cell(later, first) for later in below}
    corner = cell(row, first)
    is_matrix = not (labels.is_label(corner) or corner in side) and (
        is_year(corner) or not is_amount(corner)
    )
    named = [c for c, t in enumerate(row) if labels.heading(t) or (is_matrix and t and t in side)]
    others = [t for c, t in enumerate(row) if c not in named and is_amount(t) and not is_year(t)]
    figures = [later for later in below if any(map(is_amount, later))]
    under = [text for later in figures[:5] for c in named if (text := cell(later, c))]
    words = [t for t in under if labels.is_label(t) or not (is_amount(t) or _has_no_value(t))]
    # "211; 312" may be a code and its area. So a header needs three codes, or two and a word.
    enough = len(named) > 2 or (len(named) == 2 and not all(map(is_amount, _filled(row))))
    is_over_figures = bool(under) and not words and not any(map(is_amount, _filled(row)))
    # One class is enough over a row of figures, as in "Commune; Vignes (ha)".
    enough |= is_over_figures and not any(map(_has_no_value, _filled(row)))
    return enough and 3 * len(others) <= len(named) and 2 * len(words) < (len(under) or bool(below))


def _starts_another(current: Table, table: Table, lines: Sequence[Line], position: int) -> bool:
    row = lines[position][1]
    if not any(row) or (not table.heads and len(_filled(row)) > 1):
        return False
    if (
        table.heads
        and current.heads
        and _same(table.heads[-1], current.heads[-1])
        and not table.titles
    ):
        return False  # the header comes again, as on each printed page
    header = [text for head in table.heads for text in head]
    telling = any(headers.names_area(t) or labels.heading(t) for t in header)
    if any(lines[position - 1][1]):  # no blank line separates it from the current table
        return telling and len(_filled(row)) > 1 and not current.heads
    titled = any(headers.names_area(t) or headers.is_measure(t) for t in table.titles)
    return not labels.is_label(_filled(row)[0]) and (
        titled or len(table.titles) > 0 < len(header) or telling
    )


def _same(row: Row, other: Row) -> bool:
    return list(map(fold, _filled(row))) == list(map(fold, _filled(other)))
