from playwright.sync_api import expect

from tests.helpers import ANNONAY


def test_search_open_explain_copy_and_switch(visitor):
    page = visitor(permissions=["clipboard-read", "clipboard-write"])
    page.goto("/")
    page.get_by_role("searchbox").press_sequentially("davezieux")
    expect(page.locator(".found a")).to_have_count(2)  # the EPCI, then the commune
    page.locator(".found a").first.click()
    expect(page.locator(".headline")).to_contain_text("10\u202f627")
    for plot in page.locator("#stocks .plot, #flux .plot").all():
        expect(plot.locator(".bars .point").first).to_be_attached()
    assert page.locator("#stocks .plot, #flux .plot").count() == 5

    page.locator("#table-deposit a").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("IGN, inventaire forestier national")
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Copier en kilotonnes").click()
    assert "Total\t10,627" in page.evaluate("navigator.clipboard.readText()")

    page.get_by_label("Inventaire forestier", exact=True).select_option("2016-2020")
    page.get_by_role("button", name="Recalculer").click()
    expect(page.locator("#table-deposit")).to_contain_text("2016-2020")
    assert "forest_campaign=2016-2020" in page.url


def test_without_javascript(visitor):
    page = visitor(java_script_enabled=False)
    page.goto("/")
    page.get_by_role("searchbox").fill(ANNONAY)
    page.keyboard.press("Enter")
    page.locator(".found a").click()
    page.locator(".key").first.click()
    expect(page.locator("#calcul")).to_contain_text("10\u202f627,1")


def test_the_api_browser(visitor):
    page = visitor()
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("A territory's diagnostic", exact=True)).to_be_visible()
