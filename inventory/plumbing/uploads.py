"""Files that reach the server. They are streamed to disk, never held in memory."""

import re
import secrets
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.move import file_move_safe
from django.utils.datastructures import MultiValueDict

from inventory.engine.validation import InvalidInput

from .quotas import HOUR, TooMany

KEPT_S = 2 * HOUR
_MOST_KEPT_BYTES = 5_000_000_000


def uploaded_files(files: "MultiValueDict[str, Any]", name: str) -> list[tuple[Path, str]]:
    """The path and the user's name of each file of a field, which may come several times, as for a map's tiles."""
    uploaded_path(files, name)  # refuses a field that has none
    return [(Path(file.temporary_file_path()), str(file)) for file in files.getlist(name)]


def uploaded_path(files: Mapping[str, Any], name: str) -> Path:
    if name not in files:
        raise InvalidInput.at(name, "Choisissez un fichier.")
    return Path(files[name].temporary_file_path())


def _folder() -> Path:
    return Path(settings.ALDO_HOME) / "uploads"


def keep(paths: Mapping[str, Path]) -> str:
    """Holds files, by name, while their user answers questions. The token finds their folder again."""
    used = 0
    for kept_file in _folder().glob("*/*"):
        with suppress(FileNotFoundError):
            used += kept_file.stat().st_size
    if used > min(_MOST_KEPT_BYTES, settings.ALDO_STORAGE_GB * 1e9):
        raise TooMany("Le serveur est plein : réessayez plus tard.", HOUR)
    token = secrets.token_hex(20)
    (_folder() / token).mkdir(parents=True)
    for name, path in paths.items():
        file_move_safe(str(path), str(_folder() / token / name))  # Django still has it open
    return token


def kept(token: str) -> Path:
    if not (re.fullmatch("[0-9a-f]{40}", token) and (_folder() / token).is_dir()):
        raise InvalidInput.at(
            "file", "Le fichier n’est gardé que deux heures : choisissez-le à nouveau."
        )
    return _folder() / token


def purge_expired() -> None:
    for folder in _folder().glob("*"):
        with suppress(FileNotFoundError):
            if folder.stat().st_mtime < time.time() - KEPT_S:
                shutil.rmtree(folder, ignore_errors=True)
