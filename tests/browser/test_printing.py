"""The PDF button prints everything, or says what is missing."""

import pytest
from playwright.sync_api import expect

from tests.helpers import RENNES

FRANCE = "/territoire/france?edition=communes-2026"
# What stands on the page at each call of print().
RECORDER = """window.printed = [];
window.print = () => printed.push([...document.querySelectorAll(".fold[open] table")].map((t) => t.id));"""
TABLES = {f"table-{key}" for key in ("detailed", "pools", "forests", "scenarios", "sensitivity")}


@pytest.fixture
def page(browser, site):
    context = browser.new_context(base_url=site, locale="fr-FR")
    context.add_init_script(RECORDER)
    yield context.new_page()
    context.close()


def refuse(wait_s):
    return lambda route: route.fulfill(status=429, headers={"Retry-After": str(wait_s)})


def printed(page):
    return page.locator("html").evaluate(
        "async () => { for (let n = 0; n < 600 && !printed.length; n++) "
        "await new Promise((r) => setTimeout(r, 50)); return printed; }"
    )


def test_all_of_france_is_printed_under_the_default_quotas(page):
    page.goto(FRANCE)
    page.get_by_role("button", name="PDF").click()
    (tables,) = printed(page)
    assert set(tables) >= TABLES
    expect(page.locator("[data-fetch]")).to_have_count(0)
    expect(page.locator("#print-gaps")).to_be_hidden()
    page.emulate_media(media="print")
    on_paper = page.locator("main").inner_text()
    for text in ("Part imperméabilisée", "Sources\u00a0: IGN", "trop nombreuses pour cette page"):
        assert text in on_paper


def test_a_server_that_is_busy_for_a_moment_is_asked_again(page):
    page.goto(f"/epci/{RENNES}")
    page.route("**/*section=tout", refuse(1), times=1)
    page.get_by_role("button", name="PDF").click()
    assert set(printed(page)[0]) >= TABLES | {"table-standing"}


def test_what_cannot_be_had_is_named_on_screen_and_on_paper(page, outlines):
    page.route("**/*carte=stock", lambda route: route.abort())
    page.route("**/*section=tout", refuse(600))
    page.goto(f"/epci/{RENNES}?edition=communes-2026")
    page.get_by_role("button", name="PDF").click()
    gaps = page.locator("#print-gaps")
    for title in ("Le détail des flux", "Les communes, une à une", "Stock de carbone par commune"):
        expect(gaps).to_contain_text(title)
    assert page.evaluate("printed") == []
    page.get_by_role("button", name="Imprimer sans elles").click()
    assert printed(page) == [[]]
    page.emulate_media(media="print")
    expect(page.locator("main > :first-child")).to_contain_text("Ce document est incomplet")
    expect(page.locator("main > :first-child")).to_be_visible()

    page.emulate_media(media="screen")
    page.unroute_all()
    page.evaluate("printed.length = 0")
    page.get_by_role("button", name="PDF").click()
    assert set(printed(page)[0]) >= TABLES
    expect(gaps).to_be_hidden()
    expect(page.locator("#printed-gaps")).to_have_count(0)
