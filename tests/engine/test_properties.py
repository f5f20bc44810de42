import random

import pytest
from pytest import approx

from inventory.engine import land, terms
from inventory.engine.campaigns import CAMPAIGNS
from tests.helpers import STARTERS, change, flow, run, stock

SEEDS = pytest.mark.parametrize("seed", range(20))


def references(rng):
    def some(keys, low, high):
        return {key: rng.uniform(low, high) for key in rng.sample(list(keys), 2)}

    return {
        "method": rng.choice(list(terms.METHODS)),
        "wood_approach": rng.choice(list(terms.WOOD_APPROACHES)),
        "forest_campaign": rng.choice(list(CAMPAIGNS)),
        "sealed_share": rng.random(),
        "soil_zone": rng.choice([None, *terms.SOIL_ZONES]),
        "greco": rng.choice([None, None, "C"]),
        "soil_tc_per_ha": some(land.SOIL_GROUPS, 0, 150),
        "biomass_tc_per_ha": some((*land.KEYS, "hedgerows"), 0, 150),
        "forest_growth_tc_per_ha_per_year": some(land.FORESTS, -3, 3),
    }


def amounts(rng):
    pairs = sorted({tuple(rng.sample(land.KEYS, 2)) for _ in range(8)})
    return {
        "areas_ha": {key: rng.uniform(0, 9000) for key in rng.sample(land.KEYS, 5)},
        "forest_inventory_ha": {rng.choice(land.FORESTS): rng.uniform(0, 9000)},
        "changes_ha_per_year": [change(*pair, rng.uniform(0, 40)) for pair in pairs],
        "conversion_tc_per_ha": [change(*pairs[0], rng.uniform(-99, 99), pool="litter")],
        "practices_ha": {rng.choice(list(terms.PRACTICES)): rng.uniform(0, 900)},
        "agroforestry": {"grassland": {"area_ha": rng.uniform(0, 90), "tc_per_ha": 12}},
        "harvest_m3_per_year": {rng.choice(list(terms.HARVESTS)): rng.uniform(0, 9000)},
    }


@SEEDS
def test_stocks_are_linear_in_area(starter, seed):
    rng = random.Random(seed)
    codes, settings = rng.sample(STARTERS, rng.randint(1, 3)), references(rng)
    areas, factor = {key: rng.uniform(1, 9000) for key in land.KEYS}, rng.uniform(0.1, 9)
    once = run(starter, *codes, areas_ha=areas, **settings)["stocks"]
    scaled = run(starter, *codes, areas_ha={k: v * factor for k, v in areas.items()}, **settings)
    for key in land.KEYS:
        assert scaled["stocks"][key]["total_tc"] == approx(factor * once[key]["total_tc"])


@SEEDS
def test_a_grouping_is_the_sum_of_its_members(starter, seed):
    rng = random.Random(seed)
    codes, settings = rng.sample(STARTERS, rng.randint(2, 5)), references(rng)
    whole, members = run(starter, *codes, **settings), [run(starter, c, **settings) for c in codes]
    assert stock(whole) == approx(sum(map(stock, members)))
    for block in ("sequestration_tco2e_per_year", "harvest_m3_per_year"):
        assert whole[block] == approx({k: sum(m[block][k] for m in members) for k in whole[block]})


@SEEDS
def test_rows_and_lines_add_up_to_the_totals(starter, seed):
    rng = random.Random(seed)
    result = run(
        starter, *rng.sample(STARTERS, rng.randint(1, 3)), **references(rng), **amounts(rng)
    )
    assert sum(result["deposit_tco2e_per_year"].values()) == approx(flow(result))
    assert sum(row["total_tc"] for row in result["stocks"].values()) == approx(stock(result))
    rows = {
        "stock": {key: row["total_tc"] for key, row in result["stocks"].items()},
        "flow": result["sequestration_tco2e_per_year"],
        "harvest": result["harvest_m3_per_year"],
    }
    for account, values in rows.items():
        for key, value in values.items():
            lines = [x for x in result["lines"] if (x["account"], x["land"]) == (account, key)]
            products = (
                x["quantity"]["value"] * x["coefficient"]["value"] * x["factor"] for x in lines
            )
            assert sum(products) == approx(value, abs=1e-6), (account, key)


@SEEDS
def test_derived_coefficients_follow_from_the_stocks_that_they_name(starter, seed):
    rng = random.Random(seed)
    lines = run(starter, rng.choice(STARTERS), **references(rng), **amounts(rng))["lines"]
    rates = [line["coefficient"] for line in lines]
    values = {rate["input"]: rate["value"] for rate in rates} | {"": 1}
    derived = [rate for rate in rates if "derived_from" in rate]
    assert derived
    for rate in derived:
        parts = (values[path] * weight for path, weight in rate["derived_from"].items())
        assert rate["value"] == approx(sum(parts), abs=1e-9)


def test_lines_say_what_the_user_entered(starter):
    result = run(starter, areas_ha={"cropland": 0})
    line = result["lines"][0]
    assert (line["quantity"]["entered"], line["quantity"]["source"]) == (True, "user")
    assert not line["coefficient"]["entered"]
    assert "GIS Sol" in result["sources"][line["coefficient"]["source"]]["source"]
