"""A layer of polygons: a GeoPackage's, a Shapefile or GeoJSON."""

import json
import re
import sqlite3
from contextlib import closing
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
from inventory.gis import formats

from . import space

_DRIVERS = {"GPKG", "ESRI Shapefile"}
_AREAL = (
    shapely.GeometryType.POLYGON,
    shapely.GeometryType.MULTIPOLYGON,
    shapely.GeometryType.GEOMETRYCOLLECTION,
)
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


def read(path: Path, name: str | None, outline: Any, target: pyproj.CRS) -> Layer:
    """Reads the polygons that touch `outline`, repairs them and moves them to projection `target`.

    `outline` is in longitudes and latitudes. If it is None, every polygon is read.
    """
    is_json = formats.kind_of(path) == formats.GEOJSON
    layer, bounds = _geojson(path) if is_json else _through_gdal(path, name, outline)
    if not np.isfinite(bounds).all():
        raise InvalidInput.at("file", _NOT_FINITE)
    if layer.crs.is_geographic and np.abs(bounds).max() > 360:
        raise InvalidInput.at("file", space.NO_PROJECTION)
    read_any = len(layer.polygons)
    layer = layer.take(
        np.isin(shapely.get_type_id(layer.polygons), _AREAL) & ~shapely.is_empty(layer.polygons)
    )
    if not len(layer.polygons) and (read_any or outline is None):
        raise InvalidInput.at("file", _EMPTY)
    if outline is not None:
        near = shapely.STRtree(layer.polygons).query(
            space.moved(outline, space.LONGITUDES, layer.crs)
        )
        layer = layer.take(np.sort(near))
    invalid = ~shapely.is_valid(layer.polygons)
    if not np.isfinite(shapely.get_coordinates(layer.polygons[invalid])).all():
        raise InvalidInput.at("file", _NOT_FINITE)
    polygons = space.moved(layer.polygons, layer.crs, target)
    faulty = invalid if layer.crs == target else ~shapely.is_valid(polygons)
    polygons[faulty] = space.repaired(polygons[faulty])
    found = Layer(polygons, layer.fields, target, invalid)
    if outline is not None:
        shapely.prepare(area := space.repaired(space.moved(outline, space.LONGITUDES, target)))
        found = found.take(shapely.intersects(area, polygons))
        if not len(found.polygons):
            raise space.elsewhere(bounds, layer.crs, outline)
    return found


def _text(content: bytes) -> str:
    """GeoJSON should be UTF-8, but Windows tools also write their own encodings."""
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _geojson(path: Path) -> tuple[Layer, space.Bounds]:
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
    code = re.search(r"EPSG\D+(?:[\d.]+[:/])?(\d+)$", named)
    if whole.get("crs") and not (code or named.endswith("CRS84")):
        raise InvalidInput.at("file", space.NO_PROJECTION)
    polygons = (
        shapely.force_2d(np.array(geometries, object)) if geometries else np.array([], object)
    )
    if shapely.is_missing(polygons).all():
        raise InvalidInput.at("file", _EMPTY)
    names = list(dict.fromkeys(name for row in rows for name in row))[:200]
    fields = {
        name: np.fromiter((row.get(name) for row in rows), object, len(rows)) for name in names
    }
    crs = space.projection(f"EPSG:{code[1]}") if code else space.LONGITUDES
    return Layer(polygons, fields, crs, np.zeros(len(rows), bool)), tuple(
        shapely.total_bounds(polygons)
    )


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
    with closing(
        sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)
    ) as database:
        rows = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
    index = re.compile(
        r"""CREATE VIRTUAL TABLE ["']?rtree_[^"'()]+["']? USING rtree ?\([\w, ]+\)""", re.IGNORECASE
    )
    views = {name.lower() for kind, name, _, _ in rows if kind == "view"}
    virtual = [sql for kind, _, page, sql in rows if kind == "table" and not page]
    if not all(map(index.fullmatch, virtual)) or any(
        name.startswith(("gpkg", "rtree")) for name in views
    ):
        raise InvalidInput.at("file", _UNSAFE)
    return views


def _through_gdal(path: Path, name: str | None, outline: Any) -> tuple[Layer, space.Bounds]:
    views, gdal = _views(path) if path.suffix == formats.GEOPACKAGE else set(), _gdal()
    listed = [
        str(n) for n, kind in gdal.list_layers(path) if kind and not re.search("Point|Line", kind)
    ]
    names = [n for n in listed if n.lower() not in views]
    if not names:
        raise InvalidInput.at("file", _UNSAFE if listed else _EMPTY)
    if name not in names and (name or len(names) > 1):
        message = f"Indiquez la couche à lire. Il y a {listing(list(map(quote, names)), 12)}."
        raise Question.among("layer", message, names[:50])
    info = gdal.read_info(path, name or names[0], force_feature_count=True, force_total_bounds=True)
    if not info["features"] or not info["total_bounds"]:
        raise InvalidInput.at("file", _EMPTY)
    crs = space.projection(info["crs"])
    box = None if outline is None else space.moved(outline, space.LONGITUDES, crs).bounds
    meta, _, packed, values = gdal.raw.read(
        path, name or names[0], bbox=box, force_2d=True, datetime_as_string=True
    )
    polygons = shapely.from_wkb(packed, on_invalid="fix")
    if path.suffix == formats.SHAPEFILE:
        _check_whole(path)
    fields = dict(zip(map(str, meta["fields"]), values, strict=True))
    return Layer(polygons, fields, crs, np.zeros(len(polygons), bool)), info["total_bounds"]


def _check_whole(path: Path) -> None:
    """GDAL reads a truncated Shapefile without a word, as if its last shapes were empty."""
    with path.open("rb") as stream:
        stated = 2 * int.from_bytes(stream.read(28)[24:], "big")
    if path.stat().st_size < stated:
        raise InvalidInput.at(
            "file", "Le fichier .shp est tronqué : exportez la couche de nouveau."
        )
