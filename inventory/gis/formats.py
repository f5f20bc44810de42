"""Recognises the four formats of map by their content, and unpacks a map under a fixed name."""

import re
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from inventory.engine.french import listing
from inventory.engine.validation import InvalidInput, quote

GEOTIFF, GEOPACKAGE, SHAPEFILE, GEOJSON = ".tif", ".gpkg", ".shp", ".geojson"
FILE_BYTES, UNPACKED_BYTES = 500_000_000, 2_000_000_000
_SIGNATURES = {
    GEOTIFF: re.compile(rb"II[*+]\0|MM\0[*+]"),
    GEOPACKAGE: re.compile(rb"SQLite format 3\0"),
    SHAPEFILE: re.compile(rb"\0\0\x27\x0a"),
    GEOJSON: re.compile(
        rb'(\xef\xbb\xbf)?\s*\{.*"(FeatureCollection|features|Feature)"', re.DOTALL
    ),
}
_MEMBERS = (".shp", ".tif", ".tiff", ".gpkg", ".geojson")
_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg")
_OTHER_MAPS = re.compile(rb"<(VRTDataset|OGRVRTDataSource|kml|[\w:]*FeatureCollection)\b")
_DAMAGED = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError)


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(65_536)


def _kind(path: Path) -> str | None:
    start = _start(path)
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        start = start.decode("utf-16", "replace").encode()
    return next((kind for kind, signature in _SIGNATURES.items() if signature.match(start)), None)


def _maps_in(archive: zipfile.ZipFile) -> list[PurePosixPath]:
    names = map(PurePosixPath, archive.namelist())
    return [n for n in names if n.suffix.lower() in _MEMBERS and not n.name.startswith(".")]


def is_map(path: Path) -> bool:
    start = _start(path)
    if not start.startswith(b"PK\x03\x04"):
        return bool(_kind(path) or _OTHER_MAPS.search(start[:2000]))
    try:
        with zipfile.ZipFile(path) as archive:
            return "content.xml" not in archive.namelist() and bool(_maps_in(archive))
    except _DAMAGED:
        return False


def archived_maps(path: Path) -> list[str]:
    """The names of the maps in a zip archive. The list is empty if the file is not an archive."""
    if not _start(path).startswith(b"PK\x03\x04"):
        return []
    try:
        with zipfile.ZipFile(path) as archive:
            return list(map(str, _maps_in(archive)))
    except _DAMAGED as error:
        raise InvalidInput.at("file", "Cette archive est abîmée ou tronquée.") from error


def lay_out(path: Path, folder: Path, member: str | None = None) -> Path:
    """Returns a path at which the libraries can open the map, or the archive's `member`.

    A member or a GeoPackage is put in `folder` as "map" with the suffix of its format, so that no
    name or link from the user's archive is ever used as a path.
    """
    folder.mkdir(parents=True, exist_ok=True)
    source = _extract(path, folder, PurePosixPath(member)) if member else path
    kind = _kind(source)
    if kind is None:
        raise InvalidInput.at(
            "file",
            "Ce format de carte n’est pas lu. Il faut un GeoTIFF, un GeoPackage, un Shapefile zippé ou un GeoJSON.",
        )
    laid = folder / f"map{kind}"
    if kind == SHAPEFILE and (
        absent := [s for s in (".dbf", ".shx") if not laid.with_suffix(s).exists()]
    ):
        message = (
            f"Il manque {listing(absent)} : zippez ensemble les fichiers .shp, .shx, .dbf et .prj."
        )
        raise InvalidInput.at("file", message)
    if member:
        return source.replace(laid)
    if kind != GEOPACKAGE:  # the others are opened by their driver's name, wherever they lie
        return path
    try:
        laid.hardlink_to(path)
    except OSError:
        shutil.copyfile(path, laid)
    return laid


def kind_of(laid: Path) -> str:
    return _kind(laid) or ""


def _extract(path: Path, folder: Path, member: PurePosixPath) -> Path:
    targets = {str(member.with_suffix(suffix)).lower(): f"map{suffix}" for suffix in _COMPANIONS}
    targets[str(member).lower()] = "main"
    try:
        with zipfile.ZipFile(path) as archive:
            wanted = [info for info in archive.infolist() if info.filename.lower() in targets]
            too_large = sum(info.file_size for info in wanted) > UNPACKED_BYTES
            for info in () if too_large else wanted:
                with (
                    archive.open(info) as packed,
                    (folder / targets[info.filename.lower()]).open("wb") as out,
                ):
                    shutil.copyfileobj(packed, out)
    except _DAMAGED as error:
        message = f"{quote(member.name)} est abîmé, tronqué ou protégé par un mot de passe."
        raise InvalidInput.at("file", message) from error
    if too_large:
        raise InvalidInput.at(
            "file", f"Décompressée, la carte dépasse {UNPACKED_BYTES // 10**9} Go : découpez-la."
        )
    return folder / "main"
