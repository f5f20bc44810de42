"""The engine on the national data, against ADEME's results and the notice."""

import csv
import json
from collections import Counter
from itertools import product

import numpy as np
import pytest

from inventory.engine import terms
from inventory.engine.alerts import data_gaps
from inventory.engine.balance import compute
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.land import KEYS
from inventory.engine.settings import Settings
from tests.helpers import ANNONAY, CO2, PONTARLIER, RENNES, flow, run, stock, warned

NO_COVER = "200071892"


def like_ademe(value):
    return pytest.approx(float(value), abs=0.01, rel=1e-6)


def france(national, **settings):
    return compute(national.units, national.references, Settings.parse(settings))


def test_every_default_figure_of_ademe(national, expected):
    rows = list(csv.DictReader((expected / "ademe-defaults.csv").read_text().splitlines()))
    assert len(rows) == 1000
    for row in rows:
        code = row.pop("code")
        result, produced = run(national, code), run(national, code, wood_approach="production")
        ours = {
            **result["totals"],
            **{f"production_{key}": value for key, value in produced["totals"].items()},
            **{f"deposit_{key}": value for key, value in result["deposit_tco2e_per_year"].items()},
            **{f"stock_{key}": value["total_tc"] for key, value in result["stocks"].items()},
        }
        assert {key: ours[key] for key in row} == {k: like_ademe(v) for k, v in row.items()}, code


def test_every_overridden_figure_of_ademe(national, expected):
    cases = list(map(json.loads, (expected / "ademe-overrides.jsonl").read_text().splitlines()))
    assert len(cases) == 100
    for case in cases:
        result = run(national, case["territory"], **case["settings"])
        assert stock(result) == like_ademe(case["stock_tc"]), case
        assert flow(result) == like_ademe(case["sequestration_tco2e_per_year"]), case


def test_the_example_of_the_notice(national):
    result = run(national, ANNONAY)
    harvest = {use: round(volume) for use, volume in result["harvest_m3_per_year"].items()}
    assert harvest == {"timber": 39_397, "industrial": 3_721, "energy": 21_966}
    assert round(result["deposit_tco2e_per_year"]["wood_products"]) == 1_182
    assert result["stocks"]["wood_products"]["total_tc"] * CO2 == pytest.approx(329_790, rel=0.001)
    assert result["deposit_tco2e_per_year"]["forest"] == pytest.approx(66_398, rel=0.005)


@pytest.mark.parametrize(
    ("campaign", "megatonnes"), list(zip(list(CAMPAIGNS), (72.7, 57.0, 35.3), strict=True))
)
def test_france_under_each_campaign(national, campaign, megatonnes):
    flows = france(national, forest_campaign=campaign).flow_tco2e_per_year
    assert round(flows[~national.units.borrowed_cover].sum() / 1e6, 1) == megatonnes


@pytest.mark.parametrize(
    ("campaign", "m3"),
    [("2016-2020", [23_717_000, 12_846_000]), ("2020-2024", [24_859_000, 13_177_000])],
)
def test_estimated_harvests_add_up_to_those_of_france(national, campaign, m3):
    harvest = france(national, forest_campaign=campaign).assumptions.harvest_m3_per_year
    assert harvest.sum(axis=0)[:2] == pytest.approx(m3, abs=500)


def test_pontarlier_turns_into_a_source(national):
    totals = run(national, PONTARLIER)["campaigns_tco2e_per_year"]
    assert (round(totals["2012-2016"]), round(totals["2020-2024"])) == (24_715, -47_708)


def test_how_far_the_corrected_method_moves_the_totals(national):
    aldo, corrected = (france(national, method=m).flow_tco2e_per_year for m in terms.METHODS)
    moved = np.abs(corrected / aldo - 1)
    assert (moved > 0.01).sum() == 71
    assert 0.11 < moved.max() <= 0.12


def test_no_epci_gives_nan_or_a_negative_area(national):
    known = ~np.isnan(national.units.cover_ha).any(axis=1)
    assert (len(known), known.sum()) == (1248, 1244)
    names = "method", "wood_approach", "forest_campaign", "sealed_share"
    for values in product(terms.METHODS, terms.WOOD_APPROACHES, list(CAMPAIGNS), (0, 0.8, 1)):
        result = france(national, **dict(zip(names, values, strict=True)))
        assert np.isfinite(result.flow_tco2e_per_year).all()
        assert np.isfinite(result.stock_tc[known]).all()
        assert (result.assumptions.area_ha[known] >= 0).all()
        assert (result.assumptions.changes_ha_per_year >= 0).all()


def test_each_epci_alone_is_its_row_of_france_and_is_valid_json(national):
    whole = france(national, method="corrected").flow_tco2e_per_year
    for code, total in zip(national.places, whole, strict=True):
        result = run(national, code, method="corrected")
        json.dumps(result, allow_nan=False)
        assert flow(result) == pytest.approx(total)


def test_warnings_across_france(national):
    gaps = data_gaps(france(national).assumptions)
    counts = Counter({code: mask.sum() for code, mask in gaps.items()})
    # 38 by their area, and 241400761, whose borrowed cover is within 10 % of its own area.
    assert (counts["land_cover_missing"], counts["land_cover_mismatch"]) == (4, 39)
    assert set(national.units.codes[gaps["harvest_missing"]]) == {"200054807", "200067106"}
    assert "autre territoire" in run(national, "1")["warnings"][0]["message"]
    assert "harvest_missing" not in warned(run(national, "200054807", forest_campaign="2020-2024"))
    bare = national.units.unclassified_ha / (
        national.units.cover_ha.sum(1) + national.units.unclassified_ha
    )
    assert (gaps["unclassified_land"] == (bare > 0.1)).all() and counts["unclassified_land"]


def test_missing_land_cover_is_not_zero(national):
    result = run(national, NO_COVER, areas_ha={"cropland": 100})
    assert stock(result) is result["totals"]["stock_tc_per_ha"] is None
    assert result["stocks"]["wetland"]["total_tc"] is None
    assert result["stocks"]["cropland"]["total_tc"] > 0 and flow(result) > 0
    assert warned(result) == {"land_cover_missing"}
    complete = run(national, NO_COVER, areas_ha=dict.fromkeys(KEYS, 100))
    assert stock(complete) > 0 and "land_cover_missing" not in warned(complete)


def test_a_grouping_that_lacks_a_land_cover_is_a_partial_sum(national):
    both, rennes = run(national, RENNES, NO_COVER), run(national, RENNES)
    assert both["totals"]["stock_is_partial"] and not rennes["totals"]["stock_is_partial"]
    assert both["stocks"]["cropland"] == pytest.approx(rennes["stocks"]["cropland"])
    assert both["totals"]["stock_tc_per_ha"] == pytest.approx(rennes["totals"]["stock_tc_per_ha"])
    assert both["warnings"][0]["territories"] == [NO_COVER]
    explained = sum(line["value"] for line in both["lines"] if line["account"] == "stock")
    assert explained == pytest.approx(stock(both))


def test_entering_the_default_areas_again_changes_nothing_anywhere(national):
    checked = 0
    for code in national.places:
        before = run(national, code)
        if stock(before) is not None:
            areas = {key: before["stocks"][key]["area_ha"] for key in KEYS}
            inventory = {key: row["inventory_ha"] for key, row in before["forests"].items()}
            after = run(national, code, areas_ha=areas, forest_inventory_ha=inventory)
            assert after["totals"] == pytest.approx(before["totals"]), code
            assert warned(after) == warned(before), code
            checked += 1
    assert checked > 1000
