"""Maps as their publishers ship them."""

import random
import shutil
import sqlite3
import zipfile
from contextlib import closing
from functools import partial

import pytest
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
    assert "7z" in read("changes", *files(41), *files(41)).said
