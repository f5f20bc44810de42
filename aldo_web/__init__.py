"""Wiring only: settings, root URLs and entry points."""

import os

from .celery import app as celery_app

# Our matrices are small: more threads would only spin, and take the cores of other requests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

__all__ = ["celery_app"]
