"""Everything that writes a study."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from inventory.engine.validation import InvalidInput, Model, Name
from inventory.jobs import dispatch
from inventory.jobs.models import JOBS, SAVES, Status
from inventory.plumbing import keys

from . import _room, carrying, inheritance, lineage
from .content import Content
from .models import Revision, Study

MOST_REVISIONS = 1000


class Conflict(Exception):
    def __init__(self, latest: int) -> None:
        self.latest = latest
        super().__init__(f"L’étude en est à la révision {latest} : repartez de celle-ci.")


class _Naming(Model):
    name: Name | None = None


def create(content: Content) -> tuple[Study, str]:
    """The study, and its edit key."""
    return create_with_history([(content, {})])


@transaction.atomic
def create_with_history(history: Sequence[tuple[Content, dict[str, Any]]]) -> tuple[Study, str]:
    study = Study(revision=len(history), exported_bytes=0, stored_bytes=0)
    key = study.issue_edit_key()
    study.save(force_insert=True)
    before = None
    for number, (content, fields) in enumerate(history, start=1):
        queue = SAVES if number == len(history) else JOBS
        _add(study, number, content, before, queue=queue, **fields)
        before = content
    return study, key


@transaction.atomic
def save(
    study: Study, content: Content, based_on: int, in_place: Mapping[int, int] | None = None
) -> Revision:
    """Adds a revision. Unless `content` gives another progress, the former one follows its levers.

    `in_place` says where the adopted plan's levers went, if that is known: see `progress.successors`.
    """
    number = _claim_next(study, based_on)
    before = Content.parse(study.revisions.values_list("content", flat=True).get(number=based_on))
    content, notices = carrying.carried_over(before, content, in_place)
    return _add(
        study, number, inheritance.tracked(before, content), before, notices=notices or None
    )


def _claim_next(study: Study, based_on: int) -> int:
    rows = Study.objects.filter(pk=study.pk)
    if not rows.filter(revision=based_on).update(revision=based_on + 1):
        latest = rows.first()
        raise Conflict(latest.revision) if latest else Http404(keys.NO_ACCESS)
    if based_on >= MOST_REVISIONS:
        raise InvalidInput.at(
            "revision", f"Une étude garde {MOST_REVISIONS} révisions : dupliquez-la."
        )
    study.refresh_from_db()  # with its weight, which no other save can now change
    return study.revision


def _add(
    study: Study, number: int, content: Content, before: Content | None, **fields: Any
) -> Revision:
    content = content.completed()
    _room.take(study, content, before, fields.get("reference"))
    revision = Revision.objects.create(
        study=study,
        number=number,
        title=content.title or "",
        edition=content.edition or "",
        content=content.as_json(),
        due_at=timezone.now() + dispatch.RESEND_AFTER,
        **fields,
    )
    dispatch.enqueue(revision)
    return revision


def restore(study: Study, earlier: Revision, based_on: int) -> Revision:
    """Saves an earlier revision again, whole, with its progress and the objectives that it had frozen."""
    reference = lineage.reference_of(earlier)
    with transaction.atomic():
        number, content = _claim_next(study, based_on), Content.parse(earlier.content)
        return _add(study, number, content, None, reference=reference and reference.as_json())


def name(revision: Revision, typed: str) -> None:
    """Names a revision. An empty name removes the former one."""
    checked = _Naming.parse({"name": typed.strip()} if typed.strip() else {})
    Revision.objects.filter(pk=revision.pk).update(name=checked.name or "")


def duplicate(revision: Revision) -> tuple[Study, str]:
    content = Content.parse(revision.content | {"title": f"{revision.title[:190]} (copie)"})
    return create_with_history([(content, copied_fields(revision))])


def copied_fields(revision: Revision) -> dict[str, Any]:
    """What the first revision of a copy takes from this one, besides its content."""
    reference = lineage.reference_of(revision)
    return {"reference": reference and reference.as_json() | {"revision": 1}}


@transaction.atomic
def retry(revision: Revision) -> None:
    failed = Revision.objects.filter(pk=revision.pk, status=Status.FAILED)
    if failed.update(status=Status.PENDING, attempts=0, error="", due_at=timezone.now()):
        dispatch.enqueue(revision)


@transaction.atomic
def delete(study: Study) -> None:
    # The lock makes a save that is under way finish first.
    for locked in Study.objects.select_for_update().filter(pk=study.pk):
        locked.delete()
