"""The page's story in a browser: its maps, and the length of a full study."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import follow
from tests.production.stack import Api
from tests.reports.test_claims import LEVERS
from tests.story.test_themes import COTENTIN, FRASNE, MARSH, TODAY

CAHORS = ["200023737", "200039519", "244600532"]


def test_a_commune_answers_the_pointer_and_the_keyboard(visitor, outlines):
    page = visitor()
    page.goto(f"/epci/{FRASNE}{TODAY}")
    picture, tip = page.locator(".opening .communes"), page.locator(".opening .tip")
    picture.get_by_role("link", name="Frasne :").hover()
    expect(tip).to_contain_text("Frasne : −")
    picture.locator("[tabindex='0']").focus()
    expect(tip).to_contain_text("Bannans : ")
    page.keyboard.press("ArrowRight")
    expect(tip).to_contain_text("Bonnevaux : ")
    follow(picture.get_by_role("link", name="Frasne :"))
    expect(page.locator("h1")).to_have_text("Frasne")


def test_the_national_map_fills_the_screen_and_marks_what_was_looked_for(visitor, outlines):
    page = visitor(viewport={"width": 1366, "height": 768})
    page.goto(f"/explorer{TODAY}")
    page.locator("#q").fill("Frasne")
    follow(page.get_by_role("button", name="Trouver"))
    expect(page.locator(".scattergeo text", has_text="Plateau de Frasne")).to_be_in_viewport()
    expect(page.locator(".colorbar")).to_be_in_viewport()
    assert page.locator(".map").bounding_box()["height"] >= 0.95 * 768


def test_an_explanation_shows_its_result_on_a_phone(visitor):
    page = visitor(viewport={"width": 360, "height": 740})
    page.goto(f"/epci/{FRASNE}{TODAY}")
    page.locator(".figure").click()
    expect(page.locator("dialog .steps tbody td:not(.text)").first).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(
    "content",
    [
        {"territories": [COTENTIN], "settings": MARSH | {"emissions_tco2e_per_year": 310_000}},
        {
            "territories": CAHORS,
            "settings": {"members": {CAHORS[0]: {"land_take_ha_per_year": 35}}},
        },
    ],
)
def test_a_study_with_its_data_and_its_plan_keeps_to_a_pages_length(
    visitor, site, outlines, content
):
    api, page = Api(site), visitor(viewport={"width": 1366, "height": 768})
    plans = [{"name": "Plan climat", "adopted": True, "levers": LEVERS[:3]}]
    study = api.save(edition="communes-2026", plans=plans, **content)
    api.result(study)
    page.goto(study["edit_url"])
    for selector in (".figure", ".opening svg", ".answer a:has-text('Diapositives')"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=1)
    for width, most_px in ((1366, 4000), (360, 6000)):
        page.set_viewport_size({"width": width, "height": 768})
        assert page.evaluate("document.documentElement.scrollHeight") <= most_px
