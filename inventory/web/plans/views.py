"""A study's plans: reading, building, adopting and removing them."""

from collections.abc import Callable

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from inventory.diagnostics import name_in, parse_request, scalar_query
from inventory.engine._levers.own import SOURCE_TO_GIVE
from inventory.engine.plans.levers import Plan
from inventory.plumbing import _bounded_json
from inventory.plumbing.allowances import MB, allows
from inventory.reports.plans import are_outdated
from inventory.reports.report import Report
from inventory.studies import _limits, selectors, services
from inventory.studies.content import Content
from inventory.studies.models import Study
from inventory.web import access
from inventory.web._once import once
from inventory.web.addresses import page_edition, page_settings, with_query
from inventory.web.results import export_links
from inventory.web.studies.editor import recoverable
from inventory.web.studies.views import opened, whole_number

from . import adopting
from .builder import Builder

_CONTENT_BYTES = 3 * MB  # the builder carries its study, to save it anew if its link is lost


def _posted_content(request: HttpRequest) -> Content:
    return parse_request(Content, _bounded_json.loads(request.POST.get("content", "").encode()))[0]


@allows(counts_own_writes=True)
@recoverable
def new(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return Builder(request, _posted_content(request)).respond()
    return Builder(request, _content_in_query(request)).respond()


def _content_in_query(request: HttpRequest) -> Content:
    """What a link from a territory's page stands for, before any study is saved."""
    codes = request.GET.get("territories", "").split(",")
    edition = page_edition(request, codes)
    given = {
        "territories": codes,
        "name": name_in(request.GET) or None,
        "edition": edition.edition,
        "settings": scalar_query(page_settings(request, edition).as_json(), edition),
    }
    return parse_request(Content, given)[0].completed()


@allows(file_bytes=_CONTENT_BYTES, counts_own_writes=True)
@recoverable
def edit(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    try:
        study, _ = access.unlock(request, Study, pk, write=True)
    except (Http404, PermissionDenied) as refusal:
        if "content" not in request.POST:
            raise
        notice = (
            f"{refusal} Votre plan est intact : vous pouvez l’enregistrer dans une nouvelle étude."
        )
        return Builder(request, _posted_content(request), notice=notice).respond(
            404 if isinstance(refusal, Http404) else 403
        )
    if request.method != "POST" and (moved := _to_same_plan(request, study, position)):
        return moved
    base = selectors.revision(study, whole_number(request.POST.get("based_on"), "based_on"))
    study.revision = base.number
    return Builder(request, Content.parse(base.content), study, position).respond()


def _to_same_plan(request: HttpRequest, study: Study, position: int) -> HttpResponse | None:
    """A link names a plan by its position in one revision. If that is no longer the latest, this
    leads to where the plan is now.
    """
    linked = whole_number(request.GET.get("revision"), "revision")
    copied = whole_number(request.GET.get("copie"), "copie")
    if linked in (None, study.revision) or not (position or copied):
        return None
    then, now = (Content.parse(selectors.revision(study, n).content) for n in (linked, None))
    wanted = position or copied or 0
    names = [plan.name for plan in then.plans[wanted - 1 : wanted]]
    found = [n for n, plan in enumerate(now.plans, start=1) if plan.name in names]
    if len(found) != 1 or sum(plan.name in names for plan in then.plans) != 1:
        messages.warning(request, "Cette page n’était plus à jour. Voici les plans de l’étude.")
        return redirect("study-plans", study.pk)
    assert request.resolver_match
    address = reverse(
        request.resolver_match.view_name, args=[study.pk, found[0] if position else 0]
    )
    query: dict[str, object] = {**request.GET.dict(), "revision": study.revision}
    query |= {} if position else {"copie": found[0]}
    return redirect(with_query(address, query))


@allows(stores_nothing=True)
@require_POST
def preview(request: HttpRequest) -> HttpResponse:
    return Builder(request, _posted_content(request)).live_parts()


def _revise(
    request: HttpRequest, pk: str, change: Callable[[int, Plan], Plan | None]
) -> HttpResponse:
    """`change` takes each plan with its position. Saving computes them all again."""
    context = opened(request, pk, write=True)
    content = Content.parse(context["revision"].content)
    changed = (change(position, plan) for position, plan in enumerate(content.plans, start=1))
    try:
        services.save(
            context["study"],
            content.with_plans(list(filter(None, changed))),
            context["revision"].number,
        )
    except services.Conflict as conflict:
        messages.error(request, f"Rien n’est modifié : cette page n’était plus à jour. {conflict}")
    return redirect("study-plans", pk)


@require_POST
@once
def remove(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    return _revise(request, pk, lambda n, plan: None if n == position else plan)


@require_POST
@once
def confirm(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    """The quantities of a plan that came from another territory."""

    def confirmed(number: int, plan: Plan) -> Plan:
        kept = {k: v for k, v in plan.as_json().items() if k != "quantities_to_confirm"}
        return Plan.parse(kept) if number == position else plan

    return _revise(request, pk, confirmed)


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@once
def adopt(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    """Position 0 leaves no plan adopted. A GET says what would follow, and asks."""

    def marked(number: int, plan: Plan) -> Plan:
        return plan.model_copy(update={"adopted": number == position})

    context = opened(request, pk, write=True)
    if request.method != "POST" and (moved := _to_same_plan(request, context["study"], position)):
        return moved
    content = Content.parse(context["revision"].content)
    if position > len(content.plans):
        raise Http404("Ce plan n’existe pas.")
    if request.method == "POST":
        return _revise(request, pk, marked)
    after = content.with_plans([marked(*pair) for pair in enumerate(content.plans, start=1)])
    change = adopting.consequences(context["revision"], after, timezone.localdate().year)
    if change is None:
        return redirect("study-plans", pk)
    return render(request, "plans/adopt.html", context | {"change": change})


@require_POST
@once
def recompute(request: HttpRequest, pk: str) -> HttpResponse:
    return _revise(request, pk, lambda n, plan: plan)


@never_cache
@require_safe
def show(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk)
    if result := context["revision"].followed_result:
        exports = export_links("study-file", pk, {"revision": context["revision"].number})
        context |= {"result": result, "report": Report(result), "exports": exports}
        saved = list(enumerate(context["revision"].content.get("plans", ()), start=1))
        context["unsourced"] = [
            n
            for n, plan in saved
            if any(lever.get("source") == SOURCE_TO_GIVE for lever in plan.get("levers", ()))
        ]
        context["to_confirm"] = [n for n, plan in saved if plan.get("quantities_to_confirm")]
        context["has_room_for_a_plan"] = len(saved) < _limits.MOST_PLANS
        context["outdated"] = are_outdated(result)
        context["editable"] = (
            context["owner"] and context["revision"].number == context["study"].revision
        )
    return render(request, "plans/plans.html", context)
