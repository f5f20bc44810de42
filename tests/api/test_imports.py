import json

import pytest
from django.core.management import call_command

from tests.helpers import ANNONAY, call, change, fields, upload

pytestmark = pytest.mark.django_db
LINK = f"https://aldo.example/epci/{ANNONAY}"


def test_a_file_comes_back_as_settings(client):
    form = {"file": upload("De;Vers;ha\nChamps;Vignes;12"), "years": "6", "whole": "false"}
    response = client.post("/api/v1/imports/changes/", form | {"mapping": '{"Champs": "cropland"}'})
    assert response.json() == {
        "changes_ha_per_year": [change("cropland", "vineyard", 2)],
        "warnings": [],
    }


def test_errors_name_labels_and_fields(client):
    response = client.post(
        "/api/v1/imports/areas/", {"file": upload("Classe;ha\nCultures;1\nGarrigue;2")}
    )
    assert response.status_code == 400 and "Garrigue" in response.json()["errors"][0]["message"]
    assert fields(client.post("/api/v1/imports/areas/", {"years": "x", "sheets": "1"})) == {
        "years",
        "sheets",
    }
    assert fields(client.post("/api/v1/imports/areas/", {"territory": ANNONAY})) == {"file"}


def test_a_large_body_is_refused_unread(client):
    response = client.post(
        "/api/v1/imports/areas/", {"file": upload("x")}, CONTENT_LENGTH="502000000"
    )
    assert response.status_code == 413 and "500 Mo" in response.json()["detail"]


def test_the_command_prints_settings_that_diagnose_takes(client, tmp_path, capsys):
    path = tmp_path / "modele.xlsx"
    path.write_bytes(client.get(f"/api/v1/territories/{ANNONAY}/templates/areas.xlsx").content)
    call_command("read", "areas", path)
    settings = json.loads(capsys.readouterr().out)
    assert list(settings) == ["areas_ha"] and settings["areas_ha"]["cropland"] == 8611


def test_a_link_from_ademe(client):
    query = (
        "surface_cultures=1.234&surface_for%C3%AAt_feuillu=0&change_cult_art_imp=2&ap_cipan=500&beges=9"
        "&r%C3%A9partition_art_imp=70&surface_vignes=&utm_source=mail"
    )
    found = call(client, "POST", "imports/link/", {"url": f"{LINK}?{query}"}).json()
    assert found["settings"] == {
        "wood_approach": "production",
        "sealed_share": 0.7,
        "areas_ha": {"cropland": 1.234, "forest_broadleaf": 0},
        "changes_ha_per_year": [change("cropland", "artificial_sealed", 2)],
        "practices_ha": {"cover_crops": 500},
        "emissions_tco2e_per_year": 9,
    }
    assert [warning["code"] for warning in found["warnings"]] == ["parameters_ignored"]


def test_an_older_link_spreads_its_forests(client):
    url = f"{LINK}?change_for_cult=14.64&r%E9partition_produits_bois=consommation"
    settings = call(client, "POST", "imports/link/", {"url": url}).json()["settings"]
    assert settings["wood_approach"] == "consumption"
    assert [row["value"] for row in settings["changes_ha_per_year"]] == pytest.approx(
        [4.134, 7.21, 3.231, 0.065]
    )


@pytest.mark.parametrize(
    ("answer", "hectares"),
    [({}, None), ({"hedges_unit": "ha"}, 40), ({"hedges_unit": "km", "hedge_width_m": 5}, 20)],
)
def test_hedges_are_not_taken_without_asking(client, answer, hectares):
    found = call(
        client, "POST", "imports/link/", {"url": f"{LINK}?surface_haies=40", **answer}
    ).json()
    assert found["settings"].get("areas_ha", {}).get("hedgerows") == hectares
    assert bool(found["warnings"]) == (hectares is None)


def test_a_bad_link(client):
    response = call(client, "POST", "imports/link/", {"url": f"{LINK}?surface_lune=1&ap_cipan=x"})
    assert fields(response) == {"surface_lune", "ap_cipan"}
