"""A browser's list of studies."""

import io
import json
import re
import zipfile

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from pytest import approx

from inventory.engine import VERSION
from inventory.engine.french import whole
from inventory.studies.models import Revision, Study
from tests.helpers import (
    ANNONAY,
    RENNES,
    call,
    flow,
    form_of,
    new_study,
    open_link,
    run,
    text_of,
    upload,
    words,
    work_off,
)

pytestmark = pytest.mark.django_db
GRAND_CAHORS, SAINT_DIE = "200023737", "200071066"
PLAN = {
    "levers": [
        {"kind": "practice", "practice": "cover_crops", "area_ha": 9, "start": 2027, "end": 2030}
    ]
}


def held(client, key="edit_key", **content):
    study = new_study(client, **content)
    open_link(client, study, key)
    return study


def chosen(route, *studies):
    return f"/etudes/{route}?" + "&".join(f"studies={study['id']}" for study in studies)


def latest(client, study):
    work_off()
    return call(client, "GET", f"studies/{study['id']}/", key=study["share_key"]).json()


def rows(client):
    return {
        item.saved.title: (item, owner) for item, owner in client.get("/etudes").context["studies"]
    }


def taken_away(client):
    return client.post("/etudes/emporter")


def brought(client, content):
    return text_of(
        client.post("/etudes/importer", {"file": upload(content, "liste.json")}, follow=True)
    )


def test_the_list_gives_territory_edition_figure_and_state(client, today):
    new = {"edition": "communes-2026"}
    held(client, title="Ancienne", plans=[PLAN, PLAN])
    held(client, title="Campagne", **new, settings={"forest_campaign": "2016-2020"})
    progress = [{"lever": 0, "year": 2028, "value": 1}]
    held(
        client,
        "share_key",
        title="Suivie",
        **new,
        plans=[PLAN | {"adopted": True}],
        progress=progress,
    )
    held(client, title="Commune", **new, territories=[ANNONAY, RENNES], name="SCoT <i>")
    assert {
        title: (i.state, i.is_on_older_data, owner) for title, (i, owner) in rows(client).items()
    } == {
        "Ancienne": ("2 plans à l’étude", True, True),
        "Campagne": ("Diagnostic", True, True),
        "Suivie": ("Plan suivi jusqu’en 2028", False, False),
        "Commune": ("Diagnostic", False, True),
    }
    page, figure = text_of(client.get("/etudes")), " ".join(whole(flow(run(today))).split())
    assert (
        f"Suivie CA Annonay Rhône Agglo Par commune de 2026 forêts de 2020-2024 {figure} tCO₂e/an"
        in page
    )
    assert "Commune SCoT <i>" in page and page.count("données anciennes") == 2


def test_the_list_waits_for_its_figures_and_says_which_are_near_zero(client, today):
    held(client, edition="communes-2026", territories=[GRAND_CAHORS])
    assert "proche de zéro" not in text_of(client.get("/etudes"))
    study = held(client, edition="communes-2026", territories=[SAINT_DIE])
    call(client, "PUT", f"studies/{study['id']}/", {"revision": 1, "notes": {}}, study["edit_key"])
    assert "data-poll" in client.get("/etudes").text
    work_off()
    page = client.get("/etudes")
    assert "141 tCO₂e/an proche de zéro" in text_of(page) and "data-poll" not in page.text


def test_the_list_takes_a_fixed_number_of_queries(client):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get("/etudes")
        return len(captured)

    held(client)
    few = queries()
    for _ in range(6):
        held(client, territories=[ANNONAY, RENNES], plans=[PLAN | {"adopted": True}])
    assert queries() == few


def test_several_are_updated_at_once_by_their_owner(client, today):
    old, stale = held(client, settings={"hedgerows_km": 9}), held(client, title="Modifiée")
    campaign = held(client, edition="communes-2026", settings={"forest_campaign": "2016-2020"})
    read_only, fresh = held(client, "share_key"), held(client, edition="communes-2026")
    address = chosen("actualiser", old, stale, campaign, read_only, fresh)
    page = client.get(address)
    assert all(
        text in text_of(page)
        for text in ("Déjà à jour", "En lecture seule", "Mettre à jour 3 études")
    )
    assert client.post(address, {read_only["id"]: 1}).status_code == 403
    call(client, "PUT", f"studies/{stale['id']}/", {"revision": 1, "notes": {}}, stale["edit_key"])
    told = text_of(client.post(address, form_of(page), follow=True))
    assert "Études mises à jour : 2" in told and "« Modifiée » n’est pas mise à jour" in told
    for study in old, campaign:
        assert flow(latest(client, study)["result"]) == approx(flow(run(today)))
    assert latest(client, old)["settings"] == {"hedgerows_km": 9}
    assert [latest(client, study)["revision"] for study in (read_only, fresh)] == [1, 1]


def as_release_2_saved(study):
    revisions = Revision.objects.filter(study_id=study["id"])
    result = revisions.get().result | {"engine_version": "2.0.0"}
    result.pop("by_epci", None)
    revisions.update(engine_version="2.0.0", result_json=json.dumps(result))


def test_a_study_of_an_earlier_engine_leads_nothing_until_it_is_updated(client, today):
    study = held(client, edition="communes-2026", territories=[ANNONAY, RENNES])
    as_release_2_saved(study)
    page = f"/etudes/{study['id']}"
    beside = f"/comparer?edition=communes-2026&territories={ANNONAY}&studies={study['id']}"
    assert "ancien calcul" in text_of(client.get("/etudes"))
    assert "antérieure du calcul, sans la part de chaque membre" in text_of(client.get(page))
    compared = text_of(client.get(beside))
    assert f"version du calcul ({VERSION} ; 2.0.0)" in compared and "Les mettre à jour" in compared
    assert "rév. 1) en tête" not in compared

    address = chosen("actualiser", study)
    client.post(address, form_of(client.get(address)))
    assert len(latest(client, study)["result"]["by_epci"]) == 2
    assert "ancien calcul" not in text_of(client.get("/etudes"))
    assert "antérieure du calcul" not in text_of(client.get(page))
    assert "rév. 2) en tête" in text_of(client.get(beside))


def test_a_comparison_offers_no_update_that_would_change_nothing(client, today):
    study = held(client, edition="communes-2026", settings={"method": "corrected"})
    beside = f"/comparer?edition=communes-2026&territories={ANNONAY}&studies={study['id']}"
    compared = text_of(client.get(beside))
    assert "ne se comparent pas" in compared and "Les mettre à jour" not in compared


def test_several_are_exported_at_once(client):
    address = chosen("exporter", held(client, territories=[RENNES]), held(client, "share_key"))

    def packed(extension):
        job = client.post(address, {"format": extension})["Location"]
        work_off()
        content = b"".join(client.get(f"{job}/fichiers/aldo-etudes.zip").streaming_content)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    chapters = packed("docx")
    assert list(chapters) == ["01-pcaet-r1.docx", "02-pcaet-r1.docx"]
    assert "Rennes Métropole" in words(chapters["02-pcaet-r1.docx"])
    assert [json.loads(file)["format"] for file in packed("json").values()] == [
        "aldo-web-study"
    ] * 2
    assert client.post(address, {"format": "exe"}).status_code == 400
    assert "Cochez d’abord" in text_of(client.get("/etudes/exporter", follow=True))


@pytest.mark.parametrize("route", ["actualiser", "exporter"])
def test_a_stranger_can_choose_nothing(client, route):
    study = new_study(client)
    address = chosen(route, held(client), study)
    assert client.get(address).status_code == 404
    assert client.post(address, {study["id"]: 1, "format": "json"}).status_code == 404


def test_the_list_moves_to_another_browser_with_its_rights(client):
    own, _ = held(client, title="Mienne"), held(client, "share_key", title="Lue")
    replaced, deleted = held(client, title="Remplacée"), held(client, title="Supprimée")
    new_study(client, title="Étrangère")
    file = taken_away(client)
    assert "cles-secretes" in file["Content-Disposition"] and "no-store" in file["Cache-Control"]
    assert file.content.decode().startswith(
        '{"warning": "SECRET. Ce fichier contient les clés secrètes'
    )
    call(client, "POST", f"studies/{replaced['id']}/keys/", {"key": "edit"}, replaced["edit_key"])
    call(client, "DELETE", f"studies/{deleted['id']}/", key=deleted["edit_key"])

    elsewhere = Client()
    told = brought(elsewhere, file.content)
    assert "retrouvé 2 études" in told and "« Supprimée » et « Remplacée »" in told
    assert {title: owner for title, (_, owner) in rows(elsewhere).items()} == {
        "Mienne": True,
        "Lue": False,
    }
    assert elsewhere.get(f"/etudes/{own['id']}/modifier").status_code == 200
    assert json.loads(taken_away(Client()).content)["studies"] == []


def test_what_the_database_holds_opens_nothing(client):
    study, data = held(client), json.loads(taken_away(client).content)
    data["studies"][0]["secret_key"] = Study.objects.get(pk=study["id"]).edit_key_digest
    elsewhere = Client()
    assert "Impossible de retrouver" in brought(elsewhere, json.dumps(data)) and not rows(elsewhere)
    assert "studies" in brought(elsewhere, json.dumps(data | {"studies": 3}))


def test_another_server_copies_the_studies(client, settings):
    study, content = held(client, settings={"hedgerows_km": 9}), taken_away(client).content
    settings.SECRET_KEY = "another server's"
    elsewhere = Client()
    assert "en a copié 1 étude" in brought(elsewhere, content)
    ((item, owner),) = rows(elsewhere).values()
    assert (
        owner
        and item.saved.study_id != study["id"]
        and item.saved.content["settings"] == {"hedgerows_km": 9}
    )


@pytest.mark.parametrize("tab", ["", "/modifier", "/plans", "/export.docx"])
def test_an_address_without_its_key_explains_and_reveals_nothing(client, tab):
    def seen(pk):
        response = client.get(f"/etudes/{pk}{tab}")
        return response.status_code, re.sub(
            r'value="\w{64}"', "", response.content.decode().replace(pk, "ID")
        )

    study = new_study(client)
    status, page = seen(study["id"])
    assert (status, page) == seen("0123456789abcdef") and status == 404
    assert "Son auteur le trouve sous" in page and 'action="/etudes/ID/ouvrir"' in page
