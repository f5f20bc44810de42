"""Redirects to an address that may list every member of a grouping."""

from django.http import HttpResponseRedirect
from django.utils.encoding import iri_to_uri


def to_own_page(address: str) -> HttpResponseRedirect:
    """Django's own refuses more than 16,384 characters, which 1,700 communes exceed."""
    response = HttpResponseRedirect(address.partition("?")[0][:200])  # it checks the scheme
    response["Location"] = iri_to_uri(address)
    return response
