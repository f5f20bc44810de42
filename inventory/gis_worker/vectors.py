"""A layer of polygons or of lines: a GeoPackage's, a Shapefile or GeoJSON."""

import json
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from shapely.geometry import shape

from inventory.engine.french import listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis import _other_formats, formats

from . import _schema, space

_DRIVERS = {"GPKG", "ESRI Shapefile"}
_AREAL = (
    shapely.GeometryType.POLYGON,
    shapely.GeometryType.MULTIPOLYGON,
    shapely.GeometryType.GEOMETRYCOLLECTION,
)
_LINEAR = shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING
_MOST_READ_WHOLE = 20_000  # features; of a larger layer, only those near the territory are read
_EMPTY = "La carte est vide : elle ne contient aucun polygone."
_NOT_FINITE = "Une coordonnée de la carte est infinie, ou n’est pas un nombre."
_UNSAFE = "Ce GeoPackage contient des vues ou des tables virtuelles, qui ne sont pas lues : exportez la couche seule."


class Layer(NamedTuple):
    polygons: NDArray[Any]
    fields: dict[str, NDArray[Any]]
    crs: pyproj.CRS
    repaired: NDArray[np.bool_]

    def take(self, kept: NDArray[Any]) -> "Layer":
        fields = {name: values[kept] for name, values in self.fields.items()}
        return Layer(self.polygons[kept], fields, self.crs, self.repaired[kept])


class Features(NamedTuple):
    """A layer as its file has it: shapes of any kind, in its own projection."""

    shapes: NDArray[Any]
    fields: dict[str, NDArray[Any]]
    crs: pyproj.CRS
    bounds: space.Bounds
    unread: int = 0  # how many more lie far from the territory


class Placed(NamedTuple):
    """The part of a layer that touches a territory, and what the rest was."""

    layer: Layer
    is_lines: bool  # then the layer's `polygons` are lines
    other_shapes: int  # points, features with no shape, and lines among polygons
    outside: int
    outside_size: float | None  # in m², or in m for lines; None if they were too many to measure


def load(path: Path, name: str | None, outline: Any, stated: str | None = None) -> Features:
    """Reads a layer near `outline`, given in longitudes and latitudes. `stated` is the user's projection."""
    if formats.kind_of(path) == formats.GEOJSON:
        return _geojson(path, outline, stated)
    return _through_gdal(path, name, outline, stated)


def read(path: Path, name: str | None, outline: Any, target: pyproj.CRS) -> Layer:
    """Reads the polygons that touch `outline`, repairs them and moves them to projection `target`."""
    found = placed(load(path, name, outline), outline, target)
    if found.is_lines:
        raise InvalidInput.at("file", _EMPTY)
    return found.layer


def placed(features: Features, outline: Any, target: pyproj.CRS) -> Placed:
    """Repairs and moves to `target` the polygons that touch `outline` or, if the layer has none, its lines."""
    shapes, crs = features.shapes, features.crs
    kinds = np.where(shapely.is_empty(shapes), -1, shapely.get_type_id(shapes))
    is_areal = np.isin(kinds, _AREAL) & (shapely.get_dimensions(shapes) == 2)
    is_lines = not is_areal.any()
    rows = np.flatnonzero(np.isin(kinds, _LINEAR) if is_lines else is_areal)
    if not len(rows) and (len(shapes) or outline is None):
        raise InvalidInput.at("file", _EMPTY)
    near = rows
    if outline is not None:
        box = space.moved(outline, space.LONGITUDES, crs).bounds
        bounds = shapely.bounds(shapes[rows])
        near = rows[((bounds[:, :2] <= box[2:]) & (bounds[:, 2:] >= box[:2])).all(axis=1)]
    invalid = ~shapely.is_valid(shapes[near])
    if not np.isfinite(shapely.get_coordinates(shapes[near][invalid])).all():
        raise InvalidInput.at("file", _NOT_FINITE)
    moved = space.moved(shapes[near], crs, target)
    faulty = invalid if crs == target else ~shapely.is_valid(moved)
    moved[faulty] = space.repaired(moved[faulty])
    layer = Layer(
        moved, {name: values[near] for name, values in features.fields.items()}, target, invalid
    )
    if outline is not None:
        shapely.prepare(area := space.outline_in(outline, target))
        touches = shapely.intersects(area, moved)
        layer, near = layer.take(touches), near[touches]
        if not len(near):
            raise space.elsewhere(features.bounds, crs, outline)
    far = shapes[np.setdiff1d(rows, near, assume_unique=True)]
    size = None
    if not features.unread and (crs == target or len(far) <= _MOST_READ_WHOLE):
        with suppress(InvalidInput):  # they may lie where the target has no coordinates
            far = space.moved(far, crs, target)
            size = float(np.nansum(shapely.length(far) if is_lines else shapely.area(far)))
    return Placed(layer, is_lines, len(shapes) - len(rows), len(far) + features.unread, size)


def _finite(bounds: Any) -> space.Bounds:
    if not np.isfinite(bounds).all():
        raise InvalidInput.at("file", _NOT_FINITE)
    return tuple(bounds)


def _text(content: bytes) -> str:
    """Decodes GeoJSON, which should be UTF-8, but which Windows tools also write in their own encodings."""
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _geojson(path: Path, outline: Any, stated: str | None) -> Features:
    """Parses GeoJSON without GDAL, which would download a projection that the file links to."""
    geometries, rows = [], []

    def collect(item: dict[str, Any]) -> Any:
        if item.get("type") != "Feature" or "geometry" not in item:
            return item
        geometries.append(shape(item["geometry"]) if item["geometry"] else None)
        rows.append(item.get("properties") or {})
        return None

    try:
        whole = json.loads(_text(path.read_bytes()), object_hook=collect) or {}
    except json.JSONDecodeError as error:
        raise InvalidInput.at(
            "file", f"Ce GeoJSON est abîmé, ligne {error.lineno}, colonne {error.colno}."
        ) from None
    if left := [
        n for n, item in enumerate(whole.get("features") or (), start=1) if item is not None
    ]:
        raise InvalidInput.at(
            "file",
            f"L’objet n° {left[0]} de ce GeoJSON n’est pas une entité (« Feature ») avec sa géométrie.",
        )
    named = str(((whole.get("crs") or {}).get("properties") or {}).get("name", ""))
    code = re.search(r"(EPSG|IGNF)\W+(?:[\d.]+[:/])?(\w+)$", named, re.IGNORECASE)
    own = space.declared(f"{code[1].upper()}:{code[2]}") if code else None
    if not whole.get("crs") or named.endswith("CRS84"):
        own = space.LONGITUDES
    polygons = (
        shapely.force_2d(np.array(geometries, object)) if geometries else np.array([], object)
    )
    if shapely.is_missing(polygons).all():
        raise InvalidInput.at("file", _EMPTY)
    names = list(dict.fromkeys(name for row in rows for name in row))[:200]
    fields = {
        name: np.fromiter((row.get(name) for row in rows), object, len(rows)) for name in names
    }
    bounds = _finite(shapely.total_bounds(polygons))
    return Features(polygons, fields, space.settled(own, stated, bounds, outline), bounds)


@cache
def _gdal() -> Any:
    """The pyogrio module, with all its drivers removed but those of GeoPackage and Shapefile."""
    import pyogrio
    from pyogrio._ogr import _register_drivers

    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(set(pyogrio.list_drivers()) - _DRIVERS)})
    _register_drivers()
    assert set(pyogrio.list_drivers()) - {"MEM", "Memory"} <= _DRIVERS
    return pyogrio


def _views(path: Path) -> set[str]:
    """The names of a GeoPackage's views, which must not be read: they can call GDAL's functions.

    It refuses a file in which a view replaces one of the format's own tables, or which has a virtual
    table other than a spatial index, since such a table can stand for another file.
    """
    tables = _schema.tables_of(path)
    if not any(table.name.startswith("gpkg_") for table in tables):
        raise _other_formats.refusal("une base SQLite ou SpatiaLite")
    views = {table.name for table in tables if table.kind == _schema.VIEW}
    if any(table.kind == _schema.OTHER for table in tables) or any(
        name.startswith(("gpkg", "rtree")) for name in views
    ):
        raise InvalidInput.at("file", _UNSAFE)
    return views


def layers_of(path: Path) -> dict[str, str]:
    """The kind of shapes of each layer that has some, as GDAL names it. GeoJSON has one, of no stated kind."""
    if formats.kind_of(path) == formats.GEOJSON:
        return {"": "Unknown"}
    views = _views(path) if path.suffix == formats.GEOPACKAGE else set()
    listed = {str(name): str(kind) for name, kind in _gdal().list_layers(path) if kind}
    if not (found := {name: kind for name, kind in listed.items() if name.lower() not in views}):
        raise InvalidInput.at("file", _UNSAFE if listed else _EMPTY)
    return found


def extent_of(path: Path, name: str) -> space.Bounds | None:
    """A layer's bounds in its own projection, or None if it is empty. Only GeoJSON's features are read for it."""
    if formats.kind_of(path) == formats.GEOJSON:
        return _geojson(path, None, "EPSG:2154").bounds
    info = _gdal().read_info(path, name, force_feature_count=True, force_total_bounds=True)
    return tuple(info["total_bounds"]) if info["features"] and info["total_bounds"] else None


def _through_gdal(path: Path, name: str | None, outline: Any, stated: str | None) -> Features:
    gdal, kinds = _gdal(), layers_of(path)
    names = [n for n, kind in kinds.items() if not re.search("Point|Line", kind)] or list(kinds)
    if name not in kinds and (name or len(names) > 1):
        message = f"Indiquez la couche à lire. Il y a {listing(list(map(quote, names)), 12)}."
        raise Question.among("layer", message, names[:50])
    info = gdal.read_info(path, name or names[0], force_feature_count=True, force_total_bounds=True)
    if not info["features"] or not info["total_bounds"]:
        raise InvalidInput.at("file", _EMPTY)
    bounds = _finite(info["total_bounds"])
    crs, box = space.settled(space.declared(info["crs"]), stated, bounds, outline), None
    if outline is not None and info["features"] > _MOST_READ_WHOLE:
        box = space.moved(outline, space.LONGITUDES, crs).bounds
        # Going through the spatial index is slower than reading on, unless it skips much.
        box = box if shapely.box(*box).area < shapely.box(*bounds).area / 2 else None
    meta, _, packed, values = gdal.raw.read(
        path, name or names[0], bbox=box, force_2d=True, datetime_as_string=True
    )
    shapes = shapely.from_wkb(packed, on_invalid="fix")
    if path.suffix == formats.SHAPEFILE:
        _check_whole(path)
    fields = dict(zip(map(str, meta["fields"]), values, strict=True))
    return Features(shapes, fields, crs, bounds, max(info["features"] - len(shapes), 0))


def _check_whole(path: Path) -> None:
    """Refuses a truncated Shapefile, which GDAL would read as if its last shapes were empty."""
    with path.open("rb") as stream:
        # Bytes 24 to 27 of the header give the file's length, in words of two bytes.
        stated = 2 * int.from_bytes(stream.read(28)[24:], "big")
    if path.stat().st_size < stated:
        raise InvalidInput.at(
            "file", "Le fichier .shp est tronqué : exportez la couche de nouveau."
        )
