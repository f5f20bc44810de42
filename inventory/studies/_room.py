"""What a study weighs, in its export and in the database. It is weighed as it is saved, before it has a result."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from inventory.diagnostics import MOST_COMMUNES_LISTED, Scope
from inventory.engine.french import number, short
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import Plan
from inventory.engine.result import Json
from inventory.engine.settings import split_member
from inventory.engine.validation import InvalidInput
from inventory.plumbing import _bounded_json, _storage
from inventory.plumbing.allowances import MB

from . import _limits
from .adoption import acts_alike
from .content import Content
from .models import Study

# Upper bounds, in bytes, of what an export adds to the contents.
_FILE_HEADER, _LISTED_STUDY, _REVISION_HEADER = 1000, 1200, 1200
_FROZEN_PLAN, _FROZEN_YEAR, _FROZEN_LEVER_YEAR = 5000, 1000, 110
_EARLIEST_YEAR = 2026  # in which a plan can have been saved
# About what each part of a result takes, in bytes.
_DIAGNOSTIC, _MEMBER, _COMMUNE, _FIGURE, _KIND_OF_CHANGE = 200_000, 600, 220, 400, 2500
_PLAN_YEAR, _LEVER, _LEVER_YEAR = 760, 1700, 100


class TooHeavy(InvalidInput):
    """A study that could not be given back, in its form or through its export."""


class Weight(NamedTuple):
    exported_bytes: int  # at most
    stored_bytes: int  # roughly

    def plus(self, other: "Weight") -> "Weight":
        return Weight(*map(sum, zip(self, other, strict=True)))

    @property
    def can_be_imported(self) -> bool:
        return (
            self.exported_bytes + _FILE_HEADER <= _limits.FILE_BYTES
            and self.stored_bytes <= _limits.STORED_BYTES
        )


_NOTHING = Weight(0, 0)


def take(study: Study, content: Content, before: Content | None, reference: Json | None) -> None:
    """Makes room for a revision, or refuses one that could not be given back. The study must be locked."""
    text = _bounded_json.dumps(content.as_json())
    _check_size(content, text)
    own = _of_content(content, len(text))
    own = own.plus(_of_objectives(content, len(text), before, reference))
    total = _of_study(study).plus(own)
    if not total.can_be_imported:
        limits = f"{number(_limits.FILE_BYTES / MB)} Mo de saisies, ou {number(_limits.STORED_BYTES / MB)} Mo"
        raise TooHeavy.at(
            "revision",
            f"L’historique de cette étude dépasserait {limits} avec ses résultats, et ne pourrait plus être "
            "réimporté : dupliquez l’étude, et continuez dans la copie.",
        )
    _storage.charge(own.stored_bytes)
    _record(study, total)


def parts(study: Study) -> list[range]:
    """Splits a study's revision numbers into runs that can each be imported. Only old studies need several."""
    if _of_study(study).can_be_imported:
        return [range(1, study.revision + 1)]
    firsts, weight = [1], _NOTHING
    for position, (own, alone) in enumerate(_of_each_revision(study), start=1):
        weight = weight.plus(own)
        if position > 1 and not weight.can_be_imported:
            firsts.append(position)
            weight = alone
    return list(map(range, firsts, [*firsts[1:], study.revision + 1]))


def left_out_of_list(studies: Iterable[Study]) -> list[Study]:
    """The studies whose contents do not fit in the list's file, which is filled in their order."""
    listed = list(studies)
    left_out, weight = [], Weight(_LISTED_STUDY * len(listed), 0)
    for study in listed:
        if (heavier := weight.plus(_of_study(study))).can_be_imported:
            weight = heavier
        else:
            left_out.append(study)
    return left_out


def _check_size(content: Content, text: bytes) -> None:
    entries = len(content.settings.entered()) + len(content.notes) + len(content.periods)
    if (
        len(text) > _limits.CONTENT_BYTES
        or entries > _limits.MOST_ENTRIES
        or _bounded_json.has_more_values(text, _limits.CONTENT_VALUES)
    ):
        raise TooHeavy.at(
            "",
            f"Cette étude a trop de saisies. Une révision garde au plus {number(_limits.MOST_ENTRIES)} "
            f"chiffres, sources et périodes, et {short(_limits.CONTENT_BYTES / MB)} Mo en tout.",
        )


def _record(study: Study, weight: Weight) -> None:
    study.exported_bytes, study.stored_bytes = weight
    Study.objects.filter(pk=study.pk, revision=study.revision).update(**weight._asdict())


def _of_study(study: Study) -> Weight:
    if study.exported_bytes is not None and study.stored_bytes is not None:
        return Weight(study.exported_bytes, study.stored_bytes)
    weight = _NOTHING
    for own, _ in _of_each_revision(study):
        weight = weight.plus(own)
    with suppress(_storage.DiskFull), _storage.writing():
        _record(study, weight)
    return weight


def _of_each_revision(study: Study) -> Iterator[tuple[Weight, Weight]]:
    """Yields two weights for each revision: after the revision before it, and as the first of a file."""
    before, former_reference = None, None
    rows = study.revisions.order_by("number").values_list("content", "reference")
    for given, reference in rows.iterator(10):
        content = Content.parse(given)
        begun = reference if reference != former_reference else None
        content_bytes = len(_bounded_json.dumps(content.as_json()))
        weight = _of_content(content, content_bytes)
        yield (
            weight.plus(_of_objectives(content, content_bytes, before, begun)),
            weight.plus(_of_objectives(content, content_bytes, None, reference)),
        )
        before, former_reference = content, reference


def _of_content(content: Content, content_bytes: int) -> Weight:
    # Each revision stores the adopted objectives again.
    inputs_bytes = content_bytes * (2 if content.adopted_plan else 1)
    return Weight(
        _REVISION_HEADER + content_bytes, inputs_bytes + content_bytes + _result_bytes(content)
    )


def _of_objectives(
    content: Content, content_bytes: int, before: Content | None, reference: Json | None
) -> Weight:
    """What frozen objectives add to the export. `reference` is given if the revision brings its own."""
    if reference:
        return Weight(len(_bounded_json.dumps(reference)), 0)
    plan, former = content.adopted_plan, before and before.adopted_plan
    if not plan or (former and plan.first_year == former.first_year and acts_alike(plan, former)):
        return _NOTHING
    by_year = _FROZEN_YEAR + _FROZEN_LEVER_YEAR * len(plan.levers)
    return Weight(content_bytes + _FROZEN_PLAN + _years(plan) * by_year, 0)


def _years(plan: Plan) -> int:
    return LAST_YEAR + 1 - plan.opening_year(_EARLIEST_YEAR)


def _result_bytes(content: Content) -> int:
    units, entered = Scope.territory(content).units, content.settings.entered()
    communes = len(units) if len(units) <= MOST_COMMUNES_LISTED else 0
    plain_paths = {split_member(path)[1] for path in entered}
    changes = sum(path.startswith("changes_ha_per_year") for path in plain_paths)
    size = _DIAGNOSTIC + _MEMBER * len(units.member_codes) + _COMMUNE * communes
    size += _FIGURE * len(entered) + _KIND_OF_CHANGE * changes
    for plan in content.plans:
        levers = len(plan.levers)
        own = _LEVER * levers + _years(plan) * (_PLAN_YEAR + _LEVER_YEAR * levers)
        own += sum(
            len(lever.sheet.model_dump_json().encode()) for lever in plan.levers if lever.sheet
        )
        size += own * (4 if plan.adopted else 1)  # frozen, stored and followed too
    return size
