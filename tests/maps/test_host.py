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

from inventory.engine.validation import InvalidInput
from inventory.gis import sandbox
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
    with pytest.raises(InvalidInput):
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
