"""The grid inventory as a long job, whose steps are the pipeline's tasks."""

import tempfile
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.http import Http404

from inventory.engine.validation import InvalidInput, Name, Problem, described
from inventory.imports.files import MB, Limits, TooLarge
from inventory.jobs import services
from inventory.jobs.long import Job, Planned, Step
from inventory.jobs.models import Status
from inventory.uploads import uploaded_path
from refdata.catalog import Catalog, catalog

from . import synthetic
from .findings import FILES
from .parameters import TABLES, Options, Parameters
from .results import Results

KIND, LIFETIME = "grid", timedelta(days=30)
# For each file. Brittany's land file weighs 121 MB in letters, and 220 MB in Corine's codes.
LIMITS = Limits(500 * MB, 2000 * MB)
_EXAMPLE_CELLS, _EXAMPLE_EPCI = 71_074, "243500139"  # as large as Rennes Métropole


class GridRequest(Options):
    title: Name = described("Titre", default="Inventaire sur grille")


def default_parameters(edition: Catalog, options: Options) -> Parameters:
    return Parameters.defaults(edition.edition, edition.units, edition.references, options)


def start(uploads: Mapping[str, Any], request: GridRequest, visitor: str) -> tuple[Job, str]:
    """`uploads` has the two files, and any table of parameters."""
    if absent := [
        Problem(name, f"Choisissez le fichier « {label} ».")
        for name, label in FILES.items()
        if name not in uploads
    ]:
        raise InvalidInput(absent)
    if any(uploads[name].size > LIMITS.file_bytes for name in FILES):
        raise TooLarge(LIMITS.file_bytes)
    parameters = default_parameters(catalog(), request)
    parameters.replace_with(
        {name: uploaded_path(uploads, name) for name in TABLES if name in uploads}
    )
    return _start(
        {name: uploaded_path(uploads, name) for name in FILES}, parameters, request.title, visitor
    )


def start_example(visitor: str) -> tuple[Job, str]:
    return _start({}, default_parameters(catalog(), Options()), "Exemple synthétique", visitor)


def _start(
    paths: Mapping[str, Path], parameters: Parameters, title: str, visitor: str
) -> tuple[Job, str]:
    with tempfile.TemporaryDirectory() as folder:
        parameters.save(saved := Path(folder) / "parameters.json")
        first = Planned(f"{__name__}.perform", 0.01, ["prepare", bool(paths)])
        return services.start(
            [[first]],
            LIFETIME,
            {**paths, saved.name: saved},
            kind=KIND,
            title=title,
            visitor=visitor,
        )


def perform(step: Step) -> list[list[Planned]]:
    from .pipeline import Run, Sizes  # it needs pandas, which a web process can do without

    job, (stage, subject) = step.job, step.payload
    run = Run(job.scratch, job.folder / "data", job.folder)
    if stage != "prepare":
        phases = run.perform(stage, subject) or []
    else:
        uploaded = {name: job.scratch / name for name in FILES}
        paths = (
            uploaded if subject else synthetic.write(job.scratch, _EXAMPLE_CELLS, [_EXAMPLE_EPCI])
        )
        phases = run.prepare(paths, LIMITS, Sizes())
    return [
        [Planned(step.action, task.weight, [task.stage, task.subject]) for task in tasks]
        for tasks in phases
    ]


def results(job: Job, query: Mapping[str, Any]) -> Results:
    if job.kind != KIND or job.status != Status.DONE:
        raise Http404("Ce traitement n’a pas, ou pas encore, de résultats de grille.")
    return Results(job.folder / "data", query.get("epci", ""), query.get("commune", ""))
