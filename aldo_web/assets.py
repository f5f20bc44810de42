"""Static files: hashed, compressed, and served by the product itself with no build step."""

import hashlib
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.core.files.storage import FileSystemStorage
from django.core.management import call_command
from whitenoise.storage import CompressedManifestStaticFilesStorage

from . import home

_PLOTLY = "plotly.min.js"
_UNUSED = ["*.map", "redoc", "rest_framework", "i18n"]


class PlotlyFinder(finders.BaseFinder):
    """Finds plotly.js in the plotly package, so that no copy is kept here."""

    def __init__(self) -> None:
        spec = find_spec("plotly")
        assert spec and spec.origin
        self.storage = FileSystemStorage(Path(spec.origin).parent / "package_data")

    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        found = [self.storage.path(path)] if path == _PLOTLY else []
        return found if find_all or not found else found[0]

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterator[tuple[str, Any]]:
        yield _PLOTLY, self.storage


class Storage(CompressedManifestStaticFilesStorage):  # type: ignore[misc]
    # Only what style sheets point to is rewritten: source maps are not collected.
    patterns = (("*.css", (r"""(?P<matched>url\(['"]?\s*(?P<url>.*?)["']?\))""",)),)


def collect() -> None:
    """Gathers the static files in ALDO_HOME, unless they are there already."""
    listed = sorted(
        (path, storage.size(path), storage.get_modified_time(path))
        for finder in finders.get_finders()
        for path, storage in finder.list(_UNUSED)
    )
    state = hashlib.sha256(repr(listed).encode()).hexdigest()
    marker = Path(settings.STATIC_ROOT) / "collected"
    with home.lock(settings.ALDO_HOME):
        if not marker.exists() or marker.read_text() != state:
            call_command(
                "collectstatic", interactive=False, verbosity=0, ignore=_UNUSED, clear=True
            )
            marker.write_text(state)
