import pytest

from inventory.engine import french
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from tests.helpers import change


def problems(data):
    with pytest.raises(InvalidInput) as raised:
        Settings.parse(data)
    return dict(raised.value.problems)


def test_every_problem_is_reported_with_its_place():
    found = problems(
        {
            "metod": "aldo",
            "sealed_share": 80,
            "areas_ha": {"croplands": 1, "wetland": -1},
            "changes_ha_per_year": [change("cropland", "cropland", 1), {"from": "wetland"}],
            "agroforestry": {"cropland": {"area_ha": 4}},
        }
    )
    assert set(found) == {
        "metod",
        "sealed_share",
        "areas_ha.croplands",
        "areas_ha.wetland",
        "changes_ha_per_year.0.to",
        "changes_ha_per_year.1.to",
        "changes_ha_per_year.1.value",
        "agroforestry.cropland.tc_per_ha",
    }
    assert "Vouliez-vous dire « cropland »" in found["areas_ha.croplands"]
    assert found["sealed_share"] == "La valeur doit être au plus 1."


@pytest.mark.parametrize(
    "value", [True, "12", None, [], float("nan"), float("inf"), 1e300, 10**400]
)
def test_only_real_numbers_are_areas(value):
    assert list(problems({"areas_ha": {"cropland": value}})) == ["areas_ha.cropland"]


def test_a_pair_given_twice_is_refused():
    rows = [change("cropland", "wetland", value) for value in (1, 2)]
    assert list(problems({"changes_ha_per_year": rows})) == ["changes_ha_per_year.1"]


def test_only_what_was_entered_is_echoed():
    data = {"litter_tc_per_ha": 0, "changes_ha_per_year": [change("cropland", "wetland", 0)]}
    assert Settings.parse(data).as_json() == data


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [(12345.64, 1, "12\u202f345,6"), (-0.4, 0, "0"), (-3, 0, "−3"), (None, 0, "non disponible")],
)
def test_french_numbers(value, decimals, text):
    assert french.number(value, decimals) == text
