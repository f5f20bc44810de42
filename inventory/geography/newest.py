"""A territory's figure on the latest data, for the pages and files of an older edition."""

from functools import lru_cache
from typing import NamedTuple

from inventory.engine import diagnostic
from inventory.engine.certainty import Verdict
from inventory.engine.result import Result
from inventory.engine.settings import Settings
from inventory.plumbing.fairness import room_for
from inventory.territories import Territory, select
from refdata.catalog import Catalog, catalog

from . import perimeters


class Newest(NamedTuple):
    """A territory's flow on the newest edition, under that edition's defaults, as its own page shows it."""

    flow_tco2e_per_year: float
    verdict: Verdict
    basis: str  # the dates of its data, in words
    is_whole: bool  # False if that edition lacks some of the territory's land
    successor: str  # the name of what the territory has become, if its land is no longer the same


def _of_territory(territory: Territory) -> Newest | None:
    """The territory's flow on the newest edition, or None if no edition is newer than its own."""
    if territory.description or territory.catalog.declared.is_example:
        return None
    if (newer := perimeters.on_newer_edition(territory)) is None:
        return None
    edition, codes = newer
    found = (_figure if len(codes) > 1 else _kept_figure)(edition, tuple(codes))
    succession = perimeters.succession(territory)
    if succession and succession.moves.differ:
        return found._replace(successor=succession.name)
    return found


def of_result(result: Result) -> Newest | None:
    if result["territory"]["description"]:
        return None
    return _of_territory(select(catalog(result["edition"]), result["territory"]["code"].split(",")))


def _figure(edition: Catalog, codes: tuple[str, ...]) -> Newest:
    units = edition.units_of(codes)
    with room_for(units):
        totals = diagnostic.essentials(units, edition.references, Settings())["totals"]
    declared = edition.declared
    basis = f"sols de {declared.period('land_cover')}, forêts de {declared.rules.default_campaign}"
    is_whole = not (edition.coverage and edition.coverage.warnings(units.codes))
    return Newest(totals["sequestration_tco2e_per_year"], totals["verdict"], basis, is_whole, "")


_kept_figure = lru_cache(maxsize=3000)(_figure)
