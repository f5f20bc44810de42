"""The grid inventory as a long job, whose steps are the pipeline's tasks."""

import tempfile
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from django.http import FileResponse, Http404

from inventory.comparison.ranking import nation
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Name, Problem, described
from inventory.gis import sandbox
from inventory.imports.files import MB, Limits, TooLarge
from inventory.jobs import services
from inventory.jobs.long import Job, Planned, Step
from inventory.jobs.models import Status
from inventory.plumbing.uploads import uploaded_path
from refdata.catalog import Catalog, catalog, with_communes

from . import building, stock_map, synthetic
from .building import Build
from .findings import FILES
from .parameters import TABLES, Options, Parameters
from .results import Results

KIND, LIFETIME = "grid", timedelta(days=30)
# The limits on each file. Brittany's land file weighs 121 MB in letters, and 220 MB in Corine's codes.
LIMITS = Limits(500 * MB, 2000 * MB)
_BUILD_WEIGHT = 0.6
_EXAMPLE_CELLS, _EXAMPLE_EPCI = 71_074, "243500139"  # as large as Rennes Métropole
UPLOAD_BYTES = 2 * LIMITS.file_bytes  # for all the files of one grid


class GridRequest(Options):
    title: Name = described("Titre", default="Inventaire sur grille")


def default_parameters(edition: Catalog, options: Options) -> Parameters:
    """A grid's default parameters. Forests start from the EPCIs' stocks of 2015, in an edition by EPCI."""
    former, today = catalog() if edition.directory else edition, with_communes()
    parameters = Parameters.defaults(former.edition, former.units, former.references, options)
    if today.directory and not former.declared.is_example:
        parameters.take_forest_groups(today.directory, today.references)
        sums = nation(today, Settings()).tally
        wood = np.column_stack([sums.wood_stock_tc, sums.deposit_tco2e_per_year[:, -1]])
        parameters.wood_today = dict(zip(today.places, wood.tolist(), strict=True))
        parameters.parents = {
            siren: {
                today.units.codes[row]: today.directory.parent_in_2022(row) for row in rows.tolist()
            }
            for siren, rows in today.directory.members.items()
            if siren not in former.places
        }
    return parameters


def _parameters(uploads: Mapping[str, Any], options: Options) -> Parameters:
    parameters = default_parameters(catalog(), options)
    parameters.replace_with(
        {name: uploaded_path(uploads, name) for name in TABLES if name in uploads}
    )
    return parameters


def start_from_maps(
    given: Build,
    maps: Sequence[Any],
    uploads: Mapping[str, Any],
    request: GridRequest,
    visitor: str,
) -> tuple[Job, str]:
    """Starts a grid job on `maps`, which are in the order of `given`. `uploads` has any table of parameters."""
    sandbox.check_installed()
    name = given.selected().name
    if any(file.size > LIMITS.file_bytes for file in maps):
        raise TooLarge(LIMITS.file_bytes)
    paths = {f"map-{n}": Path(file.temporary_file_path()) for n, file in enumerate(maps)}
    title = (
        request.title if "title" in request.model_fields_set else f"Grille annuelle : {name}"[:200]
    )
    options = request.model_copy(update={"nomenclature": "letters", "cell_area_ha": 1})
    return _start(paths, _parameters(uploads, options), title, visitor, given)


def start(uploads: Mapping[str, Any], request: GridRequest, visitor: str) -> tuple[Job, str]:
    """Starts a grid job on `uploads`: the two files, and any table of parameters."""
    if absent := [
        Problem(name, f"Choisissez le fichier « {label} ».")
        for name, label in FILES.items()
        if name not in uploads
    ]:
        raise InvalidInput(absent)
    if any(uploads[name].size > LIMITS.file_bytes for name in FILES):
        raise TooLarge(LIMITS.file_bytes)
    paths = {name: uploaded_path(uploads, name) for name in FILES}
    return _start(paths, _parameters(uploads, request), request.title, visitor)


def start_example(visitor: str) -> tuple[Job, str]:
    return _start({}, default_parameters(catalog(), Options()), "Exemple synthétique", visitor)


def _start(
    paths: Mapping[str, Path],
    parameters: Parameters,
    title: str,
    visitor: str,
    build: Build | None = None,
) -> tuple[Job, str]:
    with tempfile.TemporaryDirectory() as folder:
        parameters.save(saved := Path(folder) / "parameters.json")
        first = Planned(f"{__name__}.perform", 0.01, ["prepare", bool(paths)])
        if build:
            first = Planned(first.action, _BUILD_WEIGHT, ["build", build.as_json()])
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
    if stage == "build":
        given, seed = Build.parse(subject), run.parameters.options["seed"]
        maps = [job.scratch / f"map-{n}" for n in range(len(given.maps))]
        building.build(given, maps, job.folder, seed, step.report)
        phases = run.prepare({name: job.folder / f"{name}.csv" for name in FILES}, LIMITS, Sizes())
    elif stage == "prepare":
        uploaded = {name: job.scratch / name for name in FILES}
        paths = (
            uploaded if subject else synthetic.write(job.scratch, _EXAMPLE_CELLS, [_EXAMPLE_EPCI])
        )
        phases = run.prepare(paths, LIMITS, Sizes())
    else:
        phases = run.perform(stage, subject) or []
    scale = 1 - _BUILD_WEIGHT * (job.folder / building.REPORT).exists()
    return [
        [Planned(step.action, task.weight * scale, [task.stage, task.subject]) for task in tasks]
        for tasks in phases
    ]


def results(job: Job, query: Mapping[str, Any]) -> Results:
    if job.kind != KIND or job.status != Status.DONE:
        raise Http404("Ce traitement n’a pas, ou pas encore, de résultats de grille.")
    return Results(job.folder / "data", query.get("epci", ""), query.get("commune", ""))


def stock_file(job: Job, year: str | None) -> FileResponse:
    found = results(job, {})
    chosen = found.year("year", year, found.years[-1])
    path = stock_map.write(found, chosen, found.data / f"stock-{chosen}.tif")
    return FileResponse(path.open("rb"), as_attachment=True, content_type="image/tiff")
