"""The editions that the product knows. Everything else asks their declarations, never their names."""

from dataclasses import replace

from django.conf import settings

from . import _state
from .citepa_2023 import CITEPA_2023, hosted as hosted
from .communes_2026 import COMMUNES_2026
from .declaration import Declaration as Declaration
from .epci_2022 import EPCI_2022
from .starter import STARTER

# Editions load in this order. `edition=latest` tries a host's own, then these from the last.
OLDEST_FIRST = [STARTER, EPCI_2022, COMMUNES_2026, CITEPA_2023]

# An address that names no edition must keep the one that it had in a release, so these never change.
# It gets the first of DEFAULTS that is loaded, or DEFAULT_BY_COMMUNE if it needs communes.
DEFAULTS = (EPCI_2022, STARTER)
DEFAULT_BY_COMMUNE = COMMUNES_2026
# The edition that has the data that ADEME's site computes with today.
AT_ADEME_TODAY = CITEPA_2023

LATEST = "latest"


def declared(code: str) -> Declaration:
    """The declaration of an edition. One that a program stored with `services.install` has the rules of 2022."""
    for edition in OLDEST_FIRST:
        if edition.code == code:
            return edition
    for edition in _hosted():
        if edition.code == code:
            return edition
    return replace(EPCI_2022, code=code, label=code, ademe_figure=None, outlines_from="")


def downloaded() -> list[Declaration]:
    """The editions that come from their publishers, in the order in which they load."""
    return [edition for edition in OLDEST_FIRST if edition.loader.files and is_offered(edition)]


def is_offered(edition: Declaration) -> bool:
    """Whether an edition may be fetched and be the latest. A host can skip optional ones, and its own."""
    can_be_skipped = edition.loader.is_optional or edition.follows
    return not (can_be_skipped and edition.code in settings.ALDO_SKIP_EDITIONS)


def by_age() -> list[Declaration]:
    """All editions, oldest first: the product's, then the host's own in the order in which they were loaded."""
    return [*OLDEST_FIRST, *_hosted()]


def _current() -> _state.State:
    return _state.current(lambda: [e for e in downloaded() if not e.loader.is_optional])


def _hosted() -> list[Declaration]:
    return [hosted(code, cover_year) for code, cover_year in _current().hosted.items()]


def is_newer(code: str, than: str) -> bool:
    ages = {edition.code: position for position, edition in enumerate(by_age())}
    return ages.get(code, -1) > ages.get(than, -1)


def is_succeeded(edition: Declaration) -> bool:
    """Whether its territories have later perimeters in another edition. Examples have none."""
    succeeded = (other.perimeter.succeeds for other in OLDEST_FIRST)
    return not edition.is_example and edition.perimeter in succeeded
