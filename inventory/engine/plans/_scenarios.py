"""Three plans that any territory has with nothing entered, and the choices that stand beside them."""

from typing import NamedTuple

import numpy as np

from inventory.engine import land
from inventory.engine._sources import hedgerow_loss, peat
from inventory.engine.assumptions import Assumptions
from inventory.engine.balance import Balance
from inventory.engine.result import Json, _Choice, _ScenarioSummary, _ScenarioTotal, _Strategy

from . import _costs, actions, coefficients as known
from .actions import ACTIONS
from .coefficients import LAST_YEAR, TRANSITION_YEARS
from .levers import Plan
from .rollout import Calendar
from .site import Site
from .trajectory import Trajectory


class Scenario(NamedTuple):
    name: str
    share: float  # of each action's reach


SCENARIOS = {
    "moderate": Scenario("Scénario modéré", 0.25),
    "ambitious": Scenario("Scénario ambitieux", 0.5),
    "maximum": Scenario("Scénario maximal", 1),
}
# The share of its class that can take each practice. For cropland it is INRAE's area for France (Pellerin,
# Bamière et al. 2019, table 4-35) over Corine's 22.5 Mha. For vineyards it is our assumption.
REACH = {
    "cover_crops": 0.71,
    "temporary_grassland": 0.29,
    "agroforestry_cropland": 0.24,
    "hedges_cropland": 0.39,
    "vineyard_cover": 0.5,
}
LAW_PATH, KEEP_HEDGES = "land_take", "keep_hedges"
# Every action that a scenario can have, beside the law's path.
KEYS = "keep_grassland", KEEP_HEDGES, "rewetting", *REACH
_LEAST_ROLL_OUT_YEARS = 24  # so that a late start does less, rather than go faster
_PLOUGHED = land.INDEX["grassland_herbaceous"], land.INDEX["cropland"]
# The size at which each choice is shown, and that choice in words.
_CHOICES = {
    "harvest": (-10, "Récolter 10 % de bois en moins"),
    "afforest": (100, "Boiser 100 ha de cultures"),
    "agroforestry_grassland": (100, "Passer 100 ha de prairies en agroforesterie"),
    "hedges_grassland": (10, "Planter 10 km de haies en bord de prairies"),
    "building": (10_000, "Bâtir chaque année 10 000 m² de logements biosourcés"),
    KEEP_HEDGES: (100, "Épargner 1 km de haies par an"),
    "rewetting": (100, "Remettre en eau 100 ha de prairies sur tourbe"),
}


def _lever(key: str, amount: float, start: int, end: int, **own: str) -> Json:
    action = ACTIONS[key]
    named = own or {"label": action.title}
    return action.lever | named | {action.amount: amount, "start": start, "end": end}


def reach_ha(given: Assumptions, practice: str) -> float:
    """The hectares that could still take a practice."""
    position = land.INDEX[known.PRACTICES[practice].land]
    mineral_ha = np.nansum(given.area_ha[:, position]) - peat.by_class_ha(given)[:, position].sum()
    practised_ha = given.settings.entered_in_all().get(f"practices_ha.{practice}", 0)
    return max(float(REACH[practice] * mineral_ha - practised_ha), 0)


def levers(
    given: Assumptions, share: float, first_year: int, end: int = LAST_YEAR
) -> list[tuple[str, Json]]:
    """A scenario's levers, each with its action's key. Those that have cohorts keep their pace, until `end`."""
    years = end - first_year + 1
    done = share * years / max(_LEAST_ROLL_OUT_YEARS, LAST_YEAR + 1 - first_year)
    found = [(LAW_PATH, cut) for cut in actions.law_path(first_year)]

    def add(key: str, amount: float, last_year: int = end, **own: str) -> None:
        if amount > 0:
            found.append((key, _lever(key, amount, first_year, last_year, **own)))

    add("keep_grassland", share * years * float(given.changes.by_pair()[_PLOUGHED]))
    add(KEEP_HEDGES, 100 * share if hedgerow_loss.lost_km(given) else 0, LAST_YEAR)
    for kind, area_ha in (peat.entered_ha(given) or {}).items():
        add("rewetting", done * area_ha, peat=kind)
    for key in REACH:
        metres = known.HEDGE_M_PER_HA.get(key)
        add(key, done * reach_ha(given, key) * (metres / 1000 if metres else 1))
    return found


def plan(given: Assumptions, key: str, first_year: int) -> Plan:
    own = [lever for _, lever in levers(given, SCENARIOS[key].share, first_year)]
    return Plan.parse({"name": SCENARIOS[key].name, "first_year": first_year, "levers": own})


def carried_out(result: Balance, given: Plan, site: Site | None = None) -> Trajectory:
    """A plan's trajectory, without the variants that only its sensitivity needs."""
    calendar = Calendar(given, LAST_YEAR)
    site = site or Site(result, given.kinetics, len(calendar.all_years), varied=False)
    return Trajectory(result, given, calendar, site)


def totals(result: Balance, first_year: int) -> list[_ScenarioTotal]:
    """Each scenario's gain and cost, from the largest alone.

    None of its levers reaches a limit, so all but the law's path are in proportion to a scenario's share.
    """
    own = levers(result.assumptions, 1, first_year)
    largest = Plan.parse({"first_year": first_year, "levers": [lever for _, lever in own]})
    done, gains = carried_out(result, largest), dict[str, float]()
    for (action, _), series in zip(own, done.rollout.series, strict=True):
        gains[action] = gains.get(action, 0.0) + float(series.central[-1])
    cost = _costs.in_all(done._costed)
    return [
        {
            "key": key,
            "name": name,
            "first_year": first_year,
            "tco2e_in_2050_by_action": {
                action: gain if action == LAW_PATH else share * gain
                for action, gain in gains.items()
            },
            "six_years_eur": cost["six_years"] and share * cost["six_years"],
            "whole_eur": cost["whole"] and share * cost["whole"],
        }
        for key, (name, share) in SCENARIOS.items()
    ]


def strategy(result: Balance, first_year: int) -> _Strategy:
    """What a diagnostic tells of the scenarios, and of the choices beside them."""
    summaries: list[_ScenarioSummary] = []
    site = None
    for key, scenario in SCENARIOS.items():
        done = carried_out(result, plan(result.assumptions, key, first_year), site)
        site = done.site
        summaries.append(
            {
                "key": key,
                "name": scenario.name,
                "first_year": first_year,
                "actions": [
                    own for own, _ in levers(result.assumptions, scenario.share, first_year)
                ],
                "levers": done._levers,
                "cost_eur": _costs.in_all(done._costed),
            }
        )
    return {"scenarios": summaries, "beside": beside(result, first_year)}


def beside(result: Balance, first_year: int) -> list[_Choice]:
    """The choices that no reach bounds, the largest first."""

    def lever(key: str, year: int) -> Json:
        is_yearly = ACTIONS[key].amount == "m2_per_year"
        return _lever(key, _CHOICES[key][0], year, LAST_YEAR if is_yearly else year)

    # A baseline is the same from any first year, so an earlier one gives a late start its 20 years.
    year = min(first_year, LAST_YEAR + 1 - TRANSITION_YEARS)
    tried = Plan.parse({"first_year": year, "levers": [lever(key, year) for key in _CHOICES]})
    done, found = carried_out(result, tried), list[_Choice]()
    for key, effect, series, cost in zip(
        _CHOICES, done.effects, done.rollout.series, done._costed, strict=True
    ):
        gain, substitution, aside = (
            float(each[:TRANSITION_YEARS].mean()) + 0.0
            for each in (series.central, series.substitution, series.products_aside)
        )
        lacked = None
        if effect.is_capped:  # a remedy, which the scenarios have once its source is entered
            offer = actions.offer(key, done.site)
            if not (lacked := offer["lacks_input"]):
                continue
            gain = offer["tco2e_per_km_spared"] or offer["tco2e_per_ha_per_year"] * effect.amount
        room_ha = done.site.area_ha[land.INDEX[effect.land]] if effect.land else np.inf
        found.append(
            {
                "key": key,
                "title": _CHOICES[key][1],
                "lever": lever(key, first_year),
                "tco2e_per_year": gain,
                "substitution_tco2e_per_year": substitution,
                "products_aside_tco2e_per_year": aside,
                "eur_per_tco2e": cost.eur_per_tco2e if cost else None,
                "lacks_land": not room_ha >= effect.amount,
                "lacks_input": lacked,
            }
        )
    return sorted(found, key=lambda choice: -choice["tco2e_per_year"])
