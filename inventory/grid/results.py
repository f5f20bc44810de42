"""Reads a finished run: the series and the changes of a commune, an EPCI or the whole area."""

from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from inventory.engine import terms
from inventory.engine.arrays import Array
from inventory.engine.grid.codes import CLASSES, USE_OF_CLASS, USES
from inventory.engine.grid.inventory import CELLS, FLOWS, STOCKS
from inventory.engine.validation import InvalidInput, quote

from . import places
from .folder import read_json

BY_USE = np.array([[letter == use for use in USES] for letter in USE_OF_CLASS.values()], float)


class StoredCommune(NamedTuple):
    commune: str
    epci: str
    shard: int
    position: int


class Results:
    """A run's figures for one EPCI or commune or, if neither is given, for the whole grid."""

    def __init__(self, data: Path, epci: str = "", commune: str = "") -> None:
        index = read_json(data / "index.json")
        self.data, self.epci, self.commune = data, epci, commune
        self.summary, self.wood_products = index["summary"], index["wood_products"]
        self.years: list[int] = self.summary["years"]
        listed = (
            StoredCommune(*places.codes_of(key), s, n)
            for s, keys in enumerate(index["shards"])
            for n, key in enumerate(keys)
        )
        self.places = [p for p in listed if epci in ("", p.epci) and commune in ("", p.commune)]
        if not self.places:
            raise InvalidInput.at(
                "commune" if commune else "epci",
                f"{quote(commune or epci)} n’est pas dans cette grille.",
            )
        self.parts = self._parts()
        # The sum of the parts, as year × class × changed × measure.
        self.measures: Array = np.sum(list(self.parts.values()), axis=0)

    def _parts(self) -> dict[str, Array]:
        """The measures of each part of the selection: EPCIs for the whole grid, or else communes."""
        if not (self.epci or self.commune):
            return dict(zip(self.wood_products, np.load(self.data / "epcis.npy"), strict=True))
        parts: dict[str, Array] = {}
        for place in self.places:
            own = np.load(self.data / f"measures-{place.shard}.npy", mmap_mode="r")[place.position]
            parts[place.commune] = parts.get(place.commune, 0) + np.array(own)
        return parts

    def by_commune(self) -> dict[str, Array]:
        """Each commune's area and stock in the last year, and its mean yearly flow."""
        sums: dict[str, Array] = {}
        for shard, places_ in groupby(self.places, attrgetter("shard")):
            measures = np.load(self.data / f"measures-{shard}.npy", mmap_mode="r")
            for place in places_:
                own = measures[place.position]
                figures = (
                    own[-1, ..., CELLS].sum(),
                    own[-1, ..., STOCKS].sum(),
                    own[..., FLOWS].sum() / (len(own) - 1),
                )
                sums[place.commune] = sums.get(place.commune, 0) + np.array(figures)
        return sums

    def series(self) -> list[dict[str, Any]]:
        merged = self.measures.sum(axis=2).tolist()
        return [
            {
                "year": year,
                "use": use,
                "pool": pool,
                "area_ha": values[CELLS],
                "stock_tc": stock,
                "sequestration_tco2e": flow if year > self.years[0] else None,
            }
            for year, classes in zip(self.years, merged, strict=True)
            for use, values in zip(CLASSES, classes, strict=True)
            if values[CELLS]
            for pool, stock, flow in zip(terms.POOLS, values[STOCKS], values[FLOWS], strict=True)
        ]

    def year(self, name: str, text: str | None, default: int) -> int:
        if text and text not in map(str, self.years):
            raise InvalidInput.at(name, f"La série va de {self.years[0]} à {self.years[-1]}.")
        return int(text or default)

    def changes_ha(self, before: int, after: int) -> Array:
        """A matrix of hectares: the use in the year `before` × the use in the year `after`."""
        first, second, size = self.years.index(before), self.years.index(after), len(USES)
        counts = np.zeros(size * size)
        for shard in {place.shard for place in self.places}:
            wanted = [place.position for place in self.places if place.shard == shard]
            for path in self.data.glob(f"moved-{shard}-*.npy"):
                moved = np.load(path, mmap_mode="r")  # the place, then the use of each year
                pairs = moved[1 + first] * size + moved[1 + second]
                counts += np.bincount(pairs[np.isin(moved[0], wanted)], minlength=size * size)
        matrix = counts.reshape(size, size) * self.summary["cell_area_ha"]
        # Only cells that change at some time are stored: the rest is on the diagonal.
        total_ha = self.measures[first, ..., CELLS].sum(axis=1) @ BY_USE
        return np.asarray(matrix + np.diag(total_ha - matrix.sum(axis=1)))
