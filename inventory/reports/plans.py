"""The tables, charts and sentences of action plans."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from inventory.engine import land
from inventory.engine.french import percent, short, whole
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.engine.result import (
    LeverSeries,
    Projection,
    Result,
    alert,
    by_name,
)

from . import sensitivity
from .saved_warnings import caution_of, finding_of
from .summary import YEARLY
from .table import Cell, Chart, Column, LeverSum, Row, Table, TableWithCharts

FLOW, SUM = "tCO₂e/an", "tCO₂e"
_MOST_SERIES = 5
_BOUNDS = {"Bas": "low", "Haut": "high"}
_RANGE_NOTE = "La fourchette additionne celles qui sont publiées ; les autres leviers y gardent leur valeur centrale."


OUTDATED_WARNING = alert(
    "plans_outdated",
    "Ce plan a été calculé par une version antérieure, dont plusieurs leviers étaient surestimés (zones "
    "humides, récolte, pratiques existantes).",
    "Ses chiffres sont gardés tels quels ; le recalculer les changera.",
)
_LONGEST_LEGEND = 45  # characters; the table of levers has each name whole


def are_outdated(result: Result) -> bool:
    return bool(result.get("plans")) and result["engine_version"].startswith("1.")


class Line(NamedTuple):
    """A yearly series, and the levers that are in it."""

    column: Column
    values: list[float]
    levers: Sequence[int] = ()
    cumulative: bool = False


def _period(lever: LeverSeries) -> str:
    return (
        f"En {lever['end']}"
        if lever["start"] == lever["end"]
        else f"De {lever['start']} à {lever['end']}"
    )


def _in_legend(name: str) -> str:
    return name if len(name) <= _LONGEST_LEGEND else f"{name[:_LONGEST_LEGEND]}…"


def _with_table(chart: Chart) -> TableWithCharts:
    return chart.table, [chart]


class PlanReport:
    def __init__(
        self, plan: Projection, step_percent: float, position: int = 1, *, outdated: bool = False
    ) -> None:
        self.plan, self.name, self.prefix = plan, plan["name"], f"plan-{position}-"
        self.position, self.adopted = position, bool(plan.get("adopted"))
        self.by_year = {row["year"]: row for row in plan["years"]}
        self.ranged = any("low_tco2e" in lever for lever in plan["levers"])
        self._range_note = _RANGE_NOTE if self.ranged else ""
        self.substitutes = any(lever["kind"] == "harvest" for lever in plan["levers"])
        alerts = [OUTDATED_WARNING, *plan["warnings"]] if outdated else plan["warnings"]
        self.warnings = [warning["message"] for warning in alerts]
        self.findings = [finding_of(warning) for warning in alerts]
        self.all = range(len(plan["levers"]))
        self.products_aside = any(row.get("products_aside_tco2e") for row in plan["years"])
        self.particulars = self._particulars()
        self.milestones = self._milestones()
        self.trajectory = self._trajectory()
        # Each of these is empty where the plan has no such lever.
        self.lever_tables = [self._levers(), self.particulars] if plan["levers"] else []
        self.lever_charts = [self._by_lever(), self._cumulative()] if plan["levers"] else []
        self.simulations = [
            self._amg(number, lever)
            for number, lever in enumerate(plan["levers"], start=1)
            if "amg" in lever
        ]
        self._sensitivity = sensitivity.section(
            f"{self.prefix}sensitivity",
            plan["sensitivity"],
            step_percent,
            f"le cumul jusqu’en {LAST_YEAR}",
            SUM,
        )

    @property
    def sections(self) -> list[TableWithCharts]:
        """Every table, for the workbook and the CSV."""
        return [
            (self.milestones, []),
            _with_table(self.trajectory),
            *self._of_levers,
            *self._of_simulations,
            self._sensitivity,
        ]

    @property
    def overview(self) -> list[TableWithCharts]:
        """Enough to judge a plan: its trajectory first."""
        return [_with_table(self.trajectory), (self.milestones, []), *self._of_simulations]

    @property
    def details(self) -> list[TableWithCharts]:
        """What the overview leaves out."""
        return [*self._of_levers, self._sensitivity]

    @property
    def _of_levers(self) -> list[TableWithCharts]:
        return [*((table, []) for table in self.lever_tables), *map(_with_table, self.lever_charts)]

    @property
    def _of_simulations(self) -> list[TableWithCharts]:
        return [
            shown
            for outcome, curves in self.simulations
            for shown in ((outcome, []), _with_table(curves))
        ]

    @property
    def outcome(self) -> list[str]:
        """What the plan adds in all, then where it leaves the territory in the last year."""
        last, first_year = self.by_year[LAST_YEAR], self.plan["first_year"]
        gain, total = last["cumulative_levers_tco2e"], last["total_tco2e"]
        effect = f"ajoute {whole(gain)} tCO₂e à" if gain >= 0 else f"retire {whole(-gain)} tCO₂e de"
        return [
            f"De {first_year} à {LAST_YEAR}, ce plan {effect} la séquestration du territoire.",
            f"En {LAST_YEAR}, le territoire {'séquestrerait' if total >= 0 else 'émettrait'} {whole(abs(total))}"
            f"{YEARLY}, soit un écart de {whole(last['levers_tco2e'], signed=True)}{YEARLY} avec un "
            "scénario sans plan.",
        ]

    @property
    def sentences(self) -> list[str]:
        last, found = self.by_year[LAST_YEAR], self.outcome
        if (share := last["emissions_offset_share"]) is not None and share >= 0:
            found.append(f"Il compenserait alors {percent(share, 1)} de ses émissions actuelles.")
        if self.substitutes:
            avoided = whole(last["cumulative_substitution_tco2e"], signed=True)
            found.append(
                f"Hors de ce total, les émissions fossiles évitées par le bois varient de {avoided} tCO₂e."
            )
        if self.products_aside:
            stored = whole(last["cumulative_products_aside_tco2e"], signed=True)
            found.append(
                f"Le stock des produits bois, hors total lui aussi, varie de {stored} tCO₂e."
            )
        return found

    def _table(
        self,
        key: str,
        title: str,
        corner: str,
        columns: list[Column],
        rows: list[Row],
        note: str = "",
    ) -> Table:
        return Table(self.prefix + key, title, corner, columns, rows, note=note)

    def _milestones(self) -> Table:
        stones = self.plan["milestones"]

        def row(label: str, keys: Sequence[str], total: bool = False) -> Row:
            own = [n for n in self.all if self.plan["levers"][n].get("deposit_row") in keys]
            cells = [
                Cell(
                    sum(by_name(stone, f"{block}_tco2e_per_year")[key] for key in keys),
                    levers=LeverSum(own, stone["year"], stone["year"]),
                )
                for stone in stones
                for block in ("deposit", "potential")
            ]
            return Row(label, cells, total=total)

        def aside(label: str, key: str, scale: float = 1, potential: bool = True) -> Row:
            values = (Cell(by_name(self.by_year[stone["year"]], key) * scale) for stone in stones)
            return Row(
                label, [c for v in values for c in ((Cell(), v) if potential else (v, Cell()))]
            )

        rows = [
            *(row(label, [key]) for key, label in land.DEPOSIT_LABELS.items()),
            row("Total", list(land.DEPOSIT_ROWS), True),
        ]
        if self.ranged:
            rows += [
                aside("Potentiel bas", "levers_low_tco2e"),
                aside("Potentiel haut", "levers_high_tco2e"),
            ]
        if self.substitutes:
            rows.append(aside("Substitution, hors total", "substitution_tco2e"))
        if self.products_aside:
            rows.append(aside("Produits bois, hors total", "products_aside_tco2e"))
        if self.by_year[LAST_YEAR]["emissions_offset_share"] is not None:
            shares = (
                Cell(percent(self.by_year[stone["year"]]["emissions_offset_share"], 1))
                for stone in stones
            )
            rows.append(
                Row(
                    "Part des émissions actuelles compensée",
                    [c for s in shares for c in (s, Cell())],
                )
            )
        columns = [
            Column(f"{word} {s['year']}", FLOW) for s in stones for word in ("En", "dont potentiel")
        ]
        note = f"Le potentiel est la somme des leviers cette année-là. {self._range_note}"
        if len(stones) < len(MILESTONES):
            note += f" La série commence en {self.plan['first_year']} : les échéances antérieures n’y sont pas."
        return self._table(
            "deposit", "Cadre de dépôt : objectifs et potentiel", "Poste", columns, rows, note
        )

    def _yearly(self, key: str, title: str, series: list[Line], note: str = "") -> Table:
        def cell(line: Line, year: int) -> Cell:
            first = self.plan["first_year"]
            return Cell(
                line.values[year - first],
                levers=LeverSum(line.levers, first if line.cumulative else year, year),
            )

        rows = [Row(str(year), [cell(line, year) for line in series]) for year in self.by_year]
        return self._table(key, title, "Année", [line.column for line in series], rows, note)

    def _of(self, key: str) -> list[float]:
        return [by_name(row, f"{key}_tco2e") for row in self.plan["years"]]

    def _trajectory(self) -> Chart:
        """The largest levers, stacked over the baseline."""
        baseline = self._of("baseline")
        stacked = [Line(Column("Référence", FLOW, key="baseline"), baseline), *self._series()]
        drawn = [Line(Column("Avec le plan", FLOW), self._of("total"), self.all)]
        for label, key in _BOUNDS.items() if self.ranged else ():
            bound = [a + b for a, b in zip(baseline, self._of(f"levers_{key}"), strict=True)]
            drawn.append(Line(Column(label, FLOW, key=key), bound))
        others = [
            Line(Column("Cumul avec le plan", SUM), self._of("cumulative_total"), self.all, True),
            Line(Column("Cumul de référence", SUM), self._of("cumulative_baseline")),
        ]
        if self.substitutes:
            others.append(Line(Column("Substitution, hors total", FLOW), self._of("substitution")))
        held = ""
        if drift := self.plan["forest_sink_change_percent"]:
            held = f", avec un flux forestier qui varie de {short(drift)} % d’ici {LAST_YEAR}"
        note = (
            f"La référence prolonge les flux du diagnostic{held}. C’est une convention, pas une prévision : "
            "les flux d’aujourd’hui, celui des forêts surtout, peuvent changer."
        )
        table = self._yearly(
            "trajectory", "Trajectoire de la séquestration", [*stacked, *drawn, *others], note
        )
        last = self.by_year[LAST_YEAR]
        title = (
            f"En {LAST_YEAR} : {whole(last['total_tco2e'])} tCO₂e par an avec le plan, "
            f"{whole(last['baseline_tco2e'])} sans lui"
        )
        lines = range(len(stacked), len(stacked) + len(drawn))
        return Chart(table.key, title, table, range(len(stacked)), over_time=True, lines=lines)

    def _series(self) -> list[Line]:
        """The largest levers, and the sum of the others."""
        lines = [
            Line(Column(f"{n + 1}. {_in_legend(lever['label'])}", FLOW), lever["tco2e"], [n])
            for n, lever in enumerate(self.plan["levers"])
        ]
        if len(lines) <= _MOST_SERIES:
            return lines
        lines.sort(key=lambda line: -sum(map(abs, line.values)))
        rest = lines[_MOST_SERIES - 1 :]
        summed = [sum(year) for year in zip(*(line.values for line in rest), strict=True)]
        others = Line(Column("Autres leviers", FLOW), summed, [line.levers[0] for line in rest])
        return [*lines[: _MOST_SERIES - 1], others]

    def _stacked(self, key: str, title: str, levers: list[Line], unit: str) -> Chart:
        prefix, summed = ("cumulative_", True) if unit == SUM else ("", False)
        series = [
            *levers,
            Line(Column("Total", unit), self._of(f"{prefix}levers"), self.all, summed),
        ]
        for label, bound in _BOUNDS.items() if self.ranged else ():
            series.append(Line(Column(label, unit, key=bound), self._of(f"{prefix}levers_{bound}")))
        table = self._yearly(key, title, series, self._range_note)
        lines = range(len(levers), len(series))
        return Chart(table.key, title, table, range(len(levers)), over_time=True, lines=lines)

    def _by_lever(self) -> Chart:
        return self._stacked("levers-yearly", "Effet annuel des leviers", self._series(), FLOW)

    def _cumulative(self) -> Chart:
        summed = [
            Line(line.column._replace(unit=SUM), list(accumulate(line.values)), line.levers, True)
            for line in self._series()
        ]
        return self._stacked("levers-cumulative", "Effet cumulé des leviers", summed, SUM)

    def _levers(self) -> Table:
        years, first = (
            [year for year in MILESTONES if year in self.by_year],
            self.plan["first_year"],
        )
        bounds = {"Cumul bas": "low_tco2e", "Cumul haut": "high_tco2e"} if self.ranged else {}
        rows = [
            Row(
                f"{n}. {lever['label']}",
                [
                    *(
                        Cell(lever["tco2e"][y - first], levers=LeverSum([n - 1], y, y))
                        for y in years
                    ),
                    Cell(sum(lever["tco2e"]), levers=LeverSum([n - 1], first, LAST_YEAR)),
                    *(
                        Cell(sum(by_name(lever, key)) if key in lever else "")
                        for key in bounds.values()
                    ),
                ],
            )
            for n, lever in enumerate(self.plan["levers"], start=1)
        ]
        columns = [
            *(Column(f"En {year}", FLOW) for year in years),
            *(Column(label, SUM) for label in ("Cumul", *bounds)),
        ]
        note = "Une pratique ne stocke que 20 ans. Seul le stockage est compté, sans le carburant ni le CH₄."
        return self._table("levers", "Les leviers", "Levier", columns, rows, note)

    def _particulars(self) -> Table:
        rows = [
            Row(
                f"{n}. {lever['label']}",
                [
                    Cell(f"{_period(lever)}. {lever['particulars']}"),
                    Cell(f"{lever['source']}. {caution_of(lever)}".strip()),
                ],
            )
            for n, lever in enumerate(self.plan["levers"], start=1)
        ]
        columns = [Column("Paramètres", decimals=None), Column("Source et réserves", decimals=None)]
        note = "Chaque surface est déployée à parts égales sur ses années."
        return self._table("particulars", "Hypothèses des leviers", "Levier", columns, rows, note)

    def _amg(self, position: int, lever: LeverSeries) -> tuple[Table, Chart]:
        """How a simulated rotation ends, and its stock of soil year by year."""
        runs = {
            "Rotation visée": lever["amg"]["after"],
            "Rotation actuelle": lever["amg"]["before"],
        }
        keys = "humified_tc_per_ha_per_year", "equilibrium_tc_per_ha", "per_mille_per_year"
        rows = [Row(label, [Cell(run[key]) for key in keys]) for label, run in runs.items()]
        gaps = [
            Cell(None if None in (a, b) else a - b)
            for a, b in ([run[key] for run in runs.values()] for key in keys)
        ]
        columns = [
            Column("Apport humifié", "tC/ha/an", 2),
            Column("Stock à l’équilibre", "tC/ha", 1),
            Column("Variation sur 20 ans", "‰ par an", 1),
        ]
        rate = short(lever["amg"]["mineralisation_per_year"], 4)
        note = f"À comparer à l’objectif de 4 ‰ par an. Minéralisation : {rate} par an."
        outcome = self._table(
            f"amg-{position}",
            f"Levier {position} : le sol selon AMG",
            "Rotation",
            columns,
            [*rows, Row("Écart", gaps, total=True)],
            note,
        )
        stocks = zip(*(run["stock_tc_per_ha"] for run in runs.values()), strict=True)
        years = [
            Row(str(lever["start"] - 1 + n), list(map(Cell, pair))) for n, pair in enumerate(stocks)
        ]
        curves = self._table(
            f"amg-curves-{position}",
            f"Levier {position} : stock du sol en fin d’année",
            "Année",
            [Column(label, "tC/ha", 2) for label in runs],
            years,
        )
        title = "Comment évolue le stock du sol ?"
        return outcome, Chart(curves.key, title, curves, (), over_time=True, lines=(0, 1))
