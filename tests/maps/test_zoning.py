"""A planning document's zoning: its hectares by type, and their cost."""

import html
import json
import re
import zipfile
from functools import partial

import pytest
from django.core.management import CommandError, call_command
from pytest import approx

from inventory.diagnostics import balance_of
from inventory.engine.plans._zoning import cost, room
from inventory.engine.plans.actions import law_path
from inventory.engine.plans.levers import Plan
from inventory.engine.settings import Settings
from inventory.imports import map_job
from inventory.territories import select
from tests.helpers import ANNONAY, form_of, latest, new_study, open_link, text_of, upload, work_off
from tests.imports.asking import ask, files
from tests.maps import making
from tests.maps.making import CAHORS, box

TODAY = {"edition": "communes-2026"}
TABLE = "TYPEZONE;Surface (ha)\nU;300\nAUc;20\nAUs;10\nA;900\nN;800"


@pytest.fixture
def read(today, client, settings, source):
    settings.ALDO_SOURCE = str(source)
    return partial(ask, client, "zoning", territory="", **TODAY)


def zoning(path, types=("U", "AUc", "N"), east_m=0, **more):
    """A square of 4 ha for each type."""
    squares = [box(east_m + 200 * n, 0, 200) for n in range(len(types))]
    return making.layer(path, squares, TYPEZONE=list(types), **more)


def test_the_real_zonings(read, maps):
    gard, loire = (read(maps / f"zoning-{code}.zip") for code in (30014, 44118))
    assert gard["zones_ha"] == approx({"U": 78.1, "AUc": 7.3, "A": 796.7, "N": 487.1}, abs=0.05)
    assert [loire["zones_ha"][key] for key in ("AUc", "AUs")] == approx([4.2, 2.8], abs=0.05)
    assert (gard["to_develop_ha"], loire["to_develop_ha"]) == approx((7.3, 7.0), abs=0.05)
    assert "cost" not in gard


def test_a_territory_gives_the_cost_and_says_what_the_zoning_covers(read, tmp_path):
    assert read(TABLE, territory=CAHORS)["cost"]["tco2e"] == approx(-7511, abs=1)
    found = read(zoning(tmp_path / "a.gpkg"), territory=CAHORS)
    assert found["cost"]["tco2e"] == approx(-7511 * 4 / 30, abs=1)
    assert found["cost"]["reference"] == "estimate" and list(found.notes) == ["zoning_partial"]


def test_a_whole_documents_archive_is_read_by_its_zones(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "plu.zip", "w") as archive:
        archive.write(zoning(tmp_path / "a.gpkg"), "geo/46042_ZONE_URBA_20200128.gpkg")
        archive.write(zoning(tmp_path / "b.gpkg", east_m=600), "geo/46032_ZONE_URBA_20110301.gpkg")
        rules = making.layer(tmp_path / "c.gpkg", [box(0, 0, 500)], TYPEPSC=["01"])
        archive.write(rules, "geo/46042_PRESCRIPTION_SURF_20200128.gpkg")
        archive.writestr("reglement.pdf", "%PDF-1.4")
    found = read(tmp_path / "plu.zip")
    assert found["zones_ha"] == approx({"U": 8, "AUc": 8, "N": 8}) and not found["warnings"]


@pytest.mark.parametrize(
    ("content", "to_develop_ha"),
    [
        ("typezone;libelle;surf_ha\nU;UA;5\nAUc;1AUh;2\nAUC;1AUe;3\nN;Nzh;9", 5),
        ("Zone;Surface (m²)\nUA;50000\n1AUh;20000\n2AU;5000\nA;1\nN;1", 2.5),
        ("Zone;ha\nUA;5\nNA;4\nNC;70\nND;9", 4),
        ("Zonage;ha\nZone urbaine;5\nZone à urbaniser;3\nZone agricole;70\nTotal;78", 3),
        ("TYPEZONE;ha\nU;5\nA;70\nN;9", 0),
    ],
)
def test_tables_of_zones(read, content, to_develop_ha):
    found = read(content)
    assert found["to_develop_ha"] == approx(to_develop_ha)
    assert ("nothing_to_develop" in found.notes) == (not to_develop_ha)


def test_what_is_missing_is_never_zero(read, tmp_path):
    village = making.layer(
        tmp_path / "a.gpkg", [box(0, 0, 200), box(200, 0, 200)], TYPESECT=["01", "03"]
    )
    assert read(village)["to_develop_ha"] is None
    assert (
        "n’a pas de surface lisible"
        in read("TYPEZONE,LIBELLE,Surface (ha)\nAUc,1AU,３．５\nU,UA,5\nN,N,7\nA,A,9").said
    )
    odd = read(f"{TABLE}\nSecteur de projet;4")
    assert odd["to_develop_ha"] == 30 and "soit 4 ha" in odd.notes["unknown_zone_types"]["message"]
    untyped = read(zoning(tmp_path / "b.gpkg", ["U", "", "AUs"]))
    assert (untyped["to_develop_ha"], untyped.left_out_ha) == approx((4, 4))


def test_overlapping_zones_are_a_question(read, tmp_path):
    path = making.layer(
        tmp_path / "a.gpkg", [box(0, 0, 400), box(0, 0, 100)], TYPEZONE=["A", "AUc"]
    )
    assert read(path, **read(path).ways[-1])["zones_ha"] == approx({"A": 15, "AUc": 1})


def test_what_is_no_zoning_is_refused(read, maps):
    assert "ne semble pas être un zonage" in read("Classe;ha\nVignes;12\nVergers;3").said
    assert "n’est pas un zonage" in read(maps / "vaud_g100_clc06_V18_5a.tif").said
    refused = read(TABLE, years=10, nomenclature="clc")
    assert {error["field"] for error in refused["errors"]} == {"years", "nomenclature"}


def test_the_command(read, capsys):
    path = str(files(38)[0])
    call_command("read", "zoning", path)
    assert json.loads(capsys.readouterr().out)["to_develop_ha"] == approx(3)
    with pytest.raises(CommandError, match="aldo read zoning"):
        call_command("read", "areas", path)


def test_a_large_zoning_is_a_job_with_the_same_answer(read, client, tmp_path, monkeypatch):
    path = zoning(tmp_path / "a.gpkg")
    at_once = read(path, territory=CAHORS)
    monkeypatch.setattr(map_job, "AT_ONCE_BYTES", 0)
    job = read(path, territory=CAHORS)
    work_off()
    key = {"Authorization": f"Bearer {job['edit_key']}"}
    answer = client.get(f"/api/v1/jobs/{job['id']}/files/settings.json", headers=key)
    assert json.loads(answer.getvalue()) == at_once
    waiting = client.post("/zonage", {"file": upload(path.read_bytes(), path.name)})
    assert "sa mesure est en cours" in text_of(waiting)
    work_off()
    assert "4,0 ha de zones à urbaniser" in text_of(client.post("/zonage", form_of(waiting)))


@pytest.fixture
def ten_a_year(starter):
    return balance_of(select(starter, [ANNONAY]), Settings(land_take_ha_per_year=10))


@pytest.mark.parametrize(
    ("area_ha", "years"), [(0, 0), (12.5, 2.5), (24.75, 5), (67.5, 23), (68, None)]
)
def test_the_laws_path(ten_a_year, area_ha, years):
    # It allows 5 ha a year to 2030, then 4.75, 4.5… and 0 in 2050: 20 + 47.5 in all.
    found = cost(ten_a_year.assumptions, ten_a_year, area_ha, 2027)
    assert (found.law_path_ha, found.law_path_years) == approx((67.5, years))
    assert found.reference == "local"


def test_only_what_exceeds_a_plans_land_take_is_offered(ten_a_year):
    def left(*levers):
        return room(ten_a_year, Plan.parse({"levers": list(levers)}), 30, 2027, 2030)

    park = {"kind": "development", "area_ha": 8, "start": 2030, "end": 2031}
    assert left() == approx((40, 0, 0))
    assert left(*law_path(2027)) == approx((20, 0, 10))
    assert left(*law_path(2027), park) == approx((20, 4, 6))


def test_from_the_page_to_the_plan_and_no_second_time(starter, client):
    plans = [{"name": "ZAN", "levers": law_path(2027)}]
    study = new_study(client, settings={"land_take_ha_per_year": 10}, plans=plans)
    url = f"/etudes/{study['id']}/zonage"
    open_link(client, study, "edit_key")
    first = client.post(url, {"file": upload(TABLE)})
    assert "30,0 ha de zones à urbaniser" in text_of(first)
    refused = client.post(url, form_of(first) | {"start": "2040", "end": "2030"})
    assert "précède la première" in text_of(refused) and form_of(refused)["start"] == "2040"
    years = form_of(first) | {"start": "2027", "end": "2030"}
    (link,) = re.findall(r'href="([^"]+)">Ajouter 10,0', client.post(url, years).content.decode())
    builder = client.get(html.unescape(link))
    client.post(f"/etudes/{study['id']}/plans/1", form_of(builder) | {"action": "save"})
    added = latest()["plans"][0]["levers"][2]
    assert [added[key] for key in ("kind", "area_ha", "start", "end")] == [
        "development",
        10,
        2027,
        2030,
    ]
    assert "Ajouter" not in text_of(client.post(url, years))


def test_a_reader_is_offered_no_change_and_a_stranger_nothing(starter, client):
    study = new_study(client, settings={"land_take_ha_per_year": 1})
    url = f"/etudes/{study['id']}/zonage"
    assert client.post(url, {"file": upload(TABLE)}).status_code == 404
    open_link(client, study, "share_key")
    said = text_of(client.post(url, {"file": upload(TABLE)}))
    assert "les dépassent de 20,0 ha" in said and "Ajouter" not in said


@pytest.mark.parametrize("kind", ["areas", "changes"])
def test_dropped_as_something_else_it_is_led_there(starter, client, kind):
    assert "imports/zoning/" in ask(client, kind, TABLE, territory="").said
    given = {"territories": ANNONAY, "kind": kind, "action": "import", "file": upload(TABLE)}
    asked = client.post("/etudes/nouvelle", given)
    url = html.unescape(
        re.search(r'id="as-zoning" method="post" action="([^"]+)', asked.content.decode())[1]
    )
    assert "Ne compter que" not in text_of(asked)
    led = client.post(url, {name: form_of(asked)[name] for name in ("upload", "answered")})
    assert "Annonay" in text_of(led) and "30,0 ha de zones à urbaniser" in text_of(led)


def test_a_lost_or_absent_file_gets_a_message(starter, client):
    for form, said in (({}, "Choisissez un fichier"), ({"upload": "0" * 40}, "deux heures")):
        page = client.post("/zonage", form)
        assert (
            page.status_code == 400 and said in text_of(page) and "Lire le zonage" in text_of(page)
        )
