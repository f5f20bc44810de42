"""Cuts one map, or two of one product, by a territory and adds up hectares by code."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from inventory.engine.french import percent
from inventory.engine.validation import InvalidInput

from . import fields, rasters, space
from .opening import explained, open_map
from .rasters import Raster
from .vectors import Layer

Progress = Callable[[float], object]
Hectares = dict[tuple[str, ...], float]
_CHUNK, _PROBES, _MOST_OVERLAP = 20_000, 20_000, 0.005
_TWO_PRODUCTS = (
    "Ces deux cartes n’ont pas la même forme (raster ou polygones, projection, grille de pixels) : ce sont "
    "sans doute deux produits, dont les écarts noieraient les vrais changements. Prenez deux dates d’un "
    "même produit."
)


def perform(request: dict[str, Any], report: Progress) -> dict[str, Any]:
    """Returns the hectares by code, or by pair of codes for changes, with facts on the maps.

    Polygons are measured in Lambert-93, so that areas are those that a French GIS shows.
    """
    outline = area = None
    if request["boundary"]:
        outline = shapely.union_all(list(space.communes(request["boundary"]).values()))
        area = space.repaired(space.moved(outline, space.LONGITUDES, space.LAMBERT_93))
    with explained():
        maps = [
            open_map(path, n, request["layer"], outline, space.LAMBERT_93)
            for n, path in enumerate(request["maps"])
        ]
        dates = 1 if request["kind"] == "areas" else 2
        layers, grids = (
            [m for m in maps if isinstance(m, Layer)],
            [m for m in maps if isinstance(m, Raster)],
        )
        if layers and grids:
            raise InvalidInput.at("file", _TWO_PRODUCTS)
        groups: list[fields.Group] = []
        if grids:
            hectares = _of_rasters(grids, dates, outline, report)
        else:
            groups = _groups(layers, request["fields"], dates)
            hectares = _of_layers(layers, groups, area, report)
    return {
        "rows": [[*codes, area_ha] for codes, area_ha in sorted(hectares.items()) if area_ha > 0],
        "fields": [{"name": " + ".join(group), "year": fields.year(group)} for group in groups],
        "territory_ha": area and area.area / space.M2_PER_HA,
        "polygons": sum(len(layer.polygons) for layer in layers),
        "repaired": sum(int(layer.repaired.sum()) for layer in layers),
        "pixel_m": grids[0].pixel_m if grids else None,
    }


def _of_rasters(grids: list[Raster], dates: int, outline: Any, report: Progress) -> Hectares:
    first = grids[0]
    if len(grids) < dates:
        raise InvalidInput.at(
            "file",
            "Un raster seul ne donne pas de changements : il en faut deux, d’un même produit.",
        )
    if any(first.offset_in(other) is None for other in grids[1:]):
        raise InvalidInput.at("file", _TWO_PRODUCTS)
    area = outline and space.moved(outline, space.LONGITUDES, first.crs)
    hectares: Hectares = defaultdict(float)
    windows = first.windows(area)
    for done, window in enumerate(windows):
        if (inside := first.inside(window, area)) is not None:
            pixel_ha = first.pixel_ha(window)
            for codes, pixels in rasters.counts(grids, window, inside):
                hectares[codes] += pixels * pixel_ha
        if len({codes[0] for codes in hectares}) > rasters.MOST_CODES:
            raise InvalidInput.at("file", rasters.NOT_CODES)
        report(done / len(windows))
    if not any(map(all, hectares)):
        if outline is None:
            raise InvalidInput.at("file", "La carte est vide : aucun de ses pixels n’a de valeur.")
        raise space.elsewhere(grids[-1].bounds, grids[-1].crs, outline)
    return hectares


def _groups(layers: list[Layer], asked: list[str], dates: int) -> list[fields.Group]:
    if len(layers) == 1:
        return fields.choose(layers[0], asked, dates)
    wanted = [asked[:1], asked[-1:]]
    return [fields.choose(layer, own, 1)[0] for layer, own in zip(layers, wanted, strict=True)]


def _of_layers(
    layers: list[Layer], groups: list[fields.Group], area: Any, report: Progress
) -> Hectares:
    # A single layer of changes may overlap itself: it can hold a place once for each period.
    if len(layers) > 1 or len(groups) == 1:
        for layer in layers:
            _check_overlaps(layer.polygons)
    report(0.3)
    polygons = _cut(layers[0].polygons, area)
    if len(layers) == 1:
        sides, areas_m2 = (
            [fields.labels(layers[0], group) for group in groups],
            shapely.area(polygons),
        )
    else:
        pairs = shapely.STRtree(layers[1].polygons).query(polygons, "intersects")
        areas_m2 = np.zeros(pairs.shape[1])
        for first in range(0, len(areas_m2), _CHUNK):
            earlier, later = pairs[:, first : first + _CHUNK]
            areas_m2[first : first + _CHUNK] = shapely.area(
                shapely.intersection(polygons[earlier], layers[1].polygons[later])
            )
            report(0.4 + 0.6 * first / len(areas_m2))
        sides = [
            np.array(fields.labels(layer, group), object)[rows].tolist()
            for layer, group, rows in zip(layers, groups, pairs, strict=True)
        ]
    hectares: Hectares = defaultdict(float)
    for codes, area_m2 in zip(zip(*sides, strict=True), areas_m2.tolist(), strict=True):
        hectares[codes] += area_m2 / space.M2_PER_HA
    return hectares


def _cut(polygons: NDArray[Any], area: Any) -> NDArray[Any]:
    if area is None:
        return polygons
    shapely.prepare(area)
    cut, astride = polygons.copy(), np.flatnonzero(~shapely.contains_properly(area, polygons))
    for row in astride.tolist():
        # The outline has far more points than the polygon: only those near it need take part.
        near = shapely.clip_by_rect(
            area, *(np.array(polygons[row].bounds) + np.array([-1, -1, 1, 1]))
        )
        cut[row] = shapely.intersection(polygons[row], near if near.is_valid else area)
    return cut


def _check_overlaps(polygons: NDArray[Any]) -> None:
    """Refuses polygons that overlap, whose land would count twice. It tests a sample of points."""
    bounds = shapely.total_bounds(polygons)
    points = shapely.points(np.random.default_rng(0).uniform(bounds[:2], bounds[2:], (_PROBES, 2)))
    hits = np.bincount(
        shapely.STRtree(np.asarray(points)).query(polygons, "contains_properly")[1], minlength=1
    )
    if (twice := (hits > 1).sum()) > max(2, _MOST_OVERLAP * (hits > 0).sum()):
        raise InvalidInput.at(
            "file",
            f"Des polygones se superposent sur environ {percent(twice / (hits > 0).sum())} de la carte, qui "
            "compterait deux fois. Ne gardez qu’une date, et retirez les doublons.",
        )
