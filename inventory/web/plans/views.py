"""A study's plans: reading, building, adopting and removing them."""

from collections.abc import Callable

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from inventory.diagnostics import name_in, parse_request, scalar_query
from inventory.engine.plans.levers import Plan
from inventory.plumbing import jsontext
from inventory.plumbing.allowances import allows
from inventory.reports.plans import are_outdated
from inventory.reports.report import Report
from inventory.studies import selectors, services
from inventory.studies.content import Content
from inventory.studies.models import Study
from inventory.web import access
from inventory.web.addresses import page_edition, page_settings
from inventory.web.results import export_links
from inventory.web.studies.editor import recoverable
from inventory.web.studies.views import opened, whole_number

from . import adopting
from .builder import Builder


def _posted_content(request: HttpRequest) -> Content:
    return parse_request(Content, jsontext.loads(request.POST.get("content", "").encode()))[0]


@allows(counts_own_writes=True)
@recoverable
def new(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return Builder(request, _posted_content(request)).respond()
    codes = request.GET.get("territories", "").split(",")
    edition = page_edition(request, codes)
    given = {
        "territories": codes,
        "name": name_in(request.GET) or None,
        "edition": edition.edition,
        "settings": scalar_query(page_settings(request, edition).as_json(), edition),
    }
    return Builder(request, parse_request(Content, given)[0].completed()).respond()


@allows(counts_own_writes=True)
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
    base = selectors.revision(study, whole_number(request.POST.get("based_on"), "based_on"))
    study.revision = base.number
    return Builder(request, Content.parse(base.content), study, position).respond()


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
        messages.error(request, f"Rien n’est modifié : quelqu’un vient d’enregistrer. {conflict}")
    return redirect("study-plans", pk)


@require_POST
def remove(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    return _revise(request, pk, lambda n, plan: None if n == position else plan)


@require_POST
def confirm(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    """The quantities of a plan that came from another territory."""

    def confirmed(number: int, plan: Plan) -> Plan:
        kept = {k: v for k, v in plan.as_json().items() if k != "quantities_to_confirm"}
        return Plan.parse(kept) if number == position else plan

    return _revise(request, pk, confirmed)


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def adopt(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    """Position 0 leaves no plan adopted. A GET says what would follow, and asks."""

    def marked(number: int, plan: Plan) -> Plan:
        return plan.model_copy(update={"adopted": number == position})

    context = opened(request, pk, write=True)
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
def recompute(request: HttpRequest, pk: str) -> HttpResponse:
    return _revise(request, pk, lambda n, plan: plan)


@never_cache
@require_safe
def show(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk)
    if result := context["revision"].followed_result:
        exports = export_links("study-file", pk, {"revision": context["revision"].number})
        context |= {"result": result, "report": Report(result), "exports": exports}
        saved = enumerate(context["revision"].content.get("plans", ()), start=1)
        context["to_confirm"] = [n for n, plan in saved if plan.get("quantities_to_confirm")]
        context["outdated"] = are_outdated(result)
        context["editable"] = (
            context["owner"] and context["revision"].number == context["study"].revision
        )
    return render(request, "plans/plans.html", context)
