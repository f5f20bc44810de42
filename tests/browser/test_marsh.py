"""A planner whose territory is a marsh, and one who holds a zoning."""

from playwright.sync_api import expect

from tests.browser.steps import follow
from tests.helpers import words

COTENTIN = "200042729"


def downloaded(link):
    with link.page.expect_download() as download:
        link.click()
    return words(download.value.path().read_bytes())


def test_enter_peat_and_hedge_loss_then_plan_adopt_and_review_their_remedies(visitor):
    page = visitor()
    page.goto(f"/epci/{COTENTIN}?edition=communes-2026")
    follow(page.get_by_role("link", name="Commencer une étude"))
    page.get_by_label("Tourbe cultivée").first.fill("200")
    page.get_by_label("Prairie sur tourbe, drainage peu profond").first.fill("3 000")
    page.locator("[name='notes.drained_peat_ha']").fill("Parc des marais")
    page.locator("[name=hedgerow_loss_km_per_year]").fill("40")
    follow(page.locator("[value=save]"))
    expect(page.locator("#table-deposit")).to_contain_text("−67 417")  # 54,481 + 12,936

    follow(page.get_by_role("link", name="Plans d’action"))
    follow(page.get_by_role("link", name="un plan"))
    page.get_by_text("Planter des arbres", exact=True).click()
    page.get_by_role("textbox", name="Conserver les haies").fill("100")
    page.get_by_text("Préserver et restaurer les sols").click()
    page.get_by_role("textbox", name="Remettre en eau des tourbes").fill("1 000")
    follow(page.get_by_role("button", name="Calculer"))
    for lever, end in enumerate(("2036", "2030")):
        page.locator(f"[name='plan.levers.{lever}.start']").fill("2027")
        page.locator(f"[name='plan.levers.{lever}.end']").fill(end)
    follow(page.get_by_role("button", name="Enregistrer le plan"))
    follow(page.get_by_role("link", name="Marquer comme adopté"))
    follow(page.get_by_role("button", name="Adopter et figer"))
    chapter = downloaded(page.get_by_role("link", name="Chapitre Word"))
    assert "évite une perte : elle ne crée pas de puits" in chapter and "Parc des marais" in chapter

    follow(page.get_by_role("link", name="Suivi", exact=True))
    page.get_by_label("Haies arrachées, 2027").fill("20")
    page.get_by_label("drainage peu profond, 2027").fill("50")
    follow(page.get_by_role("button", name="Enregistrer l’avancement"))
    review = downloaded(page.get_by_role("link", name="Télécharger le bilan"))
    assert "100 ha 50 ha En retard : réalisé à 50 %." in review
    assert "au plus 30 km 20 km" in review and "Conserver les haies 3 234 6 468" in review


def test_a_project_then_a_zoning_from_the_territorys_page(visitor, maps, outlines):
    page = visitor()
    page.goto("/territoire/com-30014?edition=communes-2026")
    page.get_by_text("Que coûte une construction").click()
    page.get_by_label("Surface construite").fill("7,3")
    follow(page.get_by_role("button", name="Chiffrer ce projet"))
    expect(page.locator(".cost")).to_be_in_viewport()
    follow(page.get_by_role("link", name="Chiffrer le zonage"))
    page.locator("#file").set_input_files(maps / "zoning-30014.zip")
    follow(page.get_by_role("button", name="Lire le zonage"))
    expect(page.get_by_role("heading", name="7,3 ha de zones à urbaniser")).to_be_visible()
    follow(page.get_by_role("link", name="à ce plan"))
    expect(page.locator("[name='plan.levers.0.area_ha']")).to_have_value("7,3")
