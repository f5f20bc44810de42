"""The review, and the other files of an adopted plan. On the starter's Annonay."""

import csv
import io
import re

import openpyxl
import pytest
from pytest import approx

from inventory.reports.report import Report
from tests.helpers import CO2, Owned, call, new_study, open_link, words
from tests.plans.test_follow_up import CUT, HEDGES, entries
from tests.plans.test_forests import harvest
from tests.plans.test_levers import COVER, HOUSING, OWN
from tests.reports.test_claims import plain
from tests.studies.test_adoption import DONE, adopted

pytestmark = pytest.mark.django_db
TAKE = {"land_take_ha_per_year": 10}


@pytest.fixture
def study(client):
    def made(*levers, **content):
        return Owned(client, new_study(client, plans=adopted(*levers, first_year=2026), **content))

    return made


def review(own):
    return words(own.call("GET", "export.review.docx").content)


def rows(own, name):
    table = getattr(Report(own.get()["result"]).follow_up, name)
    return [[plain(text) for text in table.texts(row)] for row in table.rows]


def test_the_review_keeps_actions_territory_and_data_apart(study):
    own = study(COVER, progress=DONE)
    own.put(settings={"practices_ha": {"cover_crops": 500}})
    text = review(own)
    assert (
        "réalisées donnent un gain de 308 tCO₂e ; le plan prévoyait un gain de 440 tCO₂e." in text
    )
    assert "sur 1 000 ha, de 2027 à 2030 500 ha 350 ha En retard : réalisé à 70 %." in text
    assert "Total 440 308 660 528" in text  # 220 + 440, and 220 + 308
    assert "Sols agricoles 0 440 +440" in text  # 500 ha × 0.24 tC × 44/12
    assert "Cet écart vient seulement des données locales." in text
    assert "1 000 ha 350 ha Encore 650 ha, soit 325 ha par an jusqu’en 2030." in text


def test_a_year_with_no_entry_is_not_called_a_delay(study):
    own = study(COVER, HEDGES, progress=entries((0, 2027, 250), (0, 2029, 250)))
    assert rows(own, "actions") == [
        ["750 ha", "500 ha", "Réalisé à 67 % au moins. Sans saisie pour 2028."],
        ["30 km", "non saisi", "Sans saisie pour 2027-2029."],
    ]
    assert rows(own, "tonnes")[1][1::2] == ["non saisi", "non saisi"]
    assert "retard" not in review(own) and "La saisie est incomplète" in review(own)


def test_with_no_entry_the_review_gives_no_done_figure(study):
    text = review(study(COVER, HEDGES))
    assert "ce que les actions ont réalisé est inconnu" in text and "Réalisé en" not in text
    assert "sur 40 km, de 2027 à 2030 40 km Encore 40 km, soit 10 km par an jusqu’en 2030." in text


def test_land_take_is_a_ceiling_and_a_harvest_a_level(study):
    felling = harvest(20) | {"start": 2027, "end": 2030}
    done = entries((0, 2027, 12), (0, 2028, 8), (1, 2027, 5), (1, 2028, 15))
    own = study(CUT, felling, settings=TAKE, progress=done)
    assert rows(own, "actions") == [
        [
            "au plus 17 ha",
            "20 ha",
            "Plafond d’artificialisation dépassé de 3 ha en 2027 et 2028.",
        ],  # 9 + 8
        ["+10 % en 2028", "+15 % en 2028", "Récolte plus forte que prévu."],
    ]
    # 9 + 8 + 7 + 6 ha are allowed by 2030.
    assert rows(own, "remainder")[0][2] == "Ne pas artificialiser plus de 10 ha."


def test_real_hectares_are_not_set_against_corines(study):
    own = study(CUT, progress=entries((0, 2027, 25)))
    assert rows(own, "actions") == [
        ["", "25 ha", "Hectares artificialisés, sans référence comparable."]
    ]
    assert "ne peut pas être traduit en tonnes" in review(own)


def test_buildings_stand_aside_and_a_users_rate_is_said_to_be_theirs(study):
    done = entries((0, HOUSING["start"], 10_000), (1, HOUSING["start"], 0))
    levers = HOUSING, OWN | {"label": "=Tourbière", "area_ha": 9, "start": 2027, "end": 2027}
    own = study(*levers, settings={"wood_approach": "production"}, progress=done)
    assert rows(own, "tonnes")[-1] == ["908"] * 4 and rows(own, "tonnes")[-2][1] == "0"
    assert review(own).count("=Tourbière (taux fourni par l’auteur de l’étude)") == 3
    sheet = openpyxl.load_workbook(io.BytesIO(own.call("GET", "export.xlsx").content))["Suivi"]
    assert all(cell.data_type != "f" for row in sheet.rows for cell in row)
    assert any(cell.value == approx(907.6, abs=0.1) for row in sheet.rows for cell in row)


def test_after_2030_the_review_looks_to_the_next_milestone(study):
    assert "Ce qui reste à faire pour 2036" in review(study(COVER, progress=entries((0, 2032, 1))))


def test_who_gets_the_review(client, study):
    own = study(COVER)
    own.put(plans=[])
    path, created = f"studies/{own.created['id']}/", own.created
    for key, status in ((created["edit_key"], 200), (created["share_key"], 200), ("f" * 40, 404)):
        assert (
            call(client, "GET", f"{path}revisions/1/export.review.docx", key=key).status_code
            == status
        )
    refused = own.call("GET", "export.review.docx")
    assert refused.status_code == 409 and "aucun plan adopté" in refused.json()["detail"]


def test_indicators_carry_the_frozen_objectives(client, study):
    own = study(COVER)
    own.put(settings={"practices_ha": {"cover_crops": 500}})
    content = own.call("GET", "export.indicators.csv").content.decode("utf-8-sig")
    found = {row["Indicateur"]: row for row in csv.DictReader(io.StringIO(content), delimiter=";")}
    headings = [f"Objectif {year} (ktCO₂e/an)" for year in (2030, 2036, 2050)]
    for key in ("cae_63.c", "cae_63.ca"):
        goals = [float(found[key][heading].replace(",", ".")) for heading in headings]
        assert goals == approx([0.24 * CO2, 0.24 * CO2, 0])
    page, copied = client.get(open_link(client, own.created, "share_key").url).text, {}
    for text, label in re.findall(r'data-copy="([^"]*)"\s+aria-label="Copier\s: ([^",]*),', page):
        copied.setdefault(label, []).append(text)
    assert [len(texts) for texts in copied.values()] == [4] * 4
    assert copied["Sols agricoles"] == ["0,440", "0,880", "0,880", "0,000"]


def test_a_missing_level_is_no_gain_and_gives_no_verdict(study):
    felling = harvest(20) | {"start": 2027, "end": 2030}
    done = entries((0, 2027, 250), (0, 2028, 250), (1, 2027, 10), (1, 2028, 10), (2, 2027, 9))
    own = study(COVER, HEDGES, CUT, felling, settings=TAKE, progress=done)
    text = review(own)
    assert "La saisie est incomplète" in text and "de mieux" not in text and "de moins" not in text
    assert "(saisie incomplète)" in text and "y compris ceux de 2028" in text
    assert "du prévu" not in Report(own.get()["result"]).follow_up.chart.title


def test_land_taken_before_the_plan_neither_keeps_nor_breaks_its_ceiling(study):
    before = study(CUT, settings=TAKE, progress=entries((0, 2026, 40)))
    assert "Le plan ne commence qu’en 2027." in review(before)
    own = study(CUT, settings=TAKE, progress=entries((0, 2026, 40), (0, 2027, 9)))
    assert rows(own, "actions") == [
        [
            "au plus 9 ha",
            "9 ha",
            "Plafond d’artificialisation tenu en 2027. Avant le plan, 40 ha en 2026.",
        ]
    ]
    assert rows(own, "remainder")[0][2] == "Ne pas artificialiser plus de 21 ha."  # 8 + 7 + 6


@pytest.mark.parametrize(
    ("goal", "level", "is_met"),
    [(-10, -10.2, True), (-10, -15, True), (-10, -5, False), (20, 30, False), (20, 10, False)],
)
def test_a_harvest_is_met_within_a_point_or_by_a_deeper_cut(study, goal, level, is_met):
    own = study(harvest(goal) | {"start": 2027, "end": 2027}, progress=entries((0, 2027, level)))
    assert (rows(own, "remainder")[0][2] == "Garder ce niveau.") == is_met
    assert ("L’action suivie tient le rythme prévu." in review(own)) == is_met


def test_a_plan_of_buildings_alone_is_judged_on_their_own_tonnes(study):
    done = entries((0, HOUSING["start"], 5000))
    text = review(study(HOUSING, settings={"wood_approach": "production"}, progress=done))
    # Half of the 907.6 tCO2e of 10,000 m².
    assert "un gain de 454 tCO₂e, hors total ; le plan prévoyait un gain de 908 tCO₂e." in text
    assert "égale le prévu" not in text


def test_an_entry_far_ahead_of_the_others_is_pointed_out(study):
    text = review(study(COVER, progress=entries((0, 2027, 250), (0, 2045, 1))))
    assert "rien n’est saisi de 2028 à 2044" in text
