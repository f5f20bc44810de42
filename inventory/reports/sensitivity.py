"""The inputs that move a result the most."""

from dataclasses import replace

from inventory.engine.french import short
from inventory.engine.result import Result, Sensitivity

from ._chart_kinds import Kind
from .ledger import Ledger
from .table import Cell, Chart, Column, Row, Table, TableWithCharts

_MOST_ROWS = 12


def section(
    key: str, effects: list[Sensitivity], step_percent: float, subject: str, unit: str
) -> TableWithCharts:
    step = short(step_percent)
    table = Table(
        key,
        f"Sensibilité : effet sur {subject}",
        "Donnée",
        [
            Column(f"Si −{step} %", unit, signed=True, key="down"),
            Column(f"Si +{step} %", unit, signed=True, key="up"),
        ],
        [
            Row(e["label"], [Cell(e["down_tco2e"]), Cell(e["up_tco2e"])])
            for e in effects[:_MOST_ROWS]
        ],
        note="Chaque donnée varie seule. Ce n’est pas un intervalle de confiance : aucune erreur n’est publiée.",
    )
    title = f"Donnée qui pèse le plus : {table.rows[0].label}" if table.rows else table.title
    return table, [Chart(key, title, table, (0, 1), kind=Kind.RANGE)]


def of_result(ledger: Ledger) -> Table:
    effects = ledger.result["sensitivity"]
    step = ledger.result["assumptions"]["sensitivity_percent"]
    return section("sensitivity", effects, step, "la séquestration annuelle", "tCO₂e/an")[0]


def by_campaign(ledger: Ledger) -> Table | None:
    """Readers of an older edition get no total under a later campaign: the newest edition has that figure."""
    table = campaigns(ledger.result)
    if ledger.newest is None or not ledger.words.is_for_people:
        return table
    in_force = ledger.result["assumptions"]["forest_campaign"]
    rows = [row for row in table.rows if row.label <= in_force]
    return replace(table, rows=rows) if len(rows) > 1 else None


def campaigns(result: Result) -> Table:
    rows = [
        Row(campaign, [Cell(total)])
        for campaign, total in result["campaigns_tco2e_per_year"].items()
    ]
    return Table(
        "campaigns",
        "Séquestration selon l’inventaire forestier",
        "Inventaire",
        [Column("Total", "tCO₂e/an")],
        rows,
    )
