"""For territories side by side: their land take, the emissions that they offset, and their plans."""

from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.engine.result import Result

from . import flows, local_data
from ._plan_lines import lines_of
from ._stored import current
from .ledger import TAKEN_LAND, Ledger
from .table import Cell, Column

_NOT_GIVEN = "non renseigné"
PRESSURE_COLUMNS = [
    Column("Surface prise", "ha/an", 1, key="land_take"),
    Column("Son flux", "tCO₂e/an"),
    Column("Origine", decimals=None),
    Column("Émissions compensées", "%", 1, key="offset"),
]
PRESSURE_NOTE = (
    "Une artificialisation saisie ne se compare pas à celle des données nationales, qui peuvent en voir "
    "bien moins. Une part compensée négative alourdit les émissions."
)
PLAN_COLUMNS = [
    Column("Plan", decimals=None),
    Column("Actions"),
    *(Column(f"Gain en {year}", "tCO₂e/an") for year in (MILESTONES[0], LAST_YEAR)),
    Column(f"Gain cumulé en {LAST_YEAR}", "tCO₂e"),
]
PLAN_NOTE = (
    "Le gain est celui des actions seules, au-delà de la référence. Il est calculé sur les données actuelles "
    "de chaque étude, même pour un plan adopté, dont les objectifs figés peuvent différer."
)


def pressure(result: Result) -> list[Cell]:
    ledger = Ledger(result)
    taken_ha, flow = flows.land_take_of(ledger)
    share = result["totals"]["emissions_offset_share"]
    offset = Cell(_NOT_GIVEN if share is None else 100 * share)
    if any(warning["code"] == "emissions_implausible" for warning in result["warnings"]):
        offset = Cell("émissions douteuses")
    return [Cell(taken_ha), Cell(flow), Cell(_land_take_origin(ledger)), offset]


def _land_take_origin(ledger: Ledger) -> str:
    if not any(
        p.startswith((local_data.LAND_TAKE, "changes_ha")) for p in ledger.moving_paths(TAKEN_LAND)
    ):
        return f"données nationales, {ledger.edition.period('cover_changes')}"
    origin = "estimation d’aldo-web" if local_data.is_all_our_estimate(ledger.result) else "saisie"
    if ledger.lines(TAKEN_LAND) and not ledger.rests_on_entries_alone(TAKEN_LAND):
        origin += ", pour partie"
    return origin


def by_plan(result: Result) -> list[list[Cell]]:
    """A row for its adopted plan or, with none adopted, for each of its plans."""
    saved = current(result)["plans"]
    rows = []
    for plan in [plan for plan in saved if plan["adopted"]] or saved:
        gains = {row["year"]: row["levers_tco2e"] for row in plan["years"]}
        rows.append(
            [
                Cell(f"{plan['name']} ({'adopté' if plan.get('adopted') else 'à l’étude'})"),
                Cell(len(lines_of(plan["levers"]))),
                *(Cell(gains.get(year, "")) for year in (MILESTONES[0], LAST_YEAR)),
                Cell(plan["years"][-1]["cumulative_levers_tco2e"]),
            ]
        )
    return rows or [[Cell("aucun"), *[Cell()] * (len(PLAN_COLUMNS) - 1)]]
