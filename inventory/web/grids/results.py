"""The results of a grid inventory."""

from typing import Any

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from inventory.diagnostics import diagnose
from inventory.engine.arrays import Array
from inventory.engine.grid.inventory import CELLS
from inventory.engine.result import Commune as CommuneFigures
from inventory.engine.settings import Settings
from inventory.grid import job as grids
from inventory.grid.results import Results
from inventory.jobs.long import Job
from inventory.reports import maps
from inventory.reports.grid import GridReport
from inventory.territories import Territory, edition_for, select
from inventory.web import access
from inventory.web.addresses import carried, territory_url, with_query
from inventory.web.pages import switch
from inventory.web.results import MAP, map_response
from refdata.catalog import catalog, with_communes
from refdata.loaded import has_outlines
from refdata.models import Commune

from . import _coverage

_MOST_COMMUNES_DRAWN = 5000


def _growth(results: Results) -> str:
    if not results.summary.get("campaign_growth"):
        return "L’accroissement des forêts est celui de l’inventaire de 2012-2016."
    by = "par grande région écologique : il peut s’écarter nettement de celui du diagnostic, plus local"
    if results.summary.get("by_forest_group"):
        by = "ces deux derniers par groupe de sylvoécorégions, comme dans le diagnostic"
    return f"L’accroissement des forêts suit les inventaires de 2012-2016, 2016-2020, puis 2020-2024, {by}."


def _is_drawn(results: Results) -> bool:
    return (
        has_outlines()
        and not results.summary["synthetic"]
        and len(results.places) <= _MOST_COMMUNES_DRAWN
    )


def _drawable(results: Results) -> list[CommuneFigures]:
    """Communes that have since merged are added up."""
    directory, sums = with_communes().directory, dict[int, Array]()
    assert directory
    for code, figures in results.by_commune().items() if _is_drawn(results) else ():
        if (row := directory.today(code)) is not None:
            sums[row] = sums.get(row, 0) + figures
    units = directory.units
    return [
        {
            "code": units.codes[row],
            "insee": units.codes[row],
            "name": units.names[row],
            "population": int(units.population[row]),
            "area_ha": area_ha,
            "stock_tc": stock_tc,
            "sequestration_tco2e_per_year": flow,
            "estimated": False,
        }
        for row, (area_ha, stock_tc, flow) in sums.items()
    ]


def _names(results: Results) -> dict[str, str]:
    edition = results.summary["edition"]
    editions = (catalog(edition), with_communes())[:: 1 if results.summary.get("from_maps") else -1]
    names = {code: place.name for known in editions for code, place in known.places.items()}
    if (results.epci or results.commune) and not results.summary["synthetic"]:
        communes = Commune.objects.filter(edition__code=edition, code__in=list(results.parts))
        names |= communes.values_list("code", "name")
        if directory := with_communes().directory:
            rows = ((code, directory.position(code)) for code in results.parts)
            names |= {code: directory.units.names[row] for code, row in rows if row is not None}
    return names


def _with_parts_told(
    results: Results, built_for: Territory | None, names: dict[str, str]
) -> dict[str, str]:
    """The names of the EPCIs whose figures the page gives."""
    measures = {results.epci: results.measures} if results.epci else results.parts
    return {
        epci: _coverage.label(built_for, epci, names[epci], own[-1, ..., CELLS].sum())
        for epci, own in measures.items()
        if epci in names and (built_for or not results.commune)
    }


def _place(results: Results, names: dict[str, str]) -> str:
    if results.commune:
        return names.get(results.commune, f"Commune {results.commune}")
    return names.get(results.epci, results.epci)


def _periods(results: Results) -> tuple[str, str]:
    """The line under the map of flows, then the line under the map of stocks."""
    first, last = results.years[1], results.years[-1]
    return (
        f"Moyenne de {first} à {last}. Contours : IGN, 2018.",
        f"Fin {last}. Contours : IGN, 2018.",
    )


def _beside(report: GridReport, part: list[str]) -> dict[str, Any]:
    """The diagnostic of the same land: the EPCI, or the communes of it that are its `part`."""
    summary, epci = report.results.summary, report.results.epci
    edition = (
        with_communes()
        if summary.get("from_maps") and with_communes().knows(epci)
        else catalog(summary["edition"])
    )
    edition = edition if edition.knows(epci) else edition_for(None, [epci])
    territory = select(with_communes(), part) if part else select(edition, [epci])
    return {
        "beside": report.beside(diagnose(territory, Settings(), brief=True), is_part=bool(part)),
        "diagnostic_url": with_query(territory_url(territory.code), carried(territory.catalog)),
        "diagnostic_of": territory.name,
    }


@never_cache
@require_safe
def stock(request: HttpRequest, pk: str) -> FileResponse:
    return grids.stock_file(access.unlock(request, Job, pk)[0], request.GET.get("year"))


@never_cache
@require_safe
def show(request: HttpRequest, pk: str) -> HttpResponse:
    job, _ = access.unlock(request, Job, pk)
    results = grids.results(job, request.GET)
    if results.summary.get("from_maps") and len(results.wood_products) == 1:
        results = grids.results(
            job, request.GET.dict() | {"epci": next(iter(results.wood_products))}
        )
    if MAP in request.GET and has_outlines():
        return map_response(_drawable(results), request.GET[MAP])
    report = GridReport(results)
    names = _names(results)
    years = {str(year): str(year) for year in results.years}
    before, after = (
        results.year(name, request.GET.get(name), results.years[end])
        for name, end in (("de", 0), ("a", -1))
    )
    scope = {name: getattr(results, name) for name in ("epci", "commune") if getattr(results, name)}
    built_for = _coverage.territory_of(job)
    if not results.summary["synthetic"]:
        names |= _with_parts_told(results, built_for, names)
    place = _place(results, names)
    if built_for and not (results.commune or len(results.wood_products) > 1):
        place = built_for.name  # its only EPCI is the whole grid
    context: dict[str, Any] = {
        "job": job,
        "results": results,
        "report": report,
        "heading": job.title if job.title.endswith(place) else f"{job.title} : {place}",
        "epci_name": names.get(results.epci, results.epci),
        "growth": _growth(results),
        "years": years.items(),
        "last_year": str(results.years[-1]),
        "maps": [
            {"title": theme.title, "url": with_query("", scope | {MAP: name}), "source": source}
            for (name, theme), source in zip(maps.THEMES.items(), _periods(results), strict=True)
            if _is_drawn(results)
        ],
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
            context |= _beside(report, _coverage.part_of(built_for, results.epci))
    return render(request, "grid/results.html", context)
