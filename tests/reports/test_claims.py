"""The page and the files claim no more than their data, and the chapter says nothing twice."""

import io
import json
import random
import re
import zipfile
from collections import Counter

import docx
import openpyxl
import pytest
from pytest import approx

from inventory.reports import filing, stakes
from inventory.reports.chapter.annexes import annexes
from inventory.reports.chapter.blocks import Point, Text
from inventory.reports.chapter.body import sections
from inventory.reports.exports import export
from inventory.reports.report import Report
from inventory.reports.table import Chart, Table
from inventory.reports.vocabulary import FOR_READERS
from inventory.studies.content import Content, compute
from refdata import outlines, services
from tests.helpers import ANNONAY, RENNES, run, text_of, words

SAINT_DIE, BITCHE, EST_ENSEMBLE, HAUT_JURA = "200071066", "200069441", "200057875", "200026573"
NANTES = "244400404"
TODAY = "?edition=communes-2026"
YEARS = {"start": 2027, "end": 2036}
LEVERS = [
    {"kind": "practice", "practice": "hedges_cropland", "length_km": 40} | YEARS,
    {"kind": "land_take", "percent": 50} | YEARS,
    *(
        {"kind": "practice", "practice": "cover_crops", "area_ha": n, "label": f"Lot {n}"} | YEARS
        for n in range(1, 7)
    ),
]


def plain(text):
    return " ".join(text.split())


def study(**content):
    given = {"territories": [RENNES], "edition": "communes-2026"} | content
    return compute(Content.parse(given).completed(), 2026)


def test_a_total_within_its_spread_is_called_neither_a_sink_nor_a_source(today, client):
    result = run(today, SAINT_DIE)
    sentence = plain(Report(result).answer.sentence)
    for part in (
        "proche de l’équilibre (+141 tCO₂e",
        "± 118 000",
        "Sans les produits bois, le solde est négatif",
    ):
        assert part in sentence
    page, chapter = text_of(client.get(f"/epci/{SAINT_DIE}{TODAY}")), words(export(result, "docx"))
    assert sentence in page and sentence in chapter and "Puits net" not in page + chapter
    book = openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")), data_only=True)
    rows = {row[0]: row[1:3] for row in book["Portée du chiffre"].values}
    assert rows["Séquestration nette"] == (approx(141, abs=1), "Proche de l’équilibre")
    assert rows["Écart habituel entre régions forestières voisines"][0] == approx(117_868, abs=1)
    assert rows["Artificialisation non vue"][0] < 0 and rows["Bois mort"][0] == "non chiffré"


def test_a_result_saved_without_a_verdict_is_judged_on_its_own_figures(today):
    result = run(today, SAINT_DIE)
    saved = json.loads(json.dumps(result))
    del saved["totals"]["verdict"], saved["totals"]["spread_tco2e_per_year"]
    del saved["left_out"], saved["forest_history"], saved["bridge"]["is_comparable"]
    assert Report(saved).answer.sentence == Report(result).answer.sentence
    assert "Sols qui gardent leur usage" in words(export(saved, "docx"))


def test_a_city_is_negligible_and_is_not_set_against_greater_paris(today, client):
    page = text_of(client.get(f"/epci/{EST_ENSEMBLE}{TODAY}&section=ecart"))
    assert "6 tCO₂e par an Séquestration négligeable" in page
    assert "ne donnait pas de chiffre pour ce périmètre" in page
    assert "Grand Paris" not in page.partition("Le chiffre à déposer")[2]


def test_where_forests_weigh_their_three_inventories_are_drawn(today, client):
    fold = "Les forêts, d’un inventaire à l’autre"
    assert fold in text_of(client.get(f"/epci/{BITCHE}{TODAY}"))
    marsh = f"/epci/200042729{TODAY}&land_take_ha_per_year=100&section=tout"
    assert fold not in text_of(client.get(marsh))
    page = text_of(client.get(f"/epci/{BITCHE}{TODAY}&section=forets"))
    opening = page.partition("Le tableau à déposer")[0]
    assert "Le bilan des forêts baisse, de 149 000 à 1 560" in opening
    assert (
        opening.count("Croissance") == opening.count("Mortalité") == opening.count("Récolte") == 3
    )
    assert "sécheresses et aux ravageurs" in page
    # In the Landes, mortality has fallen since the storm of 2009.
    assert "ravageurs" not in text_of(client.get(f"/epci/243301405{TODAY}&section=forets"))


def test_an_older_edition_quotes_only_the_newest_editions_figure(today, national, client):
    own_latest = round(
        -run(national, BITCHE, forest_campaign="2020-2024")["totals"][
            "sequestration_tco2e_per_year"
        ]
    )
    assert own_latest == approx(39_400, abs=50)
    chapter = words(client.get(f"/api/v1/territories/{BITCHE}/export.docx").content)
    for text in (text_of(client.get(f"/epci/{BITCHE}?section=tout")), chapter):
        assert "est proche de l’équilibre (+2 020 tCO₂e par an)" in text
        assert not re.search(r"\b39 [34]\d\d\b", text)
    # Scripts keep the rows that they had.
    rows = client.get(f"/api/v1/territories/{BITCHE}/export.csv").content.decode()
    assert ",campaigns,2020-2024," in rows and ",stocks,Zones humides," in rows


def test_wetlands_are_said_to_include_water_unless_they_are_the_users(starter):
    assert "Zones humides et eaux" in words(export(run(starter), "docx"))
    assert "et eaux" not in words(export(run(starter, areas_ha={"wetland": 9}), "docx"))


def test_programs_still_get_the_platforms_former_eight_rows(starter):
    practices = {
        "cover_crops": 1000,
        "hedges_grassland": 1000,
        "vineyard_cover": 1000,
        "orchard_cover": 100,
    }
    result = run(starter, practices_ha=practices)
    expected = [66.3, *(rate * 44 / 12 for rate in (0.24, 0.25, 0.32, 0.049)), 0, -0.964, 1.182]
    assert filing.pasted_kilotonnes(Report(result).ledger) == approx(expected, abs=0.05)
    lines = export(result, "indicators.csv").decode().splitlines()
    assert lines[0].endswith("Année ou période") and lines[2].endswith(";2012-2016")


def test_the_page_offers_the_platforms_four_rows_one_by_one(national, client):
    page = client.get(
        f"/epci/{ANNONAY}?forest_campaign=2012-2016&wood_approach=consumption"
    ).content.decode()
    assert re.findall(r'data-copy="([^"]*)"\s+aria-label="Copier\s: ([^"]*), résultat"', page) == [
        ("66,260", "Forêt"),
        ("0,000", "Sols agricoles"),
        ("1,182", "Produits bois"),
        ("-0,964", "Autres sols"),
    ]


def test_the_essentials_give_every_action_in_its_own_unit(today):
    chapter = words(export(study(plans=[{"name": "A", "adopted": True, "levers": LEVERS}]), "docx"))
    essentials = chapter.partition("2. Ce que demande la loi")[0]
    for action in ("sur 40 km, de 2027 à 2036", "avec une baisse de 50 %", "« Lot 6 » sur 6 ha"):
        assert action in essentials


@pytest.mark.parametrize(
    ("code", "stake"),
    [
        (BITCHE, "Ne plus compter sur le puits forestier"),
        ("248600447", "Soutenir un puits forestier qui faiblit"),
        (HAUT_JURA, "Enrayer la perte de carbone des forêts"),
        (RENNES, "Réduire l’artificialisation"),
        (EST_ENSEMBLE, "Rendre de la place à la pleine terre"),
    ],
)
def test_the_stakes_are_the_territorys_own(today, client, code, stake):
    assert stake in text_of(client.get(f"/epci/{code}{TODAY}&section=enjeux&fragment"))


def test_a_sink_that_fails_by_its_growth_alone_says_so(today):
    """In the south of the Lot, mortality and harvest take less of a growth that has fallen."""
    result = run(today, "200023737", "200039519", "244600532")
    history = result["forest_history"]
    fall = round(100 * (1 - history["2020-2024"]["growth"] / history["2012-2016"]["growth"]))
    assert f"mais cette croissance a baissé de {fall} %" in words(export(result, "docx"))


def repeated(result):
    """The sentences of five words or more that stand twice in a chapter, its tables included."""
    report, texts = Report(result, FOR_READERS), []
    for block in (*sections(report), *annexes(report)):
        if isinstance(block, Text | Point):
            texts.append(block.text)
        elif isinstance(block, Chart):
            texts.append(block.title)
        elif isinstance(block, Table):
            cells = (str(cell.value) for row in block.rows for cell in row.cells)
            texts += [block.note, *(text for text in cells if text.endswith("."))]
    uncited = (re.sub(r" \(\x1f.*?\x1f\)", "", text) for text in texts)
    # A note gives each caution after the names of its actions.
    said = Counter(
        plain(s) for text in uncited for s in re.split(r"(?<!al\.)(?<=\.)\s+|» : ", text)
    )
    return [s for s, count in said.items() if count > 1 and len(s.split()) > 5]


def test_no_sentence_stands_twice_and_there_are_three_to_six_stakes(today, national):
    draw = random.Random(20)
    results = [
        run(today, c)
        for c in (SAINT_DIE, EST_ENSEMBLE, "com-75056", *draw.sample(sorted(today.places), 25))
    ]
    results += [
        run(national, code) for code in ("200071892", *draw.sample(sorted(national.places), 10))
    ]
    plans = [
        {"name": "A", "adopted": True, "levers": LEVERS[:2]},
        {"name": "B", "levers": LEVERS[2:3]},
    ]
    own = {
        "hedgerows_km": 1250,
        "land_take_ha_per_year": 140,
        "emissions_tco2e_per_year": 1_850_000,
    }
    for result in (*results, study(plans=plans), study(settings=own, plans=plans[:1])):
        assert not repeated(result), result["territory"]["code"]
        assert 3 <= len(stakes.of(Report(result).ledger)) <= 6, result["territory"]["code"]


def test_each_drawing_has_an_id_of_its_own(today, source):
    outlines.load(services.fetcher(str(source)), lambda progress: None)
    content = export(study(plans=[{"name": "A", "levers": LEVERS}]), "docx")
    xml = zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml").decode()
    ids = re.findall(r'<wp:docPr id="(\d+)"', xml)
    assert "<pic:pic" in xml and len(set(ids)) == len(ids) == len(
        docx.Document(io.BytesIO(content)).inline_shapes
    )


def test_an_unknown_stock_has_no_chart_of_its_known_parts(national):
    assert "100 % du stock" not in words(export(run(national, "200071892"), "docx"))


def test_small_bars_make_one_that_says_if_it_nets_losses_against_gains(today):
    chart = Report(run(today, NANTES)).charts["balance"]
    (gathered,) = [bar for bar in chart.drawn_rows if "autres postes" in bar.label]
    assert gathered.label == "5 autres postes, gains moins pertes"
    # Conifers, mixed forests, poplars, new farmland and wood products.
    assert chart.total(gathered) == approx(480 + 893 - 78 - 125 + 273, abs=2)


def test_the_essentials_say_when_what_is_left_out_would_erase_the_sink(today):
    def essentials(code):
        return words(export(run(today, code), "docx")).partition("2. Ce que demande la loi")[0]

    assert "assez pour que le puits ne soit plus établi" in essentials("200084952")
    assert "de l’artificialisation non vue" in essentials(RENNES) and "établi" not in essentials(
        RENNES
    )
    assert "Les Trois-Moutiers" in essentials("248600447")


def test_a_local_growth_is_not_confused_with_the_inventories(today):
    growth = {"forest_growth_tc_per_ha_per_year": {"forest_broadleaf": 2}}
    chapter = words(export(study(settings=growth), "docx"))
    assert "de l’IGN, sans les accroissements locaux" in chapter
    assert "Avec un accroissement local, le bilan des forêts est de" in chapter
    assert "Le bilan des forêts" not in chapter


def test_the_essentials_say_when_the_verdict_hangs_on_local_data(today):
    own = study(territories=[ANNONAY], settings={"practices_ha": {"agroforestry_cropland": 5000}})
    essentials, _, rest = words(export(own, "docx")).partition("2. Ce que demande la loi")
    assert (
        "Avec les seules données nationales, la séquestration nette serait de 10 600" in essentials
    )
    assert "Avec les seules données nationales" not in rest


def test_a_described_territory_cites_no_national_land_cover(today):
    park = {"name": "Parc", "region": "84", "soil_zone": "2_1", "greco": "G", "population": 50}
    areas = {"areas_ha": {"forest_mixed": 2000, "artificial_sealed": 200}}
    chapter = words(export(study(territories=[], described_territory=park, settings=areas), "docx"))
    assert not re.search("2012-2018|stock : 2018|ha inventoriés|supposés imperméabilisés", chapter)
