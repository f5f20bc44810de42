"""The account of the forests' biomass: felling, clearing and planting."""

import random

import numpy as np
import pytest
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine import land
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.trajectory import project
from inventory.engine.settings import Settings
from inventory.territories import select
from tests.helpers import CO2, PONTARLIER, STARTERS, run, warned
from tests.plans.test_levers import conversion, series

TODAY = {"forest_campaign": "2020-2024", "wood_approach": "production"}
CAHORS, HAUT_BUGEY = "200023737", "200042935"
# With no soil, litter or other biomass, every flow on land is the forests' own.
BARE = {
    "method": "corrected",
    "soil_tc_per_ha": dict.fromkeys(land.SOIL_GROUPS, 0),
    "biomass_tc_per_ha": {key: 0 for key in land.KEYS if key not in land.FORESTS}
    | {"forest_poplar": 50},
    "litter_tc_per_ha": 0,
}


def harvest(percent, start=2027, end=2027):
    return {"kind": "harvest", "percent": percent, "start": start, "end": end}


def on(edition, code, *levers):
    result = balance_of(select(edition, [code]), Settings())
    return project(result, Plan.parse({"levers": list(levers)}), 2026)


@pytest.fixture
def conifers(plan):
    """1,000 ha at 100 tC. Doubling their harvest takes 19.25 m³ × 0.29 = 5.5825 tC a hectare more."""

    def projected(growth, *levers):
        settings = TODAY | {
            "forest_inventory_ha": dict.fromkeys(land.FORESTS, 0) | {"forest_conifer": 1000},
            "biomass_tc_per_ha": {"forest_conifer": 100},
            "forest_growth_tc_per_ha_per_year": {"forest_conifer": growth},
        }
        return plan(*levers, codes=[PONTARLIER], settings=settings)

    return projected


def forest_objective(projected):
    return projected["milestones"][-1]["deposit_tco2e_per_year"]["forest"]


def test_a_harvest_takes_only_what_the_baseline_would_leave(conifers):
    alone, doubled = conifers(-3), conifers(-3, harvest(100, 2026, 2026))
    assert series(doubled, "baseline") == series(alone, "baseline")
    # The baseline leaves 100 − 25 × 3 = 25 tC a hectare: four years of felling, and 2.67 in the fifth.
    substitution = series(doubled, "substitution")
    assert [substitution[y] / substitution[2026] for y in (2029, 2030, 2031)] == approx(
        [1, 2.67 / 5.5825, 0]
    )
    assert forest_objective(doubled) == approx(-3000 * CO2)
    assert doubled["forest_biomass_tco2e"]["forest_conifer"] == approx(
        {"first": 1e5 * CO2, "last": 0}, abs=1e-6
    )
    assert warned(alone) == {"forest_depleted"}
    assert warned(doubled) == {"forest_depleted", "harvest_exceeds_forest"}


def test_a_forest_that_runs_out_can_be_cleared_but_not_felled(conifers):
    assert list(series(conifers(-10, harvest(100))).values()) == approx([0] * 25, abs=1e-6)
    lever = conversion("forest_conifer", "artificial_sealed", area_ha=100, start=2040, end=2040)
    assert series(conifers(-10, lever)) == approx(series(conifers(0, lever)))


def test_what_is_left_standing_in_a_dying_forest_is_lost_later(conifers):
    # It loses 10 − 5.5825 tC a year instead of 10, and so lasts 23 years instead of 10.
    spared = conifers(-10, harvest(-100, 2026, 2026))
    assert spared["milestones"][1]["deposit_tco2e_per_year"]["forest"] == approx(-4417.5 * CO2)
    assert forest_objective(spared) == approx(0, abs=1e-6)


def test_cleared_forest_stops_growing_for_at_most_its_inventory(conifers):
    def cleared(area_ha):
        return conversion("forest_conifer", "artificial_sealed", area_ha=area_ha)

    assert forest_objective(conifers(2, cleared(400))) == approx(600 * 2 * CO2)
    assert forest_objective(conifers(2, cleared(900), cleared(600))) == approx(0, abs=1e-6)
    assert forest_objective(conifers(-1, cleared(400))) == approx(-1000 * CO2)


@pytest.mark.parametrize(
    ("forest", "tc_per_ha"), [("forest_broadleaf", 1), ("forest_conifer", 2.5)]
)
def test_a_new_forest_builds_up_little_dead_wood(plan, forest, tc_per_ha):
    settings = BARE | TODAY | {"biomass_tc_per_ha": dict.fromkeys(land.KEYS, 0)}
    planted = plan(conversion("cropland", forest), settings=settings)
    assert series(planted, "cumulative_levers")[2050] == approx(tc_per_ha * CO2)


def drawn_lever(draw):
    start = draw.randint(2022, 2045)
    years = {"start": start, "end": draw.randint(start, 2050)}
    forest = draw.choice(land.FORESTS)
    choices = [
        harvest(draw.uniform(-100, 500)),
        harvest(draw.uniform(-100, 50)),
        conversion(forest, "cropland", area_ha=draw.uniform(0, 9000), avoided=draw.random() < 0.3),
        {"kind": "land_take", "percent": draw.uniform(0, 100)},
    ]
    return draw.choice(choices) | years


def drawn_case(draw):
    growth = {key: draw.uniform(-6, 2) for key in land.FORESTS}
    return {
        "codes": [draw.choice(STARTERS)],
        "settings": BARE | {"forest_growth_tc_per_ha_per_year": growth},
        "first_year": 2026,
        "forest_sink_change_percent": draw.uniform(-300, 100),
    }


def on_land(projected):
    """The cumulative flow, year by year, but for the wood products, which a plan leaves as they are."""
    products = projected["milestones"][0]["deposit_tco2e_per_year"]["wood_products"]
    return np.cumsum([total - products for total in series(projected, "total").values()])


@pytest.mark.parametrize("seed", range(40))
def test_with_no_clearing_no_forest_ends_with_negative_biomass(plan, starter, seed):
    draw = random.Random(seed)
    case, levers = drawn_case(draw), [drawn_lever(draw) for _ in range(6)]
    projected = plan(*(lever for lever in levers if lever.get("avoided", True)), **case)
    forests = run(starter, *case["codes"], **case["settings"])["forests"].values()
    left = sum(f["inventory_ha"] * f["live_tc_per_ha"] for f in forests) * CO2 + on_land(projected)
    assert left.min() > -1e-3
    assert left[-1] == approx(
        sum(f["last"] for f in projected["forest_biomass_tco2e"].values()), abs=1e-3
    )


@pytest.mark.parametrize("seed", range(60))
def test_felling_more_never_raises_the_forests_cumulative_flow(plan, seed):
    draw = random.Random(seed)
    case, others = drawn_case(draw), [drawn_lever(draw) for _ in range(draw.randint(0, 4))]
    start = draw.randint(2024, 2040)
    end = draw.randint(start, 2050)
    percents = sorted(draw.uniform(-100, draw.choice([50, 500])) for _ in range(4))
    flows = [on_land(plan(*others, harvest(percent, start, end), **case)) for percent in percents]
    assert np.diff(flows, axis=0).max() < 1e-3


def test_the_method_s_two_territories(today):
    felled = on(today, HAUT_BUGEY, harvest(80, 2027, 2030))
    assert forest_objective(felled) < forest_objective(on(today, HAUT_BUGEY)) < 0
    assert max(m["potential_tco2e_per_year"]["forest"] for m in felled["milestones"]) < 0
    sealed = on(today, CAHORS, conversion("forest_broadleaf", "artificial_sealed", area_ha=1000))
    assert [round(series(sealed)[year]) for year in (2028, 2050)] == [-2811, -2811]
    assert round(sealed["milestones"][0]["potential_tco2e_per_year"]["forest"]) == -2811


def test_the_climate_stress_as_in_the_method(today):
    projected = on(today, CAHORS)
    stress = series(projected, "stress")
    assert [stress[year] for year in (2026, 2038, 2050)] == approx(
        [0, -87_013 / 2, -87_013], abs=0.5
    )
    assert series(projected, "total") == series(projected, "baseline")
