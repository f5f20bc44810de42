"""Scenarios, costs, goals and sheets, as pages, files and the API give them."""

import html
import io
import re

import openpyxl
import pytest
from pytest import approx

from inventory.engine.plans.actions import law_path
from inventory.reports.exports import export
from tests.beyond.test_method import BEAUCE
from tests.helpers import (
    ANNONAY,
    RENNES,
    Owned,
    call,
    fields,
    form_of,
    latest,
    new_study,
    open_link,
    run,
    text_of,
    words,
)
from tests.plans.test_follow_up import HEDGES
from tests.plans.test_levers import COVER, conversion
from tests.strategy.test_method import FRASNE, post, trajectory

pytestmark = pytest.mark.django_db
NEW = f"/plans/nouveau?territories={ANNONAY}"
SHEET = {"lead": "=HYPERLINK(1) <b>Pôle</b>", "budget_eur": 400_000, "notes": "Deux\nlignes"}


def send(client, page, action, **typed):
    return client.post(page.request["PATH_INFO"], form_of(page) | typed | {"action": action})


def test_every_fault_is_told_by_field(client):
    asked = {
        "territories": ["0"],
        "goal": {"emissions_share": 0.2, "year": 2026},
        "first_year": 2030,
        "ceiling": "plus",
        "exclude": ["land_take", "cover_crops"],
        "costs": {
            "keep_hedges": {"setup_eur": 1},
            "rewetting": {"source": "a"},
            "cover_crops": {"yearly_eur": -1},
        },
        "emissions_tco2e": {},
    }
    assert fields(call(client, "POST", "goals/", asked)) == {
        *("territories.0", "goal.year", "goal.emissions_share", "ceiling", "exclude.0"),
        *("costs.keep_hedges", "costs.rewetting.setup_eur", "costs.cover_crops.yearly_eur"),
    }
    for goal, field in (
        ({}, "goal"),
        ({"budget_eur": 1, "emissions_share": 1}, "goal"),
        ({"budget_eur": 1, "year": 2030}, "goal.year"),
    ):
        assert fields(call(client, "POST", "goals/", {"territories": [ANNONAY], "goal": goal})) == {
            field
        }
    levers = [
        law_path(2027)[0] | {"cost": {"setup_eur": 1}},
        COVER | {"sheet": {"budget_eur": -1, "lead": 3}},
    ]
    plan = {"levers": levers, "emissions_tco2e": {"1989": 1, "2030": 0}}
    assert fields(
        call(client, "POST", "trajectories/", {"territories": [ANNONAY], "plan": plan})
    ) == {
        *("plan.levers.0.cost", "plan.levers.1.sheet.budget_eur", "plan.levers.1.sheet.lead"),
        *("plan.emissions_tco2e.1989", "plan.emissions_tco2e.2030"),
    }


def test_a_described_territory_has_scenarios_and_goals(client):
    facts = {"name": "Plaine", "region": "11", "soil_zone": "1_1", "greco": "B", "population": 900}
    asked = {
        "territories": [],
        "described_territory": facts,
        "settings": {"areas_ha": {"cropland": 1000}},
    }
    largest = post(client, "scenarios/", **asked)["scenarios"][-1]["plan"]
    assert largest["levers"][2]["area_ha"] == approx(710)
    assert post(client, "goals/", **asked, goal={"budget_eur": 2360})["plan"]["levers"][2][
        "area_ha"
    ] == approx(1)


def test_scenarios_replace_the_tenth_but_in_a_result_that_has_none(today, client):
    result = run(today, FRASNE)
    page = text_of(client.get(f"/epci/{FRASNE}?edition=communes-2026&section=tout"))
    book = openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))
    cells = " ".join(str(cell) for row in book["Potentiel"].values for cell in row)
    for text in (page, words(export(result, "docx")), cells):
        assert "Scénario ambitieux" in text and "dixième" not in text
    for text in (page, words(export(result, "docx"))):
        assert "Récolter 10 % de bois en moins pèserait plus que le scénario maximal" in text
        assert "aucune parcelle n’a été examinée" in text and text.count("Avec tous les gaz") == 1
    assert "pèserait plus que le" not in words(export(run(today, BEAUCE), "docx"))
    del result["strategy"]
    assert "un dixième" in words(export(result, "docx"))


def test_one_click_opens_a_scenario_with_its_figures(client):
    page = client.get(f"/epci/{ANNONAY}").content.decode()
    link = re.search(r'href="([^"]+)">\s*Ouvrir(?:(?!</a>).)*Scénario ambitieux', page)[1]
    builder = client.get(html.unescape(link))
    assert re.fullmatch(
        r"\d+", form_of(builder)["plan.levers.2.area_ha"]
    )  # shown rounded, and saved whole
    send(client, builder, "save")
    saved = latest()["plans"][0]
    assert saved.pop("kinetics") == "exponential"
    assert (
        saved == post(client, "scenarios/", first_year=saved["first_year"])["scenarios"][1]["plan"]
    )
    send(client, client.get(html.unescape(link)), "save", **{"plan.levers.2.area_ha": "1000"})
    assert latest()["plans"][0]["levers"][2]["area_ha"] == 1000


@pytest.mark.parametrize("typed", ["2 M€", "2 000 000", "2000 k€", "2 millions d’euros"])
def test_a_budget_as_people_type_it(client, typed):
    page = send(client, client.get(NEW), "goal", **{"goal.budget_eur": typed})
    assert "et 2 M€ en tout, sans « Suivre la trajectoire ZAN »" in text_of(page)
    assert "non la seule dépense de la collectivité" in text_of(page)
    assert form_of(page)["plan.name"] == "Budget de 2 M€"


def test_the_goals_form_keeps_what_was_typed_and_the_plan(client):
    mine = send(client, client.get(NEW), "refresh", **{"add.compost": "5", "plan.name": "Le mien"})
    typed = {"goal.emissions_percent": "20", "goal.exclude.cover_crops": "on"}
    refused = send(client, mine, "goal", **typed)
    assert "donnez les émissions" in text_of(refused) and typed.items() <= form_of(refused).items()
    assert form_of(refused)["plan.levers.0.practice"] == "compost"
    bad = {"goal.costs.hedges_cropland.setup_eur": "cher", "goal.year": "demain"}
    refused = send(client, refused, "goal", **bad)
    assert (
        refused.content.decode().count('aria-invalid="true"') == 2
        and bad.items() <= form_of(refused).items()
    )
    far = send(client, mine, "goal", **typed, **{"plan.emissions_tco2e.2024": "9 000 000"})
    assert "hors de portée" in text_of(far) and "il manque encore" in text_of(far)
    assert form_of(far)["plan.name"] == "Le mien" and "cover_crops" not in form_of(far).values()


def test_the_national_path_in_one_click(client):
    assert "Donnez d’abord ces émissions" in text_of(send(client, client.get(NEW), "national-path"))
    page = send(client, client.get(f"{NEW}&emissions_tco2e_per_year=367000"), "national-path")
    send(client, page, "save", **{"emissions.year": "2044", "emissions.value": "99 000"})
    path = {"2024": 367_000, "2030": 276_000, "2036": 194_000, "2044": 99_000, "2050": 80_000}
    assert latest()["plans"][0]["emissions_tco2e"] == path


def test_lines_move_with_their_progress_and_the_laws_path_is_one(client):
    plan = {
        "adopted": True,
        "levers": [*law_path(2027), COVER | {"sheet": SHEET, "cost": {"yearly_eur": 5}}],
    }
    study = new_study(client, plans=[plan], progress=[{"lever": 2, "year": 2027, "value": 7}])
    open_link(client, study, "edit_key")
    page = client.get(f"/etudes/{study['id']}/plans/1")
    assert page.content.decode().count('class="line"') == 2 and "100 000 €" in text_of(page)
    assert "land_take" not in form_of(send(client, page, "remove:0,1")).values()
    send(client, send(client, page, "up:2"), "save")
    assert latest()["plans"][0]["levers"] == [plan["levers"][n] for n in (2, 0, 1)]
    saved = Owned(client, study).get()
    assert saved["progress"][0]["lever"] == 0 and saved["result"]["adoption"]["revision"] == 1
    assert "3 actions" not in text_of(client.get(f"/etudes/{study['id']}/suivi"))
    for name in ("export.docx", "export.review.docx"):
        text = words(client.get(f"/etudes/{study['id']}/{name}").content)
        assert "2 actions" in text and "2. Suivre la trajectoire ZAN" in text
        assert "Atteindre zéro artificialisation nette" not in text


def test_a_sheet_is_printed_as_typed_and_reuse_clears_it(client):
    levers = [
        COVER | {"sheet": SHEET, "cost": {"yearly_eur": 5, "source": "Devis"}},
        conversion("artificial_sealed", "artificial_grass"),
    ]
    own = Owned(
        client, new_study(client, plans=[{"levers": levers, "emissions_tco2e": {"2030": 9e4}}])
    )
    result = own.get()["result"]
    chapter = words(export(result, "docx"))
    assert (
        f"Pilote {SHEET['lead']}" in chapter and "400 000 €" in chapter and "Fiche 2 :" in chapter
    )
    assert "coût saisi, d’après : Devis" in chapter
    cells = [
        cell
        for sheet in openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))
        for row in sheet
        for cell in row
    ]
    assert [cell.data_type for cell in cells if cell.value == SHEET["lead"]] == ["s"]
    open_link(client, own.created, "share_key")
    page = client.get(f"/etudes/{own.created['id']}/plans")
    assert "<b>Pôle" not in page.content.decode() and SHEET["lead"] in text_of(page)
    assert re.search(r"Hors échelle : « Sols artificiels [^»]+» \([\d ]+€\)", text_of(page))
    own.call("POST", "reuse/", {"territories": [RENNES]})
    reused = latest()["plans"][0]
    assert "emissions_tco2e" not in reused and reused["levers"][0] == COVER


def test_the_workbook_keeps_costs_as_formulas(client, office, tmp_path):
    levers = [*law_path(2027), COVER, HEDGES]
    result = Owned(client, new_study(client, plans=[{"first_year": 2027, "levers": levers}])).get()[
        "result"
    ]
    book = openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))
    book["Plan 1, calcul"]["D4"], book["Plan 1, calcul"]["D7"] = (
        300,
        2040,
    )  # the cover's area and last year
    book["Plan 1, coûts"]["F6"] = 9000  # a kilometre of hedges
    book.save(tmp_path / "book.xlsx")
    again = openpyxl.load_workbook(office(tmp_path / "book.xlsx", "xlsx"), data_only=True)
    changed = (
        COVER | {"area_ha": 300, "end": 2040},
        HEDGES | {"cost": {"setup_eur": 9000, "yearly_eur": 250}},
    )
    expected = trajectory(client, *changed, first_year=2027)
    *_, path, _, hedges, total = again["Plan 1, coûts"].values
    assert path[10] == "non chiffré" and hedges[9] == approx(expected["levers"][1]["eur_per_tco2e"])
    cost = expected["cost_eur"]
    assert total[10:] == approx(
        [cost["whole"], cost["six_years"], *(row["cost_eur"] for row in expected["years"])]
    )
    totals = [
        row[10]
        for row in again["Scénarios, coûts"].values
        if row[0] == "Total des actions chiffrées"
    ]
    assert totals == approx([each["cost_eur"]["whole"] for each in result["strategy"]["scenarios"]])


def test_an_action_that_stays_keeps_its_cost_and_its_sheet(client):
    first = send(client, client.get(NEW), "goal", **{"goal.budget_eur": "100"})
    assert form_of(first)["plan.levers.2.practice"] == "vineyard_cover"
    typed = {"plan.levers.0.sheet.lead": "Urbanisme", "plan.levers.2.sheet.lead": "Cave"}
    typed["plan.levers.2.cost.yearly_eur"] = "20"
    again = send(client, first, "goal", **typed, **{"goal.budget_eur": "400"})
    assert form_of(again)["plan.levers.2.area_ha"] == "1"  # 400 € at 20 € for 20 years
    for page in (again, send(client, again, "law-path")):
        assert typed.items() <= form_of(page).items()
