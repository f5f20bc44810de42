"""A GeoTIFF of one year's stock, cell by cell."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.transform import from_origin

from inventory.grid import writing
from inventory.plumbing.atomic import whole_file

from .sampling import CELL_M

_NO_DATA = -9999


def perform(request: dict[str, Any], report: Callable[[float], object]) -> None:
    ids, stocks = [], []
    for path in Path(request["data"]).glob("cells-*.npz"):
        with np.load(path) as held:
            ids.append(held["ids"])
            stocks.append(held["stocks"][request["position"]][held["histories"]])
    east, north = writing.cell_places(np.concatenate(ids))
    picture = np.full((np.ptp(north) + 1, np.ptp(east) + 1), _NO_DATA, np.float32)
    picture[north.max() - north, east - east.min()] = np.concatenate(stocks)
    corner = from_origin(east.min() * CELL_M, (north.max() + 1) * CELL_M, CELL_M, CELL_M)
    layout = {
        "count": 1,
        "dtype": "float32",
        "nodata": _NO_DATA,
        "compress": "deflate",
        "tiled": True,
    }
    with (
        whole_file(Path(request["out"])) as partial,
        rasterio.open(
            partial, "w", "GTiff", *picture.shape[::-1], crs="EPSG:2154", transform=corner, **layout
        ) as out,
    ):
        out.write(picture, 1)
        out.set_band_description(1, f"Stock de carbone fin {request['year']}")
        out.set_band_unit(1, "tC/ha")
