"""A study's plans beside one another."""

from collections.abc import Sequence

from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.engine.result import (
    Projection,
)

from .plans import FLOW, SUM
from .table import Cell, Chart, Column, Row, Section, Table


def side_by_side(plans: Sequence[Projection]) -> list[Section]:
    def potential(plan: Projection, year: int) -> Cell:
        return next(
            (Cell(row["levers_tco2e"]) for row in plan["years"] if row["year"] == year), Cell()
        )

    rows = [
        Row(
            plan["name"] + " (adopté)" * bool(plan.get("adopted")),
            [
                *(potential(plan, year) for year in MILESTONES),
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
    sections: list[Section] = [(Table("plans", "Les plans d’action", "Plan", columns, rows), [])]
    if len(plans) > 1:
        years = range(min(plan["first_year"] for plan in plans), LAST_YEAR + 1)
        rows = [Row(str(year), [potential(plan, year) for plan in plans]) for year in years]
        table = Table(
            "plans-yearly",
            "Potentiel annuel de chaque plan",
            "Année",
            [Column(p["name"], FLOW) for p in plans],
            rows,
        )
        sections.append(
            (
                table,
                [
                    Chart(
                        table.key,
                        "Quel plan apporte le plus ?",
                        table,
                        (),
                        over_time=True,
                        lines=range(len(plans)),
                    )
                ],
            )
        )
    return sections
