"""What `made_up` must reach by its declarations alone. `test_declarations` runs this with it."""

import io
import re

import openpyxl
import pytest
from pytest import approx

from tests.helpers import (
    ANNONAY,
    RENNES,
    Owned,
    call,
    fields,
    flow,
    form_of,
    latest,
    new_study,
    open_link,
    stock,
    text_of,
    words,
)

pytestmark = pytest.mark.django_db

# 1,000 limes at 0.03 tC a year and 500 planes at 0.06 make 60 tC, or 220 tCO2e. 80 stumps hold 20 tC.
SETTINGS = {"street_trees": {"lime": 1000, "plane": 500}, "stumps": 80}
# 100 trees a year, each of which then gains 0.1 tCO2e a year.
PLANTING = {"kind": "planting", "trees": 400, "start": 2021, "end": 2024}


def diagnosed(client, settings, *codes):
    return call(
        client, "POST", "diagnostics/", {"territories": codes or [ANNONAY], "settings": settings}
    )


@pytest.fixture
def study(client):
    plans, done = (
        [{"adopted": True, "levers": [PLANTING]}],
        [{"lever": 0, "year": 2021, "value": 60}],
    )
    created = new_study(
        client, settings=SETTINGS, notes={"street_trees": "Voirie"}, plans=plans, progress=done
    )
    open_link(client, created, "edit_key")
    return Owned(client, created)


def page(study, path=""):
    return study.client.get(f"/etudes/{study.created['id']}{path}")


def test_the_api_counts_the_sources(client):
    usual, own = diagnosed(client, {}).json(), diagnosed(client, SETTINGS).json()
    assert flow(own) - flow(usual) == approx(220) and stock(own) - stock(usual) == approx(20)
    assert own["deposit_tco2e_per_year"]["other"] - usual["deposit_tco2e_per_year"][
        "other"
    ] == approx(220)
    assert own["stocks"]["stumps"]["total_tc"] == approx(20)
    assert (
        "street_trees" not in [item["code"] for item in own["left_out"]]
        and usual["left_out"][-1]["code"] == "street_trees"
    )
    assert "Arbres d’alignement" in [item["label"] for item in own["sensitivity"]]
    assert fields(diagnosed(client, {"street_trees": {"lime": -1}})) == {
        "settings.street_trees.lime"
    }
    schemas = client.get("/api/v1/schema/?format=json").json()["components"]["schemas"]
    assert "street_trees" in schemas["Settings"]["properties"] and "Planting" in schemas


def test_a_member_has_its_own(client):
    usual, own = (
        diagnosed(client, s, ANNONAY, RENNES).json() for s in ({}, {"members": {RENNES: SETTINGS}})
    )
    gains = {
        now["code"]: now["sequestration_tco2e_per_year"] - before["sequestration_tco2e_per_year"]
        for before, now in zip(usual["by_epci"], own["by_epci"], strict=True)
    }
    assert gains == approx({ANNONAY: 0, RENNES: 220})


def test_the_editor_takes_the_sources(study):
    editor = page(study, "/modifier")
    assert "Arbres des rues" in text_of(editor) and "Auprès des jardiniers." in text_of(editor)
    form = form_of(editor)
    assert (form["street_trees.lime"], form["stumps"]) == ("1000", "80")
    typed = form | {"street_trees.plane": "2 000 arbres", "action": "save"}
    assert study.client.post(editor.request["PATH_INFO"], typed).status_code == 302
    assert latest()["settings"]["street_trees"] == {"lime": 1000, "plane": 2000}


def test_the_sources_are_explained(study):
    explained = text_of(page(study, "?calcul=flow.all.street_trees"))
    assert "Tilleuls 1 000 arbres" in explained and "Total 220,0" in explained
    assert "0,03 tC/arbre/an × 44/12 Table inventée (2026) 110,0" in explained
    assert "80 souches" in text_of(page(study, "?calcul=stock.stumps"))


def test_the_workbook_has_them_all_as_formulas_or_series(study):
    book = openpyxl.load_workbook(io.BytesIO(study.call("GET", "export.xlsx").content))
    rows = {name: {row[0]: row[1:] for row in book[name].values} for name in book.sheetnames}
    assert rows["Hypothèses"]["Arbres d’alignement : Platanes"][0] == 500
    column = rows["Flux"]["Occupation du sol"].index("Arbres d’alignement (tCO₂e/an)")
    assert rows["Flux"]["Sols artificiels arborés"][column].startswith("=SUM('Calcul'!")
    assert "Souches" in rows["Stocks"]
    assert rows["Plan 1"]["1. Planter dans les rues"][0] == approx(400 * 0.1)


def test_the_chapter_tells_them_all(study):
    chapter = words(study.call("GET", "export.docx").content)
    assert re.search(
        r"d’alignement \([^)]+ arbres ; source : Voirie\) séquestrent 220 tCO₂e", chapter
    )
    assert "souches, 80 souches" in chapter
    assert "« Planter dans les rues » sur 400 arbres, de 2021 à 2024." in chapter


def test_the_builder_offers_the_lever(study):
    builder = page(study, "/plans/0")
    assert "Planter dans les rues 100 kg par arbre et par an." in text_of(builder)
    typed = form_of(builder) | {"add.plant_streets": "250", "action": "save"}
    assert study.client.post(builder.request["PATH_INFO"], typed).status_code == 302
    (lever,) = latest()["plans"][1]["levers"]
    assert (lever["kind"], lever["trees"]) == ("planting", 250)


def test_the_lever_is_followed_in_its_own_unit(study):
    (line,) = study.get()["result"]["follow_up"]["levers"]
    assert (line["unit"], line["planned"][0], line["done"][0]) == ("arbres", 100, 60)
    assert (line["planned_tco2e"][0], line["done_tco2e"][0]) == approx((10, 6))
    assert "Arbres nouveaux dans l’année" in text_of(page(study, "/suivi"))
    review = words(study.call("GET", "export.review.docx").content)
    assert "100 arbres 60 arbres En retard : réalisé à 60 %." in review
