import csv
import json
import zipfile
from collections import Counter

import numpy as np
import pytest
import rasterio
from django.core.management import CommandError, call_command
from pytest import approx
from rasterio.transform import from_origin

from inventory.engine.grid import chronicle, covers
from inventory.engine.grid.codes import NOMENCLATURES, USES
from inventory.imports import nomenclatures
from tests.helpers import call, work_off
from tests.maps import making
from tests.maps.making import CAHORS, NORTH, WEST, box

LETTERS = list(USES)
SQUARE = {(NORTH // 100 - 1 - s) * 100_000 + WEST // 100 + e for s in range(10) for e in range(10)}


@pytest.fixture
def build(today, source, settings, tmp_path):
    settings.ALDO_SOURCE = str(source)

    def builder(layers, *more, territory=CAHORS):
        out = tmp_path / "out"
        given = [f"--layer={name}={path}" for name, path in layers.items()]
        call_command(
            "grid",
            "build",
            f"--territory={territory}",
            *given,
            "--nomenclature=clc",
            f"--out={out}",
            *more,
        )
        builder.out, builder.report = out, json.loads((out / "build.json").read_text())
        builder.cells = list(csv.DictReader((out / "cells.csv").read_text().splitlines()))
        rows = list(csv.reader((out / "land.csv").read_text().splitlines()))[1:]
        return {int(row[0]): "".join(row[1:]) for row in rows}

    return builder


@pytest.fixture
def lot(maps, tmp_path):
    """On the lines of the grid, so that an altered square is exactly 100 cells."""
    return making.reprojected(maps / "CLC2018_Lot.tif", tmp_path / "lot.tif", "EPSG:2154", 100)


def changed(histories):
    return {cell: history for cell, history in histories.items() if len(set(history)) > 1}


def test_an_alteration_is_the_only_change(build, lot, tmp_path):
    histories = build({2012: lot, 2018: making.painted(lot, tmp_path / "later.tif", 332)})
    assert len(histories) == approx(59_400, rel=0.005) and changed(histories).keys() == SQUARE
    assert all(
        h[0] != "O" and h[-1] == "O" and len(set(h)) == 2 for h in changed(histories).values()
    )
    assert {history.index("O") for history in changed(histories).values()} == set(range(1, 7))
    assert build.report["products"][0]["kept_ha"] == 100
    assert Counter(h[0] for h in histories.values())["F"] == approx(34_615 + 494 + 922, rel=0.02)

    stocks = [
        r
        for r in csv.DictReader((build.out / "stocks.csv").read_text().splitlines())
        if r["year"] == "2018"
    ]
    with rasterio.open(build.out / "stock-2018.tif") as picture:
        assert picture.read(1, masked=True).sum(dtype=float) == approx(
            sum(float(r["stock_tc"]) for r in stocks), rel=1e-6
        )
        assert picture.crs.to_epsg() == 2154 and picture.read(1, masked=True).count() == len(
            histories
        )


def test_the_real_raster_and_an_altered_copy_differ_only_there(build, maps, tmp_path):
    real = maps / "CLC2018_Lot.tif"
    moved = changed(build({2012: real, 2018: making.painted(real, tmp_path / "later.tif", 332)}))
    near = {cell + step for cell in SQUARE for step in (0, 1, -1, 100_000, -100_000)}
    assert len(moved) == approx(100, abs=8) and moved.keys() <= near


def test_two_products_that_disagree_give_no_false_change(build, lot, tmp_path):
    def as_oso(values):  # it sees meadows wherever Corine sees anything
        return np.where(np.isnan(values), 0, 13).astype("uint8")

    oso = making.copy(lot, tmp_path / "oso.tif", as_oso, nodata=0)
    assert changed(build({"2016:oso": oso, "2017:oso": oso, 2012: lot, 2018: lot})) == {}
    polygons = making.layer(tmp_path / "a.gpkg", [box(0, 0, 3000)], CODE_12=["512"])
    assert changed(build({2012: polygons, 2018: lot})) == {}
    assert "une seule date" in " ".join(build.report["remarks"])


def test_traits_are_derived_and_partial_cover_is_a_choice(build, today, tmp_path):
    squares = [box(0, 0, 100), box(100, 0, 100), box(200, 0, 100), box(300, 0, 100)]
    fields = {
        "CODE_06": ["231", "231", "312", "324"],
        "CODE_12": ["211", "231", "211", "324"],
        "CODE_18": ["211", "211", "211", "324"],
    }
    path = making.layer(tmp_path / "a.gpkg", squares, **fields)
    layers = dict.fromkeys((2006, 2012, 2018), path)
    with pytest.raises(CommandError, match="--accept-gaps"):
        build(layers)
    build(layers, "--accept-gaps", "--system=2")
    traits = [
        (c["Type_forêt"], c["Prairie"], c["Système_agricole"], c["Code_INSEE"]) for c in build.cells
    ]
    assert traits == [
        (*own, "2", "46042") for own in (("1", "2"), ("1", "3"), ("2", "1"), ("1", "1"))
    ]


def test_the_api_builds_runs_and_gives_a_geotiff_for_an_epci_that_2018_lacked(
    today, source, settings, client, tmp_path
):
    settings.ALDO_SOURCE = str(source)
    everywhere = making.layer(
        tmp_path / "a.gpkg", [box(-500_000, -800_000, 1_200_000)], code=["311"]
    )
    with everywhere.open("rb") as first, everywhere.open("rb") as second:
        form = {"territory": "200077014", "nomenclature": "clc", "2015": first, "2022": second}
        job = client.post("/api/v1/grids/build/", form).json()
    work_off()
    assert call(client, "GET", f"jobs/{job['id']}/", key=job["edit_key"]).json()["error"] is None
    picture = call(client, "GET", f"grids/{job['id']}/stock.tif?year=2016", key=job["share_key"])
    assert picture.getvalue().startswith(b"II*")
    assert call(client, "GET", f"grids/{job['id']}/stock.tif").status_code == 404
    rows = call(client, "GET", f"grids/{job['id']}/series/", key=job["edit_key"]).json()["results"]
    growth = [
        round(r["sequestration_tco2e"]) for r in rows if r["pool"] == "biomass" and r["year"] > 2015
    ]
    assert len(set(growth)) == 3 and len(set(growth[1:5])) == 1 and growth[5] == growth[6]


def test_a_cell_takes_the_majority_use_and_a_tie_goes_to_its_centre():
    def cell(centre, **counts):
        points = [covers.NAMES.index(name) for name, count in counts.items() for _ in range(count)]
        found = covers.majority(
            np.array(points, np.uint8)[:, None], np.array([covers.NAMES.index(centre)])
        )
        return covers.NAMES[found[0]]

    assert cell("crops", crops=4, broadleaf=3, conifer=2) == "broadleaf"
    assert [cell(centre, built=2, water=2) for centre in ("built", "water")] == ["built", "water"]
    assert cell("built", built=1, unseen=3) == "unseen"
    assert [
        covers.main_forest_type(*ha) for ha in ((0, 0, 0), (50, 48, 0), (10, 90, 0), (5, 1, 9))
    ] == [0, 2, 1, 2]


def test_changes_are_kept_only_where_they_fit_and_the_first_product_wins():
    def uses(text):
        return np.array([LETTERS.index(letter) for letter in text], np.uint8)

    first = [(2010, uses("CCFF")), (2011, uses("ACFF"))]
    second = [(2010, uses("FLLF")), (2011, uses("ACAF")), (2012, uses("AAAC"))]
    found, tally = chronicle.compose(
        first[1], [first, second], range(2010, 2013), np.arange(4, dtype="u8"), 0
    )
    assert ["".join(LETTERS[use] for use in cell) for cell in found.T] == [
        "CAA",
        "LCA",
        "FFF",
        "FFC",
    ]
    assert +tally == {(0, "kept"): 1, (1, "kept"): 3, (1, "overruled"): 1, (1, "inconsistent"): 1}


@pytest.mark.parametrize("name", ["clc", "oso"])
def test_maps_and_tables_give_a_code_the_same_use(name):
    found = {
        code: LETTERS[covers.USE[nomenclatures.grid_cover(code, name)]]
        for code in NOMENCLATURES[name]
    }
    assert found == NOMENCLATURES[name]


def test_every_commune_has_forest_references(today, national):
    parents = {today.directory.parent_in_2022(position) for position in range(len(today.units))}
    assert parents <= national.places.keys()


@pytest.mark.parametrize("is_internal", [True, False])
def test_masked_pixels_are_a_gap(build, tmp_path, is_internal):
    path = tmp_path / "masked.tif"
    layout = {
        "crs": "EPSG:2154",
        "transform": from_origin(WEST, NORTH, 100, 100),
        "dtype": "uint16",
    }
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=is_internal),
        rasterio.open(path, "w", "GTiff", 20, 10, 1, **layout) as out,
    ):
        out.write(np.full((1, 10, 20), 211, "uint16"))
        out.write_mask(np.tile(np.arange(20) < 10, (10, 1)))
    with zipfile.ZipFile(archive := tmp_path / "map.zip", "w") as zipped:
        for member in tmp_path.glob("masked.*"):
            zipped.write(member, member.name)
    assert set(build({2012: archive, 2018: archive}, "--accept-gaps")) == SQUARE
