"""Files that reach the server. They are streamed to disk, never held in memory."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from inventory.engine.validation import InvalidInput


def uploaded_path(files: Mapping[str, Any], name: str) -> Path:
    if name not in files:
        raise InvalidInput.at(name, "Choisissez un fichier.")
    return Path(files[name].temporary_file_path())
