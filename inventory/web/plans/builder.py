"""The plan builder: a form beside its chart, and the catalogue."""

from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from inventory.api.errors import classify
from inventory.diagnostics import balance_of
from inventory.engine.plans._emissions import FIRST_YEAR
from inventory.engine.plans.actions import offers
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import Plan
from inventory.engine.validation import InvalidInput
from inventory.plumbing import _bounded_json, quotas, visitors
from inventory.studies import selectors, services
from inventory.studies._limits import MOST_PLANS
from inventory.studies.content import Content
from inventory.studies.models import Study
from inventory.web import _once, _resuming
from inventory.web.addresses import carried, with_query
from inventory.web.studies.editor import created
from inventory.web.studies.views import whole_number

from . import _catalogue, _lines, _starting, _tracing, adopting, draft as drafts

_EMISSION_YEARS = [(str(year), str(year)) for year in range(FIRST_YEAR, LAST_YEAR + 1)]
_CORRECTED = (
    "Ce formulaire avait déjà enregistré ce plan : il est mis à jour, et l’historique garde sa version "
    "précédente."
)
_OTHER_STEP = (
    "Vous avez déjà enregistré ce plan depuis une autre étape de ce formulaire, et celle-ci n’en a peut-être "
    "pas tous les changements. Si vous l’enregistrez, elle s’ajoutera à côté. Pour corriger le plan "
    "enregistré, ouvrez-le depuis l’onglet « Plans d’action »."
)
_NO_ROOM = (
    f"Une étude garde au plus {MOST_PLANS} plans : pour en ajouter un, retirez-en d’abord un autre, "
    "ou dupliquez l’étude."
)


@dataclass
class Builder:
    """A plan is saved as a revision of its study; from a diagnostic, as a new study."""

    request: HttpRequest
    content: Content
    study: Study | None = None
    position: int = 0  # from 1; 0 for a new plan
    notice: str = ""
    _has_saved: bool = field(default=False, init=False)  # `content` is then what this form saved
    _added: int = field(default=0, init=False)  # the position of the plan that it added then

    def respond(self, status: int = 200) -> HttpResponse:
        year, form = timezone.localdate().year, self.request.POST
        if not form:
            return self._opening_page(year)
        if status == 200 and (earlier := self._earlier_save()):
            if not earlier.is_from_this_page:
                return self._after_other_step(earlier).respond(409)
            self._resume(earlier, year)
        draft = self._start.applied(self._start_asked(), self._typed_draft(year))
        if form.get("action") not in ("save", "save-anew", "save-variant") or status != 200:
            return self._page(draft, year, status)
        if (plan := drafts.check(draft)[0]) is None:
            return self._page(draft, year, 400)
        unsaved = copy(self.study)  # a save that is then undone has already counted its revision
        try:
            return _once.answer(self.request, lambda: self._save_or_ask(draft, plan, year))
        except services.Conflict as conflict:
            return self._after_conflict(conflict.latest).respond(409)
        except InvalidInput as error:
            self.study = unsaved
            self.notice = " ".join(problem.message for problem in error.problems)
            return self._page(draft, year, classify(error)[0])

    @cached_property
    def _start(self) -> _starting.Start:
        typed = self.request.POST or self.request.GET
        return _starting.Start(self.content, typed.dict(), timezone.localdate().year)

    def _start_asked(self) -> str:
        """The button that was pressed. A saved plan keeps its actions, and can only take the path of emissions."""
        action = self.request.POST.get("action", "")
        return "" if self.position and action != "national-path" else action

    def live_parts(self) -> HttpResponse:
        """The parts of its page that follow what is typed."""
        year = timezone.localdate().year
        return render(
            self.request, "plans/_live.html", self._outlook(self._typed_draft(year), year)
        )

    def _earlier_save(self) -> _resuming.EarlierSave | None:
        """What this form has saved since the page that is sent was shown."""
        earlier = _resuming.earlier_save(self.request, self.study)
        based_on = self.study.revision if self.study else 0
        return earlier if earlier and earlier.plan and earlier.revision > based_on else None

    def _resume(self, earlier: _resuming.EarlierSave, year: int) -> None:
        """Goes on from that save. The plan that it added is corrected, if it keeps its name or all but its name."""
        self.study, self._has_saved = earlier.study, True
        self.study.revision = earlier.revision
        self.content = Content.parse(selectors.revision(self.study).content)
        if earlier.plan == self.position:
            return
        others = list(self.content.plans)
        added, draft = others.pop(earlier.plan - 1), self._typed_draft(year)
        name = " ".join(draft.get("name", Plan().name).split())
        is_renamed = drafts.check(draft | {"name": added.name})[0] == added
        if is_renamed or _free_name(name, [plan.name for plan in others]) == added.name:
            self._added = earlier.plan
            self.position = self.position or earlier.plan

    def _after_other_step(self, earlier: _resuming.EarlierSave) -> "Builder":
        """This step may lack what a later one has saved, so it must not take that plan's place."""
        self.study = earlier.study
        builder = self._after_conflict(Study.objects.get(pk=self.study.pk).revision)
        builder.notice = _OTHER_STEP if not builder.position else builder.notice
        return builder

    @property
    def _edits_adopted_plan(self) -> bool:
        edited = self.content.plans[self.position - 1 : self.position]
        return any(plan.adopted for plan in edited)

    @property
    def _traced_from(self) -> str:
        """A digest of the adopted plan, if the form's lines know their places in it."""
        if not self._edits_adopted_plan:
            return ""
        digest = _tracing.digest(self.content.plans[self.position - 1])
        form = self.request.POST
        return digest if not form or form.get("traced_from") == digest else ""

    def _typed_draft(self, year: int) -> drafts.Draft:
        draft = drafts.from_form(self.request.POST, min(year + 1, LAST_YEAR))
        if "ask_first" in self.request.POST and not self._edits_adopted_plan:
            draft.pop("adopted", None)  # someone else has changed it, or adopted another
        is_law_path = self.request.POST.get("action") == "law-path"
        return drafts.on_law_path(draft, year) if is_law_path else draft

    def _save_or_ask(self, draft: drafts.Draft, plan: Plan, year: int) -> HttpResponse:
        """The form of an adopted plan asks to be told before its objectives are replaced."""
        form = self.request.POST
        if form["action"] == "save-variant":
            return self._save(plan.model_copy(update={"adopted": False}), self._added)
        in_place = _tracing.edited_in_place(draft) if self._traced_from else None
        if form["action"] == "save" and "ask_first" in form and self.study:
            saved = selectors.revision(self.study, self.study.revision)
            after = self._with(plan, self.position)
            if change := adopting.consequences(saved, after, year, in_place):
                return self._page(draft, year, change=change)
        return self._save(plan, self.position, in_place)

    def _opening_page(self, year: int) -> HttpResponse:
        if self.study and not self.position and len(self.content.plans) >= MOST_PLANS:
            messages.warning(self.request, _NO_ROOM)
            return redirect("study-plans", self.study.pk)
        return self._page(self._opening_draft(), year)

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
        taken = [plan.name for plan in plans]
        name = next(name for n in count(len(plans) + 1) if (name := f"Plan {n}") not in taken)
        draft = _tracing.traced(draft) if self.position else draft | {"name": name, "adopted": ""}
        if not self.position:
            self._start.given_name = name
            draft = self._start.applied(f"scenario:{self.request.GET.get('scenario')}", draft)
        return drafts._with_linked_lever(draft, self.request.GET)

    def _with(self, plan: Plan, position: int) -> Content:
        plans = list(self.content.plans)
        if plan.adopted:
            plans = [other.model_copy(update={"adopted": False}) for other in plans]
        if not position and len(plans) >= MOST_PLANS:
            raise InvalidInput.at("", _NO_ROOM)
        place = position - 1 if position else len(plans)
        if plan.name not in (former.name for former in plans[place : place + 1]):
            others = [other.name for n, other in enumerate(plans) if n != place]
            if plan.name in others:
                plan = plan.model_copy(update={"name": _free_name(plan.name, others)})
        plans[place : place + 1] = [plan]
        return self.content.with_plans(plans)

    def _save(
        self, plan: Plan, position: int, in_place: dict[int, int] | None = None
    ) -> HttpResponse:
        quotas.spend(visitors.identify(self.request), quotas.WRITES)
        content = self._with(plan, position)
        position = position or len(content.plans)
        if self.study is None:
            study, key = services.create(content)
            _once.note_save(self.request, study, position)
            return created(self.request, study, key, "-plans")
        if not self._has_saved or content.plans != self.content.plans:
            services.save(self.study, content, self.study.revision, in_place)
            if self._has_saved and len(content.plans) == len(self.content.plans):
                messages.success(self.request, _CORRECTED)
        _once.note_save(self.request, self.study, position)
        _resuming.say_if_not_created(self.request, self.study)
        return redirect("study-plans", self.study.pk)

    def _after_conflict(self, latest: int) -> "Builder":
        assert self.study
        self.study.revision = latest
        theirs = Content.parse(selectors.revision(self.study).content)
        place = slice(self.position - 1, self.position)
        untouched = bool(self.position) and theirs.plans[place] == self.content.plans[place]
        notice = (
            f"{_resuming.saved_meanwhile(latest)} Votre plan est intact : enregistrez-le à nouveau"
        )
        notice += (
            "."
            if untouched or not self.position
            else ". Il s’ajoutera à côté de celui qui a été modifié."
        )
        return Builder(self.request, theirs, self.study, self.position if untouched else 0, notice)

    def _outlook(self, draft: drafts.Draft, year: int) -> dict[str, Any]:
        (plan, errors), preview = drafts.check(draft), None
        try:
            preview = plan and plan.levers and adopting.preview(self.content, plan, year)
        except InvalidInput as error:
            errors = dict(error.under("plan"))
        errors |= {k: v for k, v in self._start.errors.items() if k.startswith("plan.")}
        form, levers = drafts.Form(draft, errors), draft.get("levers", [])
        return {
            "form": form,
            "errors": [
                (name, drafts.whereabouts(name, levers), text) for name, text in errors.items()
            ],
            "preview": preview,
            "lines": lambda: _lines.shown(
                levers, list(form.levers()), preview.programme.by_line if preview else {}
            ),
            "emissions": form._emissions,
            "has_emissions": any(field.value or field.error for field in form._emissions),
        }

    def _page(
        self, draft: drafts.Draft, year: int, status: int = 200, **more: object
    ) -> HttpResponse:
        territory = self.content.territory()
        offered = offers(balance_of(territory, self.content.settings))
        context = {
            "builder": self,
            "territory": territory,
            "based_on": self.study.revision if self.study else 0,
            "content_json": _bounded_json.dumps(self.content.as_json()).decode(),
            "action": reverse("study-plan", args=[self.study.pk, self.position])
            if self.study
            else reverse("plan-new"),
            "data_url": reverse("study-edit", args=[self.study.pk])
            if self.study
            else with_query(
                reverse("study-new"),
                {"territories": territory.code} | carried(territory.catalog, self.content.settings),
            ),
            "start": None if self.position else self._start,
            "emission_years": _EMISSION_YEARS,
            "actions": [_catalogue.entry(offer, draft) for offer in offered],
            "has_room_for_a_plan": len(self.content.plans) < MOST_PLANS,
            "traced_from": self._traced_from,
            "unsaved": bool(self.request.POST),
            **self._outlook(draft, year),
            **more,
        }
        return render(self.request, "plans/builder.html", context, status=status)


def _free_name(name: str, taken: list[str]) -> str:
    """Tables and charts could not tell two plans of the same name apart."""
    variants = (f"{name[:180]} (variante{f' {n}' if n > 1 else ''})" for n in count(1))
    return next(free for free in chain([name], variants) if free not in taken)
