import csv
import gzip
import io
import json

import openpyxl
import pytest
import shapely
from pytest import approx

from inventory.comparison import outlines
from inventory.comparison.similar import similar
from inventory.engine.terms import REGIONS
from inventory.reports.exports import export
from inventory.territories import members, select
from tests.helpers import ANNONAY, RENNES, flow, run, stock, text_of, work_off

NO_COVER = "200071892"


def test_france_is_the_sum_of_its_regions_less_five_territories(national):
    france = run(national, "france")
    assert len(france["territory"]["members"]) == 1248 - 5 and round(flow(france) / 1e6, 1) == 72.7
    assert france["totals"]["stock_is_partial"] and "Île-de-Bréhat" in france["territory"]["note"]
    regions = [run(national, f"reg-{code}") for code in REGIONS]
    assert (flow(france), stock(france)) == approx(
        (sum(map(flow, regions)), sum(map(stock, regions)))
    )


def test_an_epci_counts_once_where_most_of_its_communes_are(national, client):
    # ADEME gives Alençon the references of Pays de la Loire; most of its communes are in Orne.
    assert "246100663" in {place.code for place in members(national, "reg-28")}
    assert select(national, ["dep-07", ANNONAY]).places == select(national, ["dep-07"]).places
    assert "à cheval" in text_of(client.get("/territoire/dep-07"))
    assert "Aucun EPCI n’est compté" in text_of(client.get("/territoire/dep-93"))


def test_the_ranking_agrees_with_ademe(national, client, expected):
    rows = list(csv.DictReader((expected / "ademe-defaults.csv").read_text().splitlines()))
    answer = client.get(
        "/api/v1/rankings/?indicator=stock_tc&wood_approach=production&page_size=2000"
    ).json()
    assert answer["count"] == 1248 - 4 and [row["rank"] for row in answer["results"]] == list(
        range(1, 1245)
    )
    values = {row["code"]: row["value"] for row in answer["results"]}
    assert list(values.values()) == sorted(values.values(), reverse=True)
    assert [values[row["code"]] for row in rows] == approx(
        [float(row["production_stock_tc"]) for row in rows]
    )


def test_filters_downloads_and_marks(national, client):
    query = "indicator=population&region=53&kind=ME&order=asc"
    names = [row["name"] for row in client.get(f"/api/v1/rankings/?{query}").json()["results"]]
    assert names == ["Brest Métropole", "Rennes Métropole"]
    sheet = openpyxl.load_workbook(
        io.BytesIO(client.get(f"/api/v1/rankings/export.xlsx?{query}").content)
    ).active
    assert [sheet["A4"].value, sheet["B4"].value] == ["Brest Métropole", 2]
    page = text_of(client.get("/explorer?department=02&indicator=stock_tc"))
    assert "Saint-Quentinois ⚠ non disponible" in page and "Préparer la carte" in page
    errors = client.get("/api/v1/rankings/?indicator=x&method=y").json()["errors"]
    assert [error["field"] for error in errors] == ["indicator", "method"]


def test_an_epci_shows_where_it_stands(national, client):
    fair = "region=84&page_size=500&wood_products=excluded&doubtful=unranked"
    listed = [
        row for row in client.get(f"/api/v1/rankings/?{fair}").json()["results"] if row["rank"]
    ]
    rank = 1 + sum(row["value"] > 65_296 for row in listed)  # 66,477.3 − 1,181.7 of wood products
    page = text_of(client.get(f"/epci/{ANNONAY}?section=situation"))
    assert f"Séquestration (tCO₂e/an) 65 296 {rank}e sur {len(listed)}" in page


def test_the_page_ranks_without_wood_products_and_no_doubtful_cover(national, client):
    first = client.get("/explorer?indicator=sequestration_tco2e_per_ha_per_year").context["page"]
    paris = next(row for row in first.paginator.object_list if row.place.code == "200054781")
    assert paris.rank is None or paris.rank > 1000
    doubtful = [row for row in first.paginator.object_list if "land_cover_mismatch" in row.warnings]
    assert doubtful and all(row.rank is None and row.values["area_ha"] for row in doubtful)
    assert client.get("/api/v1/rankings/").json()["count"] == 1248


def test_similar_epcis_are_of_the_same_sort(national):
    assert [place.population > 150_000 for place in similar(national, RENNES)] == [True] * 5
    assert len(similar(national, NO_COVER)) == 5


def test_an_unknown_stock_stays_unknown_in_a_recalculated_workbook(national, office, tmp_path):
    workbook = openpyxl.load_workbook(io.BytesIO(export(run(national, NO_COVER), "xlsx")))
    workbook.save(tmp_path / "book.xlsx")
    again = openpyxl.load_workbook(office(tmp_path / "book.xlsx", "xlsx"), data_only=True)
    rows = {row[0]: row[1:4] for row in again["Cadre de dépôt"].iter_rows(values_only=True)}
    assert rows["Stock de carbone (tC)"] == ("non disponible",) * 3
    assert not any(
        str(cell.value).startswith("#")
        for sheet in again
        for row in sheet.iter_rows()
        for cell in row
    )


def test_outlines_fail_with_their_cause_then_load(national, client, settings, source):
    assert client.get("/api/v1/outlines/epci.geojson").status_code == 404
    client.post("/api/v1/outlines/")
    work_off()
    assert "communes-01-ain.geojson : fichier introuvable" in text_of(client.get("/explorer"))
    settings.ALDO_SOURCE = str(source)
    client.post("/explorer/contours")
    work_off()
    packed = outlines.geojson_gzip()
    shapes = {
        f["id"]: shapely.geometry.shape(f["geometry"])
        for f in json.loads(gzip.decompress(packed))["features"]
    }
    assert len(packed) < 1_500_000 and len(shapes) == 1248 - 9
    assert shapes[RENNES].contains(shapely.Point(-1.68, 48.11))
    # A square degree at Rennes's latitude is 111.2 km × 74.3 km; its published area is 71,074 ha.
    assert shapes[RENNES].area * 111.2 * 74.3 * 100 == pytest.approx(71_074, rel=0.02)
