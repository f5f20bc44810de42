"""A job that puts a file for each of several studies in one ZIP."""

import zipfile
from collections.abc import Sequence

from inventory.engine.french import counted
from inventory.engine.validation import InvalidInput
from inventory.jobs import services
from inventory.jobs.long import Job, Planned, Step
from inventory.plumbing import _bounded_json
from inventory.plumbing.atomic import whole_file
from inventory.reports import batch
from inventory.reports.exports import export, file_name

from . import archive
from .models import Revision

_KIND = "studies"
FORMATS = {name: batch.FORMATS[name] for name in ("docx", "pptx", "xlsx")} | {"json": "Sauvegardes"}


def start(revisions: Sequence[Revision], extension: str, visitor: str) -> tuple[Job, str]:
    if extension not in FORMATS:
        raise InvalidInput.at("format", "Choisissez l’un des formats proposés.")
    if waiting := [saved.title for saved in revisions if not saved.totals and extension != "json"]:
        raise InvalidInput.at("", f"L’étude « {waiting[0]} » n’a pas encore de résultat.")
    # Two studies may have the same title.
    files = [
        (saved.pk, file_name(f"{n:02} {saved.title[:65]} r{saved.number}", extension))
        for n, saved in enumerate(revisions, start=1)
    ]
    return services.start(
        [
            [Planned(f"{__name__}.build", 0.98 / len(files), file) for file in files],
            [Planned(f"{__name__}.pack", 0.02, [name for _, name in files])],
        ],
        batch.LIFETIME,
        kind=_KIND,
        title=f"{FORMATS[extension]} : {counted(len(files), 'étude')}",
        parameters={"format": extension},
        visitor=visitor,
    )


def build(step: Step) -> None:
    (pk, name), extension = step.payload, step.job.parameters["format"]
    if (saved := Revision.objects.filter(pk=pk).first()) is None:
        raise InvalidInput.at("", f"L’étude de {name} a été supprimée entre-temps.")
    if extension == "json":
        content = _bounded_json.dumps(archive.export(saved.study))
    else:
        assert saved.followed_result
        content = export(saved.followed_result, extension)
    with whole_file(step.job.scratch / name) as path:
        path.write_bytes(content)


def pack(step: Step) -> None:
    with (
        whole_file(step.job.folder / "aldo-etudes.zip") as path,
        zipfile.ZipFile(path, "w") as packed,
    ):
        for name in step.payload:
            packed.write(step.job.scratch / name, name)
