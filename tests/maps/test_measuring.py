import json
import shutil
import socket
import sqlite3
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import shapely
from pytest import approx

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput
from inventory.gis import sandbox
from inventory.imports import map_job
from inventory.imports.interpret import interpret
from inventory.imports.maps import reader_for
from inventory.imports.options import Options
from inventory.imports.scope import scope_for
from tests.helpers import RENNES, call, work_off
from tests.maps import making
from tests.maps.making import CAHORS, FIGEAC_CAUSSE, box

LAMBERT = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}


@pytest.fixture(autouse=True)
def _outlines_from_the_folder(settings, source):
    settings.ALDO_SOURCE = str(source)


@pytest.fixture
def lot(maps):
    return maps / "CLC2018_Lot.tif"


def reading(kind, *paths, territory="", edition=None, **options):
    chosen = Options.parse({"nomenclature": "clc"} | options)
    scope = scope_for([territory] * bool(territory), edition)
    return reader_for(kind, scope, chosen, [(path, path.name) for path in paths]).read(
        paths[0]
    ), chosen


def areas(path, **options):
    return interpret(*reading("areas", path, **options)).settings["areas_ha"]


def hectares(found):
    return {tuple(amount.labels): amount.area_ha for amount in found[0].amounts}


@pytest.mark.parametrize("edition", ["epci-2022", "communes-2026"])
def test_the_lots_raster_gives_ademes_areas(today, lot, edition):
    cahors = areas(lot, territory=CAHORS, edition=edition)
    built = cahors["artificial_sealed"] + cahors["artificial_grass"]
    main = [cahors[key] for key in ("forest_broadleaf", "cropland", "grassland_herbaceous")]
    assert [*main, built] == approx([34_615, 12_311, 5_666, 3_193], rel=0.01)
    causse = areas(lot, territory=FIGEAC_CAUSSE, edition=edition)
    main = [causse[key] for key in ("grassland_herbaceous", "forest_broadleaf", "cropland")]
    assert main == approx([14_686, 13_770, 4_653], rel=0.01)


def test_the_same_map_in_another_form_gives_the_same_areas(today, lot, tmp_path):
    plain = areas(lot, territory=CAHORS)
    with zipfile.ZipFile(tmp_path / "zipped.zip", "w") as archive:
        archive.write(lot, "Données/carte.TIF")
    forms = [
        making.reprojected(lot, tmp_path / "a.tif", "EPSG:2154", 20),
        making.reprojected(lot, tmp_path / "b.tif", "EPSG:4326"),
        making.reprojected(lot, tmp_path / "c.tif", "EPSG:3857"),
        making.polygonised(lot, tmp_path / "d.gpkg"),
        making.copy(
            lot, tmp_path / "e.tif", lambda v: np.nan_to_num(v).astype("uint16"), nodata=None
        ),
        tmp_path / "zipped.zip",
    ]
    for form in forms:
        found = areas(form, territory=CAHORS)
        assert sum(found.values()) == approx(sum(plain.values()), rel=0.002), form.name
        assert {k: found[k] for k in plain if plain[k] > 2000} == approx(
            {k: v for k, v in plain.items() if v > 2000}, rel=0.01
        )


def test_a_clipped_layer_is_measured_by_its_geometry(today, maps):
    assert sum(hectares(reading("areas", maps / "CLC12_D034_RGF_clipped.gpkg")).values()) == approx(
        139_501, abs=1
    )


def test_ocs_ge_changes_with_two_invalid_polygons(today, maps):
    found = reading("changes", maps / "A_B_2015_2018.zip", nomenclature="ocsge")
    by_pair = hectares(found)
    assert sum(by_pair.values()) == approx(349.7, abs=0.05) and found[0].years == 3
    assert by_pair["CS2.2.1 + US5", "CS1.1.1.1 + US5"] == approx(59.3, abs=0.05)
    notes = {note.code: note.message for note in interpret(*found).warnings}
    assert (
        "réparés : 2." in notes["polygons_repaired"]
        and "de la France" in notes["farmed_grass_split"]
    )


def test_two_dates_of_one_product_give_their_changes_and_two_products_are_refused(
    today, lot, tmp_path
):
    later = making.painted(lot, tmp_path / "clc2024.tif", 221)
    found = reading("changes", lot, later, territory=CAHORS)
    moved = {pair: ha for pair, ha in hectares(found).items() if pair[0] != pair[1]}
    assert {to for _, to in moved} == {"221"} and sum(moved.values()) == approx(100, abs=3)
    assert found[0].years == 6
    with pytest.raises(Question, match="à rebours"):
        reading("changes", later, lot, territory=CAHORS)
    for other in (
        making.reprojected(later, tmp_path / "b.tif", "EPSG:2154"),
        making.layer(tmp_path / "c.gpkg", [box(0, 0, 500)], code=["221"]),
    ):
        with pytest.raises(InvalidInput, match="deux produits"):
            reading("changes", lot, other, territory=CAHORS)


def test_two_layers_are_overlaid(today, tmp_path):
    before = making.layer(tmp_path / "2012.gpkg", [box(0, 0, 1000)], code=["211"])
    after = making.layer(
        tmp_path / "2018.gpkg",
        [box(0, 0, 300), box(0, 0, 1000) - box(0, 0, 300)],
        code=["112", "211"],
    )
    assert hectares(reading("changes", before, after)) == approx(
        {("211", "112"): 9, ("211", "211"): 91}
    )


def test_partial_cover_is_a_choice(today, tmp_path):
    path = making.geojson(
        tmp_path / "a", [box(0, 0, 1000), box(1000, 0, 1000)], LAMBERT, code=[311, 221.0]
    )
    with pytest.raises(Question, match=r"couvre 0,3\s% du territoire") as asked:
        areas(path, territory=CAHORS)
    scaled = areas(path, territory=CAHORS, **next(iter(asked.value.choices.values())))
    assert scaled["vineyard"] == approx(scaled["forest_broadleaf"]) == approx(59_400 / 2, rel=0.005)


def test_the_layer_the_field_and_the_nomenclature_are_asked_never_guessed(today, tmp_path):
    path = making.layer(tmp_path / "a.gpkg", [box(0, 0, 100)], name="ancienne", code=["1"])
    making.layer(
        path,
        [box(0, 0, 100), box(100, 0, 200)],
        name="récente",
        niveau1=["2", "1"],
        niveau2=["23", "12"],
    )
    answers = {"nomenclature": None}
    for field, pick in (("layer", "récente"), ("fields", "niveau2"), ("nomenclature", "OSO")):
        with pytest.raises(Question) as asked:
            areas(path, **answers)
        assert asked.value.field == field
        answers |= next(way for text, way in asked.value.choices.items() if pick in text)
    assert {k: v for k, v in areas(path, **answers).items() if v} == {"wetland": 1, "cropland": 4}
    # In Copernicus's raster, 23 is Corine's 311 and 12 its 211.
    assert areas(path, **answers | {"nomenclature": "clc44"})["forest_broadleaf"] == 1


def _zipped(path, maps, change):
    with zipfile.ZipFile(maps / "A_B_2015_2018.zip") as source, zipfile.ZipFile(path, "w") as out:
        for name in source.namelist():
            if (content := change(name[-3:], source.read(name))) is not None:
                out.writestr(name, content)
    return path


def _written(path, content):
    path.write_bytes(content)
    return path


FAULTS = {
    "pas de projection": lambda p, maps: making.copy(maps / "CLC2018_Lot.tif", p, crs=None),
    "n’a pas de projection": lambda p, maps: _zipped(
        p, maps, lambda end, data: None if end == "prj" else data
    ),
    "ni la situer": lambda p, maps: making.geojson(p, [box(0, 0, 100)], code=["211"]),
    "Il manque .dbf": lambda p, maps: _zipped(
        p, maps, lambda end, data: None if end == "dbf" else data
    ),
    "tronqué": lambda p, maps: _zipped(
        p, maps, lambda end, data: data[:900_000] if end == "shp" else data
    ),
    "abîmée ou tronquée": lambda p, maps: _written(
        p, (maps / "CLC2018_Lot.tif").read_bytes()[:200_000]
    ),
    "abîmée": lambda p, maps: _written(
        p, (maps / "CLC12_D034_RGF_clipped.gpkg").read_bytes()[:200_000]
    ),
    "aucun polygone": lambda p, maps: making.geojson(p, []),
    "ne contient aucun": lambda p, maps: making.geojson(p, [shapely.Point(1, 44)], code=["211"]),
    "aucun de ses pixels": lambda p, maps: making.copy(
        maps / "CLC2018_Lot.tif", p, lambda v: v * np.nan
    ),
    "pas des codes": lambda p, maps: making.copy(maps / "CLC2018_Lot.tif", p, lambda v: v / 7),
    "se superposent": lambda p, maps: making.geojson(
        p, [box(0, 0, 200), box(0, 0, 100)], LAMBERT, code=["211", "311"]
    ),
    "format de carte n’est pas lu": lambda p, maps: _written(
        p, b'<VRTDataset rasterXSize="1" rasterYSize="1"/>'
    ),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_faulty_map_gets_its_cause(today, maps, tmp_path, cause):
    with pytest.raises(InvalidInput, match=cause):
        areas(FAULTS[cause](tmp_path / "carte.tif", maps))


def test_geojson_as_people_save_it_loses_no_feature(today, tmp_path):
    path = making.geojson(
        tmp_path / "a", [box(0, 0, 200), box(500, 0, 100)], LAMBERT, code=["311", "221"]
    )
    text = path.read_text().replace("{", '{"name": "été", ', 1)
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        found = areas(_written(path, text.encode(encoding)))
        assert (found["forest_broadleaf"], found["vineyard"]) == (4, 1)
    for good, bad, cause in (
        ('"Feature"', '"feature"', "n° 1"),
        ("575200.0", "Infinity", "infinie"),
    ):
        with pytest.raises(InvalidInput, match=cause):
            areas(_written(path, text.replace(good, bad, 1).encode()))


def test_a_map_of_somewhere_else_says_where(today, lot, maps):
    for path in (lot, maps / "CLC12_D034_RGF_clipped.gpkg"):
        with pytest.raises(InvalidInput, match=r"est à \d{3} km du territoire \(latitude 4[34],"):
            areas(path, territory=RENNES)


def test_no_file_makes_the_server_read_another_or_call_an_address(today, maps, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        link = {
            "type": "link",
            "properties": {"href": f"http://127.0.0.1:{ours.getsockname()[1]}/", "type": "proj4"},
        }
        with pytest.raises(InvalidInput, match="projection"):
            areas(making.geojson(tmp_path / "linked", [box(0, 0, 100)], link, code=["211"]))
        ours.setblocking(False)
        with pytest.raises(BlockingIOError):
            ours.accept()
    other = making.layer(tmp_path / "other.gpkg", [box(0, 0, 100)], code=["211"])
    with zipfile.ZipFile(tmp_path / "virtual.zip", "w") as archive:
        archive.writestr(
            "a.gpkg",
            (
                "<OGRVRTDataSource><OGRVRTLayer "
                f"name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
            ),
        )
    with pytest.raises(InvalidInput, match="format de carte"):
        areas(tmp_path / "virtual.zip")
    with sqlite3.connect(hostile := shutil.copyfile(other, tmp_path / "hostile.gpkg")) as database:
        database.execute("PRAGMA writable_schema = ON")
        statement = f"CREATE VIRTUAL TABLE x USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'x', 'x', 0, ?)", [statement])
    with pytest.raises(InvalidInput, match="tables virtuelles"):
        areas(hostile)


def test_time_and_memory_are_capped(today, lot, monkeypatch):
    reader = reader_for("areas", scope_for([]), Options(), [(lot, "lot")])
    with pytest.raises(sandbox.TimedOut):
        reader.measure(seconds=0.05)
    monkeypatch.setattr(sandbox, "MEMORY_BYTES", 1 << 26)
    with pytest.raises(InvalidInput, match="mémoire"):
        reader.measure()


def test_the_api_answers_a_small_map_at_once_and_a_large_one_by_a_job(
    today, lot, client, monkeypatch
):
    def post():
        with lot.open("rb") as file:
            return client.post(
                "/api/v1/imports/areas/", {"file": file, "territory": CAHORS, "nomenclature": "clc"}
            )

    at_once = post()
    assert at_once.json()["areas_ha"]["forest_broadleaf"] == approx(34_615, rel=0.01)
    monkeypatch.setattr(map_job, "AT_ONCE_BYTES", 1000)
    job = post()
    assert job.status_code == 202
    work_off()
    answer = call(
        client, "GET", f"jobs/{job.json()['id']}/files/settings.json", key=job.json()["edit_key"]
    )
    assert json.loads(answer.getvalue()) == at_once.json()


def test_without_the_extra_a_map_says_what_to_install(today, lot, monkeypatch):
    monkeypatch.setattr(sandbox, "find_spec", lambda name: None)
    with pytest.raises(InvalidInput, match=r"aldo-web\[gis\]"):
        areas(lot)


def test_a_web_process_imports_no_gis_library(tmp_path):
    code = (
        "import sys, django; django.setup(); import aldo_web.urls;"
        "print(sorted({'rasterio', 'pyogrio', 'pyproj', 'shapely', 'pandas'} & set(sys.modules)))"
    )
    environment = {"DJANGO_SETTINGS_MODULE": "aldo_web.settings", "ALDO_HOME": str(tmp_path)}
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=environment, text=True) == "[]\n"
    )
