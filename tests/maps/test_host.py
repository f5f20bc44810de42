"""A map is read the same way whatever else is installed on the machine."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio

from inventory.engine.grid import covers
from inventory.engine.validation import InvalidInput
from inventory.gis import sandbox
from inventory.gis_worker.rasters import Raster
from inventory.gis_worker.sampling import Sampler, Tile
from tests.maps import making


@pytest.fixture
def forest(tmp_path):
    """A GeoTIFF of 10 by 10 pixels of one hectare."""
    corner = rasterio.Affine(100, 0, 3_640_000, 0, -100, 2_410_000)
    path = tmp_path / "forest.tif"
    with rasterio.open(path, "w", "GTiff", 10, 10, 1, "EPSG:3035", corner, "uint16") as out:
        out.write(np.full((10, 10), 311, np.uint16), 1)
    return path


def measure(path):
    request = {"maps": [path], "kind": "areas", "layer": None, "fields": [], "boundary": None}
    return sandbox.run("measure", request, None)["rows"]


@pytest.fixture
def older_proj(tmp_path):
    """The data folder of an older PROJ, such as Debian 12's, whose database has layout 1.2."""
    (folder := tmp_path / "proj").mkdir()
    shutil.copyfile(Path(pyproj.datadir.get_data_dir(), "proj.db"), folder / "proj.db")
    with closing(sqlite3.connect(folder / "proj.db")) as database, database:
        database.execute(
            "UPDATE metadata SET value = 2 WHERE key = 'DATABASE.LAYOUT.VERSION.MINOR'"
        )
    return folder


def test_another_installations_data_is_not_used(forest, older_proj, tmp_path, monkeypatch, caplog):
    layer = making.layer(tmp_path / "a.gpkg", [making.box(0, 0, 1000)], code=["311"])
    for name in ("PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH"):
        monkeypatch.setenv(name, str(older_proj))
    assert measure(forest) == measure(layer) == [["311", 100]]
    assert caplog.messages == []


def test_what_proj_complains_of_is_logged(forest, older_proj, monkeypatch, caplog):
    monkeypatch.setitem(sandbox._ENVIRONMENT, "PROJ_DATA", str(older_proj))
    with pytest.raises(InvalidInput, match="projection"):
        measure(forest)
    assert "It comes from another PROJ installation" in caplog.text


def test_the_librarys_word_on_a_damaged_map_is_logged(forest, caplog):
    forest.write_bytes(forest.read_bytes()[:-50])
    with pytest.raises(InvalidInput, match="abîmée"):
        measure(forest)
    assert "IReadBlock failed" in caplog.text and "Traceback" not in caplog.text


def test_a_library_that_does_not_load_is_logged(forest, tmp_path, monkeypatch, caplog):
    (tmp_path / "rasterio.py").write_text("raise ImportError('libexpat.so.1: no such file')")
    ours = sandbox._ENVIRONMENT["PYTHONPATH"]
    monkeypatch.setitem(sandbox._ENVIRONMENT, "PYTHONPATH", f"{tmp_path}{os.pathsep}{ours}")
    with pytest.raises(InvalidInput, match="bibliothèques") as refused:
        measure(forest)
    assert "abîmée" not in str(refused.value) and "libexpat.so.1" in caplog.text


def test_a_process_that_dies_leaves_its_exit_status(forest, tmp_path, monkeypatch, caplog):
    (tmp_path / "rasterio.py").write_text("import os; os._exit(7)")
    ours = sandbox._ENVIRONMENT["PYTHONPATH"]
    monkeypatch.setitem(sandbox._ENVIRONMENT, "PYTHONPATH", f"{tmp_path}{os.pathsep}{ours}")
    with pytest.raises(InvalidInput, match="s’est arrêtée"):
        measure(forest)
    assert "exit status 7" in caplog.text


def sampled(path, tile, wanted, band=None):
    sampler = Sampler(Raster(path, band), {"nomenclature": "clc"})
    return np.array(covers.NAMES)[sampler.sample(tile, wanted)]


@pytest.mark.parametrize(
    ("crs", "pixel"), [("EPSG:3035", 100), ("EPSG:3857", 140), ("EPSG:4326", 0.001)]
)
def test_a_cell_takes_the_pixels_that_an_exact_projection_gives(tmp_path, crs, pixel):
    """On a random map of woods and water, against pyproj's place for each of a cell's 25 points."""
    tile, rows = Tile(making.WEST, making.NORTH, 256), 20
    project = pyproj.Transformer.from_crs("EPSG:2154", crs, always_xy=True).transform
    west, north = np.add(project(making.WEST, making.NORTH), (-50 * pixel, 50 * pixel))
    wooded = np.random.default_rng(0).random((500, 500)) < 0.5
    corner = rasterio.Affine(pixel, 0, west, 0, -pixel, north)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 500, 500, 1, crs, corner, "uint16") as out:
        out.write(np.where(wooded, 311, 512).astype(np.uint16), 1)

    east_m, south_m = np.meshgrid(np.arange(10, 25_600, 20), np.arange(10, rows * 100, 20))
    x, y = project(making.WEST + east_m, making.NORTH - south_m)
    points = wooded[((north - y) // pixel).astype(int), ((x - west) // pixel).astype(int)]
    expected = np.where(points.reshape(rows, 5, 256, 5).sum(axis=(1, 3)) > 12, "broadleaf", "water")

    wanted = np.zeros((256, 256), bool)
    wanted[:rows] = True
    # Of 5,120 cells, one or two may hang on a point within a centimetre of a pixel's edge.
    assert (sampled(tmp_path / "a.tif", tile, wanted) != expected.ravel()).sum() <= 2


def test_a_pixel_is_blank_in_one_band_whatever_the_others_hold(tmp_path):
    blank = 2**32 - 1
    corner = rasterio.Affine(100, 0, making.WEST, 0, -100, making.NORTH)
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 2, 1, 2, "EPSG:2154", corner, "uint32", blank
    ) as out:
        out.write(np.array([[[512, 512]], [[311, blank]]], np.uint32))
    tile, wanted = Tile(making.WEST, making.NORTH, 2), np.ones((2, 2), bool)
    assert sampled(tmp_path / "a.tif", tile, wanted, "2").tolist() == ["broadleaf", *["unseen"] * 3]
