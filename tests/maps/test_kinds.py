"""Maps of every kind that users hold: each reads or asks, and accounts for all that it holds."""

import json
import random
import zipfile
from functools import partial

import numpy as np
import pytest
import rasterio
import shapely
from django.core.management import CommandError, call_command
from pytest import approx
from rasterio.transform import from_origin

from inventory.gis_worker import overlaps
from tests.helpers import form_of, text_of, upload
from tests.imports.asking import DAVEZIEUX, ask, files
from tests.maps import making
from tests.maps.making import CAHORS, box
from tests.maps.test_measuring import LAMBERT

LEAFY, GRASS = "forest_broadleaf", "grassland_herbaceous"
RECTANGLES = {"cropland": 277.6, LEAFY: 168.2, "vineyard": 127.2}


@pytest.fixture
def read(today, client, settings, source):
    settings.ALDO_SOURCE = str(source)
    return partial(ask, client, nomenclature="clc")


def raster(path, *bands, west_m=making.WEST, **profile):
    layout = {
        "crs": "EPSG:2154",
        "transform": from_origin(west_m, making.NORTH, 100, 100),
    } | profile
    with rasterio.open(
        path, "w", "GTiff", *bands[0].shape[::-1], len(bands), dtype="uint16", **layout
    ) as out:
        out.write(np.array(bands, "uint16"))
    return path


def zipped(path, *members):
    with zipfile.ZipFile(path, "w") as archive:
        for member in members:
            archive.write(member, member.name)
    return path


@pytest.mark.parametrize(
    ("sample", "kind", "options", "figures"),
    [
        (files(5), "changes", {"years": 6}, {LEAFY: 3.33}),
        (files(6), "changes", {}, {"cropland": 1}),
        (files(10), "changes", {}, {LEAFY: 28.03}),
        (files(11)[:1], "changes", {"years": 6}, {LEAFY: 3.33}),
        (files(11)[1:], "changes", {}, {LEAFY: 28.03}),
        (files(12), "changes", {}, {LEAFY: 28.03}),
        (files(12), "changes", {"layer": "occ12"}, {LEAFY: 28.03}),
        (files(13), "areas", {"nomenclature": ""}, {GRASS: 277.6, LEAFY: 168.2, "vineyard": 127.2}),
        (files(14), "areas", {"nomenclature": ""}, RECTANGLES),
        (files(16), "changes", {}, {LEAFY: 3.33}),
        *(([file], "areas", {}, RECTANGLES) for file in (*files(17), *files(18))),
        (
            files(19),
            "areas",
            {"mapping": {"2.1": "cropland", "3.1": LEAFY, "2.2": "vineyard"}},
            RECTANGLES,
        ),
        (files(20), "changes", {"nomenclature": "ocsge", "years": 3}, {LEAFY: 56.07}),
        (files(22), "areas", {"nomenclature": ""}, {"hedgerows_km": 0.5}),
        *((files(n), "areas", {"territory": ""}, {"cropland": 50, LEAFY: 50}) for n in (32, 33)),
    ],
    ids=lambda value: value[0].name if isinstance(value, list) else "",
)
def test_the_samples(read, sample, kind, options, figures):
    assert read(kind, *sample, **options).figures == approx(figures, rel=0.002)


def test_the_real_pair_over_vaud(read, maps):
    mapping = {"1": "artificial_sealed", "2": "cropland"}
    found = read(
        "changes", *sorted(maps.glob("vaud*")), territory="", nomenclature="other", mapping=mapping
    )
    assert found.figures == approx({"cropland": 199 / 6, "artificial_sealed": 32 / 6})
    assert "de 2006 à 2012" in found.said


def test_a_name_with_two_years_gives_no_period(read):
    assert [error["field"] for error in read("changes", *files(5))["errors"]] == ["years"]


def test_a_mask_is_no_data(read):
    assert "51,5 %" in read("areas", *files(8), nomenclature="oso").said
    found = read("areas", *files(8), nomenclature="oso", whole=False)
    assert found["areas_ha"] == approx({LEAFY: 168.2, "vineyard": 127.2}, rel=0.002)


def test_a_layer_of_vines_leaves_the_other_classes_alone(read):
    assert read("areas", *files(15)).ways == [{"whole": False}]
    assert read("areas", *files(15), whole=False)["areas_ha"] == approx(
        {"vineyard": 127.2}, rel=0.002
    )


def test_a_layer_with_no_field_takes_the_class_that_the_user_gives(read, tmp_path):
    path = making.geojson(tmp_path / "bois.geojson", [box(0, 0, 1000)], LAMBERT, id=["a"])
    assert read("areas", path, territory=CAHORS).ways[0] == {"land_class": "forest"}
    found = read("areas", path, territory=CAHORS, land_class="forest")["areas_ha"]
    assert sum(found.values()) == approx(100) and all(key.startswith("forest") for key in found)


def test_labels_stay_as_written_and_get_no_other_nomenclature_s_suggestions(read, tmp_path):
    for nomenclature in ("other", ""):
        asked = read("areas", *files(21), nomenclature=nomenclature, mapping={"x": "cropland"})
        assert "« CS2.1.2 + US7.0.0 »" in asked.said and not asked["suggested_mapping"]
    layer = making.layer(tmp_path / "a.shp", [box(0, 0, 100)], classe=["Pré salé"])
    table = layer.with_suffix(".dbf")
    table.write_bytes(
        table.read_bytes().replace("Pré salé".encode(), "Pré salé  ".encode("cp1252"))
    )
    assert (
        "« Pré salé »"
        in read("areas", zipped(tmp_path / "a.zip", *tmp_path.glob("a.*")), territory="").said
    )


def test_two_fields_that_could_each_be_the_class(read, tmp_path):
    squares = [box(0, 0, 100), box(100, 0, 200)]
    path = making.geojson(
        tmp_path / "a", squares, LAMBERT, code=["211", "311"], revu=["211", "312"]
    )
    assert read("areas", path, territory="").ways == [{"fields": ["code"]}, {"fields": ["revu"]}]
    assert read("areas", path, territory="", fields=["revu"]).figures == {
        "cropland": 1,
        "forest_conifer": 4,
    }


def test_two_periods_in_one_layer(read, tmp_path):
    ends = {"avant": ["211", "211"], "apres": ["221", "221"], "periode": ["2012-2018", "2018-2021"]}
    changes = making.geojson(tmp_path / "a", [box(0, 0, 300), box(500, 0, 300)], LAMBERT, **ends)
    asked = read("changes", changes, territory="")
    figures = [
        read("changes", changes, territory="", **way).figures["cropland"] for way in asked.ways
    ]
    assert figures == approx([9 / 3, 9 / 6, 18 / 9])
    states = making.geojson(
        tmp_path / "b", [box(0, 0, 300)] * 2, LAMBERT, code=["211", "221"], annee=[2012, 2018]
    )
    assert read("areas", states, territory="").ways[0] == {"period": "2018"}
    found = read("areas", states, territory="", period="2018")
    assert found.figures == {"vineyard": 9} and found.left_out_ha == 9


def test_overlapping_polygons_count_once_if_the_user_says_so(read, tmp_path):
    path = making.geojson(
        tmp_path / "a", [box(0, 0, 100), box(0, 0, 200)], LAMBERT, code=["512", "231"]
    )
    assert read("areas", path, territory="").ways == [{"flatten": True}]
    found = read("areas", path, territory="", flatten=True)
    assert found.figures == {"wetland": 1, GRASS: 3} and found.left_out_ha == 1


def test_the_overlaps_of_a_large_sparse_layer_are_estimated(monkeypatch):
    monkeypatch.setattr(overlaps, "_MOST_POINTS_COMPARED", 0)
    squares = [box(5000 * n, 5000 * n, 100) for n in range(100)] + [
        box(5000 * n + 50, 5000 * n, 100) for n in range(20)
    ]
    shared = overlaps.shared(np.array(squares), np.zeros(120, int))
    assert shared[0, 0] == approx(20 * 5000, rel=0.1)


def test_an_unknown_projection_is_a_question(read, tmp_path):
    bare = making.copy(files(16)[0], tmp_path / "a.tif", crs=None)
    assert read("areas", bare).ways == [{"projection": "EPSG:2154"}]
    assert read("areas", bare, projection="2154").figures == approx(RECTANGLES, rel=0.002)
    wrong = making.copy(files(16)[0], tmp_path / "b.tif", crs="EPSG:32631")
    assert read("areas", wrong).ways == [{"projection": "EPSG:2154"}]
    assert read("areas", wrong, projection="EPSG:2154").figures == approx(RECTANGLES, rel=0.002)
    assert read("areas", bare, projection="EPSG:999999")["errors"][0]["field"] == "projection"


def test_tiles_of_two_dates_and_tiles_that_overlap(read, tmp_path):
    crops, vines = np.full((4, 5), 211), np.full((4, 5), 221)
    tiles = [
        raster(
            tmp_path / f"{year}_{side}.tif",
            vines if (year, side) == (2021, 1) else crops,
            west_m=575_000 + 400 * side,
        )
        for year in (2018, 2021)
        for side in (0, 1)
    ]
    found = read("areas", tiles[2:], territory="")
    assert found.figures == {"cropland": 20, "vineyard": 16} and found.left_out_ha == 4
    assert read("changes", zipped(tmp_path / "a.zip", *tiles), territory="").figures == approx(
        {"cropland": 16 / 3}
    )


def test_layers_side_by_side_are_tiles_and_layers_of_one_class_each_can_be_joined(read, tmp_path):
    for name, west_m, code in (("ouest", 0, "211"), ("est", 100, "221")):
        tiles = making.layer(tmp_path / "a.gpkg", [box(west_m, 0, 100)], name=name, code=[code])
    assert read("areas", tiles, territory="").figures == {"cropland": 1, "vineyard": 1}
    for name, corners in (("Vignes", [(0, 0), (200, 200)]), ("Vergers", [(0, 200), (200, 0)])):
        themes = making.layer(
            tmp_path / "b.gpkg", [box(*corner, 100) for corner in corners], name=name, id=[1, 2]
        )
    assert {"layer": "*"} in read("areas", themes, territory="").ways
    assert read("areas", themes, territory="", layer="*").figures == {"vineyard": 2, "orchard": 2}


def test_lines_of_several_kinds_are_a_question(read, tmp_path):
    lines = [box(0, 0, side).exterior for side in (100, 200)]
    path = making.geojson(
        tmp_path / "a", list(map(shapely.LineString, lines)), LAMBERT, nature=["Haie", "Mur"]
    )
    assert {"select": {"nature": "Haie"}} in read("areas", path, territory="").ways
    assert read("areas", path, territory="", select={"nature": "Haie"}).figures == approx(
        {"hedgerows_km": 0.4}
    )


def test_the_command_finds_a_tiff_s_world_file_and_names_the_flag_of_a_partial_layer(
    read, tmp_path, capsys
):
    with zipfile.ZipFile(files(17)[1]) as archive:
        archive.extractall(tmp_path)
    call_command(
        "read", "areas", tmp_path / "occ.tif", "--territory", DAVEZIEUX, "--nomenclature", "clc"
    )
    assert json.loads(capsys.readouterr().out)["areas_ha"]["vineyard"] == approx(127.2, rel=0.002)
    with pytest.raises(CommandError, match="Répondez par --partial"):
        call_command("read", "areas", *files(15), "--territory", DAVEZIEUX)


def test_the_page_takes_loose_files_and_two_maps_dropped_as_areas(read, client, tmp_path):
    new = f"/etudes/nouvelle?territories={DAVEZIEUX}&edition=communes-2026"

    def dropped(uploads):
        return client.post(new, form_of(client.get(new)) | {"file": uploads, "action": "import"})

    def answered(step, text):
        way = next(way for label, way in step.context["choices"] if text in label)
        return client.post(new, form_of(step) | {"answer": way})

    with zipfile.ZipFile(files(14)[0]) as archive:
        step = dropped([upload(archive.read(name), name) for name in archive.namelist()])
    assert "Forêt de feuillus" in text_of(step) and "Ce qui est laissé de côté" in text_of(step)
    for number in (10, 12, 16):
        step = answered(
            dropped([upload(file.read_bytes(), file.name) for file in files(number)]), "changements"
        )
        assert "de 2012 à 2018" in text_of(answered(step, "Corine Land Cover")), number


@pytest.mark.parametrize("seed", range(6))
def test_hectares_in_are_hectares_used_or_left_out(read, tmp_path, seed):
    draw = random.Random(seed)
    # Some cross the border of Grand Cahors, some lie beyond it, and some overlap or come twice.
    squares = [
        box(draw.randrange(-20_000, 20_000), draw.randrange(9000), draw.randrange(500, 6000))
        for _ in range(25)
    ]
    squares += [box(0, 0, 500), *squares[:3]]
    codes = [draw.choice(["211", "311", "112", "332", "", "999"]) for _ in range(25)]
    path = making.geojson(tmp_path / "a", squares, LAMBERT, code=[*codes, "221", *codes[:3]])
    found = read("areas", path, territory=CAHORS, flatten=True, whole=False)
    assert sum(found.figures.values()) + found.left_out_ha == approx(
        sum(shapely.area(squares)) / 1e4
    )
    values = np.random.default_rng(seed).choice([211, 311, 332, 0, 7], (300, 300))
    found = read(
        "areas", raster(tmp_path / "b.tif", values, nodata=7), territory=CAHORS, whole=False
    )
    assert sum(found.figures.values()) + found.left_out_ha == approx(300 * 300)


@pytest.mark.parametrize(
    ("further", "name", "values", "answer", "note"),
    [
        ("field", "code2", ["221", "312"], {"fields": ["code"]}, None),
        ("field", "occ_2021", ["221", "312"], {"fields": ["code"]}, None),
        ("field", "libelle", ["Vignes", "Vergers"], None, "other_classes_ignored"),
        ("field", "niv1", ["Vignes", "Vergers"], None, "other_classes_ignored"),
        ("field", "annee", [2012, 2018], None, "dates_mixed"),
        ("field", "surface", [1.5, 2.5], None, "fields_ignored"),
        ("layer", "code2", ["221", "312"], {"layer": "occupation"}, None),
        ("layer", "occ_2021", ["221", "312"], {"layer": "occupation"}, None),
        ("layer", "emprise", [1.5, 2.5], None, "layers_ignored"),
        ("band", "2", 1, {"layer": "1"}, None),
        ("band", "2", 221, {"layer": "1"}, None),
    ],
)
def test_a_further_field_layer_or_band_never_changes_a_result_silently(
    read, tmp_path, further, name, values, answer, note
):
    squares = [box(0, 0, 100), box(100, 0, 200)]  # of 1 and 4 ha
    if further == "field":
        path = making.layer(tmp_path / "a.gpkg", squares, code=["211", "311"], **{name: values})
    elif further == "layer":
        path = making.layer(tmp_path / "a.gpkg", squares, name="occupation", code=["211", "311"])
        making.layer(path, squares, name=name, code=values)
    else:
        codes = np.array([[211, 311, 311, 311, 311]])
        path = raster(tmp_path / "a.tif", codes, np.full((1, 5), values))
    found = read("areas", path, territory="")
    if answer:
        assert answer in found.ways and f"« {name} »" in found.said
        found = read("areas", path, territory="", **answer)
    else:
        assert name in found.notes[note]["message"]
    assert found.figures == {"cropland": 1, LEAFY: 4}


def test_a_mapping_written_for_run_together_labels_still_serves(read, tmp_path):
    layer = making.layer(tmp_path / "a.gpkg", [box(0, 0, 100)], classe=["Pré salé"])
    found = read("areas", layer, territory="", nomenclature="other", mapping={"Présalé": "wetland"})
    assert found["areas_ha"]["wetland"] == approx(1)


FOUR = [box(300 * n, 0, 200) for n in range(4)]  # 4 ha each
LINES = [square.exterior.coords[:2] for square in FOUR]  # 200 m each


@pytest.fixture
def read_layer(read, tmp_path):
    def reader(kind, shapes, fields, name="couche", **options):
        shapes = [shapely.LineString(s) if isinstance(s, list) else s for s in shapes]
        (path := tmp_path / f"{name}.gpkg").unlink(missing_ok=True)
        making.layer(path, shapes, name=name, **fields)
        return read(kind, path, **{"territory": "", "nomenclature": ""} | options)

    return reader


@pytest.mark.parametrize(
    ("shapes", "fields", "options", "way", "figures"),
    [
        (
            LINES + LINES[:3],
            {"millesime": [2010] * 4 + [2020] * 3},
            {},
            {"period": "2020"},
            {"hedgerows_km": 0.6},
        ),
        (
            LINES,
            {"etat": ["existante", "existante", "arrachée", "projet"]},
            {},
            {"select": {"etat": "existante"}},
            {"hedgerows_km": 0.4},
        ),
        (
            LINES,
            {"nature": ["Route à 1 chaussée"] * 4},
            {},
            {"land_class": "hedgerows"},
            {"hedgerows_km": 0.8},
        ),
        (
            FOUR,
            {"etat": ["cultivée", "cultivée", "cultivée", "arrachée"]},
            {"land_class": "vineyard"},
            {"select": {"etat": "cultivée"}},
            {"vineyard": 12},
        ),
    ],
)
def test_what_may_not_be_there_is_a_question(read_layer, shapes, fields, options, way, figures):
    assert way in read_layer("areas", shapes, fields, **options).ways
    assert read_layer("areas", shapes, fields, **options, **way).figures == approx(figures)


def test_a_copy_under_another_identifier_counts_once(read_layer):
    ids = {"id": [1, 2, 3, 4, 5]}
    assert read_layer("areas", [*LINES, LINES[0][::-1]], ids).figures == approx(
        {"hedgerows_km": 0.8}
    )
    vines = read_layer("areas", [*FOUR, FOUR[0]], ids, land_class="vineyard")
    assert vines.figures == approx({"vineyard": 16}) and vines.left_out_ha == approx(4)


def test_a_raster_of_one_class_does_not_count_its_background(read, tmp_path):
    path = raster(tmp_path / "vignes.tif", np.array([[0, 0, 1], [0, 1, 1], [0, 0, 0]]))
    asked = partial(read, "areas", path, territory="", nomenclature="", land_class="vineyard")
    assert {"select": {"Code": "1"}} in asked().ways
    assert asked(select={"Code": "1"}).figures == approx({"vineyard": 3})


def test_a_map_that_is_left_with_forests_alone_does_not_zero_the_rest_unasked(read):
    mapping = {"211": "ignored", "221": "ignored"}
    assert read("areas", files(18)[0], mapping=mapping).ways == [{"whole": False}, {"whole": True}]
    assert list(read("areas", files(18)[0], mapping=mapping, whole=False)["areas_ha"]) == [LEAFY]


def test_polygons_of_land_take_by_year(read_layer):
    fields = {
        "annee": [2019, 2020, 2021, 2021],
        "destination": ["habitat", "habitat", "activité", "route"],
    }
    assert {"read_as": "land_take"} in read_layer("changes", FOUR, fields).ways
    found = read_layer("changes", FOUR, fields, read_as="land_take")
    assert found.figures == approx({"land_take_ha_per_year": 16 / 3})


def test_two_dates_stacked_in_one_layer_give_their_changes(read_layer):
    fields = {"annee": [2012] * 4 + [2018] * 4, "code": ["211"] * 7 + ["221"]}
    assert read_layer("changes", FOUR * 2, fields, nomenclature="clc").figures == approx(
        {"cropland": 4 / 6}
    )


def test_names_are_read_rather_than_unknown_codes(read_layer):
    fields = {
        "CODE_TFV": ["FF2-64-64", "FF1-10-10"],
        "TFV": ["Forêt de douglas", "Forêt de châtaignier"],
    }
    assert "forest_conifer" in read_layer("areas", FOUR[:2], fields).said
