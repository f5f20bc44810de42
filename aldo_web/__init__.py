"""Wiring only: settings, root URLs and entry points."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .celery import app as celery_app

__all__ = ["celery_app"]


def __getattr__(name: str) -> object:
    """Celery is slow to import, and most commands do without it."""
    if name != "celery_app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .celery import app

    return app
