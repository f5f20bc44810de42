from playwright.sync_api import expect

from tests.browser.steps import follow, search
from tests.browser.test_marsh import downloaded


def test_from_a_name_to_a_costed_plan_in_its_chapter_in_seven_clicks(visitor):
    page = visitor()
    page.goto("/")
    page.get_by_role("searchbox").click()
    follow(search(page, "Coeur de Beauce").first)
    follow(page.get_by_role("link", name="Construire un plan"))
    page.get_by_label("Un budget (").click()
    page.keyboard.type("2 M€")
    follow(page.get_by_role("button", name="Trouver le plan"))
    follow(page.get_by_role("button", name="Enregistrer le plan"))
    chapter = downloaded(page.get_by_role("link", name="Chapitre Word"))
    assert "« Développer l’agroforesterie en cultures » sur 847,5 ha" in chapter
    assert "Ce plan coûterait 350 000 €" in chapter and "2 M€ en tout" in chapter


def test_a_lines_tonnes_and_euros_follow_what_is_typed(visitor):
    page = visitor()
    page.goto("/plans/nouveau?territories=200070159&edition=communes-2026&scenario=moderate")
    page.locator("[name='plan.levers.2.area_ha']").fill("100")
    expect(page.locator("#line-2")).to_contain_text("78 000 €")  # 100 ha × 39 € × 20 years
    page.locator(".lines summary").nth(1).click()
    page.locator("[name='plan.levers.2.cost.yearly_eur']").fill("88")
    expect(page.locator("#line-2")).to_contain_text("176 000 € · 100 € la tonne")
    follow(page.get_by_role("button", name="Monter : Semer des couverts"))
    expect(page.locator("#line-0")).to_contain_text("176 000 €")
