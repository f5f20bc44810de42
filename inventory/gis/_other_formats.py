"""Names the formats that users bring and we do not read, and says how to get one that we do."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from inventory.engine.validation import InvalidInput

_UNPACK = (
    "Décompressez-la, avec 7-Zip par exemple, puis déposez ce qu’elle contient : le GeoPackage, le "
    "GeoTIFF, le tableau, ou ensemble les fichiers .shp, .shx, .dbf et .prj."
)
_EXPORT = (
    "Dans QGIS, faites un clic droit sur la couche, puis Exporter, Sauvegarder les entités sous…, "
    "et choisissez le format GeoPackage."
)
_EXPORT_RASTER = (
    "Dans QGIS, faites un clic droit sur la couche, puis Exporter, et choisissez GeoTIFF."
)
_WHOLE = "Déposez ensemble les fichiers .shp, .shx, .dbf et .prj."
_XML = rb"(?s)(\xef\xbb\xbf)?\s*(<[?!].*?)?<(\w+:)?"
# What a file is, the advice, how it starts, and the names that betray it in a ZIP.
_FORMATS = (
    ("une archive 7z", _UNPACK, rb"7z\xbc\xaf", r"\.7z(\.\d+)?$"),
    ("une archive RAR", _UNPACK, rb"Rar!\x1a", r"\.rar$"),
    ("une archive gzip ou tar", _UNPACK, rb"(?s)\x1f\x8b\x08|.{257}ustar", r"\.(t?gz|tar)$"),
    ("une carte KML ou KMZ", _EXPORT, _XML + rb"kml\b", r"\.km[lz]$"),
    (
        "une carte MapInfo (TAB ou MIF)",
        _EXPORT,
        rb"(?i)\s*(!table\s|version \d+\s+charset\b)",
        r"\.(mif|map)$",
    ),
    ("une géodatabase d’Esri", _EXPORT, rb"(?s).{4}Standard (Jet|ACE) DB", r"\.gdbtable$"),
    ("une carte GML", _EXPORT, _XML + rb"FeatureCollection\b", r"\.gml$"),
    ("une carte TopoJSON", _EXPORT, rb'\s*\{\s*"type"\s*:\s*"Topology"', r"\.topojson$"),
    (
        "la table d’un Shapefile, sans sa carte",
        _WHOLE,
        rb"(?s)\x03.[\x01-\x0c][\x01-\x1f]",
        r"\.dbf$",
    ),
    ("un dessin DXF ou DWG", _EXPORT, rb"AC10\d\d\0|\s*0\s+SECTION\s", r"\.(dxf|dwg)$"),
    ("un fichier FlatGeobuf ou Parquet", _EXPORT, rb"fgb\x03|PAR1\x15", r"\.(fgb|parquet)$"),
    ("un projet QGIS, qui ne contient pas ses couches", _EXPORT, _XML + rb"qgis\b", r"\.qg[sz]$"),
    (
        "un raster JPEG 2000, Erdas ou ASCII",
        _EXPORT_RASTER,
        rb"\0\0\0\x0cjP  |EHFA_HEADER|(?i:ncols\s+\d+\s+nrows)",
        r"\.(jp2|ecw|img|asc)$",
    ),
)
_READ_IN_A_ZIP = r"\.(shp|tiff?|gpkg|geojson|csv|xlsx?|ods)$|^xl/|^content\.xml$"


def refuse(path: Path) -> None:
    """Raises InvalidInput if the file is in one of these formats, or is a ZIP of nothing better."""
    with path.open("rb") as stream:
        start, names = stream.read(2000), []
    if start.startswith(b"PK\x03\x04"):
        with suppress(zipfile.BadZipFile, ValueError, OSError), zipfile.ZipFile(path) as archive:
            names = [name.lower() for name in archive.namelist()]
    if any(re.search(_READ_IN_A_ZIP, name) for name in names):
        return
    for what, advice, signature, telling_name in _FORMATS:
        if re.match(signature, start) or any(re.search(telling_name, name) for name in names):
            raise refusal(what, advice)


def refusal(what: str, advice: str = _EXPORT) -> InvalidInput:
    return InvalidInput.at("file", f"Ce fichier est {what} : ce format n’est pas lu. {advice}")
