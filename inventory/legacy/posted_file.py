"""Reads a table that was posted with release 1.0's form for a study."""

from django.http import HttpRequest

from inventory.imports import reading
from inventory.imports.amounts import Reading
from inventory.imports.options import Options
from inventory.imports.scope import Scope
from inventory.plumbing import quotas, uploads, visitors
from inventory.web.studies.draft import Checked, Draft

from .questions import FILE_OPTIONS


def read(request: HttpRequest, draft: Draft) -> Reading:
    """Keeps the rows of the SIRENs in the field `siren` or, without it, of the draft's territory.

    It counts as one write against the visitor's quota.
    """
    quotas.spend(visitors.identify(request), quotas.WRITES)
    form = request.POST
    kind = "changes" if form.get("kind") == "changes" else "areas"
    options = Options.parse({name: form[name] for name in FILE_OPTIONS if form.get(name)})
    territory = Checked(draft).territory()
    sirens = form.get("siren", "").replace(",", " ").split()
    path = uploads.uploaded_path(request.FILES, "file")
    return reading.read(path, kind, sirens or Scope.of(territory), options)
