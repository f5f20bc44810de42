"""Tells visitors apart, only to share the server fairly. No address is stored."""

import ipaddress

from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import salted_hmac


def identify(request: HttpRequest) -> str:
    # Each trusted proxy appends the address that it saw; what comes before is the client's word.
    forwarded = request.headers.get("X-Forwarded-For", "").replace(",", " ").split()
    chain = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    address = chain[max(len(chain) - 1 - settings.ALDO_PROXIES, 0)]
    try:
        if (parsed := ipaddress.ip_address(address)).version == 6 and not parsed.ipv4_mapped:
            # A /64 is one subscriber's range.
            address = str(ipaddress.ip_network((parsed, 64), strict=False))
    except ValueError:
        pass
    return salted_hmac("visitor", address, algorithm="sha256").hexdigest()
