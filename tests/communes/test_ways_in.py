"""Everything that works for an EPCI works for each kind of territory, on either edition."""

import io
import zipfile

import openpyxl
import pytest
from pytest import approx

from tests.helpers import (
    ANNONAY,
    RENNES,
    call,
    fields,
    flow,
    form_of,
    new_study,
    open_link,
    text_of,
    warned,
    words,
    work_off,
)

TODAY, LE_HAVRE, HAVRAISE = "edition=communes-2026", "200084952", "247600596"
KINDS = [LE_HAVRE, "200057875", "com-07010", "dep-94", "reg-94", f"{ANNONAY},com-35238"]
LEVERS = [
    {"kind": "land_take", "percent": 50, "start": 2027, "end": 2031},
    {
        "kind": "conversion",
        "from": "cropland",
        "to": "forest_mixed",
        "area_ha": 5,
        "start": 2027,
        "end": 2031,
    },
]


def get(client, path):
    response = client.get(f"/api/v1/{path}")
    assert response.status_code == 200, response.content
    return response


@pytest.mark.parametrize("code", KINDS)
def test_each_kind_of_territory(today, client, code):
    result = get(client, f"territories/{code}/diagnostic/?{TODAY}").json()
    for path in (
        f"/territoire/{code}?",
        f"/territoire/{code}/communes?",
        f"/plans/nouveau?territories={code}&",
    ):
        assert result["territory"]["name"] in text_of(client.get(path + TODAY))
    communes = get(client, f"territories/{code}/communes/?page_size=2000").json()["results"]
    assert sum(c["sequestration_tco2e_per_year"] for c in communes) == approx(flow(result))
    compared = get(client, f"comparisons/?territories={code.replace(',', '%2B')},{RENNES}&{TODAY}")
    assert list(map(flow, compared.json()["results"])) == approx([flow(result), 23_772], abs=0.5)

    editor = client.get(f"/etudes/nouvelle?territories={code}&{TODAY}")
    saved = client.post("/etudes/nouvelle", form_of(editor) | {"action": "save"})
    work_off()
    assert result["territory"]["name"] in text_of(client.get(f"{saved.url}/communes"))
    study = new_study(
        client, territories=code.split(","), edition="communes-2026", plans=[{"levers": LEVERS}]
    )
    kept = call(client, "GET", f"studies/{study['id']}/", key=study["share_key"]).json()["result"]
    assert kept["plans"][0]["years"][0]["baseline_tco2e"] == approx(flow(result))


def test_with_no_edition_an_address_of_release_1_gives_what_it_gave(today, client):
    def edition(code):
        return get(client, f"territories/{code}/diagnostic/").json()["edition"]

    assert {edition(code) for code in (RENNES, HAVRAISE, "dep-94", "france", "1")} == {"epci-2022"}
    assert {edition(code) for code in (LE_HAVRE, "com-07010", "dep-92")} == {"communes-2026"}
    assert round(flow(get(client, f"territories/{ANNONAY}/diagnostic/").json())) == 66_477
    assert get(client, "territories/?q=le havre").json()["results"][0]["code"] == HAVRAISE
    assert get(client, f"territories/?q={LE_HAVRE}").json()["results"][0]["code"] == LE_HAVRE
    assert get(client, "rankings/").json()["count"] == 1248
    refused = call(client, "POST", "diagnostics/", {"territories": [HAVRAISE, "com-07010"]})
    assert LE_HAVRE in refused.json()["errors"][0]["message"]


def test_a_former_perimeter_says_so(today, client):
    for code, changed in (
        (HAVRAISE, True),
        ("dep-94", True),
        ("3", True),
        (RENNES, False),
        ("4", False),
    ):
        result = get(client, f"territories/{code}/diagnostic/").json()
        assert ("perimeter_changed" in warned(result)) == changed, code
    page = client.get(f"/epci/{HAVRAISE}")
    assert "37 communes de 2018 en plus" in text_of(page)  # 54 today, less its 17
    assert f"/epci/{LE_HAVRE}?{TODAY}".encode() in page.content
    assert "de 2018" in text_of(client.get(f"/epci/{RENNES}"))


def test_departments_are_exact(today, client):
    place = get(client, f"territories/dep-94/?{TODAY}").json()
    assert len(place["communes"]) == 47 and 1.4e6 < place["population"] < 1.5e6


def test_the_ranking_has_today_s_epcis(today, client):
    rows = get(client, f"rankings/?{TODAY}&page_size=2000").json()["results"]
    by_code = {row["code"]: row for row in rows}
    assert len(rows) == 1243 and HAVRAISE not in by_code
    assert [round(by_code[code]["value"]) for code in (RENNES, LE_HAVRE)] == [23_772, 5483]
    assert sum("areas_estimated" in row["warnings"] for row in rows) == 1243 - 1051
    assert f"?{TODAY}".encode() in client.get(f"/explorer?{TODAY}&kind=EPT").content


def test_every_export_says_what_is_estimated_and_bears_the_name(today, client):
    def export(name):
        return get(client, f"territories/{LE_HAVRE}/export.{name}?name=SCoT du Havre").content

    workbook = openpyxl.load_workbook(io.BytesIO(export("xlsx")))
    cells = " ".join(str(c) for row in workbook.worksheets[0].values for c in row)
    assert "Harfleur" in [row[0] for row in workbook["Communes"].values]
    for text in (
        words(export("docx")),
        cells,
        export("csv").decode(),
        export("excel.csv").decode(),
    ):
        assert "surfaces sont estimées sur 39" in text and "SCoT du Havre" in text
    assert "surfaces sont estimées sur 39" in export("indicators.csv").decode()
    lines = get(client, f"territories/{LE_HAVRE}/communes.csv").content.decode().splitlines()
    assert len(lines) == 55 and lines[0].endswith("estimated") and lines[1].endswith(",1")


def test_a_batch_takes_communes_and_today_s_epcis(today, client):
    job = call(client, "POST", "batches/", {"territories": ["com-07010", LE_HAVRE]}).json()
    work_off()
    packed = call(client, "GET", f"jobs/{job['id']}/files/aldo-lot.zip", key=job["share_key"])
    names = zipfile.ZipFile(io.BytesIO(packed.getvalue())).namelist()
    assert names == [f"{LE_HAVRE}-cu-le-havre-seine-metropole.xlsx", "com-07010-annonay.xlsx"]


def test_a_campaign_that_the_edition_lacks_is_refused_before_saving(today, client):
    body = {"territories": [LE_HAVRE], "settings": {"forest_campaign": "2012-2016"}}
    assert fields(call(client, "POST", "studies/", body)) == {"settings.forest_campaign"}


def test_a_study_keeps_its_edition_and_its_copy_shows_the_differences(today, client):
    settings = {"forest_campaign": "2012-2016", "sealed_share": 0.7, "areas_ha": {"cropland": 4000}}
    study = new_study(client, territories=[HAVRAISE], settings=settings)
    open_link(client, study, "share_key")
    assert "passer aux données les plus récentes" in text_of(client.get(f"/etudes/{study['id']}"))
    copied = client.post(f"/etudes/{study['id']}/actualiser")
    work_off()
    page = text_of(client.get(copied.url))
    assert "Communes 17 54 +37" in page and "2012-2016 2020-2024" in page
    assert "ont été saisis pour CA Havraise" in page
    original = call(client, "GET", f"studies/{study['id']}/", key=study["share_key"]).json()
    assert (original["edition"], original["revision"]) == ("epci-2022", 1)

    base = copied.url.partition("/comparer")[0]
    client.post(f"{base}/modifier", form_of(client.get(f"{base}/modifier")) | {"action": "save"})
    work_off()
    assert "ont été saisis pour" not in text_of(client.get(base))
    copy = call(client, "POST", f"studies/{study['id']}/upgrade/", key=study["share_key"]).json()
    assert copy["territories"] == [LE_HAVRE]
    assert copy["settings"] == {"sealed_share": 0.7, "areas_ha": {"cropland": 4000}}
