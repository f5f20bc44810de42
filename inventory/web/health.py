"""For whatever watches over the service."""

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from inventory.engine.validation import InvalidInput
from inventory.jobs.dispatch import broker_state
from refdata.catalog import catalog
from refdata.models import Edition


@never_cache
def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """A broker that is down is reported but is no reason to turn visitors away: saves still work."""
    try:
        Edition.objects.exists()
        edition = catalog().edition
    except (Error, InvalidInput):
        return JsonResponse({"status": "unavailable", "database": "down"}, status=503)
    return JsonResponse(
        {"status": "ok", "database": "up", "edition": edition, "broker": broker_state()}
    )
