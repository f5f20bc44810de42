"""A study's plans beside one another."""

from collections.abc import Sequence

from inventory.engine.french import sentences, whole
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.engine.result import (
    Projection,
)

from . import plan_wording
from .plan_series import FLOW, SUM
from .table import Cell, Chart, Column, Row, Table, TableWithCharts


def _potential(plan: Projection, year: int) -> Cell:
    return next((Cell(row["levers_tco2e"]) for row in plan["years"] if row["year"] == year), Cell())


def at_milestones(plans: Sequence[Projection], basis: str = "") -> Table:
    rows = [
        Row(
            f"{plan['name']} (adopté)" if plan.get("adopted") else plan["name"],
            [
                *(_potential(plan, year) for year in MILESTONES),
                *(
                    Cell(plan["years"][-1][key])
                    for key in ("total_tco2e", "cumulative_levers_tco2e")
                ),
                Cell(f"{plan['first_year']}-{LAST_YEAR}"),
            ],
        )
        for plan in plans
    ]
    columns = [
        *(Column(f"Potentiel {year}", FLOW) for year in MILESTONES),
        Column(f"Séquestration {LAST_YEAR}", FLOW),
        Column("Potentiel cumulé", SUM),
        Column("Période", decimals=None),
    ]
    levers = {
        lever["label"]: lever
        for plan in plans
        for lever in plan["levers"]
        if lever["kind"] == "own"
    }
    note = sentences(basis, plan_wording.own_rates(list(levers.values())))
    return Table("plans", "Les plans d’action", "Plan", columns, rows, note=note)


def _year_by_year(plans: Sequence[Projection]) -> TableWithCharts:
    years = range(min(plan["first_year"] for plan in plans), LAST_YEAR + 1)
    rows = [Row(str(year), [_potential(plan, year) for plan in plans]) for year in years]
    columns = [Column(plan["name"], FLOW) for plan in plans]
    table = Table("plans-yearly", "Potentiel annuel de chaque plan", "Année", columns, rows)
    gains = [whole(plan["years"][-1]["cumulative_levers_tco2e"]) for plan in plans]
    best = max(plans, key=lambda plan: plan["years"][-1]["cumulative_levers_tco2e"])
    title = f"« {best['name']} » apporte le plus d’ici {LAST_YEAR}"
    if gains.count(gains[plans.index(best)]) > 1:
        title = f"Aucun plan n’apporte plus que tous les autres d’ici {LAST_YEAR}"
    return table, [Chart(table.key, title, table, (), over_time=True, lines=range(len(plans)))]


def side_by_side(plans: Sequence[Projection], basis: str = "") -> list[TableWithCharts]:
    """`basis` says which data they are computed on, where that needs saying."""
    shown: list[TableWithCharts] = [(at_milestones(plans, basis), [])]
    if len(plans) > 1:
        shown.append(_year_by_year(plans))
    return shown
