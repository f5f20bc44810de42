"""A user's files, kept while a page asks how to read them and while a large map is measured."""

import json
import tempfile
from pathlib import Path
from typing import Any

from django.http import HttpRequest

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput
from inventory.imports import bundles, labels, map_job
from inventory.imports.maps import MapReader
from inventory.imports.reading import Reader
from inventory.jobs.long import Job
from inventory.plumbing import uploads, visitors

from . import access

_NAMES = "names.json"


def keep(request: HttpRequest, kind: str) -> str:
    """Keeps the posted files, and returns the token that finds them again."""
    given = uploads.uploaded_files(request.FILES, "file")
    files = [(path, labels.tidy(name)) for path, name in given]
    with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
        files = bundles.gathered(files, kind, Path(folder))
        token = uploads.keep({f"file-{n}": path for n, (path, _) in enumerate(files)})
    (uploads.kept(token) / _NAMES).write_text(json.dumps([name for _, name in files]))
    return token


def kept(token: str) -> list[bundles.Upload]:
    folder = uploads.kept(token)
    names = json.loads((folder / _NAMES).read_text())
    return [(folder / f"file-{n}", name) for n, name in enumerate(names)]


def job_to_await(request: HttpRequest, reader: Reader, token: str) -> Job | None:
    """The job that measures a large map, which it starts if need be. None once the file can be read."""
    if not isinstance(reader, MapReader):
        return None
    reader.kept = uploads.kept(token)
    mark = reader.kept / f"{reader.key}.job"
    job = Job.objects.filter(pk=mark.read_text()).first() if mark.exists() else None
    if job and not (job.is_active or reader.is_measured):
        raise InvalidInput.at(
            "file", job.error.removeprefix("file : ") or "La mesure de la carte a été annulée."
        )
    if reader.is_measured or (job is None and map_job.measured_at_once(reader)):
        return None
    if job is None:
        job, key = map_job.start(reader, token, visitors.identify(request), answer=False)
        access.admit(request, job, key)
        mark.write_text(job.pk)
    return job


def asking(question: Question | None) -> dict[str, Any]:
    """What `_question.html` shows."""
    choices = question.choices if question else {}
    return {
        "question": question and question.message,
        "choices": [(text, json.dumps(way)) for text, way in choices.items()],
        "tickable": _tickable(choices),
    }


def _tickable(choices: dict[str, dict[str, Any]]) -> list[tuple[str, str]]:
    """The values among which a question lets the user choose, if several may be read together."""
    single = [way for way in choices.values() if way.keys() == {"select"}]
    values = [(v, json.dumps(way)) for way in single for v in way["select"].values()]
    return values if len(values) > 2 and all(isinstance(v, str) for v, _ in values) else []
