"""The warnings on figures that are hard to believe, and the forests' history."""

import pytest
from pytest import approx

from inventory.diagnostics import summarise
from inventory.engine.settings import Settings
from inventory.territories import select
from tests.helpers import ANNONAY, CO2, EYRE, RENNES, change, flow, run, warned

LOUDUNAIS, BITCHE, EST_ENSEMBLE = "248600447", "200069441", "200057875"


def test_thirteen_epcis_have_forest_sources_that_disagree(today):
    found = [
        code
        for code in today.places
        if "forest_sources_disagree" in warned(summarise(select(today, [code]), Settings()))
    ]
    assert len(found) == 13 and EYRE in found
    mended = run(today, EYRE, areas_ha={"forest_broadleaf": 2813})
    assert "forest_sources_disagree" not in warned(mended)


def test_one_communes_project_is_named_until_land_take_is_entered(today, national):
    for edition in (today, national):
        (warning,) = run(edition, LOUDUNAIS)["warnings"]
        assert warning["code"] == "one_off_change" and "Les Trois-Moutiers" in warning["finding"]
        assert not warned(run(edition, LOUDUNAIS, land_take_ha_per_year=20))
        unrelated = [change("cropland", "vineyard", 1)]
        assert "one_off_change" in warned(run(edition, LOUDUNAIS, changes_ha_per_year=unrelated))
        assert not warned(run(edition, RENNES))
    assert "one_off_change" in warned(run(today, "com-86274"))
    assert "one_off_change" not in warned(run(today, "france"))


@pytest.mark.parametrize(
    ("per_inhabitant", "is_doubted"),
    [(0, True), (0.49, True), (0.51, False), (499, False), (501, True)],
)
def test_emissions_in_another_unit(starter, per_inhabitant, is_doubted):
    result = run(starter, emissions_tco2e_per_year=49_675 * per_inhabitant)
    assert ("emissions_implausible" in warned(result)) == is_doubted


def test_the_history_splits_each_campaigns_growth(starter):
    # Annonay lies in GRECO G. Poplar takes France's row.
    areas_ha = 4373, 5686, 3806, 65
    rates = {
        "growth": (2.31, 3.53, 2.8, 4.96),
        "mortality": (-0.69, -0.39, -0.66, -0.5),
        "harvest": (-0.8, -3.14, -1.53, -4.6),
        "net": (0.81, 0, 0.61, -0.14),
    }
    expected = {
        name: CO2 * sum(ha * rate for ha, rate in zip(areas_ha, by_class, strict=True))
        for name, by_class in rates.items()
    }
    for settings in ({}, {"forest_growth_tc_per_ha_per_year": {"forest_mixed": 9}}):
        history = run(starter, ANNONAY, **settings)["forest_history"]
        assert history["2020-2024"] == approx(expected)
        assert history["2012-2016"]["mortality"] is None  # the examples have only the net figure


def test_both_editions_tell_the_same_history_of_the_same_land(today, national):
    then, now = run(national, BITCHE), run(today, BITCHE)
    assert list(now["forest_history"]) == ["2012-2016", "2016-2020", "2020-2024"]
    for campaign, flows in now["forest_history"].items():
        assert then["forest_history"][campaign] == approx(flows)
    for result, campaign in ((then, "2012-2016"), (now, "2020-2024")):
        grown = sum(line["value"] for line in result["lines"] if line["kind"] == "growth")
        assert now["forest_history"][campaign]["net"] == approx(grown)


def test_the_perimeter_is_the_first_step_from_2022(today):
    result = run(today, EST_ENSEMBLE)
    bridge = result["bridge"]
    (first, perimeter), *others = bridge["steps_tco2e_per_year"].items()
    assert first == "perimeter" and not bridge["is_comparable"]
    # Its one hectare of forest cannot explain more than a few tonnes.
    assert perimeter == approx(flow(result) - bridge["start_tco2e_per_year"], abs=20)
    assert others and all(abs(step) < 20 for _, step in others)


def test_a_growth_in_cubic_metres(today):
    # Grand Cahors's broadleaf produces about 1.4 tC/ha a year, before any loss.
    def codes(rate):
        return warned(
            run(today, "200023737", forest_growth_tc_per_ha_per_year={"forest_broadleaf": rate})
        )

    assert (codes(5), codes(1.5)) == ({"growth_implausible"}, set())
