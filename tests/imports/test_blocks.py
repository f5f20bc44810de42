"""A block pasted in a table of a form is read by the rules of files."""

import json

import pytest
from pytest import approx

from inventory.imports import numbers
from tests.imports.asking import ask

CLASSES = ["Cultures", "Vignes", "Vergers", "Forêts de feuillus"]
AREAS = {"rows": CLASSES, "columns": ["Surface"], "units": [["ha"]] * 4, "is_matrix": False}
CHANGES = {
    "rows": CLASSES,
    "columns": CLASSES,
    "units": [[None if row == column else "ha/an" for column in range(4)] for row in range(4)],
    "is_matrix": True,
}
SOILS = AREAS | {"units": [["tC/ha"]] * 4}
GROWTH = AREAS | {
    "columns": ["Biomasse", "Accroissement net"],
    "units": [["tC/ha", "tC/ha/an"]] * 4,
}
YEARS = {
    "rows": ["Couverts", "Haies"],
    "columns": ["2027", "2028"],
    "units": [["ha", "ha"], ["km", "km"]],
    "is_matrix": True,
}


@pytest.fixture
def paste(db, client):
    def post(text, table=AREAS, row=0, column=0):
        target = json.dumps(table | {"row": row, "column": column})
        answer = client.post("/etudes/coller", {"text": text, "table": target}).json()
        return answer.get("fault") or {(r, c): value for r, c, value in answer["cells"]}

    return post


@pytest.mark.parametrize(
    "block",
    [
        "Classe\tSurface (ares)\nCultures\t120000\nVignes\t3050",
        "Classe\tSurface (milliers d'ha)\nCultures\t1,2\nVignes\t0,0305",
        "Classe\tSurface\n\tkm²\nCultures\t12\nVignes\t0,305",
        "Occupation des sols, en m²\n\nClasse\tSurface\nCultures\t12 000 000\nVignes\t305 000",
        "Cultures\t12 km²\nVignes\t30 ha 50 a",
        "Cultures\t1,200\nVignes\t30.5",
        "Vergers\tnd\nCultures\t1200\nVignes\t30,5\nTotal\t1230,5",
        "Classe\t2021\nTerres labourables\t1200\nvigne\t30,5",
    ],
)
def test_a_block_gives_the_hectares_that_its_file_gives(paste, client, block):
    pasted = {place: numbers.parse_typed(text) for place, text in paste(block).items()}
    assert pasted == approx({(0, 0): 1200, (1, 0): 30.5})
    in_a_file = ask(client, "areas", block, territory="", decimal="." if "1,200" in block else "")
    assert in_a_file.figures == approx({"cropland": 1200, "vineyard": 30.5})


@pytest.mark.parametrize(
    ("block", "table", "cells"),
    [
        ("Surface (ares)\n100\n250", AREAS, {(0, 0): "1", (1, 0): "2,5"}),
        *((f"{gap}\n20\n30", AREAS, {(1, 0): "20", (2, 0): "30"}) for gap in ("nd", "s", "-")),
        ("\n20", AREAS, {(0, 0): "", (1, 0): "20"}),
        ("#REF!\n20", AREAS, {(0, 0): "#REF!", (1, 0): "20"}),
        ("2019\n2020\n2021", AREAS, {(0, 0): "2019", (1, 0): "2020", (2, 0): "2021"}),
        ("Cultures\tbeaucoup\nVignes\t3", AREAS, {(0, 0): "beaucoup", (1, 0): "3"}),
        ("Cultures\t\nVignes\t3", AREAS, {(0, 0): "", (1, 0): "3"}),
        ("Sol\tStock (tC/ha)\nVignes\t39", SOILS, {(1, 0): "39"}),
        ("Classe\tAccroissement (tC/ha/an)\nVignes\t1,5", GROWTH, {(1, 1): "1,5"}),
        ("1,234\n30", SOILS, {(0, 0): "1,234", (1, 0): "30"}),
        ("Stock en tC/ha\n50", SOILS, {(0, 0): "50"}),
        ("De \\ Vers\tCultures\tVergers\nCultures\t9\t1", CHANGES, {(0, 2): "1"}),
        ("Vers \\ De\tCultures\tVergers\nVignes\t2\t1", CHANGES, {(0, 1): "2", (2, 1): "1"}),
        ("m²/an\tVignes\tVergers\nCultures\t20000\t0", CHANGES, {(0, 1): "2", (0, 2): "0"}),
        ("Action\t2028\nHaies\t4", YEARS, {(1, 1): "4"}),
        ("2027\t2028\n5\t6", YEARS, {(0, 0): "5", (0, 1): "6"}),
        ("Couverts\tnd\tcent\nHaies\t1\t2", YEARS, {(0, 1): "cent", (1, 0): "1", (1, 1): "2"}),
    ],
)
def test_each_cell_goes_to_its_field(paste, block, table, cells):
    assert paste(block, table) == cells


@pytest.mark.parametrize(
    ("block", "table", "said"),
    [
        ("Classe\tSurface (acres)\nCultures\t1", AREAS, "acres"),
        ("Classe\tPart (%)\nCultures\t1", AREAS, "%"),
        ("Surface (ares)\n1.234", AREAS, "deux façons"),
        ("1,200\n30", AREAS, "deux façons"),
        ("Cultures\t1\nGarrigue\t9", AREAS, "Garrigue"),
        ("Cultures\t1\nculture\t9", AREAS, "deux fois"),
        ("Cultures\t1\n\t9", AREAS, "« 9 »"),
        ("Classe\tPart\nCultures\t1", AREAS, "Part"),
        ("Classe\tcentaines d’ha\nCultures\t1", AREAS, "centaines"),
        ("Sol\tCarbone g/kg\nCultures\t15", SOILS, "tC/ha"),
        ("1\t2\n3\t4", CHANGES, "« 1 »"),
        ("211\t8000", AREAS, "8000"),
        ("1\n2\n3\n4\n5", AREAS, "« 5 »"),
        ("Classe\tSurface\n", AREAS, "aucun chiffre"),
        ("Sol\tStock (tCO2e/ha)\nVignes\t39", SOILS, "tC/ha"),
        ("ha, 2012-2018\tVignes\tVergers\nCultures\t6\t0", CHANGES, "6 ans"),
        ("Action\t2027\t2031\nHaies\t4\t4", YEARS, "2031"),
        ("Action (m)\t2027\t2028\nHaies\t4000\t0", YEARS, "km"),
    ],
)
def test_a_block_that_does_not_fit_is_refused_with_its_cause(paste, block, table, said):
    assert said in paste(block, table)
