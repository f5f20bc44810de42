"""A form that is sent again after Back, from a page that the browser kept, and links in a stale tab."""

import pytest
from django.contrib.sessions.models import Session
from django.test import Client

from inventory.models import Receipt
from inventory.studies import selectors
from inventory.studies.models import Study
from tests.helpers import (
    ANNONAY,
    RENNES,
    form_of,
    latest,
    new_study,
    open_link,
    text_of,
    upload,
    work_off,
)
from tests.plans.test_levers import COVER
from tests.studies.test_adoption import adopted

pytestmark = pytest.mark.django_db
NEW, SAVE, TAKE = "/etudes/nouvelle", {"action": "save"}, "land_take_ha_per_year"


def plans():
    return [(plan["name"], [x["area_ha"] for x in plan["levers"]]) for plan in latest()["plans"]]


@pytest.mark.parametrize("corrected", ["33", "34", ""])
def test_a_correction_is_saved_even_if_it_brings_back_the_first_value(client, opened, corrected):
    _, page = opened(settings={TAKE: 33})
    form = form_of(client.get(f"{page}/modifier")) | SAVE
    for text in ("999", corrected):
        assert client.post(f"{page}/modifier", form | {TAKE: text}).status_code == 302
    assert latest()["settings"].get(TAKE) == (float(corrected) if corrected else None)


def test_someone_elses_correction_is_kept_and_shown(client, opened):
    own, page = opened()
    form = form_of(client.get(f"{page}/modifier")) | SAVE | {TAKE: "21"}
    client.post(f"{page}/modifier", form)
    own.put(settings=latest()["settings"] | {TAKE: 33}, notes={TAKE: "Cerema"})
    assert "L’étude a changé depuis" in text_of(client.post(f"{page}/modifier", form, follow=True))
    clash = client.post(f"{page}/modifier", form | {"hedgerows_km": "40"})
    assert clash.status_code == 409 and "Artificialisation : 33 (repris)" in text_of(clash)
    client.post(f"{page}/modifier", form_of(clash) | SAVE)
    settings = latest()["settings"]
    assert (settings[TAKE], settings["hedgerows_km"], latest()["notes"]) == (
        33,
        40,
        {TAKE: "Cerema"},
    )


@pytest.mark.parametrize(
    ("mine", "theirs", "kept"),
    [
        ({TAKE: "21"}, {TAKE: "33", f"notes.{TAKE}": "Cerema"}, ("21", "")),
        ({TAKE: "21"}, {f"notes.{TAKE}": "Cerema"}, ("21", "")),
        ({f"notes.{TAKE}": "SCoT"}, {TAKE: "33"}, ("5", "SCoT")),
        ({TAKE: "21"}, {TAKE: "21", f"notes.{TAKE}": "Cerema"}, ("21", "Cerema")),
    ],
)
def test_a_merge_gives_no_figure_the_other_ones_source(client, opened, mine, theirs, kept):
    _, page = opened(settings={TAKE: 5})
    first, second = (form_of(client.get(f"{page}/modifier")) | SAVE for _ in range(2))
    client.post(f"{page}/modifier", first | theirs)
    merged = form_of(client.post(f"{page}/modifier", second | mine))
    assert (merged[TAKE], merged.get(f"notes.{TAKE}", "")) == kept


def test_a_late_request_undoes_nothing_and_a_change_of_mind_takes_one_more_click(client, opened):
    _, page = opened()
    form = form_of(client.get(f"{page}/modifier")) | SAVE
    *_, late = (client.post(f"{page}/modifier", form | {TAKE: text}) for text in ("1", "2", "1"))
    assert late.status_code == 409 and latest()["settings"][TAKE] == 2
    assert "Vous avez déjà enregistré ces valeurs" in text_of(late)
    client.post(f"{page}/modifier", form_of(late) | SAVE)
    assert latest()["settings"][TAKE] == 1


def test_a_new_studys_form_revises_it_though_the_first_answer_was_lost(client):
    form = form_of(client.get(f"{NEW}?territories={ANNONAY}")) | SAVE
    unanswered = Client()
    unanswered.cookies.update(client.cookies)
    unanswered.post(NEW, form | {TAKE: "999"})
    shown = client.post(NEW, form | {TAKE: "33"}, follow=True)
    assert Study.objects.get().revision == 2 and latest()["settings"][TAKE] == 33
    assert "avait déjà créé cette étude" in text_of(shown) and b"/ouvrir#" in shown.content
    client.post(NEW, form | {"territories": RENNES})
    assert [study.revision for study in Study.objects.order_by("created_at")] == [2, 1]


def test_an_earlier_step_of_a_form_does_not_drop_what_a_later_one_saved(client):
    form = form_of(client.get(f"{NEW}?territories={ANNONAY}"))
    step = client.post(NEW, form | {"file": upload("Classe;ha\nVignes;12"), "action": "import"})
    client.post(NEW, form_of(step) | {"action": "import-save"})
    merged = client.post(NEW, form | {"hedgerows_km": "40"} | SAVE)
    assert "Vous avez déjà enregistré la révision 1" in text_of(merged)
    client.post(f"/etudes/{Study.objects.get().pk}/modifier", form_of(merged) | SAVE)
    assert (latest()["settings"]["areas_ha"], latest()["settings"]["hedgerows_km"]) == (
        {"vineyard": 12},
        40,
    )


@pytest.mark.parametrize("is_in_a_study", [True, False])
def test_a_new_plan_is_corrected_under_its_name_and_added_under_another(
    client, opened, is_in_a_study
):
    url = f"{opened()[1]}/plans/0" if is_in_a_study else f"/plans/nouveau?territories={ANNONAY}"
    form = form_of(client.get(url)) | SAVE
    for area in ("999", "33"):
        assert client.post(url, form | {"add.compost": area}).status_code == 302
    assert plans() == [("Plan 1", [33])]
    assert "avait déjà enregistré ce plan" in text_of(client.get("/etudes"))
    client.post(url, form | {"add.compost": "5", "plan.name": "Sobre"})
    assert plans() == [("Plan 1", [33]), ("Sobre", [5])] and Study.objects.count() == 1


def test_a_saved_plan_is_corrected_in_place_and_no_two_share_a_name(client, opened):
    _, page = opened(plans=[{"name": "Plan 2", "levers": [COVER]}])
    form = form_of(client.get(f"{page}/plans/1")) | SAVE
    for area in ("999", "1000"):
        client.post(f"{page}/plans/1", form | {"plan.levers.0.area_ha": area})
    for _ in range(2):
        blank = form_of(client.get(f"{page}/plans/0"))
        assert blank["plan.name"] == "Plan 3"
        client.post(f"{page}/plans/0", blank | SAVE | {"plan.name": "Plan 2"})
    assert plans() == [("Plan 2", [1000]), ("Plan 2 (variante)", []), ("Plan 2 (variante 2)", [])]


def test_progress_is_corrected(client, opened):
    _, page = opened(plans=adopted(COVER), progress=[{"lever": 0, "year": 2027, "value": 33}])
    form = form_of(client.get(f"{page}/suivi")) | SAVE
    for text in ("999", "33"):
        client.post(f"{page}/suivi?revision=1", form | {"progress.0.2027": text})
    assert (Study.objects.get().revision, latest()["progress"][0]["value"]) == (3, 33)


def test_a_stale_tabs_links_lead_to_the_plan_that_they_name(client, opened):
    named = [{"name": name, "levers": [COVER]} for name in "ABC"]
    own, page = opened(plans=named)
    shown = client.get(f"{page}/plans").content.decode()
    links = [f"{page}/plans/2/adopter?revision=1", f"{page}/plans/2?revision=1"]
    assert all(f'href="{link}"' in shown for link in links)
    own.put(plans=named[1:])
    asked, edited = (client.get(link, follow=True) for link in links)
    assert "Marquer « B » comme adopté" in text_of(asked) and form_of(edited)["plan.name"] == "B"
    client.post(asked.redirect_chain[-1][0])
    assert [plan["name"] for plan in latest()["plans"] if plan["adopted"]] == ["B"]
    for link in (f"{page}/plans/1/adopter?revision=1", f"{page}/plans/0?revision=1&copie=1"):
        assert "Cette page n’était plus à jour" in text_of(client.get(link, follow=True))


def test_the_first_save_shows_the_link_to_keep_once_and_the_database_has_no_key(client):
    form = form_of(client.get(f"{NEW}?territories={ANNONAY}")) | SAVE
    shown = client.post(NEW, form, follow=True)
    key = client.cookies["aldo_key"].value
    assert "Conservez son lien de modification" in text_of(shown) and key in shown.content.decode()
    work_off()
    assert key not in client.get(shown.redirect_chain[-1][0]).content.decode()
    stored = str([list(Receipt.objects.values()), [s.get_decoded() for s in Session.objects.all()]])
    assert key not in stored and form["form_id"].rstrip(".") not in stored


def test_a_repeat_does_not_bring_back_a_key_that_was_replaced(client):
    form = form_of(client.get(f"{NEW}?territories={ANNONAY}")) | SAVE
    page = client.post(NEW, form).url
    Study.objects.get().replace_edit_key()
    assert client.post(NEW, form).url == page and client.get(page).status_code == 404


def test_a_link_opens_on_the_browsers_word_and_on_no_other_sites(client):
    study, strict = new_study(client), Client(enforce_csrf_checks=True)
    url, key = f"/etudes/{study['id']}/ouvrir", {"key": study["edit_key"]}
    origins = ("http://elsewhere.example", "null", "http://testserver")
    assert [strict.post(url, key, headers={"Origin": o}).status_code for o in origins] == [
        403,
        403,
        302,
    ]


def test_former_sessions_end_once_the_browser_has_shown_their_successor(client):
    for _ in range(5):
        open_link(client, new_study(client), "edit_key")
    ends = sorted(Session.objects.values_list("expire_date", flat=True))
    assert [(ends[-1] - end).days > 300 for end in ends] == [True, True, True, False, False]


@pytest.mark.parametrize("is_in_a_study", [True, False])
def test_an_earlier_step_of_the_builder_never_replaces_what_a_later_one_saved(
    client, opened, is_in_a_study
):
    url = f"{opened()[1]}/plans/0" if is_in_a_study else f"/plans/nouveau?territories={ANNONAY}"
    first = form_of(client.get(url))
    second = form_of(client.post(url, first | {"add.compost": "10"}))
    client.post(url, second | SAVE | {"plan.levers.0.area_ha": "25"})
    told = client.post(url, first | SAVE | {"add.compost": "10", "add.no_till": "77"})
    assert "depuis une autre étape" in text_of(told) and plans() == [("Plan 1", [25])]
    client.post(told.context["action"], form_of(told) | SAVE)
    assert plans() == [("Plan 1", [25]), ("Plan 1 (variante)", [10, 77])]


def test_a_variant_is_corrected_and_a_plan_is_renamed(client, opened):
    _, page = opened(plans=adopted(COVER))
    form = form_of(client.get(f"{page}/plans/1")) | {"action": "save-variant"}
    for area in ("80", "90"):
        client.post(f"{page}/plans/1", form | {"plan.levers.0.area_ha": area})
    form = form_of(client.get(f"{page}/plans/0")) | SAVE | {"add.compost": "5"}
    for name in ("Plan 3", "Ambitieux"):
        client.post(f"{page}/plans/0", form | {"plan.name": name})
    assert plans() == [("PCAET", [1000]), ("PCAET (variante)", [90]), ("Ambitieux", [5])]


@pytest.mark.parametrize(
    ("changes", "titles"),
    [
        ({"areas_ha.cropland": "900"}, ["Parc A"]),
        ({"title": "Parc naturel"}, ["Parc naturel"]),
        ({"title": "Scénario haut", "areas_ha.cropland": "900"}, ["Parc A", "Scénario haut"]),
        ({"described_territory.name": "Vallée B"}, ["Parc A", "Vallée B"]),
    ],
)
def test_under_another_name_and_with_other_data_it_is_another_study(client, changes, titles):
    described = {
        "name": "Parc A",
        "region": "53",
        "soil_zone": "3_1",
        "greco": "A",
        "population": "9",
    }
    form = form_of(client.get(f"{NEW}?decrit=1")) | SAVE | {"areas_ha.cropland": "5000"}
    form |= {f"described_territory.{key}": text for key, text in described.items()}
    for typed in (form, form | changes):
        assert client.post(NEW, typed).status_code == 302
    assert (
        sorted(saved.title for saved in selectors.latest(s.pk for s in Study.objects.all()))
        == titles
    )
