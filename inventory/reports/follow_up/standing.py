"""Where each action stands in its own unit, and what remains of it. A year with no entry is never 0."""

from collections.abc import Iterable
from typing import NamedTuple

from inventory.engine.french import listing, percent, sentences, short
from inventory.engine.result import Adoption, FollowedLever, FollowUp
from inventory.reports import plan_wording

NOT_ENTERED = "non saisi"
_UNITS = {"ha": "hectares", "km": "kilomètres", "m²": "mètres carrés de plancher"}
_TOLERANCE = 0.005  # of what was planned: an officer who enters 33 for 33.3 is not behind


class Compared(NamedTuple):
    planned: str
    done: str
    finding: str


def lines_of(adoption: Adoption, follow_up: FollowUp) -> list["ActionLine"]:
    kinds = {"land_take": _LandTakeLine, "harvest": _HarvestLine}
    return [
        kinds.get(followed["kind"], ActionLine)(followed, adoption, follow_up["quantities_from"])
        for followed in follow_up["levers"]
    ]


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
        levers = [adoption["levers"][position] for position in followed["levers"]]
        self.number = listing(
            [str(position + 1) for position in followed["levers"]]
        )  # as in the plan
        self.name = " ; ".join(map(plan_wording.name, levers))
        self.in_words = " ; ".join(
            f"{plan_wording.name(lever)}, {plan_wording.scope(lever)}" for lever in levers
        )
        self.start = min(lever["start"] for lever in levers)
        self.planned, self.done = (
            {year: value for year, value in enumerate(values, first_year) if value is not None}
            for values in (followed["planned"], followed["done"])
        )

    @property
    def hint(self) -> str:
        """What is to be entered."""
        return f"{_UNITS[self.unit]} réalisés dans l’année"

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
        """None if nothing is due yet, or if the entries cannot tell."""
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
            finding = f"Au moins {percent(done / planned)} du prévu."
        elif self.done and _is_close(done, planned):
            finding = "Comme prévu."
        elif self.done:
            pace = "En avance" if done > planned else "En retard"
            finding = f"{pace} : {percent(done / planned)} du prévu."
        return Compared(
            self.amount(planned), self._done_in_words(), sentences(finding, self._gaps(until))
        )

    def remainder(self, until: int, deadline: int) -> Compared:
        """From the end of `until` to the end of `deadline`."""
        planned, done = self._planned_by(deadline), sum(self.done.values())
        if not planned:
            finding = f"Rien n’est prévu d’ici {deadline}."
        elif done >= planned or _is_close(done, planned):
            finding = "Objectif atteint."
        else:
            years_left = deadline - max(until, self.start - 1)
            pace = (
                f", soit {self.amount((planned - done) / years_left)} par an"
                if years_left > 1
                else ""
            )
            bound = "Encore au plus " if self.lacking(until) else "Encore "
            finding = f"{bound}{self.amount(planned - done)}{pace}."
        is_idle = not self.done and self.start > until
        return Compared(self.amount(planned), "" if is_idle else self._done_in_words(), finding)


class _LandTakeLine(ActionLine):
    """Its entries are hectares taken, so the plan is a ceiling. It has none if they cannot be compared."""

    @property
    def hint(self) -> str:
        return "hectares artificialisés dans l’année, sur tout le territoire"

    def expected_in(self, year: int) -> str:
        return f"au plus {self.amount(self.planned[year])}" if year in self.planned else ""

    def _done_in_words(self) -> str:
        return (
            f"{self.amount(sum(self.done.values()))} artificialisés" if self.done else NOT_ENTERED
        )

    def is_on_track(self, until: int) -> bool | None:
        if not self.planned or not self.done or self.lacking(until):
            return None
        ceiling, taken = self._planned_over(self.done), sum(self.done.values())
        return taken <= ceiling or _is_close(taken, ceiling)

    def standing(self, until: int) -> Compared:
        if not self.done and self.start > until:
            return Compared("", "", f"Commence en {self.start}.")
        if not self.planned:
            finding = sentences("Pas de référence comparable.", self._gaps(until))
            return Compared("", self._done_in_words(), finding)
        ceiling = self._planned_over(self.done or range(self.start, until + 1))
        taken, finding = sum(self.done.values()), ""
        if self.done:
            is_kept = taken <= ceiling or _is_close(taken, ceiling)
            finding = (
                "Plafond tenu" if is_kept else f"Plafond dépassé de {self.amount(taken - ceiling)}"
            )
            finding += f" en {_years_in_words(list(self.done))}."
        return Compared(
            f"au plus {self.amount(ceiling)}",
            self._done_in_words(),
            sentences(finding, self._gaps(until)),
        )

    def remainder(self, until: int, deadline: int) -> Compared:
        if not self.planned:
            return Compared("", self._done_in_words(), "Pas de référence comparable.")
        if not (years := {*self.done, *range(self.start, deadline + 1)}):
            return Compared("", "", f"Rien n’est prévu d’ici {deadline}.")
        ceiling, taken = self._planned_over(years), sum(self.done.values())
        is_partial = bool(self.lacking(until))
        if taken > ceiling and not _is_close(taken, ceiling):
            excess = self.amount(taken - ceiling)
            finding = f"Plafond déjà dépassé {'d’au moins' if is_partial else 'de'} {excess}."
        else:
            unknown = ", moins les années sans saisie" if is_partial else ""
            finding = (
                f"Ne pas artificialiser plus de {self.amount(max(ceiling - taken, 0))}{unknown}."
            )
        return Compared(f"au plus {self.amount(ceiling)}", self._done_in_words(), finding)


class _HarvestLine(ActionLine):
    """Its entries are levels, so only the latest counts. More is not better: the plan may fell less."""

    @property
    def hint(self) -> str:
        return "écart de la récolte à celle du diagnostic adopté, en %"

    def amount(self, value: float) -> str:
        return f"{'+' if value > 0 else ''}{short(value, 1)}\u00a0%"

    def _done_in_words(self) -> str:
        return (
            f"{self.amount(self.done[max(self.done)])} en {max(self.done)}"
            if self.done
            else NOT_ENTERED
        )

    def is_on_track(self, until: int) -> bool | None:
        return _is_close(self.done[until], self.planned[until]) if until in self.done else None

    def standing(self, until: int) -> Compared:
        if not self.done and self.start > until:
            return Compared("", "", f"Commence en {self.start}.")
        year, finding = max(self.done, default=until), ""
        if self.done and _is_close(self.done[year], self.planned[year]):
            finding = "Comme prévu."
        elif self.done:
            finding = f"Récolte plus {'forte' if self.done[year] > self.planned[year] else 'faible'} que prévu."
        return Compared(
            f"{self.amount(self.planned[year])} en {year}",
            self._done_in_words(),
            sentences(finding, self._gaps(until)),
        )

    def remainder(self, until: int, deadline: int) -> Compared:
        goal = self.planned[deadline]
        finding = f"Amener la récolte à {self.amount(goal)} de la référence."
        if self.done and _is_close(self.done[max(self.done)], goal):
            finding = "Garder ce niveau."
        return Compared(f"{self.amount(goal)} en {deadline}", self._done_in_words(), finding)
