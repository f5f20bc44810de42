"""Answers a request for a summary before sessions, routing and DRF, which cost more than it does.

It takes only what will succeed. Anything else goes on to the view, which words the refusal.
"""

import json
import re
from collections.abc import Callable

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse

from inventory import territories
from inventory.diagnostics import settings_from_query, summarise
from inventory.engine.validation import InvalidInput

_ROUTE = re.compile(r"/api/v1/territories/(\d{1,9}|com-\w{5})/diagnostic/")
_ENCODER = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, check_circular=False, separators=(",", ":")
)


def _summary(request: HttpRequest, code: str) -> HttpResponse | None:
    query = dict(request.GET.lists())
    if query.pop("detail", None) != ["summary"]:
        return None
    try:
        request.get_host()
        edition = territories.edition_for(query.pop("edition", [None])[-1], [code])
        found = summarise(territories.select(edition, [code]), settings_from_query(query.items()))
    except (InvalidInput, DisallowedHost):
        return None
    content = _ENCODER.encode(found).encode()
    return HttpResponse(content, "application/json", headers={"Content-Length": len(content)})


def middleware(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def answer(request: HttpRequest) -> HttpResponse:
        route = request.method == "GET" and _ROUTE.fullmatch(request.path_info)
        return (route and _summary(request, route[1])) or respond(request)

    return answer
