import re

from playwright.sync_api import expect

from inventory.engine.plans.actions import ACTIONS
from tests.browser.steps import follow
from tests.helpers import ANNONAY, words
from tests.plans.test_follow_up import HEDGES
from tests.plans.test_levers import COVER, INPUTS, OWN
from tests.production.stack import Api

_PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def opened(visitor, study, **options):
    page = visitor(**options)
    page.goto(study["edit_url"])
    page.wait_for_url(f"**/{study['id']}")
    return page


def test_build_save_and_export_a_plan_of_four_levers(visitor):
    page = visitor()
    page.goto(f"/epci/{ANNONAY}")
    follow(page.get_by_role("link", name="Construire un plan"))
    page.get_by_text("Cultiver autrement").click()
    page.get_by_role("textbox", name="Semer des couverts").fill("1 000")
    expect(page.locator("#outlook .barlayer .trace")).to_have_count(1)
    page.get_by_text("Planter des arbres", exact=True).click()
    page.get_by_role("textbox", name="Planter des haies en bord de cultures").fill("30")
    follow(page.get_by_role("button", name="Suivre la trajectoire ZAN"))
    page.locator("[name='plan.levers.0.end']").fill("2001")
    expect(page.locator("#total")).to_contain_text("Action 1 : La dernière année")
    page.locator("[name='plan.levers.0.end']").fill("2040")
    expect(page.locator("#total")).to_contain_text("Effet des actions")
    page.get_by_role("button", name="Enregistrer le plan").click()
    expect(page.locator("#table-plan-1-levers tbody tr")).to_have_count(3)  # the law's path is one
    expect(page.locator(".plot .scatterlayer .trace").first).to_be_attached()
    with page.expect_download() as download:
        page.get_by_role("link", name="Chapitre Word").click()
    chapter = words(download.value.path().read_bytes())
    assert "« Planter des haies en bord de cultures » sur 30 km" in chapter


def test_adopt_enter_newer_data_and_three_years_then_download_the_review(visitor, site):
    plan = {"name": "PCAET", "levers": [COVER | {"label": "Couverts"}, HEDGES | {"label": "Haies"}]}
    page = opened(visitor, Api(site).save(territories=[ANNONAY], plans=[plan]))
    follow(page.get_by_role("link", name="Plans d’action"))
    follow(page.get_by_role("link", name="Marquer comme adopté"))
    follow(page.get_by_role("button", name="Adopter et figer"))
    expect(page.get_by_text("Ses objectifs sont figés")).to_be_visible()
    objectives = page.locator("#table-plan-1-deposit").inner_text()

    follow(page.get_by_role("link", name="Données", exact=True))
    page.locator("[name=land_take_ha_per_year]").fill("40")
    follow(page.locator("[value=save]"))
    follow(page.get_by_role("link", name="Plans d’action"))
    expect(page.get_by_text("Sur les données actuelles")).to_be_visible()
    assert page.locator("#table-plan-1-deposit").inner_text() == objectives

    follow(page.get_by_role("link", name="Suivi", exact=True))
    for year, hectares in ((2027, "250"), (2028, "cent"), (2029, "150")):
        page.get_by_label(f"Couverts, {year}").fill(hectares)
    block = "Action\t2027\t2028\t2029\nHaies\t10\t10\t10"
    page.get_by_label("Couverts, 2027").evaluate(_PASTE, block)
    follow(page.get_by_role("button", name="Enregistrer l’avancement"))
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"Couverts, 2028\s: .*cent"))
    expect(page.get_by_label("Haies, 2029")).to_have_value("10")
    page.get_by_label("Couverts, 2028").fill("100")
    follow(page.get_by_role("button", name="Enregistrer l’avancement"))
    expect(page.locator("#table-follow-up-actions")).to_contain_text("En retard")
    expect(page.locator(".plot .barlayer .trace")).to_have_count(1)
    with page.expect_download() as download:
        page.get_by_role("link", name="Télécharger le bilan").click()
    review = words(download.value.path().read_bytes())
    assert "750 ha 500 ha En retard : réalisé à 67 %." in review
    assert "30 km 30 km Comme prévu." in review and "seulement des données locales" in review


def test_the_whole_catalogue_in_one_plan_fits_a_page(visitor, site):
    levers = [
        action.lever
        | {action.amount: 10, "start": 2027, "end": 2032}
        | {"amg": INPUTS, "own": OWN}.get(key, {})
        for key, action in ACTIONS.items()
    ]
    done = [{"lever": 0, "year": 2032, "value": 1}]
    study = Api(site).save(plans=[{"adopted": True, "levers": levers}], progress=done)
    Api(site).result(study)
    for width, most_px in ((1366, 4000), (390, 6000)):
        page = opened(visitor, study, viewport={"width": width, "height": 768})
        for path in ("plans/0", "plans/1", "suivi"):
            page.goto(f"/etudes/{study['id']}/{path}", wait_until="networkidle")
            assert page.evaluate("document.documentElement.scrollHeight") <= most_px, (path, width)
