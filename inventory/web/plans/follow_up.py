"""The follow-up tab: planned against done, and the table where progress is entered."""

from dataclasses import dataclass, field
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from inventory.api.errors import classify
from inventory.engine.french import listing
from inventory.engine.plans import progress
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.progress import ProgressEntry
from inventory.engine.validation import InvalidInput
from inventory.imports import numbers
from inventory.plumbing import quotas, visitors
from inventory.plumbing.allowances import allows
from inventory.reports.exports import REVIEW
from inventory.reports.follow_up.report import FollowUpReport
from inventory.studies import selectors, services
from inventory.studies.content import Content
from inventory.studies.models import Revision
from inventory.web import _once, _resuming
from inventory.web.addresses import with_query
from inventory.web.studies.editor import recoverable
from inventory.web.studies.views import opened, whole_number

from . import progress_form


@dataclass
class _Attempt:
    """What the table holds when it is shown again, unsaved."""

    typed: progress_form.Typed
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    status: int = 200


@allows(counts_own_writes=True)
@recoverable
@require_http_methods(["GET", "HEAD", "POST"])
def tab(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk, write=request.method == "POST")
    if request.method != "POST":
        return _page(request, context)
    study = context["study"]
    earlier = _resuming.earlier_save(request, study)
    if earlier and earlier.is_from_this_page and earlier.revision > context["revision"].number:
        # A double click's other request may have saved since the study was read.
        study.revision = max(study.revision, earlier.revision)
        context["revision"] = selectors.revision(study, earlier.revision)
    content = Content.parse(context["revision"].content)
    if content.adopted_plan is None:
        raise InvalidInput.at("progress", "Cette révision n’a pas de plan adopté à suivre.")
    typed = progress_form.from_form(request.POST)
    entries, errors = progress_form.check(typed, content.adopted_plan)
    attempt = _Attempt(typed, errors, status=400 if errors else 200)
    if request.POST.get("action") != "save" or errors:
        return _page(request, context, attempt)
    try:
        return _once.answer(request, lambda: _store(request, context["revision"], content, entries))
    except services.Conflict as conflict:
        study.revision = conflict.latest
        context["revision"] = selectors.revision(study)
        attempt = _merged(entries, content, context["revision"])
    except InvalidInput as error:
        study.refresh_from_db()  # a save that is undone has already counted its revision
        attempt.notices = [problem.message for problem in error.problems]
        attempt.status = classify(error)[0]
    return _page(request, context, attempt)


def _store(
    request: HttpRequest, base: Revision, content: Content, entries: list[ProgressEntry]
) -> HttpResponse:
    quotas.spend(visitors.identify(request), quotas.WRITES)
    study = base.study
    if set(entries) != set(content.progress) or base.number != study.revision:
        services.save(study, content.with_progress(entries), base.number)
    _once.note_save(request, study)
    messages.success(request, "L’avancement est enregistré.")
    return redirect("study-follow-up", study.pk)


def _merged(entries: list[ProgressEntry], base: Content, latest: Revision) -> _Attempt:
    """What was changed from `base`, laid over what someone else has saved since."""
    assert base.adopted_plan
    theirs, former = Content.parse(latest.content), base.adopted_plan
    plan, filled = theirs.adopted_plan or Plan(), {(e.lever, e.year) for e in entries}
    changed, lost = progress.followed([e for e in entries if e not in base.progress], former, plan)
    emptied = [e for e in base.progress if (e.lever, e.year) not in filled]
    mine = dict.fromkeys(
        progress_form.from_entries(progress.followed(emptied, former, plan)[0]), ""
    )
    mine |= progress_form.from_entries(changed)
    saved = progress_form.from_entries(theirs.progress)
    before = progress_form.from_entries(progress.followed(base.progress, former, plan)[0])
    notices = [
        f"{_resuming.saved_meanwhile(latest.number)} Votre saisie n’est donc pas encore enregistrée : "
        "vérifiez-la, puis enregistrez à nouveau."
    ]
    notices += [
        f"{progress_form.whereabouts(plan, *cell)} : l’autre personne a saisi {saved[cell]}. "
        "Le tableau garde votre saisie."
        for cell in mine
        if cell in saved and saved[cell] not in (before.get(cell), mine[cell])
    ]
    if lost:
        told = [
            f"{progress_form.whereabouts(former, e.lever, e.year)} : {numbers.exact(e.value)}"
            for e in lost
        ]
        notices.append(f"Ces saisies n’ont plus d’action adoptée. {listing(told, len(told))}.")
    typed = {cell: text for cell, text in (saved | mine).items() if text}
    return _Attempt(typed, notices=notices, status=409)


def _page(
    request: HttpRequest, context: dict[str, Any], attempt: _Attempt | None = None
) -> HttpResponse:
    revision, study = context["revision"], context["study"]
    result = revision.result_to_follow() if attempt else revision.followed_result
    content = Content.parse(revision.content)
    context |= {"result": result, "plan": content.adopted_plan, "attempt": attempt}
    if result and "adoption" in result and content.adopted_plan:
        review, query = FollowUpReport(result), {"revision": revision.number}
        context["review"] = review
        context["review_url"] = with_query(reverse("study-file", args=[study.pk, REVIEW]), query)
        context["warnings"] = [*(revision.notices or ()), *review.warnings]
        if review.lines and context["owner"] and (attempt or revision.number == study.revision):
            typed = progress_form.from_entries(content.progress)
            context |= _table(request, review, content.adopted_plan, attempt or _Attempt(typed))
    return render(
        request, "plans/follow_up.html", context, status=attempt.status if attempt else 200
    )


def _table(
    request: HttpRequest, review: FollowUpReport, plan: Plan, attempt: _Attempt
) -> dict[str, Any]:
    asked = [whole_number(text, "year") or 0 for text in request.POST.getlist("year")]
    years = progress_form.years_shown(review.lines, attempt.typed, asked, timezone.localdate().year)
    return {
        "years": list(years),
        "other_years": progress_form.neighbours(years),
        "rows": list(progress_form.rows(review.lines, years, attempt.typed, attempt.errors)),
        "errors": [
            (progress_form.field_name(*cell), progress_form.whereabouts(plan, *cell), message)
            for cell, message in attempt.errors.items()
        ],
    }
