"""Measures a layer, or two laid one on the other, within a territory, by the values of their fields."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from inventory.engine.french import fold
from inventory.engine.validation import InvalidInput
from inventory.gis.description import Description
from inventory.imports import _selection, headers

from . import _figures, fields, overlaps, space, vectors
from .fields import Attributes
from .parts import Part
from .vectors import Placed

_CHUNK = 20_000
_LAYER_FIELD = "couche"  # where several layers are read together
_MOST_OVERLAPS_TOLD = 2000
_PROBES, _LEAST_SHARED = 200, 0.9  # two dates of one map cover the same land


class _Side(NamedTuple):
    """One date's shapes, cut by the territory, each with its row of attributes."""

    shapes: NDArray[Any]
    attributes: Attributes


def describe(
    maps: list[list[Part]], request: dict[str, Any], outline: Any, report: Callable[[float], object]
) -> Description:
    area = outline and space.outline_in(outline, space.LAMBERT_93)
    found, sides = Description([], []), []
    layers = [_together(own, request.get("projection"), outline) for own in maps]
    layer, has_polygons = layers[0].layer, not (layers[1:] or layers[0].is_lines)
    if has_polygons and (names := _figures.wanted(layer, request)):
        return _figures.describe(layer, names, _cut(layer.polygons, area)[0])
    if request.get("kind") == "changes" and len(layers) == 1 and (dates := _stacked(layers[0])):
        layers, found.years, found.titles = list(dates.values()), list(dates), list(map(str, dates))
    for rank, placed in enumerate(layers):
        side = _side(placed, area, request, found)
        sides.append(side)
        found.fields += [{"name": name, "side": rank} for name in side.attributes.names]
        found.unread_fields += side.attributes.unread
    if found.is_lines and sides[1:]:
        raise InvalidInput.at(
            "file", "Des lignes ne donnent pas de changements : il faut des polygones."
        )
    report(0.3)
    if not found.is_lines:
        found.overlaps = [one for rank in range(len(sides)) for one in _overlaps(sides, rank)]
    rows = _overlaid(sides[0], sides[1], report) if sides[1:] else _alone(sides[0], found.is_lines)
    found.rows = sorted(row for row in rows if row[-1] > 1e-9)
    if not found.rows:
        raise InvalidInput.at("file", "La carte n’a aucune surface sur ce territoire.")
    return found


def _stacked(placed: Placed) -> dict[int, Placed]:
    """Two maps of the same land that are kept in one layer, by year. Empty for any other layer."""
    if placed.is_lines or not (dates := fields.by_date(placed.layer)):
        return {}
    (first_year, earlier), (last_year, later) = dates.items()
    for one, other in ((earlier, later), (later, earlier)):
        probes = shapely.point_on_surface(one.polygons[:: max(1, len(one.polygons) // _PROBES)])
        covered = np.unique(shapely.STRtree(other.polygons).query(probes, "intersects")[0])
        if len(covered) < _LEAST_SHARED * len(probes):
            return {}
    # What the layer leaves out is counted once, with the earlier map.
    return {first_year: placed._replace(layer=earlier), last_year: Placed(later, False, 0, 0, 0)}


def _overlaps(sides: list[_Side], rank: int) -> Iterator[list[Any]]:
    """Yields the largest overlaps within one side, with blanks for the other side's fields."""
    shapes, attributes = sides[rank]
    before = ["" for side in sides[:rank] for _ in side.attributes.names]
    after = ["" for side in sides[rank + 1 :] for _ in side.attributes.names]
    shared = sorted(overlaps.shared(shapes, attributes.row_of).items(), key=lambda item: -item[1])
    for pair, area_m2 in shared[:_MOST_OVERLAPS_TOLD]:
        one, other = ([*before, *attributes.rows[row], *after] for row in pair)
        yield [rank, one, other, area_m2 / space.M2_PER_HA]


def _together(parts: list[Part], stated: str | None, outline: Any) -> Placed:
    """Loads layers as one, in Lambert-93. Among several, a tile that misses the territory is no fault."""
    loaded = [vectors.load(part.path, part.inner or None, outline, stated) for part in parts]
    if len(parts) == 1:
        return vectors.placed(loaded[0], outline, space.LAMBERT_93)
    shapes = np.concatenate([space.moved(own.shapes, own.crs, space.LAMBERT_93) for own in loaded])
    names = dict.fromkeys(name for own in loaded for name in own.fields)
    values = {
        name: np.concatenate(
            [own.fields.get(name, np.full(len(own.shapes), None)).astype(object) for own in loaded]
        )
        for name in names
    }
    titles = np.array([part.title for part in parts], object)
    values.setdefault(_LAYER_FIELD, titles.repeat([len(own.shapes) for own in loaded]))
    bounds = tuple(shapely.total_bounds(shapes)) if len(shapes) else loaded[0].bounds
    crs = space.LAMBERT_93 if len(shapes) else loaded[0].crs
    joined = vectors.Features(shapes, values, crs, bounds, sum(own.unread for own in loaded))
    return vectors.placed(joined, outline, space.LAMBERT_93)


def _size(shapes: NDArray[Any], is_lines: bool) -> NDArray[np.float64]:
    """Each shape's area in hectares or, for lines, its length in kilometres."""
    return np.asarray(
        shapely.length(shapes) / 1000 if is_lines else shapely.area(shapes) / space.M2_PER_HA
    )


def _side(placed: Placed, area: Any, request: dict[str, Any], found: Description) -> _Side:
    """Enters in `found` what is left out on the way."""
    layer, is_lines = placed.layer, placed.is_lines
    attributes, (shapes, astride) = fields.attributes(layer), _cut(layer.polygons, area)
    sizes = _size(shapes, is_lines)
    beyond = float(_size(layer.polygons[astride], is_lines).sum() - sizes[astride].sum())
    outside = None
    if placed.outside_size is not None:
        outside = beyond + placed.outside_size / (1000 if is_lines else space.M2_PER_HA)
    found.leave("outside_territory", outside, placed.outside)
    found.leave("other_shapes", 0, placed.other_shapes)
    is_repeat = overlaps.duplicates(layer.polygons, fields.kinds(attributes))
    found.leave("duplicates", float(sizes[is_repeat].sum()), int(is_repeat.sum()))
    shapes = shapes[~is_repeat]
    attributes = attributes._replace(row_of=attributes.row_of[~is_repeat])
    if request.get("flatten") and not is_lines:
        shapes = overlaps.flattened(shapes, _are_wanted(attributes, request))
        found.leave("flattened", float(sizes[~is_repeat].sum() - _size(shapes, False).sum()))
    found.is_lines |= is_lines
    found.polygons += len(layer.polygons)
    found.repaired += int(layer.repaired.sum())
    return _Side(shapes, attributes)


def _are_wanted(attributes: Attributes, request: dict[str, Any]) -> NDArray[np.bool_]:
    """The features of the date and the values that the user chose. The others must not hide them."""
    chosen = {fold(name): _selection.folded(own) for name, own in request["select"].items()}
    years = set(headers.years_in(request["period"] or ""))

    def is_wanted(row: list[str]) -> bool:
        pairs = zip(map(fold, attributes.names), map(fold, row), strict=True)
        is_dated = years <= set(headers.years_in(" ".join(row)))
        return is_dated and all(text in chosen.get(name, {text}) for name, text in pairs)

    return np.array(list(map(is_wanted, attributes.rows)), bool)[attributes.row_of]


def _cut(shapes: NDArray[Any], area: Any) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The shapes clipped to `area`, and the positions of those that were not wholly inside it."""
    if area is None:
        return shapes, np.zeros(0, np.intp)
    shapely.prepare(area)
    cut, astride = shapes.copy(), np.flatnonzero(~shapely.contains_properly(area, shapes))
    for row in astride.tolist():
        # The outline has far more points than the shape: only those near it need take part.
        near = shapely.clip_by_rect(
            area, *(np.array(shapes[row].bounds) + np.array([-1, -1, 1, 1]))
        )
        cut[row] = shapely.intersection(shapes[row], near if near.is_valid else area)
    return cut, astride


def _by_row(side: _Side, sizes: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(np.bincount(side.attributes.row_of, sizes, len(side.attributes.rows)), float)


def _alone(side: _Side, is_lines: bool) -> list[list[Any]]:
    sizes = _by_row(side, _size(side.shapes, is_lines)).tolist()
    return [[*row, size] for row, size in zip(side.attributes.rows, sizes, strict=True)]


def _overlaid(earlier: _Side, later: _Side, report: Callable[[float], object]) -> list[list[Any]]:
    """The area of each pair of rows of two maps. Land that only one covers has blanks for the other's fields."""
    pairs = shapely.STRtree(later.shapes).query(earlier.shapes, "intersects")
    sizes = np.zeros(pairs.shape[1])
    for first in range(0, len(sizes), _CHUNK):
        before, after = pairs[:, first : first + _CHUNK]
        sizes[first : first + _CHUNK] = _size(
            shapely.intersection(earlier.shapes[before], later.shapes[after]), False
        )
        report(0.4 + 0.6 * first / len(sizes))
    (olds, old_of), (news, new_of) = (
        (side.attributes.rows, side.attributes.row_of) for side in (earlier, later)
    )
    keys, positions = np.unique(
        old_of[pairs[0]] * len(news) + new_of[pairs[1]], return_inverse=True
    )
    summed = zip(keys.tolist(), np.bincount(positions, sizes).tolist(), strict=True)
    rows = [[*olds[key // len(news)], *news[key % len(news)], size] for key, size in summed]
    old_rest, new_rest = (
        _by_row(
            side, _size(side.shapes, False) - np.bincount(own, sizes, len(side.shapes))
        ).tolist()
        for side, own in zip((earlier, later), pairs, strict=True)
    )
    rows += [
        [*row, *[""] * len(news[0]), size]
        for row, size in zip(olds, old_rest, strict=True)
        if size > 1e-6
    ]
    return rows + [
        [*[""] * len(olds[0]), *row, size]
        for row, size in zip(news, new_rest, strict=True)
        if size > 1e-6
    ]
