"""The addresses of ADEME's site, so that a saved link works with only its host changed."""

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from inventory.engine.settings import SCALARS, Settings
from inventory.imports import ademe_site, link

from ._redirects import to_own_page
from .addresses import carried, territory_url, with_query


def to_study(request: HttpRequest) -> HttpResponse:
    return to_own_page(with_query(reverse("study-new"), {"lien": request.get_full_path()}))


@require_safe
def follow(request: HttpRequest, **parts: str) -> HttpResponse:
    """Leads a link of ADEME's site to the diagnostic or, if it holds figures or needs a word, to a study."""
    found = link.read(None, link.LinkRequest.parse({"url": request.get_full_path()}))
    # A diagnostic on older data has its own link to the latest.
    remarks = [
        n for n in found.warnings if n.code not in ("parameters_ignored", ademe_site.PROPOSED)
    ]
    if remarks or found.settings.keys() - set(SCALARS):
        return to_study(request)
    query = carried(found.territory.catalog, Settings.parse(found.settings))
    return to_own_page(with_query(territory_url(found.territory.code), query))
