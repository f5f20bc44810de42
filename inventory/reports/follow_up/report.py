"""What the actions did against the plan, in their units and in tonnes, and what remains."""

from collections.abc import Sequence

from inventory.engine.french import counted, listing, sentences, whole
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.result import Result
from inventory.reports import plan_wording
from inventory.reports.plan_series import FLOW, SUM
from inventory.reports.summary import YEARLY
from inventory.reports.table import Cell, Chart, Column, Row, Table, TableWithCharts

from . import territory
from .standing import NOT_ENTERED, Compared, lines_of

_Series = Sequence[float | None]
_APART = (
    "L’écart entre les deux diagnostics ne mesure pas l’effet du plan, et ne s’ajoute pas à celui des actions : "
    "des données nouvelles peuvent traduire une évolution réelle, ou seulement une meilleure mesure."
)


class FollowUpReport:
    """Of a result that has an adoption. It stands at the end of the last year that has an entry."""

    def __init__(self, result: Result) -> None:
        self._result, self._follow_up = result, result["follow_up"]
        self.adoption = adoption = result["adoption"]
        self.frozen_on, self._first_year = plan_wording.frozen_on(adoption), adoption["first_year"]
        self.last_year = self._follow_up["last_year"]
        self.lines = lines_of(adoption, self._follow_up)
        self.warnings = [*adoption["notices"], *self._follow_up["warnings"]]
        # With no entry, it stands on the eve of the first action.
        first_start = min((line.start for line in self.lines), default=self._first_year)
        self._until = self.last_year or first_start - 1
        self._milestone = next(m for m in adoption["milestones"] if m["year"] >= self._until)
        self.deadline = self._milestone["year"]
        self._incomplete = [line for line in self.lines if line.lacking(self._until)]
        self._planned, self._done = (
            [row["planned_tco2e"] for row in self._follow_up["years"]],
            [row["done_tco2e"] for row in self._follow_up["years"]],
        )
        self.territory_table, self.causes = territory.table(result), territory.causes(result)

    def _to_date(self, series: _Series) -> tuple[float, float] | None:
        """Its value in the last year entered, and its sum until then. None if these are unknown."""
        shown = series[: max(self._until - self._first_year + 1, 0)]
        if not shown or shown[-1] is None:
            return None
        return shown[-1], sum(value for value in shown if value is not None)

    @property
    def headline(self) -> str:
        if self.last_year is None:
            return (
                "Aucun avancement n’est encore saisi : ce que les actions ont réalisé est inconnu."
            )
        planned, done = self._to_date(self._planned), self._to_date(self._done)
        if planned is None or done is None:
            return f"À fin {self.last_year}, l’avancement saisi ne peut pas être traduit en tonnes."
        subject = "saisies" if self._incomplete else "réalisées"
        verb = "apportent" if done[0] >= 0 else "coûtent"
        against = f"le plan en prévoyait {whole(abs(planned[0]))}"
        if whole(planned[0]) != "0" and (planned[0] > 0) != (done[0] >= 0):
            against = f"le plan prévoyait {'un gain' if planned[0] > 0 else 'un coût'} de {whole(abs(planned[0]))}"
        return f"En {self.last_year}, les actions {subject} {verb} {whole(abs(done[0]))} tCO₂e ; {against}."

    @property
    def tally(self) -> str:
        """How many actions keep to the plan."""
        if self.last_year is None or not self.lines:
            return ""
        states = [line.is_on_track(self._until) for line in self.lines]
        wordings = {
            True: ("tient le rythme prévu", "tiennent le rythme prévu"),
            False: ("ne tient pas le rythme prévu", "ne tiennent pas le rythme prévu"),
            None: ("ne peut pas encore être jugée", "ne peuvent pas encore être jugées"),
        }
        if len(states) == 1:
            return f"L’action suivie {wordings[states[0]][0]}."
        parts = [
            f"{count} {words[count > 1]}"
            for state, words in wordings.items()
            if (count := states.count(state))
        ]
        return f"Sur {counted(len(states), 'action')} suivies, {listing(parts)}."

    @property
    def gaps(self) -> str:
        if not self._incomplete:
            return ""
        named = listing([f"« {line.followed['label']} »" for line in self._incomplete], most=3)
        return (
            f"Il manque au moins une année pour {named} : le réalisé ne compte que ce qui est saisi, "
            "et une année sans saisie n’est pas une année sans action."
        )

    def _in_units(self, key: str, title: str, headings: list[str], rows: list[Row]) -> Table:
        planned, done, finding = headings
        columns = [Column(planned), Column(done), Column(finding, decimals=None)]
        return Table(f"follow-up-{key}", title, "Action", columns, rows)

    @property
    def actions(self) -> Table | None:
        if self.last_year is None or not self.lines:
            return None
        rows = [
            _row(f"{line.number}. {line.in_words}", line.standing(self._until))
            for line in self.lines
        ]
        title = f"Chaque action : prévu et réalisé à fin {self.last_year}"
        return self._in_units("actions", title, ["Prévu", "Réalisé", "Constat"], rows)

    @property
    def remainder(self) -> Table | None:
        rows = [
            _row(
                f"{line.number}. {line.name if self.last_year else line.in_words}",
                line.remainder(self._until, self.deadline),
            )
            for line in self.lines
        ]
        headings = [f"Prévu à fin {self.deadline}", "Réalisé", "Reste à faire"]
        title = f"Ce qui reste à faire d’ici fin {self.deadline}"
        return self._in_units("remainder", title, headings, rows) if rows else None

    @property
    def effect(self) -> str:
        planned, done = self._to_date(self._planned), self._to_date(self._done)
        if planned is None or done is None:
            return ""
        return (
            f"Depuis {self._first_year}, l’effet cumulé des actions est de "
            f"{whole(done[1], signed=True)} tCO₂e, pour {whole(planned[1], signed=True)} prévues."
        )

    @property
    def largest_gap(self) -> str:
        """One action can hide all the others: felling less than planned makes the total look good."""
        gaps = {}
        for line in self.lines:
            planned = self._to_date(line.followed["planned_tco2e"])
            done = self._to_date(line.followed["done_tco2e"])
            if planned and done and not line.followed["is_aside"]:
                gaps[line.name] = done[1] - planned[1]
        name = max(gaps, key=lambda name: abs(gaps[name]), default="")
        if len(gaps) < 2 or whole(gaps[name]) == "0":
            return ""
        side = "de mieux" if gaps[name] > 0 else "de moins"
        return f"Le plus grand écart vient de « {name} » : {whole(abs(gaps[name]))} tCO₂e {side} que prévu, en cumul."

    @property
    def tonnes(self) -> Table | None:
        if self.last_year is None or self.last_year < self._first_year or not self.lines:
            return None

        def row(label: str, planned: _Series, done: _Series, is_total: bool = False) -> Row:
            due, made = self._to_date(planned), self._to_date(done)
            if due is None:
                return Row(label, [Cell("non chiffré")] * 4, total=is_total)
            unknown = Cell(NOT_ENTERED if any(due) else "")
            last, summed = map(Cell, made) if made else (unknown, unknown)
            return Row(label, [Cell(due[0]), last, Cell(due[1]), summed], total=is_total)

        counted_rows, aside = list[Row](), list[Row]()
        for line in self.lines:
            is_aside = line.followed["is_aside"]
            label = f"{line.number}. {line.name}{', hors total' if is_aside else ''}"
            series = line.followed["planned_tco2e"], line.followed["done_tco2e"]
            (aside if is_aside else counted_rows).append(row(label, *series))
        columns = [
            *(Column(f"{side} en {self.last_year}", FLOW) for side in ("Prévu", "Réalisé")),
            *(Column(f"{side} depuis {self._first_year}", SUM) for side in ("Prévu", "Réalisé")),
        ]
        rows = [*counted_rows, row("Total", self._planned, self._done, True), *aside]
        note = (
            "Ces tonnes sont calculées, et non mesurées : les quantités prévues et réalisées reçoivent "
            "les mêmes taux, sur les données de l’adoption."
        )
        title = "L’effet des actions, en tonnes"
        return Table("follow-up-tonnes", title, "Action", columns, rows, note=note)

    @property
    def chart(self) -> Chart | None:
        """To the next milestone. A year that is still to come has no bar."""
        planned, done = self._to_date(self._planned), self._to_date(self._done)
        if planned is None or done is None:
            return None
        rows = [
            Row(
                str(row["year"]),
                [
                    Cell(row["planned_tco2e"]),
                    Cell("" if row["done_tco2e"] is None else row["done_tco2e"]),
                    Cell("" if row["done_tco2e"] is None or row["complete"] else "incomplète"),
                ],
            )
            for row in self._follow_up["years"]
            if row["year"] <= min(max(self.deadline, self._first_year + 2), LAST_YEAR)
        ]
        columns = [
            Column("Prévu", FLOW, key="planned"),
            Column("Saisi" if self._incomplete else "Réalisé", FLOW, key="done"),
            Column("Saisie", decimals=None),
        ]
        table = Table("follow-up-yearly", "Effet annuel des actions", "Année", columns, rows)
        side = "au-dessus" if done[0] > planned[0] else "en dessous"
        finding = (
            f"est {side} du prévu" if whole(done[0]) != whole(planned[0]) else "égale le prévu"
        )
        title = f"En {self.last_year}, l’effet {columns[1].label.lower()} {finding}"
        return Chart(table.key, title, table, [1], over_time=True, lines=[0], is_small=True)

    @property
    def territory_course(self) -> str:
        return sentences(territory.course(self._result), territory.explanation(self._result))

    @property
    def territory_remarks(self) -> str:
        apart = _APART if territory.has_moved(self._result) else ""
        return sentences(apart, territory.stock(self._result))

    @property
    def objective(self) -> str:
        total = sum(self._milestone["deposit_tco2e_per_year"].values())
        potential = sum(self._milestone["potential_tco2e_per_year"].values())
        return (
            f"L’objectif adopté pour {self.deadline} est un solde de {whole(total, signed=True)}{YEARLY}, "
            f"où les actions comptent pour {whole(potential, signed=True)}."
        )

    @property
    def prospect(self) -> str:
        """Where the whole plan would lead on today's data, if that is not the objective."""
        goal = sum(self._milestone["deposit_tco2e_per_year"].values())
        live = next(plan for plan in self._result["plans"] if plan.get("adopted"))
        total = next((r["total_tco2e"] for r in live["years"] if r["year"] == self.deadline), goal)
        is_elsewhere = any(w["code"] == "adoption_other_territory" for w in self.warnings)
        if is_elsewhere or whole(total) == whole(goal):
            return ""
        return (
            f"Sur les données actuelles, le plan entièrement réalisé mènerait à {whole(total, signed=True)}"
            f"{YEARLY} en {self.deadline}, soit {whole(abs(total - goal))} de {'plus' if total > goal else 'moins'} "
            "que l’objectif. Celui-ci reste tel qu’il a été adopté."
        )

    @property
    def entries(self) -> Table | None:
        """Each year's quantities, planned and done, as numbers."""
        entered = [year for line in self.lines for year in line.done]
        if not entered:
            return None
        first = min(*entered, *(line.start for line in self.lines))
        years = range(first, self._until + 1)
        rows = [
            Row(
                f"{line.number}. {line.name} : {side} ({line.hint})",
                [Cell(by_year.get(y)) for y in years],
            )
            for line in self.lines
            for side, by_year in (("prévu", line.planned), ("réalisé", line.done))
        ]
        columns = [Column(str(year), decimals=1) for year in years]
        return Table("follow-up-entries", "Les quantités, année par année", "Action", columns, rows)

    @property
    def sections(self) -> list[TableWithCharts]:
        """Every table, for the workbook and the CSV."""
        tables = (
            self.actions,
            self.tonnes,
            self.territory_table,
            self.causes,
            self.remainder,
            self.entries,
        )
        found: list[TableWithCharts] = [(table, []) for table in tables if table]
        return [*found, (chart.table, [chart])] if (chart := self.chart) else found


def _row(label: str, compared: Compared) -> Row:
    return Row(label, list(map(Cell, compared)))
