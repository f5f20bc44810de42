"""Pages on a slow network, where answers and scripts come after the visitor has moved on."""

from playwright.sync_api import expect

from tests.browser.steps import answers, held, search
from tests.helpers import ANNONAY


def test_the_list_is_busy_until_it_answers_all_that_was_typed(visitor):
    page = visitor()
    page.goto("/grille")
    expect(search(page, "grand").first).not_to_contain_text("Cahors")
    with held(page, "**/*&fragment"):
        page.get_by_role("searchbox").press_sequentially(" cahors")
        assert page.locator("#found").get_attribute("aria-busy") == "true"
    assert "Grand Cahors" in answers(page).first.inner_text()


def test_a_search_that_is_overtaken_is_dropped(visitor):
    page = visitor()
    page.goto("/grille")
    page.route("**/*q=grand&fragment", lambda route: None)
    with page.expect_request("**/*q=grand&fragment"):
        page.get_by_role("searchbox").fill("grand")
    with page.expect_event("requestfailed"):
        expect(search(page, " cahors")).to_contain_text(["Grand Cahors"])


def test_a_search_that_fails_does_not_leave_the_answer_to_another(visitor):
    page = visitor()
    page.goto("/grille")
    expect(search(page, "grand")).not_to_have_count(0)
    page.evaluate("() => { window.fetch = async () => new Response('', { status: 503 }); }")
    expect(search(page, " cahors")).to_have_count(0)


def test_a_newer_list_keeps_the_keyboards_place(visitor):
    page = visitor()
    page.goto("/")
    box, first = page.get_by_role("searchbox"), search(page, "dave").first
    for text, focused in (("davezieux", first), ("grand cahors", box)):
        with held(page, "**/*&fragment"):
            box.fill(text)
            page.keyboard.press("ArrowDown")
            expect(first).to_be_focused()
        answers(page)
        expect(focused).to_be_focused()


def test_what_is_typed_before_the_script_has_come_is_searched(visitor):
    page = visitor()
    with held(page, "**/site.*.js"):
        page.goto("/", wait_until="commit")
        page.get_by_role("searchbox").fill("grand cahors")
    expect(answers(page).first).to_contain_text("Grand Cahors")


def test_a_section_opened_before_the_script_has_come_is_fetched(visitor):
    page = visitor()
    with held(page, "**/folds.*.js"):
        page.goto(f"/epci/{ANNONAY}", wait_until="commit")
        page.get_by_text("Le détail des flux").click()
        expect(page.get_by_role("link", name="Afficher cette section")).to_be_visible()
    expect(page.locator("#table-forests")).to_be_visible()
