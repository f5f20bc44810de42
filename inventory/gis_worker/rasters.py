"""A GeoTIFF of codes, read a window at a time."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
from rasterio.enums import ColorInterp
from rasterio.features import geometry_mask
from rasterio.windows import Window

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput

from . import space

MOST_CODES = 500
_ROWS, _COLUMNS = 256, 8192
NOT_CODES = (
    "Les valeurs de ce raster ne sont pas des codes d’occupation du sol : il faut des nombres entiers, "
    f"et {MOST_CODES} au plus."
)


class Raster:
    def __init__(self, path: Path, band: str | None) -> None:
        with warnings.catch_warnings(action="ignore"):
            self.data = rasterio.open(path, driver="GTiff")
        if self.data.transform.is_identity or not self.data.transform.determinant:
            raise InvalidInput.at("file", space.NO_PROJECTION)
        self.crs = space.projection(self.data.crs and self.data.crs.to_wkt())
        if ColorInterp.red in self.data.colorinterp:
            raise InvalidInput.at(
                "file", "Ce raster est une image en couleurs, pas une carte de codes."
            )
        bands = [str(index) for index in self.data.indexes]
        if band not in bands and (band or len(bands) > 1):
            raise Question.among(
                "layer", f"Ce raster a {len(bands)} bande(s) : indiquez laquelle lire.", bands[:50]
            )
        self.band = int(band or 1)

    @property
    def bounds(self) -> space.Bounds:
        return tuple(self._footprint(Window(0, 0, self.data.width, self.data.height)).bounds)

    def _footprint(self, window: Window) -> Any:
        (top, bottom), (left, right) = window.toranges()
        corners = (left, top), (right, top), (right, bottom), (left, bottom)
        return shapely.Polygon([self.data.transform * corner for corner in corners])

    def pixel_ha(self, window: Window) -> float:
        """The area of the pixel in the middle of `window`.

        In longitudes and latitudes, or on a web map, a pixel's area depends on where it is.
        """
        middle = Window(window.col_off + window.width / 2, window.row_off + window.height / 2, 1, 1)
        true_m2 = space.moved(self._footprint(middle), self.crs, space.EQUAL_AREA).area
        nominal_m2 = abs(self.data.transform.determinant)
        # A projection made for France is taken at its word: a pixel of 10 m is 100 m².
        return float(
            (nominal_m2 if abs(nominal_m2 / true_m2 - 1) < 0.006 else true_m2) / space.M2_PER_HA
        )

    @property
    def pixel_m(self) -> float:
        return math.sqrt(
            self.pixel_ha(Window(0, 0, self.data.width, self.data.height)) * space.M2_PER_HA
        )

    def windows(self, outline: Any) -> list[Window]:
        """The windows to read to cover `outline`, which is in the raster's projection.

        With no outline, they cover the whole raster.
        """
        low, high = np.zeros(2, int), np.array([self.data.width, self.data.height])
        if outline is not None:
            corners = np.array(
                [~self.data.transform * tuple(p) for p in shapely.get_coordinates(outline.envelope)]
            )
            low, high = (
                np.clip(edge, 0, high).astype(int)
                for edge in (corners.min(axis=0), corners.max(axis=0) + 1)
            )
        return [
            Window(left, top, min(_COLUMNS, high[0] - left), min(_ROWS, high[1] - top))
            for top in range(low[1], high[1], _ROWS)
            for left in range(low[0], high[0], _COLUMNS)
        ]

    def inside(self, window: Window, outline: Any) -> NDArray[np.bool_] | None:
        """A mask of the pixels whose centre is in `outline`; None if it misses the window."""
        size = window.height, window.width
        if outline is None:
            return np.ones(size, bool)
        part = shapely.clip_by_rect(outline, *self._footprint(window).bounds)
        if part.is_empty:
            return None
        return np.asarray(
            geometry_mask([part], size, self.data.window_transform(window), invert=True)
        )

    def read(self, window: Window) -> NDArray[Any]:
        return np.asarray(self.data.read(self.band, window=window, boundless=False))

    def offset_in(self, other: "Raster") -> tuple[int, int] | None:
        """The column and row of its first pixel in `other`, if they share one grid."""
        ours, theirs = self.data.transform, other.data.transform
        place = np.array(~theirs * (ours.c, ours.f))
        same = self.crs == other.crs and np.allclose(
            ours[:2] + ours[3:5], theirs[:2] + theirs[3:5], 1e-6, 0
        )
        column, row = np.rint(place).astype(int).tolist()
        return (column, row) if same and np.allclose(place, (column, row), 0, 0.01) else None

    def code(self, value: float) -> str:
        """A pixel's value as a code, or an empty text where the raster has no data."""
        if math.isnan(value) or value == self.data.nodata or abs(value) > 1e30:
            return ""
        if value != int(value):
            raise InvalidInput.at("file", NOT_CODES)
        return str(int(value))

    def coded(self, values: NDArray[Any]) -> tuple[list[str], NDArray[Any]]:
        """A list of codes that covers `values`, and for each value the position of its code in it."""
        if values.dtype == np.uint8:
            return [self.code(value) for value in range(256)], values
        distinct = np.unique(values)
        if len(distinct) > MOST_CODES:
            raise InvalidInput.at("file", NOT_CODES)
        return [self.code(value) for value in distinct.tolist()], distinct.searchsorted(values)


def counts(
    rasters: list[Raster], window: Window, inside: NDArray[np.bool_]
) -> Iterator[tuple[tuple[str, ...], int]]:
    """Counts the pixels `inside` by code or, for two rasters on one grid, by pair of codes.

    `window` is in the rows and columns of the first raster.
    """
    first, *others = rasters
    codes, keys = first.coded(first.read(window)[inside])
    later = [""]
    for other in others:
        later, positions = _aligned(other, first, window, inside)
        keys = keys.astype(np.intp) * len(later) + positions
    tally = np.bincount(keys)
    for key in np.flatnonzero(tally).tolist():
        yield (codes[key // len(later)], later[key % len(later)])[: len(rasters)], int(tally[key])


def _aligned(
    other: Raster, first: Raster, window: Window, inside: NDArray[np.bool_]
) -> tuple[list[str], NDArray[Any]]:
    column, row = first.offset_in(other) or (0, 0)
    left, top = window.col_off + column, window.row_off + row
    rows = max(top, 0), min(top + window.height, other.data.height)
    columns = max(left, 0), min(left + window.width, other.data.width)
    if rows[0] >= rows[1] or columns[0] >= columns[1]:
        return [""], np.zeros(inside.sum(), np.intp)
    codes, known = other.coded(other.read(Window.from_slices(rows, columns)))
    positions = np.full(inside.shape, len(codes), np.int16)
    positions[rows[0] - top : rows[1] - top, columns[0] - left : columns[1] - left] = known
    return [*codes, ""], positions[inside]
