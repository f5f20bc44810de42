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
from inventory.engine.validation import InvalidInput

_logger = logging.getLogger(__name__)

LONGITUDES, EQUAL_AREA, LAMBERT_93 = (pyproj.CRS(f"EPSG:{code}") for code in (4326, 3035, 2154))
M2_PER_HA = 10_000
Bounds = tuple[float, float, float, float]
NO_PROJECTION = (
    "La carte n’a pas de projection : on ne peut ni la situer ni la mesurer. Attribuez-lui la sienne "
    "dans votre SIG, puis exportez-la de nouveau (avec son fichier .prj pour un Shapefile)."
)
# A projection can name files, such as grids of shifts, that PROJ would then open.
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|GRIDS|\binit=|\bfile=|MODEL\[|proj=pipeline", re.IGNORECASE
)


def projection(text: str | None) -> pyproj.CRS:
    """Reads the projection that a map declares, as WKT or as a code such as EPSG:2154."""
    if text and _NAMES_A_FILE.search(text.replace("+nadgrids=@null ", "")):
        raise InvalidInput.at(
            "file",
            "La projection de la carte renvoie à un autre fichier : exportez-la en Lambert-93.",
        )
    try:
        crs = pyproj.CRS(text) if text else None
    except pyproj.exceptions.CRSError as error:
        _logger.warning("%r", error)
        crs = None
    if (
        crs is None
        or not (crs.is_projected or crs.is_geographic)
        or "undefined" in crs.name.lower()
    ):
        raise InvalidInput.at("file", NO_PROJECTION)
    return crs.to_2d()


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
    return InvalidInput.at(
        "file",
        f"La carte est à {number(gap_m / 1000)} km du territoire (latitude {short(centre.y, 1)}, "
        f"longitude {short(centre.x, 1)}). Vérifiez le territoire, et la projection qu’elle déclare.",
    )
