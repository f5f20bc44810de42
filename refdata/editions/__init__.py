"""The editions that the product knows. Everything else asks their declarations, never their names."""

from dataclasses import replace

from .communes_2026 import COMMUNES_2026
from .declaration import Declaration as Declaration
from .epci_2022 import EPCI_2022
from .starter import STARTER

# In the order in which they load. `edition=latest` tries them from the last.
OLDEST_FIRST = [STARTER, EPCI_2022, COMMUNES_2026]

# An address that names no edition must keep the one that it had in a release, so these never change.
# It gets the first of DEFAULTS that is loaded, or DEFAULT_BY_COMMUNE if it needs communes.
DEFAULTS = (EPCI_2022, STARTER)
DEFAULT_BY_COMMUNE = COMMUNES_2026

LATEST = "latest"


def declared(code: str) -> Declaration:
    """An edition that a program stored with `services.install` follows the rules of 2022."""
    for edition in OLDEST_FIRST:
        if edition.code == code:
            return edition
    return replace(EPCI_2022, code=code, label=code, ademe_figure=None, outlines_from="")


def downloaded() -> list[Declaration]:
    """The editions that come from their publishers, in the order in which they load."""
    return [edition for edition in OLDEST_FIRST if edition.loader.files]


def is_newer(code: str, than: str) -> bool:
    ages = {edition.code: position for position, edition in enumerate(OLDEST_FIRST)}
    return ages.get(code, -1) > ages.get(than, -1)


def is_succeeded(edition: Declaration) -> bool:
    """Whether its territories have later perimeters in another edition. Examples have none."""
    succeeded = (other.perimeter.succeeds for other in OLDEST_FIRST)
    return not edition.is_example and edition.perimeter in succeeded
