"""What a map colours: communes or members, each with its polygons. And the borders between members."""

import gzip
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from inventory.comparison import outlines
from inventory.engine.arrays import Array
from inventory.engine.result import Commune, Json, Part, by_name
from refdata.catalog import with_communes
from refdata.communes import shapes

_MOST_WITH_BORDERS = 30  # around more members than this, thick lines would hide the colours


class Piece(NamedTuple):
    """One polygon. A commune or a member may have several."""

    code: str
    name: str
    population: float
    per_ha: float
    member: int  # pieces of different members have a border drawn between them
    rings: list[Array]  # × (longitude, latitude), the outer one first


def of_communes(communes: Sequence[Commune], key: str) -> Iterator[Piece]:
    """`key` names the figure to map."""
    today = with_communes()
    directory, member = today.directory, today.units.member
    assert directory and member is not None
    wanted = {
        row: c
        for c in communes
        if not c.get("has_no_data") and (row := directory.today(c["insee"])) is not None
    }
    for held in shapes.of_departments(map(directory.department, wanted)):
        for n, position in enumerate(held.positions.tolist()):
            if (commune := wanted.get(position)) is None:
                continue
            facts = commune["code"], commune["name"], commune["population"]
            per_ha = by_name(commune, key) / commune["area_ha"]
            for polygon in range(*held.communes[n : n + 2]):
                ends = held.rings[held.polygons[polygon] : held.polygons[polygon + 1] + 1]
                rings = [held.points[a:b] for a, b in pairwise(ends)]
                yield Piece(*facts, per_ha, int(member[position]), rings)


def of_members(parts: Sequence[Part], edition: str, key: str) -> Iterator[Piece]:
    """The members' polygons. Each member is drawn whole, and named after its main commune if that exists."""
    if (packed := outlines.geojson_gzip(edition)) is None:
        return
    known = {p["code"]: p for p in parts if by_name(p, key) is not None and p["area_ha"]}
    seats = with_communes().seats
    features = json.loads(gzip.decompress(packed), object_hook=_as_polygons)["features"]
    for position, feature in enumerate(features):
        if (part := known.get(feature["id"])) is None:
            continue
        facts = part["code"], seats.get(part["code"], part["name"]), part["population"]
        member = position if len(known) <= _MOST_WITH_BORDERS else 0
        for rings in feature["geometry"]:
            yield Piece(*facts, by_name(part, key) / part["area_ha"], member, rings)


def _as_polygons(parsed: Json) -> Json | list[list[Array]]:
    """Turns each geometry into arrays as it is read: as lists, France's points take far more memory."""
    if "coordinates" not in parsed:
        return parsed
    polygons = [parsed["coordinates"]] if parsed["type"] == "Polygon" else parsed["coordinates"]
    return [list(map(np.array, rings)) for rings in polygons]


def borders(pieces: Sequence[Piece]) -> list[Array]:
    """The lines around each member, if there are several. The pieces' rings must be in whole pixels."""
    by_member: dict[int, list[Array]] = defaultdict(list)
    for piece in pieces:
        by_member[piece.member] += piece.rings
    if len(by_member) < 2:
        return []
    return [line for rings in by_member.values() for line in _unshared(rings)]


def _unshared(rings: list[Array]) -> Iterator[Array]:
    """Two neighbours share their points, so the sides that are left once pairs cancel are on the outside."""
    points = [(ring @ (1 << 16, 1)).astype(np.int64) for ring in rings]
    sides = [np.minimum(p[:-1], p[1:]) << 32 | np.maximum(p[:-1], p[1:]) for p in points]
    _, which, counts = np.unique(np.concatenate(sides), return_inverse=True, return_counts=True)
    is_outer = np.split(counts[which] % 2, np.cumsum(list(map(len, sides)))[:-1])
    for ring, outer in zip(rings, is_outer, strict=True):
        ends = np.flatnonzero(np.diff(outer, prepend=0, append=0))
        yield from (ring[first : last + 1] for first, last in ends.reshape(-1, 2))
