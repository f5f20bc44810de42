"""Saved studies."""

from typing import IO, Any

from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.decorators import api_view, parser_classes
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.diagnostics import Scope, parse_request
from inventory.engine.plans.progress import ProgressEntry
from inventory.engine.result import Json
from inventory.engine.validation import InvalidInput
from inventory.plumbing import visitors
from inventory.plumbing.allowances import allows
from inventory.plumbing.keys import Role
from inventory.reports import plans
from inventory.studies import _backups, archive, joint, reuse, selectors, services, upgrade
from inventory.studies.content import Content
from inventory.studies.models import Revision, Study

from . import study_schemas as bodies
from .access import keyed, new_links, unlock
from .paging import page
from .parsing import StrictJSONParser, body_with_edition
from .schemas import PAGING, CommunePage, answers

# What GET adds to the content: a client may send it back with its changes.
_READ_ONLY = set(bodies.CreatedStudy.model_fields) - set(bodies.Update.model_fields)


def _summary(saved: Revision) -> Json:
    return {
        "revision": saved.number,
        "title": saved.title,
        "revision_name": saved.name or None,
        "saved_at": saved.created_at.isoformat(),
        "edition": saved.edition,
        "engine_version": saved.engine_version or None,
        "status": saved.status,
        "error": saved.error or None,
        "totals": saved.totals,
    }


def _detail(saved: Revision) -> Json:
    content: dict[str, Any] = {
        "territories": [],
        "settings": {},
        "notes": {},
        "periods": {},
        "plans": [],
        "progress": [],
    }
    content |= saved.content
    outdated = bool(saved.result and plans.are_outdated(saved.result))
    notices = [*([plans.OUTDATED_WARNING] if outdated else []), *(saved.notices or ())]
    facts = {"id": saved.study_id, **_summary(saved), "notices": notices}
    return facts | content | {"result": saved.result}


def _study(study: Study, role: Role) -> Json:
    own = {"share_key": study.share_key} if role == Role.OWNER else {}
    latest = selectors.revision(study)
    return _detail(latest) | {"result": latest.followed_result, "role": role, **own}


def _created(request: Request, study: Study, key: str) -> Response:
    return Response(_study(study, Role.OWNER) | new_links(request, study, key), status=201)


_CREATED = answers(bodies.CreatedStudy, 404, status=201)
_EXAMPLE = {"title": "PCAET", "territories": ["200072015"], "settings": {"sealed_share": 0.7}}


@extend_schema(
    summary="Save a new study",
    request=Content,
    responses=_CREATED,
    examples=[OpenApiExample("A study", _EXAMPLE, request_only=True)],
)
@api_view(["POST"])
def create(request: Request) -> Response:
    content, _ = parse_request(Content, body_with_edition(request))
    return _created(request, *services.create(content))


@extend_schema(
    methods=["GET"], summary="A study's latest revision", responses=answers(bodies.StudyDetail, 404)
)
@extend_schema(
    methods=["PUT"],
    summary="Save a revision on top of the one named",
    request=bodies.Update,
    responses=answers(bodies.StudyDetail, 403, 404, 409),
)
@extend_schema(
    methods=["DELETE"], summary="Delete a study", responses=answers(None, 403, 404, status=204)
)
@keyed("GET", "PUT", "DELETE")
def study(request: Request, pk: str) -> Response:
    found, role = unlock(request, Study, pk, write=request.method != "GET")
    if request.method == "DELETE":
        services.delete(found)
        return Response(status=204)
    if request.method == "PUT":
        update, _ = parse_request(bodies.Update, _merged(found, request.data))
        content = Content.parse({k: v for k, v in update.as_json().items() if k != "revision"})
        services.save(found, content, update.revision)
    return Response(_study(found, role))


def _merged(found: Study, data: object) -> object:
    if not isinstance(data, dict):
        return data
    kept = dict(selectors.revision(found).content)
    for given, replaced in (
        ("territories", "described_territory"),
        ("described_territory", "territories"),
    ):
        if data.get(given):
            kept.pop(replaced, None)
    merged = kept | {key: value for key, value in data.items() if key not in _READ_ONLY}
    if _entries(merged.get("progress", [])) == _entries(kept.get("progress", [])):
        merged.pop("progress", None)  # it counts the former plan's levers: saving carries it over
    return merged


def _entries(progress: object) -> list[ProgressEntry] | None:
    """The progress entries, sorted so that two lists can be compared, or None if they are not valid."""
    try:
        parsed = list(map(ProgressEntry.parse, progress)) if isinstance(progress, list) else None
    except InvalidInput:
        return None
    return parsed and sorted(parsed, key=lambda entry: (entry.lever, entry.year))


@extend_schema(
    summary="The revisions, latest first",
    operation_id="studies_revisions_list",
    parameters=PAGING,
    responses=answers(bodies.RevisionPage, 404),
)
@keyed("GET")
def revisions(request: Request, pk: str) -> Response:
    return page(request, list(selectors.history(unlock(request, Study, pk)[0])), _summary)


@extend_schema(summary="A revision, as it was saved", responses=answers(bodies.RevisionDetail, 404))
@keyed("GET")
def revision(request: Request, pk: str, number: int) -> Response:
    return Response(_detail(selectors.revision(unlock(request, Study, pk)[0], number)))


@extend_schema(
    summary="What differs between two revisions", responses=answers(bodies.RevisionComparison, 404)
)
@keyed("GET")
def compare(request: Request, pk: str, number: int, other: int) -> Response:
    found, _ = unlock(request, Study, pk)
    before, after = selectors.revision(found, number), selectors.revision(found, other)
    listed = [difference._asdict() for difference in selectors.differences(before, after)]
    return Response({"before": _summary(before), "after": _summary(after), "differences": listed})


@extend_schema(
    summary="Save an earlier revision again, on top of the one named",
    request=bodies.BasedOn,
    responses=answers(bodies.StudyDetail, 403, 404, 409),
)
@keyed("POST")
def restore(request: Request, pk: str, number: int) -> Response:
    found, role = unlock(request, Study, pk, write=True)
    services.restore(
        found, selectors.revision(found, number), bodies.BasedOn.parse(request.data).revision
    )
    return Response(_study(found, role))


@extend_schema(
    summary="Compute a failed revision again",
    request=None,
    responses=answers(bodies.RevisionDetail, 403, 404),
)
@keyed("POST")
def retry(request: Request, pk: str, number: int) -> Response:
    found, _ = unlock(request, Study, pk, write=True)
    services.retry(selectors.revision(found, number))
    return Response(_detail(selectors.revision(found, number)))


@extend_schema(summary="Copy a study under new keys", request=None, responses=_CREATED)
@keyed("POST")
def duplicate(request: Request, pk: str) -> Response:
    return _created(request, *services.duplicate(selectors.revision(unlock(request, Study, pk)[0])))


@extend_schema(
    summary="A new study for another territory, with this one's method and its actions, to be confirmed",
    request=bodies.Reuse,
    responses=_CREATED,
)
@keyed("POST")
def reused(request: Request, pk: str) -> Response:
    revision = selectors.revision(unlock(request, Study, pk)[0])
    given = bodies.Reuse.parse(body_with_edition(request))
    scope = Scope(territories=given.territories, name=given.name, edition=given.edition)
    return _created(request, *services.create(reuse.content_for(revision, scope, given.title)))


@extend_schema(
    summary="Copy a study onto the latest edition; the copy's revision 1 is the original",
    request=None,
    responses=_CREATED,
)
@keyed("POST")
def upgraded(request: Request, pk: str) -> Response:
    return _created(request, *upgrade.copy(selectors.revision(unlock(request, Study, pk)[0])))


@extend_schema(
    summary="Save a joint study with one member's figures, taken from that member's own study",
    request=bodies.MemberStudy,
    responses=answers(bodies.StudyDetail, 403, 404, 409),
)
@keyed("POST")
def take_member(request: Request, pk: str) -> Response:
    found, role = unlock(request, Study, pk, write=True)
    given = bodies.MemberStudy.parse(request.data)
    content = Content.parse(selectors.revision(found).content)
    taken = joint.taken_from(given.study.unlocked(), content.territory(), content.settings)
    content, _ = parse_request(Content, taken.added_to(content).as_json())
    services.save(found, content, given.revision)
    answer = _study(found, role)
    return Response(answer | {"notices": [*answer["notices"], *taken.warnings]})


@extend_schema(
    summary="The latest revision's results by commune",
    parameters=PAGING,
    responses=answers(CommunePage, 404),
)
@keyed("GET")
def communes(request: Request, pk: str) -> Response:
    return page(
        request, selectors.communes(selectors.revision(unlock(request, Study, pk)[0])), dict
    )


@extend_schema(
    summary="A study and its history, as a file", responses=answers(archive.Archive, 404)
)
@keyed("GET")
def export(request: Request, pk: str) -> Response:
    return Response(archive.export(unlock(request, Study, pk)[0]))


class _BackupParser(StrictJSONParser):
    def parse(self, stream: IO[Any], *args: Any, **kwargs: Any) -> Any:
        return _backups.loads(stream.read())


@allows(file_bytes=archive.FILE_BYTES)
@extend_schema(
    summary="Create a study from an exported file", request=archive.Archive, responses=_CREATED
)
@api_view(["POST"])
@parser_classes([_BackupParser])
def load(request: Request) -> Response:
    return _created(request, *archive.load(request.data, visitors.identify(request)))
