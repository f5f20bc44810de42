"""ALDO_HOME: the folder that holds the database, the downloads and the secret key."""

import os
import secrets
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from filelock import FileLock
from platformdirs import user_data_path


def locate() -> Path:
    chosen = os.environ.get("ALDO_HOME")
    home = Path(chosen).expanduser().resolve() if chosen else user_data_path("aldo-web", False)
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        (home / "static").mkdir(exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Impossible d’écrire dans {home} ({error.strerror}) : choisissez un autre ALDO_HOME."
        ) from error
    return home


def lock(home: Path) -> FileLock:
    """The lock on setting up a home, since two commands may be started at once on a new one."""
    return FileLock(home / "setup.lock")


def secret_key(home: Path) -> str:
    path = home / "secret_key"
    if not (path.exists() and path.stat().st_size):
        with lock(home):
            path.touch(mode=0o600)
            if not path.stat().st_size:
                path.write_text(secrets.token_urlsafe(50))
    return path.read_text().strip()
