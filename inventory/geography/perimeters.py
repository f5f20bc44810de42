"""Follows a territory from a former perimeter to today's, and from a former edition to the latest."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from inventory.engine import doubts
from inventory.engine.alerts import Alert
from inventory.engine.balance import compute
from inventory.engine.french import counted, listing
from inventory.engine.result import alert
from inventory.engine.settings import Settings
from inventory.territories import Territory, select
from refdata import editions
from refdata.catalog import Catalog, latest, with_communes
from refdata.communes.directory import Moves


class Succession(NamedTuple):
    code: str  # today's
    name: str
    moves: Moves

    @property
    def message(self) -> str:
        joined, left, certain = self.moves
        parts = [
            f"{counted(count, 'commune')} de 2018 en {word}"
            for count, word in ((joined, "plus"), (left, "moins"))
            if count and certain
        ]
        now = f"Aujourd’hui, ce territoire correspond à {self.name}"
        return f"{now}, avec {listing(parts)}." if parts else f"{now}."


def successor_codes(today: Catalog, codes: Sequence[str]) -> list[str]:
    """Today's codes for former ones. A split EPCI is succeeded by the one that took most of its communes."""
    assert today.directory
    found = []
    for code in codes:
        heirs = [code] if today.knows(code) else today.directory.heirs(code)
        found += heirs if all(heir not in today.places for heir in heirs) else heirs[:1]
    return list(dict.fromkeys(found))


def codes_today(territory: Territory) -> list[str]:
    """The codes that a territory has today. A described territory has none."""
    codes, today = territory.code.split(",") if territory.code else [], with_communes()
    if today.directory and not territory.catalog.directory:
        return successor_codes(today, codes)
    return codes


def on_newer_edition(territory: Territory) -> tuple[Catalog, list[str]] | None:
    """The latest edition that has a territory, and its codes there, if that is newer than its own.

    It must be by commune, to tell what the territory has become.
    """
    newest = latest(codes := codes_today(territory))
    is_newer = editions.is_newer(newest.edition, than=territory.catalog.edition)
    return (newest, codes) if is_newer and newest.directory else None


def succession(territory: Territory) -> Succession | None:
    """What a territory is among today's communes. None unless their perimeter succeeds its own."""
    former = territory.catalog.declared
    if not (territory.code and editions.is_succeeded(former)):
        return None
    if (today := with_communes()).declared.perimeter.succeeds != former.perimeter:
        return None
    return _succession(territory.catalog, today, territory.code)


@lru_cache(maxsize=2048)
def _succession(former: Catalog, today: Catalog, code: str) -> Succession:
    assert today.directory
    codes = successor_codes(today, code.split(","))
    sirens = [place.code for place in select(former, code.split(",")).places]
    now = select(today, codes)
    return Succession(
        now.code, now.name, today.directory.moves(sirens, today.unit_positions(codes))
    )


def one_off_change(territory: Territory) -> list[Alert]:
    """Warns of a one-off land take in an EPCI, from today's communes: its own edition cannot locate one."""
    found = succession(territory)
    if not found or found.moves.differ or territory.kind != "epci":
        return []
    return [warning.copy() for warning in _one_off_change(with_communes(), found.code)]


@lru_cache(maxsize=2048)
def _one_off_change(today: Catalog, code: str) -> list[Alert]:
    units = today.units_of(code.split(","))
    return doubts.one_off_change(units, compute(units, today.references, Settings(), merged=True))


def warnings(territory: Territory) -> list[Alert]:
    if (coverage := territory.catalog.coverage) and not territory.description:
        return coverage.warnings(territory.units.codes)
    found = succession(territory)
    if not (found and found.moves.differ):
        return []
    then, now = (
        edition.declared.perimeter.year for edition in (territory.catalog, with_communes())
    )
    finding = f"Ce périmètre est celui de {then}, et il a changé. {found.message}"
    return [alert("perimeter_changed", finding, f"Pour un dépôt, prenez le périmètre de {now}.")]
