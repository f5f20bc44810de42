"""One sheet for each action, as a climate plan's programme has them."""

from inventory.engine._levers.cost import Sheet
from inventory.engine.french import _euros, listing, number, whole
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES

from . import _costs, plan_wording
from ._plan_lines import PlanLine
from .table import Cell, Column, Row, Table

_TO_FILL = "à préciser"


def table(prefix: str, line: PlanLine, first_year: int) -> Table:
    lever, sheet = line.lever, line.lever["sheet"]
    gains = [
        f"{whole(lever['tco2e'][y - first_year])} en {y}" for y in MILESTONES if y >= first_year
    ]
    facts = {
        "Ampleur": plan_wording.scope(lever),
        "Effet annuel, en tCO₂e": listing(gains),
        f"Effet cumulé en {LAST_YEAR}": f"{whole(sum(lever['tco2e']))} tCO₂e",
        "Coût": _cost(line, first_year),
        "Indicateur de suivi": lever["progress"] or _TO_FILL,
    }
    for name, field in Sheet.model_fields.items():
        typed = sheet.get(name, "")
        facts[str(field.title)] = (
            typed or _TO_FILL if isinstance(typed, str) else f"{number(typed)}\u00a0€"
        )
    if not sheet.get("notes"):
        del facts[str(Sheet.model_fields["notes"].title)]
    rows = [Row(label, [Cell(text)]) for label, text in facts.items()]
    title = f"Fiche {line.number} : {plan_wording.name(lever)}"
    return Table(
        f"{prefix}sheet-{line.number}", title, "Rubrique", [Column("Contenu", decimals=None)], rows
    )


def _cost(line: PlanLine, first_year: int) -> str:
    if not (cost := line.lever["cost"]):
        return _costs.UNKNOWN
    whole_eur, first_eur, price = (
        line.lever["cost_eur"],
        cost["six_years_eur"],
        line.lever["eur_per_tco2e"],
    )
    told = f"{_euros(whole_eur)} en tout, dont {_euros(first_eur)} {_costs.six_years(first_year)}"
    return told if price is None else f"{told} ; {whole(price)}\u00a0€ la tonne"
