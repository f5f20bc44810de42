"""Long jobs: batches, and what every job shares."""

from typing import Literal

from django.http import FileResponse
from django.urls import reverse
from drf_spectacular.utils import OpenApiExample, extend_schema
from pydantic import BaseModel
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.engine.result import Json
from inventory.jobs import services
from inventory.jobs.long import Job
from inventory.plumbing import visitors
from inventory.reports import batch
from inventory.serving.downloads import stored_file

from . import schemas
from .access import keyed, new_links, unlock
from .parsing import body_with_edition


class JobFile(BaseModel):
    name: str
    url: str


class JobState(BaseModel):
    id: str
    kind: str
    title: str
    status: Literal["pending", "running", "done", "failed", "cancelled"]
    progress: float
    error: str | None
    expires_at: str
    files: list[JobFile]


class StartedJob(JobState):
    edit_key: str
    share_key: str
    edit_url: str
    share_url: str


STARTED = schemas.answers(StartedJob, status=201)


def _state(request: Request, job: Job) -> Json:
    files = [
        {
            "name": name,
            "url": request.build_absolute_uri(reverse("api:job-file", args=[job.id, name])),
        }
        for name in job.files()
    ]
    facts = {
        "id": job.id,
        "kind": job.kind,
        "title": job.title,
        "expires_at": job.expires_at.isoformat(),
    }
    return facts | {
        "status": job.state(),
        "progress": job.progress(),
        "error": job.error or None,
        "files": files,
    }


def started(request: Request, job: Job, key: str) -> Response:
    return Response(_state(request, job) | new_links(request, job, key), status=201)


@extend_schema(
    summary="Start a job that makes a ZIP of workbooks or reports",
    request=batch.BatchRequest,
    responses=STARTED,
    examples=[
        OpenApiExample("Ardèche", {"territories": ["dep-07"], "format": "docx"}, request_only=True)
    ],
)
@api_view(["POST"])
def start_batch(request: Request) -> Response:
    return started(
        request,
        *batch.start(
            batch.BatchRequest.parse(body_with_edition(request)), visitors.identify(request)
        ),
    )


@extend_schema(
    methods=["GET"], summary="A job's progress and files", responses=schemas.answers(JobState, 404)
)
@extend_schema(
    methods=["DELETE"],
    summary="Stop a job and remove its files",
    responses=schemas.answers(None, 403, 404, status=204),
)
@keyed("GET", "DELETE")
def job(request: Request, pk: str) -> Response:
    found, _ = unlock(request, Job, pk, write=request.method == "DELETE")
    if request.method == "DELETE":
        services.delete(found)
        return Response(status=204)
    return Response(_state(request, found))


@extend_schema(summary="Cancel a job", request=None, responses=schemas.answers(JobState, 403, 404))
@keyed("POST")
def cancel(request: Request, pk: str) -> Response:
    found, _ = unlock(request, Job, pk, write=True)
    services.cancel(found)
    return Response(_state(request, found))


@extend_schema(
    summary="Download a job's file", responses=schemas.file_answers(["zip", "csv", "json"])
)
@keyed("GET")
def file(request: Request, pk: str, name: str) -> FileResponse:
    return stored_file(unlock(request, Job, pk)[0], name)
