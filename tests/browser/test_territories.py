from playwright.sync_api import expect

from tests.browser.steps import follow, search

TWENTY = """Annonay
Davézieux
Roiffieux
Boulieu-lès-Annonay
Vernosc-lès-Annonay
Peaugres
Félines (07)
Villevocance
Ardoix
Quintenas
Serrières (07)
St Marcel les Annonay
07225
07227
7310
Vanosc
Talencieux
Limony
Vocance
Sarras"""


def test_le_havre_is_found_by_its_name_of_today(visitor):
    page = visitor()
    page.goto("/")
    page.get_by_role("searchbox").fill("Le Havre Seine Métropole")
    follow(page.get_by_role("link", name="CU Le Havre Seine Métropole"))
    expect(page.locator("main")).to_contain_text("54 communes")
    assert page.url.endswith("/epci/200084952?edition=communes-2026")


def test_twenty_pasted_communes_get_a_name_and_a_study(visitor):
    page = visitor()
    page.goto("/")
    follow(page.get_by_role("link", name="composer un SCoT"))
    page.get_by_label("Collez une liste").fill(TWENTY)
    page.get_by_label("Nom du territoire").fill("Parc du Haut-Vivarais")
    page.get_by_role("button", name="Valider").click()
    expect(page.locator(".chips li")).to_have_count(20)
    follow(page.get_by_role("button", name="Commencer une étude"))
    page.get_by_role("button", name="Enregistrer").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Parc du Haut-Vivarais")
    expect(page.locator("main")).to_contain_text("20 communes")


def test_a_name_that_is_only_typed_follows_a_search_and_the_main_button(visitor):
    page = visitor()
    page.goto("/regrouper?edition=communes-2026&territories=com-35024")
    page.get_by_label("Nom du territoire").fill("Pays de")
    follow(search(page, "Chantepie").last)
    expect(page.get_by_label("Nom du territoire")).to_have_value("Pays de")
    page.get_by_label("Nom du territoire").fill("Pays de la Seiche")
    follow(page.get_by_role("button", name="Voir le diagnostic"))
    expect(page.get_by_role("heading", level=1)).to_contain_text("Pays de la Seiche")
