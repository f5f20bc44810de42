"""Opens a user's map, and turns the libraries' errors into a message."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyproj
import rasterio.errors
import shapely.errors

from inventory.engine.validation import InvalidInput

from . import parts, vectors
from .rasters import Raster

_logger = logging.getLogger(__name__)

# pyogrio's and pyproj's errors are RuntimeErrors; the others are those of malformed GeoJSON.
_BROKEN = (
    *(rasterio.errors.RasterioError, shapely.errors.ShapelyError, sqlite3.Error, RuntimeError),
    *(ValueError, TypeError, KeyError, AttributeError, IndexError),
)


@contextmanager
def explained() -> Iterator[None]:
    """Tells the user that the map is damaged when a library fails, and logs the library's words."""
    try:
        yield
    except InvalidInput:
        raise
    except _BROKEN as error:
        # rasterio's own message only points to the error that caused it.
        _logger.warning("%r", error.__cause__ or error)
        message = "Cette carte est abîmée ou tronquée : exportez-la de nouveau depuis votre SIG."
        raise InvalidInput.at("file", message) from error


def open_map(
    path: str, position: int, layer: str | None, outline: Any, target: pyproj.CRS
) -> Raster | vectors.Layer:
    """Opens one raster, or one layer of polygons, of a file. `position` keeps the folders of several files apart."""
    (part,) = parts.one_date(parts.of(Path(path), position), layer, "layer", allows_tiles=False)
    if part.kind == parts.RASTER:
        return Raster(part.path, part.inner, None, outline)
    return vectors.read(part.path, part.inner or None, outline, target)
