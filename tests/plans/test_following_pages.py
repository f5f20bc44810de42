"""Adopting a plan and entering its progress, through the pages. On the starter's Annonay."""

import pytest
from django.test import Client
from django.utils import timezone

from inventory.studies.models import Revision
from inventory.web import _once
from tests.helpers import ANNONAY, form_of, latest, open_link, text_of, work_off
from tests.plans.test_follow_up import CUT, HEDGES, entries
from tests.plans.test_levers import COVER
from tests.studies.test_adoption import DONE, adopted, began

pytestmark = pytest.mark.django_db
SAVE = {"action": "save"}


def table(client, page):
    """Where the table is sent, and what it holds."""
    shown = client.get(f"{page}/suivi")
    return f"{page}/suivi?revision={shown.context['revision'].number}", form_of(shown) | SAVE


def test_progress_is_typed_as_officers_write_it(client, opened):
    _, page = opened(plans=adopted(COVER, HEDGES), progress=DONE)
    url, form = table(client, page)
    assert form["progress.0.2027"] == "250" and form["progress.1.2029"] == ""
    typed = {"progress.0.2028": "", "progress.0.2029": "1 200 ha", "progress.1.2027": "0"}
    client.post(url, form | typed | {"progress.1.2028": "7,5"})
    assert latest()["progress"] == entries(
        (0, 2027, 250), (0, 2029, 1200), (1, 2027, 0), (1, 2028, 7.5)
    )


def test_a_twin_that_saves_while_the_study_is_being_read_is_answered_alike(
    client, opened, monkeypatch
):
    _, page = opened(plans=adopted(COVER))
    url, form = table(client, page)
    form |= {"progress.0.2027": "9"}

    def after_its_twin(request):
        monkeypatch.setattr(_once, "last_save", last_save)
        assert client.post(url, form).status_code == 302
        return last_save(request)

    last_save = _once.last_save
    monkeypatch.setattr(_once, "last_save", after_its_twin)
    assert client.post(url, form).status_code == 302
    assert Revision.objects.count() == 2 and latest()["progress"] == entries((0, 2027, 9))


def test_a_bad_entry_names_its_action_and_year_and_loses_nothing(client, opened):
    _, page = opened(plans=adopted(COVER | {"label": "<b>Couverts</b>"}, HEDGES))
    url, form = table(client, page)
    typed = {
        "progress.0.2027": "beaucoup",
        "progress.0.2028": "-3",
        "progress.0.2029": "1,000",
        "progress.1.2027": "12 ha",
        "progress.1.2028": "4",
    }
    refused = client.post(url, form | typed)
    assert refused.status_code == 400 and typed.items() <= form_of(refused).items()
    assert [name for name, *_ in refused.context["errors"]] == list(typed)[:4]
    assert "<b>Couverts</b>, 2028 : Cette quantité ne peut pas être négative" in text_of(refused)
    assert Revision.objects.count() == 1


def test_a_year_is_added_without_saving_or_losing_anything(client, opened):
    _, page = opened(plans=adopted(COVER))
    url, _ = table(client, page)
    wider = form_of(client.post(url, {"progress.0.2027": "9", "year": ["2027", "2029", "2026"]}))
    assert wider["progress.0.2027"] == "9" and wider["progress.0.2026"] == ""
    assert Revision.objects.count() == 1


def test_two_people_entering_progress_lose_nothing_and_no_entry_changes_lever(client, opened):
    own, page = opened(plans=adopted(COVER, HEDGES, CUT), progress=DONE)
    url, form = table(client, page)
    theirs = entries((1, 2027, 250), (1, 2028, 100), (1, 2029, 70), (0, 2027, 5))
    own.put(plans=adopted(HEDGES, COVER), progress=theirs)
    mine = {"progress.0.2028": "", "progress.0.2029": "80", "progress.2.2027": "14"}
    clash = client.post(url, form | mine)
    assert clash.status_code == 409
    assert "2029 : l’autre personne a saisi 70" in text_of(clash)
    assert "Artificialisation, 2027 : 14" in text_of(clash)
    client.post(table(client, page)[0], form_of(clash) | SAVE)
    assert latest()["progress"] == entries((0, 2027, 5), (1, 2027, 250), (1, 2029, 80))


def test_entries_are_given_back_if_the_adoption_was_withdrawn_meanwhile(client, opened):
    own, page = opened(plans=adopted(COVER))
    url, form = table(client, page)
    own.put(plans=[])
    refused = client.post(url, form | {"progress.0.2027": "123"})
    assert refused.status_code == 409 and "2027 : 123" in text_of(refused)


def test_owner_reader_and_stranger(client, opened):
    own, page = opened(plans=adopted(COVER), progress=DONE)
    reader, stranger = Client(), Client()
    open_link(reader, own.created, "share_key")
    assert "progress.0.2027" not in form_of(reader.get(f"{page}/suivi"))
    assert "500 ha 350 ha" in text_of(reader.get(f"{page}/suivi"))
    for method, path, statuses in (
        ("get", "/suivi", [200, 200, 404]),
        ("get", "/export.review.docx", [200, 200, 404]),
        ("get", "/plans/0/adopter", [200, 403, 404]),
        ("post", "/suivi", [200, 403, 404]),
    ):
        answers = [getattr(who, method)(page + path) for who in (client, reader, stranger)]
        assert [answer.status_code for answer in answers] == statuses, path


def test_adoption_is_asked_for_with_what_it_freezes_and_drops(client, opened):
    plans = [*adopted(COVER), {"name": "Révisé", "levers": [HEDGES, CUT]}]
    _, page = opened(plans=plans, progress=DONE)
    asked = text_of(client.get(f"{page}/plans/2/adopter"))
    assert "Les objectifs de « PCAET », figés le" in asked and "(2027 et 2028)" in asked
    assert "les hectares réels ne peuvent pas lui être comparés" in asked
    assert "sur 40 km, de 2027 à 2030" in asked and "avec une baisse de 50 %" in asked
    assert Revision.objects.count() == 1
    assert client.post(f"{page}/plans/3/adopter").status_code == 404


def test_the_builder_says_first_that_a_change_begins_a_new_adoption(client, opened):
    own, page = opened(plans=adopted(COVER), progress=DONE)
    url = f"{page}/plans/1"
    client.post(url, form_of(client.get(url)) | SAVE | {"plan.levers.0.label": "Couverts"})
    assert own.get()["revision"] == 2 and began(own.get()) == 1
    larger = SAVE | {"plan.levers.0.area_ha": "2000"}
    asked = client.post(url, form_of(client.get(url)) | larger)
    assert "commencent une nouvelle adoption" in text_of(asked) and own.get()["revision"] == 2
    client.post(url, form_of(asked) | {"action": "save-variant"})
    assert [plan["name"] for plan in latest()["plans"]] == ["PCAET", "PCAET (variante)"]
    assert began(own.get()) == 1
    client.post(url, form_of(client.get(url)) | larger | {"action": "save-anew"})
    assert began(own.get()) == 4 and latest()["progress"] == DONE


def test_no_copy_and_no_late_save_takes_the_adoption(client, opened):
    _, page = opened(plans=adopted(COVER))
    late = form_of(client.get(f"{page}/plans/1")) | {"action": "save-anew"}
    client.post(f"{page}/plans/0", form_of(client.get(f"{page}/plans/0?copie=1")) | SAVE)
    work_off()
    assert [plan.get("adopted", False) for plan in latest()["plans"]] == [True, False]
    client.post(f"{page}/plans/2/adopter")
    again = client.post(f"{page}/plans/1", late)
    client.post(again.context["action"], form_of(again) | SAVE)
    assert [bool(plan.get("adopted")) for plan in latest()["plans"]] == [False, True, False]


def test_the_laws_path_takes_one_click_and_replaces_other_cuts(client):
    form = form_of(client.get(f"/plans/nouveau?territories={ANNONAY}"))
    shown = client.post("/plans/nouveau", form | {"add.land_take": "20", "action": "law-path"})
    client.post("/plans/nouveau", form_of(shown) | SAVE)
    year, levers = timezone.localdate().year, latest()["plans"][0]["levers"]
    assert [(x["percent"], x["start"], x["end"]) for x in levers] == [
        (50, year, year),
        (50, 2031, 2050),
    ]


def test_a_second_action_of_ones_own_does_not_replace_the_first(client):
    form = form_of(client.get(f"/plans/nouveau?territories={ANNONAY}"))
    for area in ("10", "20"):
        form = form_of(shown := client.post("/plans/nouveau", form | {"add.own": area}))
    assert [form[f"plan.levers.{n}.area_ha"] for n in (0, 1)] == ["10", "20"]
    assert "plan.levers.1.source" in [name for name, *_ in shown.context["errors"]]
