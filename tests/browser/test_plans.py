from playwright.sync_api import expect

from tests.browser.steps import follow
from tests.helpers import ANNONAY, words


def test_build_save_and_export_a_plan_of_three_levers(visitor):
    page = visitor()
    page.goto(f"/epci/{ANNONAY}")
    follow(page.get_by_role("link", name="Construire un plan"))
    for action, amount in (
        ("Planter des haies en bord de cultures", "30"),
        ("Réduire l’artificialisation", "50"),
        ("Semer des couverts", "1 000"),
    ):
        page.get_by_label(action).fill(amount)
    page.get_by_role("button", name="Enregistrer le plan").click()
    expect(page.locator("#table-plan-1-levers tbody tr")).to_have_count(3)
    expect(page.locator(".plot .scatterlayer .trace").first).to_be_attached()
    with page.expect_download() as download:
        page.get_by_role("link", name="Chapitre Word").click()
    assert "Planter des haies en bord de cultures" in words(download.value.path().read_bytes())
