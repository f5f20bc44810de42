"""Django looks for an application's models here."""

from .studies.models import Revision, Study

__all__ = ["Revision", "Study"]
