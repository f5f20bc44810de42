import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visitor(browser, site):
    """Opens fresh browsers. A console error or a request to another host fails the test."""
    faults, contexts = [], []

    def stranger(url):
        return not url.startswith((f"{site}/", "data:", "blob:"))

    def block(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(**options):
        context = browser.new_context(base_url=site, locale="fr-FR", **options)
        contexts.append(context)
        context.route(stranger, block)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
