"""What was done against what was planned. One engine computes both, on the same inputs."""

from collections.abc import Iterator, Sequence

import numpy as np

from inventory.engine._levers import positions_by_kind
from inventory.engine._levers.land_take import land_take_is_comparable as land_take_is_comparable
from inventory.engine.arrays import Array
from inventory.engine.assumptions import Assumptions
from inventory.engine.french import listing
from inventory.engine.lines import known
from inventory.engine.result import Alert, FollowedLever, FollowedYear, FollowUp, alert

from . import levers, progress
from .alerts import bound_alerts
from .coefficients import LAST_YEAR
from .progress import ProgressEntry
from .rollout import Rollout
from .trajectory import Trajectory

_MOST_YEARS_BETWEEN_ENTRIES = 3  # from one review to the next


def follow(
    planned: Trajectory, entries: Sequence[ProgressEntry], current_year: int = LAST_YEAR
) -> FollowUp:
    """The calendar of `planned` must go back to the earliest entry."""
    follow_up = _Following(planned, entries).as_json()
    follow_up["warnings"] += _impossible(planned, entries, current_year)
    return follow_up


class _Following:
    """Quantities are lever × year, over all the calendar's years. NaN is a year with no entry."""

    def __init__(self, planned: Trajectory, entries: Sequence[ProgressEntry]) -> None:
        self._planned, self._plan, self._calendar = planned, planned.plan, planned.calendar
        plan, site, years = planned.plan, planned.site, planned.calendar.all_years
        self._entered = np.full((len(plan.levers), len(years)), np.nan)
        for entry in entries:
            self._entered[entry.lever, entry.year - int(years[0])] = entry.value
        self._last_year = max((entry.year for entry in entries), default=None)
        # The levers that share a line of entries, by the position that takes these.
        self._lines: dict[int, list[int]] = {}
        for position in range(len(plan.levers)):
            self._lines.setdefault(progress.entered_on(plan, position), []).append(position)
        self._is_in_tonnes = [lever.progress.is_in_tonnes(site.given) for lever in plan.levers]
        cohorts = list(map(self._cohorts_done, range(len(plan.levers))))
        self._done = Rollout(
            plan.levers, planned.effects, site, planned.calendar, planned.baseline, cohorts
        )

    def _cohorts_done(self, position: int) -> Array:
        if not self._is_in_tonnes[position]:  # as planned, so that it shares the same hectares
            return self._planned.rollout.cohorts[position]
        rule = self._plan.levers[position].progress
        amounts = rule.cohorts(self._entered[position], self._planned.site)
        return np.where(np.isnan(amounts), 0, amounts)

    def _quantities_planned(self, line: list[int]) -> Array:
        """What would be entered if the plan were carried out exactly."""
        rollout, is_added = self._planned.rollout, not self._planned.effects[line[0]].held
        cohorts = np.sum(
            [(rollout.asked if is_added else rollout.cohorts)[n] for n in line], axis=0
        )
        if not self._is_in_tonnes[line[0]]:
            return np.full(len(cohorts), np.nan)
        return self._plan.levers[line[0]].progress.entries(cohorts, self._planned.site)

    def _lacking(self, line: list[int]) -> list[int]:
        """The years that are due and have no entry. A level is due in every year from its start."""
        years, lever = self._calendar.all_years, self._plan.levers[line[0]]
        is_due = years >= min(self._plan.levers[n].start for n in line)
        if not self._planned.effects[line[0]].held:
            is_due &= years <= lever.end
        return [int(year) for year in years[is_due & np.isnan(self._entered[line[0]])]]

    def _is_known(self, positions: list[int]) -> Array:
        """Tells, for each year shown, whether these levers have an entry by then, up to the plan's last."""
        has_entry = ~np.isnan(self._entered[positions]).all(axis=0)
        is_known = (has_entry.cumsum() > 0) & (self._calendar.all_years <= (self._last_year or 0))
        return np.asarray(is_known[self._calendar.shown])

    def _tonnes(self, positions: list[int], flow: str) -> tuple[Array, Array]:
        """The planned and the done of one of these levers' series. Done is NaN where it is unknown."""
        nothing = np.zeros(len(self._calendar.years))
        planned, done = (
            sum((getattr(rollout.series[n], flow) for n in positions), nothing)
            for rollout in (self._planned.rollout, self._done)
        )
        return planned, np.where(self._is_known(positions), done, np.nan)

    def _lever(self, line: list[int]) -> FollowedLever:
        lever, effect = self._plan.levers[line[0]], self._planned.effects[line[0]]
        planned, done = self._tonnes(line, "products_aside" if effect.is_aside else "central")
        if not self._is_in_tonnes[line[0]]:
            planned = done = np.full_like(planned, np.nan)
        return {
            "lever": line[0],
            "levers": line,
            "kind": lever.kind,
            "label": progress.title(self._plan, line[0]),
            "unit": progress.unit(lever),
            "planned": _listed(self._quantities_planned(line)),
            "done": _listed(self._entered[line[0]]),
            "lacking_years": self._lacking(line),
            "is_aside": effect.is_aside,
            "planned_tco2e": _listed(planned),
            "done_tco2e": _listed(done),
        }

    def _years(self, lines: list[FollowedLever]) -> Iterator[FollowedYear]:
        counted = [n for n, is_counted in enumerate(self._is_in_tonnes) if is_counted]
        planned, done = map(_listed, self._tonnes(counted, "central"))
        if self._plan.levers and not counted:
            planned = [None] * len(planned)
        first_gap = min((year for line in lines for year in line["lacking_years"]), default=None)
        for n, year in enumerate(self._calendar.years):
            yield {
                "year": year,
                "planned_tco2e": planned[n],
                "done_tco2e": done[n],
                "complete": first_gap is None or year < first_gap,
            }

    def _far_ahead(self) -> Iterator[Alert]:
        """The last entry dates the whole review, so a slip in its year must not pass unseen."""
        years = self._calendar.all_years[~np.isnan(self._entered).all(axis=0)].astype(int).tolist()
        if years[1:] and years[-1] - years[-2] > _MOST_YEARS_BETWEEN_ENTRIES:
            yield alert(
                "entry_far_ahead",
                f"Le suivi est arrêté à fin {years[-1]}, année de la dernière saisie, alors que rien "
                f"n’est saisi de {years[-2] + 1} à {years[-1] - 1}.",
                "Vérifiez l’année de cette saisie.",
            )

    def as_json(self) -> FollowUp:
        lines = list(map(self._lever, self._lines.values()))
        bounds = bound_alerts(self._planned.effects, self._done)
        return {
            "years": list(self._years(lines)),
            "last_year": self._last_year,
            "quantities_from": int(self._calendar.all_years[0]),
            "levers": lines,
            "warnings": [
                *self._far_ahead(),
                *plan_alerts(self._plan, self._planned.site.given),
                *bounds,
            ],
        }


def _listed(values: Array) -> list[float | None]:
    return list(map(known, (values + 0.0).tolist()))


def plan_alerts(plan: levers.Plan, given: Assumptions) -> Iterator[Alert]:
    """What will keep a plan from being followed well. It is best known before it is adopted."""
    for kind in positions_by_kind(plan.levers):
        yield from kind.follow_up_warnings(plan.levers, given)


def _impossible(
    planned: Trajectory, entries: Sequence[ProgressEntry], current_year: int
) -> Iterator[Alert]:
    """Warnings on progress that cannot have happened as it was entered."""
    if to_come := sorted({entry.year for entry in entries if entry.year > current_year}):
        yield alert(
            "progress_in_future",
            f"L’avancement de {listing(list(map(str, to_come)))} était déjà saisi en {current_year} : il est "
            "compté comme réalisé, alors que ce ne pouvait être qu’une prévision.",
            "Vérifiez l’année, et ne saisissez que ce qui est fait.",
        )
    for kind, positions in positions_by_kind(planned.plan.levers).items():
        if own := [(entry.year, entry.value) for entry in entries if entry.lever in positions]:
            yield from kind.entry_warnings(own, planned.site)
