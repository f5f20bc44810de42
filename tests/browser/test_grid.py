from playwright.sync_api import expect


def test_the_example_runs_in_one_click(visitor):
    page = visitor()
    page.goto("/grille")
    page.get_by_role("button", name="exemple synthétique").click()
    page.get_by_role("link", name="Voir les résultats").click(timeout=90_000)
    page.get_by_role("link", name="Rennes Métropole").click()
    expect(page.locator(".plot .barlayer")).to_have_count(5)
    expect(page.locator(".plot").last.locator(".scatterlayer .trace")).to_have_count(2)
    expect(page.locator("#table-beside")).to_contain_text("71\u202f074")
