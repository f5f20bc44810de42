"""Starting a grid inventory: from a territory's maps or, for experts, from tables of cells."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from inventory.api.errors import classify
from inventory.engine.grid.codes import NOMENCLATURE_LABELS
from inventory.engine.validation import InvalidInput, Model, Problem, unit_of
from inventory.grid import job as grids
from inventory.grid.building import Build, MapLayer
from inventory.grid.findings import FILES
from inventory.grid.parameters import TABLES
from inventory.imports import numbers
from inventory.imports.files import MB
from inventory.imports.nomenclatures import STANDARD
from inventory.jobs.long import Job
from inventory.plumbing import visitors
from inventory.plumbing.allowances import allows
from inventory.territories import named_in_url
from inventory.web import _once, _typed, access
from inventory.web.addresses import with_query
from inventory.web.search import found_context
from refdata.catalog import with_communes

from . import _retrying

_MAP_ROWS, _ROWS_SHOWN = 8, 3
_NUMBERS = ("cell_area_ha", "seed", "year", "reference_year", "system")
_TICKS = ("campaign_growth", "hedgerow_loss", "accept_gaps")
_SYSTEMS = {"": "Champs ouverts (par défaut)", "2": "Bocage", "3": "Maraîchage"}


def _values(model: type[Model], form: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    given = {
        name: text
        for name in model.model_fields
        if (text := _typed.text(form.get(prefix + name, "")))
    }
    values: dict[str, Any] = dict(given)
    for name in given.keys() & _NUMBERS:
        try:
            value = _typed.number(given[name], unit_of(model.model_fields[name]))
        except numbers.NumberError:
            continue  # left as text, it is reported under its field
        values[name] = int(value) if value.is_integer() else value
    return values | dict.fromkeys(given.keys() & _TICKS, True)


def _from_maps(request: HttpRequest, form: dict[str, Any], visitor: str) -> tuple[Job, str]:
    rows = [
        n for n in range(_MAP_ROWS) if f"map.{n}.file" in request.FILES or form.get(f"map.{n}.year")
    ]
    if absent := [n for n in rows if f"map.{n}.file" not in request.FILES]:
        raise InvalidInput(Problem(f"Carte {n + 1}", "Choisissez son fichier.") for n in absent)
    maps = [_values(MapLayer, form, f"map.{n}.") for n in rows]
    try:
        given = Build.parse(
            _values(Build, form) | {"territory": form["territory"].split(","), "maps": maps}
        )
    except InvalidInput as error:
        names = {
            f"maps.{position}.{name}": f"Carte {n + 1}, {str(field.title).lower()}"
            for position, n in enumerate(rows)
            for name, field in MapLayer.model_fields.items()
        }
        raise InvalidInput(
            p._replace(field=names.get(p.field, "")) for p in error.problems
        ) from None
    options = _values(grids.GridRequest, form)
    options.pop("nomenclature", None)
    files = [request.FILES[f"map.{n}.file"] for n in rows]
    return grids.start_from_maps(
        given, files, request.FILES, grids.GridRequest.parse(options), visitor
    )


def _start(request: HttpRequest, form: dict[str, Any]) -> tuple[Job, str]:
    visitor = visitors.identify(request)
    if "example" in form:
        return grids.start_example(visitor)
    if "territory" in form:
        return _from_maps(request, form, visitor)
    return grids.start(
        request.FILES, grids.GridRequest.parse(_values(grids.GridRequest, form)), visitor
    )


def _started(request: HttpRequest, form: dict[str, Any]) -> HttpResponse:
    job, key = _start(request, form)
    _retrying.keep_form(job, form)
    return access.admit(request, job, key)


@allows(file_bytes=grids.UPLOAD_BYTES)
@never_cache
def new(request: HttpRequest) -> HttpResponse:
    form, problems, status, edition = request.POST.dict(), [], 200, with_communes()
    context = found_context(
        request, edition, lambda code: with_query(request.path, {"territories": code})
    )
    if "fragment" in request.GET:
        return render(request, "_found.html", context)
    if failed := _retrying.failed_job(request):
        form = failed.parameters.get("form", {})
        problems = [Problem("", cause) for cause in _retrying.causes(failed)]
    if request.method == "POST":
        try:
            return _once.answer(request, lambda: _started(request, form))
        except InvalidInput as error:
            status = classify(error)[0]
            titles = {
                name: str(field.title) for name, field in grids.GridRequest.model_fields.items()
            }
            problems = [
                p._replace(field="" if p.field in FILES else titles.get(p.field, p.field))
                for p in error.problems
            ]
    code = form.get("territory") or request.GET.get("territories")
    rows = [
        {"number": n + 1, "name": f"map.{n}"}
        | {key: form.get(f"map.{n}.{key}", "") for key in MapLayer.model_fields}
        for n in range(_MAP_ROWS)
    ]
    context |= {
        "has_communes": bool(edition.directory),
        "territory": code and edition.directory and named_in_url(edition, code),
        "first_rows": rows[:_ROWS_SHOWN],
        "other_rows": rows[_ROWS_SHOWN:],
        "nomenclatures": ({"": "Choisir…"} | STANDARD).items(),
        "systems": _SYSTEMS.items(),
        "codes": NOMENCLATURE_LABELS.items(),
        "form": form,
        "problems": problems,
        "from_tables": bool(problems) and "territory" not in form,
        "files": FILES.items(),
        "tables": TABLES.items(),
        "limits": [limit // MB for limit in grids.LIMITS],
    }
    return render(request, "grid/new.html", context, status=status)
