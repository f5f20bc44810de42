"""Opens any table that a user brings. Workbooks and archives become text files first."""

import csv
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from inventory.engine.french import number
from inventory.engine.validation import InvalidInput, Problem
from inventory.gis import _other_formats
from inventory.plumbing.allowances import MB as MB
from inventory.plumbing.child_log import logged_stderr

from . import numbers, textfile
from .textfile import TextFile

_WORKBOOK_SECONDS = 60
_OLE = b"\xd0\xcf\x11\xe0"
_SAVE_AS_CSV = "Enregistrez sa feuille utile en CSV."
_UNREADABLE = f"Ce classeur est illisible : abîmé, ou protégé par un mot de passe. {_SAVE_AS_CSV}"
_TOO_SLOW = (
    f"La lecture de ce classeur dépasse la limite de {_WORKBOOK_SECONDS} secondes. {_SAVE_AS_CSV}"
)
_TOO_WIDE = (
    "Ce classeur est trop étendu : sa lecture dépasse la limite de 1 Go de mémoire. Une cellule isolée, "
    f"loin du tableau, y suffit. {_SAVE_AS_CSV}"
)
# The exit statuses of `workbook_process` for want of memory. Its parser aborts, where Python raises.
_OUT_OF_MEMORY = (3, -signal.SIGABRT)


class Limits(NamedTuple):
    file_bytes: int
    unpacked_bytes: int


STUDY_LIMITS = Limits(50 * MB, 500 * MB)


class Sheets(dict[str, TextFile]):
    """A file's visible sheets, by name."""

    hidden: tuple[str, ...] = ()  # the names of the others


class TooLarge(InvalidInput):
    def __init__(self, limit_bytes: int, state: str = "") -> None:
        limit = f"{number(limit_bytes / MB)} Mo {state}".strip()
        super().__init__([Problem("file", f"Le fichier dépasse la limite de {limit}.")])


@contextmanager
def sheets(path: Path, limits: Limits = STUDY_LIMITS) -> Iterator[Sheets]:
    """The file's sheets by name, as temporary text files. A CSV file is one sheet, named ""."""
    with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
        yield unpack(path, Path(folder), limits)


def unpack(path: Path, folder: Path, limits: Limits) -> Sheets:
    _other_formats.refuse(path)
    size = path.stat().st_size
    if size > limits.file_bytes:
        raise TooLarge(limits.file_bytes)
    if not size:
        raise InvalidInput.at("file", "Le fichier est vide.")
    if _starts(path, b"PK\x03\x04") and (inner := _unzip(path, folder, limits)):
        if _starts(inner, b"PK\x03\x04") and _unzip(inner, None, limits):
            raise InvalidInput.at("file", "Cette archive en contient une autre : décompressez-la.")
        _other_formats.refuse(path := inner)
    if _starts(path, b"PK\x03\x04", _OLE):
        return _workbook(path, folder)
    return Sheets({"": textfile.sniff(path)})


def _starts(path: Path, *signatures: bytes) -> bool:
    with path.open("rb") as stream:
        return stream.read(4) in signatures


def _unzip(path: Path, folder: Path | None, limits: Limits) -> Path | None:
    """Extracts an archive's only file into `folder`, and returns its path.

    Returns None if the zip is really a workbook. With no `folder` it extracts nothing, and returns
    `path` for any other archive.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.unpacked_bytes:
                raise TooLarge(limits.unpacked_bytes, "une fois décompressé")
            if {"[Content_Types].xml", "content.xml"}.intersection(archive.namelist()):
                return None
            if folder is None:
                return path
            with (
                archive.open(_only_member(archive)) as source,
                (folder / "unzipped").open("wb") as out,
            ):
                shutil.copyfileobj(source, out)
            return folder / "unzipped"
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        message = "Ce fichier est abîmé, tronqué ou protégé par un mot de passe."
        raise InvalidInput.at("file", message) from error


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        raise InvalidInput.at(
            "file", f"L’archive doit contenir un seul fichier, pas {len(members)}."
        )
    return members[0]


def _workbook(path: Path, folder: Path) -> Sheets:
    script, dump = Path(__file__).with_name("workbook_process.py"), folder / "dump"
    try:
        with dump.open("wb") as out, logged_stderr("The workbook process") as stderr:
            subprocess.run(
                [sys.executable, "-P", script, path],
                stdout=out,
                stderr=stderr,
                timeout=_WORKBOOK_SECONDS,
                check=True,
            )
    except subprocess.TimeoutExpired as error:
        raise InvalidInput.at("file", _TOO_SLOW) from error
    except subprocess.CalledProcessError as error:
        is_too_wide = error.returncode in _OUT_OF_MEMORY
        raise InvalidInput.at("file", _TOO_WIDE if is_too_wide else _UNREADABLE) from error
    with dump.open(encoding="ascii") as lines:
        found = _split(map(json.loads, lines), folder)
    dump.unlink()
    if not found:
        raise InvalidInput.at("file", _UNREADABLE)
    return found


def _split(items: Iterator[Any], folder: Path) -> Sheets:
    found = Sheets()

    def is_row(item: list[Any]) -> bool:
        if len(item) == 1:
            found.hidden += (item[0],)
        return len(item) > 1

    for position, (name, rows) in enumerate(groupby(filter(is_row, items), key=itemgetter(0))):
        path, hidden = folder / f"sheet-{position}", []
        with path.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, delimiter="\t")
            for line, (_, is_hidden, *row) in enumerate(rows, start=1):
                writer.writerow(map(_text, row))
                if is_hidden and any(value != "" for value in row):
                    hidden.append(line)
        found[name] = TextFile(path, "utf-8", "\t", tuple(hidden))
    return found


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return numbers.exact(cell)
    return " ".join(str(cell).split())  # one line for each row, so that row numbers hold
