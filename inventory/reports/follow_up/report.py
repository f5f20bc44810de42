"""What the actions did against the plan, in their units and in tonnes, and what remains."""

from collections.abc import Sequence

from inventory.engine.french import counted, listing, sentences, whole
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.result import Result
from inventory.reports import plan_wording
from inventory.reports._chart_kinds import Kind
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
    """The review of a result's adopted plan, at the end of the last year that has an entry."""

    def __init__(self, result: Result) -> None:
        self._result, self._follow_up = result, result["follow_up"]
        self.adoption = adoption = result["adoption"]
        self.frozen_on, self._first_year = plan_wording.frozen_on(adoption), adoption["first_year"]
        self.last_year = self._follow_up["last_year"]
        self.lines = lines_of(adoption, self._follow_up)
        self.warnings = [*adoption["notices"], *self._follow_up["warnings"]]
        # With no entry, it stands on the eve of the first action.
        self._start = min((line.start for line in self.lines), default=self._first_year)
        self._until = self.last_year or self._start - 1
        self._milestone = next(m for m in adoption["milestones"] if m["year"] >= self._until)
        self.deadline = self._milestone["year"]
        self._incomplete = [line for line in self.lines if line.lacking(self._until)]
        # A plan of buildings alone may have nothing in the total. Its own tonnes then stand for it.
        self._is_all_aside = bool(self.lines) and all(x.followed["is_aside"] for x in self.lines)
        self._planned: _Series = [row["planned_tco2e"] for row in self._follow_up["years"]]
        self._done: _Series = [row["done_tco2e"] for row in self._follow_up["years"]]
        if self._is_all_aside:
            self._planned = _added([line.followed["planned_tco2e"] for line in self.lines])
            self._done = _added([line.followed["done_tco2e"] for line in self.lines])
        self.territory_table, self.causes = territory.table(result), territory.causes(result)

    def _to_date(self, series: _Series) -> tuple[float, float] | None:
        """A series' value in the last year entered, and its sum until then. None if these are unknown."""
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
        made = _gain_or_loss(done[0]) + (", hors total" if self._is_all_aside else "")
        if self.last_year < self._start:
            return (
                f"Le plan ne commence qu’en {self._start}. "
                f"Ce qui est déjà saisi donne {made} en {self.last_year}."
            )
        due = _gain_or_loss(planned[0])
        if self._incomplete:
            return (
                f"Pour {self.last_year}, le plan prévoyait {due}. La saisie est incomplète : "
                f"ce qui en est connu donne {made}."
            )
        return (
            f"En {self.last_year}, les actions réalisées donnent {made} ; le plan prévoyait {due}."
        )

    @property
    def tally(self) -> str:
        """How many actions keep to the plan."""
        if self.last_year is None or not self.lines:
            return ""
        # Actions that share a line share its state, so that the count is the plan's own.
        states = [x.is_on_track(self._until) for x in self.lines for _ in range(x._actions)]
        wordings = {
            True: ("tient le rythme prévu", "tiennent le rythme prévu"),
            False: ("ne tient pas le rythme prévu", "ne tiennent pas le rythme prévu"),
            None: ("ne peut pas être jugée", "ne peuvent pas être jugées"),
        }
        if len(states) == 1:
            return f"L’action suivie {wordings[states[0]][0]}."
        if len(set(states)) == 1:
            return f"Les {len(states)} actions suivies {wordings[states[0]][1]}."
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
        subject = "de ce qui est saisi" if self._incomplete else "des actions"
        return (
            f"Depuis {self._first_year}, l’effet cumulé {subject} est de "
            f"{whole(done[1], signed=True)} tCO₂e, pour {whole(planned[1], signed=True)} prévues."
        )

    @property
    def largest_gap(self) -> str:
        """One action can hide all the others: felling less than planned makes the total look good.

        An action that lacks a year has no known gap.
        """
        gaps = {}
        for line in self.lines:
            planned = self._to_date(line.followed["planned_tco2e"])
            done = self._to_date(line.followed["done_tco2e"])
            if planned and done and not (line.followed["is_aside"] or line in self._incomplete):
                gaps[line.name] = done[1] - planned[1]
        name = max(gaps, key=lambda name: abs(gaps[name]), default="")
        if len(gaps) < 2 or whole(gaps[name]) == "0":
            return ""
        side = "de mieux" if gaps[name] > 0 else "de moins"
        known = " connu" if self._incomplete else ""
        gap = f"{whole(abs(gaps[name]))} tCO₂e {side} que prévu"
        return f"Le plus grand écart{known} vient de « {name} » : {gap}, en cumul."

    @property
    def tonnes(self) -> Table | None:
        if self.last_year is None or self.last_year < self._first_year or not self.lines:
            return None

        def row(
            label: str,
            planned: _Series,
            done: _Series,
            *,
            is_total: bool = False,
            is_unentered: bool = False,
        ) -> Row:
            due, made = self._to_date(planned), self._to_date(done)
            if due is None:
                return Row(label, [Cell("non chiffré")] * 4, total=is_total)
            unknown = Cell(NOT_ENTERED if any(due) else "")
            last, summed = map(Cell, made) if made else (unknown, unknown)
            if made and not made[0] and is_unentered:
                last = Cell(NOT_ENTERED)
            return Row(label, [Cell(due[0]), last, Cell(due[1]), summed], total=is_total)

        counted_rows, aside = list[Row](), list[Row]()
        for line in self.lines:
            is_aside = line.followed["is_aside"]
            label = f"{line.number}. {line.name}{', hors total' if is_aside else ''}"
            lacking = line.lacking(self._until)
            if lacking and line.done:
                label += " (saisie incomplète)"
            series = line.followed["planned_tco2e"], line.followed["done_tco2e"]
            own = row(label, *series, is_unentered=self._until in lacking)
            (aside if is_aside else counted_rows).append(own)
        columns = [
            *(Column(f"{side} en {self.last_year}", FLOW) for side in ("Prévu", "Réalisé")),
            *(Column(f"{side} depuis {self._first_year}", SUM) for side in ("Prévu", "Réalisé")),
        ]
        total = [row("Total", self._planned, self._done, is_total=True)] if counted_rows else []
        rows = [*counted_rows, *total, *aside]
        note = (
            "Ces tonnes sont calculées, et non mesurées : les quantités prévues et réalisées reçoivent "
            "les mêmes taux, sur les données de l’adoption."
        )
        title = "L’effet des actions, en tonnes"
        return Table("follow-up-tonnes", title, "Action", columns, rows, note=note)

    @property
    def chart(self) -> Chart | None:
        """Planned against done, up to the next milestone. A year that is still to come has no bar."""
        planned, done = self._to_date(self._planned), self._to_date(self._done)
        if planned is None or done is None:
            return None
        yearly = zip(self._follow_up["years"], self._planned, self._done, strict=True)
        rows = [
            Row(
                str(row["year"]),
                [
                    Cell(due),
                    Cell("" if made is None else made),
                    Cell("" if made is None or row["complete"] else "incomplète"),
                ],
            )
            for row, due, made in yearly
            if row["year"] <= min(max(self.deadline, self._first_year + 2), LAST_YEAR)
        ]
        columns = [
            Column("Prévu", FLOW, key="planned"),
            Column("Saisi" if self._incomplete else "Réalisé", FLOW, key="done"),
            Column("Saisie", decimals=None),
        ]
        table = Table("follow-up-yearly", "Effet annuel des actions", "Année", columns, rows)
        side = "au-dessus" if done[0] > planned[0] else "en dessous"
        title = f"En {self.last_year}, l’effet réalisé est {side} du prévu"
        if self._incomplete:
            title = "L’effet réalisé n’est connu qu’en partie, faute d’une saisie complète"
        elif whole(done[0]) == whole(planned[0]):
            title = f"En {self.last_year}, l’effet réalisé égale le prévu"
        return Chart(table.key, title, table, [1], kind=Kind.OVER_TIME, lines=[0], is_small=True)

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
        live = next(plan for plan in self._result["plans"] if plan["adopted"])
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


def _added(series: list[list[float | None]]) -> _Series:
    """Year by year, the sum of what is known. None in a year where nothing is."""
    known = ([value for value in year if value is not None] for year in zip(*series, strict=True))
    return [sum(values) if values else None for values in known]


def _gain_or_loss(tco2e: float) -> str:
    if whole(abs(tco2e)) == "0":
        return "un effet nul"
    return f"{'un gain' if tco2e > 0 else 'une perte'} de {whole(abs(tco2e))} tCO₂e"
