"""Recognises the four formats of map by their content, and unpacks a map under a fixed name."""

import codecs
import re
import shutil
import unicodedata
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from inventory.engine.french import listing
from inventory.engine.validation import InvalidInput, quote

from . import _other_formats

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
# What may stand beside a map under its name, and the suffix that it is unpacked with.
COMPANIONS = {
    **{suffix: suffix for suffix in (".dbf", ".shx", ".prj", ".cpg")},
    **dict.fromkeys((".tfw", ".tifw", ".tiffw", ".wld"), ".tfw"),
    **dict.fromkeys((".tif.msk", ".tiff.msk"), ".mask"),
}
_OTHER_MAPS = re.compile(rb"<(VRTDataset|OGRVRTDataSource)\b")
_DAMAGED = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError)


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(65_536)


def _kind(path: Path) -> str | None:
    start = _start(path)
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):  # UTF-16's byte-order marks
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


def unpacked_bytes(path: Path, members: list[str]) -> int:
    """The size of these maps of an archive, with their companions."""
    stems = {member.rpartition(".")[0] for member in members}
    with zipfile.ZipFile(path) as archive:
        return sum(
            i.file_size for i in archive.infolist() if i.filename.rpartition(".")[0] in stems
        )


def lay_out(path: Path, folder: Path, member: str | None = None) -> Path:
    """Returns a path at which the libraries can open the map, or the archive's `member`.

    A member or a GeoPackage is put in `folder` as "map" with the suffix of its format, so that no
    name or link from the user's archive is ever used as a path.
    """
    folder.mkdir(parents=True, exist_ok=True)
    source = _extract(path, folder, PurePosixPath(member)) if member else path
    kind = _kind(source)
    if kind is None:
        _other_formats.refuse(source)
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
        _settle_encodings(laid)
        return source.replace(laid)
    if kind != GEOPACKAGE:  # the others are opened by their driver's name, wherever they lie
        return path
    try:
        laid.hardlink_to(path)
    except OSError:
        shutil.copyfile(path, laid)
    return laid


def _settle_encodings(laid: Path) -> None:
    """Makes a map's companions say plainly how they are written, whatever their tool left unsaid."""
    if (projection := laid.with_suffix(".prj")).exists():
        content = _start(projection)
        text = content.decode("utf-8-sig" if _is_utf8(projection, 0) else "latin-1", "replace")
        projection.write_bytes(unicodedata.normalize("NFKD", text).encode("ascii", "ignore"))
    if (table := laid.with_suffix(".dbf")).exists():
        header, stated = _start(table)[:32].ljust(32, b"\0"), laid.with_suffix(".cpg")
        says_utf8 = stated.exists() and re.search(rb"(?i)utf|65001", _start(stated))
        # A code page hardly ever makes valid UTF-8 by chance. Bytes 8 and 9 give the header's
        # length, and byte 29 the code page: 0 for none, 0x57 for whichever Windows had.
        if _is_utf8(table, int.from_bytes(header[8:10], "little")):
            stated.write_text("UTF-8", "ascii")
        elif says_utf8 or (not stated.exists() and header[29] in (0, 0x57)):
            stated.write_text("1252", "ascii")


def _is_utf8(path: Path, start: int) -> bool:
    """Whether a file is UTF-8 from byte `start`, but for a few letters cut at the end of their field."""
    decoder, sound, stray = codecs.getincrementaldecoder("utf-8")("replace"), 0, 0
    with path.open("rb") as stream:
        stream.seek(start)
        while block := stream.read(1 << 20):
            if not block.isascii():
                text = decoder.decode(block)
                stray += (broken := text.count("\ufffd"))
                sound += len(text) - len(text.encode("ascii", "ignore")) - broken
    return sound >= stray


def kind_of(laid: Path) -> str:
    return _kind(laid) or ""


def _extract(path: Path, folder: Path, member: PurePosixPath) -> Path:
    stem = str(member.with_suffix("")).lower()
    targets = {stem + suffix: f"map{unpacked}" for suffix, unpacked in COMPANIONS.items()}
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
