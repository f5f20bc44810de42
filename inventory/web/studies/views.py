"""Reading a study, and managing it."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from inventory.diagnostics import balance_of, diagnose
from inventory.engine.validation import InvalidInput
from inventory.geography import perimeters
from inventory.jobs.models import ACTIVE
from inventory.plumbing import _bounded_json
from inventory.plumbing.keys import Role
from inventory.reports import own_figures, summary
from inventory.reports.exports import REVIEW
from inventory.reports.table import Cell, Column, Row, Table
from inventory.serving.downloads import CSV_FORMATS, attachment, communes_file, exported
from inventory.studies import _room, archive, selectors, services
from inventory.studies.content import Content
from inventory.studies.models import Study
from inventory.web import _typed, access
from inventory.web._once import once
from inventory.web.addresses import with_query
from inventory.web.results import communes_page, export_links, result_page
from refdata import editions

from . import changes
from .editor import created


def whole_number(text: str | None, name: str) -> int | None:
    if text is not None and not (text.isdecimal() and len(text) < 8):
        raise InvalidInput.at(name, "Un nombre entier est attendu.")
    return None if text is None else int(text)


def opened(request: HttpRequest, pk: str, *, write: bool = False) -> dict[str, Any]:
    """The study, the revision that the URL names or else the latest, and the visitor's right."""
    study, role = access.unlock(request, Study, pk, write=write)
    revision = selectors.revision(study, whole_number(request.GET.get("revision"), "revision"))
    return {"study": study, "revision": revision, "owner": role == Role.OWNER}


@never_cache
@require_safe
def show(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk)
    revision = context["revision"]
    if revision.result is None:
        return render(request, "studies/study.html", context)
    query, edition = {"revision": revision.number}, editions.declared(revision.edition)
    content = Content.parse(revision.content)
    # One way leads to the figure to file: the newer edition if there is one, else the latest campaign.
    newer = perimeters.on_newer_edition(content.territory())
    move_url = with_query(reverse("study-upgrade", args=[pk]), query)
    context["zoning_url"] = with_query(reverse("study-zoning", args=[pk]), query)
    if "recent" in request.GET:
        if newer:
            return redirect(move_url)
        settings = content.settings.model_copy(
            update={"forest_campaign": edition.rules.latest_campaign}
        )
        variant = diagnose(content.territory(), settings)
        variant |= {"notes": content.notes, "periods": content.periods}
        context["balance"] = lambda: balance_of(content.territory(), settings)
        return result_page(
            request, "studies/study.html", variant, query | {"recent": 1}, variant=True, **context
        )
    context["balance"] = content.balance
    if context["owner"] and revision.number == context["study"].revision:
        context["plan_url"] = with_query(reverse("study-plan", args=[pk, 0]), query)
    context["latest_url"] = with_query("", query | {"recent": 1})
    context["exports"] = export_links("study-file", pk, query)
    if content.inherited and context["owner"]:
        context["inherited"] = revision.result["warnings"][0]
        codes = perimeters.codes_today(content.territory())
        context["reuse_url"] = with_query(
            reverse("study-reuse", args=[pk]), {"territories": ",".join(codes)}
        )
    if summary.is_by_commune(revision.result):
        context["communes_url"] = with_query(reverse("study-communes", args=[pk]), query)
    if newer:
        context["newer"] = {"url": move_url, "text": "passer aux données les plus récentes"}
        told = any(w["code"] == "perimeter_changed" for w in revision.result["warnings"])
        succession = perimeters.succession(content.territory())
        if succession and succession.moves.differ and not told:
            context["moved"] = (
                f"Le périmètre de {edition.perimeter.year} a changé. {succession.message}"
            )
    elif revision.is_from_earlier_engine and revision.number == context["study"].revision:
        context["update_url"] = with_query(reverse("studies-update"), {"studies": pk})
        context["lacks_parts"] = (
            "by_epci" not in revision.result and len(content.territory().units.member_codes) > 1
        )
    return result_page(request, "studies/study.html", revision.followed_result, query, **context)


@never_cache
@require_safe
def file(request: HttpRequest, pk: str, name: str) -> HttpResponse:
    result = opened(request, pk)["revision"].followed_result
    if result and name == REVIEW and "adoption" not in result:
        return redirect("study-follow-up", pk)
    return exported(result, name) if result else redirect("study", pk)


@never_cache
@require_safe
def communes(request: HttpRequest, pk: str, name: str = "") -> HttpResponse:
    saved = opened(request, pk)["revision"]
    rows, query = selectors.communes(saved), {"revision": saved.number}
    if name:
        return communes_file(saved.title, rows, name)
    files = [
        (label, with_query(reverse("study-communes-file", args=[pk, extension]), query))
        for extension, label in CSV_FORMATS.items()
    ]
    back = with_query(reverse("study", args=[pk]), query)
    return communes_page(request, saved.title, rows, back, files)


@never_cache
@require_safe
def history(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk)
    study = context["study"]
    context |= {"revisions": changes.by_revision(study), "parts": _room.parts(study)}
    return render(request, "studies/history.html", context)


@require_POST
def name_revision(request: HttpRequest, pk: str) -> HttpResponse:
    try:
        revision = opened(request, pk, write=True)["revision"]
        services.name(revision, _typed.text(request.POST.get("name", "")))
    except InvalidInput as error:
        messages.error(request, f"Ce nom n’est pas enregistré. {error.problems[0].message}")
    return redirect("study-history", pk)


@never_cache
@require_safe
def compare(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk)
    before, after = (
        selectors.revision(context["study"], whole_number(request.GET.get(n), n)) for n in "ab"
    )
    names = [f"Révision {saved.number}" for saved in (before, after)]
    if before.edition != after.edition:
        years = [editions.declared(saved.edition).perimeter.year for saved in (before, after)]
        details = [f"périmètre de {year}" for year in years]
        if years[0] == years[1]:
            details = [editions.declared(saved.edition).label for saved in (before, after)]
        names = [f"{name} ({detail})" for name, detail in zip(names, details, strict=True)]
    context |= {
        "pending": any(saved.status in ACTIVE for saved in (before, after)),
        "warnings": after.result["warnings"] if after.result else [],
    }
    rows = [
        Row(d.label, [Cell(changes.value_in_words(d.input, v)) for v in (d.before, d.after)])
        for d in selectors.differences(before, after)
    ]
    tables = [
        Table(
            "inputs",
            "Saisies qui diffèrent",
            "Donnée",
            [Column(n, decimals=None) for n in names],
            rows,
        )
    ]
    if before.result and after.result:
        tables.insert(0, own_figures.side_by_side(before.result, after.result, names))
    return render(request, "studies/compare.html", context | {"tables": tables})


@require_POST
@once
def restore(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk, write=True)
    based_on = whole_number(request.POST.get("based_on"), "based_on") or 0
    try:
        services.restore(context["study"], context["revision"], based_on)
    except services.Conflict as conflict:
        messages.error(request, f"Rien n’est restauré : cette page n’était plus à jour. {conflict}")
        return redirect("study-history", pk)
    messages.success(
        request, f"La révision {context['revision'].number} est restaurée, sans effacer les autres."
    )
    return redirect("study", pk)


@require_POST
def retry(request: HttpRequest, pk: str) -> HttpResponse:
    services.retry(opened(request, pk, write=True)["revision"])
    return redirect("study", pk)


@require_POST
@once
def duplicate(request: HttpRequest, pk: str) -> HttpResponse:
    return created(request, *services.duplicate(opened(request, pk)["revision"]))


@never_cache
@once
def delete(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk, write=True)
    if request.method != "POST":
        return render(request, "studies/delete.html", context)
    services.delete(context["study"])
    access.forget(request, Study, pk)
    messages.success(request, "L’étude est supprimée.")
    return redirect("studies")


@require_POST
def forget(request: HttpRequest, pk: str) -> HttpResponse:
    access.forget(request, Study, pk)
    return redirect("studies")


@never_cache
@require_safe
def export(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk)
    study, title, numbers = context["study"], context["revision"].title, None
    if part := whole_number(request.GET.get("partie"), "partie"):
        if not (found := _room.parts(study)[part - 1 : part]):
            raise Http404("Cette partie n’existe pas.")
        numbers, title = found[0], f"{title[:60]} partie {part}"
    return attachment(_bounded_json.dumps(archive.export(study, numbers)), title, "json")
