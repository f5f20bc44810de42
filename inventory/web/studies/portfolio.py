"""A browser's list of studies, and what can be done to several of them at once."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from inventory.api.errors import classify
from inventory.diagnostics import balance_of
from inventory.engine.french import counted, listing
from inventory.engine.validation import InvalidInput
from inventory.jobs.long import Job
from inventory.jobs.models import ACTIVE
from inventory.plumbing import fairness, quotas, visitors
from inventory.plumbing.allowances import allows
from inventory.plumbing.keys import Role
from inventory.plumbing.uploads import uploaded_path
from inventory.serving.downloads import attachment
from inventory.studies import (
    _backups,
    _room,
    archive,
    bundle,
    keyring,
    portfolio,
    selectors,
    services,
    upgrade,
)
from inventory.studies.models import Study
from inventory.web import _once, access
from inventory.web.comparing import listed

from .editor import created
from .views import whole_number


def _roles(request: HttpRequest) -> dict[str, Role]:
    return {study.pk: role for study, role in access.remembered(request, Study)}


@never_cache
@require_safe
def show(request: HttpRequest) -> HttpResponse:
    return _list_page(request)


def _list_page(request: HttpRequest, status: int = 200, **more: object) -> HttpResponse:
    held = dict(access.remembered(request, Study))
    roles = {study.pk: role for study, role in held.items()}
    studies = [(item, roles[item.saved.study_id] == Role.OWNER) for item in portfolio.items(roles)]
    left_out = {study.pk for study in _room.left_out_of_list(held)}
    context = {
        "studies": studies,
        "outdated": sum(item.is_outdated for item, _ in studies),
        "is_computing": any(item.saved.status in ACTIVE for item, _ in studies),
        "left_out": [item.saved for item, _ in studies if item.saved.study_id in left_out],
        "jobs": list(access.remembered(request, Job)),
    }
    return render(request, "studies/list.html", context | more, status=status)


def _chosen(request: HttpRequest) -> list[tuple[portfolio.Item, bool]]:
    """The studies that the address lists, each with whether the visitor may change it."""
    roles, wanted = _roles(request), listed(request, "studies")
    for pk in wanted:
        if pk not in roles:
            access.unlock(request, Study, pk)  # it says why not
    return [(item, roles[item.saved.study_id] == Role.OWNER) for item in portfolio.items(wanted)]


def _none_chosen(request: HttpRequest) -> HttpResponse:
    messages.warning(request, "Cochez d’abord une ou plusieurs études.")
    return redirect("studies")


@allows(counts_own_writes=True)
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def update(request: HttpRequest) -> HttpResponse:
    """A GET says what would change. A POST names, for each study, the revision that it builds on."""
    if not (chosen := _chosen(request)):
        return _none_chosen(request)
    if request.method == "POST":
        return _save_updates(
            request, [item for item, _ in chosen if item.saved.study_id in request.POST]
        )
    rows = [{"item": item, **_outlook(item, is_owner)} for item, is_owner in chosen]
    return render(
        request, "studies/update.html", {"rows": rows, "count": sum("after" in row for row in rows)}
    )


def _outlook(item: portfolio.Item, is_owner: bool) -> dict[str, Any]:
    if not item.is_outdated:
        return {"obstacle": "Déjà à jour."}
    if not is_owner:
        return {"obstacle": "En lecture seule : dupliquez-la pour la mettre à jour."}
    try:
        after = upgrade.on_latest_data(item.saved)
        flow = balance_of(after.territory(), after.settings).flow_tco2e_per_year.sum()
    except InvalidInput as error:
        return {"obstacle": " ".join(problem.message for problem in error.problems)}
    return {"after": after, "flow": float(flow), "territory": after.territory()}


def _save_updates(request: HttpRequest, items: list[portfolio.Item]) -> HttpResponse:
    studies = [access.unlock(request, Study, item.saved.study_id, write=True)[0] for item in items]
    quotas.spend(visitors.identify(request), quotas.WRITES, len(items))
    done = 0
    for study, item in zip(studies, items, strict=True):
        based_on = whole_number(request.POST[study.pk], "revision") or 0
        try:
            _update(study, based_on)
            done += 1
        except (services.Conflict, InvalidInput) as error:
            messages.error(request, f"« {item.saved.title} » n’est pas mise à jour. {error}")
    if done:
        messages.success(
            request, f"Études mises à jour : {done}. L’historique garde les anciens chiffres."
        )
    return redirect("studies")


def _update(study: Study, based_on: int) -> None:
    """A study that is up to date by now, as after a second click, is left as it is."""
    try:
        services.save(study, upgrade.on_latest_data(selectors.revision(study)), based_on)
    except services.Conflict:
        if any(item.is_outdated for item in portfolio.items([study.pk])):
            raise


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@_once.once
def export(request: HttpRequest) -> HttpResponse:
    if not (items := [item for item, _ in _chosen(request)]):
        return _none_chosen(request)
    if request.method != "POST":
        return render(
            request, "studies/export.html", {"items": items, "formats": bundle.FORMATS.items()}
        )
    revisions, extension = [item.saved for item in items], request.POST.get("format", "")
    return access.admit(request, *bundle.start(revisions, extension, visitors.identify(request)))


@allows(stores_nothing=True)
@never_cache
@require_POST
def take_away(request: HttpRequest) -> HttpResponse:
    roles = dict(access.remembered(request, Study))
    with fairness.turn():
        content = keyring.export(roles)
    return attachment(content, "aldo mes études clés secrètes", "json")


@allows(file_bytes=archive.FILE_BYTES)
@never_cache
@require_POST
def bring_in(request: HttpRequest) -> HttpResponse:
    """Imports one exported study, or a whole list."""
    try:
        return _once.answer(request, lambda: _bring_in(request))
    except InvalidInput as error:
        status, _, headers = classify(error)
        response = _list_page(
            request, status, import_problems=error.problems, is_file_at_fault=status == 400
        )
        for name, value in headers.items():
            response[name] = value
        return response


def _bring_in(request: HttpRequest) -> HttpResponse:
    data = _backups.loads(uploaded_path(request.FILES, "file").read_bytes())
    if not (isinstance(data, dict) and data.get("format") == keyring.FORMAT):
        return created(request, *archive.load(data, visitors.identify(request)))
    arrival = keyring.load(data, visitors.identify(request))
    copies = {study: study.edit_key_digest for study in arrival.copies}
    access.remember(request, Study, arrival.digests | copies)
    if arrival.digests:
        messages.success(
            request, f"Ce navigateur a retrouvé {counted(len(arrival.digests), 'étude')}."
        )
    if arrival.copies:
        count = counted(len(arrival.copies), "étude")
        messages.success(
            request, f"Ce fichier vient d’un autre serveur : celui-ci en a copié {count}."
        )
    if arrival.lost:
        titles = listing([f"« {title} »" for title in arrival.lost])
        cause = (
            "L’étude a été supprimée, son lien a été remplacé, ce serveur n’a pas ses données, ou elle était "
            "trop volumineuse pour ce fichier."
        )
        messages.warning(request, f"Impossible de retrouver {titles}. {cause}")
    return redirect("studies")
