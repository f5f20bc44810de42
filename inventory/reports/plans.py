"""The tables, charts and sentences of action plans."""

from collections.abc import Sequence
from itertools import accumulate

from inventory.engine import land
from inventory.engine.diagnostic import Json
from inventory.engine.french import number, percent, short
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES

from . import sensitivity
from .summary import YEARLY
from .table import Cell, Chart, Column, Row, Section, Table

FLOW, SUM = "tCO₂e/an", "tCO₂e"
_MOST_SERIES = 5
_BOUNDS = {"Bas": "low", "Haut": "high"}
_RANGE_NOTE = "La fourchette additionne celles qui sont publiées ; les autres leviers y gardent leur valeur centrale."


def _period(lever: Json) -> str:
    return (
        f"En {lever['end']}"
        if lever["start"] == lever["end"]
        else f"De {lever['start']} à {lever['end']}"
    )


class PlanReport:
    def __init__(self, plan: Json, step_percent: float, position: int = 1) -> None:
        self.plan, self.name, self.prefix = plan, plan["name"], f"plan-{position}-"
        self.by_year = {row["year"]: row for row in plan["years"]}
        self.ranged = any("low_tco2e" in lever for lever in plan["levers"])
        self.substitutes = any(lever["kind"] == "harvest" for lever in plan["levers"])
        self.warnings = [warning["message"] for warning in plan["warnings"]]
        self.particulars = self._particulars()
        self.sections: list[Section] = [(self._milestones(), []), self._trajectory()]
        if plan["levers"]:
            self.sections += [
                (self._levers(), []),
                (self.particulars, []),
                self._by_lever(),
                self._cumulative(),
            ]
        for number_, lever in enumerate(plan["levers"], start=1):
            self.sections += self._amg(number_, lever) if "amg" in lever else []
        subject = "le cumul jusqu’en 2050"
        self.sections.append(
            sensitivity.section(
                f"{self.prefix}sensitivity", plan["sensitivity"], step_percent, subject, SUM
            )
        )

    @property
    def overview(self) -> list[Section]:
        """Enough to judge a plan while building it."""
        return [
            s
            for s in self.sections
            if s[0].key.endswith(("deposit", "yearly")) or "amg" in s[0].key
        ]

    @property
    def sentences(self) -> list[str]:
        last, first_year = self.by_year[LAST_YEAR], self.plan["first_year"]
        gain, total = last["cumulative_levers_tco2e"], last["total_tco2e"]
        effect = (
            f"ajoute {number(gain)} tCO₂e à" if gain >= 0 else f"retire {number(-gain)} tCO₂e de"
        )
        found = [
            f"De {first_year} à {LAST_YEAR}, ce plan {effect} la séquestration du territoire.",
            f"En {LAST_YEAR}, celui-ci {'séquestrerait' if total >= 0 else 'émettrait'} {number(abs(total))}{YEARLY}, "
            f"soit un écart de {number(last['levers_tco2e'], signed=True)} avec la référence.",
        ]
        if (share := last["emissions_offset_share"]) is not None and share >= 0:
            found.append(f"Il compenserait alors {percent(share, 1)} de ses émissions actuelles.")
        if self.substitutes:
            avoided = number(last["cumulative_substitution_tco2e"], signed=True)
            found.append(
                f"Hors de ce total, les émissions fossiles évitées par le bois varient de {avoided} tCO₂e."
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
            blocks = (
                stone[f"{b}_tco2e_per_year"] for stone in stones for b in ("deposit", "potential")
            )
            return Row(
                label, [Cell(sum(block[key] for key in keys)) for block in blocks], total=total
            )

        def aside(label: str, key: str, scale: float = 1, potential: bool = True) -> Row:
            values = (Cell(self.by_year[stone["year"]][key] * scale) for stone in stones)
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
        note = f"Le potentiel est la somme des leviers cette année-là. {_RANGE_NOTE * self.ranged}"
        if len(stones) < len(MILESTONES):
            note += f" La série commence en {self.plan['first_year']} : les échéances antérieures n’y sont pas."
        return self._table(
            "deposit", "Cadre de dépôt : objectifs et potentiel", "Poste", columns, rows, note
        )

    def _yearly(
        self, key: str, title: str, series: list[tuple[Column, list[float]]], note: str = ""
    ) -> Table:
        rows = [
            Row(str(year), [Cell(values[n]) for _, values in series])
            for n, year in enumerate(self.by_year)
        ]
        return self._table(key, title, "Année", [column for column, _ in series], rows, note)

    def _of(self, key: str) -> list[float]:
        return [row[f"{key}_tco2e"] for row in self.plan["years"]]

    def _trajectory(self) -> Section:
        series = [
            (Column("Avec le plan", FLOW), self._of("total")),
            (Column("Référence", FLOW, key="baseline"), self._of("baseline")),
        ]
        for label, key in (("Bas", "levers_low"), ("Haut", "levers_high")) * self.ranged:
            series.append(
                (
                    Column(label, FLOW, key=_BOUNDS[label]),
                    [a + b for a, b in zip(self._of("baseline"), self._of(key), strict=True)],
                )
            )
        lines = range(len(series))
        series += [
            (Column(f"Cumul {words}", SUM), self._of(f"cumulative_{key}"))
            for words, key in (("avec le plan", "total"), ("de référence", "baseline"))
        ]
        series += [
            (Column("Substitution, hors total", FLOW), self._of("substitution"))
        ] * self.substitutes
        drift = self.plan["forest_sink_change_percent"]
        held = f", avec un flux forestier qui varie de {short(drift)} % d’ici {LAST_YEAR}" * bool(
            drift
        )
        note = (
            f"La référence prolonge les flux du diagnostic{held}. C’est une convention, pas une prévision : "
            "le puits forestier actuel ne durera pas."
        )
        table = self._yearly("trajectory", "Trajectoire de la séquestration", series, note)
        return table, [
            Chart(table.key, "Où le plan mène-t-il ?", table, (), over_time=True, lines=lines)
        ]

    def _series(self) -> list[tuple[str, list[float]]]:
        """The largest levers, and the sum of the others."""
        named = [
            (f"{n}. {lever['label'][:45]}", lever["tco2e"])
            for n, lever in enumerate(self.plan["levers"], 1)
        ]
        if len(named) <= _MOST_SERIES:
            return named
        named.sort(key=lambda pair: -sum(map(abs, pair[1])))
        rest = [
            sum(year)
            for year in zip(*(values for _, values in named[_MOST_SERIES - 1 :]), strict=True)
        ]
        return [*named[: _MOST_SERIES - 1], ("Autres leviers", rest)]

    def _stacked(
        self,
        key: str,
        title: str,
        question: str,
        unit: str,
        levers: list[tuple[str, list[float]]],
        prefix: str,
    ) -> Section:
        sums = {"Total": "levers"} | (
            {"Bas": "levers_low", "Haut": "levers_high"} if self.ranged else {}
        )
        series = [*levers, *((label, self._of(prefix + name)) for label, name in sums.items())]
        table = self._yearly(
            key,
            title,
            [(Column(label, unit, key=_BOUNDS.get(label, "")), values) for label, values in series],
            _RANGE_NOTE * self.ranged,
        )
        lines = range(len(levers), len(series))
        return table, [
            Chart(table.key, question, table, range(len(levers)), over_time=True, lines=lines)
        ]

    def _by_lever(self) -> Section:
        return self._stacked(
            "levers-yearly",
            "Effet annuel des leviers",
            "Qu’apporte chaque levier ?",
            FLOW,
            self._series(),
            "",
        )

    def _cumulative(self) -> Section:
        summed = [(label, list(accumulate(values))) for label, values in self._series()]
        return self._stacked(
            "levers-cumulative",
            "Effet cumulé des leviers",
            "Et au total, depuis le début ?",
            SUM,
            summed,
            "cumulative_",
        )

    def _levers(self) -> Table:
        years = [year for year in MILESTONES if year in self.by_year]
        bounds = {"Cumul bas": "low_tco2e", "Cumul haut": "high_tco2e"} if self.ranged else {}
        rows = [
            Row(
                f"{n}. {lever['label']}",
                [
                    *(Cell(lever["tco2e"][year - self.plan["first_year"]]) for year in years),
                    *(
                        Cell(sum(lever[key]) if key in lever else "")
                        for key in ("tco2e", *bounds.values())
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
                    Cell(f"{lever['source']}. {lever['caution']}".strip()),
                ],
            )
            for n, lever in enumerate(self.plan["levers"], start=1)
        ]
        columns = [Column("Paramètres", decimals=None), Column("Source et réserves", decimals=None)]
        note = "Chaque surface est déployée à parts égales sur ses années."
        return self._table("particulars", "Hypothèses des leviers", "Levier", columns, rows, note)

    def _amg(self, position: int, lever: Json) -> list[Section]:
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
        return [
            (outcome, []),
            (
                curves,
                [
                    Chart(
                        curves.key,
                        "Comment évolue le stock du sol ?",
                        curves,
                        (),
                        over_time=True,
                        lines=(0, 1),
                    )
                ],
            ),
        ]
