import pytest
from playwright.sync_api import expect

from tests.browser.steps import follow, search
from tests.helpers import ANNONAY, PONTARLIER, RENNES


def copied(page, name, said="Copié."):
    button = page.get_by_role("button", name=name)
    button.click()
    expect(button.locator("..").get_by_role("status").first).to_contain_text(said)
    return page.evaluate("navigator.clipboard.readText()")


def test_search_open_explain_copy_and_switch(visitor):
    page = visitor(permissions=["clipboard-read", "clipboard-write"])
    page.goto("/")
    found = search(page, "davezieux")
    expect(found).to_have_count(2)  # the EPCI, then the commune
    follow(found.first)
    expect(page.locator(".headline")).to_contain_text("10\u202f600")
    assert "proche de l’équilibre (+10\u202f600" in copied(page, "Copier la phrase")
    page.get_by_text("Le détail des stocks").click()
    expect(page.locator("#table-pools")).to_contain_text("Litière")

    page.locator("#table-deposit a").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("IGN, inventaire forestier national")
    page.keyboard.press("Escape")

    assert "Total\t10627" in copied(page, "Copier en tonnes")
    page.get_by_text("Pour Territoires en Transitions").first.click()
    typed = []
    for button in page.locator("#table-platform button").all():
        button.click()
        expect(button.locator("+ [role=status]")).to_have_text("Copié.")
        typed.append(float(page.evaluate("navigator.clipboard.readText()").replace(",", ".")))
    assert len(typed) == 4 and sum(typed) == pytest.approx(10.627, abs=0.002)

    page.get_by_text("Changer les hypothèses").click()
    page.get_by_label("Inventaire forestier", exact=True).select_option("2016-2020")
    follow(page.get_by_role("button", name="Recalculer"))
    expect(page.locator("#table-deposit")).to_contain_text("2016-2020")
    assert "forest_campaign=2016-2020" in page.url


def test_without_javascript(visitor):
    page = visitor(java_script_enabled=False)
    page.goto("/")
    page.get_by_role("searchbox").fill(ANNONAY)
    page.keyboard.press("Enter")
    page.locator(".found a").click()
    page.get_by_text("Le détail des flux").click()
    page.get_by_role("link", name="Afficher cette section").click()
    expect(page.locator("#table-forests")).to_be_visible()
    page.locator(".figure").click()
    expect(page.locator("#calcul")).to_contain_text("10\u202f627,1")


@pytest.mark.parametrize(
    "path",
    [
        f"/epci/{RENNES}?edition=communes-2026",
        f"/epci/{PONTARLIER}?edition=communes-2026",
        "/epci/200069441?edition=communes-2026",
        "/epci/200069441",
        "/epci/200071066?edition=communes-2026",
        "/epci/246800726?edition=communes-2026",  # the longest on a phone
        "/territoire/com-92044?edition=communes-2026",
        "/territoire/dep-07?edition=communes-2026",
        f"/epci/{ANNONAY}?edition=starter",
    ],
)
def test_the_first_screen_has_the_answer_and_the_page_is_short(visitor, outlines, path):
    page = visitor(viewport={"width": 1366, "height": 768})
    page.goto(path, wait_until="networkidle")
    wanted = [".figure", ".opening figure >> nth=0", ".answer a:has-text('Chapitre Word')"]
    has_map = "communes" in path and "/com-" not in path  # one commune alone has none
    for selector in wanted + [".opening svg"] * has_map:
        expect(page.locator(selector)).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollHeight") <= 4000
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollHeight") <= 6000
    assert page.locator(".top").bounding_box()["height"] < 60


def test_the_api_browser(visitor):
    page = visitor()
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("A territory's diagnostic", exact=True)).to_be_visible()
