"""All the tables, charts and sentences of one result."""

from inventory.engine.diagnostic import Json

from . import (
    communes,
    filing,
    flows,
    own_figures,
    plan_overview,
    plans,
    potential,
    provenance,
    sensitivity,
    stocks,
    summary,
)
from .ledger import Ledger
from .table import Chart

_TABLES = (
    filing.key_figures,
    filing.deposit,
    filing.detailed,
    filing.harvest,
    filing.indicators,
    stocks.by_land,
    stocks.by_pool,
    stocks.per_hectare,
    flows.by_land,
    flows.conversions,
    flows.forests,
    flows.practices,
    provenance.choices,
    provenance.sources,
)
_CHARTS = {
    "stocks": ("Où est le carbone ?", (1,), 25),
    "pools": ("Dans quels réservoirs ?", (0, 1, 2, 3, 4), 25),
    "references": ("Combien un hectare en contient-il ?", (0, 1, 2, 3), 25),
    "flows": ("Qui séquestre, qui émet ?", (3,), 25),
    "conversions": ("Quels sont les principaux changements d’occupation ?", (0,), 10),
}


class Report:
    """Reads the result alone, so that a revision can be shown years later as it was saved."""

    def __init__(self, result: Json) -> None:
        self.result = result
        self.ledger = Ledger(result)
        self.tables = {table.key: table for table in (build(self.ledger) for build in _TABLES)}
        self.tables |= {table.key: table for table in own_figures.tables(self.ledger)}
        self.tables |= {table.key: table for table in potential.tables(result)}
        if len(result.get("communes", ())) > 1:
            self.tables["communes"] = communes.table(result["communes"], result["totals"])
        self.charts = {
            key: Chart(key, title, self.tables[key], columns, most_rows)
            for key, (title, columns, most_rows) in _CHARTS.items()
        }
        effects, step_percent = result["sensitivity"], result["assumptions"]["sensitivity_percent"]
        table, (chart,) = sensitivity.section(
            "sensitivity", effects, step_percent, "la séquestration annuelle", "tCO₂e/an"
        )
        self.tables |= {"campaigns": sensitivity.campaigns(result), table.key: table}
        self.charts[chart.key] = chart
        saved = result.get("plans", [])
        self.plans = [
            plans.PlanReport(plan, step_percent, number, outdated=plans.are_outdated(result))
            for number, plan in enumerate(saved, start=1)
        ]
        self.plan_overview = plan_overview.side_by_side(saved) if saved else []
        self.headline = summary.headline(result)
        self.key_figures = summary.key_figures(result)
        self.drivers = summary.drivers(self.ledger)
        self.latest_campaign = summary.latest_campaign(result)
        self.basis = summary.choices_text(result)
        self.title: str = result.get("title") or result["territory"]["name"]
        self.has_practices = any(result["settings"].get("practices_ha", {}).values())
