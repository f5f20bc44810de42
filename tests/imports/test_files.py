import io
import zipfile

import openpyxl
import pytest
from pytest import approx

from inventory.engine import land
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.imports import amounts, files, reading, template
from inventory.imports.interpret import interpret
from inventory.imports.options import Options
from inventory.territories import select
from tests.helpers import ANNONAY, RENNES, STARTERS, run, warned, xlsx

CLEAN = {"cropland": 8611.5, "forest_conifer": 210, "wetland": 0}
FRENCH = "Classe;Surface (ha)\r\nCultures;8 611,5\r\nForêts de conifères;210\r\nZones humides;0\r\n"
ROWS = [
    ["Classe", "Surface (ha)"],
    ["Cultures", 8611.5],
    ["Forêts de conifères", 210],
    ["Zones humides", 0],
]


@pytest.fixture
def read(tmp_path):
    def reader(content, kind="areas", sirens=(), **given):
        path, options = tmp_path / "upload", Options.parse(given)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        settings, warnings = interpret(reading.read(path, kind, sirens, options), options)
        changes = {
            (row["from"], row["to"]): row["value"]
            for row in settings.get("changes_ha_per_year", ())
        }
        return settings | {
            "changes": changes,
            "warnings": {note.code: note.message for note in warnings},
        }

    return reader


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def nonzero(values):
    return {key: value for key, value in values.items() if value}


def merged():
    rows = [["SIREN", *ROWS[0]], [int(ANNONAY), *ROWS[1]], *([None, *row] for row in ROWS[2:])]
    workbook, out = openpyxl.load_workbook(io.BytesIO(xlsx(A=rows))), io.BytesIO()
    workbook.active.merge_cells("A2:A4")
    workbook.save(out)
    return out.getvalue()


ORDINARY = {
    **{
        code: FRENCH.encode(code)
        for code in ("utf-8-sig", "cp1252", "utf-16", "utf-16-be", "mac_roman", "cp850")
    },
    "keys": "class,area_ha\ncropland,8611.5\nforest_conifer,210\nwetland,0",
    "tabs": FRENCH.replace(";", "\t"),
    "sep": "sep=|\n" + FRENCH.replace(";", "|"),
    "old mac lines": FRENCH.replace("\r\n", "\r"),
    "quoted": 'Classe,Surface (ha)\n"Cultures","8 611,5"\n"Forêts de conifères" ,210\nZones humides,0',
    "case": FRENCH.upper().replace("Ê", "E").replace("CULTURES", " culture "),
    "title and total": f"Surfaces, en 2021;Annonay\n;\n\n{FRENCH}\nTOTAL;8821,5\nSource : SIG;",
    "extra columns": ";N°;Libellé;Part (%);Surface (ha);Remarque\n;1;Cultures;97,6;8611,5;ok\n"
    ";2;Forêts de conifères;2,4;210;\n;3;Zones humides;0;0;",
    "m2": "Classe;Surface en m²\nCultures;86 115 000\nForêts de conifères;2100000\nZones humides;0",
    "km2": "Classe;surface_km2\nCultures;86,115\nForêts de conifères;2,1\nZones humides;0",
    "unit in title": "Superficies en km²\nClasse;2018\nCultures;86,115\nForêts de conifères;2,1\nZones humides;0",
    "unit in cells": "Classe;Surface\nCultures;8611,5 ha\nForêts de conifères;2,1 km²\nZones humides;0 ha",
    "no header": "Cultures;8611,5\nForêts de conifères;210\nZones humides;0",
    "across": "Cultures;Forêts de conifères;Zones humides;Total\n8611,5;210;0;8821,5",
    "by commune": "Commune;Classe;ha\nA;Cultures;8000\nA;Zones humides;0\nTotal A;;8000\nB;cultures;611,5\n"
    "B;Forêts de conifères;210\nTotal;Cultures;8611,5",
    "size in corner": "Agglo (310 km²);Cultures;Forêts de conifères;Zones humides\nSurface;8611,5;210;0",
    "unit in corner": "Surface en km²;Cultures;Forêts de conifères;Zones humides\nAgglo;86,115;2,1;0",
    "units below": "Classe;Surface\n;(km²)\nCultures;86,115\nForêts de conifères;2,1\nZones humides;0",
    "size in title": "Annonay (310 km²)\n" + FRENCH.replace(" (ha)", ""),
    "stock beside": "Classe;Stock (t/ha);2021\nCultures;50;8611,5\nForêts de conifères;170;210\nZones humides;125;0",
    "shares below": "Donnée;Cultures;Forêts de conifères;Zones humides\nSurface;8611,5;210;0\nPart (%);98;2;0",
    "merged": merged(),
    "zip": zipped(surfaces=FRENCH),
    "xlsx": xlsx(Notice=[["À lire"]], Données=[[], ["Titre"], *([None, *row] for row in ROWS)]),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_files_give_the_clean_result(read, name):
    assert read(ORDINARY[name])["areas_ha"] == approx(CLEAN)


@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_other_workbooks(read, office, tmp_path, extension):
    (tmp_path / "a.xlsx").write_bytes(xlsx(Feuille=[*ROWS, ["Vignes", 1.234]]))
    assert read(office(tmp_path / "a.xlsx", extension).read_bytes())["areas_ha"] == CLEAN | {
        "vineyard": 1.234
    }


def test_no_row_is_dropped_silently(read):
    assert read(FRENCH)["warnings"] == {}
    found = read(FRENCH + "Vignes;\nTotal;9000\ncultures;1\nClasse;Surface (ha)", add_repeats=True)
    assert "vineyard" not in found["areas_ha"]
    assert "5 (« Vignes »)" in found["warnings"]["rows_without_value"]
    assert set(found["warnings"]) == {
        "rows_without_value",
        "total_rows",
        "total_differs",
        "repeated_header",
        "rows_added",
    }
    assert "ligne 6" in found["warnings"]["total_rows"]


def far_cell():
    workbook, out = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(out)
    return out.getvalue()


REFUSED = {
    "two ways": (
        "Classe;ha\nCultures;1,234\nVignes;12",
        "ligne 2 : « 1,234 » se lit de deux façons",
    ),
    "all at once": (
        "Classe;ha\nCultures;n/a\nVignes;-2\n;4",
        r"ligne 2.*\nligne 3.*négative.*\nligne 4.*libellé",
    ),
    "unknown": (FRENCH + "Garrigue;4\nLandes;5", r"ligne 5.*« Garrigue ».*\nligne 6.*« Landes »"),
    "cut number": ("Classe,ha\nCultures,12,5\nVignes,3", "ligne 2.*virgule décimale"),
    "two columns": (
        "Classe;Surface 2012;Surface 2018\nCultures;1;2",
        "column : Plusieurs colonnes",
    ),
    "shares": ("Classe;Surface (%)\nCultures;60\nVignes;40", "Aucune colonne de surfaces"),
    "two sheets": (xlsx(Avant=ROWS, Après=ROWS), "sheet : .*« Avant » et « Après »"),
    "changes": ("De;Vers;ha\nCultures;Vignes;3", "décrit des changements"),
    "matrix": (";Cultures;Vignes\nCultures;0;3\nVignes;2;0", "décrit des changements"),
    "two EPCIs": ("siren;classe;ha\n1;Cultures;3\n2;Cultures;3", "territory : .*2 EPCI"),
    "named EPCIs": (
        "EPCI;classe;ha\nIci;Cultures;3\nLà;Cultures;3",
        "« EPCI » a plusieurs valeurs",
    ),
    "open quote": ('Classe;ha\n"Cultures;3\nVignes;2', "ligne 2 : Des guillemets"),
    "a change": (
        "Classe;2012;2018;Évolution (ha)\nCultures;100;110;10",
        "Plusieurs.*« 2012 » et « 2018 »",
    ),
    "a count": ("Étiquettes;Nombre de Surface (ha)\nCultures;12", "Aucune colonne de surfaces"),
    "two rows of header": (
        ";Surface 2018;Surface 2021\nClasse;ha;ha\nCultures;1;2",
        "« Surface 2018 ha »",
    ),
    "two years": (
        "Année;Classe;ha\n2012;Cultures;100\n2018;Cultures;90",
        "plusieurs dates .« 2012 » et « 2018 »",
    ),
    "two tables": (FRENCH + FRENCH, "Un second tableau.* ligne 6"),
    "no SIREN": ("siren;classe;ha\n1;Cultures;3\n;Vignes;3", "manque le SIREN en ligne 3"),
    "error cell": (xlsx(A=[*ROWS, ["Vignes", "#N/A"]]), "ligne 5 : La cellule B5 est en erreur"),
    "blank in a whole": ("code;ha\n211;5\n231;", "ligne 3.*« 231 » est vide ou en erreur"),
    "broken header": ("siren;#REF!;211;231;311\n1;5;6;7;8", "Libellé inconnu : « #REF! »"),
    "empty": (b"", "vide"),
    "picture": (b"\x89PNG\r\n\x1a\n\x00\x00", "Format non reconnu"),
    "truncated": (xlsx(A=ROWS)[:900], "abîmé"),
    "far cell": (far_cell(), "trop étendu"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_their_cause(read, name):
    content, message = REFUSED[name]
    with pytest.raises(InvalidInput, match=message):
        read(content)


def test_options_settle_what_the_file_does_not(read):
    assert read(REFUSED["two ways"][0], decimal=".")["areas_ha"]["cropland"] == 1234
    assert read("Classe;ha\nCultures;1,234\nVignes;1,5")["areas_ha"]["cropland"] == 1.234
    assert read(REFUSED["two columns"][0], column="surface 2018", unit="km2")["areas_ha"] == {
        "cropland": 200
    }
    assert read(REFUSED["two sheets"][0], sheet="apres")["areas_ha"] == CLEAN


def test_size_limits(tmp_path):
    path = tmp_path / "upload"
    path.write_bytes(zipped(a=b"0" * 5000))
    for limits in (files.Limits(10, 10_000), files.Limits(10_000, 4999)):
        with pytest.raises(files.TooLarge):
            files.unpack(path, tmp_path, limits)


@pytest.mark.parametrize(
    "content",
    [
        "CODE_18;Libellé;AREA_HA\n112;Tissu urbain;90\n141;Parcs;10\n211;Terres;50\n242;Systèmes;5\n332;Roches;7",
        "siren;112;141;211;242;332;311\n200072015;90;10;50;5;7;",
        xlsx(CLC=[[112, 141, 211, 242, 332], [90, 10, 50, 5, 7]]),
    ],
    ids=range(3),
)
def test_corine_describes_the_whole_territory(read, content):
    found = read(content)
    expected = {
        "cropland": 55,
        "artificial_sealed": 80,
        "artificial_grass": 10,
        "artificial_wooded": 10,
    }
    assert found["areas_ha"] == dict.fromkeys(land.KEYS, 0) | expected
    assert {"unclassified_ignored", "absent_set_to_zero", "inventory_unchanged"} <= set(
        found["warnings"]
    )
    assert read(content, whole=False)["areas_ha"] == expected
    assert read(content, copy_inventory=True)["forest_inventory_ha"] == dict.fromkeys(
        land.FORESTS, 0
    )


def test_citepa_rows_are_picked_by_siren(read):
    areas = (
        "insee_com,siren_epci,usage_2021,surfaces_ha\n"
        f'35238,"243,500,139",C,999.5\n07010,{ANNONAY},C,10.125\n07078,{ANNONAY},C_t,5\n07078,{ANNONAY},H_n,2'
    )
    assert nonzero(read(areas, sirens=[ANNONAY])["areas_ha"]) == {"cropland": 15.125, "wetland": 2}
    assert read(areas, sirens=[ANNONAY, RENNES])["areas_ha"]["cropland"] == 1014.625
    with pytest.raises(InvalidInput, match="aucune ligne pour 242500338"):
        read(areas, sirens=[ANNONAY, "242500338"])
    changes = (
        "insee_com,siren_epci,usage_2023,usage_2013,surfaces_converties\n"
        f"07010,{ANNONAY},A_i,C,25\n07010,{ANNONAY},F_c,F_f,30\n07010,{ANNONAY},C_t,C,10"
    )
    found = read(changes, "changes", [ANNONAY])
    assert nonzero(found["changes"]) == {("cropland", "artificial_sealed"): 2.5}
    assert found["changes"]["vineyard", "cropland"] == 0
    assert found["warnings"]["changes_ignored"].startswith("4 ha par an")


@pytest.mark.parametrize(
    "content",
    [
        "De;Vers;Surface (ha/an)\nCultures;Vignes;2\nVergers;Cultures;0,5",
        "to,from,ha_per_year\nvineyard,cropland,2\ncropland,orchard,0.5",
        "Changements 2012-2018\nOrigine;Destination;ha\nCultures;Vignes;12\nVergers;Cultures;3",
        "Changement;Surface sur 10 ans (ha)\nCultures → Vignes;20\nVergers vers Cultures;5",
        "De \\ vers (ha/an);Cultures;Vignes;Total\nCultures;900;2;902\nVergers;0,5;-;0,5\nTotal;900,5;2;902,5",
        "Vers \\ De (ha/an);Cultures;Vergers\nVignes;2;\nCultures;;0,5",
        "Matrice 2010-2020 en m²\n;Cultures;Vignes\nCultures;;200000\nVergers;50000;",
        "Changements 2012-2018\nsiren;211-221;222-211\n1;12;3",
        "Changements 2012-2018 (ha)\n;Origine;\nDestination;Cultures;Vergers\nVignes;12;\nCultures;;3",
        ";Occupation en 2012;\nOccupation en 2018;Cultures;Vergers\nVignes;12;\nCultures;;3",
        ";2018;\n2012;Cultures;Vignes\nCultures;900;12\nVergers;3;0",
        "Occupation actuelle;Occupation précédente;ha/an\nVignes;Cultures;2\nCultures;Vergers;0,5",
        "Somme de ha/an;Étiquettes de colonnes;;\nÉtiquettes de lignes;211;221;Total général\n211;;2;2\n222;0,5;;0,5",
        "CODE_12;CODE_18;AREA_HA\n211;221;12\n222;242;3",
    ],
    ids=range(14),
)
def test_changes_as_lists_and_matrices(read, content):
    assert nonzero(read(content, "changes")["changes"]) == {
        ("cropland", "vineyard"): 2,
        ("orchard", "cropland"): 0.5,
    }


def test_what_is_assumed_is_said(read):
    content = "PCAET 2024-2030, en km²\nA;B;Surface\nCultures;Vignes;6"
    assert set(read(content, "changes")["warnings"]) == {
        "period_from_title",
        "unit_from_title",
        "direction_assumed",
    }
    assert read(content, "changes", reverse=True, years=1)["changes"] == {
        ("vineyard", "cropland"): 600
    }


def test_cover_and_use_of_ocs_ge_are_mapped_together(read):
    mapping = {"CS2.2.1 + US1.1": "cropland", "CS2.2.1 + US235": "artificial_grass"}
    areas = read(
        "code_cs;code_us;surface_m2\nCS2.2.1;US1.1;120000\nCS2.2.1;US235;90000", mapping=mapping
    )
    assert nonzero(areas["areas_ha"]) == {"cropland": 12, "artificial_grass": 9}


def test_the_period_is_asked_for(read):
    content = "De;Vers;Surface (ha)\n211;112;50\n133;211;10"
    with pytest.raises(InvalidInput, match="years : L’en-tête ne dit pas la période"):
        read(content, "changes")
    assert nonzero(read(content, "changes", years=5)["changes"]) == approx(
        {
            ("cropland", "artificial_sealed"): 8,
            ("cropland", "artificial_grass"): 2,
            ("artificial_sealed", "cropland"): 1.6,
            ("artificial_grass", "cropland"): 0.4,
        }
    )


def test_another_nomenclature_is_mapped_and_split(read):
    mapping = {
        "cs2.2.1": {"cropland": 0.7, "grassland_herbaceous": 0.3},
        "CS1.1.1.1": "artificial_sealed",
    }
    areas = read("Couverture;Surface (ha)\nCS2.2.1;100\nCS1.1.1.1;8", mapping=mapping)["areas_ha"]
    assert (
        nonzero(areas) == {"cropland": 70, "grassland_herbaceous": 30, "artificial_sealed": 8}
        and len(areas) == 14
    )
    matrix = "ha/an;CS2.2.1;CS1.1.1.1\nCS2.2.1;5000;10\nCS1.1.1.1;0;700"
    changes = nonzero(read(matrix, "changes", mapping=mapping)["changes"])
    assert changes == {
        ("cropland", "artificial_sealed"): 7,
        ("grassland_herbaceous", "artificial_sealed"): 3,
    }
    with pytest.raises(InvalidInput, match="100 %"):
        Options.parse({"mapping": {"x": {"cropland": 0.7}}})


@pytest.mark.parametrize("extension", template.FORMATS)
@pytest.mark.parametrize("kind", amounts.KINDS)
@pytest.mark.parametrize("codes", [*([code] for code in STARTERS), STARTERS])
def test_an_untouched_template_changes_no_result(starter, read, kind, extension, codes):
    found = read(template.build(kind, extension, select(starter, codes), Settings()), kind)
    assert not found.pop("warnings") and found.pop("changes") is not None and any(found.values())
    result = run(starter, *codes, **found)
    plain = run(starter, *codes)
    assert result["totals"] == approx(plain["totals"]) and warned(result) == warned(plain)
