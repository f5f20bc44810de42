"""The tables behind the chapter, for the reader who checks it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.reports import summary
from inventory.reports.plans import PlanReport
from inventory.reports.report import Report
from inventory.reports.table import Table

from .blocks import Block, Heading, Text, bullets, citing, stated
from .body import main_plan

_MOST_COMMUNES = 200
# A title, a sentence that cites the tables, the tables, and remarks.
Annex = tuple[str, str, Sequence[Table], Sequence[str]]


def annexes(report: Report) -> Iterator[Block]:
    filled = (annex for annex in _annexes(report) if annex[2])
    yield Heading("Annexes", new_page=True)
    for letter, (title, lead, tables, remarks) in zip(ascii_uppercase, filled, strict=False):
        yield Heading(f"{letter}. {title}", 2)
        yield Text(citing(lead, *tables), "Chapeau")
        yield from bullets(remarks)
        yield from tables


def _annexes(report: Report) -> Iterator[Annex]:
    def pick(*keys: str) -> list[Table]:
        found = (report.tables[key] for key in keys if key in report.tables)
        lean = (
            t.without_empty_rows() if t.key in ("stocks", "pools", "forests", "practices") else t
            for t in found
        )
        lean = (t.without_column("live") if t.key == "forests" else t for t in lean)
        # Their sources are in the last annex.
        return [replace(t, source="") for t in lean if any(not row.total for row in t.rows)]

    yield (
        "Tableaux détaillés",
        "Ils suivent la présentation que recommande l’ADEME.",
        pick("detailed", "harvest"),
        (),
    )
    yield (
        "Stocks",
        "Le stock est détaillé par occupation du sol, puis par réservoir.",
        pick("stocks", "pools"),
        (),
    )
    flows = pick(*["forests"] * summary.has_forest(report.result), "conversions", "practices")
    yield "Flux", "Chaque flux est le produit d’une surface et d’un taux.", flows, ()
    yield (
        "Potentiel",
        "Chaque estimation vaut pour une action menée seule.",
        pick("potential", "biomass"),
        (),
    )
    if len(report.plans) > 1 and main_plan(report) and report.plans_table:
        yield "Plans étudiés", "Plusieurs plans ont été comparés.", [report.plans_table], ()
    for plan in report.plans:
        remarks = (
            [] if plan is main_plan(report) else [*plan.sentences, *map(stated, plan.warnings)]
        )
        yield (
            f"Le détail de « {plan.name} »",
            "Le plan est chiffré levier par levier.",
            _plan_tables(plan),
            remarks,
        )
    yield (
        "Données locales",
        "Chacune est donnée avec sa source, si elle a été indiquée.",
        pick("differences", "entered"),
        (),
    )
    if len(report.result.get("communes", ())) <= _MOST_COMMUNES:
        yield "Communes", "Leur somme est le total du territoire.", pick("communes"), ()
    yield (
        "Hypothèses et sources",
        "Elles suffisent à refaire le calcul.",
        pick("choices", "sources"),
        (),
    )


def _plan_tables(plan: PlanReport) -> list[Table]:
    """Without the yearly tables, which the workbook has."""
    tables = [] if plan.adopted else [plan.milestones]  # the body has those of the adopted plan
    tables += plan.lever_tables
    for outcome, curves in plan.simulations:
        rows = curves.table.rows
        years = {int(rows[0].label), *MILESTONES, *range(2000, LAST_YEAR, 5)}
        tables += [outcome, replace(curves.table, rows=[r for r in rows if int(r.label) in years])]
    return tables
