"""Opens a user's map, and turns the libraries' errors into a message."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import pyproj
import rasterio.errors
import shapely.errors

from inventory.engine.french import listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis import formats

from . import vectors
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
    """Opens the file as a raster or as a layer of polygons.

    `layer` names a layer, a raster's band or a map in an archive. "a.gpkg|b" names layer b of the
    archive's map a.gpkg. `position` keeps the folders of several maps apart.
    """
    members, member = formats.archived_maps(Path(path)), None
    if members:
        named, _, inner = (layer or "").partition("|")
        chosen = [m for m in members if named in (m, PurePosixPath(m).name, PurePosixPath(m).stem)]
        if len(chosen or members) > 1:
            message = f"L’archive contient {listing(list(map(quote, members)), 12)} : indiquez laquelle lire."
            raise Question.among("layer", message, members[:50])
        member, layer = (chosen or members)[0], inner or None if chosen else layer
    laid = formats.lay_out(Path(path), Path(f"map-{position}"), member)
    try:
        if formats.kind_of(laid) == formats.GEOTIFF:
            return Raster(laid, layer)
        return vectors.read(laid, layer, outline, target)
    except Question as question:
        if len(members) > 1:
            question.choices = {
                text: {"layer": f"{member}|{way['layer']}"}
                for text, way in question.choices.items()
            }
        raise
