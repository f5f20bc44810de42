"""The pages of long jobs: starting a batch, and following any job."""

import re

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from inventory.api.errors import classify
from inventory.diagnostics import settings_from_query
from inventory.engine.settings import CHOICES
from inventory.engine.validation import InvalidInput
from inventory.jobs import services
from inventory.jobs.long import Job
from inventory.plumbing import visitors
from inventory.plumbing.keys import Role
from inventory.reports import batch
from inventory.serving.downloads import stored_file
from refdata.catalog import catalog

from . import _once, access
from .addresses import carried
from .comparing import area_options
from .grids import _retrying
from .pages import switch, switch_context

_BOTH = (
    "Des SIREN sont saisis, et un ensemble était aussi choisi : rien n’est lancé. Cet ensemble est retiré. "
    "Relancez pour ces seuls SIREN, ou effacez-les et choisissez-le à nouveau."
)


@never_cache
def new_batch(request: HttpRequest) -> HttpResponse:
    form, problems, status = request.POST or request.GET, [], 200
    edition = catalog(form.get("edition"))
    settings = settings_from_query(pair for pair in form.lists() if pair[0] in CHOICES)
    settings = settings.with_defaults(edition.page_choices)
    area = form.get("area", "")
    if request.method == "POST":
        # A SIREN is often written in three groups of three.
        sirens = re.sub(
            r"\b(\d{3})[^\S\n](\d{3})[^\S\n](\d{3})\b", r"\1\2\3", form.get("sirens", "")
        )
        codes = re.findall(r"[^\s,;]+", f"{sirens} {area}")
        try:
            if area and sirens.strip():
                area = ""  # so that sending the form again does what was most likely meant
                raise InvalidInput.at("", _BOTH)
            if not codes:
                raise InvalidInput.at("", "Donnez des SIREN, ou choisissez un ensemble.")
            given = {
                "territories": codes,
                "format": form.get("format"),
                "settings": settings.as_json(),
                "edition": form.get("edition") or None,
            }
            asked, visitor = batch.BatchRequest.parse(given), visitors.identify(request)
            return _once.answer(
                request, lambda: access.admit(request, *batch.start(asked, visitor))
            )
        except InvalidInput as error:
            status = classify(error)[0]
            problems = [problem._replace(field="") for problem in error.problems]
    context = {
        "problems": problems,
        "sirens": form.get("sirens", ""),
        "starter": edition.declared.is_example,
        "filters": [
            switch(
                "area",
                "Ou tous les EPCI de",
                {"": "Aucun ensemble", **dict(area_options(edition))},
                area,
            ),
            switch("format", "Fichiers", batch.FORMATS, form.get("format")),
        ],
    }
    context |= switch_context(settings, carried(edition) | settings.as_json(), edition)
    return render(request, "jobs/batch.html", context, status=status)


@never_cache
@require_safe
def show(request: HttpRequest, pk: str) -> HttpResponse:
    job, role = access.unlock(request, Job, pk)
    files = {name: path.stat().st_size for name, path in job.files().items()}
    context = {"job": job, "owner": role == Role.OWNER, "files": files.items()}
    return render(request, "jobs/job.html", context | {"causes": _retrying.causes(job)})


@require_POST
def cancel(request: HttpRequest, pk: str) -> HttpResponse:
    services.cancel(access.unlock(request, Job, pk, write=True)[0])
    return redirect("job", pk)


@require_POST
@_once.once
def delete(request: HttpRequest, pk: str) -> HttpResponse:
    services.delete(access.unlock(request, Job, pk, write=True)[0])
    access.forget(request, Job, pk)
    messages.success(request, "Le traitement et ses fichiers sont supprimés.")
    return redirect("studies")


@never_cache
@require_safe
def file(request: HttpRequest, pk: str, name: str) -> FileResponse:
    return stored_file(access.unlock(request, Job, pk)[0], name)
