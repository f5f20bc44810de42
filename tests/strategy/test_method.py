"""The worked examples of docs/strategy.md."""

import pytest
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine.plans import _scenarios
from inventory.engine.plans.alerts import rollout_alerts
from inventory.engine.settings import Settings
from inventory.territories import select
from tests.beyond.test_method import BEAUCE, COTENTIN, LOSS, PEAT, effects
from tests.helpers import ANNONAY, call, warned
from tests.plans.test_levers import COVER, HOUSING, OWN, conversion

FRASNE = "242504496"


def post(client, route, *codes, **body):
    body = {"territories": list(codes or [ANNONAY]), "first_year": 2027, **body}
    response = call(client, "POST", route, body)
    assert response.status_code == 200, response.json()
    return response.json()


def trajectory(client, *levers, settings=None, **plan):
    body = {"territories": [ANNONAY], "settings": settings or {}}
    response = call(
        client, "POST", "trajectories/", body | {"plan": {"levers": list(levers), **plan}}
    )
    assert response.status_code == 200, response.json()
    return response.json()


def quantities(plan):
    return [
        (
            x.get("practice") or x.get("peat") or x["kind"],
            x.get("area_ha") or x.get("length_km") or x["percent"],
        )
        for x in plan["levers"]
    ]


@pytest.fixture
def ask(today, client):
    return lambda route, code, **body: post(client, route, code, edition="communes-2026", **body)


@pytest.mark.parametrize(
    ("code", "gains"), [(BEAUCE, [7717, 18_912, 37_634]), ("200068146", [4266, 6563, 10_718])]
)
def test_the_moderate_scenario(ask, code, gains):
    moderate = ask("scenarios/", code)["scenarios"][0]
    assert [effects(moderate["trajectory"])[y] for y in (2030, 2036, 2050)] == approx(gains, abs=1)
    if code == BEAUCE:
        assert moderate["trajectory"]["cost_eur"]["six_years"] == approx(3_948_499, abs=1)


def test_frances_practices_in_2050(ask):
    totals = {
        each["key"]: sum(
            x["tco2e"][-1] for x in each["trajectory"]["levers"] if x["kind"] == "practice"
        )
        for each in ask("scenarios/", "france")["scenarios"]
    }
    assert totals == approx({"moderate": 8.9e6, "ambitious": 17.8e6, "maximum": 35.6e6}, abs=0.05e6)


def test_a_scenarios_levers_follow_the_land_and_what_is_entered(starter, client):
    settings = {
        "areas_ha": {"cropland": 1200, "vineyard": 0},
        "drained_peat_ha": {"cropland": 200},
        "practices_ha": {"cover_crops": 110, "agroforestry_cropland": 900},
        "changes_ha_per_year": [{"from": "grassland_herbaceous", "to": "cropland", "value": 10}],
        **LOSS,
    }
    plan = post(client, "scenarios/", settings=settings)["scenarios"][1]["plan"]
    assert quantities(plan) == [
        *[("land_take", 50)] * 2,
        ("conversion", approx(0.5 * 10 * 24)),
        ("keep_hedges", 50),
        ("cropland", approx(0.5 * 200)),
        ("cover_crops", approx(0.5 * (710 - 110))),
        ("temporary_grassland", approx(0.5 * 290)),
        ("hedges_cropland", approx(0.5 * 390 * 0.06)),
    ]
    late = post(client, "scenarios/", settings=settings, first_year=2045)["scenarios"][1]["plan"]
    assert dict(quantities(late))["temporary_grassland"] == approx(0.5 * 290 * 6 / 24)


def test_the_choices_beside(ask):
    found = ask("scenarios/", FRASNE)
    gains = {each["key"]: each["tco2e_per_year"] for each in found["beside"]}
    largest = list(effects(found["scenarios"][-1]["trajectory"]).values())[:20]
    assert next(iter(gains)) == "harvest" and gains["harvest"] > sum(largest) / 20
    assert list(gains.values()) == sorted(gains.values(), reverse=True)
    # 100 ha at 1 tC a year, 10 km at 100 m and 0.25 tC a hectare, and 100 ha of shallow peat.
    assert [
        gains[key] for key in ("agroforestry_grassland", "hedges_grassland", "rewetting")
    ] == approx([366.7, 91.7, 555.9], abs=0.1)
    entered = ask("scenarios/", COTENTIN, settings=PEAT | LOSS)["beside"]
    assert {each["key"] for each in entered} == gains.keys() - {"keep_hedges", "rewetting"}


@pytest.mark.parametrize("edition", ["national", "today"])
def test_every_epcis_scenarios_fit_its_land(request, today, edition):
    catalog = request.getfixturevalue(edition)
    assert len(catalog.places) > 1200
    for code in catalog.places:
        result, site = balance_of(select(catalog, [code]), Settings()), None
        for key in _scenarios.SCENARIOS:
            plan = _scenarios.plan(result.assumptions, key, 2027)
            done = _scenarios.carried_out(result, plan, site)
            site, alerts = (
                done.site,
                rollout_alerts(plan.levers, done.effects, done.rollout, done.baseline),
            )
            assert not {"levers_exceed_land", "avoided_exceeds_trend"} & {
                each["code"] for each in alerts
            }, code
            assert abs(done.rollout.together().central).max() < 1e8, code


def test_different_practices_share_a_field(starter, client):
    def exceeds(*levers, **practised):
        settings = {"areas_ha": {"cropland": 1000}, "practices_ha": practised}
        return "levers_exceed_land" in warned(trajectory(client, *levers, settings=settings))

    cover, trees, no_till, tilled = (
        COVER | {"practice": key, "area_ha": 600}
        for key in ("cover_crops", "agroforestry_cropland", "no_till", "reduced_till")
    )
    assert not exceeds(cover, trees, no_till, cover_crops=400)
    assert exceeds(cover, cover) and exceeds(no_till, tilled)
    assert exceeds(cover, cover_crops=401) and exceeds(no_till, reduced_till=401)
    assert exceeds(cover, trees, conversion("cropland", "forest_mixed", area_ha=401))


def test_the_default_prices(starter, client):
    offered = client.get(f"/api/v1/territories/{ANNONAY}/actions/").json()["results"]
    prices = {
        x["key"]: round(x["eur_per_tco2e"]) for x in offered if x["eur_per_tco2e"] is not None
    }
    assert prices.pop("unseal") > 1000
    assert prices == {
        "vineyard_cover": 9,
        "orchard_cover": 6,
        "agroforestry_cropland": 32,
        "cover_crops": 44,
        "temporary_grassland": 177,
        "grassland_intensification": 20,
        "no_till": 24,
        "grass_strips": 352,
        "agroforestry_grassland": 61,
        "hedges_cropland": 110,
        "hedges_grassland": 110,
    }


def test_a_cost_is_paid_by_cohort_before_the_first_year_and_after_2050_too(starter, client):
    hedges = COVER | {
        "practice": "hedges_cropland",
        "area_ha": 100,
        "start": 2025,
        "end": 2027,
    }  # 2 km a year
    late = COVER | {"area_ha": 10, "start": 2050, "end": 2050, "cost": {"setup_eur": 500}}
    unpriced = conversion("cropland", "forest_mixed")
    found = trajectory(client, hedges, late, unpriced, first_year=2027)
    by_year = {row["year"]: row["cost_eur"] for row in found["years"]}
    assert [by_year[y] for y in (2027, 2028, 2045, 2047, 2050)] == approx(
        [2 * 15_200 + 1500, 1500, 1000, 0, 5000]
    )
    assert found["cost_eur"] == {
        "six_years": approx(2 * 15_200 + 6 * 1500),
        "whole": approx(6 * (15_200 + 20 * 250) + 5000),
        "unpriced": [2],
    }
    assert [x["cost_eur"] for x in found["levers"]] == [approx(121_200), approx(5000), None]
    assert found["levers"][1]["eur_per_tco2e"] == approx(500 / (20 * 0.88))


def test_an_unknown_cost_is_never_zero_and_a_zero_is_a_cost(starter, client):
    unknown = trajectory(client, conversion("cropland", "forest_mixed"))
    assert unknown["cost_eur"] == {"six_years": None, "whole": None, "unpriced": [0]}
    assert {row["cost_eur"] for row in unknown["years"]} == {None}
    free = trajectory(client, COVER | {"cost": {"yearly_eur": 0}})
    assert (free["cost_eur"]["whole"], free["levers"][0]["eur_per_tco2e"]) == (0, 0)


def test_the_price_of_other_kinds(starter, client):
    cost, years = {"cost": {"setup_eur": 100, "yearly_eur": 10}}, {"start": 2049, "end": 2050}
    own = OWN | years | cost | {"area_ha": 2}  # 8 t a year, for 5 years
    peat = {
        "kind": "rewetting",
        "peat": "cropland",
        "area_ha": 10,
        **years,
        **cost,
    }  # with none entered
    settings = {"wood_approach": "production"}
    levers = trajectory(client, own, peat, HOUSING | cost, settings=settings, first_year=2049)[
        "levers"
    ]
    assert [x["eur_per_tco2e"] for x in levers] == [
        approx(150 / 40),
        approx(300 / 423.74, rel=1e-4),
        None,
    ]
    built_m2 = HOUSING["m2_per_year"] * (HOUSING["end"] - HOUSING["start"] + 1)
    assert [x["cost_eur"] for x in levers] == approx([300, 3000, 300 * built_m2])


def test_emissions_run_in_straight_lines(starter, client):
    level = {"emissions_tco2e_per_year": 500}
    rows = trajectory(
        client, settings=level, first_year=2026, emissions_tco2e={"2040": 100, "2030": 300}
    )["years"]
    assert [rows[y - 2026]["emissions_tco2e"] for y in (2026, 2030, 2035, 2050)] == [
        300,
        300,
        200,
        100,
    ]
    assert rows[9]["emissions_offset_share"] == approx(rows[9]["total_tco2e"] / 200)
    assert {row["emissions_tco2e"] for row in trajectory(client, settings=level)["years"]} == {500}
    assert {row["emissions_tco2e"] for row in trajectory(client)["years"]} == {None}


def test_a_total_and_a_budget(ask):
    total = ask("goals/", BEAUCE, goal={"total_tco2e_per_year": 100_000})
    assert quantities(total["plan"])[2:] == [
        ("agroforestry_cropland", approx(22_816, abs=1)),
        ("cover_crops", approx(32_525, abs=1)),
    ]
    assert total["reachable"] and total["trajectory"]["cost_eur"]["whole"] == approx(
        79.2e6, abs=0.05e6
    )
    budget = ask("goals/", BEAUCE, goal={"budget_eur": 2_000_000})
    assert quantities(budget["plan"])[2:] == [("agroforestry_cropland", approx(847.5, abs=0.05))]
    assert budget["trajectory"]["levers"][2]["tco2e"][2032 - 2027] == approx(3107, abs=1)
    assert [budget[key] for key in ("reachable", "shortfall_tco2e_per_year", "unspent_eur")] == [
        True,
        None,
        0,
    ]


def test_goals_that_are_met_already_or_out_of_reach(ask):
    assert len(ask("goals/", BEAUCE, goal={"total_tco2e_per_year": -10})["plan"]["levers"]) == 2
    far = ask("goals/", BEAUCE, goal={"total_tco2e_per_year": 1e6}, ceiling="moderate")
    assert not far["reachable"] and far["shortfall_tco2e_per_year"] == approx(
        1e6 - 5800 - 37_634, abs=5
    )
    assert far["plan"]["name"].endswith("(hors de portée)")
    rich = ask("goals/", BEAUCE, goal={"budget_eur": 1e9})
    assert rich["unspent_eur"] == approx(1e9 - rich["trajectory"]["cost_eur"]["whole"])


def test_a_goal_takes_the_users_prices_and_exclusions(ask):
    asked = {"goal": {"budget_eur": 1e5}, "settings": PEAT | LOSS}
    usual = ask("goals/", COTENTIN, **asked)
    assert usual["unpriced"] == ["rewetting"] and quantities(usual["plan"])[2] == (
        "keep_hedges",
        100,
    )
    own = ask(
        "goals/",
        COTENTIN,
        **asked,
        costs={"rewetting": {"setup_eur": 1000}},
        exclude=["keep_hedges"],
    )
    # Six years of its 200 ha of cropland in 24, then grassland, which gains less for the same price.
    assert quantities(own["plan"])[2:] == [
        ("cropland", approx(50)),
        ("grassland_shallow", approx(50)),
    ]
    assert own["unpriced"] == [] and own["plan"]["levers"][2]["cost"] == {"setup_eur": 1000}
