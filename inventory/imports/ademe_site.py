"""What comes from ADEME's site was computed on its data, so importing it proposes the edition that has them."""

from collections.abc import Iterable

from inventory.engine.french import fold
from inventory.geography.perimeters import codes_today, succession
from inventory.territories import Territory
from refdata.catalog import Catalog, like_ademe_site

from .amounts import Note
from .tables import Table

PROPOSED = "edition_proposed"


def is_export(tables: Iterable[Table]) -> bool:
    """Whether the tables are the site's Excel export: one of stocks and one of flows, each by class of land."""
    headers = [fold(" ".join(cell for row in table.heads for cell in row)) for table in tables]
    by_class = [header for header in headers if "occupation du sol" in header]
    with_stocks = {header for header in by_class if "stock" in header}
    return bool(with_stocks) and any("sequestration" in h for h in set(by_class) - with_stocks)


def proposed(territory: Territory | None) -> Catalog | None:
    """The edition closest to ADEME's site for a territory. None if it is on one already, or none has it."""
    if territory and territory.catalog.base:
        return None
    return like_ademe_site(codes_today(territory) if territory else [])


def proposal(territory: Territory | None) -> list[Note]:
    if (edition := proposed(territory)) is None:
        return []
    message = (
        "Cela vient du site de l’ADEME, qui calcule aujourd’hui sur les données du Citepa. Pour "
        f"approcher ses chiffres actuels, prenez l’édition {edition.edition}."
    )
    if territory and (today := succession(territory)) and today.moves.differ:
        message += f" Elle a les périmètres de {edition.declared.perimeter.year}. {today.message}"
    return [Note(code=PROPOSED, message=message)]
