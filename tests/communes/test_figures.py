"""Edition communes-2026 against an independent implementation, and its invariants."""

import csv
import random

import numpy as np
import pytest
from pytest import approx

from inventory.diagnostics import ByCommune, balance_of
from inventory.engine import land
from inventory.engine.balance import compute
from inventory.engine.diagnostic import totals
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.territories import select
from tests.helpers import ANNONAY, RENNES, change, flow, run, stock, warned

LE_HAVRE = "200084952"


def test_every_expected_row(today, expected):
    with (expected / "communes-2026.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 1300
    for row in rows:
        territory = select(today, [row.pop("code")])
        result = balance_of(territory, Settings())
        found = totals(result) | {
            "communes": territory.commune_count,
            "cropland_ha": result.assumptions.area_ha[:, 0].sum(),
            "forest_inventory_ha": result.assumptions.inventory_ha.sum(),
            "wood_products_tco2e_per_year": result.wood_flow_tco2e_per_year.sum(),
        }
        wanted = {key: float(text) for key, text in row.items()}
        assert {key: found[key] for key in row} == approx(wanted, rel=1e-5, abs=0.002), (
            territory.code
        )


def test_the_published_checks(today):
    assert flow(run(today, "france")) == approx(37.68e6, abs=5e3)
    rennes, havre = run(today, RENNES), run(today, LE_HAVRE)
    assert round(flow(rennes)) == 23_772 and warned(rennes) == set()
    assert rennes["assumptions"]["forest_campaign"] == "2020-2024"
    assert rennes["assumptions"]["wood_approach"] == "production"
    assert (havre["territory"]["commune_count"], round(flow(havre))) == (54, 5483)
    assert "39\u00a0% du territoire" in havre["warnings"][0]["message"]
    harvest = today.references.france_harvest_m3_per_year["2020-2024"]
    assert harvest == approx([24_696_922, 12_868_709], abs=0.5)


@pytest.mark.parametrize("campaign", ["2016-2020", "2020-2024"])
@pytest.mark.parametrize("approach", ["consumption", "production"])
def test_france_gets_all_of_its_wood_products(today, campaign, approach):
    chosen = Settings(forest_campaign=campaign, wood_approach=approach)
    result = balance_of(select(today, ["france"]), chosen)
    assert result.wood_flow_tco2e_per_year.sum() == approx(812_000 + 751_000)


def drawn_settings(draw):
    origin, target = draw.sample(land.KEYS, 2)
    choices = {
        "method": draw.choice(["aldo", "corrected"]),
        "sealed_share": draw.random(),
        "wood_approach": "consumption",
        "forest_campaign": "2016-2020",
        "areas_ha": {draw.choice(land.KEYS): draw.uniform(0, 5000), "hedgerows": 40},
        "forest_inventory_ha": {draw.choice(land.FORESTS): draw.uniform(0, 5000)},
        "changes_ha_per_year": [change(origin, target, draw.uniform(0, 50))],
        "practices_ha": {"cover_crops": draw.uniform(0, 500)},
        "soil_tc_per_ha": {"grassland": draw.uniform(20, 120)},
        "harvest_m3_per_year": {"timber": draw.uniform(0, 1e5)},
    }
    return dict(draw.sample(sorted(choices.items()), draw.randint(0, 6)))


@pytest.mark.parametrize("seed", range(25))
def test_communes_add_up_to_their_territory(today, seed):
    draw = random.Random(seed)
    codes = [*draw.sample(sorted(today.places), 2), f"com-{draw.choice(today.units.codes)}"]
    codes += ["reg-75"] * (seed < 2)  # large enough to be computed in parts
    settings = drawn_settings(draw)
    whole = run(today, *codes, **settings)
    parts = list(ByCommune(select(today, codes), Settings.parse(settings)))
    assert len(parts) == whole["territory"]["commune_count"]
    assert sum(part["stock_tc"] for part in parts) == approx(stock(whole))
    assert sum(part["sequestration_tco2e_per_year"] for part in parts) == approx(flow(whole))
    lines = [line["value"] for line in whole["lines"] if line["account"] == "flow"]
    assert sum(lines) == approx(flow(whole))


def test_a_commune_alone_has_the_figures_that_it_has_in_its_epci(today):
    rows = run(today, LE_HAVRE)["communes"]
    assert len(rows) == 54
    for row in rows[::9]:
        alone = run(today, row["code"])
        assert [stock(alone), flow(alone)] == approx(
            [row["stock_tc"], row["sequestration_tco2e_per_year"]]
        )
        assert alone["totals"]["estimated_share"] == 1
        assert "ordres de grandeur" in alone["warnings"][0]["message"]


@pytest.mark.parametrize("seed", range(10))
def test_overlapping_members_count_once(today, seed):
    draw = random.Random(seed)
    place = draw.choice(sorted(today.places.values()))
    codes = [place.code, f"dep-{place.department}"]
    communes = {f"com-{insee}" for code in codes for insee in select(today, [code]).units.codes}
    overlapping = run(today, *codes, draw.choice(sorted(communes)))
    assert overlapping["totals"] == approx(run(today, *communes)["totals"])


def test_whole_sound_parents_have_ademe_s_areas(today, national):
    exact = [code for code in today.places if not select(today, [code]).units.is_estimated().any()]
    assert len(exact) == 1051
    for code in exact:
        units = select(today, [code]).units
        parents = select(national, [today.directory.parents[n] for n in set(units.parent)]).units
        for name in ("cover_ha", "unclassified_ha", "inventory_ha", "hedgerows_ha"):
            ours, theirs = (getattr(each, name).sum(axis=0) for each in (units, parents))
            assert np.allclose(ours, theirs), (code, name)


def test_merging_communes_changes_no_sum(today):
    units, settings = select(today, ["dep-07"]).units, Settings(sealed_share=0.93)
    merged, apart = (compute(units, today.references, settings, merged=m) for m in (True, False))
    assert len(merged.stock_tc) < len(apart.stock_tc) / 5
    assert totals(merged) == approx(totals(apart))


def test_entered_areas_are_no_longer_estimates(today):
    areas = dict.fromkeys(land.KEYS, 3500)
    result = run(today, LE_HAVRE, areas_ha=areas)
    assert result["totals"]["estimated_share"] == 0
    assert "inventaire" in result["warnings"][0]["message"]
    inventory = dict.fromkeys(land.FORESTS, 3500)
    entered = run(today, LE_HAVRE, areas_ha=areas, forest_inventory_ha=inventory)
    assert "areas_estimated" not in warned(entered)


def test_the_first_campaign_is_refused_not_replaced(today):
    with pytest.raises(InvalidInput, match="2012-2016 n’existe pas par commune"):
        run(today, ANNONAY, forest_campaign="2012-2016")
