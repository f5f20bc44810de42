"""Opens a grid's two files, and cuts each into blocks of whole lines that can be read apart."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from inventory.engine.validation import InvalidInput, quote
from inventory.imports import files, headers, numbers, records
from inventory.imports.textfile import DAMAGED, LONGEST_LINE, STRAY_BYTES, TextFile
from inventory.plumbing.atomic import whole_file

from .writing import FROM_MAPS, ID, SYNTHETIC

__all__ = ["COLUMNS", "ID", "MOST_YEARS", "SYNTHETIC", "Block", "Source", "open_source"]

COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    "land": {ID: ("id", "maille")},
    "cells": {
        ID: ("id", "maille"),
        "Zone_pedoclimatique": ("zone_pedoclim", "zone"),
        "Système_agricole": (),
        "Type_forêt": (),
        "Prairie": ("type_prairie",),
        "Code_INSEE": ("insee", "commune"),
        "Code_EPCI": ("epci", "siren_epci"),
    },
}
MOST_YEARS = 100
_MOST_BLOCK_LINES = 500_000


class Block(NamedTuple):
    start: int
    size: int
    first_line: int
    lines: int


class Source(NamedTuple):
    path: str
    encoding: str
    delimiter: str
    width: int
    columns: dict[str, int]  # the position of each column, by its name or its year
    blocks: list[Block]
    synthetic: bool
    ignored: list[str]  # the headers of the columns that are not read

    @property
    def from_maps(self) -> bool:
        return FROM_MAPS in self.ignored


def open_source(
    name: str, path: Path, folder: Path, limits: files.Limits, block_bytes: int
) -> Source:
    folder.mkdir(exist_ok=True)
    header = records.find_header(files.unpack(path, folder, limits), COLUMNS[name])
    columns = header.columns | (_years(header) if name == "land" else {})
    sheet = _with_plain_lines(header.sheet, folder)
    blocks = list(_blocks(sheet.path, header.line, block_bytes))
    encoding = sheet.encoding.removesuffix("-sig")
    return Source(
        str(sheet.path),
        encoding,
        sheet.delimiter,
        len(header.texts),
        columns,
        blocks,
        SYNTHETIC in header.texts,
        [
            text
            for column, text in enumerate(header.texts)
            if text and column not in columns.values()
        ],
    )


def _years(header: records.Header) -> dict[str, int]:
    columns: dict[str, int] = {}
    place = f"ligne {header.line}"
    for column, text in enumerate(header.texts):
        years = headers.years_in(text) or headers.years_in(numbers.as_code(text))
        if len(years) == 1 and columns.setdefault(str(years[0]), column) != column:
            raise InvalidInput.at(place, f"L’année {years[0]} a deux colonnes, dont {quote(text)}.")
    if len(columns) < 2 or int(max(columns)) - int(min(columns)) >= MOST_YEARS:
        message = "Il faut une colonne par année, comme « OccSol_Fin2000 » ou « 2000 » : "
        message += f"2 au moins, sur {MOST_YEARS} ans au plus."
        raise InvalidInput.at(place, message)
    return columns


def _with_plain_lines(sheet: TextFile, folder: Path) -> TextFile:
    """The sheet, copied to UTF-8 with line feeds if it is in UTF-16, UTF-32 or has bare returns.

    Blocks are cut at the byte of a line feed, which would not work on such files.
    """
    with sheet.path.open("rb") as stream:
        start = stream.read(1 << 16)
    if (
        not sheet.encoding.startswith(("utf-16", "utf-32"))
        and start.count(b"\r") <= start.count(b"\r\n") + 1
    ):
        return sheet
    plain = TextFile(folder / "plain", "utf-8", sheet.delimiter)
    try:
        with (
            sheet.path.open(encoding=sheet.encoding, errors=STRAY_BYTES) as source,
            whole_file(plain.path) as partial,
            partial.open("w", encoding="utf-8", newline="\n") as out,
        ):
            shutil.copyfileobj(source, out)
    except UnicodeError as error:
        raise InvalidInput.at("file", DAMAGED) from error
    return plain


def _blocks(path: Path, header_line: int, block_bytes: int) -> Iterator[Block]:
    with path.open("rb") as stream:
        for _ in range(header_line):
            stream.readline()
        start, line = stream.tell(), header_line + 1
        while content := stream.read(block_bytes) + stream.readline(LONGEST_LINE):
            # Short lines would make a block of too many rows.
            if content.count(b"\n") > _MOST_BLOCK_LINES:
                ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
                content = content[: ends[_MOST_BLOCK_LINES - 1] + 1]
            lines = content.count(b"\n")
            yield Block(start, len(content), line, lines + 1)
            start, line = stream.seek(start + len(content)), line + lines
