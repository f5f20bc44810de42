"""The grid inventory on a synthetic Brittany. `--tenfold` adds ten times as many cells."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from inventory.engine.arrays import Array
from inventory.engine.grid import codes, inventory
from inventory.grid import synthetic

from .timing import command, report, set_up

BRITTANY = 2_748_265


def files_to_results(folder: Path, cells: int, workers: int) -> None:
    files = [f"--{name}={folder / f'synthetic-{name}.csv'}" for name in ("land", "cells")]
    took = command("grid", "run", *files, f"--out={folder / 'out'}", f"--workers={workers}")
    print(f"{cells:,} cells, files to results, {workers} worker(s): {took}", flush=True)


def loop_over_years(cells: inventory.Cells, model: inventory.Model) -> Array:
    """The baseline to beat: it follows every cell through every year, for the engine's sums."""
    zone, system, forest_type, grassland = np.unravel_index(cells.traits, inventory.TRAITS)
    dated, growth = model.forests[:, cells.places, forest_type]
    slots, ground = model.forests.shape[1] * 20, zone * 3 + system
    stocks, sums = np.zeros((4, len(zone))), np.zeros((len(cells.uses), 9, slots))
    for year, use in enumerate(cells.uses):
        wooded = use == codes.FOREST
        classes = (
            codes.FIRST_CLASS[use] + forest_type * wooded + grassland * (use == codes.FARMLAND)
        )
        rule, slot = (
            classes * 42 + ground,
            (cells.places * 10 + classes) * 2 + (use != cells.uses[max(year - 1, 0)]),
        )
        sums[year, 0] = np.bincount(slot, minlength=slots)
        for pool in range(4):
            target, gain, loss = (table[pool].ravel()[rule] for table in model.rules)
            flow = np.clip(target - stocks[pool], -loss, gain) if year else target
            if pool == 1:
                grown = growth if year else dated - (2015 - model.first_year) * growth
                flow = np.where(wooded, np.maximum(grown, -stocks[pool]), flow)
            stocks[pool] += flow
            sums[year, 1 + pool] = np.bincount(slot, stocks[pool], slots)
            sums[year, 5 + pool] = np.bincount(slot, flow, slots)
    return sums


def computing_alone(epcis: list[str]) -> None:
    from inventory.grid.job import default_parameters
    from inventory.grid.parameters import Options
    from refdata.catalog import catalog

    chunks = list(synthetic.chunks(BRITTANY, len(synthetic.YEARS), 0))
    uses, traits, places = (
        np.hstack([getattr(c, name) for c in chunks]) for name in ("uses", "traits", "communes")
    )
    packed: Any = np.ravel_multi_index(tuple(traits), inventory.TRAITS)
    cells = inventory.Cells(uses, packed.astype(np.uint16), places)
    owners = [epcis[place % len(epcis)] for place in range(places.max() + 1)]
    model = default_parameters(catalog(), Options()).model(synthetic.YEARS, owners)
    sums = inventory.follow_each(cells, model).sums
    ours = sums[..., inventory.STOCKS].sum(dtype=float) / inventory.NANO
    assert np.isclose(ours, loop_over_years(cells, model)[:, inventory.STOCKS].sum())
    print(f"Cells that change at least once: {inventory.changing(uses).mean():.1%}")
    report("Computing alone", lambda: inventory.follow_each(cells, model), 5, 1200)
    report("A NumPy loop over years, with the same sums", lambda: loop_over_years(cells, model), 3)


def main() -> None:
    set_up()
    from refdata.catalog import catalog

    epcis = [p.code for p in catalog().places.values() if p.region == "53" and not p.borrowed_cover]
    computing_alone(epcis)
    sizes = [BRITTANY, 10 * BRITTANY] if "--tenfold" in sys.argv else [BRITTANY]
    for cells in sizes:
        with tempfile.TemporaryDirectory() as folder:
            synthetic.write(Path(folder), cells, epcis)
            for workers in (1, 2):
                files_to_results(Path(folder), cells, workers)


if __name__ == "__main__":
    main()
