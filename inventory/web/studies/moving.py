"""Moving a study to the latest edition: what would change, then one button."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from inventory.engine.validation import InvalidInput
from inventory.reports import move
from inventory.studies import selectors, services, upgrade
from inventory.studies.content import compute
from inventory.web._once import once

from .editor import created
from .views import opened, whole_number


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@once
def upgraded(request: HttpRequest, pk: str) -> HttpResponse:
    """A POST that names the revision it builds on saves in place; any other makes a copy."""
    if request.method != "POST":
        return _preview(request, opened(request, pk))
    if (based_on := whole_number(request.POST.get("based_on"), "based_on")) is None:
        response = created(
            request, *upgrade.copy(opened(request, pk)["revision"], to_file=True), "-compare"
        )
        response["Location"] += "?a=1&b=2"
        return response
    study = opened(request, pk, write=True)["study"]
    try:
        # Not the revision that the address names: what was entered since would be dropped.
        services.save(study, upgrade.moved(selectors.revision(study, based_on)), based_on)
    except services.Conflict as conflict:
        messages.error(request, f"Rien n’est changé : cette page n’était plus à jour. {conflict}")
        return redirect("study-history", pk)
    messages.success(
        request,
        "L’étude est passée sur les données les plus récentes. Ses anciens chiffres restent dans "
        f"l’historique, à la révision {based_on}.",
    )
    return redirect("study", pk)


def _preview(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    revision, study = context["revision"], context["study"]
    if context["owner"] and revision.number != study.revision:
        messages.info(
            request,
            f"La révision {revision.number} ne change plus : seule la dernière, la {study.revision}, "
            "passe aux données les plus récentes.",
        )
        return redirect("study-upgrade", study.pk)
    if revision.result is None or not upgrade.is_possible(revision):
        return redirect("study", study.pk)
    try:
        after = compute(upgrade.moved(revision), timezone.now().year)
    except InvalidInput as error:
        causes = " ".join(problem.message for problem in error.problems)
        messages.error(request, f"Une saisie ne convient pas aux nouvelles données. {causes}")
        return redirect("study", study.pk)
    context |= {
        "tables": move.tables(revision.result, after),
        "before": move.headline(revision.result),
        "after": move.headline(after),
        "warnings": after["warnings"],
    }
    return render(request, "studies/move.html", context)
