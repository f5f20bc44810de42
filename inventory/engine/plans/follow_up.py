"""What was done against what was planned. One engine computes both, on the same inputs."""

from collections.abc import Iterator, Sequence

import numpy as np

from inventory.engine import land_take
from inventory.engine.arrays import Array
from inventory.engine.assumptions import Assumptions
from inventory.engine.french import short
from inventory.engine.lines import known
from inventory.engine.result import Alert, FollowedLever, FollowedYear, FollowUp, alert

from . import _impossible, levers, progress, wording
from .alerts import bound_alerts
from .coefficients import LAST_YEAR
from .progress import ProgressEntry
from .rollout import Rollout
from .trajectory import Trajectory

_MOST_YEARS_BETWEEN_ENTRIES = 3  # from one review to the next


def land_take_is_comparable(given: Assumptions) -> bool:
    """Whether hectares really taken can be set against the baseline's, and so turned into tonnes.

    Not if these come from a map that misses most of them, nor if there are none to give a cost.
    """
    is_undercounted = given.references.rules.cautions.land_take and not (
        given.has_local_land_take or given.units.described.any()
    )
    return not is_undercounted and land_take.ha_per_year(given.changes) > 0


def follow(
    planned: Trajectory, entries: Sequence[ProgressEntry], current_year: int = LAST_YEAR
) -> FollowUp:
    """The calendar of `planned` must go back to the earliest entry."""
    follow_up = _Following(planned, entries).as_json()
    follow_up["warnings"] += _impossible.entries(planned.plan, planned.site, entries, current_year)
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
        self._land_take_counts = land_take_is_comparable(site.given)
        cohorts = list(map(self._cohorts_done, range(len(plan.levers))))
        self._done = Rollout(
            plan.levers, planned.effects, site, planned.calendar, planned.baseline, cohorts
        )

    def _is_in_tonnes(self, position: int) -> bool:
        return self._land_take_counts or not isinstance(
            self._plan.levers[position], levers.LandTake
        )

    def _cohorts_done(self, position: int) -> Array:
        lever, entered = self._plan.levers[position], self._entered[position]
        if not self._is_in_tonnes(position):  # as planned, so that it shares the same hectares
            return self._planned.rollout.cohorts[position]
        if isinstance(lever, levers.LandTake):
            amounts = 1 - entered / self._planned.site.land_take_ha_per_year
        elif isinstance(lever, levers.Harvest):
            amounts = entered / 100
        else:
            amounts = entered * progress.hectares_per_unit(lever)
        return np.where(np.isnan(amounts), 0, amounts)

    def _quantities_planned(self, line: list[int]) -> Array:
        """What would be entered if the plan were carried out exactly."""
        lever = self._plan.levers[line[0]]
        cohorts = np.sum([self._planned.rollout.cohorts[n] for n in line], axis=0)
        if not self._is_in_tonnes(line[0]):
            return np.full(len(cohorts), np.nan)
        if isinstance(lever, levers.LandTake):
            return np.asarray(self._planned.site.land_take_ha_per_year * np.maximum(1 - cohorts, 0))
        if isinstance(lever, levers.Harvest):
            return np.asarray(100 * cohorts)
        return np.asarray(cohorts / progress.hectares_per_unit(lever))

    def _lacking(self, line: list[int]) -> list[int]:
        """The years that are due and have no entry. A level is due in every year from its start."""
        years, lever = self._calendar.all_years, self._plan.levers[line[0]]
        is_due = years >= min(self._plan.levers[n].start for n in line)
        if not self._planned.effects[line[0]].held:
            is_due &= years <= lever.end
        return [int(year) for year in years[is_due & np.isnan(self._entered[line[0]])]]

    def _is_known(self, positions: list[int]) -> Array:
        """For each year shown: whether these levers have an entry by then, up to the plan's last."""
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
        is_aside = isinstance(lever, levers.Building) and effect.products_aside is not None
        planned, done = self._tonnes(line, "products_aside" if is_aside else "central")
        if not self._is_in_tonnes(line[0]):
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
            "is_aside": is_aside,
            "planned_tco2e": _listed(planned),
            "done_tco2e": _listed(done),
        }

    def _years(self, lines: list[FollowedLever]) -> Iterator[FollowedYear]:
        counted = list(filter(self._is_in_tonnes, range(len(self._plan.levers))))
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
    if not any(isinstance(lever, levers.LandTake) for lever in plan.levers):
        return
    if not land_take_is_comparable(given):
        seen_ha = land_take.ha_per_year(given.changes)
        cause = "La référence du plan ne compte aucune artificialisation"
        if seen_ha:
            is_mixed = given.land_take_is_local is not None and given.land_take_is_local.any()
            cause = (
                f"La référence du plan, {short(seen_ha, 1)} ha artificialisés par an, vient "
                f"{'pour certains membres ' if is_mixed else ''}d’une carte qui ne voit pas les petites opérations"
            )
        yield alert(
            "land_take_not_comparable",
            f"{cause} : les hectares réels ne peuvent pas lui être comparés. Le suivi les donne donc "
            "seuls, et laisse cette action hors de ses tonnes.",
            "Pour la suivre en tonnes, saisissez votre artificialisation dans l’étude, puis adoptez le plan ; "
            "s’il l’est déjà, retirez d’abord son adoption.",
        )
        return
    for lever in plan.levers:
        if (
            isinstance(lever, levers.Conversion)
            and lever.avoided
            and land_take.PAIRS[lever.position]
        ):
            yield alert(
                "spared_twice",
                f"Les hectares épargnés par « {wording.title(lever)} » font aussi baisser l’artificialisation "
                "constatée : le suivi peut les compter deux fois.",
                "Gardez une seule de ces actions, ou ajoutez ces hectares à ceux qui sont artificialisés.",
            )
