"""Maps, on generated files: a fine raster, many polygons, and a grid the size of Brittany."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import rasterio
import rasterio.mask
import shapely
from rasterio.transform import from_origin
from rasterio.windows import Window

from inventory.gis_worker import space

from .timing import command, report, set_up

_CODES = np.array([112, 211, 231, 311, 312, 512], np.uint16)
_FRANCE = 100_000, 6_040_000, 1_250_000, 7_120_000
_POLYGONS = 500_000


def _patches(rows: int, columns: int, side: int, seed: int = 0) -> Any:
    coarse = np.random.default_rng(seed).choice(_CODES, (rows // side + 1, columns // side + 1))
    return coarse.repeat(side, 0).repeat(side, 1)[:rows, :columns]


def _raster(path: Path, extent: Any, filled: Any, pixel_m: int, crs: str, altered: int = 0) -> Path:
    """Writes a raster that spans `extent`, with values only within `filled`. `altered` seeds a few changes."""
    west, south, east, north = (int(edge // pixel_m) for edge in extent)
    left, bottom, right, top = (int(edge // pixel_m) for edge in filled)
    values = _patches(top - bottom, right - left, 7)
    if altered:
        moved = np.random.default_rng(altered).random(values.shape) < 0.03
        values = np.where(moved, _patches(top - bottom, right - left, 3, altered), values)
    layout = {
        "tiled": True,
        "compress": "deflate",
        "sparse_ok": True,
        "bigtiff": "yes",
        "nodata": 0,
    }
    corner = from_origin(west * pixel_m, north * pixel_m, pixel_m, pixel_m)
    with rasterio.open(
        path, "w", "GTiff", east - west, north - south, 1, crs, corner, "uint16", **layout
    ) as out:
        out.write(values, 1, window=Window(left - west, north - top, *values.shape[::-1]))
    return path


def _polygons(path: Path, bounds: Any) -> Path:
    """Writes a layer of polygons that tile `bounds`, with some twenty points each."""
    seeds = np.random.default_rng(0).uniform(bounds[:2], bounds[2:], (_POLYGONS, 2))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds)))
    cells = shapely.segmentize(shapely.clip_by_rect(cells, *bounds), 15)
    codes = np.random.default_rng(1).choice(_CODES, len(cells)).astype(str).astype(object)
    pyogrio.raw.write(
        path, shapely.to_wkb(cells), [codes], ["code"], crs="EPSG:2154", geometry_type="Polygon"
    )
    return path


def _outline(scope: Any, crs: Any) -> Any:
    from inventory.gis import boundary

    with boundary.written(scope.codes) as given:
        assert given
        return space.moved(
            shapely.union_all(list(space.communes(given).values())), space.LONGITUDES, crs
        )


def _plain(path: Path, outline: Any) -> Any:
    with rasterio.open(path) as data:
        return np.unique(rasterio.mask.mask(data, [outline], crop=True)[0], return_counts=True)


def main() -> None:
    set_up()
    from inventory.imports.maps import reader_for
    from inventory.imports.options import Options
    from inventory.imports.scope import scope_for
    from refdata.catalog import latest

    epci = min(
        latest().places.values(), key=lambda place: abs((place.total_area_ha or 0) - 100_000)
    )
    scope = scope_for([epci.code], latest().edition)
    outline = _outline(scope, space.LAMBERT_93)
    around = outline.buffer(200).bounds
    print(f"{epci.name}: {outline.area / 1e6:.0f} km²")

    def read(path: Path) -> None:
        reader_for("areas", scope, Options(nomenclature="clc"), [(path, path.name)]).read(path)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, extent in (("the EPCI", around), ("France", _FRANCE)):
            path = _raster(folder / "fine.tif", extent, around, 10, "EPSG:2154")
            report(f"A 10 m raster of the extent of {label}", partial(read, path), 3, 5000)
            report("  rasterio's mask and a count, in process", partial(_plain, path, outline), 3)
        layer = _polygons(folder / "polygons.gpkg", around)
        report(f"{_POLYGONS:,} polygons", lambda: read(layer), 1, 60_000)
        extent = (
            _outline(scope_for(["reg-53"], latest().edition), space.EQUAL_AREA).buffer(500).bounds
        )
        layers = [
            f"--layer={year}={_raster(folder / f'{year}.tif', extent, extent, 100, 'EPSG:3035', year - 2006)}"
            for year in (2006, 2012, 2018)
        ]
        took = command(
            "grid",
            "build",
            "--territory=reg-53",
            *layers,
            "--nomenclature=clc",
            f"--out={folder / 'out'}",
        )
        print(f"Brittany from three 100 m maps, built and run: {took} (target 120 s, 1,500 MB)")


if __name__ == "__main__":
    main()
