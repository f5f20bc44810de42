"""The eight rows that Territoires en Transitions took as one pasted block, until its form changed in 2026."""

from inventory.reports.filing import _INDICATORS, _objectives
from inventory.reports.ledger import Ledger
from inventory.reports.table import Figure

_PASTED = ("b", "ca", "cb", "cc", "cd", "da", "db", "e")


def pasted_kilotonnes(ledger: Ledger) -> list[float]:
    return [ledger.amount(Figure("flow", _INDICATORS[suffix])) / 1000 for suffix in _PASTED]


def pasted_rows(ledger: Ledger) -> list[list[float | None]]:
    """Each pasted figure, then its objectives if a plan is adopted."""
    objectives = _objectives(ledger).values()
    return [
        [today, *(by_scope.get(_INDICATORS[suffix]) for by_scope in objectives)]
        for suffix, today in zip(_PASTED, pasted_kilotonnes(ledger), strict=True)
    ]
