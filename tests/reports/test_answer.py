import random
import re

import pytest
from pytest import approx

from inventory.engine.french import whole
from inventory.reports.report import Report
from tests.helpers import ANNONAY, PONTARLIER, RENNES, flow, run, text_of

BITCHE = "200069441"


def steps(result):
    return result["bridge"]["steps_tco2e_per_year"]


def test_rennes_goes_from_ademes_figure_to_ours(national, today):
    former = run(national, RENNES)
    assert former["bridge"]["start_tco2e_per_year"] == approx(24_700, abs=0.5)
    assert flow(former) == approx(35_236, abs=0.5)
    assert Report(former).answer.steps == {"wood_approach": approx(35_236 - 24_700, abs=1)}
    now = run(today, RENNES)
    assert now["bridge"]["start_tco2e_per_year"] == approx(24_700, abs=0.5)
    assert steps(now)["perimeter"] == steps(now)["own_data"] == 0


def test_only_ademes_settings_are_said_to_give_its_figure(national, today, client):
    def claims(query):
        return "Chiffre de l’outil ALDO de 2022" in text_of(client.get(f"/epci/{RENNES}?{query}"))

    assert claims("wood_approach=production")
    others = "", "wood_approach=production&sealed_share=1", "edition=communes-2026"
    assert not any(map(claims, others))


def test_only_one_page_of_a_territory_offers_a_figure_to_file(today, client):
    queries = (
        "edition=communes-2026",
        "",
        "forest_campaign=2020-2024",
        "edition=communes-2026&forest_campaign=2016-2020",
    )
    offered = [
        "Le chiffre à déposer" in text_of(client.get(f"/epci/{RENNES}?{q}")) for q in queries
    ]
    assert offered == [True, False, False, False]


def test_each_cause_has_its_own_step(national, today):
    plain, own = run(today, ANNONAY), run(today, ANNONAY, practices_ha={"vineyard_cover": 100})
    assert steps(own)["own_data"] == approx(100 * 0.32 * 44 / 12)
    corrected = run(today, ANNONAY, method="corrected")
    assert steps(corrected)["method"] == approx(flow(corrected) - flow(plain))
    assert run(today, "com-07010")["bridge"] is None


def test_the_steps_add_up_exactly(today):
    draw, tables = random.Random(13), 0
    for code in draw.sample(sorted(today.places), 80):
        settings = draw.choice(
            [
                {},
                {"wood_approach": "consumption", "sealed_share": 0.6},
                {"land_take_ha_per_year": 0},
            ]
        )
        result = run(today, code, **settings)
        assert result["bridge"]["start_tco2e_per_year"] + sum(steps(result).values()) == approx(
            flow(result)
        )
        if result["bridge"]["is_comparable"]:
            *shown, total = (row.cells[0].value for row in Report(result).tables["bridge"].rows)
            assert sum(shown) == total == round(flow(result))
            tables += 1
    assert tables > 40


def test_what_the_sign_hangs_on_is_said_at_the_top(national, today):
    assert "deviendrait une source" in Report(run(national, BITCHE)).answer.cautions[0]
    assert (
        "Sans les produits bois, le solde est négatif" in Report(run(today, BITCHE)).answer.sentence
    )
    flipped = Report(run(today, PONTARLIER)).answer
    assert flipped.is_source and "était un puits" in flipped.cautions[0]
    assert Report(run(today, RENNES)).answer.cautions == []


@pytest.mark.django_db
def test_the_sentence_is_dated_and_rounded(starter):
    # 66,300 of forests, −961 of other soils and 1,182 of wood products
    sentence = re.sub(r"\s", " ", Report(run(starter)).answer.sentence)
    assert "(périmètre de 2018)" in sentence and "environ 66 500 tCO₂e par an" in sentence
    assert "inventaire forestier de 2012-2016" in sentence


@pytest.mark.parametrize(
    ("value", "text"),
    [(5.78, "6"), (-0.3, "0"), (141.26, "141"), (4425.4, "4 430"), (-999.7, "−1 000")],
)
def test_a_headline_has_three_digits_and_no_decimals(value, text):
    assert whole(value).replace("\u202f", " ") == text
