from playwright.sync_api import expect

from tests.browser.steps import follow
from tests.helpers import ANNONAY, xlsx

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def field(page, name):
    return page.locator(f'[name="{name}"]')


def test_import_change_save_and_share(visitor):
    page = visitor()
    page.goto(f"/epci/{ANNONAY}")
    follow(page.get_by_role("link", name="Commencer une étude"))
    rows = [
        ["Occupation des sols 2021"],
        [],
        ["Classe", "Surface (ha)"],
        ["VIGNES", "1 234,5"],
        ["Total", 1234.5],
    ]
    file = {
        "name": "relevé.xlsx",
        "mimeType": "application/octet-stream",
        "buffer": xlsx(Ancien=rows, Récent=rows),
    }
    page.get_by_label("Fichier", exact=True).set_input_files(file)
    follow(page.get_by_role("button", name="Lire le fichier"))
    follow(page.get_by_role("button", name="Lire « Récent »"))
    expect(page.locator("#table-import")).to_contain_text("1\u202f234,5")
    follow(page.get_by_role("button", name="Appliquer"))

    page.get_by_text("Références de carbone").click()
    before = page.locator("output").inner_text()
    field(page, "soil_tc_per_ha.vineyard").fill("45")
    expect(page.locator("output")).not_to_have_text(before)
    follow(page.get_by_role("button", name="Enregistrer"))
    expect(page.locator("#table-stocks")).to_contain_text("61\u202f725")  # 1,234.5 ha × (45 + 5)
    expect(page.locator("#detail-stocks .bars i").first).to_be_attached()

    page.get_by_role("link", name="Partager").click()
    link = page.get_by_label("Lien de lecture").input_value()
    reader, seen = visitor(), []
    reader.on("request", lambda request: seen.append(request.url + str(request.headers)))
    reader.goto(link)
    expect(reader.locator("#table-entered")).to_contain_text("Fichier relevé.xlsx")
    expect(reader.get_by_role("link", name="Partager")).to_have_count(0)
    assert link.split("#")[1] not in "".join(seen) + reader.url


def test_pasting_and_resetting(visitor):
    page = visitor()
    page.goto(f"/etudes/nouvelle?territories={ANNONAY}")
    page.get_by_text("Surfaces", exact=True).click()
    field(page, "areas_ha.vineyard").evaluate(PASTE, "1 000,5\r\n20\r\n")
    field(page, "areas_ha.cropland").evaluate(PASTE, "Classe\tSurface\nforets mixtes\t7")
    for name, text in {
        "vineyard": "1 000,5",
        "orchard": "20",
        "forest_mixed": "7",
        "cropland": "",
    }.items():
        expect(field(page, f"areas_ha.{name}")).to_have_value(text)
    for block in (
        "Cultures\t1\nGarrigue\t9",
        "Classe\tSurface (acres)\nCultures\t1",
        "Cultures\t1\t2",
        "211\t8000",
    ):
        field(page, "areas_ha.cropland").evaluate(PASTE, block)
        expect(page.locator("#areas_ha [role=status]")).to_contain_text("pas collé")
        expect(field(page, "areas_ha.cropland")).to_have_value("")
    field(page, "areas_ha.wetland").evaluate(PASTE, "Surface (ares)\n250")
    expect(field(page, "areas_ha.wetland")).to_have_value("2,5")
    expect(page.locator("#areas_ha [role=status]")).to_contain_text("converties en hectares")
    page.get_by_role("button", name="Rétablir le défaut : Surface : Vignes").click()
    expect(field(page, "areas_ha.vineyard")).to_have_value("")

    corner = field(page, "changes_ha_per_year.cropland.vineyard")
    corner.evaluate(PASTE, "\tVergers\tCultures\nVignes\t1\t2\nZones humides\t3\t4")
    expect(field(page, "changes_ha_per_year.wetland.orchard")).to_have_value("3")
    corner.evaluate(PASTE, "Vers \\ De\tVergers\tCultures\nZones humides\t5\t6")
    expect(field(page, "changes_ha_per_year.orchard.wetland")).to_have_value("5")
    field(page, "areas_ha.orchard").fill("beaucoup")
    expect(page.locator('[id="areas_ha.orchard-fault"]')).to_contain_text("n’est pas un nombre")


def test_the_back_button_gives_back_what_was_typed(visitor):
    page = visitor()
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"/etudes/nouvelle?territories={ANNONAY}")
    page.get_by_text("Surfaces", exact=True).click()
    field(page, "areas_ha.cropland").fill("4321")
    page.locator("#file").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": b"Vignes;3"}
    )
    follow(page.get_by_role("button", name="Enregistrer"))
    expect(page.locator("#table-import")).to_be_visible()
    page.go_back()
    expect(field(page, "areas_ha.cropland")).to_have_value("4321")
