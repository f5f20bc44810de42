"""Building plans, and reading them."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from inventory.api.errors import classify
from inventory.diagnostics import balance_of, name_in, parse_request, scalar_query
from inventory.engine.plans.actions import ACTIONS, offers
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.trajectory import project
from inventory.engine.result import (
    Json,
)
from inventory.engine.validation import InvalidInput
from inventory.plumbing import jsontext, quotas, visitors
from inventory.plumbing.allowances import allows
from inventory.reports import potential
from inventory.reports.plans import PlanReport, are_outdated
from inventory.reports.report import Report
from inventory.studies import selectors, services
from inventory.studies.content import Content
from inventory.studies.models import Study
from inventory.web import access
from inventory.web.addresses import page_edition, page_settings
from inventory.web.results import export_links
from inventory.web.studies.editor import created, recoverable
from inventory.web.studies.views import opened, whole_number

from . import draft as drafts


@dataclass
class Builder:
    """A plan is saved as a revision of its study; from a diagnostic, as a new study."""

    request: HttpRequest
    content: Content
    study: Study | None = None
    position: int = 0  # from 1; 0 for a new plan
    notice: str = ""

    def respond(self, status: int = 200) -> HttpResponse:
        year, form = timezone.localdate().year, self.request.POST
        if not form:
            return self._page(self._opening_draft(), year)
        draft = drafts.from_form(form, min(year + 1, LAST_YEAR))
        plan, _ = drafts.check(draft)
        if form.get("action") == "save" and status == 200:
            try:
                return self._save(plan) if plan else self._page(draft, year, 400)
            except services.Conflict as conflict:
                return self._after_conflict(conflict.latest).respond(409)
            except InvalidInput as error:
                self.notice, status = (
                    " ".join(problem.message for problem in error.problems),
                    classify(error)[0],
                )
        return self._page(draft, year, status)

    def _opening_draft(self) -> drafts.Draft:
        plans = self.content.plans
        copied = whole_number(self.request.GET.get("copie"), "copie") or 0
        if max(self.position, copied) > len(plans):
            raise Http404("Ce plan n’existe pas.")
        draft: drafts.Draft = (
            drafts.from_json(plans[(self.position or copied) - 1].as_json())
            if self.position or copied
            else {}
        )
        return draft if self.position else draft | {"name": f"Plan {len(plans) + 1}"}

    def _save(self, plan: Plan) -> HttpResponse:
        quotas.spend(visitors.identify(self.request), quotas.WRITES)
        plans = list(self.content.plans)
        if plan.adopted:
            plans = [other.model_copy(update={"adopted": False}) for other in plans]
        plans[self.position - 1 if self.position else len(plans) : self.position or None] = [plan]
        content = self.content.with_plans(plans)
        if self.study is None:
            return created(self.request, *services.create(content), "-plans")
        services.save(self.study, content, self.study.revision)
        return redirect("study-plans", self.study.pk)

    def _after_conflict(self, latest: int) -> "Builder":
        assert self.study
        self.study.revision = latest
        theirs, place = (
            Content.parse(selectors.revision(self.study).content),
            slice(self.position - 1, self.position),
        )
        untouched = bool(self.position) and theirs.plans[place] == self.content.plans[place]
        notice = f"Quelqu’un a enregistré la révision {latest} pendant votre saisie. "
        notice += "Votre plan est intact : enregistrez-le à nouveau"
        notice += (
            "."
            if untouched or not self.position
            else ". Il s’ajoutera à côté de celui qui a été modifié."
        )
        return Builder(self.request, theirs, self.study, self.position if untouched else 0, notice)

    def _page(self, draft: drafts.Draft, year: int, status: int = 200) -> HttpResponse:
        territory, settings = self.content.territory(), self.content.settings
        result, (plan, errors) = balance_of(territory, settings), drafts.check(draft)
        context: dict[str, Any] = {
            "builder": self,
            "territory": territory,
            "content_json": json.dumps(self.content.as_json()),
            "action": reverse("study-plan", args=[self.study.pk, self.position])
            if self.study
            else reverse("plan-new"),
            "form": drafts.Form(draft, errors),
            "errors": [(name, drafts.whereabouts(name), text) for name, text in errors.items()],
            "actions": [_offered(offer, draft) for offer in offers(result)],
            "unsaved": bool(self.request.POST),
        }
        if plan and plan.levers:
            context["preview"] = PlanReport(
                project(result, plan, year), settings.sensitivity_percent
            )
        return render(self.request, "plans/builder.html", context, status=status)


def _offered(offer: Json, draft: drafts.Draft) -> dict[str, Any]:
    gain, eligible = potential.offer_texts(offer)
    lever = drafts.lever_of(ACTIONS[offer["key"]], draft.get("levers", [])) or {}
    unit = {"percent": "%", "length_km": "km"}.get(offer["amount"], "ha")
    return offer | {
        "gain": gain,
        "eligible": eligible,
        "unit": unit,
        "planned": lever.get(offer["amount"]),
    }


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
def adopt(request: HttpRequest, pk: str, position: int) -> HttpResponse:
    """Position 0 leaves no plan adopted."""
    return _revise(request, pk, lambda n, plan: plan.model_copy(update={"adopted": n == position}))


@require_POST
def recompute(request: HttpRequest, pk: str) -> HttpResponse:
    return _revise(request, pk, lambda n, plan: plan)


@never_cache
@require_safe
def show(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk)
    if result := context["revision"].result:
        exports = export_links("study-file", pk, {"revision": context["revision"].number})
        context |= {"result": result, "report": Report(result), "exports": exports}
        context["outdated"] = are_outdated(result)
        context["editable"] = (
            context["owner"] and context["revision"].number == context["study"].revision
        )
    return render(request, "plans/plans.html", context)
