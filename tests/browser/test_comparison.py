from playwright.sync_api import expect

from tests.browser.steps import follow, search
from tests.helpers import ANNONAY


def test_the_map_names_places_and_leads_to_a_diagnostic(visitor, outlines):
    page = visitor()
    page.goto("/explorer?method=corrected")
    expect(page.locator(".choroplethlocation[d]")).to_have_count(1248 - 9)
    # The map takes clicks once it is drawn and scaled, and only on a place that it has named.
    page.locator(".map .main-svg[viewBox]").first.wait_for()
    page.locator(".map").hover()
    expect(page.locator(".map .hovertext")).to_be_visible()
    page.locator(".map").click()
    page.wait_for_url("**/epci/*?method=corrected")

    page.goto("/explorer")
    page.get_by_role("link", name="Voir ceux de 2026").click()
    expect(page.locator(".choroplethlocation[d]")).to_have_count(1243)
    expect(page.locator(".scattergeo text", has_text="Rennes")).to_be_visible()
    expect(page.locator(".colorbar")).to_be_in_viewport()


def test_a_comparison_of_twenty_keeps_to_a_pages_length(visitor):
    page = visitor()
    codes = ",".join(f"dep-{number}" for number in range(21, 41))
    page.goto(f"/comparer?edition=latest&territories={codes}")
    for width, longest in (390, 6000), (1366, 4000):
        page.set_viewport_size({"width": width, "height": 768})
        assert page.evaluate("document.documentElement.scrollHeight") <= longest
    page.locator("summary", has_text="Stock de carbone").click()
    expect(page.get_by_text("Stock par habitant, en tC/hab.")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 1366


def test_comparing(visitor):
    page = visitor()
    page.goto(f"/epci/{ANNONAY}")
    page.get_by_text("Le territoire parmi les autres").click()
    follow(page.get_by_role("link", name="Comparer avec ces EPCI"))
    follow(search(page, "cesson-sev").filter(has_text="Rennes"))
    expect(page.locator("#table-flows tbody tr")).to_have_count(7)
    expect(page.locator(".bars")).to_have_count(7)
    page.get_by_role("link", name="Retirer Rennes").click()
    expect(page.locator("#table-flows tbody tr")).to_have_count(6)
