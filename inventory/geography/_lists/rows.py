"""Cuts a pasted text into the rows of a table. A plain list is a table of one column."""

import csv
import re
from itertools import pairwise
from typing import NamedTuple

from inventory.engine.validation import InvalidInput
from inventory.imports.headers import says
from inventory.territories import MOST_CODES

from .names import AREA, Cell, Gazetteer, is_number, starts_as_an_epci

_SPACED_SIREN = re.compile(r"\b(2\d\d) (\d{3}) (\d{3})\b")
_BULLET = re.compile(r"^ *(?:[-•*–·▪]|\d{1,4}[.)]) +")
_FOOTNOTE = re.compile(r"\[(?:note )?[\da-z]\]|(?<=[a-zé]{3})[¹²³⁴*]+")
_WRAPPED_NAME = re.compile(r"([^\W\d]-) ?\r?\n ?(\w)")  # a PDF breaks its lines after hyphens
# What may stand between two names in a sentence, and before one.
_BETWEEN = " et ", " - ", " – ", " / ", " • ", " : "
_INTRODUCTION = re.compile(r"(?i)^(?:.*\bcommunes (?:suivantes ?: ?)?|et )?(?:de |d['’])?")
_CODES_IN_A_ROW = re.compile(r"(?i)(?:(?:com-|dep-|reg-)?\d[\dAB]*(?: +|$)){2,}")
_AS_IN_OUR_ADDRESSES = re.compile(r"(com|dep|reg)-\w+|\d{9}")
_HEADER = (
    r"communes?|noms?|libelles?|codes?|insee|codgeo|siren|epci|intercommunalites?|departements?|"
    r"dep|regions?|membres?|population|territoires?|raison sociale"
)
_LONGEST_TEXT, _MOST_COLUMNS, _LONGEST_CELL = 1_000_000, 30, 200
_MOST_COMMAS = 4  # in one name
_TOO_LONG = f"Une liste compte au plus {MOST_CODES} lignes."


class Row(NamedTuple):
    cells: list[Cell]
    may_be_cut: bool = False  # it may be a piece of a name that we do not know


class Sheet(NamedTuple):
    header: list[str]
    rows: list[Row]


def read(text: str, known: Gazetteer) -> Sheet:
    if len(text) > _LONGEST_TEXT:
        raise InvalidInput.at(
            "text", "Ce texte est trop long : ne collez que la colonne des membres."
        )
    text = _WRAPPED_NAME.sub(r"\1\2", _FOOTNOTE.sub("", re.sub(r"[^\S\n\r\t]", " ", text)))
    lines = [_BULLET.sub("", line) for line in text.splitlines()]
    lines = [_SPACED_SIREN.sub(r"\1\2\3", line) for line in lines if line.strip(" \t;,|-")]
    if len(lines) > MOST_CODES + 1:
        raise InvalidInput.at("text", _TOO_LONG)
    texts = [_split(line, known) for line in lines]
    width = len(max(texts, key=len, default=()))
    if width > _MOST_COLUMNS and len(texts) * width > MOST_CODES * _MOST_COLUMNS:
        raise InvalidInput.at("text", "Ce tableau a trop de colonnes : collez celle des membres.")
    table = [[known.cell(cell) for cell in row[: MOST_CODES + 1]] for row in texts if any(row)]
    header = _take_header(table)
    rows = list(map(Row, table))
    if _is_set_across(table):
        rows = _one_by_one(table[0], known)
    elif not header[1:] and _is_plain_list(table, known, has_tabs="\t" in text):
        rows = [row for cells in table for row in _one_by_one(cells, known)]
    if len(rows) > MOST_CODES:
        raise InvalidInput.at("text", _TOO_LONG)
    return Sheet(header, [Row(row.cells[:_MOST_COLUMNS], row.may_be_cut) for row in rows])


def _split(line: str, known: Gazetteer) -> list[str]:
    delimiter = next((mark for mark in "\t;|" if mark in line), ",")
    line = line.replace("\0", "")
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    cells = [" ".join(cell.split())[: 12 * MOST_CODES] for cell in cells]
    if delimiter == ",":
        cells = [code for cell in _joined(cells, known) for code in _apart(cell, known)]
    return [cell.strip("'")[:_LONGEST_CELL] for cell in cells]


def _joined(pieces: list[str], known: Gazetteer) -> list[str]:
    """Puts back together the names that hold a comma."""
    cells, start = [], 0
    while start < len(pieces):
        size, rest = 1, pieces[start : start + _MOST_COMMAS + 1]
        if rest[1:] and known.may_be_one_name(*rest[:2]):
            sizes = range(len(rest), 1, -1)
            size = next((n for n in sizes if _is_known(", ".join(rest[:n]), known)), 1)
        cells.append(", ".join(rest[:size]))
        start += size
    return cells


def _is_known(text: str, known: Gazetteer) -> bool:
    return bool(known.cell(text[:_LONGEST_CELL]).entries)


def _apart(cell: str, known: Gazetteer) -> list[str]:
    """Splits a cell of codes at its spaces, or a sentence of names at "et" or a dash."""
    if _CODES_IN_A_ROW.fullmatch(cell) and not re.fullmatch(r"\d{1,3}( \d{3})+", cell):
        return re.findall(r"(?<!\S)\d{1,3}(?: \d{3}(?!\S))+|\S+", cell)
    if _is_known(cell, known) or starts_as_an_epci(cell):
        return [cell]
    for between in _BETWEEN:
        parts = [part[:_LONGEST_CELL] for part in cell.split(between)[:MOST_CODES]]
        names = [part if _is_known(part, known) else _without_introduction(part) for part in parts]
        if all(_is_known(name, known) for name in names):
            return names
    return [cell]


def _without_introduction(text: str) -> str:
    """The name in a piece of a sentence: "les communes du Teich" gives "Le Teich"."""
    return re.sub("^des ", "Les ", re.sub("^du ", "Le ", _INTRODUCTION.sub("", text)))


def _take_header(table: list[list[Cell]]) -> list[str]:
    """Removes the header from the table, where it may stand under a title, and returns it."""
    has_title = table[2:] and sum(bool(cell.text) for cell in table[0]) == 1 < len(table[1])
    for position in (1, 0) if has_title else (0,):
        if table[position + 1 :] and _is_header(table[position]):
            return [cell.text for cell in table.pop(position)]
    return []


def _is_header(cells: list[Cell]) -> bool:
    """Whether a row is a header: it has a word for what a list holds, unlike a title or a misspelt name."""
    filled = [cell for cell in cells if cell.text]
    short = [c.text for c in filled if len(c.text.split()) <= 4 and not starts_as_an_epci(c.text)]
    words = sum(says(rf"^({_HEADER})" if len(filled) < 2 else _HEADER, text) for text in short)
    # Ville and Mairé are communes too.
    has_data = any(c.is_number or (c.entries and c.text.lower() != "ville") for c in filled)
    return words > int(has_data)


def _is_set_across(table: list[list[Cell]]) -> bool:
    """Whether the members are on the first row, each above its own figures."""
    names = [cell for cell in table[0] if cell.entries and not cell.is_number] if table[1:] else []
    figures = (cell for cells in table[1:] for cell in cells[1:] if cell.text)
    under = [cell.is_number for cell in figures]
    return len(names) > 2 and len(under) > 1 and all(under)


def _members(cells: list[Cell]) -> list[Cell]:
    """The cells of a line that are likeliest to be members: names, else codes, else départements."""
    known = [cell for cell in cells if cell.entries]
    fine = [cell for cell in known if AREA not in cell.grains]
    return (
        [c for c in fine if not c.is_number]
        or fine
        or [c for c in known if not c.is_number]
        or known
    )


def _lists_several(cells: list[Cell], known: Gazetteer) -> bool:
    first, *others = _members(cells) or cells
    apart = [c for c in others if not (known.lies_in(first, c) or known.lies_in(c, first))]
    return any(cell.entries != first.entries for cell in apart)


def _is_plain_list(table: list[list[Cell]], known: Gazetteer, *, has_tabs: bool) -> bool:
    """Whether the cells of a line follow one another as lines do, rather than describe one member."""
    wide = [filled for cells in table if (filled := [c for c in cells if c.text])[1:]]
    every = [cell for cells in wide for cell in cells]
    are_all_members = len(set(_members(every))) == len(every)
    if has_tabs:  # one row of a spreadsheet, with a member in each column
        return len(table) == 1 and len(every) > 2 and are_all_members
    if len(wide) == 1 and all(_AS_IN_OUR_ADDRESSES.fullmatch(cell.text) for cell in every):
        return True
    rows = [cells for cells in table if cells[1:]]
    if len(wide) > 1 and len(set(map(len, rows))) == 1:
        return _are_alike(list(zip(*rows, strict=True)), set(_members(every)), known)
    has_unknown_words = any(not (cell.entries or is_number(cell.text)) for cell in every)
    return has_unknown_words or any(_lists_several(cells, known) for cells in wide)


def _are_alike(columns: list[tuple[Cell, ...]], members: set[Cell], known: Gazetteer) -> bool:
    """Whether columns only come of a sentence that was wrapped: each then has members of its own."""
    filled = [[cell for cell in column if cell.text] for column in columns]
    columns_filled = [column for column in filled if column]
    if all(cell.is_number for cell in members):
        # A column of populations has numbers that are no code, or the codes of far communes.
        places = [
            {d for cell in column for e in cell.entries for d in known.departments(e.territory)}
            for column in columns_filled
        ]
        are_codes = all(cell in members for column in columns_filled for cell in column)
        if not (are_codes and all(one & other for one, other in pairwise(places))):
            return False
    is_apart = any(_lists_several(list(cells), known) for cells in zip(*columns, strict=True))
    return is_apart and all(2 * len(members & set(own)) >= len(own) for own in columns_filled)


def _one_by_one(cells: list[Cell], known: Gazetteer) -> list[Row]:
    """Makes a row of each cell, and flags any that may be a piece of a misspelt EPCI's name, such as "Lacs"."""
    words = [cell for cell in cells if cell.text and not cell.is_number]
    unknown = sum(not cell.entries for cell in words)
    has_a_cut_name = (
        len(words) > 1
        and unknown > 0
        and (
            2 * unknown > len(words)
            or any(starts_as_an_epci(cell.text) for cell in words)
            or any(known.may_be_one_name(one.text, other.text) for one, other in pairwise(words))
        )
    )

    def is_whole(cell: Cell) -> bool:
        is_exact = any(known.is_exact(entry, cell) for entry in cell.entries)
        return cell.is_number or (is_exact and starts_as_an_epci(cell.text))

    return [Row([cell], has_a_cut_name and not is_whole(cell)) for cell in cells if cell.text]
