import pytest
import requests
from playwright.sync_api import Error, expect, sync_playwright

from tests.processes import wait_for

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def shown(page):
    try:
        return f"{page.url}\n{page.locator('body').inner_text(timeout=5000)[:3000]}"
    except Error as error:
        return f"{page.url}\n{error.message}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A timeout does not say why: a failure comes with the open pages and the server's log."""
    report = yield
    if report.failed:
        fixtures = item.funcargs or {}
        for context in fixtures["browser"].contexts if "browser" in fixtures else ():
            report.sections += [("The page showed", shown(page)) for page in context.pages]
        if folders := fixtures.get("tmp_path_factory"):
            for log in folders.getbasetemp().glob("site[0-9]*/*.log"):
                report.sections.append(("The server's log", log.read_text("utf-8")[-5000:]))
    return report


@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="session")
def outlines(site):
    """The server prepares them by itself. Other jobs queue behind, so their tests need this too.

    It only takes the processor's spare time, so it is waited for as long as it advances.
    """
    url = f"{site}/api/v1/outlines/?edition=communes-2026"

    def after(former):
        return wait_for(lambda: (now := requests.get(url).json()) != former and now, 300)

    state = after(None)
    while state["status"] != "done":
        assert not state["error"], state
        state = after(state)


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
