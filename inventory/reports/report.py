"""All the tables, charts and sentences of one result. Each is made when it is first read."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TypeVar

from inventory.engine.result import (
    Result,
)

from . import (
    communes,
    filing,
    findings,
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
from .answer import Answer
from .ledger import Ledger
from .table import Chart, Table, TableWithCharts

T = TypeVar("T")
_TABLES: dict[str, Callable[[Ledger], Table | None]] = {
    "key-figures": filing.key_figures,
    "deposit": filing.deposit,
    "bridge": lambda ledger: Answer(ledger).bridge_table(),
    "detailed": filing.detailed,
    "harvest": filing.harvest,
    "indicators": filing.indicators,
    "families": stocks.by_family,
    "stocks": stocks.by_land,
    "pools": stocks.by_pool,
    "references": stocks.per_hectare,
    "balance": flows.balance,
    "flows": flows.by_land,
    "conversions": flows.conversions,
    "forests": flows.forests,
    "practices": flows.practices,
    "choices": provenance.choices,
    "sources": provenance.sources,
    "differences": own_figures.against_default,
    "entered": own_figures.entered,
    "potential": potential.sequestration,
    "biomass": potential.biomass,
    "communes": communes.of_result,
    "campaigns": lambda ledger: sensitivity.campaigns(ledger.result),
    "sensitivity": sensitivity.of_result,
}
# By table: the columns that are drawn, the most rows, and the title, which states the finding.
_CHARTS: dict[str, tuple[tuple[int, ...], int, Callable[[Chart], str]]] = {
    "balance": ((0,), 8, findings.balance),
    "families": ((0,), 25, findings.stocks),
    "stocks": ((1,), 25, findings.stocks),
    "pools": ((0, 1, 2, 3, 4), 25, findings.pools),
    "references": ((0, 1, 2, 3), 25, findings.references),
    "flows": ((3,), 25, findings.balance),
    "conversions": ((0,), 6, findings.conversions),
    "potential": ((0,), 6, findings.potential),
    "sensitivity": ((0, 1), 12, findings.sensitivity),
}


class _OnDemand(Mapping[str, T]):
    """Has the keys for which `make` gives something."""

    def __init__(self, keys: Mapping[str, object], make: Callable[[str], T | None]) -> None:
        self._keys, self._make, self._made = keys, make, dict[str, T | None]()

    def __getitem__(self, key: str) -> T:
        if key in self._keys and key not in self._made:
            self._made[key] = self._make(key)
        if (made := self._made.get(key)) is None:
            raise KeyError(key)
        return made

    def __iter__(self) -> Iterator[str]:
        return (key for key in self._keys if key in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


class Report:
    """Reads the result alone, so that a revision can be shown years later as it was saved."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.ledger = ledger = Ledger(result)
        self.answer = Answer(ledger)
        self.title: str = result.get("title") or result["territory"]["name"]
        self.has_practices = any(result["settings"].get("practices_ha", {}).values())
        self.tables = tables = _OnDemand(_TABLES, lambda key: _TABLES[key](ledger))
        self.charts = _OnDemand(_CHARTS, lambda key: _chart(tables.get(key)))

    @cached_property
    def plans(self) -> list[plans.PlanReport]:
        step_percent = self.result["assumptions"]["sensitivity_percent"]
        return [
            plans.PlanReport(plan, step_percent, number, outdated=plans.are_outdated(self.result))
            for number, plan in enumerate(self.result.get("plans", []), start=1)
        ]

    @cached_property
    def plans_table(self) -> Table | None:
        return plan_overview.at_milestones(saved) if (saved := self.result.get("plans")) else None

    @cached_property
    def plan_overview(self) -> list[TableWithCharts]:
        return plan_overview.side_by_side(saved) if (saved := self.result.get("plans")) else []

    @property
    def headline(self) -> str:
        return self.answer.sentence

    @property
    def latest_campaign(self) -> str:
        return self.answer.other_campaigns

    @property
    def key_figures(self) -> list[summary.KeyFigure]:
        return summary.key_figures(self.result)

    @property
    def drivers(self) -> list[str]:
        return findings.drivers(self.ledger)

    @property
    def basis(self) -> str:
        return summary.choices_text(self.result)


def _chart(table: Table | None) -> Chart | None:
    if table is None:
        return None
    columns, most_rows, title = _CHARTS[table.key]
    return Chart(table.key, "", table, columns, most_rows).titled(title)
