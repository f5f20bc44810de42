"""A plan year by year: its tables, and their charts."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from inventory.engine.french import sentences, short, whole
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import KINDS
from inventory.engine.result import Projection, by_name

from . import _basis, plan_wording
from ._chart_kinds import Kind
from ._plan_lines import lines_of
from ._stored import current_plan
from .table import GATHERED, Cell, Chart, Column, LeverSum, Row, Table

FLOW, SUM = "tCO₂e/an", "tCO₂e"
_MOST_SERIES = 5
_LONGEST_LEGEND = 45  # characters; the table of levers has each name whole
_BOUNDS = {"Bas": "low", "Haut": "high"}
_RANGE_NOTE = "La fourchette additionne celles qui sont publiées ; les autres leviers y gardent leur valeur centrale."
_STRESS_NOTE = (
    "Le stress climatique est un signal d’alerte : la production des forêts y baisse de 25 % et leur "
    "mortalité monte de 77 % d’ici 2050, pire cas attribué à l’IGN et au FCBA (2024)."
)


class Line(NamedTuple):
    """A yearly series, and the levers that are in it."""

    column: Column
    values: list[float]
    levers: Sequence[int] = ()
    cumulative: bool = False


class PlanSeries:
    def __init__(self, plan: Projection, prefix: str, *, is_dated: bool = False) -> None:
        """`prefix` starts the key of each of its tables. A plan `is_dated` if it is frozen on former data."""
        self._dated = f", {_basis.OF_ADOPTION}" if is_dated else ""
        self._plan, self._prefix, self._all = current_plan(plan), prefix, range(len(plan["levers"]))
        is_ranged = any("low_tco2e" in lever for lever in plan["levers"])
        self._bounds, self.range_note = (_BOUNDS, _RANGE_NOTE) if is_ranged else ({}, "")

    def _of(self, key: str) -> list[float]:
        return [by_name(row, f"{key}_tco2e") for row in self._plan["years"]]

    def _table(self, key: str, title: str, series: list[Line], note: str) -> Table:
        first = self._plan["first_year"]

        def cell(line: Line, year: int) -> Cell:
            summed = LeverSum(line.levers, first if line.cumulative else year, year)
            return Cell(line.values[year - first], levers=summed)

        years = range(first, LAST_YEAR + 1)
        rows = [Row(str(year), [cell(line, year) for line in series]) for year in years]
        columns = [line.column for line in series]
        return Table(self._prefix + key, title + self._dated, "Année", columns, rows, note=note)

    def trajectory(self) -> Chart:
        """The total, against the baseline and the climate stress. Its table also has the largest levers."""
        baseline, total, last = self._of("baseline"), self._of("total"), self._plan["years"][-1]
        series = [
            Line(Column("Référence", FLOW, key="baseline"), baseline),
            *self._largest(),
            Line(Column("Avec le plan", FLOW, key="total"), total, self._all),
        ]
        for label, key in self._bounds.items():
            bound = [a + b for a, b in zip(baseline, self._of(f"levers_{key}"), strict=True)]
            series.append(Line(Column(label, FLOW, key=key), bound))
        series += [
            Line(Column("Cumul avec le plan", SUM), self._of("cumulative_total"), self._all, True),
            Line(Column("Cumul de référence", SUM), self._of("cumulative_baseline")),
        ]
        if any(KINDS[lever["kind"]].SUBSTITUTES for lever in self._plan["levers"]):
            series.append(Line(Column("Substitution, hors total", FLOW), self._of("substitution")))
        drawn, left = ["total", "baseline"], ""
        if emitted := last["emissions_tco2e"]:
            emissions = self._of("emissions")
            remaining = [a - b for a, b in zip(emissions, total, strict=True)]
            series.append(Line(Column("Émissions du territoire", FLOW, key="emissions"), emissions))
            series.append(Line(Column("Émissions restantes, puits déduit", FLOW), remaining))
            drawn.insert(1, "emissions")
            left = (
                f" ; {whole(remaining[-1])} restent à compenser"
                if remaining[-1] > 0
                else f", pour {whole(emitted)} émises"
            )
        if last["stress_tco2e"]:
            stressed = [a + b for a, b in zip(total, self._of("stress"), strict=True)]
            column = Column("Avec le plan, sous stress climatique", FLOW, key="stress")
            series.append(Line(column, stressed, self._all))
            drawn.append("stress")
        note = sentences(self._baseline_note(), _STRESS_NOTE if "stress" in drawn else "")
        table = self._table("trajectory", "Trajectoire de la séquestration", series, note)
        title = (
            f"En {LAST_YEAR} : {whole(last['total_tco2e'])} tCO₂e par an avec le plan, "
            f"{whole(last['baseline_tco2e'])} sans lui{self._dated}{left}"
        )
        lines = list(map(table.position, drawn))
        return Chart(table.key, title, table, (), kind=Kind.OVER_TIME, lines=lines, is_small=True)

    def _baseline_note(self) -> str:
        held = ""
        if drift := self._plan["forest_sink_change_percent"]:
            held = f", avec un flux forestier qui varie de {short(drift)} % d’ici {LAST_YEAR}"
        if self._plan["baseline_fades"]:
            held += (
                ", sauf les gains des pratiques et des sols agricoles, qui s’éteignent en vingt ans"
            )
        return (
            f"La référence prolonge les flux du diagnostic{self._dated}{held}. "
            "C’est une convention, pas une prévision : les flux d’aujourd’hui, celui des forêts "
            "surtout, peuvent changer."
        )

    def _largest(self) -> list[Line]:
        """The largest levers, and the sum of the others."""
        lines = [
            Line(
                Column(
                    f"{n}. {plan_wording.name(lever, _LONGEST_LEGEND)}", FLOW, key=lever["land"]
                ),
                lever["tco2e"],
                positions,
            )
            for n, lever, positions in lines_of(self._plan["levers"])
        ]
        if len(lines) <= _MOST_SERIES:
            return lines
        lines.sort(key=lambda line: -sum(map(abs, line.values)))
        rest = lines[_MOST_SERIES - 1 :]
        summed = [sum(year) for year in zip(*(line.values for line in rest), strict=True)]
        others = Line(
            Column("Autres leviers", FLOW, key=GATHERED),
            summed,
            [n for line in rest for n in line.levers],
        )
        return [*lines[: _MOST_SERIES - 1], others]

    def _stacked(self, key: str, subject: str, finding: str, levers: list[Line]) -> Chart:
        unit, is_summed = levers[0].column.unit, levers[0].cumulative
        prefix = "cumulative_" if is_summed else ""
        total = Line(Column("Total", unit), self._of(f"{prefix}levers"), self._all, is_summed)
        bounds = [
            Line(Column(label, unit, key=bound), self._of(f"{prefix}levers_{bound}"))
            for label, bound in self._bounds.items()
        ]
        series = [*levers, total, *bounds]
        table = self._table(key, subject, series, self.range_note)
        # The top of the bars is the total, unless some of them are negative.
        has_losses = any(value <= -0.5 for line in levers for value in line.values)
        lines = range(len(levers) + (0 if has_losses and levers[1:] else 1), len(series))
        return Chart(
            table.key,
            finding + self._dated,
            table,
            range(len(levers)),
            kind=Kind.OVER_TIME,
            lines=lines,
        )

    def by_lever(self) -> Chart:
        peak = max(self._plan["years"], key=lambda row: round(abs(row["levers_tco2e"]), 3))
        verb = "apportent" if peak["levers_tco2e"] > 0 else "font perdre"
        finding = f"Les actions {verb} jusqu’à {whole(abs(peak['levers_tco2e']))} tCO₂e par an, en {peak['year']}"
        if abs(peak["levers_tco2e"]) < 0.5:
            finding = "Les actions ne changent pas le total"
        return self._stacked("levers-yearly", "Effet annuel des leviers", finding, self._largest())

    def cumulative(self) -> Chart:
        summed = [
            Line(line.column._replace(unit=SUM), list(accumulate(line.values)), line.levers, True)
            for line in self._largest()
        ]
        gain = self._plan["years"][-1]["cumulative_levers_tco2e"]
        finding = f"D’ici {LAST_YEAR}, les actions {'ajoutent' if gain >= 0 else 'retirent'} {whole(abs(gain))} tCO₂e"
        return self._stacked("levers-cumulative", "Effet cumulé des leviers", finding, summed)
