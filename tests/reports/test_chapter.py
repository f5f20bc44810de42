import io
import re
import subprocess
import zipfile
from xml.etree import ElementTree

import docx
import pytest

from inventory.engine import land
from inventory.reports.exports import export
from inventory.reports.saved_warnings import finding_of
from inventory.studies.content import Content, compute
from refdata import outlines, services
from tests.helpers import ANNONAY, PONTARLIER, RENNES, run, words

CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
HEDGES = {
    "kind": "practice",
    "practice": "hedges_cropland",
    "area_ha": 400,
    "start": 2027,
    "end": 2036,
}
ROTATION = {"humified_tc_per_ha_per_year": 1.0}
SEINE = {
    "kind": "amg",
    "model": "seine",
    "area_ha": 10,
    "start": 2027,
    "end": 2027,
    "before": ROTATION,
    "after": ROTATION,
}
SCREEN = r"(?i)\b(cliquez|saisissez|importez|vérifiez|vous|votre|vos|onglet|epci-2022|communes-2026|starter)\b"


def planned(*plans, **settings):
    content = Content.parse({"territories": [ANNONAY], "plans": list(plans), "settings": settings})
    return compute(content.completed(), 2026)


def body(result):
    return words(export(result, "docx")).partition(" Annexes ")[0]


def test_the_chapter_fits_the_territory(starter):
    assert "les forêts (13 900 ha inventoriés) séquestrent 66 300 tCO₂e" in body(run(starter))
    source = body(run(starter, PONTARLIER, forest_campaign="2020-2024"))
    assert "produits bois émettent, en net" in source and "dépassent la croissance" in source
    city = body(run(starter, RENNES, forest_inventory_ha=dict.fromkeys(land.FORESTS, 0)))
    assert "aucune forêt" in city and "pas de potentiel de récolte" in city
    assert "croissance des forêts" not in city


def test_only_a_plan_marked_so_is_called_adopted(starter):
    one, two = {"name": "Bocage", "levers": [HEDGES]}, {"name": "Autre", "levers": []}
    assert "Le plan adopté est « Bocage »" in body(planned(two, one | {"adopted": True}))
    assert "à l’étude : « Bocage »" in body(planned(one))
    assert "aucun n’est adopté" in body(planned(one, two))
    unplanned = body(run(starter))
    assert "6. Le potentiel" in unplanned and "adopté" not in unplanned


def test_it_has_none_of_the_screens_wording(starter):
    wild = {
        "areas_ha": {"cropland": 1, "forest_conifer": 90_000},
        "practices_ha": {"cover_crops": 50},
        "hedgerows_km": 9e4,
    }
    result = planned({"name": "Bocage", "levers": [HEDGES]}, **wild)
    assert len(result["warnings"]) >= 4 and result["plans"][0]["warnings"]
    assert not re.search(SCREEN, body(result))
    whole = words(export(result, "docx"))
    for warning in (*result["warnings"], *result["plans"][0]["warnings"]):
        assert warning["message"] == f"{warning['finding']} {warning['advice']}"
        assert " ".join(warning["finding"].split()) in whole and warning["advice"] not in whole
    assert "données locales" in whole and "données saisies" not in whole


@pytest.mark.parametrize(
    "typed", ["ZAN", "CIPAN", "données saisies en mai", "Vos surfaces. Vérifiez : Saisie (ha)"]
)
def test_users_words_are_printed_as_typed(starter, typed):
    levers = [HEDGES | {"label": f"{typed} 1"}, HEDGES | {"label": f"{typed} 2"}]
    content = Content.parse(
        {
            "title": f"{typed} 3",
            "territories": [ANNONAY],
            "name": f"{typed} 4",
            "settings": {"hedgerows_km": 9},
            "notes": {"hedgerows_km": f"{typed} 5"},
            "plans": [{"name": f"{typed} 6", "levers": [*levers, SEINE | {"label": f"{typed} 7"}]}],
            "entered_for": f"{typed} 8",
        }
    )
    result = compute(content.completed(), 2026)
    whole = words(export(result, "docx"))
    for number in range(1, 9):
        before = re.findall(rf"(?i).{{{len(typed)}}}(?= {number}\b)", whole)
        assert typed in before
        assert not [text for text in before if text != typed and text.lower() == typed.lower()]
    assert f"« {typed} 1 » sur 400 ha" in body(result)
    assert f"« {typed} 7 » : les paramètres du bassin de la Seine" in body(result)  # in a warning


@pytest.mark.parametrize(
    ("code", "saved", "finding"),
    [
        (
            "area_total_changed",
            "Vos surfaces totalisent 9 ha. Vérifiez l’unité, et qu’une surface ajoutée à une classe "
            "est retirée d’une autre.",
            "Les surfaces locales totalisent 9 ha.",
        ),
        (
            "levers_exceed_trend",
            "Le calcul s’arrête à 100 % : gardez-en un.",
            "Le calcul s’arrête à 100 %.",
        ),
        (
            "amg_seine_unsound",
            "« Vos surfaces : Vérifiez l’unité. » : tels que publiés. Prenez AMG v2.",
            "« Vos surfaces : Vérifiez l’unité. » : tels que publiés.",
        ),
        (
            "areas_estimated",
            "Estimées. Importez vos propres surfaces dans une étude pour les remplacer. Pour une commune…",
            "Estimées. Pour une commune…",
        ),
    ],
)
def test_a_warning_saved_by_an_earlier_release_loses_only_its_advice(code, saved, finding):
    assert finding_of({"code": code, "message": saved}) == finding


def test_every_table_and_figure_is_numbered_and_cited(starter):
    content = export(
        planned({"name": "A", "adopted": True, "levers": [HEDGES]}, hedgerows_km=9), "docx"
    )
    xml = zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml").decode()
    marked, cited = re.findall('w:name="(_Ref\\w+)"', xml), re.findall("REF (_Ref\\w+)", xml)
    assert set(marked) == set(cited) and len(marked) == len(set(marked))
    assert len(marked) == len(docx.Document(io.BytesIO(content)).tables) + xml.count("<w:drawing")


def test_charts_spell_out_what_word_would_assume_otherwise(starter):
    archive = zipfile.ZipFile(
        io.BytesIO(export(planned({"name": "A", "levers": [HEDGES]}), "docx"))
    )
    charts = [
        ElementTree.fromstring(archive.read(n))
        for n in archive.namelist()
        if "charts/chart" in n and n.endswith("xml")
    ]
    needs = {
        "catAx": {"delete": "0", "minorTickMark": "none"},
        "valAx": {"delete": "0", "minorTickMark": "none"},
        "title": {"overlay": "0"},
        "legend": {"overlay": "0"},
        "barChart": {"varyColors": "0"},
        "lineChart": {"varyColors": "0"},
        "barChart/ser": {"invertIfNegative": "0"},
        "dPt": {"invertIfNegative": "0"},
        "lineChart/ser": {"smooth": "0"},
    }
    for path, children in needs.items():
        found = [
            e
            for chart in charts
            for e in chart.findall(".//" + "/".join(CHART + t for t in path.split("/")))
        ]
        assert found, path
        for element in found:
            for child, value in children.items():
                assert [c.get("val") for c in element.findall(CHART + child)] == [value], path


def test_word_opens_it_as_one_of_its_own(starter):
    archive = zipfile.ZipFile(io.BytesIO(export(run(starter), "docx")))
    settings = archive.read("word/settings.xml").decode()
    assert '<w:zoom w:percent="100"/>' in settings
    assert re.findall(r'"compatibilityMode"[^>]*w:val="(\d+)"', settings) == ["15"]


@pytest.fixture
def drawn(today, source):
    outlines.load(services.fetcher(str(source)), lambda progress: None)
    return today


def test_with_its_map_it_runs_to_five_to_seven_pages_before_the_annexes(
    drawn, office, tmp_path, client
):
    for name, code in {
        "sink": RENNES,
        "source": PONTARLIER,
        "city": "com-92044",
        "commune": "com-07010",
    }.items():
        result = run(drawn, code)
        (path := tmp_path / f"{name}.docx").write_bytes(export(result, "docx"))
        pages = subprocess.check_output(["pdftotext", office(path, "pdf"), "-"], text=True).split(
            "\f"
        )
        last = next(n for n, page in enumerate(pages, start=1) if re.search("(?m)^Annexes$", page))
        assert (4 if name == "city" else 5) <= last <= 7, name
        assert len(pages[-2].split()) > 1, name  # the last page holds more than its number
        assert ("Stock de carbone par commune" in "".join(pages)) == code.isdigit()
        assert not re.search(SCREEN, body(result))

    picture = client.get(f"/epci/{RENNES}?edition=communes-2026&carte=flux")
    svg = ElementTree.fromstring(picture.content)
    assert len(svg[0]) >= 43 + 4  # its communes, and its legend
    assert len(picture.content) < 60_000
    assert "Rennes" in [text.text for text in svg[1]]


def test_a_caution_saved_by_an_earlier_release_does_not_address_the_reader(starter):
    result = planned({"levers": [SEINE | {"depth_cm": 20}]})
    today = words(export(result, "docx"))
    result["plans"][0]["levers"][0]["caution"] = (
        "Sol ou climat tirés d’un exemple du Bassin parisien : remplacez-les par votre analyse. "
        "Le stock de départ par défaut vaut pour 30 cm : donnez celui de votre analyse."
    )
    assert words(export(result, "docx")) == today and "votre" not in today
