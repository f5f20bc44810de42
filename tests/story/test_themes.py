"""Each territory leads with what weighs there."""

import random
import re

import pytest
from pytest import approx

from inventory.reports.exports import export
from inventory.reports.report import Report
from tests.helpers import RENNES, run, text_of, words

COTENTIN, BEAUCE, NANTES = "200042729", "200070159", "244400404"
FRASNE, CARENE, EST_ENSEMBLE = "242504496", "244400644", "200057875"
HAUTE_LANDE = "200069656"
MARSH = {"drained_peat_ha": {"grassland_shallow": 3000}, "hedgerow_loss_km_per_year": 40}
TODAY = "?edition=communes-2026"


def story(edition, code, **settings):
    return Report(run(edition, code, **settings))._story


def titles(told):
    return [stake.title for stake in told.stakes]


def test_a_theme_weighs_what_the_design_says(today):
    weights = dict(story(today, COTENTIN, **MARSH).themes)
    assert weights["peat"] == approx(3000 * 16.048, rel=1e-4)
    assert weights["hedgerow_loss"] == approx(40 * 7741 / 23.94, rel=2e-3)
    assert weights["land_take"] == approx(500 + 674, abs=1)  # what is seen, and what is not
    unentered = dict(story(today, COTENTIN).themes)
    assert unentered["hedgerow_loss"] == approx(7741, abs=1) and "peat" not in unentered
    # Frasne's forests went from +25,686 to −46,956, which is more than they lose today.
    assert dict(story(today, FRASNE).themes)["forests"] == approx(25_686 + 46_956, abs=2)


@pytest.mark.parametrize(
    ("code", "settings", "chart", "stake", "paragraph"),
    [
        (COTENTIN, MARSH, "Les tourbes drainées pèsent", "Remettre en eau", "Tourbes drainées."),
        (BEAUCE, {}, "Les sols agricoles pourraient", "Stocker davantage", "Sols agricoles"),
        (NANTES, {}, "Les forêts pèsent", "Maintenir le puits", "Forêts."),
        (FRASNE, {}, "La chute du bilan des forêts", "Enrayer la perte", "Forêts."),
    ],
)
def test_one_ranking_leads_the_chart_the_stakes_and_the_chapter(
    today, code, settings, chart, stake, paragraph
):
    chapter = words(export(run(today, code, **settings), "docx"))
    assert re.search(rf"Figure \d*\. {chart}", chapter) and f"ces enjeux : {stake}" in chapter
    assert f"une perte est une émission. {paragraph}" in chapter
    assert f"5. Les enjeux {stake}" in chapter


def test_the_chapter_has_its_order_and_names_the_tool_once(today):
    chapter = words(export(run(today, COTENTIN, land_take_ha_per_year=20, **MARSH), "docx"))
    body, _, annexes = chapter.partition(" Annexes ")
    assert re.findall(
        r" \d\. (L’essentiel|Ce que demande|Le \w+|Les \w+|Méthode) ",
        re.sub(r"(Figure|Tableau) \d+\.", "", body),
    ) == [
        *("L’essentiel", "Ce que demande", "Le territoire", "Les flux"),
        *("Les enjeux", "Le potentiel", "Le cadre", "Méthode"),
    ]
    assert chapter.count("aldo-web") == body.partition("8. Méthode")[2].count("aldo-web") == 1
    assert "SNBC 3" in body and "l’outil ALDO de l’ADEME donnait" in annexes
    assert "l’outil ALDO de l’ADEME donnait" not in body


def test_wetlands_are_a_stake_from_a_tenth_of_the_stock_with_the_question_of_their_peat(today):
    wetlands = story(today, CARENE).stakes[-1]
    assert wetlands.title == "Préserver les zones humides" and wetlands.amount == "52\u00a0%"
    assert "tourbe" in wetlands.action
    assert "Préserver les zones humides" not in titles(story(today, BEAUCE))  # 1.4 %


@pytest.mark.parametrize("taken_ha", [None, 0, 0.01, 5, 400])
def test_land_take_is_always_a_stake(today, taken_ha):
    told = story(today, COTENTIN, land_take_ha_per_year=taken_ha, **MARSH)
    assert sum("l’artificialisation" in title for title in titles(told)) == 1


def test_a_city_is_not_given_the_stakes_of_its_few_fields(today):
    assert titles(story(today, EST_ENSEMBLE))[:2] == [
        "Rendre de la place à la pleine terre",
        "Réduire d’abord les émissions",
    ]


def test_inventories_and_mortality_are_only_told_where_forests_weigh(today):
    marsh = words(export(run(today, COTENTIN, **MARSH), "docx")).partition(" Annexes ")[0]
    assert not re.search("Le bilan des forêts|ravageurs|Bois mort|Entre les inventaires", marsh)
    # With nothing entered, its forests come third, on 1 % of its land.
    assert "ravageurs" not in words(export(run(today, COTENTIN), "docx"))
    forest = words(export(run(today, FRASNE), "docx"))
    assert all(part in forest for part in ("Le bilan des forêts baisse", "ravageurs", "Bois mort"))


def test_the_first_chart_adds_up_to_the_figure_and_has_one_gathered_bar_at_most(today):
    for code in random.Random(34).sample(sorted(today.places), 40):
        report = Report(run(today, code))
        rows = report._story.chart.rows
        counted = sum(row.cells[0].value or 0 for row in rows)
        assert counted == approx(report.answer.flow, abs=4), code  # rows under half a tonne are out
        assert sum("postes" in row.label for row in rows) <= 1


def test_the_first_screen_has_the_figure_once_and_the_reason_that_applies(today, client):
    def opening(code):
        page = text_of(client.get(f"/epci/{code}{TODAY}"))
        return page.partition("Le chiffre à déposer")[2].partition("Les enjeux")[0]

    marsh, city = opening(COTENTIN), opening(NANTES)
    # 1,223 t over 45,504 ha. It is more than the spread of 420, which so cannot be the reason.
    assert "27 kg par hectare" in marsh and "420" not in marsh and marsh.count("1 220") == 1
    assert city.count("45 700") == city.count("± 7 670") == 1 and "par hectare :" not in city
    assert "6 940 ha d’inventaire, et leur stock sur 2 270 ha" in city
    assert "ha d’inventaire" not in opening(FRASNE)  # 7,331 and 6,487
    assert not re.search(r"\d+e sur|donnait", marsh + city)  # the rank and the former figure


def test_the_scenarios_are_open_each_with_its_tonnes_its_cost_and_its_plan(today, client):
    response = client.get(f"/epci/{BEAUCE}{TODAY}")
    first_year = response.context["result"]["scenario_totals"][0]["first_year"]
    asked = {"territories": [BEAUCE], "edition": "communes-2026", "first_year": first_year}
    planned = client.post("/api/v1/scenarios/", asked, "application/json").json()["scenarios"]
    for card, each in zip(response.context["scenario_cards"], planned, strict=True):
        gain = each["trajectory"]["years"][-1]["levers_tco2e"]
        assert float(re.sub(r"\D", "", card.gain)) == approx(gain, rel=5e-3)
        assert " ".join(card.cost.split()) in text_of(response)
        assert card.name in text_of(client.get(card.url, follow=True))


@pytest.mark.parametrize(
    ("choice", "named"),
    [
        ({"wood_approach": "consumption"}, "répartis selon la population"),
        ({"wood_approach": "production"}, "répartis selon la récolte"),
        ({"sealed_share": 0.6}, "imperméabilisés à 60\u00a0%"),
        ({"method": "corrected"}, "ALDO corrigée"),
        ({"soil_zone": "2_1"}, "sol et climat : "),
        ({"greco": "G"}, "région écologique : Massif central"),
    ],
)
def test_the_sentence_to_paste_names_its_verdict_and_its_choices(today, choice, named):
    sentence = Report(run(today, RENNES, **choice)).answer.sentence
    assert named in sentence and "puits net de carbone" in sentence


def test_a_few_metres_of_hedge_give_no_estimate_of_their_loss(today):
    """Beauce's data sees 16 tC of hedges, of which 1 % is under a tonne of CO₂."""
    chapter = words(export(run(today, BEAUCE), "docx"))
    assert "recul des haies l’abaisserait" not in chapter
    assert "Recul des haies non chiffré Les données ne voient presque aucune haie" in chapter


def test_forests_cleared_for_farming_are_a_stake_where_they_weigh(today):
    result = run(today, HAUTE_LANDE)
    lines = (line for line in result["lines"] if line["land"] == "cropland")
    cleared = sum(x["value"] for x in lines if x["kind"] == "conversion" and "forest" in x["item"])
    told = Report(result)._story
    assert dict(told.themes)["clearing"] == approx(-cleared) and cleared < -20_000
    assert titles(told)[1:3] == ["Limiter les défrichements", "Réduire l’artificialisation"]
    assert told.flow_keys[:3] == ["forests", "soil_trend", "land_take"]
    assert "Cela vient de forêts défrichées." in told.flow("soil_trend")[1]


def test_a_fall_of_the_forests_is_drawn_as_a_fall(today):
    heading, fall = story(today, FRASNE).chart.rows[-2:]
    assert (heading.label, fall.label) == ("Évolution passée", "Forêts, de 2012-2016 à 2020-2024")
    assert fall.cells[1].value == approx(-46_956 - 25_686, abs=2)


def test_a_small_forest_that_leads_and_is_on_no_map_gets_its_caution(today):
    assert "et leur stock sur 0 ha" in story(today, "com-35314").forest_caution
