"""Steps that wait for what a visitor would wait for, however slow the machine."""

from contextlib import contextmanager

from playwright.sync_api import expect


def follow(control):
    """Clicks, and waits for the next page's scripts: a page shows before they have run.

    A form that notes its id in the history as it is sent would pass for a navigation.
    """
    with control.page.expect_event("load", timeout=60_000):
        control.click()


def answers(page):
    """The links found for all that was typed. Until then, those for its first letters show."""
    expect(page.locator("#found")).to_have_attribute("aria-busy", "false")
    return page.locator(".found a")


def search(page, text):
    page.get_by_role("searchbox").press_sequentially(text)
    return answers(page)


@contextmanager
def held(page, pattern):
    """Requests to these addresses go out only once the block has ended."""
    routes, holding = [], True
    page.route(pattern, lambda route: routes.append(route) if holding else route.fallback())
    yield
    holding = False
    for route in routes:
        route.fallback()


def unless_refused(wanted, seconds):
    """Waits for the outcome of a job, and fails at once with the page's words if it is an error."""
    error = wanted.page.locator(".error[role=alert]")
    expect(wanted.or_(error).first).to_be_visible(timeout=1000 * seconds)
    assert not error.count(), error.all_inner_texts()
    return wanted
