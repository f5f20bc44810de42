"""What a map shows on a tile of 100 m cells: the majority use, and the main cover within it."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize
from rasterio.transform import from_origin
from rasterio.vrt import WarpedVRT

from inventory.engine.french import listing
from inventory.engine.grid import covers
from inventory.engine.grid.gaps import Uses
from inventory.engine.validation import InvalidInput, quote
from inventory.imports import nomenclatures

from . import fields, space
from .rasters import Raster
from .vectors import Layer

CELL_M = 100
_OUTSIDE = -32_767  # no nomenclature has this code
# GDAL projects a few points exactly and interpolates between them, within this distance.
_TOLERANCE_M = 0.01


class Tile:
    """A square of the grid, `size` cells a side, placed by its north-west corner in Lambert-93."""

    def __init__(self, west_m: int, north_m: int, size: int) -> None:
        self.west_m, self.north_m, self.size = west_m, north_m, size
        self.box = shapely.box(west_m, north_m - size * CELL_M, west_m + size * CELL_M, north_m)

    def transform(self, points: int = 1) -> Any:
        return from_origin(self.west_m, self.north_m, CELL_M / points, CELL_M / points)

    def burn(
        self, shapes: list[tuple[Any, int]], blank: int, dtype: str, points: int = 1
    ) -> NDArray[Any]:
        """Draws (shape, value) pairs on the tile, with `points` × `points` pixels in each cell.

        A pixel takes the value of the shape that holds its centre, or else `blank`.
        """
        out = np.full((self.size * points,) * 2, blank, dtype)
        return (
            np.asarray(rasterize(shapes, out=out, transform=self.transform(points)))
            if shapes
            else out
        )


class Sampler:
    def __init__(self, opened: Raster | Layer, given: dict[str, Any]) -> None:
        self.opened, self.nomenclature = opened, given["nomenclature"]
        self.points = 5 if isinstance(opened, Raster) and opened.pixel_m > 40 else 10
        if isinstance(opened, Layer):
            (group,) = fields.choose(opened, given["fields"], 1, given["year"])
            self.covers = self._covers(fields.labels(opened, group))
            self.tree = shapely.STRtree(opened.polygons)

    @property
    def form(self) -> str:
        """The kind of map, in words: polygons, or a pixel size. It tells unnamed products apart."""
        return (
            f"raster de {self.opened.pixel_m:.0f} m"
            if isinstance(self.opened, Raster)
            else "polygones"
        )

    def _covers(self, codes: list[str]) -> Uses:
        known = {code: nomenclatures.grid_cover(code, self.nomenclature) for code in set(codes)}
        if unknown := sorted(code for code, cover in known.items() if cover is None):
            name = nomenclatures.NAMES[self.nomenclature]
            message = f"Codes inconnus dans la nomenclature déclarée, {name} : {listing(list(map(quote, unknown)))}."
            raise InvalidInput.at("file", message)
        return np.array([known[code] for code in codes], np.uint8)

    def sample(self, tile: Tile, wanted: NDArray[np.bool_]) -> Uses:
        """The cover of each `wanted` cell."""
        fine, centres = (self._points(tile, wanted, points) for points in (self.points, 1))
        return covers.majority(fine, centres[0])

    def _points(self, tile: Tile, wanted: NDArray[np.bool_], points: int) -> Uses:
        """The cover at `points` × `points` places in each wanted cell, as point × cell."""

        def by_cell(picture: NDArray[Any]) -> NDArray[Any]:
            cells = picture.reshape(tile.size, points, tile.size, points).transpose(1, 3, 0, 2)
            return cells[:, :, wanted].reshape(points * points, -1)

        if isinstance(self.opened, Layer):
            rows = np.sort(self.tree.query(tile.box))
            shapes = zip(self.opened.polygons[rows], self.covers[rows].tolist(), strict=True)
            return by_cell(
                tile.burn([s for s in shapes if not s[0].is_empty], covers.UNSEEN, "uint8", points)
            )
        codes, positions = self.opened.coded(by_cell(_warped(self.opened, tile, points)))
        return np.asarray(
            self._covers(["" if code == str(_OUTSIDE) else code for code in codes])[positions]
        )


def _warped(raster: Raster, tile: Tile, points: int) -> NDArray[np.float32]:
    """The raster's value under each point of the tile, with `points` × `points` in a cell.

    `reproject` will not do: before rasterio 1.5 it ignores its tolerance, and can be an eighth of
    a pixel out, so the same maps would give different grids on different machines.
    """

    def read(data: Any, band: int) -> NDArray[np.float32]:
        with (
            WarpedVRT(
                data,
                src_crs=raster.crs.to_wkt(),
                src_transform=raster.transform,
                crs=space.LAMBERT_93.to_wkt(),
                transform=tile.transform(points),
                width=tile.size * points,
                height=tile.size * points,
                nodata=_OUTSIDE,
                dtype="float32",
                tolerance=_TOLERANCE_M / raster.pixel_m,
                UNIFIED_SRC_NODATA="NO",  # a pixel is blank if it is so in our band, whatever the others hold
            ) as view
        ):
            return np.asarray(view.read(band))

    values = read(raster.data, raster.band)
    if raster.mask_file:  # GDAL applies only a mask that is within the file
        values[read(raster.mask_file, 1) == 0] = _OUTSIDE
    return values
