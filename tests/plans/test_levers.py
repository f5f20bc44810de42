"""On the starter's Annonay: soils of 49.6 (cropland), 82.2 (grassland) and 73.2 (forest) tC/ha."""

import random
from itertools import permutations
from math import exp

import numpy as np
import pytest
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine import land, land_take
from inventory.engine.conversions import DEAD_WOOD
from inventory.engine.plans import actions, amg
from inventory.engine.plans.coefficients import KINETICS
from inventory.engine.plans.levers import Amg, Plan
from inventory.engine.plans.site import Site
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.territories import select
from tests.helpers import ANNONAY, BEZIERS, CO2, PONTARLIER, change, flow, run, warned

N2O = (0.01 + 0.3 * 0.0075) * 44 / 28 * 273 / 15
ONCE = {"start": 2027, "end": 2027, "area_ha": 1}
COVER = {"kind": "practice", "practice": "cover_crops", "area_ha": 1000, "start": 2027, "end": 2030}
LOSSES = {"drained_peat_ha": {"grassland_shallow": 60}, "hedgerow_loss_km_per_year": 8}
OWN = {"kind": "own", "tco2e_per_ha_per_year": 8, "years": 5, "land": "wetland", "source": "Étude"}
HOUSING = {"kind": "building", "m2_per_year": 10_000, "level": 2, "start": 2027, "end": 2028}
INPUTS = {
    "before": {"humified_tc_per_ha_per_year": 1},
    "after": {"humified_tc_per_ha_per_year": 1.5},
}


def series(projected, key="levers"):
    return {row["year"]: row[f"{key}_tco2e"] for row in projected["years"]}


def conversion(origin, target, **more):
    return {"kind": "conversion", "from": origin, "to": target, **ONCE, **more}


def test_cover_crops_as_in_the_method(plan):
    projected = plan(COVER)
    effect = series(projected)
    assert [effect[year] for year in (2026, 2027, 2047, 2050)] == approx([0, 220, 660, 0])
    assert [effect[year] for year in range(2030, 2047)] == approx([880] * 17)
    assert series(projected, "cumulative_levers")[2050] == approx(880 * 20)
    assert projected["milestones"][0]["potential_tco2e_per_year"]["agricultural"] == approx(880)


def test_the_rates_of_2019_keep_the_biomass_and_give_a_range(plan):
    projected = plan(
        {"kind": "practice", "practice": "agroforestry_cropland", "rates": "2019", **ONCE}
    )
    rates = [series(projected, key)[2030] / CO2 for key in ("levers_low", "levers", "levers_high")]
    assert rates == approx([0.23 + 0.7, 0.25 + 0.7, 0.73 + 0.7])


def test_hedges_in_kilometres(plan):
    hedges = {
        "kind": "practice",
        "practice": "hedges_cropland",
        "length_km": 6,
        "start": 2027,
        "end": 2027,
    }
    assert series(plan(hedges))[2027] == approx(100 * 0.15 * CO2)


def test_the_series_opens_on_its_first_year_and_older_cohorts_still_act(plan):
    early = COVER | {"start": 2020, "end": 2020}
    assert (plan(COVER)["first_year"], plan(early)["first_year"]) == (2026, 2020)
    late = plan(early, first_year=2035)
    assert series(late, "cumulative_levers")[2050] == approx(5 * 880)
    assert [stone["year"] for stone in late["milestones"]] == [2036, 2050]


@pytest.mark.parametrize("code", [ANNONAY, PONTARLIER])
def test_the_baseline_and_its_change_of_the_forest_sink(starter, plan, code):
    settings = {"forest_campaign": "2020-2024", "emissions_tco2e_per_year": 100_000}
    today = run(starter, code, **settings)
    projected = plan(codes=[code], settings=settings, forest_sink_change_percent=-50)
    lost = abs(today["deposit_tco2e_per_year"]["forest"]) / 2
    baseline = series(projected, "baseline")
    assert [baseline[year] for year in (2026, 2038, 2050)] == approx(
        [flow(today) - lost * n for n in (0, 0.5, 1)]
    )
    assert projected["years"][0]["emissions_offset_share"] == approx(flow(today) / 100_000)


def test_land_take_as_in_the_method(plan):
    others = [
        change(a, b, 0)
        for a in ("cropland", "grassland_herbaceous")
        for b in land.MEMBERS["artificial"]
    ]
    changes = [change("cropland", "artificial_sealed", 10), *others[1:]]
    settings = {"method": "corrected", "changes_ha_per_year": changes}
    projected = plan(
        {"kind": "land_take", "percent": 50, "start": 2027, "end": 2031}, settings=settings
    )
    spared_ha = [
        series(projected)[year] / ((49.6 - 30) * (CO2 + N2O)) for year in (2026, 2027, 2031, 2050)
    ]
    assert spared_ha == approx([0, 1, 5, 5])
    assert projected["milestones"][-1]["potential_tco2e_per_year"]["other"] == approx(
        series(projected)[2050]
    )


def test_twenty_years_of_exponential_soil_are_the_diagnostics_figure(plan):
    assert series(plan(conversion("cropland", "grassland_herbaceous")), "cumulative_levers")[
        2046
    ] == approx(0.392 * (82.2 - 49.6) * CO2)


def test_a_new_forest_and_a_cleared_one(plan):
    planted = series(plan(conversion("orchard", "forest_conifer"), kinetics="linear"))
    yearly = (73.2 - 46) / 20 + 9 / 20 + 94 / 60
    assert [planted[year] / CO2 for year in (2027, 2046, 2047)] == approx(
        [yearly - 16, yearly, 94 / 60]
    )
    growing = {"forest_growth_tc_per_ha_per_year": {"forest_conifer": 2}}
    lever = conversion("forest_conifer", "vineyard")
    cleared = series(plan(lever, kinetics="degressive", settings=growing))
    soil = [(39 - 73.2) * 2 / 21 * (20 - n) / 20 for n in (0, 1)]
    assert cleared[2027] == approx((soil[0] - 9) * (CO2 + N2O) + (5 - 94) * CO2)
    assert (cleared[2028], cleared[2047]) == approx((soil[1] * (CO2 + N2O) - 2 * CO2, -2 * CO2))
    poplars = series(
        plan(conversion("cropland", "forest_poplar"), kinetics="linear", codes=[BEZIERS])
    )
    assert poplars[2050] == approx(0)  # poplars are grown in 15 years
    assert poplars[2041] - poplars[2042] == approx(60.95 / 15 * CO2)


@pytest.mark.parametrize("kinetics", KINETICS)
def test_each_kinetic_moves_the_whole_difference_in_the_end(starter, kinetics, monkeypatch):
    monkeypatch.setattr(
        "inventory.engine.conversions.emitted_n2o_tco2e", lambda lost, method: 0 * lost
    )
    result = balance_of(select(starter, [ANNONAY]), Settings(forest_campaign="2020-2024"))
    site, stocks = Site(result, kinetics, 1200), result.stock_tc_per_ha[0]
    for i, j in permutations(range(14), 2):
        if min(i, j) < land.BROADLEAF:
            idle_soil = starter.references.soil_shares["corrected"][i, j] == 0
            idle_soil |= land_take.PAIRS[i, j] and stocks[j, 0] > stocks[i, 0]
            reached = stocks[j].copy()
            if j >= land.BROADLEAF:  # a new forest builds up little dead wood
                reached[DEAD_WOOD] = 2.5 if land.KEYS[j] == "forest_conifer" else 1
            expected = (reached - stocks[i])[int(idle_soil) :].sum() * CO2
            assert site.conversion_tco2e(i, j, 60, np.ones(1))[0].sum() == approx(
                expected, abs=1e-4
            )


@pytest.mark.parametrize("key", actions.ACTIONS)
def test_every_action_is_linear_in_its_amount(plan, key):
    action, factor = actions.ACTIONS[key], random.Random(key).uniform(0.2, 5)
    lever = action.lever | {"start": 2028, "end": 2035} | {"amg": INPUTS, "own": OWN}.get(key, {})
    settings = LOSSES | {"changes_ha_per_year": [change("grassland_herbaceous", "cropland", 10)]}
    once, scaled = (
        list(series(plan(lever | {action.amount: 2 * f}, settings=settings)).values())
        for f in (1, factor)
    )
    assert any(once) and scaled == approx([factor * value for value in once])


def test_buildings_as_in_the_method(plan):
    counted = plan(HOUSING)
    assert round(series(counted)[2027], 1) == 907.6
    assert series(counted)[2029] < 0 < series(counted, "cumulative_levers")[2050]
    assert counted["milestones"][0]["potential_tco2e_per_year"]["wood_products"] == approx(
        series(counted)[2030]
    )
    aside = plan(HOUSING, settings={"wood_approach": "production"})
    assert not any(series(aside).values()) and series(aside, "products_aside") == series(counted)
    offices = plan(HOUSING | {"use": "other", "level": 3, "usual_kgc_per_m2": 11})  # 36 − 11 = 25
    assert series(offices) == approx(series(counted))
    assert ["surestime" in p["levers"][0]["caution"] for p in (counted, offices)] == [True, False]
    assert warned(plan(HOUSING | {"usual_kgc_per_m2": 30})) == {"building_below_usual"}


def test_an_action_with_the_user_s_own_rate(plan):
    lever = OWN | {"area_ha": 10, "start": 2027, "end": 2028}
    projected = plan(lever)
    assert [series(projected)[y] for y in (2027, 2028, 2031, 2032, 2033)] == approx(
        [40, 80, 80, 40, 0]
    )
    assert projected["milestones"][0]["potential_tco2e_per_year"]["other"] == approx(80)
    assert "own_rate_implausible" in warned(plan(lever | {"tco2e_per_ha_per_year": 300}))
    with pytest.raises(InvalidInput, match=r"levers\.0\.source"):
        plan(lever | {"source": " "})


def test_the_law_s_path_ends_with_no_land_take(plan):
    settings = {"land_take_ha_per_year": 10}
    whole = plan(
        {"kind": "land_take", "percent": 100, "start": 2026, "end": 2026}, settings=settings
    )
    path = plan(*actions.law_path(2026), settings=settings)
    shares = [series(path)[year] / series(whole)[year] for year in (2026, 2030, 2031, 2050)]
    assert shares == approx([0.5, 0.5, 0.525, 1]) and not warned(path)


@pytest.mark.parametrize("seed", range(20))
def test_the_objectives_by_family_add_up_to_the_deposit_rows(plan, seed):
    draw = random.Random(seed)
    levers = [
        action.lever | {action.amount: draw.uniform(0, 99), "start": 2027, "end": draw.randint(2027, 2050)}
        | {"amg": INPUTS, "own": OWN}.get(key, {})
        for key, action in draw.sample(list(actions.ACTIONS.items()), 12)
    ]  # fmt: skip
    settings = LOSSES | {
        "practices_ha": {"cover_crops": 500, "vineyard_cover": 20},
        "changes_ha_per_year": [change("forest_conifer", "orchard", 30)],
        "forest_growth_tc_per_ha_per_year": {"forest_conifer": draw.uniform(-9, 1)},
    }
    projected = plan(*levers, conversion("forest_mixed", "vineyard"), settings=settings)
    for stone, parts in zip(
        projected["milestones"], projected["milestones_by_family"], strict=True
    ):
        assert stone["deposit_tco2e_per_year"] == approx(
            {
                "forest": parts["forest"],
                "agricultural": sum(
                    parts[k] for k in ("cropland", "grassland", "vineyard", "orchard")
                ),
                "other": parts["wetland"] + parts["artificial"],
                "wood_products": parts["wood_products"],
            }
        )


GRASS = {"kind": "grassland_management", "condition_before": "minimal", **ONCE}


def test_published_ranges_of_covers_and_of_grassland_factors(plan):
    def rates(lever, **more):
        projected = plan(lever, **more)
        return [series(projected, key)[2030] / CO2 for key in ("levers_low", "levers_high")]

    assert rates({"kind": "practice", "practice": "orchard_cover", **ONCE}) == approx([0.19, 0.79])
    assert rates({"kind": "practice", "practice": "vineyard_cover", **ONCE}) == approx([0.12, 0.52])
    # 80 tC/ha over 20 years. The condition does not change, so neither does its error count.
    improved = GRASS | {"condition_before": "improved", "condition_after": "improved"}
    assert rates(
        improved | {"inputs_after": "high"}, settings={"soil_tc_per_ha": {"grassland": 80}}
    ) == approx([4 * 1.14 * (1.11 * 0.93 - 1), 4 * 1.14 * (1.11 * 1.07 - 1)])


def test_grassland_as_in_the_method(plan):
    improved, settings = (
        GRASS | {"condition_after": "improved", "inputs_after": "high"},
        {"soil_tc_per_ha": {"grassland": 80}},
    )
    effect = series(plan(improved, settings=settings))
    assert (effect[2027], effect[2046], effect[2047]) == approx((1.0616 * CO2, 1.0616 * CO2, 0))
    extra = {
        "defoliation_before": "intensive",
        "defoliation_after": "low",
        "age_before": "under_30",
        "age_after": "30_to_60",
    }
    assert series(plan(improved | extra, settings=settings))[2027] == approx(
        4 * (1.14 * 1.11 * 1.1 * 1.05 - 0.95 * 1.1) * CO2
    )


@pytest.mark.parametrize(
    ("condition", "printed"),
    [
        ("improved", [1.14, 1.27]),
        ("minimal", [1, 1.11]),
        ("degraded", [0.95, 1.05]),
        ("severely_degraded", [0.7, 0.78]),
    ],
)
def test_table_1_of_amdouni_boursier_and_goffaux(plan, condition, printed):
    levers = (
        GRASS | {"condition_after": condition, "inputs_after": inputs}
        for inputs in ("moderate", "high")
    )
    gains = [series(plan(lever), "cumulative_levers")[2050] / CO2 for lever in levers]
    assert [round(1 + gain / 82.2, 2) for gain in gains] == printed


def test_cropland_takes_the_forest_soil_and_the_zones_climate(plan):
    lever = {
        "kind": "cropland_management",
        "inputs_before": "low",
        "inputs_after": "high_manure",
        **ONCE,
    }
    assert series(plan(lever))[2027] == approx(73.2 * (1.44 - 0.92) / 20 * CO2)
    assert series(plan(lever, codes=[BEZIERS]))[2027] == approx(82.5 * (1.37 - 0.95) / 20 * CO2)
    assert series(plan(lever | {"climate": "dry"}))[2027] == approx(73.2 * (1.37 - 0.95) / 20 * CO2)


def test_grass_in_a_rotation(plan):
    lever = {
        "kind": "rotation",
        "rotation_years": 6,
        "grass_years_before": 1,
        "grass_years_after": 3,
        **ONCE,
    }
    assert series(plan(lever))[2027] == approx(
        ((3 * 82.2 + 3 * 49.6) - (82.2 + 5 * 49.6)) / 6 / 20 * CO2
    )


def soil(**given):
    return Amg.parse({"kind": "amg", **ONCE, **INPUTS, **given})


def test_amg_as_in_the_method():
    assert round(amg.mineralisation_per_year(soil(model="seine")), 5) == 0.02379
    soils = [soil(model="seine", drainage_mm=q) for q in (175, 380, 600)]
    first, *others = (amg.Run(one, one.before, 50).active_equilibrium for one in soils)
    assert [round(100 * (1 - other / first), 2) for other in others] == [1.24, 3.08]
    v2 = 0.29 * exp(-0.002519 * 300) / 1.15 / (1 + 0.03)  # pH 8.5, C/N 11 and 15 °C each give 1
    plain = soil(
        clay_g_per_kg=300,
        caco3_g_per_kg=100,
        ph=8.5,
        carbon_to_nitrogen=11,
        temperature_c=15,
        water_balance_mm=0,
    )
    assert amg.mineralisation_per_year(plain) == approx(v2)


def test_the_humified_input_follows_from_yields():
    crops = [("winter_wheat", 7, True), ("mustard_cover", 2, False), ("sunflower", 0, False)]
    rotation = {
        "crops": [
            dict(zip(("crop", "yield_t_per_ha", "straw_removed"), crop, strict=True))
            for crop in crops
        ],
        "amendments": [{"amendment": "cattle_manure", "tonnes_per_ha": 20}],
    }
    wheat = (
        0.44 * 7 * 0.521 / 0.479 * 0.5 * 0.217
        + 0.4 * 7 / (7.517 * 0.479) * (1 - 0.96**30) * 1.65 * 0.4
    )
    mustard = 0.44 * 2 * 0.357 + 0.4 * 2 / 5.524 * (1 - 0.75**30) * 1.65 * 0.4
    assert amg.humified_tc_per_ha_per_year(soil(after=rotation).after) == approx(
        (wheat + mustard + 20 * 0.083 * 0.64) / 2
    )


@pytest.mark.parametrize("seed", range(10))
def test_amg_follows_its_equation_to_its_equilibrium(plan, seed):
    rng = random.Random(seed)
    given = {
        "clay_g_per_kg": rng.uniform(50, 500),
        "ph": rng.uniform(6, 8),
        "stable_share": rng.random(),
    }
    lever = soil(**given)
    loss, active = (
        amg.mineralisation_per_year(lever) + amg.leaching_per_year(lever),
        49.6 * (1 - lever.stable_share),
    )
    for _ in range(10_000):  # ten years, in small plain steps
        active += (1.5 - loss * active) / 1000
    projected = plan(lever.as_json())
    before, after = (projected["levers"][0]["amg"][side] for side in ("before", "after"))
    assert after["stock_tc_per_ha"][10] == approx(49.6 * lever.stable_share + active, rel=1e-4)
    assert amg.Run(lever, lever.after, 49.6).stock_tc_per_ha(np.array(5000.0)) == approx(
        49.6 * lever.stable_share + 1.5 / loss
    )
    gap = after["stock_tc_per_ha"][-1] - before["stock_tc_per_ha"][-1]
    assert series(projected, "cumulative_levers")[2050] == approx(gap * CO2)


def test_levers_that_together_need_too_much(plan):
    def codes(*levers):
        return [warning["code"] for warning in plan(*levers)["warnings"]]

    assert codes(COVER | {"area_ha": 8000}) == []
    assert codes(COVER | {"area_ha": 8000}, conversion("cropland", "wetland", area_ha=700)) == [
        "levers_exceed_land"
    ]
    assert codes(*[{"kind": "land_take", "percent": 60, "start": 2027, "end": 2030}] * 2) == [
        "levers_exceed_trend"
    ]
    assert codes(conversion("wetland", "cropland", avoided=True)) == ["avoided_exceeds_trend"]


def test_sensitivity_is_what_entering_the_moved_value_gives(starter, plan):
    lever, moved = (
        conversion("cropland", "grassland_herbaceous", area_ha=500),
        {"soil_tc_per_ha": {"grassland": 82.2 * 1.3}},
    )

    def effect(rows):
        return next(row["up_tco2e"] for row in rows if row["label"] == "Stock du sol : prairies")

    today = run(starter, sensitivity_percent=30)
    assert effect(today["sensitivity"]) == approx(flow(run(starter, **moved)) - flow(today))
    assert today["sensitivity"][0]["up_tco2e"] == approx(0.3 * 3806 * 1.77 * CO2)
    before, after = plan(lever, settings={"sensitivity_percent": 30}), plan(lever, settings=moved)
    gap = series(after, "cumulative_total")[2050] - series(before, "cumulative_total")[2050]
    assert effect(before["sensitivity"]) == approx(gap)


@pytest.mark.parametrize(
    ("lever", "field"),
    [
        (COVER | {"end": 2026}, "end"),
        (COVER | {"area_ha": -1}, "area_ha"),
        (COVER | {"length_km": 1}, "length_km"),
        (COVER | {"practice": "compost", "rates": "2013"}, "rates"),
        (COVER | {"kind": "magic"}, "kind"),
        (conversion("forest_mixed", "forest_poplar"), "to"),
        (GRASS | {"condition_after": "improved", "age_after": "under_30"}, "age_before"),
        ({"kind": "amg", **ONCE, **INPUTS, "ph": 14}, "ph"),
        (
            {"kind": "amg", **ONCE, **INPUTS, "after": {"crops": [{"crop": "sunflower"}]}},
            "after.crops.0.yield_t_per_ha",
        ),
    ],
)
def test_an_error_falls_on_its_field(lever, field):
    with pytest.raises(InvalidInput) as raised:
        Plan.parse({"levers": [COVER, lever]})
    assert [problem.field for problem in raised.value.problems] == [f"levers.1.{field}"]


def test_land_is_not_spared_or_converted_to_a_practice_twice(plan):
    spared = conversion("cropland", "artificial_sealed", avoided=True, area_ha=3)  # of 4.56 a year
    cut = {"kind": "land_take", "percent": 50, "start": 2027, "end": 2027}
    assert [
        len(plan(*levers)["warnings"]) for levers in ([spared], [spared, spared], [spared, cut])
    ] == [0, 1, 1]
    assert (
        plan(COVER, settings={"practices_ha": {"cover_crops": 8000}})["warnings"][0]["code"]
        == "levers_exceed_land"
    )
