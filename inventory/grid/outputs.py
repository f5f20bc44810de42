"""The result files. Each shard writes its own rows, and they are put end to end."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from inventory.engine import terms
from inventory.engine.arrays import Array
from inventory.engine.grid.codes import CLASSES
from inventory.engine.grid.inventory import CELLS, FLOWS, STOCKS
from inventory.plumbing.atomic import whole_file

from . import places
from .folder import read_json, write_array, write_json

MOST_PLACES = 40_000
_HEADERS = {
    "stocks": "commune,epci,year,use,pool,area_ha,stock_tc\n",
    "flux": "commune,epci,year,use,pool,changed,area_ha,sequestration_tco2e\n",
}


def _rows(
    named: Sequence[tuple[str, str]], years: range, measures: Array, pools: slice
) -> Iterator[str]:
    """The CSV rows, one for each pool, of every place, year and class that has some land.

    `named` has each place's commune and EPCI. `pools` picks the stocks or the flows in `measures`,
    which for flows has one more axis: whether the land changed use that year.
    """
    present = measures[..., CELLS] > 0
    heads = [
        f"{commune},{epci},{year},{use},"
        for commune, epci in named
        for year in years
        for use in CLASSES
    ]
    flags = (",0", ",1") if present.ndim == 4 else ("",)
    areas, *values = map(_texts, (measures[present][:, CELLS], *measures[present][:, pools].T))
    for position, area, *own in zip(np.flatnonzero(present).tolist(), areas, *values, strict=True):
        head, middle = heads[position // len(flags)], f"{flags[position % len(flags)]},{area},"
        yield "".join(
            [f"{head}{pool}{middle}{value}\n" for pool, value in zip(terms.POOLS, own, strict=True)]
        )


def _texts(values: Array) -> list[str]:
    """The numbers as text. Formatting is slow and most values repeat, so each is formatted once."""
    distinct, positions = np.unique(values, return_inverse=True)
    return list(np.array([f"{value:.15g}" for value in distinct.tolist()], object)[positions])


def write_shard(
    folder: Path, shard: int, named: Sequence[tuple[str, str]], years: range, measures: Array
) -> None:
    parts = {
        "stocks": _rows(named, years, measures.sum(axis=3), STOCKS),
        "flux": _rows(named, years[1:], measures[:, 1:], FLOWS),
    }
    for name, rows in parts.items():
        with (
            whole_file(folder / f"{name}-{shard}.part") as path,
            path.open("w", newline="") as stream,
        ):
            stream.writelines(rows)


def assemble(scratch: Path, data: Path, out: Path) -> None:
    index = read_json(data / "index.json")
    for name, header in _HEADERS.items():
        with whole_file(out / f"{name}.csv") as path, path.open("wb") as stream:
            stream.write(header.encode())
            for shard in range(len(index["shards"])):
                with (scratch / f"{name}-{shard}.part").open("rb") as part:
                    shutil.copyfileobj(part, stream)
    # An EPCI that the edition lacks has no known wood products, which is not 0.
    rows = (
        ",".join([epci, *map(str, own or ("", ""))]) for epci, own in index["wood_products"].items()
    )
    with whole_file(out / "wood_products.csv") as path:
        path.write_text("\n".join(["epci,stock_tc,sequestration_tco2e_per_year", *rows, ""]))
    write_json(out / "run.json", index["summary"])
    _sum_by_epci(data, index["shards"], list(index["wood_products"]))


def _sum_by_epci(data: Path, shards: list[list[int]], epcis: list[str]) -> None:
    positions = {epci: position for position, epci in enumerate(epcis)}
    sums = np.zeros((len(epcis), *np.load(data / "measures-0.npy", mmap_mode="r").shape[1:]))
    for shard, keys in enumerate(shards):
        for key, measures in zip(keys, np.load(data / f"measures-{shard}.npy"), strict=True):
            sums[positions[places.codes_of(key)[1]]] += measures
    write_array(data / "epcis.npy", sums)
