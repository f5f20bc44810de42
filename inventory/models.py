"""Django looks for an application's models here."""

from .jobs.long import Job, Step
from .plumbing._receipts import Receipt  # noqa: F401
from .plumbing.quotas import Usage
from .studies.models import Revision, Study

__all__ = ["Job", "Revision", "Step", "Study", "Usage"]
