"""Copies of real maps, in other forms."""

import json

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from rasterio import features, warp
from shapely.geometry import mapping, shape

CAHORS, FIGEAC_CAUSSE = "200023737", "244600573"
# A square of 1 km in Cahors, in Lambert-93, on the lines of the 100 m grid.
WEST, NORTH = 575_000, 6_374_000


def copy(source, path, change=lambda values: values, **profile):
    with rasterio.open(source) as data:
        values = change(data.read(1))
        with rasterio.open(path, "w", **(data.profile | {"dtype": values.dtype} | profile)) as out:
            out.write(values, 1)
    return path


def reprojected(source, path, crs, resolution=None):
    with rasterio.open(source) as data:
        transform, width, height = warp.calculate_default_transform(
            data.crs, crs, data.width, data.height, *data.bounds, resolution=resolution
        )
        if resolution:
            transform, width, height = warp.aligned_target(transform, width, height, 100)
            transform, width, height = (
                transform @ transform.scale(resolution / 100),
                width * 100 // resolution,
                height * 100 // resolution,
            )
        layout = {"crs": crs, "transform": transform, "width": width, "height": height}
        with rasterio.open(
            path, "w", "GTiff", count=1, dtype="float32", nodata=np.nan, **layout
        ) as out:
            warp.reproject(rasterio.band(data, 1), rasterio.band(out, 1))
    return path


def painted(source, path, code):
    """With that square given another code."""
    with rasterio.open(source) as data:
        square = warp.transform_geom("EPSG:2154", data.crs, mapping(box(0, 0, 1000)))
        inside = features.geometry_mask([square], data.shape, data.transform, invert=True)
    return copy(source, path, lambda values: np.where(inside, np.float32(code), values))


def box(east_m, south_m, side_m):
    return shapely.box(
        WEST + east_m, NORTH - south_m - side_m, WEST + east_m + side_m, NORTH - south_m
    )


def layer(path, polygons, crs="EPSG:2154", name=None, **fields):
    values = [
        np.array(column, object if isinstance(column[0], str) else None)
        for column in fields.values()
    ]
    packed = shapely.to_wkb(np.array(polygons, object))
    pyogrio.raw.write(
        path,
        packed,
        values,
        list(fields),
        layer=name,
        crs=crs,
        geometry_type="Unknown",
        append=False,
    )
    return path


def polygonised(source, path):
    with rasterio.open(source) as data:
        values = data.read(1)
        found = list(features.shapes(values, ~np.isnan(values), transform=data.transform))
    return layer(
        path,
        [shape(g) for g, _ in found],
        data.crs.to_wkt(),
        CODE_18=[str(int(v)) for _, v in found],
    )


def geojson(path, polygons, crs=None, **fields):
    rows = [
        {
            "type": "Feature",
            "properties": {k: v[n] for k, v in fields.items()},
            "geometry": mapping(p),
        }
        for n, p in enumerate(polygons)
    ]
    path.write_text(
        json.dumps({"type": "FeatureCollection", "features": rows} | ({"crs": crs} if crs else {}))
    )
    return path
