"""Merges the communes' published outlines into one light shape for each territory."""

import gzip
import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import shapely
from shapely.geometry import MultiPolygon, Polygon, mapping, shape
from shapely.geometry.base import BaseGeometry

from .catalog import catalog
from .communes.shapes import Shapes
from .departments import DEPARTMENTS
from .download import Fetcher
from .editions import OLDEST_FIRST, declared
from .models import CommuneShapes, Edition, Outlines
from .published import outline_files

_TOLERANCE_DEG = 0.004  # about 350 m
_DECIMALS = 3
_SLIVER_DEG2 = 5e-5  # about 40 ha: less than any enclave, more than a gap between two files


def load(source: Fetcher, on_progress: Callable[[float], object]) -> None:
    """Downloads and stores the outlines of each loaded edition that has its own, and lacks them yet."""
    drawn = [edition.code for edition in OLDEST_FIRST if edition.outlines_from == edition.code]
    wanted = Edition.objects.filter(code__in=drawn, outlines=None).order_by("pk")
    by_commune = [edition for edition in wanted if declared(edition.code).units.are_communes]
    # For the others: the EPCI of each commune, and each EPCI's shape in each département.
    owners = {
        edition: dict(edition.communes.values_list("code", "territory__code"))
        for edition in wanted
        if edition not in by_commune
    }
    pieces: dict[Edition, dict[str, list[BaseGeometry]]] = {e: defaultdict(list) for e in owners}
    published: dict[str, BaseGeometry] = {}
    files = outline_files() if wanted else []
    for done, file in enumerate(files):
        on_progress(0.8 * done / len(files))
        features = json.loads(source.fetch(file))["features"]
        if by_commune:
            published |= map(_outline, features)
        for edition in owners:
            for code, piece in merge(features, owners[edition]).items():
                pieces[edition][code].append(piece)
    for edition in owners:
        _save(edition, pieces[edition])
    for edition in by_commune:
        _save_communes(edition, published)


def _outline(feature: Any) -> tuple[str, BaseGeometry]:
    outline = shapely.make_valid(shape(feature["geometry"]), method="structure")
    return feature["properties"]["code"], outline


def _save(edition: Edition, pieces: Mapping[str, list[BaseGeometry]]) -> None:
    features = [_feature(code, shapely.union_all(parts)) for code, parts in sorted(pieces.items())]
    text = json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
    packed = gzip.compress(text.encode(), mtime=0)
    Outlines.objects.get_or_create(edition=edition, defaults={"geojson_gzip": packed})


def _save_communes(edition: Edition, published: Mapping[str, BaseGeometry]) -> None:
    """Today's communes at full precision, by département; then their EPCIs, simplified."""
    directory = catalog(edition.code).directory
    assert directory
    pieces: dict[int, list[Polygon]] = defaultdict(list)
    for code, outline in published.items():
        if (position := directory.today(code)) is not None:
            pieces[position] += [p for p in shapely.get_parts(outline) if isinstance(p, Polygon)]
    communes = {
        position: MultiPolygon(
            shapely.get_parts(shapely.union_all(parts) if parts[1:] else parts).tolist()
        )
        for position, parts in pieces.items()
    }
    for department in DEPARTMENTS:
        rows = [
            p for p in catalog(edition.code).unit_positions([f"dep-{department}"]) if p in communes
        ]
        _, points, offsets = shapely.to_ragged_array([communes[position] for position in rows])
        packed = Shapes._make([np.array(rows), points, *offsets]).pack()
        CommuneShapes.objects.get_or_create(
            edition=edition, department=department, defaults={"packed": packed}
        )
    members = directory.members.items()
    _save(edition, {siren: [communes[p] for p in rows if p in communes] for siren, rows in members})


def merge(features: list[Any], owners: Mapping[str, str | None]) -> dict[str, BaseGeometry]:
    """One département's communes, by territory."""
    members: dict[str | None, list[BaseGeometry]] = defaultdict(list)
    unknown: list[BaseGeometry] = []
    for code, outline in map(_outline, features):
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
