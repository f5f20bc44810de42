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
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.features import geometry_mask
from rasterio.transform import Affine
from rasterio.windows import Window

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput

from . import space

MOST_CODES = 500
_ROWS, _COLUMNS = 256, 8192
_UNPLACED = (
    "Ce TIFF n’a pas de projection ni de position : rien ne dit où sont ses pixels. Donnez avec lui son "
    "fichier de calage (.tfw), ou exportez-le en GeoTIFF."
)
NOT_CODES = (
    "Les valeurs de ce raster ne sont pas des codes d’occupation du sol : il faut des nombres entiers, "
    f"et {MOST_CODES} au plus."
)


def opened(path: Path) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return rasterio.open(path, driver="GTiff")


def bands_of(data: Any) -> dict[str, str]:
    """The description of each band of codes, by number. An alpha band only says where there is no data."""
    if ColorInterp.red in data.colorinterp:
        raise InvalidInput.at(
            "file", "Ce raster est une image en couleurs, pas une carte de codes."
        )
    facts = zip(data.indexes, data.descriptions, data.colorinterp, strict=True)
    return {str(index): text or "" for index, text, kind in facts if kind != ColorInterp.alpha}


def _companion(path: Path, suffix: str) -> Path | None:
    """The file that was unpacked beside a map, if the map came in an archive with one."""
    beside = path.with_name(f"map{suffix}")
    return beside if path.stem == "map" and beside.exists() else None


def transform_of(path: Path, data: Any) -> Affine:
    """Where its pixels are: by the file itself, or else by the world file that was unpacked beside it."""
    transform = data.transform
    if transform.is_identity and (world := _companion(path, ".tfw")):
        a, d, b, e, x, y = map(float, world.read_text("latin-1").replace(",", ".").split()[:6])
        # A world file's x and y are those of the first pixel's centre.
        transform = Affine(a, b, x, d, e, y) * Affine.translation(-0.5, -0.5)
    if transform.is_identity or not transform.determinant or not np.isfinite(transform[:6]).all():
        raise InvalidInput.at("file", _UNPLACED)
    return transform


class Raster:
    def __init__(
        self, path: Path, band: str | None, stated: str | None = None, outline: Any = None
    ) -> None:
        """Opens a band. `stated` is the projection that the user gives, for a map that should touch `outline`."""
        self.data = opened(path)
        bands = list(bands_of(self.data))
        if band not in bands and (band or len(bands) > 1):
            message = f"Ce raster a {len(bands)} bande(s) : indiquez laquelle lire."
            raise Question.among("layer", message, bands[:50])
        self.band, self.transform = int(band or bands[0]), transform_of(path, self.data)
        own = space.declared(self.data.crs and self.data.crs.to_wkt())
        if own is None and (projection := _companion(path, ".prj")):
            own = space.declared(projection.read_text("ascii"))
        self.crs = space.settled(own, stated, self.bounds, outline)
        mask = _companion(path, ".mask")
        self.mask_file = opened(mask) if mask else None
        self._is_masked = MaskFlags.per_dataset in self.data.mask_flag_enums[self.band - 1]

    @property
    def extent(self) -> Any:
        return self._footprint(Window(0, 0, self.data.width, self.data.height))

    @property
    def bounds(self) -> space.Bounds:
        return tuple(self.extent.bounds)

    def _footprint(self, window: Window) -> Any:
        (top, bottom), (left, right) = window.toranges()
        corners = (left, top), (right, top), (right, bottom), (left, bottom)
        return shapely.Polygon([self.transform * corner for corner in corners])

    def pixel_ha(self, window: Window) -> float:
        """The area of the pixel in the middle of `window`.

        In longitudes and latitudes, or on a web map, a pixel's area depends on where it is.
        """
        middle = Window(window.col_off + window.width / 2, window.row_off + window.height / 2, 1, 1)
        true_m2 = space.moved(self._footprint(middle), self.crs, space.EQUAL_AREA).area
        nominal_m2 = abs(self.transform.determinant)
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
                [~self.transform * tuple(p) for p in shapely.get_coordinates(outline.envelope)]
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
        corner = self.transform * Affine.translation(window.col_off, window.row_off)
        return np.asarray(geometry_mask([part], size, corner, invert=True))

    def read(self, window: Window) -> NDArray[Any]:
        return np.asarray(self.data.read(self.band, window=window, boundless=False))

    def offset_in(self, other: "Raster") -> tuple[int, int] | None:
        """The column and row of its first pixel in `other`, if they share one grid."""
        ours, theirs = self.transform, other.transform
        place = np.array(~theirs * (ours.c, ours.f))
        if not np.allclose(ours[:2] + ours[3:5], theirs[:2] + theirs[3:5], 1e-6, 0):
            return None
        column, row = np.rint(place).astype(int).tolist()
        is_aligned = np.allclose(place, (column, row), 0, 0.01)
        tolerance = math.sqrt(abs(ours.determinant)) / 100
        return (
            (column, row)
            if is_aligned and space.are_alike(self.crs, other.crs, self.bounds, tolerance)
            else None
        )

    def codes_in(self, window: Window, inside: NDArray[np.bool_]) -> tuple[list[str], NDArray[Any]]:
        """The codes of the pixels `inside`, and each pixel's position among them. A masked pixel has no data."""
        values = self.read(window)[inside]
        if self.mask_file:
            is_shown = self.mask_file.read(1, window=window)[inside] > 0
        elif self._is_masked:
            is_shown = self.data.read_masks(self.band, window=window)[inside] > 0
        else:
            return self.coded(values)
        codes, known = self.coded(values[is_shown])
        positions = np.full(len(values), len(codes), np.int16)
        positions[is_shown] = known
        return [*codes, ""], positions

    def code(self, value: float) -> str:
        """A pixel's value as a code, or an empty text where the raster has no data."""
        # Some tools mark no data with the largest float, and do not declare it.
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

    `window` is in the rows and columns of the first raster. Those after it are the tiles of the later map.
    """
    first, *others = rasters
    codes, keys = first.codes_in(window, inside)
    later = [""]
    if others:
        later, positions = laid_over(others, first, window, inside)
        keys = keys.astype(np.intp) * len(later) + positions
    tally = np.bincount(keys)
    for key in np.flatnonzero(tally).tolist():
        yield (codes[key // len(later)], later[key % len(later)])[: len(rasters)], int(tally[key])


def laid_over(
    tiles: list[Raster], first: Raster, window: Window, inside: NDArray[np.bool_]
) -> tuple[list[str], NDArray[Any]]:
    """The codes that other tiles give to the pixels `inside` a window of `first`. Position 0 is no data.

    Where tiles overlap, the first that has a code wins.
    """
    known, positions = {"": 0}, np.zeros(inside.shape, np.int16)
    for tile in tiles:
        column, row = first.offset_in(tile) or (0, 0)
        left, top = window.col_off + column, window.row_off + row
        rows = max(top, 0), min(top + window.height, tile.data.height)
        columns = max(left, 0), min(left + window.width, tile.data.width)
        if rows[0] >= rows[1] or columns[0] >= columns[1]:
            continue
        shared = np.s_[rows[0] - top : rows[1] - top, columns[0] - left : columns[1] - left]
        is_open = inside[shared] & (positions[shared] == 0)
        codes, own = tile.codes_in(Window.from_slices(rows, columns), is_open)
        renumbered = np.array([known.setdefault(code, len(known)) for code in codes], np.int16)
        positions[shared][is_open] = renumbered[own]
    return list(known), positions[inside]
