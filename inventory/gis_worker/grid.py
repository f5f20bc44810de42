"""Builds a grid's two tables from maps, a tile at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import shapely
from numpy.typing import NDArray

from inventory.engine.french import number, percent
from inventory.engine.grid import _unfollowed, chronicle, covers
from inventory.engine.grid.gaps import Keys, scramble
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem
from inventory.grid import writing
from inventory.plumbing.atomic import whole_file

from . import space
from .opening import explained, open_map
from .rasters import Raster
from .sampling import CELL_M, Sampler, Tile
from .vectors import Layer

_TILE_CELLS = 256
LEAST_COVERAGE = 0.98


@contextmanager
def _about(given: dict[str, Any]) -> Iterator[None]:
    """Labels any problem raised in the block with the map's year, so the user knows which it is."""
    try:
        with explained():
            yield
    except InvalidInput as error:
        raise InvalidInput(
            Problem(f"Carte de {given['year']}", p.message) for p in error.problems
        ) from None


def perform(request: dict[str, Any], report: Callable[[float], object]) -> dict[str, Any]:
    builder, out = _Builder(request), Path(request["out"])
    with (
        whole_file(out / "land.csv") as land_path,
        whole_file(out / "cells.csv") as cells_path,
        land_path.open("wb") as land,
        cells_path.open("wb") as cells,
    ):
        writing.headers(land, cells, builder.years, writing.FROM_MAPS)
        tiles = list(builder.tiles())
        for done, tile in enumerate(tiles):
            builder.write(tile, land, cells)
            report(done / len(tiles))
        builder.check()
    return builder.summary()


class _Builder:
    def __init__(self, request: dict[str, Any]) -> None:
        self.request, self.maps = request, request["maps"]
        outlines = space.communes(request["boundary"])
        self.outline = shapely.union_all(list(outlines.values()))
        self.communes = space.moved(
            np.array(list(outlines.values())), space.LONGITUDES, space.LAMBERT_93
        )
        self.tree = shapely.STRtree(self.communes)
        facts = [request["communes"][code] for code in outlines]
        self.zones = writing.texts([own["zone"] for own in facts])
        self.places = writing.texts(
            [f"{code},{own['epci']},1" for code, own in zip(outlines, facts, strict=True)]
        )
        self.forest_types = np.array([own["forest_type"] for own in facts])
        self.samplers = []
        for position, given in enumerate(self.maps):
            with _about(given):
                opened = open_map(
                    given["path"], position, given["layer"], self.outline, space.LAMBERT_93
                )
                self.samplers.append(Sampler(opened, given))
        self.dates = [given["year"] for given in self.maps]
        self.years = range(min(self.dates), max(self.dates) + 1)
        self.products = self._products()
        self.cells, self.seen = 0, np.zeros(len(self.maps), int)
        self.tally: Counter[tuple[int, str]] = Counter()

    def _products(self) -> dict[str, list[int]]:
        """Groups the maps' positions by product, in order of date. The reference's product is first.

        Maps whose product the user did not name go together if they have the same nomenclature and
        the same form: polygons, or pixels of one size.
        """
        products: dict[str, list[int]] = {}
        for position in (self.request["reference"], *range(len(self.maps))):
            given = self.maps[position]
            name = (
                given["product"]
                or f"{given['nomenclature'].upper()}, {self.samplers[position].form}"
            )
            products[name] = sorted({*products.get(name, ()), position}, key=self.dates.__getitem__)
        for name, own in products.items():
            if len({self.dates[position] for position in own}) < len(own):
                raise InvalidInput.at(
                    "",
                    f"Deux cartes du produit « {name} » ont la même année : nommez leurs produits.",
                )
        return products

    def tiles(self) -> Iterator[Tile]:
        west, south, east, north = (
            (shapely.total_bounds(self.communes) // CELL_M).astype(int).tolist()
        )
        for top in range(north + 1, south, -_TILE_CELLS):
            for left in range(west, east + 1, _TILE_CELLS):
                if len(
                    self.tree.query((tile := Tile(left * CELL_M, top * CELL_M, _TILE_CELLS)).box)
                ):
                    yield tile

    def write(self, tile: Tile, land: BinaryIO, cells: BinaryIO) -> None:
        near = np.sort(self.tree.query(tile.box))
        owners = tile.burn(list(zip(self.communes[near], near.tolist(), strict=True)), -1, "int32")
        if not (wanted := owners >= 0).any():
            return
        shown = np.array(list(self._sample(tile, wanted)))
        self.cells += shown.shape[1]
        self.seen += (shown != covers.UNSEEN).sum(axis=1)
        kept = shown[self.request["reference"]] != covers.UNSEEN
        rows, columns = (axis[kept] for axis in np.nonzero(wanted))
        ids = writing.cell_ids(tile.west_m // CELL_M + columns, tile.north_m // CELL_M - 1 - rows)
        if len(ids):
            self._write_cells(ids, shown[:, kept], owners[rows, columns], land, cells)

    def _sample(self, tile: Tile, wanted: NDArray[np.bool_]) -> Iterator[NDArray[np.uint8]]:
        for given, sampler in zip(self.maps, self.samplers, strict=True):
            with _about(given):
                yield sampler.sample(tile, wanted)

    def _write_cells(
        self,
        ids: Keys,
        shown: NDArray[np.uint8],
        owners: NDArray[Any],
        land: BinaryIO,
        cells: BinaryIO,
    ) -> None:
        reference, seen = self.request["reference"], covers.USE[shown]
        products = [[(self.dates[n], seen[n]) for n in own] for own in self.products.values()]
        uses, tally = chronicle.compose(
            (self.dates[reference], seen[reference]),
            products,
            self.years,
            scramble(ids),
            self.request["seed"],
        )
        self.tally += tally
        for product, own in enumerate(self.products.values()):
            for before, after in pairwise(shown[own]):
                for name, count in _unfollowed.count(before, after).items():
                    self.tally[product, name] += count
        latest_first = sorted(range(len(self.maps)), key=lambda n: (n != reference, -self.dates[n]))
        forest_type = covers.forest_type(shown[latest_first], self.forest_types[owners])
        grassland = covers.grassland_frequency(shown, self.dates)
        names = writing.digits(ids, writing.ID_DIGITS)
        system = np.full(len(ids), self.request["system"])
        traits = (writing.digits(values, 1) for values in (system, forest_type + 1, grassland + 1))
        land.write(writing.land_lines(names, uses))
        cells.write(writing.lines([names, self.zones[owners], *traits, self.places[owners]]))

    def check(self) -> None:
        for given, sampler, seen in zip(self.maps, self.samplers, self.seen.tolist(), strict=True):
            if not seen and isinstance(sampler.opened, Raster):
                with _about(given):
                    raise space.elsewhere(sampler.opened.bounds, sampler.opened.crs, self.outline)
        seen = self.seen[self.request["reference"]]
        if not seen or (seen < LEAST_COVERAGE * self.cells and not self.request["accept_gaps"]):
            message = (
                f"La carte de référence ne couvre que {percent(seen / max(self.cells, 1), 1)} du territoire "
                f"({number(seen)} ha sur {number(self.cells)}). Prenez-en une autre, ou "
                "acceptez de laisser le reste de côté."
            )
            raise Question(
                "accept_gaps", message, {"Laisser le reste de côté": {"accept_gaps": True}}
            )

    def summary(self) -> dict[str, Any]:
        products = [
            {
                "name": name,
                "years": [self.dates[n] for n in own],
                **{
                    f"{fate}_ha": self.tally[position, fate]
                    for fate in (*chronicle.FATES, *_unfollowed.WORDS)
                },
            }
            for position, (name, own) in enumerate(self.products.items())
        ]
        maps = [
            {
                "year": year,
                "covered_ha": seen,
                "repaired": int(sampler.opened.repaired.sum())
                if isinstance(sampler.opened, Layer)
                else 0,
            }
            for year, seen, sampler in zip(
                self.dates, self.seen.tolist(), self.samplers, strict=True
            )
        ]
        return {
            "territory_ha": self.cells,
            "reference": self.request["reference"],
            "maps": maps,
            "products": products,
        }
