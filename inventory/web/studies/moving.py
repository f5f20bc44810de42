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
from inventory.studies import services, upgrade
from inventory.studies.content import compute

from .editor import created
from .views import opened, whole_number


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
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
    context = opened(request, pk, write=True)
    try:
        services.save(context["study"], upgrade.moved(context["revision"]), based_on)
    except services.Conflict as conflict:
        messages.error(request, f"Rien n’est changé : quelqu’un vient d’enregistrer. {conflict}")
        return redirect("study-history", pk)
    messages.success(
        request,
        "L’étude est passée sur les données les plus récentes. Ses anciens chiffres restent dans "
        f"l’historique, à la révision {context['revision'].number}.",
    )
    return redirect("study", pk)


def _preview(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    revision = context["revision"]
    if revision.result is None or not upgrade.is_possible(revision):
        return redirect("study", context["study"].pk)
    try:
        after = compute(upgrade.moved(revision), timezone.now().year)
    except InvalidInput as error:
        causes = " ".join(problem.message for problem in error.problems)
        messages.error(request, f"Une saisie ne convient pas aux nouvelles données. {causes}")
        return redirect("study", context["study"].pk)
    context |= {
        "tables": move.tables(revision.result, after),
        "before": move.headline(revision.result),
        "after": move.headline(after),
        "warnings": after["warnings"],
    }
    return render(request, "studies/move.html", context)
