"""What the address of a page says, and what its links must carry on."""

from functools import cache, lru_cache
from typing import Any
from urllib.parse import quote, urlencode

from django.conf import settings as django_settings
from django.db import Error
from django.http import HttpRequest
from django.urls import reverse

from inventory import territories
from inventory.diagnostics import scalar_query, settings_from_query
from inventory.engine.settings import SCALARS, Settings
from refdata.catalog import Catalog, default_code, newest_for_france
from refdata.loaded import failure_notice, load_failure


def with_query(path: str, query: dict[str, Any]) -> str:
    return f"{path}?{_encoded(query)}" if query else path


def _encoded(query: dict[str, Any]) -> str:
    return "&".join([_parameter(name, str(value)) for name, value in query.items()])


@lru_cache(maxsize=64)
def _parameter(name: str, value: str) -> str:
    """Remembered, since every link of a page carries the same few."""
    return urlencode({name: value}, safe=",")


@cache
def _pattern(route: str, *arguments: str) -> str:
    return reverse(route, args=arguments)


def address(route: str, code: str = "", *others: str) -> str:
    """Like Django's `reverse`, but ten times as quick: it works each route out once, then fills in `code`."""
    if not code:
        return _pattern(route, *others)
    return _pattern(route, "CODE", *others).replace("CODE", quote(code, safe=",+"))


def territory_url(code: str) -> str:
    is_epci = "," not in code and territories.kind_of(code) == "epci"
    return address("diagnostic" if is_epci else "grouping", code)


def page_edition(request: HttpRequest, codes: list[str] | None = None) -> Catalog:
    return territories.edition_for(request.GET.get("edition"), codes or ())


def page_settings(request: HttpRequest, edition: Catalog | None = None) -> Settings:
    """Links pick up tracking parameters on their way, so a page ignores those it does not know."""
    settings = settings_from_query(pair for pair in request.GET.lists() if pair[0] in SCALARS)
    return settings.with_defaults(edition.page_choices) if edition else settings


def carried(edition: Catalog, settings: Settings | None = None, name: str = "") -> dict[str, Any]:
    """The query that leads another page or route to the same figures."""
    own = {"edition": "" if edition.edition == default_code() else edition.edition, "name": name}
    scalars = scalar_query(settings.as_json(), edition) if settings else {}
    return {key: value for key, value in own.items() if value} | scalars


def editions(request: HttpRequest) -> dict[str, Any]:
    """Gives every template the latest edition, the query that leads to it, and why another is missing."""
    try:
        newest = newest_for_france()
    except Error:  # an error page must show even so
        return {"today": {}}
    query = {} if newest.code == default_code() else {"edition": newest.code}
    today = {
        "edition": newest,
        "credits": ", ".join(newest.credits),
        "query": _encoded(query),
        "suffix": with_query("", query),
        "missing": failure_notice(),
        "failure": load_failure(),
        # With no public name, whoever reads a page also runs the server, and can run a command.
        "is_private": not django_settings.ALDO_IS_PUBLIC,
    }
    return {"today": today}
