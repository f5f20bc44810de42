"""Every territory in one table."""

import contextvars
import csv
import io
import json
import random
import threading

import openpyxl
import pandas as pd
import pytest
from django.core.management import CommandError, call_command
from pytest import approx

import aldo_web.library as aldo
from inventory.comparison._national_table import build
from inventory.engine import land
from inventory.engine.settings import Settings
from inventory.plumbing import fairness
from refdata import outlines, services
from tests.citepa.conftest import sample, sample_files  # noqa: F401
from tests.citepa.making import files, load, record
from tests.helpers import ANNONAY, RENNES, fields, run

GRAND_PARIS, EST_ENSEMBLE = "200054781", "200057875"
TEXTS = "code name epci department region edition forest_campaign wood_approach".split()  # noqa: SIM905
TOTALS = "population area_ha estimated_share stock_tc sequestration_tco2e_per_year".split()  # noqa: SIM905
ROWS = ("forest", "agricultural", "other", "wood_products")
COLUMNS = [
    *TEXTS,
    *TOTALS,
    *(f"{row}_tco2e_per_year" for row in ROWS),
    *(f"{key}_{name}" for key in land.KEYS for name in ("area_ha", "stock_tc", "tco2e_per_year")),
]
CHOICES = {
    "method": ["aldo", "corrected"],
    "wood_approach": ["consumption", "production"],
    "sealed_share": [0, 0.5],
    "forest_campaign": ["2016-2020", "2020-2024"],
    "soil_zone": ["2_1"],
    "greco": ["G"],
    "litter_tc_per_ha": [4],
}


@pytest.fixture
def drawn(today, source):
    outlines.load(services.fetcher(str(source)), lambda progress: None)


def fetched(client, path):
    response = client.get(f"/api/v1/tables/{path}")
    assert response.status_code == 200, response.content
    return response.getvalue()


def as_a_row(result):
    """A diagnostic's figures, under the table's names."""
    row = {name: result["totals"][name] for name in TOTALS} | {"edition": result["edition"]}
    row |= {name: result["assumptions"][name] for name in ("forest_campaign", "wood_approach")}
    row |= {f"{key}_tco2e_per_year": result["deposit_tco2e_per_year"][key] for key in ROWS}
    for key in land.KEYS:
        row[f"{key}_area_ha"] = result["stocks"][key]["area_ha"]
        row[f"{key}_stock_tc"] = result["stocks"][key]["total_tc"]
        row[f"{key}_tco2e_per_year"] = result["sequestration_tco2e_per_year"][key]
    return {name: float("nan") if value is None else value for name, value in row.items()}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("edition", ["starter", "national", "today", "sample"])
def test_rows_are_their_own_diagnostics_and_communes_add_up(request, edition, seed):
    catalog, draw = request.getfixturevalue(edition), random.Random(seed)
    settings = {name: draw.choice(CHOICES[name]) for name in draw.sample(list(CHOICES), 2 * seed)}
    levels = ["epci", "commune"] if catalog.directory else ["epci"]
    tables = {x: aldo.table(x, None, catalog.edition, settings).set_index("code") for x in levels}
    assert list(tables["epci"].index) == list(catalog.places)
    for table in tables.values():
        unknown = list(table.index[table.stock_tc.isna()])
        for code in [*draw.sample(list(table.index), min(len(table), 10)), *unknown[:3]]:
            own = as_a_row(run(catalog, code, **settings))
            assert dict(table.loc[code, list(own)]) == approx(own, abs=1e-6, nan_ok=True), code
    if catalog.directory:
        amounts = [name for name in COLUMNS[len(TEXTS) :] if name != "estimated_share"]
        epcis = tables["epci"][tables["epci"].index == tables["epci"].epci][amounts]
        summed = tables["commune"].groupby("epci")[amounts].sum().loc[epcis.index]
        assert len(epcis) >= 3 and summed.to_numpy() == approx(epcis.to_numpy(), abs=1e-5)


def test_france_has_every_commune_with_its_place_and_says_what_is_estimated(today):
    table = aldo.table("commune")
    assert list(table.columns) == COLUMNS and len(table) == 34_746 and table.code.is_unique
    by_code = table.set_index("code")
    assert list(by_code.loc["com-07010", TEXTS[1:]]) == [
        *("Annonay", ANNONAY, "dep-07", "reg-84"),
        *("communes-2026", "2020-2024", "production"),
    ]
    assert by_code.estimated_share["com-07010"] == 1
    assert by_code.epci["com-93048"] == GRAND_PARIS  # Montreuil, which is also in an EPT
    assert pd.isna(by_code.epci["com-85113"])  # the island of Yeu


def test_within_keeps_the_rows_of_a_place(today):
    def codes(level, within):
        return list(aldo.table(level, within).code)

    normandy = aldo.table("commune", "reg-28")
    assert len(normandy) == 2644 and set(normandy.region) == {"reg-28"}
    whole = aldo.table("commune").set_index("code").loc[normandy.code].reset_index()
    pd.testing.assert_frame_equal(normandy, whole)
    assert len(codes("commune", RENNES)) == 43 and codes("epci", RENNES) == [RENNES]
    assert len(codes("epci", GRAND_PARIS)) == 1 + 11 and codes("epci", EST_ENSEMBLE) == [
        EST_ENSEMBLE
    ]
    # Annonay Rhône Agglo lies in Ardèche; Valence Romans Agglo, in Drôme.
    assert ANNONAY in codes("epci", "dep-07") and "200068781" not in codes("epci", "dep-07")
    assert codes("epci", "dep-75") == [] == codes("epci", "com-07010")
    assert list(aldo.table("epci", "dep-75").columns) == COLUMNS


def test_a_commune_with_no_data_is_blank(today, client):
    load(files({"85084": record({"cropland": 100}, departement="85", region="52")}))
    table = pd.read_csv(io.BytesIO(fetched(client, "commune.csv?edition=own")), index_col="code")
    assert list(table.index) == ["com-85084", "com-85165", "com-85212"]
    assert table.stock_tc["com-85084"] == 100 * 50
    assert table.iloc[1:][COLUMNS[COLUMNS.index("estimated_share") :]].isna().all(axis=None)
    assert (table.population > 0).all()


def test_a_table_says_the_choices_that_were_in_force(national):
    table = aldo.table("epci", "dep-07", "epci-2022", {"greco": "G", "method": "corrected"})
    assert list(table.columns) == [*COLUMNS, "method", "greco"]
    # That edition's usual campaign has no figures by GRECO.
    assert list(table.loc[0, ["forest_campaign", "method"]]) == ["2016-2020", "corrected"]


def test_every_format_and_way_in_has_the_same_table(drawn, client, tmp_path):
    query, expected = "?within=dep-2A&sealed_share=0.5", {"sealed_share": 0.5}
    frame = aldo.table("commune", "dep-2A", settings=expected)
    assert "com-2A004" in set(frame.code)
    (settings := tmp_path / "settings.json").write_text(json.dumps(expected))
    readers = {
        "csv": pd.read_csv,
        "excel.csv": lambda file: pd.read_csv(file, sep=";", decimal=","),
        "xlsx": lambda file: pd.read_excel(file, engine="openpyxl"),
        "geojson": lambda file: pd.DataFrame(x["properties"] for x in json.load(file)["features"]),
    }
    for name, reader in readers.items():
        out = tmp_path / f"Corse.{name}"
        call_command("table", "commune", within="dep-2A", out=out, settings_file=settings)
        for content in (fetched(client, f"commune.{name}{query}"), out.read_bytes()):
            found = reader(io.BytesIO(content)).astype({"epci": str})
            pd.testing.assert_frame_equal(found, frame, check_dtype=False, obj=name)


@pytest.mark.parametrize(("within", "code"), [("dep-01", "com-01001"), ("dep-2A", "com-2A004")])
def test_libreoffice_keeps_the_codes(today, client, tmp_path, office, within, code):
    (path := tmp_path / "communes.csv").write_bytes(fetched(client, f"commune.csv?within={within}"))
    rows = list(openpyxl.load_workbook(office(path, "xlsx")).active.values)
    row = dict(zip(rows[0], next(row for row in rows if row[0] == code), strict=True))
    written = next(
        x for x in csv.DictReader(io.StringIO(path.read_text("utf-8"))) if x["code"] == code
    )
    assert (row["department"], row["forest_campaign"]) == (within, "2020-2024")
    assert row["stock_tc"] == approx(float(written["stock_tc"]))


def test_gdal_reads_shapes_with_their_figures(drawn, today, national, maps, client, tmp_path):
    for path, code, edition in (
        ("commune.geojson?within=dep-01", "com-01001", today),
        ("commune.geojson?within=reg-94", "com-2A004", today),
        ("epci.geojson", RENNES, today),
        ("epci.geojson?edition=epci-2022", RENNES, national),
    ):
        (file := tmp_path / "table.geojson").write_bytes(fetched(client, path))
        check_layer(file, code, edition)


def check_layer(file, code, edition):
    import pyogrio
    import pyproj
    import shapely

    layer, _, shapes, columns = pyogrio.raw.read(file)
    assert (layer["geometry_type"], layer["crs"]) == ("MultiPolygon", "EPSG:4326")
    assert list(layer["fields"]) == COLUMNS
    position = list(columns[0]).index(code)
    row = {name: column[position] for name, column in zip(COLUMNS, columns, strict=True)}
    own = as_a_row(run(edition, code))
    assert {name: row[name] for name in own} == approx(own, abs=1e-6)
    # The shape is that place's own. Its area is positive only if its rings are anticlockwise.
    area_m2, _ = pyproj.Geod(ellps="GRS80").geometry_area_perimeter(
        shapely.from_wkb(shapes[position])
    )
    assert area_m2 / 10_000 == approx(row["area_ha"], rel=0.1)


def test_shapes_wait_for_the_outlines(today, client, tmp_path):
    refused = client.get("/api/v1/tables/epci.geojson")
    assert refused.status_code == 404 and "POST outlines/" in refused.json()["detail"]
    with pytest.raises(CommandError, match="contours"):
        call_command("table", "epci", edition="starter", out=tmp_path / "epci.geojson")
    assert not list(tmp_path.iterdir())


def test_bad_input_is_refused_with_every_problem(today, client, tmp_path):
    query = "edition=epci-2022&within=reg-99&land_take_ha_per_year=5"
    refused = client.get(f"/api/v1/tables/commune.csv?{query}")
    assert refused.status_code == 400
    assert set(fields(refused)) == {"edition", "within", "land_take_ha_per_year"}
    assert fields(client.get("/api/v1/tables/epci.csv?within=dep-07&within=dep-26")) == {"within"}
    with pytest.raises(aldo.InvalidInput, match="areas_ha : Ce réglage vaut pour un seul"):
        aldo.table("epci", settings={"areas_ha": {"cropland": 1}})
    with pytest.raises(aldo.InvalidInput, match="« region » n’est ni"):
        aldo.table("region")
    with pytest.raises(CommandError, match=r"doit finir par \.xlsx"):
        call_command("table", "epci", out=tmp_path / "epci.shp")


def test_the_ranking_links_to_its_own_place_edition_and_choices(today, client):
    page = client.get("/explorer?edition=communes-2026&region=28&method=corrected")
    (_, of_epcis), (_, of_communes) = page.context["tables"]
    address = dict(of_communes)["CSV pour scripts"]
    assert address.replace("&", "&amp;") in page.text and len(of_epcis) == 3
    table = pd.read_csv(io.BytesIO(client.get(address).getvalue()))
    assert len(table) == 2644 and set(table.method) == {"corrected"}
    # An address with no edition has ADEME's of 2022, where the table's own default is the latest.
    ((_, of_epcis),) = client.get("/explorer").context["tables"]
    table = pd.read_csv(io.BytesIO(client.get(dict(of_epcis)["CSV pour scripts"]).getvalue()))
    assert set(table.edition) == {"epci-2022"}


def test_others_have_their_turn_while_a_long_table_is_written(today):
    context, passed = contextvars.Context(), threading.Event()
    table = build("commune", None, None, Settings())

    def other():
        with fairness.TURN:
            passed.set()

    context.run(fairness.begin, lambda: "analyst")
    context.run(fairness.admit, charged=False)
    try:
        threading.Thread(target=other).start()
        assert not passed.wait(0.05)
        context.run(list, table.rows())
        assert passed.is_set()
    finally:
        context.run(fairness.end)
