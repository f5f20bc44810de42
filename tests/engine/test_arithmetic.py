"""Each rule, worked out by hand on the starter edition's Annonay unless another is named.

Its soils hold 49.6 (cropland), 82.2 (grassland) and 73.2 (forest) tC/ha; wooded biomass is 57.
"""

import pytest
from pytest import approx

from tests.helpers import ANNONAY, BEZIERS, CO2, EYRE, RENNES, change, flow, run, stock, warned

N2O = {
    "aldo": (0.01 * 44 / 25 + 0.3 * 0.0075 * 44 / 28) * 298 / 15,
    "corrected": (0.01 + 0.3 * 0.0075) * 44 / 28 * 273 / 15,
}


def test_default_areas(starter):
    areas = {key: row["area_ha"] for key, row in run(starter)["stocks"].items()}
    assert areas["artificial_sealed"] == approx(0.8 * (3566 + 65))
    assert areas["artificial_grass"] == approx(3566 - 0.8 * (3566 + 65))
    assert (areas["forest_broadleaf"], areas["forest_poplar"]) == (4199 - 65, 65)
    assert run(starter, sealed_share=1)["stocks"]["artificial_sealed"]["area_ha"] == 3566


def test_stocks_by_pool(starter):
    stocks = run(starter, agroforestry={"cropland": {"area_ha": 40, "tc_per_ha": 12}})["stocks"]
    conifer = stocks["forest_conifer"]
    assert conifer["soil_tc"] == approx(7210 * 73.2)
    assert conifer["total_tc"] == approx(7210 * (73.2 + 94 + 9))
    assert stocks["hedgerows"]["total_tc"] == approx(1 * 83.2)
    assert stocks["agroforestry"]["total_tc"] == 480
    share = 49_675 / 65_705_495
    assert stocks["wood_products"]["total_tc"] == approx(share * (177_419_001 + 258_680_001) / CO2)


CONVERSIONS = [
    # method, from, to, soil, litter, biomass in tC/ha
    ("aldo", "grassland_herbaceous", "cropland", 0.76 * (49.6 - 82.2), 0, 0),
    ("aldo", "cropland", "forest_mixed", 0.88 / 3 * (73.2 - 49.6), 9, 0),
    ("aldo", "forest_conifer", "vineyard", 0.5 * (39 - 73.2), -9, 5 - 94),
    ("aldo", "forest_conifer", "artificial_wooded", 0, 0, 57 - 94),
    ("corrected", "forest_conifer", "artificial_wooded", 0, -9, 57 - 94),
    ("aldo", "orchard", "artificial_sealed", 30 - 49.6, 0, -16),
    ("corrected", "orchard", "artificial_sealed", 30 - 46, 0, -16),
    ("aldo", "artificial_sealed", "forest_mixed", 0, 0, 0),
    ("corrected", "artificial_sealed", "forest_mixed", 0.88 / 3 * (73.2 - 30), 9, 0),
    ("aldo", "artificial_grass", "artificial_wooded", 73.2 - 82.2, 9, 57),
    ("corrected", "artificial_grass", "artificial_wooded", 73.2 - 82.2, 0, 57 - 7),
    ("aldo", "artificial_grass", "artificial_sealed", 30 - 82.2, 0, 0),
    ("corrected", "artificial_grass", "artificial_sealed", 30 - 82.2, 0, -7),
    ("aldo", "wetland", "orchard", 0, 0, 16),
    ("corrected", "wetland", "orchard", 46 - 125, 0, 16),
    ("aldo", "forest_conifer", "forest_mixed", 0, 0, 0),
]


@pytest.mark.parametrize(("method", "origin", "target", "soil", "litter", "biomass"), CONVERSIONS)
def test_a_conversion_is_booked_to_what_the_land_becomes(
    starter, method, origin, target, soil, litter, biomass
):
    before, after = (
        run(starter, method=method, changes_ha_per_year=[change(origin, target, hectares)])
        for hectares in (0, 10)
    )
    expected = 10 * ((soil + litter + biomass) * CO2 + min(soil + litter, 0) * N2O[method])
    booked = [result["sequestration_tco2e_per_year"][target] for result in (before, after)]
    assert booked[1] - booked[0] == approx(expected, abs=1e-7)
    assert flow(after) - flow(before) == approx(expected, abs=1e-7)


def changes_of(result):
    lines = [line for line in result["lines"] if line["kind"] == "conversion"]
    return {(line["item"], line["land"]): line["quantity"]["value"] for line in lines}


@pytest.mark.parametrize(("method", "shares"), [("aldo", (1, 1)), ("corrected", (0.8, 0.2))])
def test_land_that_leaves_built(starter, method, shares):
    changes = changes_of(run(starter, EYRE, method=method))
    left = changes["artificial_sealed", "wetland"], changes["artificial_grass", "wetland"]
    assert left == approx([15.1 * share for share in shares])


def test_a_soil_stock_moves_flows_and_green_spaces(starter):
    result = run(starter, soil_tc_per_ha={"grassland": 90, "urban_wooded": 10})
    assert result["stocks"]["artificial_grass"]["soil_tc"] == approx((3566 - 0.8 * 3631) * 90)
    assert result["stocks"]["artificial_wooded"]["soil_tc"] == 650
    lost_tc = 0.8 * (5.7 * (49.6 - 30) + 4.6 * (90 - 30))
    sealed = result["sequestration_tco2e_per_year"]["artificial_sealed"]
    assert sealed == approx(-lost_tc * (CO2 + N2O["aldo"]))


def test_an_entered_conversion_amount_replaces_one_pool(starter):
    result = run(
        starter,
        changes_ha_per_year=[change("wetland", "orchard", 2)],
        conversion_tc_per_ha=[change("wetland", "orchard", -120, pool="soil")],
    )
    expected = 2 * ((-120 + 16) * CO2 - 120 * N2O["aldo"])
    assert result["sequestration_tco2e_per_year"]["orchard"] == approx(expected)


def test_growth_uses_the_inventory_area_and_stocks_the_land_cover(starter):
    default = run(starter)
    assert default["sequestration_tco2e_per_year"]["forest_conifer"] == approx(5686 * 0.93 * CO2)
    cover = run(starter, areas_ha={"forest_conifer": 7000})
    assert flow(cover) == flow(default) and warned(cover) == {"forest_areas_differ"}
    growth = {"forest_conifer": -0.5}
    entered = run(
        starter,
        forest_inventory_ha={"forest_conifer": 100},
        forest_growth_tc_per_ha_per_year=growth,
    )
    assert entered["sequestration_tco2e_per_year"]["forest_conifer"] == approx(-50 * CO2)
    assert stock(entered) == stock(default)


def test_a_later_campaign_takes_the_greco_tables(starter):
    result = run(starter, forest_campaign="2020-2024", wood_approach="production")
    assert result["stocks"]["forest_conifer"]["total_tc"] == approx(
        7210 * (73.2 + 101.42 + 9 + 8.65)
    )
    felled = 4373 * 1.6 * 1.12 + 5686 * 10.62 * 1.05 + 3806 * 4.39 * 1.085 + 65 * 16.69 * 1.05
    assert list(result["harvest_m3_per_year"].values()) == approx(
        [felled * s for s in (0.442, 0.067, 0.491)]
    )
    wood = felled * (0.442 * 812_000 / 24_859_000 + 0.067 * 751_000 / 13_177_000)
    assert result["deposit_tco2e_per_year"]["wood_products"] == approx(wood)


def test_a_zone_and_a_greco_replace_the_mix_and_entered_values_win(starter):
    result = run(starter, soil_zone="2_2", greco="K", soil_tc_per_ha={"cropland": 0})
    assert result["assumptions"]["forest_campaign"] == "2016-2020"
    assert list(result["campaigns_tco2e_per_year"]) == ["2016-2020", "2020-2024"]
    assert result["stocks"]["forest_conifer"]["total_tc"] == approx(7210 * (83 + 34.73 + 9 + 2.03))
    assert result["stocks"]["cropland"]["total_tc"] == 0


def test_entered_poplars_take_the_national_references_where_there_are_none(starter):
    poplars = {"forest_poplar": 10}
    result = run(starter, BEZIERS, areas_ha=poplars, forest_inventory_ha=poplars)
    assert result["stocks"]["forest_poplar"]["biomass_tc"] == approx(609.5)
    assert result["sequestration_tco2e_per_year"]["forest_poplar"] == approx(3.8 * CO2)
    assert result["stocks"]["forest_broadleaf"]["area_ha"] == 70


def test_practices_harvest_litter_and_emissions(starter):
    default = run(starter)
    result = run(
        starter,
        practices_ha={"hedges_grassland": 100, "cover_crops": 500},
        harvest_m3_per_year={"timber": 0, "agricultural": 7},
        litter_tc_per_ha=0,
        emissions_tco2e_per_year=310_000,
    )
    assert result["deposit_tco2e_per_year"]["agricultural"] == approx((25 + 120) * CO2)
    assert result["harvest_m3_per_year"] == {
        "timber": 0,
        "industrial": 3721,
        "energy": 21966,
        "agricultural": 7,
    }
    assert stock(default) - stock(result) == approx(9 * (4199 + 7210 + 3231))
    assert result["totals"]["emissions_offset_share"] == approx(flow(result) / 310_000)
    assert result["totals"]["stock_tc_per_ha"] == approx(stock(result) / 31_928)


def test_a_grouping_spreads_by_default_values_or_else_by_total_area(starter):
    result = run(starter, ANNONAY, RENNES, areas_ha={"cropland": 1000, "grassland_wooded": 1000})
    assert result["stocks"]["cropland"]["total_tc"] == approx(
        1000 * (8611 * 49.6 + 45420 * 50.9) / (8611 + 45420)
    )
    assert result["stocks"]["grassland_wooded"]["biomass_tc"] == approx(
        1000 * (31928 * 57 + 71074 * 48) / (31928 + 71074)
    )


@pytest.mark.parametrize(
    ("settings", "codes"),
    [
        ({}, set()),
        ({"areas_ha": {"hedgerows": 32_000}}, {"area_exceeds_territory"}),
        ({"areas_ha": {"cropland": 8611 + 1590}}, set()),  # 5 % of 31,921 ha is 1,596
        ({"areas_ha": {"cropland": 8611 + 1600}}, {"area_total_changed"}),
        ({"areas_ha": {"forest_mixed": 3231}}, set()),
        (
            {"areas_ha": {"forest_mixed": 3000}, "forest_inventory_ha": {"forest_mixed": 3000}},
            set(),
        ),
        ({"practices_ha": {"vineyard_cover": 1032}}, set()),
        ({"practices_ha": {"vineyard_cover": 1033}}, {"practice_exceeds_land"}),
        ({"changes_ha_per_year": [change("wetland", "cropland", 104)]}, {"change_exceeds_land"}),
    ],
)
def test_warnings(starter, settings, codes):
    assert warned(run(starter, **settings)) == codes
