"""Generates a grid of any size, with Breton-like shares of land and rates of change.

Its communes do not exist. Its files say that they are synthetic, and so does every result.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inventory.engine.grid.codes import USES
from inventory.engine.grid.gaps import Uses

from . import writing
from .sources import COLUMNS
from .writing import digits

YEARS = range(2000, 2018)
CELLS_PER_COMMUNE = 2_270
_MOST_COMMUNES, _CHUNK = 35_000, 500_000
_SHARES = (0.14, 0.72, 0.02, 0.09, 0.02, 0.01)
# The chance, each year, of going from a use to another. About 5 % of cells change in 17 years.
_CHANCES = {"CA": 0.0022, "CF": 0.0012, "CL": 0.0003, "FC": 0.0012, "FA": 0.0006, "FL": 0.0004}
_CHANCES |= {"LF": 0.008, "LC": 0.002, "AC": 0.0003, "EL": 0.0003, "OL": 0.001}


class Chunk(NamedTuple):
    ids: NDArray[np.int64]
    uses: Uses  # year × cell
    traits: NDArray[np.int64]  # (zone, system, forest type, grassland) × cell, each from 0
    communes: NDArray[np.int64]


def commune_count(cells: int) -> int:
    return min(-(-cells // CELLS_PER_COMMUNE), _MOST_COMMUNES)


def chunks(cells: int, years: int, seed: int) -> Iterator[Chunk]:
    rng, count = np.random.default_rng(seed), commune_count(cells)
    letters = list(USES)
    steps = np.array([[_CHANCES.get(a + b, 0) for b in letters] for a in letters]).cumsum(axis=1)
    zones = rng.choice(3, count, p=(0.1, 0.45, 0.45))
    systems = rng.choice(3, count, p=(0.4, 0.5, 0.1))
    for first in range(0, cells, _CHUNK):
        numbers = np.arange(first, min(first + _CHUNK, cells))
        size, communes = len(numbers), numbers * count // cells
        uses = np.empty((years, size), np.uint8)
        uses[0] = rng.choice(len(letters), size, p=_SHARES)
        for year in range(1, years):
            draws, uses[year] = rng.random(size), uses[year - 1]
            moving = np.flatnonzero(draws < steps[uses[year], -1])
            uses[year, moving] = (draws[moving, None] >= steps[uses[year, moving]]).sum(axis=1)
        zone = np.where(rng.random(size) < 0.15, rng.integers(0, 3, size), zones[communes])
        own = rng.choice(3, size, p=(0.7, 0.2, 0.1)), rng.choice(3, size, p=(0.5, 0.2, 0.3))
        yield Chunk(
            numbers + 10 ** len(str(cells)),
            uses,
            np.array([zone, systems[communes], *own]),
            communes,
        )


def write(
    folder: Path, cells: int, epcis: Sequence[str], seed: int = 0, years: range = YEARS
) -> dict[str, Path]:
    paths = {name: folder / f"synthetic-{name}.csv" for name in COLUMNS}
    sirens = np.array(list(map(int, epcis)))
    with paths["land"].open("wb") as land, paths["cells"].open("wb") as traits:
        writing.headers(land, traits, years, writing.SYNTHETIC)
        for chunk in chunks(cells, len(years), seed):
            ids = digits(chunk.ids, len(str(cells)) + 1)
            land.write(writing.land_lines(ids, chunk.uses))
            communes = digits(chunk.communes + 1, 5)
            owners = digits(sirens[chunk.communes * len(sirens) // commune_count(cells)], 9)
            own = (digits(values + 1, 1) for values in chunk.traits)
            traits.write(
                writing.lines([ids, *own, communes, owners, digits(np.ones_like(chunk.ids), 1)])
            )
    return paths
