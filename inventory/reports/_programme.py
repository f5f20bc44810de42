"""A plan as a programme of actions: what each costs, and its sheet."""

from inventory.engine.french import _euros, counted, whole
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.result import Projection

from . import _action_sheets, _costs
from ._plan_lines import PlanLine
from .table import Table, TableWithCharts


class Programme:
    """Of a plan that was saved before there were costs, it says nothing of them."""

    def __init__(self, plan: Projection, lines: list[PlanLine], prefix: str) -> None:
        self._cost, self._first_year, self._lines, self._prefix = (
            plan["cost_eur"],
            plan["first_year"],
            lines,
            prefix,
        )
        priced = _costs.prices(f"{prefix}prices", lines)
        self.price_chart = _costs.price_chart(priced) if priced else None
        self.costs = None
        if self._cost and self._cost["whole"] is not None:
            self.costs = _costs.table(f"{prefix}costs", self._cost, lines, self._first_year)

    @property
    def sections(self) -> list[TableWithCharts]:
        shown: list[TableWithCharts] = [(self.costs, [])] if self.costs else []
        return [*shown, (chart.table, [chart])] if (chart := self.price_chart) else shown

    @property
    def in_words(self) -> str:
        is_told = self._cost and self._lines
        return _costs.in_words(self._cost, self._lines, self._first_year) if is_told else ""

    @property
    def in_brief(self) -> str:
        if not self._cost:
            return ""
        unpriced = sum(not line.lever["cost"] for line in self._lines)
        lacking = (
            f", hors {counted(unpriced, 'action')} sans coût connu"
            if unpriced and self.costs
            else ""
        )
        return f"Coût : {_euros(self._cost['whole'])}{lacking}"

    @property
    def by_line(self) -> dict[int, str]:
        """Each action's tonnes and euros, by the position of its first lever."""
        found = {}
        for _, lever, positions in self._lines:
            parts = [
                f"{whole(sum(lever['tco2e']), signed=True)} tCO₂e d’ici {LAST_YEAR}",
                _euros(lever["cost_eur"]) if lever["cost"] else f"coût {_costs.UNKNOWN}",
            ]
            if lever["eur_per_tco2e"] is not None:
                parts.append(f"{whole(lever['eur_per_tco2e'])}\u00a0€ la tonne")
            found[positions[0]] = " · ".join(parts)
        return found

    @property
    def sheets(self) -> list[Table]:
        return [_action_sheets.table(self._prefix, line, self._first_year) for line in self._lines]

    @property
    def has_filled_sheet(self) -> bool:
        return any(any(line.lever["sheet"].values()) for line in self._lines)
