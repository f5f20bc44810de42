from playwright.sync_api import expect

from tests.browser.steps import follow, search, unless_refused


def test_the_example_runs_in_one_click(visitor, outlines):
    page = visitor()
    page.goto("/grille")
    page.get_by_role("button", name="exemple synthétique").click()
    follow(unless_refused(page.get_by_role("link", name="Voir les résultats"), 90))
    follow(page.get_by_role("link", name="Rennes Métropole"))
    expect(page.locator(".plot .barlayer")).to_have_count(5)
    expect(page.locator(".plot").last.locator(".scatterlayer .trace")).to_have_count(2)
    expect(page.locator("#table-beside")).to_contain_text("71\u202f074")


def test_a_grid_is_built_from_maps_and_shown_on_maps(visitor, maps, outlines):
    page = visitor()
    page.goto("/grille")
    follow(search(page, "grand cahors").first)
    expect(page.locator("main")).to_contain_text("CA du Grand Cahors")
    for position, year in enumerate(("2012", "2018")):
        row = page.get_by_role("group", name=f"Carte {position + 1}")
        row.get_by_label("Fichier").set_input_files(maps / "CLC2018_Lot.tif")
        row.get_by_label("Année").fill(year)
        row.get_by_label("Nomenclature").select_option("clc")
    page.get_by_role("button", name="Construire la grille").click()
    follow(unless_refused(page.get_by_role("link", name="Voir les résultats"), 90))
    expect(page.locator(".remarks")).to_contain_text("Caractères déduits")
    expect(page.locator(".communes svg")).to_have_count(2)
    with page.expect_download() as download:
        page.get_by_role("button", name="Télécharger le GeoTIFF").click()
    assert download.value.suggested_filename == "stock-2018.tif"
