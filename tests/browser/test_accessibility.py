import pytest
import requests
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.steps import answers, follow
from tests.helpers import ANNONAY, PONTARLIER, RENNES
from tests.plans.test_ways_in import PLANS
from tests.processes import wait_for
from tests.production.stack import Api

PUBLIC = [
    "/?q=saint",
    f"/epci/{ANNONAY}",
    f"/epci/{PONTARLIER}?edition=communes-2026&section=tout",
    "/nulle-part",
    "/epci/999",
    f"/epci/{ANNONAY}?sealed_share=80",
    "/epci/200071892?calcul=stock.all",
    "/territoire/dep-02",
    f"/etudes/nouvelle?territories={ANNONAY},{RENNES}",
    "/etudes/0123456789abcdef",
    "/methode",
    f"/comparer?territories={ANNONAY},{RENNES}",
    f"/regrouper?territories={ANNONAY}&q=rennes",
    "/explorer?region=53&q=rennes",
    "/lots",
    "/grille",
    f"/grille?territories={ANNONAY}",
    "/etudes/nouvelle?decrit=1",
    f"/epci/{ANNONAY}?surface_haies=3",
    "/api/v1/docs/",
]
OF_A_STUDY = (
    "",
    "/modifier",
    "/historique",
    "/comparer?a=1&b=2",
    "/partager",
    "/supprimer",
    "/ouvrir",
    "/plans",
    "/plans/2",
    "/plans/2/adopter",
    "/suivi",
    f"/reutiliser?territories={RENNES}",
)


@pytest.fixture(scope="module")
def saved(site, outlines):
    api = Api(site)
    plans, done = [PLANS[0] | {"adopted": True}, PLANS[1]], [{"lever": 0, "year": 2028, "value": 9}]
    study = api.save(plans=plans, progress=done, settings={"areas_ha": {"cropland": 1}})
    api.send("PUT", study, json={"revision": 1, "title": "Deux"})
    api.result(study)
    grid = requests.post(f"{api.url}/grids/example/").json()
    key = {"Authorization": f"Bearer {grid['edit_key']}"}
    wait_for(lambda: requests.get(f"{api.url}/jobs/{grid['id']}/", headers=key).json()["files"])
    return study, grid


def faults(page):
    page.evaluate(
        "document.querySelectorAll('details').forEach((details) => (details.open = true))"
    )
    expect(page.locator("[data-fetch]")).to_have_count(0)
    if page.locator(".plot").count():
        expect(page.locator(".plot").last.locator(".main-svg").first).to_be_attached()
    if page.locator("#swagger-ui").count():  # it is drawn once its schema has come
        expect(page.locator(".opblock").first).to_be_visible()
    violations = Axe().run(page).response["violations"]
    found = [
        (v["id"], v["nodes"][0]["html"][:150])
        for v in violations
        if v["impact"] in ("serious", "critical")
    ]
    page.set_viewport_size({"width": 360, "height": 740})
    if page.evaluate("document.documentElement.scrollWidth") > 360:
        found.append(("wider than 360 px", ""))
    page.set_viewport_size({"width": 1200, "height": 800})
    return [(page.url, *fault) for fault in found]


def test_no_page_has_a_serious_finding_or_overflows_a_phone(visitor, saved):
    page, (study, grid), found = visitor(), saved, []
    for opened in saved:
        page.goto(opened["edit_url"])
        page.wait_for_url(f"**/{opened['id']}")
    own = [
        *(f"/etudes/{study['id']}{path}" for path in OF_A_STUDY),
        *(f"/etudes/{action}?studies={study['id']}" for action in ("actualiser", "exporter")),
        f"/traitements/{grid['id']}",
        f"/grille/{grid['id']}?epci={RENNES}",
    ]
    for url in (*PUBLIC, *own, "/etudes", f"/etudes/nouvelle?territories={ANNONAY}"):
        page.goto(url, wait_until="networkidle")
        found += faults(page)
    page.locator("#file").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": b"Type;ha\nBois;3"}
    )
    follow(page.get_by_role("button", name="Lire le fichier"))
    page.get_by_role("heading", name="Voici ce que").wait_for()
    found += faults(page)
    assert not found, "\n".join(map(str, found))


def test_the_main_path_by_keyboard_alone_on_a_phone(visitor):
    page = visitor(viewport={"width": 360, "height": 740})

    def tab_to(selector):
        target = page.locator(selector).first
        target.wait_for()
        page.wait_for_load_state()
        for _ in range(400):
            page.keyboard.press("Tab")
            if target.evaluate("(element) => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {selector}")

    page.goto("/")
    tab_to("#q")
    page.keyboard.type("davezieux")
    expect(answers(page)).to_have_count(2)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    tab_to(".figure")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_be_visible()
    page.keyboard.press("Escape")
    tab_to("a:has-text('Commencer une étude')")
    page.keyboard.press("Enter")
    tab_to("summary:text-is('Surfaces')")
    page.keyboard.press("Enter")
    tab_to("[name='areas_ha.vineyard']")
    page.keyboard.type("1 000")
    tab_to("[value=save]")
    page.keyboard.press("Enter")
    expect(page.locator("#table-stocks")).to_contain_text("44\u202f000")
    tab_to("a:has-text('Chapitre Word')")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename.endswith(".docx")
