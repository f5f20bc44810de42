"""Writes a grid's two tables, millions of lines at a time."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from inventory.engine.grid.codes import USES
from inventory.engine.grid.gaps import Keys, Uses

ID = "id_maille"
TRAITS = ("Zone_pedoclimatique", "Système_agricole", "Type_forêt", "Prairie")
# A table of cells that we wrote has one of these as an extra column, to say how it was made.
SYNTHETIC, FROM_MAPS = "synthetic", "from_maps"
# On a grid built from maps, an id is the cell's south-west corner in Lambert-93, in hectometres:
# five digits of northing, then five of easting.
ID_DIGITS, _NORTH = 10, 100_000
Characters = NDArray[np.uint8]  # line × character
_LETTERS = np.frombuffer("".join(USES).encode(), np.uint8)


def cell_ids(east: NDArray[Any], north: NDArray[Any]) -> Keys:
    return np.asarray(north * _NORTH + east, np.uint64)


def cell_places(ids: Keys) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    north, east = np.divmod(ids.astype(np.int64), _NORTH)
    return east, north


def are_places(ids: Keys) -> bool:
    """Whether every id, read as coordinates, lies within the bounds of Lambert-93."""
    east, north = cell_places(ids)
    return bool(((east < 13_000) & (north >= 60_000) & (north < 72_000)).all())


def digits(numbers: NDArray[Any], width: int) -> Characters:
    powers = 10 ** np.arange(width - 1, -1, -1)
    return np.asarray(numbers.astype(np.int64)[:, None] // powers % 10 + ord("0"), np.uint8)


def texts(values: Sequence[str]) -> Characters:
    """The texts as rows of characters, padded to one width with zero bytes, which `lines` drops."""
    return np.array(values, "S").view(np.uint8).reshape(len(values), -1)


def lines(columns: Sequence[Characters]) -> bytes:
    comma = np.full((len(columns[0]), 1), ord(","), np.uint8)
    table = np.hstack([part for column in columns for part in (column, comma)])
    table[:, -1] = ord("\n")
    return table.tobytes().replace(b"\0", b"")


def land_lines(ids: Characters, uses: Uses) -> bytes:
    return lines([ids, *(_LETTERS[year, None] for year in uses)])


def headers(land: BinaryIO, cells: BinaryIO, years: range, origin: str) -> None:
    land.write(",".join([ID, *(f"OccSol_Fin{year}" for year in years)]).encode() + b"\n")
    cells.write(",".join([ID, *TRAITS, "Code_INSEE", "Code_EPCI", origin]).encode() + b"\n")


# Two made-up cells, to show the layout.
TEMPLATES: dict[str, list[list[str | float]]] = {
    "land": [[ID, "2012", "2015", "2018"], [1, "C", "C", "A"], [2, "F", "", "F"]],
    "cells": [
        [ID, *TRAITS, "Code_INSEE", "Code_EPCI"],
        [1, "3_1", 1, 1, 2, "35238", "243500139"],
        [2, "3_1", 1, 1, "", "35238", "243500139"],
    ],
}
