"""What a reviewer would check: no lever gives more than the land, the baseline or the forest allows."""

import io
import random

import openpyxl
import pytest
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine import land
from inventory.engine.plans import actions, amg
from inventory.engine.plans.coefficients import KINETICS
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.trajectory import project
from inventory.engine.settings import Settings
from inventory.reports.exports import export
from inventory.studies.content import Content, compute
from inventory.territories import select
from tests.helpers import (
    ANNONAY,
    CO2,
    EYRE,
    PONTARLIER,
    RENNES,
    STARTERS,
    change,
    flow,
    form_of,
    run,
    text_of,
    warned,
    words,
)
from tests.plans.test_forests import TODAY, harvest
from tests.plans.test_levers import COVER, GRASS, INPUTS, ONCE, conversion, series, soil


def test_a_wetland_as_in_the_method(plan):
    lever = conversion("cropland", "wetland", area_ha=100)
    projected = plan(lever, kinetics="linear", settings={"soil_tc_per_ha": {"cropland": 50}})
    assert [series(projected)[year] for year in (2027, 2046, 2047)] == approx([1375, 1375, 0])
    assert "méthane" in projected["levers"][0]["caution"]


def test_land_that_is_built_on_gains_no_soil_and_the_diagnostic_s_gain_is_an_artefact(
    plan, starter
):
    assert series(plan(conversion("cropland", "artificial_grass")))[2027] == approx(7 / 20 * CO2)
    low, cut = (
        {"sealed_share": 0.1},
        {"kind": "land_take", "percent": 50, "start": 2027, "end": 2030},
    )
    assert "artificialisation_gains" in warned(run(starter, RENNES, **low)) & warned(
        plan(cut, codes=[RENNES], settings=low)
    )
    assert warned(run(starter, RENNES)) == warned(plan(cut, codes=[RENNES])) == set()


def test_existing_practices_fade_over_twenty_years(plan, starter):
    baseline = series(plan(settings={"practices_ha": {"cover_crops": 1000}}), "baseline")
    extra = [baseline[year] - flow(run(starter)) for year in (2026, 2036, 2046, 2050)]
    assert extra == approx([880, 440, 0, 0], abs=1e-6)


def test_a_younger_grassland_earns_nothing_and_high_inputs_say_what_they_hold(plan):
    reseeded = plan(
        GRASS | {"condition_after": "minimal", "age_before": "over_60", "age_after": "under_30"}
    )
    assert not any(series(reseeded).values()) and warned(reseeded) == {"grassland_made_younger"}
    manured = {
        "kind": "cropland_management",
        "inputs_before": "low",
        "inputs_after": "high_manure",
        **ONCE,
    }
    assert warned(plan(manured, COVER)) == {"levers_overlap"} and warned(plan(manured)) == set()
    assert "plus du double" in plan(manured)["levers"][0]["caution"]


def test_wood_products_as_in_the_method(plan):
    volumes = {"harvest_m3_per_year": {"timber": 10_000, "industrial": 0, "energy": 2000}}
    counted = plan(harvest(10), settings=volumes | {"wood_approach": "production"})
    aside = plan(harvest(10), settings=volumes)
    products = series(aside, "products_aside")
    assert [round(products[year], 1) for year in (2027, 2028)] == [415.7, 407.6]
    stems_tc = 4373 * 1.45 * 0.54 + 5686 * 10.13 * 0.31 + 3806 * 3.71 * 0.4 + 65 * 15.29 * 0.3
    assert series(aside)[2028] == approx(-0.1 * stems_tc * CO2)
    assert series(counted)[2028] == approx(-0.1 * stems_tc * CO2 + products[2028])
    assert not any(series(counted, "products_aside").values())
    assert series(aside, "substitution")[2050] == approx(200 * 0.5 + 1000 * 0.5 * 1.1)


@pytest.mark.parametrize("seed", range(40))
def test_no_hectare_gains_soil_carbon_faster_than_its_kinetic_allows(plan, seed):
    draw = random.Random(seed)
    soils = {group: draw.uniform(10, 150) for group in land.SOIL_GROUPS}
    settings = {
        "soil_tc_per_ha": soils,
        "biomass_tc_per_ha": dict.fromkeys(land.KEYS, 0),
        "litter_tc_per_ha": 0,
    }
    pairs = [
        draw.sample([draw.choice(land.KEYS[:7]), draw.choice(land.KEYS[7:])], 2) for _ in range(8)
    ]
    kinetics = draw.choice(list(KINETICS))
    # The fastest soil realises 76 % of its difference in 20 years.
    fastest = {"linear": 1 / 20, "degressive": 2 / 21, "exponential": 1 - 0.24 ** (1 / 20)}[
        kinetics
    ]
    projected = plan(*(conversion(*pair) for pair in pairs), kinetics=kinetics, settings=settings)
    for pair, lever in zip(pairs, projected["levers"], strict=True):
        before, after = (soils[land.BY_KEY[key].soil_group] for key in pair)
        assert max(lever["tco2e"]) <= max(after - before, 0) * fastest * CO2 + 1e-9


@pytest.mark.parametrize("seed", range(30))
def test_avoiding_all_of_a_change_leaves_none_of_its_flow(plan, starter, seed):
    draw = random.Random(seed)
    codes = draw.sample(STARTERS, draw.randint(1, 3))
    settings = {
        "method": draw.choice(["aldo", "corrected"]),
        "sealed_share": draw.random(),
        "land_take_ha_per_year": draw.uniform(0, 90),
        "conversion_tc_per_ha": [
            change("cropland", "artificial_sealed", -draw.uniform(0, 99), pool="soil")
        ],
    }
    today = run(starter, *codes, **settings)
    changes = {
        (x["item"], x["land"]): x["quantity"]["value"]
        for x in today["lines"]
        if x["kind"] == "conversion"
    }
    # Asking for more than all of it, and twice, takes back no more.
    levers = [
        conversion(*pair, avoided=True, area_ha=24 * ha * draw.uniform(1, 3), end=2050)
        for pair, ha in changes.items()
    ]
    levers += [{"kind": "land_take", "percent": draw.uniform(0, 100), "start": 2030, "end": 2040}]
    converted = sum(x["value"] for x in today["lines"] if x["kind"] == "conversion")
    projected = plan(*levers, codes=codes, settings=settings, kinetics=draw.choice(list(KINETICS)))
    assert [series(projected)[year] for year in range(2027, 2051)] == approx([-converted] * 24)
    assert projected["milestones"][0]["deposit_tco2e_per_year"]["other"] == approx(0, abs=1e-6)


def test_amg_s_depth_crops_and_the_seine_s_parameters(plan):
    lever = soil(after={"crops": [{"crop": "alfalfa", "yield_t_per_ha": 10}]}, depth_cm=20)
    wanted = 0.44 * 10 * 0.1 / 0.9 * 0.276 + 0.4 * 10 / (1.937 * 0.9) * (1 - 0.966**20) * 1.65 * 0.4
    assert amg.Run(lever, lever.after, 50).humified == approx(wanted)
    assert warned(plan({"kind": "amg", **ONCE, **INPUTS, "model": "seine"})) == {
        "amg_seine_unsound"
    }


def test_the_potential_with_no_plan(starter, plan):
    result = run(starter, RENNES)
    gains = {gain["key"]: gain for gain in result["sequestration_potential"]}
    assert gains["cover_crops"]["tco2e_per_year"] == approx(4542 * 0.24 * CO2)
    assert gains["land_take"]["tco2e_per_year"] == approx(
        -result["deposit_tco2e_per_year"]["other"] / 2
    )
    planted = plan(conversion("cropland", "forest_broadleaf", area_ha=4542), codes=[RENNES])
    assert gains["afforest"]["tco2e_per_year"] == approx(
        series(planted, "cumulative_levers")[2046] / 20
    )
    assert [gains[key]["tco2e_per_year"] for key in ("restore_wetland", "grass_strips")] == [
        None,
        None,
    ]
    assert not {"vineyard_cover", "keep_grassland", "amg", "harvest"} & gains.keys()


def test_the_surplus_of_wood(starter, plan):
    # Val de l'Eyre's conifers lose carbon: their deficit takes nothing from the others' surplus.
    potential = run(starter, EYRE)["biomass_potential"]
    assert potential["surplus_m3_per_year"] == approx(
        2813 * 1.2 / 0.55 + 2704 * 0.42 / 0.45 + 6 * 1.02 / 0.3
    )
    stems_m3 = 2813 * 1.81 + 24777 * 8.4 + 2704 * 2.67 + 6 * 15.29
    felled = plan(harvest(25 * potential["surplus_m3_per_year"] / stems_m3), codes=[EYRE])["years"][
        1
    ]
    quarter = [
        potential["quarter"][f"{k}_tco2e_per_year"]
        for k in ("forest", "wood_products", "substitution")
    ]
    assert quarter == approx(
        [felled[f"{k}_tco2e"] for k in ("levers", "products_aside", "substitution")]
    )
    share = run(starter, PONTARLIER, **TODAY)["biomass_potential"]["forests"]["forest_conifer"][
        "harvest_share"
    ]
    assert share == approx(5.29 / (3.15 - 0.99))


def test_the_potential_is_on_the_page_and_in_the_exports(client, starter):
    result = run(starter)
    sheet = openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))["Potentiel"]
    texts = (
        text_of(client.get(f"/epci/{ANNONAY}?section=potentiel")),
        words(export(result, "docx")),
        export(result, "csv").decode(),
        str(list(sheet.values)),
    )
    assert all("Semer des couverts" in text and "Surplus" in text for text in texts)


def test_the_catalogue_does_not_oversell_or_make_twins(client, starter):
    offers = {
        o["key"]: o for o in actions.offers(balance_of(select(starter, [RENNES]), Settings()))
    }
    assert offers["restore_wetland"]["available_ha"] is None
    assert offers["hedges_cropland"]["tco2e_per_km_per_year"] == approx(0.15 * CO2 / 0.06)
    page = client.get(f"/plans/nouveau?territories={RENNES}")
    assert "possibles" not in text_of(page) and "par hectare. Le méthane" in text_of(page)
    for amount in ("100", "250"):
        page = client.post(
            "/plans/nouveau", form_of(page) | {"add.cover_crops": amount, "add.amg": "1"}
        )
    form = form_of(page)
    assert form["plan.levers.0.area_ha"] == "250" and "plan.levers.2.kind" not in form
    assert "Seine" not in text_of(page)


def test_the_workbook_s_plan_follows_its_areas_and_rates(db, office, tmp_path):
    def workbook(area_ha, end, planted_ha):
        levers = [
            COVER | {"area_ha": area_ha, "end": end},
            conversion("cropland", "forest_mixed", area_ha=planted_ha),
            harvest(10),
        ]
        content = export(
            compute(
                Content.parse(
                    {"territories": [ANNONAY], "plans": [{"levers": levers}]}
                ).completed(),
                2026,
            ),
            "xlsx",
        )
        return io.BytesIO(content)

    changed = openpyxl.load_workbook(workbook(1000, 2030, 50))
    inputs = changed["Plan 1, calcul"]
    inputs["B4"], inputs["B7"], inputs["C4"] = 400, 2035, 80
    changed.save(tmp_path / "plan.xlsx")
    sheets = (
        openpyxl.load_workbook(f, data_only=True)["Plan 1"]
        for f in (office(tmp_path / "plan.xlsx", "xlsx"), workbook(400, 2035, 80))
    )
    ours, wanted = (
        [
            v
            for row in sheet.values
            if str(row[0])[:2] in ("20", "To", "1.", "So")
            for v in row[1:]
            if isinstance(v, int | float)
        ]
        for sheet in sheets
    )
    assert len(wanted) > 300 and ours == approx(wanted, abs=1e-6)


def test_a_harvest_that_the_source_lacks_is_estimated(national):
    result = balance_of(select(national, ["200067106"]), Settings())
    projected = project(result, Plan.parse({"levers": [harvest(10)]}), 2026)
    assert series(projected, "substitution")[2027] > 0 > series(projected)[2027]
