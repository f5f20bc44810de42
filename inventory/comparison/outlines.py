"""The job that prepares the maps' outlines. It starts by itself, and runs once."""

from django.db import transaction
from django.db.models import QuerySet

from inventory.engine.result import Json
from inventory.engine.validation import InvalidInput
from inventory.jobs import _downloading, services, upkeep
from inventory.jobs.long import Job, Planned, Step
from inventory.jobs.models import OUTLINES, Status
from refdata import editions
from refdata.catalog import with_communes
from refdata.loaded import has_outlines, loaded_editions
from refdata.models import Edition, Outlines
from refdata.services import fetcher

KIND = OUTLINES
_DEFAULT = editions.DEFAULTS[0].code


def _outlines(edition: str) -> QuerySet[Outlines]:
    return Outlines.objects.filter(edition__code=editions.declared(edition).outlines_from)


def _latest() -> Job | None:
    return Job.objects.filter(kind=KIND).order_by("-created_at").first()


def state(edition: str = _DEFAULT) -> Json:
    if _outlines(edition).exists():
        return {"status": "done", "progress": 1.0, "error": None}
    if (job := _latest()) and job.status != Status.DONE:  # done before this edition was loaded
        return {"status": job.state(), "progress": job.progress(), "error": job.error or None}
    return {"status": "absent", "progress": 0.0, "error": None}


@transaction.atomic
def start() -> None:
    if not list(Edition.objects.select_for_update().filter(code=_DEFAULT)):
        raise InvalidInput.at(
            "", "La carte demande les données nationales, que ce serveur n’a pas encore chargées."
        )
    if state(with_communes().edition)["status"] in ("absent", "failed"):
        services.start(
            [[Planned(f"{__name__}.build", 1)]], _downloading.LIFETIME, kind=KIND, title="Contours"
        )


def start_if_absent() -> None:
    code = editions.DEFAULT_BY_COMMUNE.code
    if code not in loaded_editions() or has_outlines():
        return
    if state(code)["status"] == "absent" and not _downloading.is_an_edition_waiting():
        start()


def build(step: Step) -> None:
    upkeep.run_apart(load, step)


def load(step_id: int) -> None:
    from refdata import outlines  # only this job needs the geometry library

    step = Step.objects.get(pk=step_id)
    with _downloading.retried_soon(step):
        outlines.load(fetcher(), step.report)


def geojson_gzip(edition: str = _DEFAULT) -> bytes | None:
    found = _outlines(edition).first()
    return bytes(found.geojson_gzip) if found else None
