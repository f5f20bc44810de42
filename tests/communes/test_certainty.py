"""The spread, the verdict and what is left out, against the method's own checks."""

import math
import random
from collections import Counter

import pytest
from pytest import approx

from inventory.diagnostics import diagnose, summarise
from inventory.engine import land
from inventory.engine.assumptions import defaults
from inventory.engine.entries import default_values
from inventory.engine.settings import Settings
from inventory.territories import select
from tests.helpers import ANNONAY, CO2, RENNES, change, flow, run

CAHORS, SAINT_DIE, EST_ENSEMBLE, HAUT_JURA = "200023737", "200071066", "200057875", "200026573"


def judged(result):
    return result["totals"]["spread_tco2e_per_year"], result["totals"]["verdict"]


def left_out(result):
    return {item["code"]: item["tco2e_per_year"] for item in result["left_out"]}


def test_the_methods_checks(today):
    assert (flow(run(today, CAHORS)), *judged(run(today, CAHORS))) == (
        approx(112_917, abs=1),
        approx(41_889, abs=1),
        "sink",
    )
    assert judged(run(today, SAINT_DIE)) == (approx(117_868, abs=1), "near_zero")
    assert judged(run(today, EST_ENSEMBLE))[1] == "near_zero"
    assert judged(run(today, HAUT_JURA))[1] == "source"
    verdicts = Counter(judged(summarise(select(today, [c]), Settings()))[1] for c in today.places)
    assert (verdicts["near_zero"], verdicts.total()) == (248, 1243)


def test_the_spread_leaves_out_a_growth_that_was_measured(starter):
    gaps = [4373 * 0.32, 5686 * 0.73, 3806 * 0.59, 65 * 0.73]
    assert judged(run(starter))[0] == approx(CO2 * math.hypot(*gaps))
    own = run(starter, forest_growth_tc_per_ha_per_year={"forest_broadleaf": 2})
    assert judged(own)[0] == approx(CO2 * math.hypot(*gaps[1:]))
    # With none left, 0.05 t on each of its 31,928 ha is the only test: 1,596 t, against 220.
    still = run(starter, forest_growth_tc_per_ha_per_year=dict.fromkeys(land.FORESTS, 0))
    assert judged(still) == (0, "near_zero")


def test_a_default_growth_typed_as_the_form_shows_it_keeps_its_spread(today):
    plain = run(today, SAINT_DIE)
    shown = {k: round(f["net_growth_tc_per_ha_per_year"], 2) for k, f in plain["forests"].items()}
    assert judged(run(today, SAINT_DIE, forest_growth_tc_per_ha_per_year=shown)) == judged(plain)


def test_a_large_territory_has_no_spread(today):
    assert judged(run(today, "reg-53")) == (None, "sink")
    assert judged(run(today, "dep-35"))[0] > 0


def test_land_take_is_estimated_from_the_region(today, national):
    rennes = run(today, RENNES)
    estimate_ha = rennes["land_take_estimate_ha_per_year"]
    assert estimate_ha == approx(122.8, abs=0.05)
    for edition in (today, national):
        assert run(edition, "reg-53")["land_take_estimate_ha_per_year"] == approx(1597)
    paris = run(today, "com-75056")
    assert "land_take" not in left_out(paris) and paris["land_take_estimate_ha_per_year"] is None
    # A town with 200 ha of open land can give 2 of them a year, on top of Corine's.
    bare = dict.fromkeys(("grassland_herbaceous", *land.FORESTS), 0) | {"cropland": 200}
    town = run(today, RENNES, areas_ha=bare)
    assert town["land_take_estimate_ha_per_year"] == approx(rennes["land_take_ha_per_year"] + 2)


def test_its_item_is_what_entering_the_estimate_would_add(today, national):
    draw, checked = random.Random(20), 0
    for edition in (today, national):
        for code in draw.sample(sorted(edition.places), 40):
            settings = {"sealed_share": draw.random(), "method": draw.choice(["aldo", "corrected"])}
            plain = run(edition, code, **settings)
            if "land_take" in left_out(plain):
                taken_ha = plain["land_take_estimate_ha_per_year"]
                entered = run(edition, code, land_take_ha_per_year=taken_ha, **settings)
                assert left_out(plain)["land_take"] == approx(flow(entered) - flow(plain))
                assert "land_take" not in left_out(entered)
                checked += 1
    assert checked > 60


def test_only_entries_of_land_take_remove_its_item(today):
    def has_item(origin, target):
        own = [change(origin, target, 3)]
        return "land_take" in left_out(run(today, RENNES, changes_ha_per_year=own))

    assert has_item("cropland", "forest_mixed") and not has_item("cropland", "artificial_sealed")


def test_the_other_items(today, starter):
    assert left_out(run(today, "200040251"))["open_water"] == approx(-5600, abs=1)
    hedged = left_out(run(starter, RENNES, hedgerows_km=1250))
    assert hedged == {
        "land_take": None,  # five territories cannot share out their regions' figures
        "hedgerow_loss": approx(-0.01 * 1250 * 106.3 * CO2),
        "peat": None,
        "unchanged_soils": None,
        "dead_wood": None,
    }
    treeless = run(today, ANNONAY, forest_inventory_ha=dict.fromkeys(land.FORESTS, 0))
    assert "dead_wood" not in left_out(treeless)


@pytest.mark.parametrize("seed", range(30))
def test_entering_a_default_again_changes_neither_a_figure_nor_the_verdict(today, national, seed):
    draw = random.Random(seed)
    edition = draw.choice([today, national])
    territory = select(edition, [draw.choice([SAINT_DIE, *draw.sample(sorted(edition.places), 2)])])
    usual = default_values(defaults(territory.units, edition.references, Settings(), merged=True))

    def some(name):
        known = {
            path.partition(".")[2]: value
            for path, value in usual.items()
            if path.startswith(f"{name}.") and value
        }
        return dict(draw.sample(sorted(known.items()), min(len(known), 3)))

    names = "areas_ha", "forest_inventory_ha", "forest_growth_tc_per_ha_per_year"
    again = {name: some(name) for name in (*names, "harvest_m3_per_year")}
    if seed % 2:
        again["land_take_ha_per_year"] = usual["land_take_ha_per_year"]
    else:
        pairs = some("changes_ha_per_year").items()
        again["changes_ha_per_year"] = [change(*pair.split("."), ha) for pair, ha in pairs]
    plain, entered = (diagnose(territory, Settings.parse(s)) for s in ({}, again))
    for key in ("totals", "deposit_tco2e_per_year"):
        assert entered[key] == approx(plain[key])
    assert left_out(entered) == approx(left_out(plain))
