"""Editions as release 2.0 had them: three codes, with a loader and a few constants for each."""

from collections.abc import Mapping

from inventory.engine.rules import Rules
from refdata import builtin, quantities, services
from refdata.catalog import Catalog
from refdata.download import Fetcher
from refdata.editions import OLDEST_FIRST
from refdata.editions.communes_2026 import COMMUNES_2026
from refdata.editions.epci_2022 import EPCI_2022
from refdata.models import Territory

STARTER, NATIONAL, COMMUNES = "starter", EPCI_2022.code, COMMUNES_2026.code
LABELS = {edition.code: edition.label for edition in OLDEST_FIRST}
UNDERCOUNT, SITE_DIFFERS = EPCI_2022.cautions.land_take, EPCI_2022.cautions.ademe_site
MAP_SOURCE = "Valeurs estimées. Contours : IGN, 2018."

TABLES = quantities.of_tables(Rules())
BY_COMMUNE = {
    code: provenance
    for code, provenance in COMMUNES_2026.provenance.items()
    if provenance != EPCI_2022.provenance.get(code)
}


def load_national(source: Fetcher) -> bool:
    return services.load(EPCI_2022, source)


def load_communes(source: Fetcher) -> bool:
    return services.load(COMMUNES_2026, source)


EDITIONS = {
    edition.code: (load, edition.loader.size_bytes, edition.loader.terminal_notice)
    for edition, load in ((EPCI_2022, load_national), (COMMUNES_2026, load_communes))
}


def build(files: Mapping[str, bytes]) -> tuple[builtin.Tables, list[Territory], bytes]:
    built = COMMUNES_2026.loader.build(COMMUNES_2026, files)
    return built.tables, list(built.territories), built.packed


def _is_starter(catalog: Catalog) -> bool:
    return catalog.declared.is_example


def _perimeter_year(catalog: Catalog) -> int:
    return catalog.declared.perimeter.year


is_starter, perimeter_year = property(_is_starter), property(_perimeter_year)
