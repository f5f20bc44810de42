import io

import openpyxl
import pytest

from tests.helpers import ANNONAY, RENNES, call, fields, new_study, open_link, text_of

pytestmark = pytest.mark.django_db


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
    url = client.get(f"/regrouper?territories={RENNES}&territories=dep-07").context["url"]
    page = client.get(url)
    assert "500 268 habitants" in text_of(page)
    assert "Séquestration : " in text_of(client.get(page.context["study_url"]))
