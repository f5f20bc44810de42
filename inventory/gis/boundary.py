"""A territory's outline, as the sandbox takes it: the published files that hold its communes."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from inventory.engine.validation import InvalidInput
from refdata.download import SourceError
from refdata.published import outline_files
from refdata.services import fetcher


@contextmanager
def written(codes: Mapping[str, str]) -> Iterator[dict[str, Any] | None]:
    """Writes the territory's outline files in a temporary folder, and describes them for the sandbox.

    `codes` maps each Insee code, former or current, to the commune of the territory that has its
    land today. With no codes there is no outline, and it gives None.
    """
    with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
        yield {"files": _files(codes, Path(folder)), "codes": dict(codes)} if codes else None


def _files(codes: Mapping[str, str], folder: Path) -> list[str]:
    departments, paths = {code[:2] for code in codes}, []
    for file in outline_files():
        if file.name.split("-")[1] in departments:
            try:
                (path := folder / file.name).write_bytes(fetcher().fetch(file))
            except SourceError as error:
                message = f"Le contour du territoire n’a pas pu être téléchargé. {error.cause}"
                raise InvalidInput.at("territory", message) from error
            paths.append(str(path.resolve()))
    return paths
