"""Counts the pixels of a raster, of its tiles, or of two dates of it, within a territory."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from inventory.engine.validation import InvalidInput
from inventory.gis.description import Description

from . import rasters, space
from .parts import Part
from .rasters import Raster

TWO_PRODUCTS = (
    "Ces deux cartes n’ont pas la même forme (raster ou polygones, projection, grille de pixels) : ce sont "
    "sans doute deux produits, dont les écarts noieraient les vrais changements. Prenez deux dates d’un "
    "même produit."
)
_TWO_GRIDS = "Ces dalles n’ont pas la même grille de pixels : assemblez-les dans votre SIG, ou n’en lisez qu’une."


def describe(
    maps: list[list[Part]], request: dict[str, Any], outline: Any, report: Callable[[float], object]
) -> Description:
    tiles, *later_maps = (
        [Raster(part.path, part.inner, request.get("projection"), outline) for part in own]
        for own in maps
    )
    first, later = tiles[0], [tile for own in later_maps for tile in own]
    for others, fault in ((tiles[1:], _TWO_GRIDS), (later, TWO_PRODUCTS)):
        if any(first.offset_in(other) is None for other in others):
            raise InvalidInput.at("file", fault)
    area = outline and space.moved(outline, space.LONGITUDES, first.crs)
    hectares: dict[tuple[str, ...], float] = defaultdict(float)
    windows = [(rank, window) for rank, tile in enumerate(tiles) for window in tile.windows(area)]
    outside, pixel_ha = sum(tile.data.width * tile.data.height for tile in tiles), 0.0
    twice_ha = 0.0
    for done, (rank, window) in enumerate(windows):
        tile = tiles[rank]
        if (inside := tile.inside(window, area)) is not None:
            pixel_ha = tile.pixel_ha(window)
            outside -= int(inside.sum())
            if earlier := [other for other in tiles[:rank] if other.extent.intersects(tile.extent)]:
                is_taken = rasters.laid_over(earlier, tile, window, inside)[1] > 0
                twice_ha += pixel_ha * int(is_taken.sum())
                inside[inside.copy()] = ~is_taken
            over = [other for other in later if other.extent.intersects(tile.extent)] or later[:1]
            for codes, pixels in rasters.counts([tile, *over], window, inside):
                hectares[codes] += pixels * pixel_ha
        if len({codes[0] for codes in hectares}) > rasters.MOST_CODES:
            raise InvalidInput.at("file", rasters.NOT_CODES)
        report(done / len(windows))
    if not any(map(all, hectares)):
        if outline is None:
            raise InvalidInput.at("file", "La carte est vide : aucun de ses pixels n’a de valeur.")
        raise space.elsewhere((later or tiles)[0].bounds, first.crs, outline)
    found = Description(
        [{"name": "Code", "side": side} for side in range(len(maps))],
        [[*codes, area_ha] for codes, area_ha in sorted(hectares.items())],
        pixel_m=first.pixel_m,
    )
    found.leave("outside_territory", outside * pixel_ha)
    found.leave("tiles_overlap", twice_ha)
    return found
