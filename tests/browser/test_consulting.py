"""A consultant's three jobs."""

from playwright.sync_api import expect

from inventory.engine.french import number
from tests.browser.steps import follow, search
from tests.helpers import words
from tests.production.stack import Api

LOT = CAHORS, QUERCY, LALBENQUE = "200023737", "200039519", "244600532"
PHONE = {"width": 390, "height": 800}
COVER = {"kind": "practice", "practice": "cover_crops", "area_ha": 1000, "start": 2027, "end": 2030}
FIRST_CLIENT = {
    "title": "PCAET de Cahors",
    "territories": [CAHORS],
    "edition": "latest",
    "settings": {
        "land_take_ha_per_year": 30,
        "hedgerows_km": 800,
        "emissions_tco2e_per_year": 210_000,
    },
    "notes": {
        "hedgerows_km": "Inventaire bocager de la chambre d’agriculture du Lot, relevés de 2021 à 2023"
    },
    "plans": [{"name": "Cahors 2030", "adopted": True, "levers": [COVER]}],
}


def opened(page, site, **content):
    api = Api(site)
    result = api.result(study := api.save(**content))
    page.goto(study["edit_url"])
    page.wait_for_url(f"**/{study['id']}")
    return result


def downloaded(control):
    with control.page.expect_download() as download:
        control.click()
    return download.value.path()


def length(page):
    return page.evaluate("document.documentElement.scrollHeight")


def test_a_joint_plan(visitor, site, outlines):
    page = visitor(viewport={"width": 1366, "height": 768})
    own = opened(page, site, **FIRST_CLIENT)
    page.goto(f"/territoire/{','.join(LOT)}?edition=latest&name=SCoT du Sud")
    expect(page.locator("#table-members tbody tr")).to_have_count(4)
    follow(page.get_by_role("link", name="Commencer une étude"))
    page.locator("summary", has_text="CA du Grand Cahors").click()
    follow(page.get_by_role("button", name="Reprendre l’étude de CA du Grand Cahors"))
    expect(page.get_by_text("sont dans le formulaire")).to_be_in_viewport()
    page.locator("summary", has_text="CC du Quercy Blanc").click()
    before = page.locator("output").inner_text()
    page.locator(f'[name="members.{QUERCY}.land_take_ha_per_year"]').fill("8,5")
    expect(page.locator("output")).not_to_have_text(before)
    follow(page.get_by_role("button", name="Enregistrer", exact=True))

    row = page.locator("#table-members tr", has_text="Grand Cahors")
    for key in "sequestration_tco2e_per_year", "stock_tc":
        expect(row).to_contain_text(number(own["totals"][key]))
    assert length(page) <= 4000
    chapter = words(downloaded(page.get_by_role("link", name="Chapitre Word").first).read_bytes())
    assert "SCoT du Sud" in chapter and "38,5 ha par an au total pour 2 des 3 membres" in chapter
    follow(page.get_by_role("link", name="Comparer").last)
    expect(page.locator("#table-deposit")).to_contain_text("SCoT du Sud")


def test_reusing_a_study(visitor, site):
    page = visitor()
    opened(page, site, **FIRST_CLIENT)
    follow(page.get_by_role("link", name="Réutiliser"))
    follow(search(page, "davezieux").filter(has_text="Agglo"))
    follow(page.get_by_role("button", name="Créer l’étude"))
    expect(page.locator("[data-code=quantities_to_confirm]")).to_be_visible()
    chapter = words(downloaded(page.get_by_role("link", name="Chapitre Word").first).read_bytes())
    assert "Annonay" in chapter and "Cahors" not in chapter and "Lot" not in chapter
    follow(page.get_by_role("link", name="Plans d’action"))
    follow(page.get_by_role("button", name="Confirmer ses quantités"))
    expect(page.get_by_role("link", name="Marquer comme adopté")).to_be_visible()


def test_a_portfolio(visitor, site):
    page = visitor(viewport=PHONE)
    opened(page, site, title="Quercy", territories=[QUERCY])
    opened(page, site, **FIRST_CLIENT)
    address = page.url
    follow(page.get_by_role("link", name="Données"))
    assert page.locator('[name="notes.hedgerows_km"]').evaluate(
        "(e) => e.scrollHeight <= e.clientHeight"
    )

    page.goto("/etudes")
    expect(page.locator(".older")).to_have_count(1)
    assert page.locator(".portfolio td").evaluate_all(
        "(cells) => cells.every((cell) => cell.getBoundingClientRect().right <= 390)"
    )
    page.get_by_label("Tout cocher").check()
    follow(page.get_by_role("button", name="Comparer"))
    expect(page.locator("[data-code=not_comparable]")).to_be_in_viewport()
    assert length(page) <= 6000
    follow(page.get_by_role("link", name="Les mettre à jour"))
    follow(page.get_by_role("button", name="Mettre à jour 1 étude"))
    expect(page.locator(".older")).to_have_count(0)
    expect(page.get_by_role("row", name="Quercy")).to_contain_text("tCO₂e/an")
    file = downloaded(page.get_by_role("button", name="Emporter cette liste"))

    elsewhere = visitor()
    elsewhere.goto(address)
    expect(elsewhere.get_by_role("heading", name="demande un lien secret")).to_be_visible()
    elsewhere.goto("/etudes")
    elsewhere.locator("#file").set_input_files(file)
    follow(elsewhere.get_by_role("button", name="Importer"))
    elsewhere.get_by_label("Choisir PCAET de Cahors").check()
    follow(elsewhere.get_by_role("button", name="Exporter"))
    follow(elsewhere.get_by_role("button", name="Chapitres Word"))
    expect(elsewhere.get_by_role("link", name="aldo-etudes.zip")).to_be_visible(timeout=120_000)
