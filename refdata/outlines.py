"""Merges the communes' published outlines into one light shape for each territory."""

import gzip
import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import shapely
from shapely.geometry import MultiPolygon, Polygon, mapping, shape
from shapely.geometry.base import BaseGeometry

from .download import Fetcher
from .models import NATIONAL, Commune, Edition, Outlines
from .published import outline_files

_TOLERANCE_DEG = 0.004  # about 350 m
_DECIMALS = 3
_SLIVER_DEG2 = 5e-5  # about 40 ha: less than any enclave, more than a gap between two files


def load(source: Fetcher, on_progress: Callable[[float], object]) -> None:
    if Outlines.objects.filter(edition__code=NATIONAL).exists():
        return
    communes = Commune.objects.filter(edition__code=NATIONAL)
    owners = dict(communes.values_list("code", "territory__code"))
    pieces = defaultdict(list)
    files = outline_files()
    for done, file in enumerate(files):
        on_progress(done / (len(files) + 5))
        for code, piece in merge(json.loads(source.fetch(file))["features"], owners).items():
            pieces[code].append(piece)
    features = [_feature(code, shapely.union_all(parts)) for code, parts in sorted(pieces.items())]
    text = json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
    Outlines.objects.get_or_create(
        edition=Edition.objects.get(code=NATIONAL),
        defaults={"geojson_gzip": gzip.compress(text.encode(), mtime=0)},
    )


def merge(features: list[Any], owners: Mapping[str, str | None]) -> dict[str, BaseGeometry]:
    """One département's communes, by territory."""
    members: dict[str | None, list[BaseGeometry]] = defaultdict(list)
    unknown: list[BaseGeometry] = []
    for feature in features:
        code, outline = (
            feature["properties"]["code"],
            shapely.make_valid(shape(feature["geometry"])),
        )
        (members[owners[code]] if code in owners else unknown).append(outline)
    merged = {owner: shapely.union_all(outlines) for owner, outlines in members.items()}
    # A commune that has since merged into another would leave a hole: it goes to the territory
    # with which it shares the longest border, starting with those that touch the most.
    while unknown and merged:
        contacts = [
            (_border(o, merged[owner]), i, owner) for i, o in enumerate(unknown) for owner in merged
        ]
        _, position, owner = max(contacts, key=lambda contact: contact[0])
        merged[owner] = merged[owner].union(unknown.pop(position))
    return {owner: outline for owner, outline in merged.items() if owner}


def _border(commune: BaseGeometry, territory: BaseGeometry) -> float:
    if not commune.envelope.intersects(territory.envelope):
        return 0
    return float(commune.intersection(territory).length / commune.length)


def _feature(code: str, outline: BaseGeometry) -> dict[str, Any]:
    polygons = [
        Polygon(
            part.exterior, [hole for hole in part.interiors if Polygon(hole).area > _SLIVER_DEG2]
        )
        for part in shapely.get_parts(outline)
        if isinstance(part, Polygon)
    ]
    largest = max(polygon.area for polygon in polygons)
    kept = MultiPolygon(
        [polygon for polygon in polygons if polygon.area >= min(_SLIVER_DEG2, largest)]
    )
    light = shapely.set_precision(kept.simplify(_TOLERANCE_DEG), 10**-_DECIMALS)
    # Plotly takes an anticlockwise ring for all of the globe but the shape.
    wound = shapely.orient_polygons(light, exterior_cw=True)
    rounded = shapely.transform(wound, lambda points: points.round(_DECIMALS))
    return {"type": "Feature", "id": code, "geometry": mapping(rounded)}
