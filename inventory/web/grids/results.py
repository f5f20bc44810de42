"""The pages of the grid inventory: starting one, and reading its results."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from inventory import visitors
from inventory.diagnostics import diagnose
from inventory.engine.grid.codes import NOMENCLATURE_LABELS
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.grid import job as grids
from inventory.grid.findings import FILES
from inventory.grid.parameters import TABLES
from inventory.grid.results import Results
from inventory.imports import numbers
from inventory.imports.files import MB
from inventory.jobs.long import Job
from inventory.reports.grid import GridReport
from inventory.territories import select
from refdata.catalog import catalog
from refdata.models import Commune

from . import access
from .addresses import territory_url, with_query
from .pages import switch


def _request(form: dict[str, Any]) -> grids.GridRequest:
    given = {name: form[name] for name in grids.GridRequest.model_fields if form.get(name)}
    for name in given.keys() & {"cell_area_ha", "seed"}:
        try:
            value = numbers.parse_typed(given[name])
        except numbers.NumberError:
            continue  # left as text, it is reported under its field
        given[name] = int(value) if value.is_integer() else value
    return grids.GridRequest.parse(given)


@never_cache
def new(request: HttpRequest) -> HttpResponse:
    form, problems = request.POST.dict(), []
    if request.method == "POST":
        try:
            visitor = visitors.identify(request)
            started = (
                grids.start_example(visitor)
                if "example" in form
                else grids.start(request.FILES, _request(form), visitor)
            )
            return access.admit(request, *started)
        except InvalidInput as error:
            titles = {
                name: str(field.title) for name, field in grids.GridRequest.model_fields.items()
            }
            problems = [
                p._replace(field="" if p.field in FILES else titles.get(p.field, p.field))
                for p in error.problems
            ]
    context = {
        "starter": catalog().is_starter,
        "form": form,
        "problems": problems,
        "files": FILES.items(),
        "tables": TABLES.items(),
        "switches": [
            switch(
                "nomenclature", "Codes d’occupation", NOMENCLATURE_LABELS, form.get("nomenclature")
            )
        ],
        "limits": [limit // MB for limit in grids.LIMITS],
    }
    return render(request, "grid/new.html", context, status=400 if problems else 200)


def _names(results: Results) -> dict[str, str]:
    edition = results.summary["edition"]
    names = {code: place.name for code, place in catalog(edition).places.items()}
    if (results.epci or results.commune) and not results.summary["synthetic"]:
        communes = Commune.objects.filter(edition__code=edition, code__in=list(results.parts))
        names |= communes.values_list("code", "name")
    return names


@never_cache
@require_safe
def show(request: HttpRequest, pk: str) -> HttpResponse:
    job, _ = access.unlock(request, Job, pk)
    results = grids.results(job, request.GET)
    report, names, years = (
        GridReport(results),
        _names(results),
        {str(year): str(year) for year in results.years},
    )
    before, after = (
        results.year(name, request.GET.get(name), results.years[end])
        for name, end in (("de", 0), ("a", -1))
    )
    scope = {name: getattr(results, name) for name in ("epci", "commune") if getattr(results, name)}
    context: dict[str, Any] = {
        "job": job,
        "results": results,
        "report": report,
        "epci_name": names.get(results.epci, results.epci),
        "commune_name": names.get(results.commune, f"Commune {results.commune}"),
        "changes": report.changes(before, after),
        "switches": [switch("de", "De fin", years, before), switch("a", "À fin", years, after)],
        "kept": scope.items(),
    }
    if not results.commune:
        level = "commune" if results.epci else "epci"
        context["parts"] = report.parts(
            names, lambda code: with_query(request.path, scope | {level: code})
        )
        if results.wood_products.get(results.epci):
            diagnostic = diagnose(
                select(catalog(results.summary["edition"]), [results.epci]), Settings()
            )
            context |= {
                "beside": report.beside(diagnostic),
                "diagnostic_url": territory_url(results.epci),
            }
    return render(request, "grid/results.html", context)
