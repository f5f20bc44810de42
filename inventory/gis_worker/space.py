"""Projections, and the territory's outline."""

import json
import logging
import re
from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from shapely.geometry import shape

from inventory.engine.french import number, short
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput

_logger = logging.getLogger(__name__)

LONGITUDES, EQUAL_AREA, LAMBERT_93 = (pyproj.CRS(f"EPSG:{code}") for code in (4326, 3035, 2154))
M2_PER_HA = 10_000
Bounds = tuple[float, float, float, float]
NO_PROJECTION = (
    "La carte n’a pas de projection connue : sans elle, on ne peut ni la situer ni la mesurer. "
    "Indiquez-la, par son code EPSG."
)
# The projections in which French maps come, the likeliest first.
_USUAL = {
    2154: "Lambert-93",
    **{3900 + zone: f"Conique conforme CC{zone}" for zone in range(42, 51)},
    27572: "Lambert II étendu",
    **{27560 + zone: f"Lambert zone {zone}" for zone in range(1, 5)},
    **{27570 + zone: f"Lambert zone {zone} carto" for zone in (1, 3, 4)},
    3035: "LAEA Europe",
    4326: "Longitudes et latitudes",
    3857: "Web Mercator",
    **{32600 + zone: f"UTM {zone} nord" for zone in (30, 31, 32)},
}
_FRANCE = shapely.box(-5.2, 41.3, 9.6, 51.1)
_IS_LAMBERT_93 = re.compile(r"lamb(ert)?[\W_]*93", re.IGNORECASE)
# A projection can name files, such as grids of shifts, that PROJ would then open.
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|GRIDS|\binit=|\bfile=|MODEL\[|proj=pipeline", re.IGNORECASE
)


def declared(text: str | None) -> pyproj.CRS | None:
    """The projection that a map declares, as WKT or as a code such as EPSG:2154, if it can be used."""
    if text and _NAMES_A_FILE.search(text.replace("+nadgrids=@null ", "")):
        return None
    try:
        crs = pyproj.CRS(text) if text else None
    except pyproj.exceptions.CRSError as error:
        _logger.warning("%r", error)
        crs = None
    if crs and (crs.is_projected or crs.is_geographic) and "undefined" not in crs.name.lower():
        return crs.to_2d()
    # Some tools write no more than its name.
    return LAMBERT_93 if _IS_LAMBERT_93.search(text or "") else None


def projection(text: str | None) -> pyproj.CRS:
    if (crs := declared(text)) is None:
        raise InvalidInput.at("file", NO_PROJECTION)
    return crs


def _reaches(bounds: Bounds, crs: pyproj.CRS, outline: Any) -> bool:
    """Whether an extent, if it is in `crs`, touches `outline`."""
    try:
        return bool(
            moved(outline.envelope.segmentize(0.5), LONGITUDES, crs).intersects(
                shapely.box(*bounds)
            )
        )
    except InvalidInput:
        return False


def _which_projection(message: str, bounds: Bounds, outline: Any) -> Question:
    """A question that offers the projections that put the map on the territory or, with none, in France."""
    ways = {
        f"{name} (EPSG:{code})": {"projection": f"EPSG:{code}"}
        for code, name in _USUAL.items()
        if _reaches(bounds, pyproj.CRS(f"EPSG:{code}"), _FRANCE if outline is None else outline)
    }
    return Question("projection", message, ways)


def settled(own: pyproj.CRS | None, stated: str | None, bounds: Bounds, outline: Any) -> pyproj.CRS:
    """A map's projection: its `own` if that puts it on the territory, or else the one that the user has `stated`."""
    # Coordinates above 360 are not degrees, whatever the map declares.
    if own and own.is_geographic and np.abs(bounds).max() > 360:
        own = None
    if own and (not stated or (outline is not None and _reaches(bounds, own, outline))):
        return own
    crs = declared(stated)
    if crs is None or (crs.is_geographic and np.abs(bounds).max() > 360):
        unfit = (
            f"{stated} n’est pas une projection qui convienne à cette carte. Indiquez-en une autre."
        )
        raise _which_projection(unfit if stated else NO_PROJECTION, bounds, outline)
    return crs


def are_alike(one: pyproj.CRS, other: pyproj.CRS, bounds: Bounds, tolerance: float) -> bool:
    """Whether two projections, however they are spelt, give an extent the same coordinates."""
    corners = shapely.get_coordinates(shapely.box(*bounds))
    if one == other:
        return True
    return bool(
        np.allclose(
            np.transpose(transformer(one, other).transform(*corners.T)), corners, 0, tolerance
        )
    )


@lru_cache(maxsize=16)
def transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def moved(geometry: Any, source: pyproj.CRS, target: pyproj.CRS) -> Any:
    if source == target:
        return geometry
    result = shapely.transform(geometry, transformer(source, target).transform, interleaved=False)  # type: ignore[arg-type]
    if np.isinf(shapely.bounds(result)).any():
        message = (
            "Les coordonnées de la carte sortent de la projection qu’elle déclare : "
            "celle-ci est sans doute fausse."
        )
        raise InvalidInput.at("file", message)
    return result


def repaired(geometry: Any) -> Any:
    return shapely.make_valid(geometry, method="structure", keep_collapsed=False)


def outline_in(outline: Any, crs: pyproj.CRS) -> Any:
    """A territory's outline, from longitudes and latitudes, as a valid shape in `crs`."""
    return repaired(moved(outline, LONGITUDES, crs))


def communes(boundary: dict[str, Any]) -> dict[str, Any]:
    """The outline of each commune of the territory, by Insee code, in longitudes and latitudes."""
    pieces = defaultdict(list)
    for path in boundary["files"]:
        for feature in json.loads(Path(path).read_bytes())["features"]:
            if code := boundary["codes"].get(feature["properties"]["code"]):
                pieces[code].append(repaired(shape(feature["geometry"])))
    if not pieces:
        raise InvalidInput.at("territory", "Le contour de ce territoire n’est pas connu.")
    return {code: shapely.union_all(parts) for code, parts in sorted(pieces.items())}


def elsewhere(bounds: Bounds, crs: pyproj.CRS, outline: Any) -> InvalidInput:
    """The error for a map that has no data on the territory: it says where the map lies instead.

    `bounds` is the map's extent in `crs`, and `outline` the territory in longitudes and latitudes.
    """
    box = shapely.box(*bounds)
    gap_m = moved(box, crs, EQUAL_AREA).distance(moved(outline, LONGITUDES, EQUAL_AREA))
    if not gap_m:
        return InvalidInput.at(
            "file", "La carte n’a aucune donnée sur ce territoire, bien que son emprise le touche."
        )
    centre = moved(box.centroid, crs, LONGITUDES)
    message = (
        f"La carte est à {number(gap_m / 1000)} km du territoire (latitude {short(centre.y, 1)}, "
        f"longitude {short(centre.x, 1)}). Vérifiez le territoire, et la projection qu’elle déclare."
    )
    question = _which_projection(message, bounds, outline)
    return question if question.choices else InvalidInput.at("file", message)
