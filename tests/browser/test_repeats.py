"""Double clicks, links opened at once, and Back with and without the browser's page cache."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import QUIET
from tests.browser.steps import follow
from tests.browser.test_studies import field
from tests.helpers import ANNONAY
from tests.plans.test_levers import COVER
from tests.production.stack import Api

TAKE = "land_take_ha_per_year"
# The first click's answer must still be on its way when the second comes, as on a real network.
SLOW = {"offline": False, "latency": 400, "downloadThroughput": -1, "uploadThroughput": -1}
TWICE = """button => {
  const send = () => HTMLFormElement.prototype.submit.call(button.form);
  if (button.name) button.form.append(Object.assign(document.createElement("input"),
    { type: "hidden", name: button.name, value: button.value }));
  send();
  setTimeout(send, 120);
}"""


def listed(page):
    page.goto("/etudes")
    return page.locator(".portfolio tbody tr")


def double_click(button):
    """It goes round the page's own guard, as a browser without scripts would."""
    page, sent = button.page, []
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    network.send("Network.emulateNetworkConditions", SLOW)
    page.on("request", lambda request: request.method == "POST" and sent.append(request.url))
    button.evaluate(TWICE)
    expect(page.get_by_label("Lien à conserver")).to_be_visible()
    network.detach()
    assert len(sent) == 2


def test_a_double_click_makes_one_study_and_loses_none(visitor, site, tmp_path):
    page, api = visitor(), Api(site)
    for _ in range(3):
        page.goto(api.save()["edit_url"])
        expect(page.get_by_role("link", name="Partager")).to_be_visible()
    backup = page.request.get(f"{urlsplit(page.url).path}/export.json").body()

    double_click(page.get_by_role("button", name="Dupliquer"))
    expect(listed(page)).to_have_count(4)

    file = {"name": "a.json", "mimeType": "application/json", "buffer": backup}
    page.locator("#file").set_input_files(file)
    double_click(page.get_by_role("button", name="Importer"))
    expect(listed(page)).to_have_count(5)

    page.goto(f"/etudes/nouvelle?territories={ANNONAY}")
    page.locator("#file").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": b"Vignes;3"}
    )
    follow(page.get_by_role("button", name="Lire le fichier"))
    page.on("dialog", lambda dialog: dialog.accept())
    double_click(page.get_by_role("button", name="Enregistrer et voir le résultat"))
    link = page.get_by_label("Lien à conserver").input_value()
    expect(listed(page)).to_have_count(6)

    elsewhere = visitor()
    elsewhere.goto(link)
    expect(elsewhere.get_by_role("link", name="Partager")).to_be_visible()


def test_a_new_browser_keeps_three_links_that_it_opens_at_once(visitor, site):
    page, api = visitor(), Api(site)
    page.goto("/")
    links, tabs = [api.save()["edit_url"] for _ in range(3)], []
    page.context.on("page", lambda tab: tabs.append(tab))
    page.evaluate("links => links.forEach(link => open(link))", links)
    while len(tabs) < 3:
        page.wait_for_timeout(50)
    for tab in tabs:
        expect(tab.get_by_role("link", name="Partager")).to_be_visible()
    expect(listed(page)).to_have_count(3)


@pytest.fixture(params=["page cache", "HTTP cache", "no cache", "no scripts"])
def going_back(request, browser, chromium, site):
    """A page, and how its browser goes Back: to the page as it was left, or to one that it loads again."""
    mode = request.param
    if mode == "page cache":
        browser = browser.browser_type.launch(
            executable_path=chromium,
            args=QUIET,
            ignore_default_args=["--disable-back-forward-cache"],
        )
    context = browser.new_context(base_url=site, java_script_enabled=mode != "no scripts")
    page = context.new_page()
    if mode == "no cache":
        context.route("**/never", lambda route: route.abort())  # routing turns the HTTP cache off
    page.on("dialog", lambda dialog: dialog.accept())
    page.mode = mode
    yield page
    context.close()
    if mode == "page cache":
        browser.close()


def own(page, site, **content):
    study = Api(site).save(**content)
    Api(site).result(study)
    page.goto(study["edit_url"].partition("#")[0])
    page.locator("#key").fill(study["edit_url"])
    follow(page.get_by_role("button", name="Ouvrir"))
    return study


def save(page, name="Enregistrer", **typed):
    for path, text in typed.items():
        field(page, path).fill(text)
    if page.mode == "page cache":
        page.evaluate("window.wasLeft = true")
    with page.expect_navigation(wait_until="commit"):
        page.get_by_role("button", name=name, exact=True).click()
    page.wait_for_load_state()


def back(page, name):
    """`name` is a field of the form that it comes back to."""
    if page.mode != "page cache":
        page.go_back()
        return
    page.evaluate("history.back()")  # `go_back` would wait for a load, and there is none
    expect(field(page, name)).to_be_attached()
    assert page.evaluate("window.wasLeft")


def test_back_never_brings_back_a_figure_that_someone_has_corrected(going_back, site):
    page, api = going_back, Api(site)
    study = own(page, site)
    page.goto(f"/etudes/{study['id']}/modifier")
    save(page, **{TAKE: "21"})
    theirs = api.send("GET", study).json()["settings"] | {TAKE: 33}
    api.send("PUT", study, json={"revision": 2, "settings": theirs, "notes": {TAKE: "Cerema"}})
    back(page, TAKE)
    save(page, hedgerows_km="40")
    if page.url.endswith("/modifier"):
        expect(page.get_by_role("alert")).to_contain_text("33 (repris)")
        save(page)
    saved = api.send("GET", study).json()
    assert (saved["settings"][TAKE], saved["settings"]["hedgerows_km"]) == (33, 40)
    assert saved["notes"] == {TAKE: "Cerema"}


def test_a_correction_after_back_is_saved(going_back, site):
    page, study = going_back, own(going_back, site, settings={TAKE: 33})
    page.goto(f"/etudes/{study['id']}/modifier")
    save(page, **{TAKE: "999"})
    back(page, TAKE)
    expect(field(page, TAKE)).to_have_value("999")
    save(page, **{TAKE: "33"})
    saved = Api(site).send("GET", study).json()
    assert (saved["revision"], saved["settings"][TAKE]) == (3, 33)


def test_back_then_save_makes_no_second_study_or_plan(going_back, site):
    page = going_back
    study = own(page, site, plans=[{"levers": [COVER]}])
    page.goto(f"/etudes/{study['id']}/plans/0?copie=1")
    save(page, "Enregistrer le plan", **{"plan.name": "Variante"})
    back(page, "plan.name")
    if field(page, "plan.name").input_value() == "Variante":  # else it is plainly a new plan's form
        save(page, "Enregistrer le plan", **{"plan.levers.0.area_ha": "33"})
    assert [plan.get("name") for plan in Api(site).send("GET", study).json()["plans"]] == [
        None,
        "Variante",
    ]

    if page.mode != "no scripts":  # nothing tells the form that it reloads from a new one
        page.goto(f"/etudes/nouvelle?territories={ANNONAY}")
        save(page, **{TAKE: "999"})
        back(page, TAKE)
        save(page, **{TAKE: "33"})
        expect(page.locator(".identity").first).to_contain_text("Révision 2")
        expect(listed(page)).to_have_count(2)
