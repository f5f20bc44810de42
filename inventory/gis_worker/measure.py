"""First step, for maps: describes a map, or two of one product, as a table of hectares within a territory.

It decides nothing about classes. Polygons are measured in Lambert-93, so that areas are those that a French GIS shows.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import shapely

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis.description import Description
from inventory.imports._kinds import ZONING
from inventory.imports.headers import says

from . import of_layers, of_rasters, parts, space
from .opening import explained
from .parts import Part

Progress = Callable[[float], object]
Hectares = dict[tuple[str, ...], float]
_MOST_PARTS_MEASURED_ASIDE, _MOST_BYTES_MEASURED_ASIDE = 6, 5_000_000
_ZONING_LAYER = "zone ?urba|secteur ?cc"


def perform(request: dict[str, Any], report: Progress) -> dict[str, Any]:
    outline = area = None
    if request["boundary"]:
        outline = shapely.union_all(list(space.communes(request["boundary"]).values()))
        area = space.outline_in(outline, space.LAMBERT_93)
    with explained():
        files = [parts.of(Path(path), position) for position, path in enumerate(request["maps"])]
        maps = _chosen(files, request)
        if len({own[0].kind == parts.RASTER for own in maps}) > 1:
            raise InvalidInput.at("file", of_rasters.TWO_PRODUCTS)
        found = _described(maps, request, outline, report)
        unread = [part for file in files for part in file if not any(part in own for own in maps)]
        if unread and request["kind"] == ZONING:
            unread = [part for part in unread if says(_ZONING_LAYER, part.title)]
        if unread:
            what = ", ".join(quote(part.title or part.name) for part in unread[:20])
            found.leave("layers_ignored", _total_ha(unread, request, outline), len(unread), what)
    found.territory_ha = area and area.area / space.M2_PER_HA
    if not found.titles:  # else its two dates were found in one layer
        found.titles = [own[0].title if len(own) == 1 else "" for own in maps]
        found.years = [parts.year_of(own) for own in maps]
    found.tiles = max(map(len, maps))
    return vars(found)


def _chosen(files: list[list[Part]], request: dict[str, Any]) -> list[list[Part]]:
    """The parts of each map to read: one map, or the earlier and the later."""
    layer, later = request["layer"], request.get("later_layer")
    if len(files) == 2:
        is_shared = layer and any(part.answers_to(layer) for part in files[1])
        second = parts.one_date(files[1], later or (layer if is_shared else None), "later_layer")
        is_the_seconds = is_shared and not any(part.answers_to(layer) for part in files[0])
        return [parts.one_date(files[0], None if is_the_seconds else layer, "layer"), second]
    if request["kind"] == "changes":
        return parts.two_dates(files[0], layer, later)
    if request["kind"] == ZONING:
        # A planning document comes with other layers: its rules, its labels, its annexes.
        zones = [part for part in files[0] if says(_ZONING_LAYER, part.title) and not layer]
        return [parts.one_date(zones or files[0], layer, "layer")]
    try:
        return [parts.one_date(files[0], layer, "layer")]
    except Question as question:
        if len({part.year for part in files[0]} - {None}) > 1 or files[0][0].kind == parts.RASTER:
            question.choices["Lire les changements d’une date à l’autre"] = {"read_as": "changes"}
        raise


def _described(
    maps: list[list[Part]], request: dict[str, Any], outline: Any, report: Progress
) -> Description:
    describe = of_rasters.describe if maps[0][0].kind == parts.RASTER else of_layers.describe
    return describe(maps, request, outline, report)


def _total_ha(unread: list[Part], request: dict[str, Any], outline: Any) -> float | None:
    """The area of the unread parts within the territory, or None unless all are quickly measured."""
    if len(unread) > _MOST_PARTS_MEASURED_ASIDE:
        return None
    total_ha = 0.0
    for part in unread:
        if (area_ha := _hectares(part, request, outline)) is None:
            return None
        total_ha += area_ha
    return total_ha


def _hectares(part: Part, request: dict[str, Any], outline: Any) -> float | None:
    """The area of an unread part within the territory, or None if it cannot be quickly measured."""
    if part.kind in (parts.LINES, parts.POINTS):
        return 0
    if part.path.stat().st_size <= _MOST_BYTES_MEASURED_ASIDE:
        with suppress(InvalidInput), explained():
            found = _described(
                [[part]], {"projection": request.get("projection")}, outline, lambda _: None
            )
            if found.has_figures:
                return None
            return 0 if found.is_lines else float(sum(row[-1] for row in found.rows))
    return None
