"""Maps as their publishers ship them."""

import json
import random
import shutil
import sqlite3
import zipfile
from contextlib import closing
from functools import partial

import numpy as np
import pytest
import shapely
from django.core.management import CommandError, call_command
from pytest import approx

from tests.imports.asking import ask, files
from tests.maps import making
from tests.maps.making import CAHORS, box

TAKE = "land_take_ha_per_year"


@pytest.fixture
def read(today, client, settings, source):
    settings.ALDO_SOURCE = str(source)
    return partial(ask, client, territory="com-07010", edition="communes-2026")


@pytest.mark.parametrize("number", [39, 40])
def test_a_geopackage_is_read_however_its_index_is_written(read, number):
    found = read("areas", *files(number), whole=False)
    assert found.figures == approx({"cropland": 5, "vineyard": 3, "orchard": 2})


def test_a_real_geopackage(read, maps):
    found = read("areas", maps / "forets-bourgogne.gpkg", territory="", land_class="forest_mixed")
    assert found.figures == approx({"forest_mixed": 1_441_955}, abs=1)


def _rewritten(path, name, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        query = "UPDATE sqlite_master SET sql = ? WHERE name = ?"
        assert database.execute(query, [statement, name]).rowcount == 1
    return path


def _quoted(name, draw):
    marks = draw.choice(['""', "''", "``", *([] if "]" in name else ["[]"])])
    return marks[0] + name.replace(marks[1], 2 * marks[1]) + marks[1]


@pytest.mark.parametrize("seed", range(10))
def test_a_layers_name_and_the_spelling_of_its_index_change_no_result(read, tmp_path, seed):
    draw = random.Random(seed)
    pieces = ["Mode", " d'usage", " (v2)", " [été]", ' "sol"', "-a.b", "; --", " USING x", "`", "|"]
    name = "c" + "".join(draw.sample(pieces, 4))
    shapes, classes = [box(0, 0, 200), box(300, 0, 100)], ["Vignes", "Vergers"]
    path = making.layer(tmp_path / "a.gpkg", shapes, name=name, classe=classes)
    gap, index = draw.choice([" ", "\n  ", " /* ( */ "]), f"rtree_{name}_geom"
    columns = [draw.choice([c, _quoted(c, draw)]) for c in ("id", "minx", "maxx", "miny", "maxy")]
    module = draw.choice(["rtree", "RTREE", '"rtree"'])
    words = ["CREATE", "virtual", "TABLE", _quoted(index, draw), "using", module]
    _rewritten(path, index, f"{gap.join(words)}({f',{gap}'.join(columns)})")
    found = read("areas", path, territory=CAHORS, whole=False)
    assert found.figures == approx({"vineyard": 4, "orchard": 1})


@pytest.mark.parametrize(
    "statement",
    [
        "CREATE VIRTUAL TABLE rtree_a_geom USING VirtualOGR('other.gpkg')",
        "CREATE VIRTUAL TABLE rtree_a_geom /* USING rtree(id) */ USING VirtualText('rtree(id)')",
        "CREATE VIRTUAL TABLE rtree_a_geom USING fts5(id, minx, maxx, miny, maxy)",
    ],
)
def test_a_table_that_only_passes_for_an_index_is_refused(read, tmp_path, statement):
    path = making.layer(tmp_path / "a.gpkg", [box(0, 0, 100)], classe=["Vignes"])
    found = read("areas", _rewritten(path, "rtree_a_geom", statement), territory="")
    assert "tables virtuelles" in found.said


@pytest.mark.parametrize("kind", ["areas", "changes"])
@pytest.mark.parametrize(
    ("number", "name", "advice"),
    [(41, "7z", "Décompressez"), (42, "KMZ", "GeoPackage"), (43, "MapInfo", "GeoPackage")],
)
def test_a_format_that_is_not_read_is_named_with_a_way_on(read, kind, number, name, advice):
    said = read(kind, *files(number)).said
    assert name in said and advice in said and "tableur" not in said


def test_such_a_format_is_named_loose_or_in_a_zip(read, tmp_path):
    shutil.unpack_archive(files(43)[0], tmp_path / "loose")
    assert "MapInfo" in read("areas", sorted((tmp_path / "loose").iterdir())).said
    with zipfile.ZipFile(files(42)[0]) as kmz:
        assert "KML" in read("areas", kmz.read("doc.kml")).said
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("OCS.gdb/a00000001.gdbtable", "x")
    assert "géodatabase" in read("areas", tmp_path / "a.zip").said
    with closing(sqlite3.connect(tmp_path / "a.sqlite")) as database:
        database.execute("CREATE TABLE geometry_columns (name)")
    assert "SpatiaLite" in read("areas", tmp_path / "a.sqlite").said
    assert "7z" in read("changes", *files(41), *files(41)).said


def test_ceremas_grid_is_read_from_its_fields(read):
    assert read("changes", *files(36), read_as="land_take", years=10).figures == approx({TAKE: 0.3})
    assert read("areas", *files(36)).figures == approx({TAKE: 0.3})


def test_a_cell_astride_the_border_counts_for_its_share(read, tmp_path):
    cell = [shapely.box(800_000, 6_440_000, 860_000, 6_490_000)]  # 300,000 ha around Annonay
    path = making.layer(tmp_path / "a.gpkg", cell, NAF20ART21=[3e6], NAF21ART22=[3e6])
    inside_ha = read("areas", making.layer(tmp_path / "b.gpkg", cell, classe=["Vignes"])).figures
    assert read("areas", path).figures == approx({TAKE: 300 * inside_ha["vineyard"] / 300_000})


def test_an_empty_field_of_a_grid_is_not_zero(read, tmp_path):
    cells = [box(0, 0, 1000), box(1000, 0, 1000)]
    path = making.layer(tmp_path / "a.gpkg", cells, naf20art21=[2e4, np.nan], naf21art22=[1e4, 1e4])
    assert read("areas", path, territory="").ways == [{"accept_total": True}]
    assert read("areas", path, territory="", accept_total=True).figures == approx({TAKE: 2})


def test_ceremas_communes_are_told_by_their_code(read, tmp_path):
    shapes = [shapely.box(800_000, south, 860_000, south + 25_000) for south in (6.437e6, 6.462e6)]
    figures = {"idcom": ["07010", "07078"], "naf20art21": [20_000, 70_000]}
    found = read("areas", making.layer(tmp_path / "a.gpkg", shapes, **figures))
    assert found.figures == approx({TAKE: 2})


@pytest.mark.parametrize(
    ("fields", "shape", "column"),
    [
        ({"conso_m2": [30_000]}, box(0, 0, 1000), "conso_m2"),
        ({"conso_ha": [3]}, shapely.affinity.scale(box(0, 0, 1000), 2, 0.5), "conso_ha"),
        ({"flux_m2": [30_000], "x": [575_000]}, box(0, 0, 1000), "flux_m2"),
        ({f"c{year}": [0.3] for year in range(2011, 2021)}, box(0, 0, 1000), "*"),
    ],
)
def test_a_field_that_may_hold_the_land_take_is_a_question(read, tmp_path, fields, shape, column):
    path = making.layer(tmp_path / "a.gpkg", [shape], **fields)
    asked = partial(read, "changes", path, territory=CAHORS, years=10)
    ways = asked(read_as="land_take").ways
    assert ways[0]["column"] == column
    assert asked(**ways[0]).figures == approx({TAKE: 0.3})
    assert asked(**ways[-1]).figures == approx({TAKE: 10})


def test_a_grid_with_only_ceremas_total(read, tmp_path):
    cells = [box(0, 0, 1000), box(1000, 0, 1000)]
    fields = {"idcarreau": ["a", "b"], "idcom": ["46042"] * 2, "naf11art21": [1e4, 2e4]}
    path = making.layer(tmp_path / "a.gpkg", cells, **fields)
    assert read("changes", path, territory=CAHORS).figures == approx({TAKE: 0.3})


@pytest.mark.parametrize(
    "fields",
    [
        {"LIBELLE": ["UA", "A", "N"]},
        {"LIBELLE": ["UB", "NA", "ND"]},
        {"TYPESECT": ["01", "02", "03"]},
    ],
)
def test_other_zonings_are_said_to_be_so(read, tmp_path, fields):
    path = making.layer(tmp_path / "a.gpkg", [box(200 * n, 0, 100) for n in range(3)], **fields)
    assert "zonage" in read("changes", path, territory=CAHORS, read_as="land_take", years=5).said


def test_a_field_that_only_repeats_its_polygons_area_is_no_question(read, tmp_path):
    path = making.layer(tmp_path / "a.gpkg", [box(0, 0, 200)], surf_conso=[4.0])
    found = read("changes", path, territory=CAHORS, read_as="land_take", years=2)
    assert found.figures == approx({TAKE: 2})


@pytest.mark.parametrize("options", [{}, {"read_as": "land_take"}])
@pytest.mark.parametrize("kind", ["areas", "changes"])
def test_a_zoning_is_said_to_be_one(read, kind, options):
    asked = read(kind, *files(38), years=10, **options)
    way = {"read_as": "land_take", "select": {"TYPEZONE": ["AUc", "AUs"]}}
    assert "zonage" in asked.said and asked.ways[0] == way
    found = read(kind, *files(38), years=10, **way)
    assert found.figures == approx({TAKE: 0.3}) and found.left_out_ha == approx(24)
    assert "all_values_counted" not in found.notes


@pytest.mark.parametrize(("commune", "area_ha"), [(30014, 7.3), (44118, 4.2 + 2.8)])
def test_the_real_zonings(read, maps, commune, area_ha):
    asked = partial(read, "changes", maps / f"zoning-{commune}.zip", territory="", years=1)
    assert asked(**asked().ways[0]).figures == approx({TAKE: area_ha}, abs=0.1)


def test_the_command_takes_several_values(read, capsys):
    given = ["read", "changes", str(files(38)[0]), "--read-as", "land_take", "--years", "10"]
    with pytest.raises(CommandError, match="--select TYPEZONE=AUc --select TYPEZONE=AUs"):
        call_command(*given)
    call_command(*given, "--select", "TYPEZONE=AUc", "--select", "TYPEZONE=AUs")
    assert json.loads(capsys.readouterr().out) == approx({TAKE: 0.3})
