"""A grid's job may fail long after its form was sent. The form then comes back, with the cause in its own words."""

import re
from typing import Any

from django.http import HttpRequest

from inventory.grid import job as grids
from inventory.grid.building import Build, MapLayer
from inventory.jobs.long import Job
from inventory.web import access

PARAMETER = "reprise"
_FIELDS = {*Build.model_fields, *grids.GridRequest.model_fields}
_OF_A_MAP = re.compile(rf"map\.\d\.({'|'.join(MapLayer.model_fields)})")
_LONGEST_VALUE = 30_000  # a territory of 2,000 codes
_ADVICE = {
    "accept_gaps": f" Pour cela, cochez « {Build.model_fields['accept_gaps'].title} », sous « Paramètres »."
}


def keep_form(job: Job, form: dict[str, Any]) -> None:
    typed = {
        name: text[:_LONGEST_VALUE]
        for name, text in form.items()
        if text and text.isprintable() and (name in _FIELDS or _OF_A_MAP.fullmatch(name))
    }
    Job.objects.filter(pk=job.pk).update(parameters={"form": typed})


def failed_job(request: HttpRequest) -> Job | None:
    """The one whose form the address asks for."""
    pk = request.GET.get(PARAMETER)
    return access.unlock(request, Job, pk)[0] if pk and request.method != "POST" else None


def causes(job: Job) -> list[str]:
    """A job's error names an option as scripts know it, which means nothing on a page."""
    causes = []
    for line in job.error.splitlines():
        option, _, cause = line.partition(" : ")
        names_an_option = re.fullmatch("[a-z_]+", option) and cause
        causes.append(cause + _ADVICE.get(option, "") if names_an_option else line)
    return causes
