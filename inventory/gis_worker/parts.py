"""What a map's file holds: its layers, bands or tiles. And which of them to read, or else the question to ask."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from pathlib import Path, PurePosixPath
from typing import Any

import shapely

from inventory.engine.french import listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis import formats
from inventory.imports import headers
from inventory.imports.options import EVERY_LAYER

from . import rasters, vectors

RASTER, POLYGONS, LINES, POINTS = "raster", "polygons", "lines", "points"
_FRAME = r"emprises?|limites?|contours?|perimetres?|communes?|epci|assemblage|decoupage|masque|extent|boundary"
_MOST_MEMBERS = 1000
_MOST_SHARED = 0.5  # two tiles that share more of the smaller one are two maps of one place


@dataclass(frozen=True)
class Part:
    """A layer or a band."""

    name: str  # as the option `layer` gives it: "b", "a.shp", or "a.gpkg|b" for layer b of the archive's a.gpkg
    title: str  # the part's own name, which may hold a year or a class
    kind: str
    path: Path
    member: str = ""  # the file's name in its archive
    inner: str = ""  # the layer's name in its file, or the band's number

    @property
    def year(self) -> int | None:
        return headers.only_year(self.title)

    def answers_to(self, asked: str) -> bool:
        named, _, inner = asked.partition("|")
        file = PurePosixPath(self.member)
        if self.member and named in (self.member, file.name, file.stem):
            return inner in ("", self.inner)
        return asked in (self.inner, self.title)

    def extent(self) -> Any:
        if self.kind != RASTER:
            bounds = vectors.extent_of(self.path, self.inner)
            return shapely.box(*bounds) if bounds else shapely.Polygon()
        with rasters.opened(self.path) as data:
            transform = rasters.transform_of(self.path, data)
            return shapely.box(*(transform * (0, 0)), *(transform * (data.width, data.height)))


def of(path: Path, position: int) -> list[Part]:
    """The layers and bands of a file or an archive. `position` keeps the folders of several files apart."""
    members = formats.archived_maps(path)
    if members[1:] and (
        len(members) > _MOST_MEMBERS
        or formats.unpacked_bytes(path, members) > formats.UNPACKED_BYTES
    ):
        limits = (
            f"{_MOST_MEMBERS} cartes, et {formats.UNPACKED_BYTES // 10**9} Go une fois décompressée"
        )
        raise InvalidInput.at(
            "file", f"L’archive dépasse la limite de {limits} : n’y gardez que l’utile."
        )
    found = []
    for rank, member in enumerate(members or [""]):
        laid = formats.lay_out(path, Path(f"map-{position}-{rank}"), member or None)
        inside, stem = _inside(laid), PurePosixPath(member).stem
        for inner, (title, kind) in inside.items():
            if len(inside) == 1:
                found.append(Part(member or inner, stem or title, kind, laid, member, inner))
            else:
                name = f"{member}|{inner}" if members[1:] else inner
                found.append(Part(name, title or f"bande {inner}", kind, laid, member, inner))
    return found


def _inside(laid: Path) -> dict[str, tuple[str, str]]:
    """The title and the kind of each layer or band."""
    if formats.kind_of(laid) == formats.GEOTIFF:
        with rasters.opened(laid) as data:
            return {band: (title, RASTER) for band, title in rasters.bands_of(data).items()}
    return {
        name: (name, POINTS if "Point" in kind else LINES if "Line" in kind else POLYGONS)
        for name, kind in vectors.layers_of(laid).items()
    }


def _likely(parts: Sequence[Part]) -> list[Part]:
    """The parts that may be land cover: not lines beside polygons, nor the outline of the study area."""
    covers = [part for part in parts if part.kind in (RASTER, POLYGONS)]
    covers = covers or [part for part in parts if part.kind == LINES] or list(parts)
    return [part for part in covers if not headers.says(_FRAME, part.title)] or covers


def _are_tiles(parts: Sequence[Part]) -> bool:
    if len({part.kind for part in parts}) > 1 or len({(p.member, p.inner) for p in parts}) < 2:
        return False
    if parts[0].kind == RASTER and len({part.member for part in parts}) < len(parts):
        return False
    most_shared = _MOST_SHARED if parts[0].kind == RASTER else 0.05
    extents = [part.extent() for part in parts]
    return all(
        a.intersection(b).area <= most_shared * min(a.area, b.area)
        for a, b in combinations(extents, 2)
    )


def _maps(parts: Sequence[Part]) -> dict[str, list[Part]]:
    """The maps that the likely parts make, by the value of `layer` that names each. Tiles make one."""
    likely = _likely(parts)
    if _are_tiles(likely):
        return {EVERY_LAYER: likely}
    found: dict[str, list[Part]] = {}
    for year in dict.fromkeys(headers.only_year(part.member) for part in likely):
        own = [part for part in likely if headers.only_year(part.member) == year]
        found |= (
            {str(year): own} if year and _are_tiles(own) else {part.name: [part] for part in own}
        )
    return found


def year_of(parts: Sequence[Part]) -> int | None:
    years = {part.year or (headers.only_year(part.member) if parts[1:] else None) for part in parts}
    return years.pop() if len(years) == 1 else None


def _title(name: str, parts: Sequence[Part]) -> str:
    return f"les {len(parts)} dalles de {name}" if parts[1:] else quote(parts[0].title or name)


def one_date(
    parts: Sequence[Part], asked: str | None, option: str, *, allows_tiles: bool = True
) -> list[Part]:
    """The parts of the one map to read. `asked` is the user's answer, by that `option`."""
    likely = _likely(parts)
    maps = _maps(parts) if allows_tiles else {part.name: [part] for part in likely}
    if asked in maps:
        return maps[asked]
    layers = [part for part in likely if part.kind != RASTER]
    can_join = allows_tiles and len(layers) == len(likely) > 1
    if asked == EVERY_LAYER and can_join:
        return layers
    if matching := [part for part in parts if asked and part.answers_to(asked)]:
        maps = {part.name: [part] for part in _likely(matching)}
    if len(maps) == 1 and (matching or not asked):
        return next(iter(maps.values()))
    ways = {f"Lire {_title(name, own)}": {option: name} for name, own in list(maps.items())[:50]}
    if len(ways) < min(len(maps), 50):  # some have the same title
        ways = {f"Lire {quote(name)}": {option: name} for name in list(maps)[:50]}
    if can_join and not any(part.year for part in layers):
        ways["Les lire toutes ensemble"] = {option: EVERY_LAYER}
    names = listing([quote(part.name) for part in matching or parts], 12)
    raise Question(option, f"Indiquez la couche ou la bande à lire. Il y a {names}.", ways)


def two_dates(parts: Sequence[Part], asked: str | None, later: str | None) -> list[list[Part]]:
    """Picks in one file two maps, the earlier first, or one layer that has both dates in its fields."""
    if later:
        return [one_date(parts, asked, "layer"), one_date(parts, later, "later_layer")]
    maps = _maps(parts)
    first = one_date(parts, asked, "layer") if asked or len(maps) == 1 else None
    if first and (len(maps) == 1 or first[0].kind != RASTER):
        return [first]
    names = sorted(maps, key=lambda name: year_of(maps[name]) or 0)
    are_dated = len({year_of(own) for own in maps.values()} - {None}) == len(maps)
    pairs = list(combinations(names[:12], 2) if are_dated else permutations(names[:12], 2))
    pairs = [pair for pair in pairs if maps[pair[0]] == first] or pairs
    are_two_bands = (
        len(maps) == 2 and len({part.path for part in parts}) == 1 and parts[0].kind == RASTER
    )
    if len(pairs) == 1 or are_two_bands:
        return [maps[name] for name in pairs[0]]
    ways: dict[str, dict[str, Any]] = {
        f"De {_title(a, maps[a])} à {_title(b, maps[b])}": {"layer": a, "later_layer": b}
        for a, b in pairs[:20]
    }
    singles = [
        name for name in names[:20] if maps[name][0].kind != RASTER and not year_of(maps[name])
    ]
    ways |= {
        f"Lire {_title(name, maps[name])}, qui porte ses deux dates": {"layer": name}
        for name in singles
    }
    message = (
        f"Indiquez où lire le départ et l’arrivée. Il y a {listing(list(map(quote, names)), 12)}."
    )
    raise Question("layer", message, ways)
