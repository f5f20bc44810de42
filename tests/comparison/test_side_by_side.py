import io

import openpyxl
import pytest
from pytest import approx

from tests.helpers import (
    ANNONAY,
    BEZIERS,
    CO2,
    RENNES,
    call,
    fields,
    flow,
    new_study,
    open_link,
    run,
    text_of,
    warned,
)

pytestmark = pytest.mark.django_db
LIKE_A_STUDY = (
    "forest_campaign=2012-2016&wood_approach=consumption"  # the API's defaults on the examples
)


def test_territories_and_groupings(client):
    results = client.get(f"/api/v1/comparisons/?territories={RENNES},{ANNONAY}+{RENNES}").json()[
        "results"
    ]
    assert [row["totals"]["population"] for row in results] == [450_593, 450_593 + 49_675]
    assert fields(client.get(f"/api/v1/comparisons/?territories=9,{RENNES},8")) == {
        "territories.0",
        "territories.2",
    }
    assert (
        client.get("/api/v1/comparisons/?territories=" + ",".join([RENNES] * 21)).status_code == 400
    )


def test_a_study_needs_its_key(client):
    study = new_study(client, title="=1+1")
    body = {"territories": [RENNES], "studies": [{"id": study["id"], "key": study["share_key"]}]}
    sheet = openpyxl.load_workbook(
        io.BytesIO(call(client, "POST", "comparisons/export.xlsx", body).content)
    ).active
    assert (sheet["A5"].value, sheet["A5"].data_type) == ("=1+1 (étude, rév. 1)", "s")
    assert (
        call(
            client, "POST", "comparisons/", {"studies": [{"id": study["id"], "key": "x"}]}
        ).status_code
        == 404
    )

    query = f"?territories={RENNES}&studies={study['id']}"
    urls = f"/comparer{query}", f"/comparer/export.csv{query}"
    assert [client.get(url).status_code for url in urls] == [404, 404]
    open_link(client, study, "share_key")
    assert all("=1+1 (étude, rév. 1)" in text_of(client.get(url)) for url in urls)


def test_making_a_grouping(client):
    url = client.post(
        f"/regrouper?territories={RENNES}&territories=dep-07", {"go": "diagnostic"}
    ).url
    page = client.get(url)
    assert "500 268 habitants" in text_of(page)
    assert "Séquestration : " in text_of(client.get(page.context["study_url"]))


def titles(client, query):
    """Of the charts, but that of land use."""
    sections = client.get(f"/comparer?{query}").context["sections"]
    return [chart.title for _, charts in sections for chart in charts][:6]


def held(client, **content):
    study = new_study(client, **content)
    open_link(client, study, "share_key")
    return study


def test_a_clear_gap_has_a_leader_and_one_within_the_spread_has_none(client, starter):
    assert titles(client, f"territories={ANNONAY},{BEZIERS}")[0].endswith(
        "Annonay Rhône Agglo en tête"
    )
    spread = run(starter)["totals"]["spread_tco2e_per_year"]
    for spreads, ending in (1.9, "trop proches pour être départagés"), (2.1, "rév. 1) en tête"):
        study = held(
            client, settings={"practices_ha": {"cover_crops": spreads * spread / (0.24 * CO2)}}
        )
        found = titles(client, f"territories={ANNONAY}&{LIKE_A_STUDY}&studies={study['id']}")
        assert len(found) > 3
        assert all(title.endswith(ending) for title in found[:3])
        assert all(title.endswith("égalité en tête") for title in found[3:])


def test_one_territory_leads_nothing(client):
    assert "en tête" not in text_of(client.get(f"/comparer?territories={ANNONAY}"))
    assert b"en t" not in client.get(f"/comparer/export.csv?territories={ANNONAY}").content


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"forest_campaign": "2020-2024"}, "inventaire forestier (2012-2016 ; 2020-2024)"),
        ({"method": "corrected"}, "méthode (ALDO ; "),
        ({"soil_tc_per_ha": {"forest": 200}}, "références de carbone"),
        ({"wood_approach": "production"}, "produits bois (selon la population ; selon la récolte)"),
    ],
)
def test_other_choices_are_said_first_and_leave_no_leader(client, settings, told):
    study = held(client, settings=settings)
    query = f"territories={BEZIERS}&{LIKE_A_STUDY}&studies={study['id']}"
    assert told in text_of(client.get(f"/comparer?{query}")).partition("Ajouter un territoire")[0]
    assert not any("tête" in title for title in titles(client, query))
    body = {"territories": [BEZIERS], "studies": [{"id": study["id"], "key": study["share_key"]}]}
    assert warned(call(client, "POST", "comparisons/", body).json()) == {"not_comparable"}
    sheet = openpyxl.load_workbook(
        io.BytesIO(call(client, "POST", "comparisons/export.xlsx", body).content)
    ).active
    assert any("ne se comparent pas" in str(cell.value) for row in sheet for cell in row)


def test_land_take_offset_plans_and_the_deposits_total(client, starter):
    settings = {"land_take_ha_per_year": 40, "emissions_tco2e_per_year": 300_000}
    lever = {
        "kind": "practice",
        "practice": "cover_crops",
        "area_ha": 1000,
        "start": 2027,
        "end": 2027,
    }
    plans = [
        {"name": "Écarté", "levers": []},
        {"name": "Couverts", "adopted": True, "levers": [lever]},
    ]
    study = held(client, settings=settings, plans=plans)
    sections = client.get(
        f"/comparer?territories={RENNES}&studies={study['id']}&{LIKE_A_STUDY}"
    ).context["sections"]
    rows = {
        table.key: [[cell.value for cell in row.cells] for row in table.rows]
        for table, _ in sections
    }
    total = flow(run(starter, **settings))
    assert rows["deposit"][1][-1] == approx(total) == sum(rows["deposit"][1][:-1])
    assert rows["pressure"][0][2:] == ["données nationales, 2012-2018", "non renseigné"]
    taken_ha, _, origin, offset = rows["pressure"][1]
    assert (taken_ha, origin, offset) == (approx(40), "saisie", approx(total / 3000))
    assert [row[0] for row in rows["plans"]] == ["aucun", "Couverts (adopté)"]
    assert rows["plans"][1][2] == approx(1000 * 0.24 * CO2)


def test_a_grouping_keeps_its_name(client):
    page = client.get(f"/territoire/{RENNES},{ANNONAY}?name=SCoT+%26+parc")
    compared = client.get(page.context["compare_url"] + f"&territories={BEZIERS}")
    (name, link, _), (_, _, without_beziers) = compared.context["items"]
    assert name == "SCoT & parc" and "SCoT & parc" in text_of(client.get(link))
    assert "SCoT & parc" in text_of(client.get(without_beziers))
    assert b"SCoT & parc" in client.get(compared.context["files"][-1][1]).content
    asked = client.get(
        f"/api/v1/comparisons/?territories={RENNES}+{ANNONAY}&name.{ANNONAY}+{RENNES}=Ouest"
    )
    posted = call(
        client,
        "POST",
        "comparisons/",
        {"territories": [f"{RENNES}+{ANNONAY}"], "names": {f"{RENNES}+{ANNONAY}": "Ouest"}},
    )
    assert [answer.json()["results"][0]["name"] for answer in (asked, posted)] == ["Ouest"] * 2
