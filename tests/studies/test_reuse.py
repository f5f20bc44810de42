"""A study that goes to another territory."""

import pytest
from pytest import approx

from tests.helpers import (
    ANNONAY,
    EYRE,
    RENNES,
    call,
    fields,
    flow,
    form_of,
    new_study,
    open_link,
    run,
    text_of,
    warned,
    words,
    work_off,
)

pytestmark = pytest.mark.django_db
COVER = {"kind": "practice", "practice": "cover_crops", "area_ha": 1234, "start": 2027, "end": 2030}
METHOD = {
    "method": "corrected",
    "wood_approach": "production",
    "sealed_share": 0.7,
    "forest_campaign": "2016-2020",
}
LOCAL = {"emissions_tco2e_per_year": 310_000, "land_take_ha_per_year": 41, "hedgerows_km": 853}
KEPT = "kept_from_other_territory"


@pytest.fixture
def first(client):
    return new_study(
        client,
        title="PCAET d’Annonay",
        name="Agglo du Nord-Ardèche",
        settings=METHOD | LOCAL | {"soil_tc_per_ha": {"cropland": 41}, "soil_zone": "4_1"},
        notes={"hedgerows_km": "Bocage ardéchois"},
        periods={"hedgerows_km": "2019"},
        plans=[{"name": "Ardèche 2030", "adopted": True, "first_year": 2026, "levers": [COVER]}],
        progress=[{"lever": 0, "year": 2027, "value": 100}],
    )


def read(client, study):
    work_off()
    return call(client, "GET", f"studies/{study['id']}/", key=study["edit_key"]).json()


def put(client, study, **changes):
    body = {"revision": read(client, study)["revision"], **changes}
    response = call(client, "PUT", f"studies/{study['id']}/", body, study["edit_key"])
    return read(client, study) if response.status_code == 200 else response


def reuse(client, study, key="share_key", **body):
    return call(
        client,
        "POST",
        f"studies/{study['id']}/reuse/",
        {"territories": [RENNES], **body},
        study.get(key),
    )


def chapter(client, study):
    return words(
        call(client, "GET", f"studies/{study['id']}/export.docx", key=study["edit_key"]).content
    )


def kept(saved):
    return next((w["finding"] for w in saved["result"]["warnings"] if w["code"] == KEPT), "")


def test_reuse_keeps_the_method_and_the_actions_and_nothing_of_the_first_client(
    client, first, starter
):
    second = reuse(client, first).json()
    saved = read(client, second)
    assert saved["title"] == "Rennes Métropole" and saved["settings"].items() >= METHOD.items()
    assert flow(saved["result"]) == approx(flow(run(starter, RENNES, **METHOD)))
    assert (
        saved["result"]["entered"] == saved["progress"] == [] and "adoption" not in saved["result"]
    )
    assert saved["plans"] == [{"name": "Plan 1", "levers": [COVER], "quantities_to_confirm": True}]
    text = chapter(client, second)
    assert "restent à confirmer" in text.partition("Ce que demande la loi")[0]
    assert [
        w
        for w in ("Annonay", "Ardèche", "ardéchois", "310 000", "853 km", "adopté est")
        if w in text
    ] == []
    assert read(client, first)["revision"] == 1


def test_a_reused_plan_is_confirmed_before_it_is_adopted(client, first):
    second = reuse(client, first).json()
    (plan,) = second["plans"]
    assert fields(put(client, second, plans=[plan | {"adopted": True}])) == {
        "plans.0.quantities_to_confirm"
    }
    open_link(client, second, "edit_key")
    plans = f"/etudes/{second['id']}/plans"
    assert "Marquer comme adopté" not in text_of(client.get(plans))
    client.post(
        f"{plans}/1",
        form_of(client.get(f"{plans}/1")) | {"action": "save", "plan.levers.0.area_ha": "99"},
    )
    assert "quantities_to_confirm" in warned(read(client, second)["result"])
    client.post(f"{plans}/1/confirmer")
    saved = read(client, second)
    assert not warned(saved["result"]) and saved["plans"][0]["levers"][0]["area_ha"] == 99
    assert "Marquer comme adopté" in text_of(client.get(plans))


def test_the_page_finds_the_territory_by_name(client, first):
    open_link(client, first, "share_key")
    address = f"/etudes/{first['id']}/reutiliser"
    ((name, _, link),) = client.get(f"{address}?q=rennes").context["found"]
    page = client.get(link)
    assert name == "Rennes Métropole" and "sur 1 234 ha" in text_of(page)
    assert client.post(link, {"title": "x" * 201}).status_code == 400
    created = client.post(f"{link}&territories={EYRE}", {"title": "<b>SCoT</b>", "name": "Ouest"})
    work_off()
    result = client.get(created["Location"]).context["result"]
    assert (result["title"], result["territory"]["name"]) == ("<b>SCoT</b>", "Ouest")


def test_owner_reader_and_stranger(client, first):
    assert [reuse(client, first, key).status_code for key in ("edit_key", "share_key", "none")] == [
        201,
        201,
        404,
    ]
    assert fields(reuse(client, first, territories=["9"])) == {"territories.0"}
    put(client, first, territories=[RENNES])
    base = f"/etudes/{first['id']}"

    def statuses():
        posted = f"/reutiliser?territories={EYRE}", "/confirmer", "/plans/1/confirmer"
        return [
            client.get(f"{base}/reutiliser").status_code,
            *(client.post(base + p).status_code for p in posted),
        ]

    assert statuses() == [404] * 4
    open_link(client, first, "share_key")
    assert statuses() == [200, 302, 403, 403] and kept(read(client, first))
    open_link(client, first, "edit_key")
    assert statuses() == [200, 302, 302, 302] and not kept(read(client, first))


def test_a_duplicate_on_another_territory_says_what_stays_until_it_is_replaced(client, first):
    copy = call(client, "POST", f"studies/{first['id']}/duplicate/", key=first["share_key"]).json()
    saved = put(client, copy, territories=[RENNES], settings=METHOD | LOCAL | {"hedgerows_km": 2})
    assert kept(saved) == (
        "Cette étude portait sur un autre territoire, CA Annonay Rhône Agglo, dont elle garde des saisies "
        "(artificialisation et émissions du territoire), des sources, des périodes, le nom « Agglo du Nord-Ardèche », "
        "le titre, un plan adopté et l’avancement."
    )
    assert "dont elle garde" in chapter(client, copy).partition("Ce que demande la loi")[0]
    saved = put(client, copy, settings=METHOD, notes={}, periods={}, name=None, title="Rennes")
    assert kept(saved).endswith("dont elle garde un plan adopté et l’avancement.")
    assert not kept(put(client, copy, inherited=None))


def test_the_editor_warns_and_another_save_does_not_confirm(client, first):
    open_link(client, first, "edit_key")
    editor = f"/etudes/{first['id']}/modifier"
    for typed in {"territories": RENNES}, {"areas_ha.vineyard": "3"}:
        client.post(editor, form_of(client.get(editor)) | typed | {"action": "save"})
        work_off()
        page = text_of(client.get(f"/etudes/{first['id']}"))
        assert page.count("dont elle garde") == 1 and "Ils valent pour ce territoire" in page
    assert "surface" not in kept(read(client, first))
    # Back home, only what was typed for Rennes is from elsewhere.
    assert kept(put(client, first, territories=[ANNONAY])).endswith(
        "Rennes Métropole, dont elle garde des saisies (surface)."
    )


def test_nothing_local_and_a_new_code_for_the_same_territory_are_no_warning(client, today):
    assert not kept(put(client, new_study(client, settings=METHOD), territories=[RENNES]))
    seine_eure = new_study(client, territories=["200035665"], settings=LOCAL)
    assert not kept(put(client, seine_eure, territories=["200089456"], edition="communes-2026"))
    second = reuse(client, new_study(client)).json()
    assert second["edition"] == "communes-2026" and "forest_campaign" not in second["settings"]
    assert second["settings"]["wood_approach"] == "consumption"
