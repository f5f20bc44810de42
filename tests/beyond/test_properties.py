"""What must hold whatever is entered, on seeded draws."""

import random

import numpy as np
import pytest
from pytest import approx

from inventory.engine import land
from tests.beyond.test_method import effects, over_twenty_years, projected
from tests.helpers import STARTERS, flow, run, stock

LOT = "200023737", "200039519", "244600532"
PEATS = "cropland", "grassland_deep", "grassland_shallow"
BUILDABLE = [each.key for each in land.CLASSES if each.family != "artificial"]
SEEDS = pytest.mark.parametrize("seed", range(12))


def drawn_amounts(draw):
    peat = {key: draw.choice([0, 1.5, 300]) for key in draw.sample(PEATS, draw.randint(0, 3))}
    loss = {"hedgerow_loss_km_per_year": draw.choice([0, 0.4, 25])} if draw.random() < 0.8 else {}
    return {"drained_peat_ha": peat} | loss


def drawn_settings(draw):
    families = draw.sample(["cropland", "grassland"], draw.randint(0, 2))
    return {
        "soil_trend_per_mille": {key: draw.uniform(-50, 50) for key in families},
        "method": draw.choice(["aldo", "corrected"]),
    }


def drawn_years(draw):
    start = draw.randint(2020, 2050)
    return {"start": start, "end": draw.randint(start, 2050)}


@SEEDS
def test_members_parts_add_up_and_are_their_own_diagnostics(today, seed):
    draw = random.Random(seed)
    shared, own = drawn_settings(draw), {code: drawn_amounts(draw) for code in LOT[: 1 + seed % 3]}
    amounts = {"members": own} if seed % 4 else drawn_amounts(draw)
    whole = run(today, *LOT, **shared, **amounts)
    parts = {part["code"]: part for part in whole["by_epci"]}
    assert sum(p["sequestration_tco2e_per_year"] for p in parts.values()) == approx(flow(whole))
    for row, total in whole["deposit_tco2e_per_year"].items():
        assert sum(p["deposit_tco2e_per_year"][row] for p in parts.values()) == approx(total)
    for code in LOT if seed % 4 else ():
        alone = run(today, code, **shared, **own.get(code, {}))
        assert parts[code]["sequestration_tco2e_per_year"] == approx(flow(alone))


@SEEDS
def test_lines_add_up_and_aldos_figure_and_the_stock_do_not_move(starter, seed):
    draw = random.Random(seed)
    codes, settings = draw.sample(STARTERS, draw.randint(1, 2)), drawn_settings(draw)
    usual = run(starter, *codes, method=settings["method"])
    result = run(starter, *codes, **settings, **drawn_amounts(draw))
    lines = [line["value"] or 0 for line in result["lines"] if line["account"] == "flow"]
    assert sum(lines) == approx(flow(result)) and stock(result) == approx(stock(usual))
    beyond = result["beyond_aldo"] or {
        "aldo_tco2e_per_year": flow(result),
        "sources_tco2e_per_year": {},
    }
    assert beyond["aldo_tco2e_per_year"] == approx(flow(usual))
    assert flow(usual) + sum(beyond["sources_tco2e_per_year"].values()) == approx(flow(result))


@SEEDS
def test_no_plan_gains_more_from_peat_or_hedges_than_the_baseline_loses(starter, seed):
    draw = random.Random(seed)
    code, amounts = draw.choice(STARTERS), drawn_amounts(draw)
    rewettings = [
        {"kind": "rewetting", "peat": draw.choice(PEATS), "area_ha": draw.choice([1, 200, 1e5])}
        for _ in range(5)
    ]
    cuts = [{"kind": "keep_hedges", "percent": draw.uniform(0, 100)} for _ in range(4)]
    for name, levers in (("drained_peat_ha", rewettings), ("hedgerow_loss_km_per_year", cuts)):
        own = {name: amounts[name]} if name in amounts else {}
        lost = flow(run(starter, code)) - flow(run(starter, code, **own))
        dated = [lever | drawn_years(draw) for lever in levers]
        gains = np.array(list(effects(projected(starter, code, *dated, **own)).values()))
        assert gains.min() >= 0 and gains.max() <= lost + 1e-6
        assert (np.diff(gains) >= -1e-6).all()


@pytest.mark.parametrize("seed", range(40))
def test_building_is_its_conversions_and_never_a_gain(starter, seed):
    draw = random.Random(seed)
    code, origin, sealed = (
        draw.choice(STARTERS),
        draw.choice(BUILDABLE),
        draw.choice([0, 0.2, 0.8, 1]),
    )
    settings = {"soil_tc_per_ha": {"cropland": draw.choice([5, 50, 90])}}
    years = {"start": 2027, "end": 2027}
    lever = {"kind": "development", "area_ha": 10, "sealed_share": sealed, **years}
    assert over_twenty_years(projected(starter, code, lever, **settings)) <= 1e-9
    conversions = [
        {"kind": "conversion", "from": origin, "to": target, "area_ha": 10 * share, **years}
        for target, share in (("artificial_sealed", sealed), ("artificial_grass", 1 - sealed))
    ]
    converted = projected(starter, code, *conversions, **settings)
    built = effects(projected(starter, code, lever | {"from": origin}, **settings))
    is_a_gain = over_twenty_years(converted) > 0
    assert built == approx(dict.fromkeys(built, 0) if is_a_gain else effects(converted))
