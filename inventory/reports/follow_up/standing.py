"""Where each action stands in its own unit, and what remains of it. A year with no entry is never 0."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from inventory.engine._levers.progress import Additions, Ceiling
from inventory.engine.french import listing, percent, sentences, short
from inventory.engine.plans.levers import KINDS
from inventory.engine.result import Adoption, FollowedLever, FollowUp
from inventory.reports import _plan_lines, plan_wording

NOT_ENTERED = "non saisi"
_LEVEL_TOLERANCE = 1  # in points: no survey knows a harvest more closely
_TOLERANCE = 0.005  # of what was planned: an officer who enters 33 for 33.3 is not behind


class Compared(NamedTuple):
    planned: str
    done: str
    finding: str


def lines_of(adoption: Adoption, follow_up: FollowUp) -> list["ActionLine"]:
    first_year = follow_up["quantities_from"]
    return [_kind_of_line(_rule_of(x))(x, adoption, first_year) for x in follow_up["levers"]]


def _kind_of_line(rule: Any) -> type["ActionLine"]:
    if isinstance(rule, Additions):
        return _CostLine if rule.is_a_cost else ActionLine
    return _CeilingLine if isinstance(rule, Ceiling) else _LevelLine


def _rule_of(line: FollowedLever) -> Any:
    return next(rule for rule in KINDS[line["kind"]].PROGRESS if rule.unit == line["unit"])


def _years_in_words(years: list[int]) -> str:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]}-{years[-1]}"
    return listing(list(map(str, years)), most=len(years))


def _is_close(done: float, planned: float) -> bool:
    return abs(done - planned) <= _TOLERANCE * abs(planned)


class ActionLine:
    """An action whose yearly entries add up: hectares, kilometres or square metres."""

    def __init__(self, followed: FollowedLever, adoption: Adoption, first_year: int) -> None:
        self.followed, self.position, self.unit = followed, followed["lever"], followed["unit"]
        self._rule = _rule_of(followed)
        self.hint: str = self._rule.hint  # what is to be entered
        shared = [
            x
            for x in _plan_lines.lines_of(adoption["levers"])
            if x.positions[0] in followed["levers"]
        ]
        levers, self._actions = [action.lever for action in shared], len(shared)
        # The numbers, in the plan, of the actions that share this line.
        self.number = listing([str(action.number) for action in shared])
        self.name = " ; ".join(dict.fromkeys(map(plan_wording.name, levers)))
        self.in_words = " ; ".join(
            f"{plan_wording.name(lever)}, {plan_wording.scope(lever)}" for lever in levers
        )
        self.start = min(lever["start"] for lever in levers)
        self._end = max(lever["end"] for lever in levers)
        self.planned, self.done = (
            {year: value for year, value in enumerate(values, first_year) if value is not None}
            for values in (followed["planned"], followed["done"])
        )

    def amount(self, value: float) -> str:
        return f"{short(value, 1 if abs(value) >= 10 else 2)}\u00a0{self.unit}"

    def expected_in(self, year: int) -> str:
        return f"prévu : {self.amount(self.planned[year])}" if self.planned.get(year) else ""

    def lacking(self, until: int) -> list[int]:
        return [year for year in self.followed["lacking_years"] if year <= until]

    def _gaps(self, until: int) -> str:
        years = self.lacking(until)
        return f"Sans saisie pour {_years_in_words(years)}." if years else ""

    def _planned_over(self, years: Iterable[int]) -> float:
        return sum(self.planned.get(year, 0) for year in years)

    def _planned_by(self, until: int) -> float:
        return self._planned_over(year for year in self.planned if year <= until)

    def _done_in_words(self) -> str:
        return self.amount(sum(self.done.values())) if self.done else NOT_ENTERED

    def is_on_track(self, until: int) -> bool | None:
        """Whether the action keeps to the plan; None if nothing is due yet, or if the entries cannot tell."""
        planned, done = self._planned_by(until), sum(self.done.values())
        if done and (done >= planned or _is_close(done, planned)):
            return True
        return None if self.lacking(until) or not planned else False

    def standing(self, until: int) -> Compared:
        planned, done = self._planned_by(until), sum(self.done.values())
        if not planned and not done:
            finding = f"Commence en {self.start}." if self.start > until else "Rien de prévu."
            return Compared("", "", finding)
        finding = ""
        if self.done and not planned:
            finding = "En avance sur ses dates."
        elif self.done and self.lacking(until):
            finding = f"Réalisé à {percent(done / planned)} au moins."
        elif self.done and _is_close(done, planned):
            finding = "Comme prévu."
        elif self.done:
            pace = "En avance" if done > planned else "En retard"
            finding = f"{pace} : réalisé à {percent(done / planned)}."
        return Compared(
            self.amount(planned), self._done_in_words(), sentences(finding, self._gaps(until))
        )

    def remainder(self, until: int, deadline: int) -> Compared:
        """What is left to do from the end of `until` to the end of `deadline`."""
        planned, done = self._planned_by(deadline), sum(self.done.values())
        if not planned:
            finding = f"Rien n’est prévu d’ici {deadline}."
        elif done >= planned or _is_close(done, planned):
            finding = "Objectif atteint."
        else:
            last = min(self._end, deadline) if self._end > until else deadline
            years_left, pace = last - max(until, self.start - 1), ""
            if years_left > 1:
                pace = f", soit {self.amount((planned - done) / years_left)} par an jusqu’en {last}"
            bound = "Encore au plus " if self.lacking(until) else "Encore "
            finding = f"{bound}{self.amount(planned - done)}{pace}."
        is_idle = not self.done and self.start > until
        return Compared(self.amount(planned), "" if is_idle else self._done_in_words(), finding)


class _CostLine(ActionLine):
    """An action that emits, such as building: to do less of it than was planned is no delay."""

    def _excess(self, until: int) -> float:
        planned, done = self._planned_by(until), sum(self.done.values())
        return 0 if done <= planned or _is_close(done, planned) else done - planned

    def is_on_track(self, until: int) -> bool | None:
        if self._excess(until):
            return False
        return None if self.lacking(until) or not self.done else True

    def standing(self, until: int) -> Compared:
        compared = super().standing(until)
        if not (self.done and compared.planned):
            return compared
        excess = self._excess(until)
        finding = f"{self.amount(excess)} de plus que prévu." if excess else "Pas plus que prévu."
        return compared._replace(finding=sentences(finding, self._gaps(until)))

    def remainder(self, until: int, deadline: int) -> Compared:
        left = self._planned_by(deadline) - sum(self.done.values())
        finding = f"Ne pas dépasser {self.amount(max(left, 0))} de plus."
        if excess := self._excess(deadline):
            finding = f"Déjà dépassé de {self.amount(excess)}."
        return super().remainder(until, deadline)._replace(finding=finding)


class _CeilingLine(ActionLine):
    """An action whose entries are losses, under the plan's ceiling. It has none if they cannot be compared."""

    @property
    def _not_comparable(self) -> str:
        return f"{self._rule.lost.capitalize()}, sans référence comparable."

    def expected_in(self, year: int) -> str:
        return f"au plus {self.amount(self.planned[year])}" if year in self.planned else ""

    @property
    def _taken(self) -> dict[int, float]:
        """The losses of the plan's own years: what was lost before them neither keeps nor breaks its ceiling."""
        return {year: area_ha for year, area_ha in self.done.items() if year >= self.start}

    def _done_in_words(self) -> str:
        return self.amount(sum(self._taken.values())) if self._taken else NOT_ENTERED

    def _earlier(self) -> str:
        years = [year for year in self.done if year < self.start]
        area_ha = sum(self.done[year] for year in years)
        return (
            f"Avant le plan, {self.amount(area_ha)} en {_years_in_words(years)}." if years else ""
        )

    def _excess(self, years: Iterable[int]) -> float:
        """How far all the losses exceed the ceiling of these years; 0 if it is kept."""
        ceiling, taken = self._planned_over(years), sum(self._taken.values())
        return 0 if taken <= ceiling or _is_close(taken, ceiling) else taken - ceiling

    def is_on_track(self, until: int) -> bool | None:
        if not self.planned or not self._taken or self.lacking(until):
            return None
        return not self._excess(self._taken)

    def standing(self, until: int) -> Compared:
        if self.start > until:
            return Compared("", "", sentences(f"Commence en {self.start}.", self._earlier()))
        ceiling, finding = "", self._not_comparable
        if self.planned:
            years = self._taken or range(self.start, until + 1)
            ceiling, finding = f"au plus {self.amount(self._planned_over(years))}", ""
        if self.planned and self._taken:
            excess = self._excess(self._taken)
            verdict = f"dépassé de {self.amount(excess)}" if excess else "tenu"
            finding = f"{self._rule.name} {verdict} en {_years_in_words(list(self._taken))}."
        remarks = sentences(finding, self._gaps(until), self._earlier())
        return Compared(ceiling, self._done_in_words(), remarks)

    def remainder(self, until: int, deadline: int) -> Compared:
        done = "" if self.start > until else self._done_in_words()
        if not self.planned:
            return Compared("", done, self._not_comparable)
        if not (years := range(self.start, deadline + 1)):
            return Compared("", "", f"Rien n’est prévu d’ici {deadline}.")
        ceiling, lacking = self._planned_over(years), self.lacking(until)
        if excess := self._excess(years):
            finding = (
                f"Plafond déjà dépassé {'d’au moins' if lacking else 'de'} {self.amount(excess)}."
            )
        else:
            room = self.amount(max(ceiling - sum(self._taken.values()), 0))
            unknown = f", y compris ceux de {_years_in_words(lacking)}" if lacking else ""
            finding = f"Ne pas {self._rule.verb} plus de {room}{unknown}."
        return Compared(f"au plus {self.amount(ceiling)}", done, finding)


class _LevelLine(ActionLine):
    """An action whose entries are levels, so only the latest counts. The plan may aim lower, too."""

    def amount(self, value: float) -> str:
        return f"{'+' if value > 0 else ''}{short(value, 1)}\u00a0%"

    def _done_in_words(self) -> str:
        year = max(self.done, default=None)
        return f"{self.amount(self.done[year])} en {year}" if year else NOT_ENTERED

    @staticmethod
    def _meets(level: float, goal: float) -> bool:
        """A plan to fell less is also met by felling less still."""
        return abs(level - goal) <= _LEVEL_TOLERANCE or level < goal < 0

    def is_on_track(self, until: int) -> bool | None:
        if until not in self.done or until < self.start:
            return None
        return self._meets(self.done[until], self.planned[until])

    def standing(self, until: int) -> Compared:
        if not self.done and self.start > until:
            return Compared("", "", f"Commence en {self.start}.")
        year, finding = max(self.done, default=until), ""
        if self.done and abs(self.done[year] - self.planned[year]) <= _LEVEL_TOLERANCE:
            finding = "Comme prévu."
        elif self.done:
            way = "forte" if self.done[year] > self.planned[year] else "faible"
            finding = f"{self._rule.subject.capitalize()} plus {way} que prévu."
        return Compared(
            f"{self.amount(self.planned[year])} en {year}",
            self._done_in_words(),
            sentences(finding, self._gaps(until)),
        )

    def remainder(self, until: int, deadline: int) -> Compared:
        goal = self.planned[deadline]
        finding = f"Amener la {self._rule.subject} à {self.amount(goal)} de la référence."
        if self.done and self._meets(self.done[max(self.done)], goal):
            finding = "Garder ce niveau."
        return Compared(f"{self.amount(goal)} en {deadline}", self._done_in_words(), finding)
