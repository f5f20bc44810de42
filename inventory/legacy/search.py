"""The search for a territory, in the shapes that release 1.0 gave its results."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from django.http import HttpRequest

from inventory.territories import whereabouts
from refdata.catalog import Catalog, Place

_MOST_RESULTS = 20

# For `SearchIndex`: the positions of its texts, by the first letters of each of their words.
by_start = property(attrgetter("index.by_start"))


def search(catalog: Catalog, query: str) -> list[tuple[Place, str | None]]:
    """Each place that matches, with a word on the commune or the former name that made it match."""
    return [(catalog.place(match.code), match.reason) for match in catalog.index.search(query)]


def found_context(
    request: HttpRequest, edition: Catalog, link: Callable[[str], str]
) -> dict[str, Any]:
    """The matches for the request's `q`, for a template. `link` gives the address of a code."""
    query = request.GET.get("q", "").strip()[:200]
    found = search(edition, query) if query else []
    shown = [
        (place, whereabouts(place), reason, link(place.code))
        for place, reason in found[:_MOST_RESULTS]
    ]
    return {
        "query": query,
        "count": len(found),
        "found": shown,
        "starter": edition.declared.is_example,
    }
