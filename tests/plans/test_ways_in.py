import io

import openpyxl
import pytest
from pydantic import TypeAdapter
from pytest import approx

from inventory.api.plans import Located
from inventory.engine.plans.actions import ACTIONS
from inventory.studies.models import Revision
from tests.helpers import (
    ANNONAY,
    CO2,
    call,
    fields,
    form_of,
    new_study,
    open_link,
    text_of,
    words,
    work_off,
)

pytestmark = pytest.mark.django_db
COVER = {"kind": "practice", "practice": "cover_crops", "area_ha": 1000, "start": 2027, "end": 2030}
WHEAT = {"crop": "winter_wheat", "yield_t_per_ha": 6.125, "straw_removed": True}
AMG = {
    "kind": "amg", "area_ha": 50, "start": 2027, "end": 2027, "ph": 7,
    "before": {"crops": [WHEAT]},
    "after": {"crops": [WHEAT], "amendments": [{"amendment": "digestate", "tonnes_per_ha": 20}]},
}  # fmt: skip
PLANS = [
    {"name": "=Sobre", "levers": [COVER]},
    {"name": "Ambitieux", "levers": [COVER | {"rates": "2019"}, AMG]},
]


def saved_plans():
    return Revision.objects.latest("pk").content["plans"]


def test_a_trajectory(client):
    answer = call(
        client, "POST", "trajectories/", {"territories": [ANNONAY], "plan": PLANS[0]}
    ).json()
    TypeAdapter(Located).validate_python(answer)
    year = next(row for row in answer["years"] if row["year"] == 2030)
    assert year["levers_tco2e"] == approx(880) and year["total_tco2e"] == approx(
        year["baseline_tco2e"] + 880
    )
    bad = {"territories": ["9"], "plan": {"levers": [COVER | {"end": 2020, "area_ha": -1}]}}
    assert fields(call(client, "POST", "trajectories/", bad)) == {
        "territories.0",
        "plan.levers.0.end",
        "plan.levers.0.area_ha",
    }


def test_a_year_may_be_written_as_a_data_frame_writes_it(client):
    def answer(start):
        plan = {"levers": [COVER | {"start": start}]}
        return call(client, "POST", "trajectories/", {"territories": [ANNONAY], "plan": plan})

    years = {row["year"]: row["levers_tco2e"] for row in answer(2027.0).json()["years"]}
    assert years[2027] == approx(220)
    assert fields(answer(2027.5)) == {"plan.levers.0.start"}


def test_the_catalogue_says_what_each_action_gives_here(client):
    actions = {
        a["key"]: a for a in client.get(f"/api/v1/territories/{ANNONAY}/actions/").json()["results"]
    }
    restored = actions["restore_grassland"]
    assert (restored["tco2e_per_ha_per_year"], restored["available_ha"]) == approx(
        (0.392 * 32.6 * CO2 / 20, 8611)
    )
    assert actions["land_take"]["available_ha"] == approx(5.7 + 4.6) and all(
        a["source"] for a in actions.values()
    )


def test_plans_are_saved_shown_side_by_side_and_exported(client):
    study = new_study(client, plans=PLANS, settings={"emissions_tco2e_per_year": 100_000})
    page = open_link(client, study, "share_key").url
    shown = text_of(client.get(f"{page}/plans"))
    assert (
        "=Sobre 880 880 0" in shown and "objectif de 4 ‰" in shown and "pas une prévision" in shown
    )
    assert "Part des émissions actuelles compensée" in shown
    chapter = words(client.get(f"{page}/export.docx").content)
    assert (
        "ce plan ajoute 17 600 tCO₂e" in chapter
        and "blé d’hiver (6,12 t/ha, pailles exportées)" in chapter
    )
    content = io.BytesIO(client.get(f"{page}/export.xlsx").content)
    sheet = openpyxl.load_workbook(content)["Plan 1"]
    assert (sheet["A1"].value, sheet["A1"].data_type) == ("=Sobre", "s")
    cached = openpyxl.load_workbook(content, data_only=True)["Plan 1"].values
    assert next(row[2] for row in cached if row[0] == "Sols agricoles") == approx(880)


def test_a_first_plan_from_a_diagnostic(client):
    form = form_of(client.get(client.get(f"/epci/{ANNONAY}?method=corrected").context["plan_url"]))
    everything = {f"add.{key}": "1,5" for key in ACTIONS if key not in ("amg", "own")}
    preview = client.post("/plans/nouveau", form | everything | {"action": "refresh"})
    assert "Aperçu, non enregistré" in text_of(preview) and not Revision.objects.exists()
    form = form_of(client.post("/plans/nouveau", form_of(preview) | {"action": "remove:0"}))
    page = client.post("/plans/nouveau", form | {"action": "save"}).url
    work_off()
    assert len(saved_plans()[0]["levers"]) == len(ACTIONS) - 3 and "Autres leviers" in text_of(
        client.get(page)
    )
    assert Revision.objects.get().content["settings"] == {
        "method": "corrected",
        "forest_campaign": "2020-2024",
        "wood_approach": "production",
    }


def test_a_plan_survives_both_forms_and_keeps_its_errors_on_their_fields(client):
    page = open_link(client, new_study(client, plans=PLANS), "edit_key").url
    client.post(
        f"{page}/modifier",
        form_of(client.get(f"{page}/modifier")) | {"title": "Deux", "action": "save"},
    )
    assert saved_plans() == PLANS and Revision.objects.count() == 2
    form = form_of(client.get(f"{page}/plans/2")) | {"action": "save"}
    wrong = {
        "plan.levers.0.end": "2020",
        "plan.levers.1.ph": "acide",
        "plan.levers.1.after.crops.1.crop": "sunflower",
    }
    refused = client.post(f"{page}/plans/2", form | wrong)
    assert refused.status_code == 400 and wrong.items() <= form_of(refused).items()
    assert {name for name, *_ in refused.context["errors"]} == {
        *list(wrong)[:2],
        "plan.levers.1.after.crops.1.yield_t_per_ha",
    }
    client.post(f"{page}/plans/2", form)
    assert saved_plans()[1]["levers"] == [PLANS[1]["levers"][0], AMG]
    assert "Plan 2, levier" not in text_of(client.get(f"{page}/comparer?a=1&b=3"))


def test_two_people_changing_one_plan_keep_both_versions(client):
    url = open_link(client, new_study(client, plans=PLANS[:1]), "edit_key").url + "/plans/1"
    theirs, form = (form_of(client.get(url)) | {"action": "save"} for _ in range(2))
    client.post(url, theirs | {"plan.levers.0.area_ha": "1"})
    second = client.post(url, form | {"plan.levers.0.area_ha": "2"})
    assert second.status_code == 409
    client.post(second.context["action"], form_of(second) | {"action": "save"})
    assert [plan["levers"][0]["area_ha"] for plan in saved_plans()] == [1, 2]
    client.post(f"{url}/retirer")
    assert [plan["levers"][0]["area_ha"] for plan in saved_plans()] == [2]


def test_a_wrong_unit_is_refused_and_a_changed_lever_loses_its_old_name(client):
    form = form_of(client.get(f"/plans/nouveau?territories={ANNONAY}"))
    typed = client.post(
        "/plans/nouveau", form | {"add.cover_crops": "30 %", "add.hedges_cropland": "6 km"}
    )
    assert [name for name, *_ in typed.context["errors"]] == ["plan.levers.1.area_ha"]
    changed = {
        "plan.levers.1.area_ha": "30 ha",
        "plan.levers.1.practice": "compost",
        "action": "save",
    }
    client.post("/plans/nouveau", form_of(typed) | changed)
    assert [lever.get("label") for lever in saved_plans()[0]["levers"]] == [
        "Planter des haies en bord de cultures",
        None,
    ]


def test_one_plan_can_be_marked_as_adopted(client, db):
    study = new_study(
        client, plans=[{"name": "A", "levers": [], "adopted": True}, {"name": "B", "levers": []}]
    )
    open_link(client, study, "edit_key")
    for position, expected in ((2, [False, True]), (0, [False, False])):
        client.post(f"/etudes/{study['id']}/plans/{position}/adopter")
        work_off()
        saved = call(client, "GET", f"studies/{study['id']}/", key=study["edit_key"]).json()
        assert [plan["adopted"] for plan in saved["result"]["plans"]] == expected
