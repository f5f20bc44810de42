"""Land take as one figure, hedgerows as a length, and the entries that a table's sources name."""

import pytest
from pytest import approx

from inventory.engine.validation import InvalidInput
from inventory.reports.report import Report
from tests.helpers import ANNONAY, RENNES, call, change, fields, flow, run, warned


def taken(result):
    lines = (line for line in result["lines"] if line["kind"] == "conversion")
    return {(line["item"], line["land"]): line["quantity"]["value"] for line in lines}


def test_less_land_take_scales_the_default_down(starter):
    # Annonay builds on 5.7 ha of cropland and 4.6 of grassland a year.
    half = run(starter, land_take_ha_per_year=5.15)
    assert taken(half) == approx({pair: ha / 2 for pair, ha in taken(run(starter)).items()})
    assert run(starter, land_take_ha_per_year=0)["deposit_tco2e_per_year"]["other"] == 0
    assert flow(run(starter, land_take_ha_per_year=10.3)) == approx(flow(run(starter)))


def test_more_is_taken_by_area_and_by_the_rate_at_which_france_builds_on_each_class(starter):
    result = run(starter, land_take_ha_per_year=40, sealed_share=0.7)
    weights = 8611 * 2.2 + 3456 * 1.1 + 1032 * 3.1 + 374 * 4.7 + (4199 + 7210 + 3231) * 0.8
    assert result["land_take_ha_per_year"] == approx(40)
    for pair, expected_ha in {
        ("cropland", "artificial_sealed"): 0.7 * (5.7 + 29.7 * 8611 * 2.2 / weights),
        ("orchard", "artificial_sealed"): 0.7 * 29.7 * 374 * 4.7 / weights,
        ("forest_conifer", "artificial_grass"): 0.3 * 29.7 * 7210 * 0.8 / weights,
    }.items():
        assert taken(result)[pair] == approx(expected_ha)
    assert run(starter, ANNONAY, RENNES, land_take_ha_per_year=200)[
        "land_take_ha_per_year"
    ] == approx(200)


def test_the_hectares_that_we_share_out_are_not_the_users(starter):
    def areas(result):
        return [line["quantity"] for line in result["lines"] if line["kind"] == "conversion"]

    result = run(starter, land_take_ha_per_year=40)
    assert not any(area["entered"] for area in areas(result))
    (source,) = {area["source"] for area in areas(result)}
    assert result["sources"][source]["source"].startswith("Hypothèse d’aldo-web")
    assert areas(run(starter, land_take_ha_per_year=10.3))[0]["source"] == "cover_changes"


def test_hedgerows_by_length_follow_farmland_and_departments(starter):
    assert run(starter, RENNES, hedgerows_km=850)["stocks"]["hedgerows"]["total_tc"] == approx(
        850 * 106.3
    )
    ardeche, rennes = 8611 + 3456 + 1032 + 374, 45420 + 7864
    both = run(starter, ANNONAY, RENNES, hedgerows_km=1000)
    rate = (ardeche * 101.3 + rennes * 106.3) / (ardeche + rennes)
    assert both["stocks"]["hedgerows"]["total_tc"] == approx(1000 * rate)
    assert ["Haies", "", "105\u202f291"] in [
        [row.label, *Report(both).tables["stocks"].texts(row)[:2]]
        for row in Report(both).tables["stocks"].rows
    ]
    assert "area_exceeds_territory" in warned(run(starter, hedgerows_km=850_000))


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"hedgerows_km": 1, "areas_ha": {"hedgerows": 1}}, "hedgerows_km"),
        (
            {
                "land_take_ha_per_year": 1,
                "changes_ha_per_year": [change("vineyard", "artificial_grass", 0)],
            },
            "land_take_ha_per_year",
        ),
    ],
)
def test_two_ways_to_say_one_thing_are_refused(starter, settings, field):
    with pytest.raises(InvalidInput, match=f"{field} : .*pas les deux"):
        run(starter, **settings)


def test_land_take_needs_land_to_take(client, db):
    own = {"name": "Ville", "region": "11", "soil_zone": "2_1", "greco": "B", "population": 9}
    settings = {"areas_ha": {"artificial_sealed": 50}, "land_take_ha_per_year": 1}
    response = call(client, "POST", "studies/", {"described_territory": own, "settings": settings})
    assert fields(response) == {"settings.land_take_ha_per_year"}
    url = f"/api/v1/territories/{ANNONAY}/diagnostic/?land_take_ha_per_year=40&hedgerows_km=8"
    assert client.get(url).json()["land_take_ha_per_year"] == approx(40)


@pytest.mark.parametrize(
    ("settings", "named", "row"),
    [
        ({"soil_tc_per_ha": {"grassland": 90}}, "stock du sol (Prairies)", "other"),
        ({"soil_zone": "2_1"}, "zone pédoclimatique", "other"),
        ({"land_take_ha_per_year": 0}, "artificialisation", "other"),
        (
            {"changes_ha_per_year": [change("cropland", "artificial_sealed", 0)]},
            "Cultures → Sols",
            "other",
        ),
        (
            {"forest_inventory_ha": {"forest_mixed": 0}},
            "surface d’inventaire (Forêts mixtes)",
            "forest",
        ),
    ],
)
def test_the_deposit_table_names_the_entries_that_moved_it(starter, settings, named, row):
    table = Report(run(starter, **settings)).tables["deposit"]
    assert named in table.source
    assert [r.key for r in table.rows if "saisies" in r.cells[2].value] == [row]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"areas_ha": {"vineyard": 5}},
        {"soil_tc_per_ha": {"wetland": 200}},
        {"practices_ha": {"cover_crops": 0}},
        {"forest_inventory_ha": {"forest_mixed": 3806}},
    ],
)
def test_and_none_that_did_not(starter, settings):
    table = Report(run(starter, **settings)).tables["deposit"]
    assert "saisie" not in f"{table.source} {[row.cells[2].value for row in table.rows]}".lower()
