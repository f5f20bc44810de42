"""A small map is measured at once. A large one, or one that takes too long, becomes a job."""

import json
import threading
from dataclasses import replace
from datetime import timedelta
from typing import Any

from inventory.engine.questions import Question
from inventory.gis import formats, sandbox
from inventory.jobs import services
from inventory.jobs.long import Job, Planned, Step
from inventory.plumbing import uploads
from inventory.territories import select
from refdata.catalog import catalog, with_communes

from . import _zones
from .files import TooLarge
from .maps import MapReader
from .options import Options
from .scope import Scope

KIND, ANSWER = "map", "settings.json"
AT_ONCE_BYTES, AT_ONCE_SECONDS = 20_000_000, 20
_AT_ONCE = threading.Semaphore(2)


def measured_at_once(reader: MapReader) -> bool:
    size = sum(path.stat().st_size for path, _ in reader.uploads)
    if size > formats.FILE_BYTES:
        raise TooLarge(formats.FILE_BYTES)
    if reader.is_measured:
        return True
    if size > AT_ONCE_BYTES or not _AT_ONCE.acquire(timeout=5):
        return False
    try:
        reader.measure(seconds=AT_ONCE_SECONDS)
    except sandbox.TimedOut:
        return False
    finally:
        _AT_ONCE.release()
    return True


def start(reader: MapReader, token: str, visitor: str, *, answer: bool) -> tuple[Job, str]:
    """Starts a job that measures the uploads kept under `token`. Returns it with its key.

    With `answer`, the job also turns the measure into settings, which it writes in its folder.
    """
    scope = reader.scope
    parameters = {
        "token": token,
        "files": [(path.name, name) for path, name in reader.uploads],
        "kind": reader.kind,
        "options": reader.options.as_json(),
        "scope": {
            "communes": scope.communes,
            "codes": scope.codes,
            "area_ha": scope.area_ha,
            "class_ha": scope.class_ha,
        },
        "answer": answer,
    }
    if answer and (territory := scope.territory):
        parameters["territory"] = territory.catalog.edition, territory.code
    title = f"Mesure de {reader.uploads[0][1]}"[:200]
    steps = [[Planned(f"{__name__}.perform", 1)]]
    return services.start(
        steps, timedelta(days=1), kind=KIND, title=title, visitor=visitor, parameters=parameters
    )


def perform(step: Step) -> None:
    given: dict[str, Any] = step.job.parameters
    folder, options = uploads.kept(given["token"]), Options.parse(given["options"])
    files = [(folder / stored, name) for stored, name in given["files"]]
    scope = Scope(**given["scope"], directory=with_communes().directory)
    if "territory" in given:
        edition, codes = given["territory"]
        scope = replace(scope, territory=select(catalog(edition), codes.split(",")))
    reader = MapReader(given["kind"], scope, options, files)
    reader.kept = folder
    try:
        reader.measure(step.report)
        if given["answer"]:
            settings, warnings = _zones.outcome(reader, reader.read(files[0][0]))
            answer = settings | {"warnings": [note.as_json() for note in warnings]}
            (step.job.folder / ANSWER).write_text(json.dumps(answer, ensure_ascii=False), "utf-8")
    except Question as question:
        if given["answer"]:  # otherwise the page reads the kept measure, and asks the question
            raise question.for_api() from None
