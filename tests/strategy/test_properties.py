"""What must hold of any scenario and goal, on seeded draws."""

import random

import pytest
from pytest import approx

from tests.beyond.test_properties import drawn_amounts
from tests.helpers import STARTERS, Owned, call, change, new_study
from tests.plans.test_follow_up import drawn_levers
from tests.strategy.test_method import post

pytestmark = pytest.mark.django_db
SEEDS = pytest.mark.parametrize("seed", range(15))
PRICED = "keep_grassland", "rewetting", "cover_crops", "hedges_cropland"


def drawn_request(draw):
    settings = drawn_amounts(draw) | {
        "changes_ha_per_year": [change("grassland_herbaceous", "cropland", draw.choice([0, 30]))],
        "emissions_tco2e_per_year": draw.uniform(1e5, 1e6),
    }
    codes = draw.sample(STARTERS, draw.randint(1, 2))
    return {
        "territories": codes,
        "settings": settings,
        "first_year": draw.choice([2020, 2027, 2040, 2050]),
    }


def drawn_search(draw):
    return {
        "ceiling": draw.choice(["moderate", "ambitious", "maximum"]),
        "exclude": draw.sample(
            ["keep_hedges", "temporary_grassland", "cover_crops"], draw.randint(0, 2)
        ),
        "costs": {key: {"setup_eur": draw.choice([0, 10, 9000])} for key in draw.sample(PRICED, 2)},
    }


@SEEDS
def test_saved_as_a_plan_it_gives_the_same_figures(client, seed):
    draw = random.Random(seed)
    asked = drawn_request(draw)
    goal = post(
        client, "goals/", **asked, **drawn_search(draw), goal={"budget_eur": draw.uniform(0, 1e7)}
    )
    found = [*post(client, "scenarios/", **asked)["scenarios"], goal]
    del asked["first_year"]
    saved = Owned(client, new_study(client, **asked, plans=[each["plan"] for each in found])).get()
    for each, plan in zip(found, saved["result"]["plans"], strict=True):
        assert (plan["years"], plan["cost_eur"]) == (
            each["trajectory"]["years"],
            each["trajectory"]["cost_eur"],
        )
    # The diagnostic's own scenarios are those plans too.
    told = saved["result"]["strategy"]["scenarios"]
    again = post(client, "scenarios/", **asked, first_year=told[0]["first_year"])["scenarios"]
    for own, each in zip(told, again, strict=True):
        assert [x["tco2e"] for x in own["levers"]] == [
            approx(x["tco2e"]) for x in each["trajectory"]["levers"]
        ]


@SEEDS
def test_a_reachable_goal_is_met_exactly(client, seed):
    draw = random.Random(seed)
    asked = drawn_request(draw) | drawn_search(draw)
    year = draw.randint(asked["first_year"], 2050)

    def reached(**goal):
        found = post(client, "goals/", **asked, goal=goal | {"year": year})
        return found, found["trajectory"]["years"][year - asked["first_year"]]

    (_, least), (far, most) = (reached(total_tco2e_per_year=total) for total in (-1e9, 1e9))
    assert not far["reachable"] and far["shortfall_tco2e_per_year"] == approx(
        1e9 - most["total_tco2e"], abs=1e-3
    )
    wanted = draw.uniform(least["total_tco2e"], most["total_tco2e"])
    found, row = reached(total_tco2e_per_year=wanted)
    assert found["reachable"] and row["total_tco2e"] == approx(wanted, abs=1e-6)
    prices = [x["eur_per_tco2e"] for x in found["trajectory"]["levers"] if x["cost"]]
    assert prices and prices == sorted(prices)
    if (share := wanted / asked["settings"]["emissions_tco2e_per_year"]) > 0:
        assert reached(emissions_share=share)[1]["emissions_offset_share"] == approx(share)


@SEEDS
def test_a_budget_is_never_exceeded_and_a_larger_one_never_gives_less(client, seed):
    draw = random.Random(seed)
    asked, gains = drawn_request(draw) | drawn_search(draw), []
    for budget in sorted([0, *(10 ** draw.uniform(2, 9) for _ in range(5))]):
        found = post(client, "goals/", **asked, goal={"budget_eur": budget})
        spent = found["trajectory"]["cost_eur"]["whole"] or 0
        assert spent <= budget and spent + found["unspent_eur"] == approx(budget, abs=0.01)
        gains.append(found["trajectory"]["years"][-1]["cumulative_levers_tco2e"])
    assert gains == sorted(gains) and gains[0] < gains[-1]


@pytest.mark.parametrize("seed", range(6))
def test_a_cost_a_sheet_or_emissions_never_move_a_frozen_objective(client, seed):
    draw = random.Random(seed)
    levers = drawn_levers(draw, 5)
    own = Owned(client, new_study(client, plans=[{"adopted": True, "levers": levers}]))

    def frozen(saved):
        adoption = saved["result"]["adoption"]
        tonnes = [
            {k: v for k, v in row.items() if k.endswith("_tco2e") and k != "emissions_tco2e"}
            for row in adoption["years"]
        ]
        return (
            adoption["revision"],
            tonnes,
            adoption["milestones"],
            [x["tco2e"] for x in adoption["levers"]],
        )

    first = frozen(own.get())
    own.put(settings={"soil_tc_per_ha": {"cropland": 20}})
    for step in range(3):
        eur, emitted = draw.uniform(1, 900), draw.uniform(1e4, 1e6)
        edited = [
            lever
            | {"sheet": {"lead": f"Service {step}"}}
            | ({} if "percent" in lever else {"cost": {"setup_eur": eur}})
            for lever in levers
        ]
        saved = own.put(
            plans=[{"adopted": True, "levers": edited, "emissions_tco2e": {"2030": emitted}}]
        )
        adoption, last = saved["result"]["adoption"], saved["result"]["adoption"]["years"][-1]
        assert frozen(saved) == first and adoption["levers"][0]["sheet"] == {
            "lead": f"Service {step}"
        }
        assert adoption["levers"][0]["cost_eur"] == approx(eur * levers[0]["area_ha"])
        assert last["emissions_offset_share"] == approx(last["total_tco2e"] / emitted)
        own = own.copied("import")
    assert frozen(own.get()) == first


@SEEDS
def test_the_scenarios_totals_are_those_of_their_plans(client, seed):
    asked = drawn_request(random.Random(seed))
    del asked["first_year"]
    totals = call(client, "POST", "diagnostics/", asked).json()["scenario_totals"]
    plans = post(client, "scenarios/", **asked, first_year=totals[0]["first_year"])["scenarios"]
    for total, each in zip(totals, plans, strict=True):
        planned = each["trajectory"]
        assert sum(total["tco2e_in_2050_by_action"].values()) == approx(
            planned["years"][-1]["levers_tco2e"]
        )
        assert (total["six_years_eur"], total["whole_eur"]) == approx(
            (planned["cost_eur"]["six_years"], planned["cost_eur"]["whole"])
        )
