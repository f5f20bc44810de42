"""The figures that Territoires en Transitions' form asks for. They are typed there one at a time."""

from inventory.engine import land

from . import filing
from .ledger import Ledger
from .table import Cell, Column, Figure, Row, Table

# In that form's order, which is not that of the cadre de dépôt: wood products come third.
_ROWS = ("forest", "agricultural", "wood_products", "other")


def form(ledger: Ledger) -> Table:
    """The platform's table, in kilotonnes: each row's result and any frozen objectives."""
    objectives = filing._objectives(ledger)
    rows = [
        Row(
            land.DEPOSIT_LABELS[scope],
            [
                ledger.cell(Figure("flow", scope), 1e-3),
                *(Cell(by_scope.get(scope, "")) for by_scope in objectives.values()),
            ],
            scope,
        )
        for scope in _ROWS
    ]
    headings = ["Résultat", *(f"Objectif {year}" for year in objectives)]
    columns = [Column(heading, "ktCO₂e/an", 3) for heading in headings]
    return Table("platform", "Pour Territoires en Transitions", "Ligne", columns, rows)
