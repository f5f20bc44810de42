"""The worked examples of docs/beyond.md, on real territories."""

import pytest
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.trajectory import project
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.territories import select
from tests.helpers import CO2, flow, run, stock, warned

COTENTIN, BEAUCE, CAHORS = "200042729", "200070159", "200023737"
PEAT = {"drained_peat_ha": {"cropland": 200, "grassland_shallow": 3000}}
LOSS = {"hedgerow_loss_km_per_year": 40}
REWET = {
    "kind": "rewetting",
    "peat": "grassland_shallow",
    "area_ha": 1000,
    "start": 2027,
    "end": 2036,
}
KEEP = {"kind": "keep_hedges", "percent": 100, "start": 2027, "end": 2030}
BUILD = {"kind": "development", "area_ha": 30, "start": 2027, "end": 2027}


def projected(edition, codes, *levers, **settings):
    result = balance_of(select(edition, codes.split(",")), Settings.parse(settings))
    return project(result, Plan.parse({"levers": list(levers)}), 2026)


def effects(projection):
    return {row["year"]: row["levers_tco2e"] for row in projection["years"]}


def over_twenty_years(projection):
    return sum(effects(projection)[year] for year in range(2027, 2047))


def left_out(result):
    return {item["code"]: item for item in result["left_out"]}


def test_peat_is_booked_to_farmland_with_its_n2o_beside(today):
    usual, result = run(today, COTENTIN), run(today, COTENTIN, **PEAT)
    assert usual["deposit_tco2e_per_year"]["agricultural"] == approx(0, abs=0.5)
    assert result["deposit_tco2e_per_year"]["agricultural"] == approx(-54_481, abs=1)
    assert flow(result) == approx(1223 - 54_481, abs=1.5) and stock(result) == approx(stock(usual))
    beyond = result["beyond_aldo"]
    assert beyond["aldo_tco2e_per_year"] == approx(1223, abs=0.5)
    assert [item["tco2e_per_year"] for item in beyond["beside"]] == approx([-3175], abs=0.5)
    assert "peat" in left_out(usual) and "peat" not in left_out(result)


@pytest.mark.parametrize(
    ("peat", "lost", "gain"),
    [
        ("cropland", 31.676, 21.187),
        ("grassland_deep", 25.486, 14.997),
        ("grassland_shallow", 16.048, 5.559),
    ],
)
def test_each_peats_factors(today, peat, lost, gain):
    settings = {"drained_peat_ha": {peat: 1000}}
    assert flow(run(today, COTENTIN, **settings)) == approx(1223 - 1000 * lost, abs=1.5)
    rewetted = effects(projected(today, COTENTIN, REWET | {"peat": peat}, **settings))
    assert [rewetted[year] for year in (2026, 2027, 2036, 2050)] == approx(
        [0, 100 * gain, 1000 * gain, 1000 * gain], abs=1
    )


def test_levers_rewet_no_more_than_was_entered(today):
    twice = projected(today, COTENTIN, REWET, REWET | {"area_ha": 3000}, **PEAT)
    assert effects(twice)[2050] == approx(3000 * 5.559, abs=2)
    # They ask for 100 and 300 ha a year, so they share it as 1 to 3.
    assert twice["levers"][0]["tco2e"][-1] == approx(750 * 5.559, abs=1)
    assert "levers_exceed_peat" in warned(twice)


def test_a_wetland_made_of_the_same_class_is_warned_of(today):
    flood = BUILD | {"kind": "conversion", "from": "grassland_herbaceous", "to": "wetland"}
    assert "levers_overlap" in warned(projected(today, COTENTIN, REWET, flood, **PEAT))
    other = flood | {"from": "cropland"}
    assert "levers_overlap" not in warned(projected(today, COTENTIN, REWET, other, **PEAT))


def test_hedges_lost_and_kept(today):
    assert flow(run(today, COTENTIN, **LOSS)) - flow(run(today, COTENTIN)) == approx(-12_936, abs=1)
    kept = effects(projected(today, COTENTIN, KEEP, **LOSS))
    assert [kept[year] for year in (2027, 2030, 2050)] == approx([3234, 12_936, 12_936], abs=1)
    assert effects(projected(today, COTENTIN, KEEP, KEEP, **LOSS))[2050] == approx(12_936, abs=1)


def test_our_estimate_of_hedge_loss_stays_beside_until_it_is_entered(today):
    usual = run(today, COTENTIN)
    assert left_out(usual)["hedgerow_loss"]["tco2e_per_year"] == approx(-7741, abs=1)
    length_km = usual["hedgerow_loss_estimate_km_per_year"]
    assert length_km == approx(23.9, abs=0.05) and usual["beyond_aldo"] is None
    taken = run(today, COTENTIN, hedgerow_loss_km_per_year=length_km)
    assert flow(taken) - flow(usual) == approx(-7741, abs=1) and "hedgerow_loss" not in left_out(
        taken
    )


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"hedgerow_loss_km_per_year": 96}, "hedgerow_loss_exceeds_stock"),  # 25 × 96 > 100 × 23.9
        ({"drained_peat_ha": {"cropland": 45_504}}, "peat_exceeds_land"),
    ],
)
def test_more_than_there_is(today, settings, code):
    assert code in warned(run(today, COTENTIN, **settings))
    assert code not in warned(run(today, COTENTIN, **PEAT, hedgerow_loss_km_per_year=95))


@pytest.mark.parametrize("lever", [REWET, KEEP])
def test_a_remedy_without_its_source_gives_nothing_and_says_so(today, lever):
    projection = projected(today, COTENTIN, lever)
    assert set(effects(projection).values()) == {0}
    assert projection["warnings"][0]["code"] == "lever_lacks_source"


def test_the_trend_of_soils(today):
    usual = run(today, BEAUCE)
    assert flow(usual) == approx(5800, abs=5)
    result = run(today, BEAUCE, soil_trend_per_mille={"cropland": -2.4})
    assert flow(result) - flow(usual) == approx(-35_546, abs=1)
    unknown = [left_out(each)["unchanged_soils"] for each in (usual, result)]
    assert [item["tco2e_per_year"] for item in unknown] == [None, None]
    weights = [item["per_mille_tco2e_per_year"] for item in unknown]
    assert weights[0] - weights[1] == approx(35_546 / 2.4, abs=1)


def test_a_trend_leaves_out_peat_and_the_soil_of_practices(starter):
    land = {"areas_ha": {"cropland": 1000}, "soil_tc_per_ha": {"cropland": 50}}
    trend, peat = {"soil_trend_per_mille": {"cropland": 2}}, {"drained_peat_ha": {"cropland": 400}}
    gain = flow(run(starter, **land, **peat, **trend)) - flow(run(starter, **land, **peat))
    assert gain == approx(600 * 50 * 2 / 1000 * CO2)
    covered = run(starter, **land, **trend, practices_ha={"cover_crops": 500})
    assert flow(covered) == approx(flow(run(starter, **land, **trend)))
    assert "practices_in_soil_trend" in warned(covered)


@pytest.mark.parametrize(("per_mille", "left_in_2050"), [(2, 0), (-2, 1)])
def test_a_soils_gain_fades_in_the_baseline_and_its_loss_goes_on(starter, per_mille, left_in_2050):
    land = {"areas_ha": {"cropland": 1000}, "soil_tc_per_ha": {"cropland": 50}}
    usual, own = (
        projected(starter, "200072015", **land, soil_trend_per_mille=trend)["years"]
        for trend in ({}, {"cropland": per_mille})
    )
    gaps = [own[n]["baseline_tco2e"] - usual[n]["baseline_tco2e"] for n in (0, -1)]
    assert gaps == approx([50 * per_mille * CO2, 50 * per_mille * CO2 * left_in_2050], abs=1e-6)


def test_what_building_costs(today):
    crops = BUILD | {"from": "cropland"}
    built = projected(today, BEAUCE, crops)
    assert (effects(built)[2027], over_twenty_years(built)) == approx((-1196, -1050), abs=1)
    lawns = projected(today, BEAUCE, crops | {"sealed_share": 0.2})
    assert set(effects(lawns).values()) == {0} and "artificialisation_gains" in warned(lawns)
    assert over_twenty_years(projected(today, CAHORS, BUILD)) == approx(-7511, abs=1)
    by_land = {each["land"]: each["tco2e_per_ha"] for each in run(today, CAHORS)["building_costs"]}
    assert list(by_land) == ["cropland", "grassland_herbaceous", "forest_broadleaf", ""]
    assert 30 * by_land[""] == approx(-7511, abs=1)


def test_a_plan_that_builds_is_not_said_to_meet_the_law(today):
    cut = {"kind": "land_take", "percent": 100, "start": 2027, "end": 2027}
    assert "development_beyond_law_path" in warned(projected(today, CAHORS, cut, BUILD))


def test_a_few_square_metres_of_forest_are_no_mix_to_build_on(today):
    levallois = run(today, "com-92044")
    assert [each["land"] for each in levallois["building_costs"]] == [
        "cropland",
        "grassland_herbaceous",
    ]
    with pytest.raises(InvalidInput, match=r"levers\.0\.from"):
        projected(today, "com-92044", BUILD)
