import pytest
import requests
from playwright.sync_api import expect, sync_playwright

from tests.processes import wait_for

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="session")
def outlines(site):
    """The server prepares them by itself."""
    url = f"{site}/api/v1/outlines/?edition=communes-2026"
    wait_for(lambda: requests.get(url).json()["status"] == "done", 300)


@pytest.fixture
def visitor(browser, site):
    """Opens fresh browsers. A console error or a request to another host fails the test."""
    faults, contexts = [], []

    def stranger(url):
        return not url.startswith((f"{site}/", "data:", "blob:"))

    def is_fault(message, page):
        """An error page's own status is logged too."""
        return message.type == "error" and not (
            "status of 4" in message.text and message.location["url"] == page.url
        )

    def block(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(**options):
        context = browser.new_context(base_url=site, locale="fr-FR", **options)
        contexts.append(context)
        context.route(stranger, block)
        page = context.new_page()
        page.on("console", lambda message: is_fault(message, page) and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
