"""The stock of each cell of a grid built from maps, as a GeoTIFF."""

from pathlib import Path

from inventory.engine.validation import InvalidInput
from inventory.gis import sandbox

from .results import Results

_SECONDS = 120


def write(results: Results, year: int, out: Path) -> Path:
    """Writes the GeoTIFF of `year` at `out`, unless that file already exists, and returns `out`."""
    if not results.summary.get("from_maps"):
        raise InvalidInput.at(
            "year", "Seule une grille construite d’après des cartes sait où sont ses mailles."
        )
    if not out.exists():
        request = {
            "data": results.data.resolve(),
            "out": out.resolve(),
            "year": year,
            "position": results.years.index(year),
        }
        sandbox.run("geotiff", request, out.parent, seconds=_SECONDS)
    return out
