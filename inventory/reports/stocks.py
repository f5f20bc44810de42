"""The tables of stocks."""

from inventory.engine import land, terms
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.terms import CO2_PER_C

from . import _rows
from .filing import stock_note, stock_total_label
from .ledger import Ledger
from .table import Cell, Column, Figure, Row, Table

_ALL = Figure("stock")
_FAMILIES = (*land.FAMILIES, *_rows.BESIDE_LAND)


def by_family(ledger: Ledger) -> Table:
    rows = [Row(ledger.label(key), [ledger.cell(Figure("stock", key))], key) for key in _FAMILIES]
    columns = [Column("Stock", "tC", key="stock")]
    return Table(
        "families", "Stock de carbone par grande occupation", "Occupation du sol", columns, rows
    )


def by_land(ledger: Ledger) -> Table:
    def row(scope: str, label: str) -> Row:
        figure = Figure("stock", scope)
        measured = Figure("stock", "land") if scope == "all" else figure
        area = ledger.inputs(measured, "quantity")
        if any(line["quantity"]["unit"] != "ha" for line in ledger.lines(measured)):
            area = Cell()
        cells = (
            area,
            ledger.cell(figure),
            ledger.cell(figure, CO2_PER_C),
            ledger.share(figure, _ALL),
        )
        return Row(label, cells, scope, total=scope == "all")

    rows = [row(k, ledger.label(k)) for k in _rows.ALL if ledger.lines(Figure("stock", k))]
    return Table(
        "stocks",
        "Stock de carbone par occupation du sol",
        "Occupation du sol",
        (
            Column("Surface", "ha"),
            Column("Stock", "tC", key="stock"),
            Column("Stock", "tCO₂e"),
            Column("Part", "%", 1),
        ),
        [*rows, row("all", stock_total_label(ledger))],
        ledger.sources(_ALL),
        stock_note(
            ledger, "Haies et agroforesterie sont sur d’autres terres : hors surface totale."
        ),
    )


def by_pool(ledger: Ledger) -> Table:
    pools = (*terms.POOLS, "wood_products")

    def row(scope: str, label: str) -> Row:
        figures = [Figure("stock", scope, pool) for pool in (*pools, "")]
        cells = [ledger.cell(figure) if ledger.lines(figure) else Cell() for figure in figures]
        return Row(label, cells, scope, total=scope == "all")

    campaign = ledger.result["assumptions"]["forest_campaign"]
    no_dead_wood = f"Le bois mort n’est pas mesuré dans l’inventaire {campaign}."
    rows = [row(key, ledger.label(key)) for key in _FAMILIES if ledger.lines(Figure("stock", key))]
    return Table(
        "pools",
        "Stock de carbone par réservoir",
        "Occupation du sol",
        [
            *(Column(terms.POOL_LABELS[pool], "tC", key=pool) for pool in pools),
            Column("Total", "tC"),
        ],
        [*rows, row("all", stock_total_label(ledger))],
        ledger.sources(_ALL),
        stock_note(ledger, no_dead_wood if CAMPAIGNS[campaign].is_by_unit else ""),
    )


def per_hectare(ledger: Ledger) -> Table:
    def row(key: str) -> Row:
        figures = [Figure("stock", key, pool) for pool in (*terms.POOLS, "")]
        return Row(ledger.label(key), [ledger.inputs(f, "coefficient") for f in figures], key)

    return Table(
        "references",
        "Stocks de référence par hectare",
        "Occupation du sol",
        [
            Column(label, "tC/ha", 1, key=key)
            for key, label in (terms.POOLS | {"": "Total"}).items()
        ],
        [row(key) for key in land.KEYS],
        ledger.sources(Figure("stock", "land")),
        "Moyennes sur le territoire, pondérées par les surfaces." if ledger.is_averaged else "",
    )
