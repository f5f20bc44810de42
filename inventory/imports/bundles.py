"""Files that come together: tiles, or a map and its companions. They are read as if they had been zipped."""

import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePath

from inventory.engine.validation import InvalidInput
from inventory.gis import _other_formats, formats

from .files import TooLarge

Upload = tuple[Path, str]  # a file, and the name that its user gave it


def _is_companion(name: str) -> bool:
    return name.lower().endswith(
        (*formats.COMPANIONS, ".qix", ".sbn", ".sbx", ".qmd", ".qml", ".xml", ".ovr")
    )


def with_companions(path: Path) -> list[Upload]:
    """A file on disk, and those that stand beside it if it is a Shapefile or a TIFF."""
    beside: list[Path] = []
    if path.suffix.lower() in (".shp", ".tif", ".tiff") and path.exists():
        names = {(path.stem + suffix).lower() for suffix in formats.COMPANIONS}
        beside = sorted(other for other in path.parent.iterdir() if other.name.lower() in names)
    return [(file, file.name) for file in (path, *beside)]


def as_one(uploads: Sequence[Upload], archive: Path) -> Upload:
    """The only upload, or `archive`, which is written with them all."""
    if len(uploads) == 1:
        return uploads[0]
    maps = [(path, name) for path, name in uploads if not _is_companion(name)]
    if not maps or not all(formats.is_map(path) for path, _ in maps):
        # MapInfo's own table, its .dat, looks like a Shapefile's.
        for path, _ in sorted(maps, key=lambda upload: upload[1].lower().endswith(".dat")):
            _other_formats.refuse(path)
        raise InvalidInput.at(
            "file", "Donnez un seul tableau à la fois. Seules des cartes se lisent ensemble."
        )
    if sum(path.stat().st_size for path, _ in uploads) > formats.FILE_BYTES:
        raise TooLarge(formats.FILE_BYTES)
    if any(formats.archived_maps(path) for path, _ in maps):
        raise InvalidInput.at(
            "file",
            "Pour des changements, donnez deux archives. Pour des dalles, réunissez-les dans une seule.",
        )
    with zipfile.ZipFile(archive, "w") as out:
        for name, path in {PurePath(name).name: path for path, name in uploads}.items():
            out.write(path, name)
    return archive, ", ".join(name for _, name in maps)[:200]


def gathered(uploads: Sequence[Upload], kind: str, folder: Path) -> list[Upload]:
    """One file to read or, for changes between two maps, two."""
    maps = [upload for upload in uploads if not _is_companion(upload[1])]
    are_archives = all(formats.archived_maps(path) for path, _ in maps[:2]) if maps[1:] else False
    if len(maps) != 2 or not (kind == "changes" or are_archives):
        return [as_one(uploads, folder / "bundle-0")]
    found = []
    for position, (path, name) in enumerate(maps):
        stem = f"{PurePath(name).stem.lower()}."
        own = [(p, n) for p, n in uploads if _is_companion(n) and n.lower().startswith(stem)]
        found.append(as_one([(path, name), *own], folder / f"bundle-{position}"))
    return found
