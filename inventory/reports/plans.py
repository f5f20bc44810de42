"""The tables, charts and sentences of action plans."""

from collections.abc import Sequence
from typing import cast

from inventory.engine import land
from inventory.engine._levers.base import Store
from inventory.engine.french import listing, percent, sentences, short, whole
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.engine.plans.levers import KINDS
from inventory.engine.result import Adoption, Alert, LeverSeries, Projection, Result, alert, by_name

from . import _basis, plan_wording, sensitivity
from ._chart_kinds import Kind
from ._plan_lines import lines_of
from ._programme import Programme
from ._stored import current, current_plan, current_warning
from .plan_series import FLOW, SUM, PlanSeries
from .summary import YEARLY
from .table import Cell, Chart, Column, LeverSum, Row, Table, TableWithCharts

OUTDATED_WARNING = alert(
    "plans_outdated",
    "Ce plan a été calculé par une version antérieure, dont plusieurs leviers étaient surestimés (zones "
    "humides, récolte, pratiques existantes).",
    "Ses chiffres sont gardés tels quels ; le recalculer les changera.",
)


def are_outdated(result: Result) -> bool:
    return bool(current(result)["plans"]) and result["engine_version"].startswith("1.")


def as_shown(result: Result) -> list[Projection]:
    """A study's plans, the adopted one with its frozen objectives."""
    return [
        result.get("adoption", plan) if plan["adopted"] else plan
        for plan in current(result)["plans"]
    ]


def _with_table(chart: Chart) -> TableWithCharts:
    return chart.table, [chart]


class PlanReport:
    def __init__(
        self,
        plan: Projection,
        step_percent: float,
        position: int = 1,
        *,
        outdated: bool = False,
        told: Sequence[Alert] = (),
        today: Projection | None = None,
    ) -> None:
        """`told` are the warnings of the diagnostic, which the plan need not repeat.

        `today` is the same plan on the present data, for one whose figures are frozen.
        """
        plan, told = current_plan(plan), list(map(current_warning, told))
        self._is_dated = bool(today and _basis.differ(plan, today))
        self._emissions = _basis.emissions_in_words(plan, today)
        self.plan, self.name, self.prefix = plan, plan["name"], f"plan-{position}-"
        self.position, self.adopted = position, plan["adopted"]
        self.by_year = {row["year"]: row for row in plan["years"]}
        self.ranged = any("low_tco2e" in lever for lever in plan["levers"])
        self._series = series = PlanSeries(plan, self.prefix, is_dated=self._is_dated)
        self.substitutes = any(KINDS[lever["kind"]].SUBSTITUTES for lever in plan["levers"])
        alerts = [OUTDATED_WARNING, *plan["warnings"]] if outdated else plan["warnings"]
        alerts = [warning for warning in alerts if warning not in told]
        self._lines = lines_of(plan["levers"])
        self.actions = [plan_wording.action(line.lever) for line in self._lines]
        self.frozen_on = (
            plan_wording.frozen_on(cast(Adoption, plan)) if "adopted_at" in plan else ""
        )
        self.warnings = [warning["message"] for warning in alerts]
        self.findings = [warning["finding"] for warning in alerts]
        self.all = range(len(plan["levers"]))
        self.products_aside = any(row["products_aside_tco2e"] for row in plan["years"])
        # Under one approach to wood a harvest's products stand aside, and under the other, buildings.
        self._stores: dict[Store, list[LeverSeries]] = {}
        for lever in plan["levers"]:
            if store := KINDS[lever["kind"]].STORE:
                self._stores.setdefault(store, []).append(lever)
        self._aside = [
            store for store, own in self._stores.items() if "products_aside_tco2e" in own[0]
        ]
        self.particulars = self._particulars()
        self.milestones = self._milestones()
        self.trajectory = series.trajectory()
        # Each of these is empty where the plan has no such lever.
        self.lever_tables = [self._levers(), self.particulars] if plan["levers"] else []
        self.lever_charts = [series.by_lever(), series.cumulative()] if plan["levers"] else []
        self.simulations = [self._amg(n, lever) for n, lever, _ in self._lines if "amg" in lever]
        self.programme = Programme(plan, self._lines, self.prefix)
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
            *self.programme.sections,
            *self._of_simulations,
            self._sensitivity,
        ]

    @property
    def overview(self) -> list[TableWithCharts]:
        """Enough to judge a plan: its levers first, then where they leave the territory."""
        charts = map(_with_table, [*self.lever_charts[:1], self.trajectory])
        return [*charts, (self.milestones, []), *self._of_simulations]

    @property
    def details(self) -> list[TableWithCharts]:
        """What the overview leaves out."""
        tables: list[TableWithCharts] = [(table, []) for table in self.lever_tables]
        return [*tables, *map(_with_table, self.lever_charts[1:]), self._sensitivity]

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
        own = sum(sum(x["tco2e"]) for x in self.plan["levers"] if KINDS[x["kind"]].HAS_OWN_RATE)
        share = (
            f", en comptant {whole(own, signed=True)} tCO₂e à un taux fourni par l’auteur de l’étude"
            if own
            else ""
        )
        dated = f", {_basis.OF_ADOPTION}" if self._is_dated else ""
        return [
            f"De {first_year} à {LAST_YEAR}{dated}, ce plan {effect} la séquestration du territoire{share}.",
            f"En {LAST_YEAR}{dated}, le territoire {'séquestrerait' if total >= 0 else 'émettrait'} {whole(abs(total))}"
            f"{YEARLY}, soit un écart de {whole(last['levers_tco2e'], signed=True)}{YEARLY} avec un "
            "scénario sans plan.",
        ]

    @property
    def in_brief(self) -> str:
        gain = self.by_year[LAST_YEAR]["cumulative_levers_tco2e"]
        effect = f"Effet des actions : {whole(gain, signed=True)} tCO₂e en tout d’ici {LAST_YEAR}"
        return " · ".join(filter(None, [effect, self.programme.in_brief]))

    @property
    def sentences(self) -> list[str]:
        last, found = self.by_year[LAST_YEAR], self.outcome
        if (share := last["emissions_offset_share"]) is not None and share >= 0:
            found.append(
                f"Il compenserait alors {percent(share, 1)} de ses émissions {self._emissions}."
            )
        found += filter(None, [self.programme.in_words])
        found += filter(
            None,
            dict.fromkeys(KINDS[x["kind"]].REMARK for x in self.plan["levers"] if any(x["tco2e"])),
        )
        if self.substitutes:
            avoided = whole(last["cumulative_substitution_tco2e"], signed=True)
            found.append(
                "Hors de ce total, les émissions fossiles évitées par le bois varient de "
                f"{avoided} tCO₂e, en cumul jusqu’en {LAST_YEAR}."
            )
        for store, own in self._stores.items():
            key = "products_aside_tco2e" if store in self._aside else "tco2e"
            stored = whole(sum(sum(by_name(lever, key)) for lever in own))
            aside = ", hors du total" if store in self._aside else ""
            found.append(
                f"Les {store.label.lower()} gardent {stored} tCO₂e en {LAST_YEAR}{aside} ; ce stock décroît "
                f"{store.decline}."
            )
        if self.products_aside and not self._aside:
            stored = whole(last["cumulative_products_aside_tco2e"], signed=True)
            found.append(
                f"Le stock des produits bois, compté à part, varie de {stored} tCO₂e d’ici {LAST_YEAR}."
            )
        return [*found, self.stress] if self.stress else found

    @property
    def stress(self) -> str:
        """The sentence on a harsher climate. That bears on the baseline, so plans mostly share it."""
        if not (loss := self.by_year[LAST_YEAR]["stress_tco2e"]):
            return ""
        return (
            f"Un climat plus dur pourrait retirer {whole(-loss)}{YEARLY} aux forêts en {LAST_YEAR}."
        )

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
            own = [n for n in self.all if self.plan["levers"][n]["deposit_row"] in keys]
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
                aside("Apport bas", "levers_low_tco2e"),
                aside("Apport haut", "levers_high_tco2e"),
            ]
        if self.substitutes:
            rows.append(aside("Substitution, hors total", "substitution_tco2e"))
        if self.products_aside:
            stored = listing([store.label for store in self._aside]) or "Produits bois"
            rows.append(aside(f"{stored}, hors total", "products_aside_tco2e"))
        if self.by_year[LAST_YEAR]["emissions_offset_share"] is not None:
            shares = (
                Cell(percent(self.by_year[stone["year"]]["emissions_offset_share"], 1))
                for stone in stones
            )
            rows.append(
                Row(
                    "Part des émissions actuelles compensée"
                    if self._emissions == _basis.PRESENT
                    else f"Part compensée des émissions {self._emissions}",
                    [c for s in shares for c in (s, Cell())],
                )
            )
        columns = [
            Column(f"{word} {s['year']}", FLOW)
            for s in stones
            for word in ("Objectif", "Apport du plan")
        ]
        return self._table(
            "deposit",
            "Cadre de dépôt : objectifs et apport du plan"
            + (f", figés le {self.frozen_on}" if self.frozen_on else ""),
            "Poste",
            columns,
            rows,
            self._note(),
        )

    def _note(self) -> str:
        first, years = self.plan["first_year"], [stone["year"] for stone in self.plan["milestones"]]
        sums = [f"{whole(self.by_year[y]['cumulative_levers_tco2e'])} en {y}" for y in years]
        return sentences(
            "L’apport du plan, ou potentiel, est la somme de ses actions cette année-là ; "
            f"cumulé depuis {first}, il vaut en tCO₂e {listing(sums)}.",
            self._series.range_note,
            f"La série commence en {first} : les échéances antérieures n’y sont pas."
            if len(years) < len(MILESTONES)
            else "",
            plan_wording.own_rates(self.plan["levers"]),
        )

    def _levers(self) -> Table:
        years = [year for year in MILESTONES if year in self.by_year]
        first = self.plan["first_year"]
        bounds = {"Cumul bas": "low_tco2e", "Cumul haut": "high_tco2e"} if self.ranged else {}
        rows = [
            Row(
                f"{n}. {plan_wording.name(lever)}",
                [
                    *(
                        Cell(lever["tco2e"][y - first], levers=LeverSum(positions, y, y))
                        for y in years
                    ),
                    Cell(sum(lever["tco2e"]), levers=LeverSum(positions, first, LAST_YEAR)),
                    *(
                        Cell(sum(by_name(lever, key)) if key in lever else "")
                        for key in bounds.values()
                    ),
                ],
            )
            for n, lever, positions in self._lines
        ]
        columns = [
            *(Column(f"En {year}", FLOW) for year in years),
            *(Column(label, SUM) for label in ("Cumul", *bounds)),
        ]
        note = "Une pratique ne stocke que 20 ans. Seul le stockage est compté, sans le carburant ni le CH₄."
        title = f"Les leviers, {_basis.OF_ADOPTION}" if self._is_dated else "Les leviers"
        return self._table("levers", title, "Levier", columns, rows, note)

    def _particulars(self) -> Table:
        rows = [
            Row(
                f"{n}. {plan_wording.name(lever)}",
                [
                    Cell(f"{plan_wording.period(lever).capitalize()}. {lever['particulars']}"),
                    Cell(f"{lever['source']}. {lever['caution']}".strip()),
                ],
            )
            for n, lever, _ in self._lines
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
        after, before = (run["stock_tc_per_ha"][-1] for run in runs.values())
        way = "plus" if after >= before else "moins"
        title = f"En {LAST_YEAR}, la rotation visée laisse {short(abs(after - before), 1)} tC/ha de {way} dans le sol"
        return outcome, Chart(curves.key, title, curves, (), kind=Kind.OVER_TIME, lines=(0, 1))
