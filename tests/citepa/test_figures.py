"""ADEME's figures, an independent implementation's, and each rule with its arithmetic."""

import csv
import random

import pytest
from pytest import approx

from inventory.diagnostics import diagnose
from inventory.engine import land
from inventory.engine.assumptions import defaults
from inventory.engine.entries import default_values
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.reports import flows
from inventory.reports.ledger import Ledger
from inventory.territories import select
from refdata.catalog import latest
from tests.helpers import CO2, change, flow, run, stock, warned

from .making import NERONDES, ORIENTE, VANOISE, files, load, record

ANNONAY = "com-07010"
N2O = (0.01 * 44 / 25 + 0.3 * 0.0075 * 44 / 28) * 273 / 15  # tCO2e for each tC lost
CROPS, MEADOW, SEALED, LAWN, PARK = (
    *("cropland", "grassland_herbaceous"),
    *land.MEMBERS["artificial"],
)
BROADLEAF, CONIFER, MIXED, POPLAR = land.FORESTS


def converted(result, origin, target):
    """By pool, the coefficient of one change."""
    lines = [x for x in result["lines"] if (x["item"], x["land"]) == (origin, target)]
    return {x["pool"]: x["coefficient"]["value"] for x in lines if x["kind"] == "conversion"}


def one_commune(areas=(), changes=(), forests=(), hedgerows=(), **facts):
    rows = ([f"07010,{row}" for row in given] for given in (forests, hedgerows))
    return load(files({"07010": record(areas, changes, **facts)}, *rows))


def test_ademes_five_figures_to_their_last_digit(sample):
    nerondes = run(sample, NERONDES)
    to_crops = [x for x in nerondes["lines"] if (x["kind"], x["land"]) == ("conversion", CROPS)]
    ploughed = [x for x in to_crops if x["pool"] == "soil" and x["item"].startswith("grassland")]
    assert round(sum(x["value"] for x in ploughed) / CO2, 2) == -1274.76
    assert round(sum(x["value"] for x in to_crops if x["pool"] != "n2o") / CO2, 1) == -1345.3
    assert round(nerondes["sequestration_tco2e_per_year"]["orchard"], 1) == 138.8
    for epci, expected in ((VANOISE, -7.38), (ORIENTE, -1101.59)):
        assert round(run(sample, epci)["sequestration_tco2e_per_year"]["vineyard"], 2) == expected


def test_every_expected_row(sample, expected):
    with (expected / "citepa-sample.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 50
    for row in rows:
        result = run(sample, code := row.pop("code"))
        found = {
            **result["totals"],
            **result["sequestration_tco2e_per_year"],
            "hedgerows_tc": result["stocks"]["hedgerows"]["total_tc"],
        }
        wanted = {key: float(value) for key, value in row.items()}
        assert {key: found[key] for key in row} == approx(wanted, abs=0.001), code


def test_loading_it_changes_no_other_edition(national, today, sample_files):
    cases = [(e, c) for e in (national, today) for c in ("2016-2020", "2020-2024")]
    before = [run(edition, NERONDES, forest_campaign=campaign) for edition, campaign in cases]
    load(sample_files)
    assert [run(edition, NERONDES, forest_campaign=c) for edition, c in cases] == before


@pytest.mark.parametrize(
    ("origin", "target", "soil", "corrected"),
    [
        (MEADOW, CROPS, 20 * -0.72, 0.76 * -19),  # 0.76 × −19 ÷ 20 = −0.722
        (CROPS, BROADLEAF, 20 * 0.15, 0.88 / 3 * 10),  # 0.1467
        (SEALED, MEADOW, 20 * 0.37, 0.392 * (69 - 30)),  # as from crops: 0.3724
        (SEALED, CROPS, 0, 0.392 * (50 - 30)),
        (PARK, CROPS, 20 * -0.25, 0.5 * -10),  # as from forest
        (LAWN, "wetland", 125 - 69, 125 - 69),
        ("vineyard", SEALED, 30 - 50, 30 - 39),  # as crops
        ("wetland", "orchard", 50 - 125, 46 - 125),
        (SEALED, PARK, 60 - 50, 0.88 / 3 * (60 - 30)),
        (MEADOW, PARK, -0.18, 60 - 69),  # one year of 0.4036 × −9 ÷ 20 = −0.1816
    ],
)
def test_soil_per_hectare_converted(today, origin, target, soil, corrected):
    edition = one_commune(changes=[(origin, target, 2)])
    found = converted(run(edition, ANNONAY), origin, target)
    assert found["soil"] == approx(soil)
    assert found["n2o"] == approx(min(soil + found["litter"], 0) * N2O)
    found = converted(run(edition, ANNONAY, method="corrected"), origin, target)
    assert found["soil"] == approx(corrected)


@pytest.mark.parametrize(("forest_tc", "rate"), [(83, -0.83), (17, 0.83), (82.9, -0.82)])
def test_entered_soil_stocks_are_rounded_too_with_halves_away_from_zero(today, forest_tc, rate):
    edition = one_commune(changes=[(BROADLEAF, CROPS, 1)])  # 0.5 × (50 − 83) ÷ 20 = −0.825
    result = run(edition, ANNONAY, soil_tc_per_ha={"forest": forest_tc})
    assert converted(result, BROADLEAF, CROPS)["soil"] == approx(20 * rate)


def test_ignored_changes_move_no_carbon_but_are_land_take(today):
    to_park = [LAWN, "grassland_wooded", "grassland_shrub", "orchard", "vineyard", "wetland"]
    ignored = [(SEALED, LAWN), (LAWN, SEALED), (CONIFER, MIXED), *((o, PARK) for o in to_park)]
    edition = one_commune({"orchard": 100}, [(*pair, 1) for pair in ignored])
    result = run(edition, ANNONAY)
    assert (flow(result), result["land_take_ha_per_year"], warned(result)) == (0, 5, set())
    assert flow(run(edition, ANNONAY, method="corrected")) != 0

    entered = {"changes_ha_per_year": [change("orchard", PARK, 3)]}
    result = run(edition, ANNONAY, **entered)
    assert (flow(result), result["land_take_ha_per_year"]) == (0, 7)
    assert "Vergers → Sols artificiels arborés" in result["warnings"][0]["message"]
    assert "change_ignored" not in warned(run(edition, ANNONAY, method="corrected", **entered))


def test_a_change_between_grasslands_moves_biomass(today):
    edition = one_commune(changes=[("grassland_wooded", "grassland_shrub", 2)])
    assert flow(run(edition, ANNONAY)) == approx(2 * (7 - 57) * CO2)


def test_areas_are_as_given_and_the_sealed_share_only_splits_what_is_entered(today):
    areas = {CROPS: 500, SEALED: 10, LAWN: 90, BROADLEAF: 40, POPLAR: 5}
    edition = one_commune(areas, [(CROPS, SEALED, 1)], ["B4,B,Sud,10,0,0,30"])
    result = run(edition, ANNONAY, sealed_share=0.3)
    assert {key: result["stocks"][key]["area_ha"] for key in areas} == areas
    assert result["totals"] == run(edition, ANNONAY)["totals"]
    assert result["totals"]["area_ha"] == approx(run(today, ANNONAY)["totals"]["area_ha"])
    assert (result["totals"]["estimated_share"], warned(result)) == (0, set())
    more = run(edition, ANNONAY, sealed_share=0.3, land_take_ha_per_year=11)
    to_lawn = [x for x in more["lines"] if (x["land"], x["kind"]) == (LAWN, "conversion")]
    assert sum(x["quantity"]["value"] for x in to_lawn if x["pool"] == "soil") == approx(0.7 * 10)


@pytest.mark.parametrize(
    ("rows", "growth"),
    [
        (["A1,A,Sud,1,0,0,0"], 1.66),
        (["A2,A,Sud,1,0,0,0"], 1.76),  # A's, not AX's 1.95
        (["NA,NA,Sud,1,0,0,0"], 0.73),  # France's
        (["NA,NA,Sud,1,0,0,0", "B3,B,Sud,0,0,0,0", "A1,A,Sud,0,0,0,0"], 0.65),  # B's, not B3's
        (["B3,B,Sud,30,0,0,0", "B4,B,Sud,10,0,0,0"], 30 * 1.09 + 10 * 0.57),
        (["B3,B,Nord,0,0,0,1", "B3,B,Sud,0,0,0,2"], 1.26 + 2 * -1.51),
        (["B3,B,Nord-Est,0,0,0,1"], -0.14),  # a basin with no row: France's
    ],
)
def test_each_row_of_forest_grows_by_its_own_references(today, rows, growth):
    result = run(one_commune(forests=rows), ANNONAY)
    assert result["deposit_tco2e_per_year"]["forest"] == approx(growth * CO2)


def test_biomass_is_the_rows_mean_by_inventory_area_or_else_plain(today):
    rows = ["B3,B,Sud,30,0,0,0", "B4,B,Sud,10,0,0,0"]
    edition = one_commune({BROADLEAF: 100, CONIFER: 10}, forests=rows)
    result = run(edition, ANNONAY)
    broadleaf, conifer = (result["stocks"][key] for key in (BROADLEAF, CONIFER))
    assert broadleaf["biomass_tc"] == approx(100 * (0.75 * 114.15 + 0.25 * 100.48))
    assert broadleaf["dead_wood_tc"] == approx(100 * (0.75 * 6.95 + 0.25 * 10.96))
    assert conifer["biomass_tc"] == approx(10 * (96.72 + 57.62) / 2)
    timber_m3 = (30 * 2.91 + 10 * 2.75) * 1.12 * 0.442
    assert result["harvest_m3_per_year"]["timber"] == approx(timber_m3)
    doubled = run(edition, ANNONAY, forest_inventory_ha={BROADLEAF: 80})
    assert doubled["deposit_tco2e_per_year"]["forest"] == approx((60 * 1.09 + 20 * 0.57) * CO2)


def test_the_earlier_campaign_has_its_groups_and_frances_poplar(today):
    edition = one_commune(forests=["B4,B,Nord,10,0,0,1"])
    result = run(edition, ANNONAY, forest_campaign="2016-2020")
    assert result["deposit_tco2e_per_year"]["forest"] == approx((10 * 1.28 + 0.38) * CO2)
    with pytest.raises(InvalidInput, match="2012-2016 n’existe pas"):
        run(edition, ANNONAY, forest_campaign="2012-2016")


def test_with_no_row_default_forest_has_no_biomass_and_entered_forest_has_frances(today):
    edition = one_commune({BROADLEAF: 10, POPLAR: 1}, [(POPLAR, CROPS, 0.1)])
    usual = run(edition, ANNONAY)
    assert (stock(usual), warned(usual)) == (approx(11 * (60 + 9)), {"forest_without_biomass"})
    for settings in ({"areas_ha": {BROADLEAF: 10}}, {"emissions_tco2e_per_year": 1000}):
        again = run(edition, ANNONAY, **settings)
        assert (stock(again), flow(again)) == (stock(usual), flow(usual))
    entered = run(edition, ANNONAY, areas_ha={BROADLEAF: 20}, forest_inventory_ha={MIXED: 3})
    assert entered["stocks"][BROADLEAF]["total_tc"] == approx(20 * (60 + 9 + 91.02 + 10.26))
    assert entered["sequestration_tco2e_per_year"][MIXED] == approx(3 * 0.37 * CO2)
    cleared = run(edition, ANNONAY, changes_ha_per_year=[change(CONIFER, CROPS, 1)])
    assert converted(cleared, CONIFER, CROPS)["biomass"] == approx(-77.56 - 6.49)
    # No entry spills over the default forest's stock, or over its default changes.
    assert flow(run(edition, ANNONAY, areas_ha={POPLAR: 2})) == approx(flow(usual))
    for settings in (
        {"changes_ha_per_year": [change(POPLAR, MIXED, 1), change(BROADLEAF, SEALED, 1)]},
        {"forest_inventory_ha": {BROADLEAF: 5}},
    ):
        own = run(edition, ANNONAY, **settings)
        assert own["stocks"][BROADLEAF] == usual["stocks"][BROADLEAF]
        assert converted(own, POPLAR, CROPS) == converted(usual, POPLAR, CROPS)
    rate = next(
        x["coefficient"]
        for x in cleared["lines"]
        if x["item"] == CONIFER and x["pool"] == "biomass"
    )
    assert rate["derived_from"] == approx({"biomass_tc_per_ha.cropland": 1, "": -77.56 - 6.49})
    hedges = run(edition, ANNONAY, areas_ha={"hedgerows": 2})
    assert hedges["stocks"]["hedgerows"]["total_tc"] == approx(2 * 84.68)


def test_planting_where_there_is_no_row_takes_frances_forest(today):
    def planted(edition):
        gains = run(edition, ANNONAY)["sequestration_potential"]
        return {gain["key"]: gain["tco2e_per_ha_per_year"] for gain in gains}

    land_file = {"07010": record({CROPS: 500, MEADOW: 500})}
    on_frances = load(files(land_file, ["07010,NA,NA,NA,0,0,0,0"]), "france")
    assert planted(load(files(land_file))) == approx(planted(on_frances))


def test_an_arrondissement_with_no_row_takes_its_citys_means_but_not_its_area(today):
    paris = {"departement": "75", "region": "11"}
    records = {"75056": record(**paris), "75112": record({BROADLEAF: 10}, **paris)}
    result = run(load(files(records, ["75056,B4,B,Sud,50,0,0,0"])), "com-75056")
    assert result["stocks"][BROADLEAF]["biomass_tc"] == approx(10 * 100.48)
    assert result["forests"][BROADLEAF]["inventory_ha"] == 50
    assert "19 des 20 arrondissements" in result["warnings"][-1]["message"]


def test_a_merged_commune_is_the_sum_of_its_records_each_with_its_own_references(today):
    ploughing = {CROPS: 100}, [(MEADOW, CROPS, 1)]
    records = {
        "26216": record(*ploughing, departement="26"),
        "26219": record(*ploughing, zpc="1_1", departement="23"),  # 47 tC, and 74 under grass
    }
    result = run(load(files(records, hedgerows=["26216,1", "26219,2", "26219,3"])), "com-26216")
    hedgerows_tc = 1 * 101.3 + 5 * 117.6
    assert stock(result) == approx(100 * 50 + 100 * 47 + hedgerows_tc)
    assert flow(result) == approx(20 * (-0.72 - 1.03) * (CO2 + N2O))  # 0.76 × −27 ÷ 20 = −1.026
    (commune,) = result["communes"]
    assert (commune["stock_tc"], commune["estimated"]) == (approx(stock(result)), False)
    assert commune["population"] == run(today, "com-26216")["totals"]["population"]


def test_a_restored_commune_has_no_land_and_a_territory_that_parts_it_says_so(today):
    edition = load(files({"85084": record({CROPS: 100}, departement="85", region="52")}))
    together = run(edition, "com-85084", "com-85165", "com-85212")
    assert (stock(together), warned(together)) == (100 * 50, set())
    assert [c.get("has_no_data") for c in together["communes"]] == [None, True, True]
    for code, words in (("com-85084", "comptées à tort"), ("com-85165", "y manquent")):
        (warning,) = run(edition, code)["warnings"]
        assert warning["code"] == "restored_commune_parted"
        assert words in warning["message"] and "L'Oie" in warning["message"]
    assert stock(run(edition, "com-85165", areas_ha={CROPS: 10})) == 10 * 50
    assert latest(["com-85165"]).edition == "communes-2026"  # rather than a figure of 0


def test_a_commune_that_ademe_omits_is_missing_from_its_epci_and_said_to_be(national, today):
    epci = "200069847"  # it holds Auzouville-l'Esneval, 76045
    codes = {c["insee"] for c in run(today, epci)["communes"]} - {"76045"}
    codes |= {old for old, new in today.directory.successors.items() if new in codes}
    edition = load(files({code: record({CROPS: 10}, departement="76") for code in codes}))
    result = run(edition, epci)
    assert stock(result) == approx(len(codes) * 10 * 50)
    assert (
        "aucune surface pour Auzouville-l'Esneval : environ 593 ha"
        in result["warnings"][0]["message"]
    )
    assert latest(["com-76045"]).edition == "communes-2026"
    assert latest(["com-76045", f"com-{result['communes'][-1]['insee']}"]).edition == "own"


def test_a_record_with_no_hectare_is_said_to_be_missing(today):
    assert warned(run(one_commune(), ANNONAY)) == {"communes_without_data"}


def test_hedgerows_are_a_length_that_an_entry_replaces(today):
    edition = one_commune({CROPS: 100}, forests=["B4,B,Sud,1,1,1,0"], hedgerows=["10"])

    def hedgerows(**settings):
        found = run(edition, ANNONAY, **settings)["stocks"]["hedgerows"]
        return found["area_ha"], found.get("length_km"), found["total_tc"]

    assert hedgerows() == (None, 10, approx(10 * 101.3))
    assert hedgerows(hedgerows_km=0) == (None, 0, 0)
    assert hedgerows(areas_ha={"hedgerows": 2}) == (2, None, approx(2 * 67.47))
    assert "hedgerow_biomass_ignored" in warned(
        run(edition, ANNONAY, biomass_tc_per_ha={"hedgerows": 50})
    )


def test_wood_products_are_shares_of_frances_whatever_the_edition_holds(today):
    edition = one_commune()
    harvest = {"timber": 19_253_833.33 / 100, "industrial": 10_472_666.67 / 10}
    for campaign in ("2016-2020", "2020-2024"):
        result = run(edition, ANNONAY, harvest_m3_per_year=harvest, forest_campaign=campaign)
        assert flow(result) == approx(9_181.606252 + 44_153.28296)
        assert stock(result) == approx(337_414.4679 + 5_843_657.705)
    result = run(edition, ANNONAY, wood_approach="consumption")
    share = result["totals"]["population"] / run(today, "france")["totals"]["population"]
    assert flow(result) == approx(share * (918_160.6252 + 441_532.8296))


@pytest.mark.parametrize("seed", range(6))
def test_entering_defaults_again_changes_nothing_and_communes_add_up(sample, seed):
    draw = random.Random(seed)
    codes = draw.sample([NERONDES, VANOISE, ORIENTE, "com-85113", "com-13055", "com-75056"], 2)
    choices = {"method": draw.choice(["aldo", "corrected"])}
    base = defaults(select(sample, codes).units, sample.references, Settings(**choices))
    usual = {path: value for path, value in default_values(base).items() if value is not None}
    settings = choices | {"hedgerows_km": usual["hedgerows_km"], "changes_ha_per_year": []}
    for path, value in usual.items():
        name, *keys = path.split(".")
        if name in ("areas_ha", "forest_inventory_ha") and draw.random() < 0.5:
            settings.setdefault(name, {})[keys[0]] = value
        elif name == "changes_ha_per_year" and draw.random() < 0.5:
            settings[name].append(change(*keys, value))
    before, after = run(sample, *codes, **choices), run(sample, *codes, **settings)
    assert (flow(after), stock(after)) == approx((flow(before), stock(before)))
    assert warned(after) == warned(before)

    own = run(sample, *codes, areas_ha={CONIFER: draw.uniform(0, 900)}, land_take_ha_per_year=40)
    for key in ("stock_tc", "sequestration_tco2e_per_year", "population", "area_ha"):
        assert sum(commune[key] for commune in own["communes"]) == approx(own["totals"][key])


def test_a_pages_brief_lines_give_the_same_figures_as_the_whole_result(sample):
    territory = select(sample, [ORIENTE])
    brief, whole = (Ledger(diagnose(territory, Settings(), brief=b)) for b in (True, False))
    assert len(brief.result["lines"]) < len(whole.result["lines"]) / 2
    assert flows.land_take_of(brief) == approx(flows.land_take_of(whole))
    for build in (flows.balance, flows.by_land):
        tables = build(brief), build(whole)
        values = [[c.value or 0 for row in table.rows for c in row.cells] for table in tables]
        assert values[0] == approx(values[1])
        assert set(tables[0].source.split(" ; ")) == set(tables[1].source.split(" ; "))
