import pytest
from django.core.management import call_command
from pydantic import TypeAdapter

from inventory.engine.result import Result
from tests.helpers import ANNONAY, CO2, RENNES, fields

pytestmark = pytest.mark.django_db
URL = f"/api/v1/territories/{ANNONAY}/diagnostic/"


def post(client, body):
    return client.post("/api/v1/diagnostics/", body, content_type="application/json")


def test_search_is_paged(client):
    first = client.get("/api/v1/territories/?page_size=2").json()
    assert (first["count"], len(first["results"])) == (5, 2)
    assert client.get(first["next"]).json()["results"] != first["results"]
    assert client.get("/api/v1/territories/?q=renn").json()["results"][0]["code"] == RENNES


def test_scalar_settings_go_in_the_query(client):
    result = client.get(URL, {"sealed_share": "0", "forest_campaign": "2016-2020"}).json()
    TypeAdapter(Result).validate_python(result)
    assert result["settings"] == {"sealed_share": 0, "forest_campaign": "2016-2020"}
    assert result["stocks"]["artificial_grass"]["area_ha"] == 3566
    assert result["sequestration_tco2e_per_year"]["forest_mixed"] == pytest.approx(
        3806 * 1.45 * CO2
    )


def test_a_bad_query_names_every_parameter(client):
    response = client.get(f"{URL}?sealed_share=nan&methode=x&greco=A&greco=B&areas_ha=1")
    assert response.status_code == 400
    assert fields(response) == {"sealed_share", "methode", "greco", "areas_ha"}


def test_an_unknown_territory_or_route(client):
    response = client.get("/api/v1/territories/999/diagnostic/")
    assert response.status_code == 404 and "refdata load" in response.json()["detail"]
    assert client.get("/api/v1/nothing/").json()["errors"] == []


def test_a_grouping(client):
    body = {"territories": [RENNES, ANNONAY], "settings": {"areas_ha": {"vineyard": 10}}}
    result = post(client, body).json()
    assert result["stocks"]["vineyard"]["total_tc"] == pytest.approx(10 * (39 + 5))
    assert result["totals"]["population"] == 450_593 + 49_675


def test_a_bad_body_gives_every_problem_at_once(client):
    response = post(
        client, {"territories": ["9", ANNONAY, ANNONAY], "settings": {"greco": "Z"}, "x": 1}
    )
    assert fields(response) == {"territories.0", "territories.2", "settings.greco", "x"}


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b"{",
        b"\xff\xff\xff",
        b"[" * 99_999,
        b'{"territories": ["\\ud800"]}',
        b'{"a": 1, "a": 2}',
    ],
    ids=range(7),
)
def test_a_malformed_body(client, body):
    assert post(client, body).status_code == 400


def test_reference_tables(client):
    listed = client.get("/api/v1/references/").json()["tables"]
    assert listed and all(table["unit"] and table["source"] and table["period"] for table in listed)
    values = client.get("/api/v1/references/soil_flow_aldo/").json()["values"]
    flows = {value["key"]: value["value"] for value in values}
    assert flows["2_1/grassland/cropland"] == pytest.approx(0.76 * (50 - 69))


def test_the_schema_is_valid_openapi(client, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=str(tmp_path / "schema"))
    assert "/api/v1/diagnostics/" in client.get("/api/v1/schema/?format=json").json()["paths"]
