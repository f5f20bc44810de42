"""A territory's results, member by member."""

from inventory.engine import land
from inventory.engine.french import fold, sentences
from inventory.engine.result import Part, Result

from ._stored import current
from .ledger import Ledger
from .table import Cell, Column, Figure, Row, Table

# More would lengthen the page and the chapter's body: they go in a fold and an annex.
_MOST_IN_VIEW = 6
_MOST_IN_CHAPTER = 200  # more than any region has; all of France is left to the workbook
_IN_PART = "« Pour partie » : seules ces communes de l’EPCI comptent sur sa ligne."
_UNKNOWN_STOCK = (
    "Le stock total ne compte que les produits bois des membres dont les sols sont inconnus."
)


def are_few(result: Result) -> bool:
    return 0 < len(current(result)["by_epci"]) <= _MOST_IN_VIEW


def are_many(result: Result) -> bool:
    return len(current(result)["by_epci"]) > _MOST_IN_VIEW


def are_in_annex(result: Result) -> bool:
    return are_many(result) and len(current(result)["by_epci"]) <= _MOST_IN_CHAPTER


def table(ledger: Ledger) -> Table | None:
    """A deposit row for each member, then their total."""
    if not (parts := ledger.result["by_epci"]):
        return None
    rows = [
        Row(part["label"], list(map(Cell, _figures(part))), part["code"])
        for part in sorted(parts, key=lambda part: fold(part["name"]))
    ]
    totals = [ledger.cell(Figure("flow", scope)) for scope in (*land.DEPOSIT_ROWS, "all")]
    totals.append(Cell(ledger.result["totals"]["stock_tc"], Figure("stock")))
    columns = [
        *(Column(label, "tCO₂e/an", key=key) for key, label in land.DEPOSIT_LABELS.items()),
        Column("Total", "tCO₂e/an", key="total"),
        Column("Stock", "tC", key="stock"),
    ]
    note = sentences(
        "Chaque membre est calculé sur ses propres terres : avant arrondi, leur somme est le total.",
        "" if all(part["is_whole"] for part in parts) else _IN_PART,
        _UNKNOWN_STOCK if ledger.result["totals"]["stock_is_partial"] else "",
    )
    rows.append(Row("Total", totals, total=True))
    return Table("members", "Cadre de dépôt de chaque membre", "Membre", columns, rows, note=note)


def _figures(part: Part) -> list[float | None]:
    deposit = (part["deposit_tco2e_per_year"][row] for row in land.DEPOSIT_ROWS)
    return [*deposit, part["sequestration_tco2e_per_year"], part["stock_tc"]]
