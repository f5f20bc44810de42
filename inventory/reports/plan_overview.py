"""A study's plans beside one another."""

from collections.abc import Sequence

from inventory.engine.french import sentences, whole
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.engine.result import Projection

from . import _costs, plan_wording
from ._chart_kinds import Kind
from ._plan_lines import lines_of
from ._stored import current_plan
from .plan_series import FLOW, SUM
from .table import ROUGH, Cell, Chart, Column, Row, Table, TableWithCharts


def _potential(plan: Projection, year: int) -> Cell:
    return next((Cell(row["levers_tco2e"]) for row in plan["years"] if row["year"] == year), Cell())


def at_milestones(plans: Sequence[Projection], basis: str = "") -> Table:
    rows = [
        Row(
            f"{plan['name']} (adopté)" if plan["adopted"] else plan["name"],
            [
                *(_potential(plan, year) for year in MILESTONES),
                *(
                    Cell(plan["years"][-1][key])
                    for key in ("total_tco2e", "cumulative_levers_tco2e")
                ),
                Cell(f"{plan['first_year']}-{LAST_YEAR}"),
                _costs.amount(plan["cost_eur"]["whole"] if plan["cost_eur"] else None),
            ],
        )
        for plan in map(current_plan, plans)
    ]
    columns = [
        *(Column(f"Apport {year}", FLOW) for year in MILESTONES),
        Column(f"Séquestration {LAST_YEAR}", FLOW),
        Column("Apport cumulé", SUM),
        Column("Période", decimals=None),
        Column("Coût complet", "€", ROUGH),
    ]
    levers = {(x["label"], x["kind"]): x for plan in plans for x in plan["levers"]}
    priced = (
        plan
        for plan in map(current_plan, plans)
        if plan["cost_eur"] and plan["cost_eur"]["whole"] is not None
    )
    lines = {
        line.lever["label"]: line
        for plan in priced
        for line in lines_of(plan["levers"])
        if not line.lever["cost"]
    }
    lacking = (
        f"Les coûts s’entendent{_costs.lacking(list(lines.values())).removeprefix(',')}."
        if lines
        else ""
    )
    note = sentences(basis, plan_wording.own_rates(list(levers.values())), lacking)
    return Table("plans", "Les plans d’action", "Plan", columns, rows, note=note)


def _year_by_year(plans: Sequence[Projection]) -> TableWithCharts:
    years = range(min(plan["first_year"] for plan in plans), LAST_YEAR + 1)
    rows = [Row(str(year), [_potential(plan, year) for plan in plans]) for year in years]
    columns = [Column(plan["name"], FLOW) for plan in plans]
    table = Table("plans-yearly", "Apport annuel de chaque plan", "Année", columns, rows)
    gains = [whole(plan["years"][-1]["cumulative_levers_tco2e"]) for plan in plans]
    best = max(plans, key=lambda plan: plan["years"][-1]["cumulative_levers_tco2e"])
    title = f"« {best['name']} » apporte le plus d’ici {LAST_YEAR}"
    if gains.count(gains[plans.index(best)]) > 1:
        title = f"Aucun plan n’apporte plus que tous les autres d’ici {LAST_YEAR}"
    return table, [Chart(table.key, title, table, (), kind=Kind.OVER_TIME, lines=range(len(plans)))]


def side_by_side(plans: Sequence[Projection], basis: str = "") -> list[TableWithCharts]:
    """`basis` says which data they are computed on, where that needs saying."""
    shown: list[TableWithCharts] = [(at_milestones(plans, basis), [])]
    if len(plans) > 1:
        shown.append(_year_by_year(plans))
    return shown
