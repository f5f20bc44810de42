"""A joint study's members, in the editor and through the API."""

import pytest
from pytest import approx

from inventory.engine.french import number
from tests.helpers import (
    ANNONAY,
    EYRE,
    RENNES,
    call,
    change,
    fields,
    flow,
    form_of,
    new_study,
    open_link,
    run,
    stock,
    text_of,
    upload,
    warned,
    work_off,
)

from .test_parts import CAHORS, GREATER_PARIS, LOT, QUERCY

pytestmark = pytest.mark.django_db
OWN = {
    "land_take_ha_per_year": 40,
    "hedgerows_km": 850,
    "areas_ha": {"vineyard": 900},
    "changes_ha_per_year": [change("cropland", "forest_mixed", 12.5)],
    "emissions_tco2e_per_year": 310_000,
}


def read(client, study):
    work_off()
    return call(client, "GET", f"studies/{study['id']}/", key=study["share_key"]).json()


def part_of(study, code):
    part = next(part for part in study["result"]["by_epci"] if part["code"] == code)
    return part["stock_tc"], part["sequestration_tco2e_per_year"]


def take(client, joint, source, key="edit_key", source_key="share_key", revision=1):
    body = {"revision": revision, "study": {"id": source["id"], "key": source.get(source_key, "x")}}
    return call(client, "POST", f"studies/{joint['id']}/members/", body, joint.get(key))


@pytest.fixture
def joint(client):
    return new_study(client, territories=[ANNONAY, RENNES], name="SCoT")


@pytest.fixture
def own(client):
    notes = {"hedgerows_km": "Bocage", "method": "Choix local"}
    return new_study(
        client, title="Annonay seul", settings=OWN, notes=notes, periods={"areas_ha": "2024"}
    )


def test_a_member_taken_from_its_study_equals_it(client, joint, own):
    assert take(client, joint, own).json()["notices"] == []
    saved, alone = read(client, joint), read(client, own)["result"]
    assert part_of(saved, ANNONAY) == approx((stock(alone), flow(alone)))
    assert saved["notes"] == {f"members.{ANNONAY}.hedgerows_km": "Bocage"}
    assert saved["periods"] == {f"members.{ANNONAY}.areas_ha": "2024"}
    # Taking it again replaces all that the member had.
    take(client, joint, new_study(client, settings={"hedgerows_km": 1}), revision=2)
    saved = read(client, joint)
    assert (saved["settings"], saved["notes"]) == ({"members": {ANNONAY: {"hedgerows_km": 1}}}, {})


def test_owner_reader_and_stranger(client, joint, own):
    assert take(client, joint, own, key="share_key").status_code == 403
    assert take(client, joint, own, key="none").status_code == 404
    assert take(client, joint, own, source_key="none").status_code == 404
    assert take(client, joint, own, revision=7).status_code == 409
    assert fields(take(client, joint, new_study(client, territories=[EYRE]))) == {"study"}
    assert read(client, joint)["revision"] == 1


def test_what_cannot_be_taken_is_said_with_both_figures(client, joint, starter):
    settings = {"hedgerows_km": 9, "wood_approach": "production", "soil_tc_per_ha": {"cropland": 9}}
    (notice,) = take(client, joint, new_study(client, settings=settings)).json()["notices"]
    assert notice["finding"].endswith("produits bois et stock du sol.")
    assert f"sera de {number(flow(run(starter)))} tCO₂e par an, pour" in notice["finding"]


def test_the_editor_takes_typed_figures_and_a_study(client, joint, own, starter):
    address = f"/etudes/{joint['id']}/modifier"
    open_link(client, joint, "edit_key")
    assert "Annonay seul" not in text_of(client.get(address))
    stolen = {"action": f"member-take:{ANNONAY}", f"member_study.{ANNONAY}": own["id"]}
    assert "Rien n’est repris" in text_of(
        client.post(address, form_of(client.get(address)) | stolen)
    )

    open_link(client, own, "share_key")
    typed = {
        f"members.{RENNES}.land_take_ha_per_year": "1 20,5",
        "action": f"member-take:{ANNONAY}",
    }
    page = client.post(address, form_of(client.get(address)) | typed)
    assert "à modifier dans celle-ci : changement d’occupation" in text_of(page)
    refused = client.post(address, form_of(page) | {"action": "save"})
    assert "Rennes Métropole — Artificialisation :" in text_of(refused)
    mended = {f"members.{RENNES}.land_take_ha_per_year": "120,5", "action": "save"}
    assert client.post(address, form_of(refused) | mended).status_code == 302
    saved = read(client, joint)
    for code, settings in (ANNONAY, OWN), (RENNES, {"land_take_ha_per_year": 120.5}):
        alone = run(starter, code, **settings)
        assert part_of(saved, code) == approx((stock(alone), flow(alone)))

    # A member that leaves keeps its figures in view, until they are cleared.
    left = client.post(
        address, form_of(client.get(address)) | {"territories": RENNES, "action": "save"}
    )
    assert left.status_code == 400 and "n’est pas un membre de ce territoire" in text_of(left)
    cleared = client.post(address, form_of(left) | {"action": f"member-clear:{ANNONAY}"})
    assert client.post(address, form_of(cleared) | {"action": "save"}).status_code == 302
    assert list(read(client, joint)["settings"]["members"]) == [RENNES]


def test_a_plan_rests_on_the_members_figures(client):
    members = {
        code: {"land_take_ha_per_year": 30, "emissions_tco2e_per_year": 1e6}
        for code in (ANNONAY, RENNES)
    }
    plan = {"levers": [{"kind": "land_take", "percent": 50, "start": 2027, "end": 2027}]}
    study = new_study(
        client, territories=[ANNONAY, RENNES], settings={"members": members}, plans=[plan]
    )
    result = read(client, study)["result"]
    last = result["plans"][0]["years"][-1]
    assert result["land_take_ha_per_year"] == approx(60) and last["baseline_tco2e"] == approx(
        flow(result)
    )
    assert last["emissions_offset_share"] == approx(last["total_tco2e"] / 2e6)


def test_among_many_members_one_is_picked(today, client):
    page = client.get("/etudes/nouvelle?territories=reg-84&edition=communes-2026")
    name = f"members.{ANNONAY}.hedgerows_km"
    assert name not in form_of(page)
    page = client.post(
        "/etudes/nouvelle", form_of(page) | {"action": "member-add", "member": ANNONAY}
    )
    assert form_of(page)[name] == ""


def test_members_follow_a_study_to_the_latest_edition(today, client):
    # Seine-Eure's code of 2018 has since been replaced.
    former, heir = "200035665", "200089456"
    study = new_study(
        client,
        territories=[former, *LOT],
        settings={"members": {former: {"hedgerows_km": 5}, CAHORS: {"hedgerows_km": 7}}},
        notes={f"members.{former}.hedgerows_km": "Bocage"},
    )
    moved = call(client, "POST", f"studies/{study['id']}/upgrade/", key=study["share_key"]).json()
    assert moved["settings"]["members"] == {heir: {"hedgerows_km": 5}, CAHORS: {"hedgerows_km": 7}}
    assert moved["notes"] == {f"members.{heir}.hedgerows_km": "Bocage"} and moved["entered_for"]


def today_study(client, codes, **content):
    return new_study(client, territories=codes, edition="communes-2026", **content)


def test_figures_that_end_on_part_of_a_member_are_flagged(today, client):
    members = {CAHORS: {"land_take_ha_per_year": 45}, QUERCY: {"hedgerows_km": 9}}
    study = today_study(client, LOT, settings={"members": members})
    path = f"studies/{study['id']}/"
    call(client, "PUT", path, {"revision": 1, "territories": [CAHORS, QUERCY]}, study["edit_key"])
    assert "inherited" not in read(client, study)
    call(
        client,
        "PUT",
        path,
        {"revision": 2, "territories": ["com-46007", QUERCY]},
        study["edit_key"],
    )
    saved = read(client, study)
    assert saved["inherited"]["inputs"] == [f"members.{CAHORS}.land_take_ha_per_year"]
    assert warned(saved["result"]) >= {"kept_from_other_territory", "member_in_part"}
    open_link(client, study, "edit_key")
    for tab in "", "/modifier":
        assert "Grand Cahors (pour partie : Arcambal)" in text_of(
            client.get(f"/etudes/{study['id']}{tab}")
        )


def test_paris_is_taken_from_its_own_study(today, client):
    paris = today_study(client, ["com-75056"], settings={"hedgerows_km": 3})
    joint = today_study(client, [GREATER_PARIS])
    assert take(client, joint, paris).json()["notices"] == []
    alone = read(client, paris)["result"]
    assert part_of(read(client, joint), GREATER_PARIS) == approx((stock(alone), flow(alone)))


def test_figures_from_yet_another_territory_are_not_taken(client, joint, own):
    call(
        client,
        "PUT",
        f"studies/{own['id']}/",
        {"revision": 1, "territories": [RENNES]},
        own["edit_key"],
    )
    work_off()
    assert "vérifiez-les d’abord" in take(client, joint, own).json()["errors"][0]["message"]


def test_members_that_have_merged_are_named(today, client):
    members = {code: {"hedgerows_km": 5} for code in ("200035459", "200036572")}
    study = new_study(client, territories=list(members), settings={"members": members})
    refusal = call(client, "POST", f"studies/{study['id']}/upgrade/", key=study["share_key"]).json()
    assert (
        "Agen et CC" in refusal["errors"][0]["message"]
        and "Additionnez" in refusal["errors"][0]["message"]
    )


def test_the_editor_offers_nothing_that_members_figures_exclude(today, client):
    own = {"land_take_ha_per_year": 45, "areas_ha": {"cropland": 9000}}
    study = today_study(client, LOT, settings={"members": {CAHORS: own}}, title=None)
    open_link(client, study, "edit_key")
    page = client.get(address := f"/etudes/{study['id']}/modifier")
    assert "notre estimation régionale" not in text_of(page)
    file = {
        "action": "import",
        "kind": "areas",
        "file": upload("classe;surface_ha\nCultures;50000"),
    }
    assert "déjà saisies pour CA du Grand Cahors" in text_of(
        client.post(address, form_of(page) | file)
    )
    client.post(address, form_of(page) | {"action": "save", "name": "PETR"})
    assert read(client, study)["title"] == "PETR"
