"""A study on another territory: reusing it for one, or confirming what it kept from the former."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from inventory.api.errors import classify
from inventory.diagnostics import Scope
from inventory.engine.plans import wording
from inventory.engine.plans.actions import ACTIONS, law_path
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.validation import InvalidInput
from inventory.reports import summary
from inventory.studies import reuse, services
from inventory.studies.content import Content
from inventory.studies.models import Revision
from inventory.web import _once, _typed
from inventory.web.comparing import Basket
from refdata import editions

from .editor import created
from .views import opened

_OUR_LABELS = {
    *(action.title for action in ACTIONS.values()),
    *(lever["label"] for lever in law_path(LAST_YEAR)),
}


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def reused(request: HttpRequest, pk: str) -> HttpResponse:
    """The address lists the new territory's codes. A POST creates its study."""
    context, basket = opened(request, pk), Basket(request)
    context |= basket.context()
    if "fragment" in request.GET:
        return render(request, "_found.html", context)
    if not (codes := basket.lists["territories"]):
        return render(request, "studies/reuse.html", context)
    scope = Scope.parse({"territories": codes, "edition": editions.LATEST})
    content, status = reuse.content_for(context["revision"], scope), 200
    if request.method == "POST":
        try:
            return _once.answer(request, lambda: _create(request, context["revision"], scope))
        except InvalidInput as error:
            status = classify(error)[0]
            context["problems"] = [p._replace(field="") for p in error.problems]
    territory = content.territory()
    levers = [lever for plan in content.plans for lever in plan.levers]
    context |= {
        "items": [
            (territory.catalog.name_of(c), "", basket.toggled("territories", c)) for c in codes
        ],
        "territory": territory,
        "title": request.POST.get("title", content.title),
        "name": request.POST.get("name", ""),
        "method": summary.settings_text(territory.catalog.edition, content.settings_in_force),
        "actions": [f"« {wording.title(lever)} » {wording.extent(lever)}" for lever in levers],
        "own_labels": [x.label for x in levers if x.label and x.label not in _OUR_LABELS],
        "lacks_sources": any(hasattr(lever, "source") for lever in levers),
    }
    return render(request, "studies/reuse.html", context, status=status)


def _create(request: HttpRequest, revision: Revision, scope: Scope) -> HttpResponse:
    name, title = (_typed.text(request.POST.get(key, "")) or None for key in ("name", "title"))
    content = reuse.content_for(revision, Scope.parse(scope.as_json() | {"name": name}), title)
    return created(request, *services.create(content))


@require_POST
@_once.once
def confirm(request: HttpRequest, pk: str) -> HttpResponse:
    context = opened(request, pk, write=True)
    revision = context["revision"]
    content = Content.parse({k: v for k, v in revision.content.items() if k != "inherited"})
    try:
        if "inherited" in revision.content:
            services.save(context["study"], content, revision.number)
    except services.Conflict as conflict:
        messages.error(request, f"Rien n’est confirmé : cette page n’était plus à jour. {conflict}")
    return redirect("study", pk)
