"""A host's own edition: its files as people save them, their faults, and the command."""

import json
import re

import pytest
from django.core.management import CommandError, call_command

from inventory.engine.validation import InvalidInput
from inventory.territories import select
from refdata import editions
from refdata.catalog import catalog, latest
from refdata.citepa import FORESTS, HEDGEROWS, LAND
from refdata.models import Edition
from tests.helpers import ANNONAY, run, text_of

from .making import FOREST_HEADER, NERONDES, files, load, record, write

RECORDS = {"07010": record({"cropland": 900, "forest_broadleaf": 1200})}
CLEAN = files(RECORDS, ["07010,G4,G,Sud,1234.5,1.234,NA,"], ["07010,12.345", "07010,"])


def packed(contents):
    edition = editions.hosted("trial")
    return edition.loader.build(edition, contents).packed


def loaded(folder, name="own", *more):
    call_command("refdata", "load", "--from", str(folder), "--name", name, *more)


FRENCH = FOREST_HEADER.replace(",", ";") + "\r\n7010;G4;G;Sud;1\u00a0234,5;1,234;NA;\r\n;;;;;;;\r\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (FORESTS, FRENCH.encode("cp1252")),
        (FORESTS, FRENCH.encode("utf-8-sig")),
        (FORESTS, f"sep=;\nForêts par commune\n\n{FRENCH}".encode()),
        (FORESTS, FRENCH.replace(";", "\t").encode("utf-16")),
        (FORESTS, f'{FOREST_HEADER}\n"7 010",g4,g,SUD,"1234,5","1,234",,0,'.encode()),
        (HEDGEROWS, b" totkm_haie ;nom;Insee_Com\n12,345;Annonay;7010,00\n"),
        (LAND, CLEAN[LAND].decode().encode("cp1252")),
        (LAND, CLEAN[LAND].decode().encode("utf-8-sig")),
        (LAND, CLEAN[LAND].replace(b'"07010"', b'"7010"').replace(b'"07"', b"7")),
        (LAND, CLEAN[LAND].replace(b"citepa2021", b"citepa2024")),
        (LAND, CLEAN[LAND].replace(b'"vignes": 0', b'"vignes": -1e-15')),
    ],
)
def test_a_file_as_people_save_it_reads_the_same(today, name, content):
    found, wanted = load(CLEAN | {name: content}, "saved"), load(CLEAN, "clean")
    results = [run(edition, "com-07010") for edition in (found, wanted)]
    for key in ("totals", "stocks", "forests"):
        assert results[0][key] == results[1][key]
    assert results[0]["stocks"]["hedgerows"]["length_km"] == 12.345
    assert [f["inventory_ha"] for f in results[0]["forests"].values()] == [1234.5, 1.234, 0, 0]


def test_every_problem_comes_at_once_by_file_and_place_and_nothing_is_loaded(today, tmp_path):
    faulty = record({"cropland": -5, "vineyard": None, "orchard": "12,5"}, zpc="9_9")
    faulty["changes"] = {"cultures": {"marais": 1, "vignes": 1e9}}
    del faulty["citepa2021"]["zones humides"]
    records = {"07010": faulty, "07078": record(region="99"), "97101": record(), "07009": 4}
    forests = [
        "07010,G4,Z,Sud,1,2,3,4",
        "07010,G4,G,Sud,beaucoup,2,-3,4",
        "07010,G4,G,Sud,1,5,2,3,4",
    ]
    contents = files(records, forests) | {HEDGEROWS: b"INSEE_COM,KM\n07010,1\n"}
    contents[LAND] = contents[LAND][:-1] + b', "07078": {}}'
    with pytest.raises(CommandError) as refusal:
        loaded(write(tmp_path, contents))
    lines = str(refusal.value).splitlines()
    for wanted in (
        r"communes.json, commune 07010 : zpc : « 9_9 »",
        r"communes.json, commune 07010 : citepa2021, « cultures » : -5 est négatif",
        r"communes.json, commune 07010 : citepa2021, « vignes » : null n’est pas un nombre",
        r"communes.json, commune 07010 : citepa2021, « vergers » : \"12,5\" n’est pas",
        r"communes.json, commune 07010 : citepa2021 : il manque « zones humides »",
        r"communes.json, commune 07010 : changes, depuis « cultures » : « marais »",
        r"communes.json, commune 07010 : changes.*« vignes » : 1e\+09 est démesuré",
        r"communes.json, commune 07078 : Ce code figure plusieurs fois",
        r"communes.json, commune 07078 : region manque",
        r"communes.json, commune 97101 : Ce n’est pas le code Insee",
        r"communes.json, commune 07009 : Sa fiche",
        r"surface-foret.csv, ligne 2 : code_greco : « Z »",
        r"surface-foret.csv, ligne 3 : SUR_FEUILLUS : « beaucoup »",
        r"surface-foret.csv, ligne 3 : SUR_MIXTES : -3 est négatif",
        r"surface-foret.csv, ligne 4 : Cette ligne n’a pas 8 cellules",
        r"haie-clc18.csv, ligne 1 : La colonne TOTKM_HAIE manque",
    ):
        assert any(re.match(wanted, line) for line in lines), wanted
    assert not Edition.objects.filter(code="own").exists()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        (LAND, CLEAN[LAND][:-40], r"communes.json, ligne 1, colonne \d+ : .*tronqué"),
        (LAND, b"[]", "Un objet JSON est attendu"),
        (LAND, b"", "mal formé"),
        (LAND, CLEAN[LAND].replace(b"900", b"NaN"), "NaN n’est pas un nombre"),
        (LAND, CLEAN[LAND].replace(b"900", b'900, "Cultures": 1'), "plusieurs fois"),
        (LAND, json.dumps({"26216": record()}).encode(), r"26216 \(il manque 26219\)"),
        (FORESTS, b"", "Il faut une ligne d’en-tête"),
        (FORESTS, b"PK\x03\x04\x00\x01binary", "pas un fichier CSV"),
        (HEDGEROWS, b"INSEE_COM;TOTKM_HAIE\n07010;1.234\n", "se lit de deux façons"),
        (HEDGEROWS, b"INSEE_COM,TOTKM_HAIE\n07010", "ligne 2"),
        (HEDGEROWS, None, "haie-clc18.csv : Fichier introuvable"),
    ],
)
def test_a_faulty_file_is_refused_by_name(today, name, content, words):
    contents = {n: c for n, c in (CLEAN | {name: content}).items() if c is not None}
    with pytest.raises(InvalidInput, match=words) as refusal:
        packed(contents)
    assert name in str(refusal.value)


def test_the_command_says_what_it_loaded_and_what_it_set_aside(today, tmp_path, capsys):
    records = RECORDS | {"26216": record({"cropland": 1})}
    forests = ["07010,G4,G,Sud,1,0,0,0", "99999,G4,G,Sud,1,0,0,0", "1001,C55,C,Süd,1,0,0,0"]
    forests += ["07010,G4,G,Sud,0,999,0,0"] * 2
    loaded(write(tmp_path, files(records, forests)), "2027", "--year", "2024")
    said = capsys.readouterr()
    assert "1 commune, 0 territoire en entier" in said.out and "2014-2024" in said.out
    assert "surface-foret.csv : 2 lignes sans commune" in said.err and "99999 et 01001" in said.err
    assert "groupe inconnu sur 1 ligne (« C55 »)" in said.err and "bassin inconnu" in said.err
    assert "1 ligne en double" in said.err and "999 ha d’inventaire, pour 1" in said.err
    assert "écartées : 26216 (il manque 26219)" in said.err
    assert run(catalog("2027"), "com-07010")["sources"]["land_cover"]["period"] == "2024"


def test_an_edition_is_never_replaced(today, tmp_path):
    loaded(write(tmp_path, CLEAN))
    fingerprint = catalog("own").fingerprint
    write(tmp_path, files({"07010": record({"cropland": 1})}))
    for name, words in (
        *((taken, "jamais remplacée") for taken in ("own", "OWN")),
        *((kept, "nom réservé") for kept in ("latest", "citepa-2023", "communes-2026")),
        *((odd, "lettres sans accent") for odd in ("", "mon édition", "a/b", "x" * 51)),
    ):
        with pytest.raises(CommandError, match=words):
            loaded(tmp_path, name)
    assert catalog("own").fingerprint == fingerprint
    with pytest.raises(CommandError, match="--from DOSSIER et --name"):
        call_command("refdata", "load", "--from", str(tmp_path))
    with pytest.raises(CommandError, match="n’est pas un dossier"):
        loaded(tmp_path / "absent", "other")


def test_it_refuses_what_it_does_not_cover_whole_and_says_what_is_missing(sample, client):
    for code, words in (
        (ANNONAY, r"manque 29 communes : Annonay \(07010\)"),
        ("dep-18", r"ne couvre pas en entier Cher \(18\)\. Il lui manque 274 communes"),
        ("france", "Prenez l’édition communes-2026"),
    ):
        with pytest.raises(InvalidInput, match=words):
            select(sample, [code])
        assert (
            client.get(f"/api/v1/territories/{code}/diagnostic/?edition=sample").status_code == 404
        )
    assert "Il lui manque" in text_of(client.get(f"/epci/{ANNONAY}?edition=sample"))


def test_latest_is_the_last_loaded_that_covers_the_territory(sample, sample_files, settings):
    load(CLEAN, "annonay")
    load(sample_files, "again")
    found = [latest(codes).edition for codes in ([NERONDES], ["com-07010"], [ANNONAY], [])]
    assert found == ["again", "annonay", "communes-2026", "communes-2026"]
    assert latest([NERONDES, "com-07010"]).edition == "communes-2026"
    settings.ALDO_SKIP_EDITIONS = ["again", "communes-2026"]
    assert (latest([NERONDES]).edition, latest().edition) == ("sample", "communes-2026")
    assert catalog("again").knows(NERONDES)  # studies may rest on it


@pytest.mark.parametrize(
    "path", ["/explorer?", "/?q=rennes&", "/api/v1/rankings/?", "/api/v1/deposits/?", "/lots?"]
)
def test_an_edition_with_no_whole_epci_breaks_no_page(today, client, path):
    load(CLEAN)
    assert client.get(f"{path}edition=own").status_code == 200
