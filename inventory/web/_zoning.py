"""The page that takes a planning document's zoning, and says what it costs. It saves nothing."""

import json
from collections.abc import Iterator
from typing import Any, Self

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods
from pydantic import model_validator

from inventory.api.errors import classify
from inventory.engine import land_take
from inventory.engine.balance import Balance
from inventory.engine.french import listing, whole
from inventory.engine.plans._zoning import room
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import Plan
from inventory.engine.questions import Question
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Model, Nested, Problem, described
from inventory.gis import formats
from inventory.imports import _zones
from inventory.imports._kinds import ZONING
from inventory.imports.maps import reader_for
from inventory.imports.scope import Scope
from inventory.jobs.long import Job
from inventory.planning import _zoning_cost
from inventory.plumbing import _storage, quotas, visitors
from inventory.plumbing.allowances import allows
from inventory.reports import _building
from inventory.studies._limits import MOST_PLANS
from inventory.studies.content import Content

from . import _files, _forms
from .addresses import carried, territory_url, with_query
from .plans.views import _content_in_query
from .studies import answers
from .studies.editor import recoverable
from .studies.views import opened

_USUAL_YEARS = 10
_LEAST_OFFERED_HA = 0.05


class _Years(Model):
    start: int = described("Construites de", ge=2000, le=LAST_YEAR)
    end: int = described("à", ge=2000, le=LAST_YEAR)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise Nested([Problem("end", "La dernière année précède la première.")])
        return self


@allows(file_bytes=formats.FILE_BYTES, counts_own_writes=True)
@recoverable
@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, pk: str = "") -> HttpResponse:
    """The territory is a study's, or the one that the address names. With none, it gives only hectares."""
    context: dict[str, Any] = opened(request, pk) if pk else {}
    content, status = None, 200
    if pk:
        content = Content.parse(context["revision"].content)
        context["back"] = reverse("study", args=[pk])
    elif request.GET.get("territories"):
        content = _content_in_query(request)
        context["back"] = with_query(territory_url(content.territory().code), _query(content))
    step = _Step(request, content)
    if request.method == "POST":
        try:
            step.read()
        except Question as question:
            step.question = question
        except InvalidInput as error:
            step.problems += error.problems
            status = classify(error)[0]
    if content and step.zones and step.zones.to_develop_ha:
        context |= _weighed(request, content, step.zones.to_develop_ha, context)
    context |= {"step": step, "name": content and content.title, **_files.asking(step.question)}
    return render(request, "zoning.html", context, status=status)


class _Step:
    """One reading of the file. Its token and the answers so far travel in the form."""

    def __init__(self, request: HttpRequest, content: Content | None) -> None:
        self.request, self.territory = request, content.territory() if content else None
        self.token = self.file_name = self.answered = ""
        self.chosen: list[str] = []
        self.problems: list[Problem] = []
        self.question: Question | None = None
        self.job: Job | None = None  # while a large map is measured
        self.zones: _zones.Zones | None = None

    def read(self) -> None:
        request, form = self.request, self.request.POST
        quotas.spend(visitors.identify(request), quotas.WRITES)
        token = form.get("upload", "")
        with _storage.writing():
            if "file" in request.FILES or not token:
                token, form = _files.keep(request, ZONING), QueryDict()
            files = _files.kept(token)
            self.token, self.file_name = token, listing([name for _, name in files])
            options, self.problems = answers.options(form, Settings().sealed_share)
            self.answered, self.chosen = (
                json.dumps(answers.carried(options)),
                answers.described(options),
            )
            reader = reader_for(ZONING, Scope.of(self.territory), options, files)
            self.job = _files.job_to_await(request, reader, token)
            if not self.job:
                self.zones = _zones.of(reader, reader.read(files[0][0]))

    @property
    def table(self) -> object:
        return self.zones and _building.zones_table(self.zones.zones_ha, self.zones.to_develop)


def _query(content: Content) -> dict[str, Any]:
    return carried(content.territory().catalog, content.settings, content.name or "")


def _weighed(
    request: HttpRequest, content: Content, area_ha: float, opening: dict[str, Any]
) -> dict[str, Any]:
    balance = content.balance()
    cost = _zoning_cost(content.territory(), balance, area_ha, timezone.localdate().year)
    last_year = min(cost.first_year + _USUAL_YEARS - 1, LAST_YEAR)
    years, fields = _forms.filled(
        _Years, request.POST, {"start": str(cost.first_year), "end": str(last_year)}
    )
    is_offered = years and cost.tco2e is not None
    return {
        "emitted": "" if cost.tco2e is None else f"{whole(-cost.tco2e + 0.0)} tCO₂e",
        "emits": _building.zoning_emits(cost, balance.assumptions.settings.sealed_share),
        "against_law": _building.zoning_against_law(cost, area_ha),
        "limit": _building.REGIONAL_MEANS,
        "counted_ha": land_take.ha_per_year(balance.assumptions.changes),
        "year_fields": fields,
        "offers": years and is_offered and list(_offers(content, balance, area_ha, years, opening)),
    }


def _offers(
    content: Content, balance: Balance, area_ha: float, years: _Years, opening: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """For each saved plan, then for a new one: what it leaves out of these zones, and the link that adds it."""
    study, plans = opening.get("study"), dict(enumerate(content.plans, start=1))
    if len(plans) < MOST_PLANS:
        plans[0] = Plan()
    for position, plan in plans.items():
        found = room(balance, plan, area_ha, years.start, years.end)
        lever = {
            "kind": "development",
            "label": "Construire les zones à urbaniser",
            **years.as_json(),
        }
        lever["area_ha"] = _forms.as_text(round(found.excess_ha, 1))
        query = {f"plan.levers.0.{name}": value for name, value in lever.items()}
        url = ""
        if not study:
            named = {"territories": content.territory().code} | _query(content)
            url = with_query(reverse("plan-new"), named | query)
        elif opening["owner"] and opening["revision"].number == study.revision:
            named = {"revision": study.revision}
            url = with_query(reverse("study-plan", args=[study.pk, position]), named | query)
        yield {
            "name": plan.name if position else "Nouveau plan",
            "room": found,
            "exceeds": found.excess_ha >= _LEAST_OFFERED_HA,
            "url": url,
        }
