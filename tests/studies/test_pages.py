import pytest
from django.contrib.sessions.models import Session
from django.test import Client

from inventory.engine.entries import entries_by_path
from inventory.studies.models import Revision
from tests.helpers import (
    ANNONAY,
    call,
    change,
    form_of,
    new_study,
    open_link,
    text_of,
    upload,
    work_off,
)

pytestmark = pytest.mark.django_db
NEW = "/etudes/nouvelle"
EVERYTHING = {
    "method": "corrected",
    "wood_approach": "production",
    "sealed_share": 0.07,
    "forest_campaign": "2020-2024",
    "soil_zone": "2_1",
    "greco": "G",
    "areas_ha": {"cropland": 1.234, "hedgerows": 0},
    "forest_inventory_ha": {"forest_conifer": 5200},
    "changes_ha_per_year": [change("cropland", "artificial_sealed", 12.5)],
    "practices_ha": {"cover_crops": 500},
    "agroforestry": {"cropland": {"area_ha": 40, "tc_per_ha": 12}},
    "soil_tc_per_ha": {"grassland": 90},
    "biomass_tc_per_ha": {"forest_conifer": 100},
    "litter_tc_per_ha": 0,
    "forest_growth_tc_per_ha_per_year": {"forest_conifer": -0.5},
    "conversion_tc_per_ha": [change("wetland", "cropland", -120, pool="soil")],
    "harvest_m3_per_year": {"timber": 30000},
    "emissions_tco2e_per_year": 310000,
}


@pytest.fixture
def blank(client):
    return form_of(client.get(client.get(f"/epci/{ANNONAY}?sealed_share=0.7").context["study_url"]))


def latest():
    return Revision.objects.latest("pk").content


def test_a_study_starts_from_a_diagnostic_and_takes_french_numbers(client, blank):
    assert {path for path in entries_by_path() if not path.startswith("conversion")} <= set(blank)
    typed = {
        "areas_ha.vineyard": "1 234,5",
        "notes.areas_ha.vineyard": "<b>Cadastre</b>",
        "action": "save",
    }
    page = client.post(NEW, blank | typed).url
    work_off()
    assert latest()["settings"]["sealed_share"] == 0.7
    shown = text_of(client.get(page))
    assert "Surface : Vignes 1 234,5 1 032,00 ha <b>Cadastre</b>" in shown
    assert "+8 910" in shown  # 202.5 ha × 44 tC/ha
    assert "CA Annonay Rhône Agglo" in text_of(client.get("/etudes"))


def test_every_setting_and_note_survives_the_form(client):
    notes = {
        "areas_ha": "Deux\nlignes",
        "practices_ha": "Sans champ",
        "changes_ha_per_year.wetland.orchard": "x",
    }
    url = (
        open_link(client, new_study(client, settings=EVERYTHING, notes=notes), "edit_key").url
        + "/modifier"
    )
    form = form_of(client.get(url))
    client.post(url, form | {"action": "save"})
    assert Revision.objects.count() == 1
    client.post(url, form | {"action": "save", "title": "Deux"})
    assert (latest()["title"], latest()["settings"], latest()["notes"]) == (
        "Deux",
        EVERYTHING,
        notes,
    )


def test_a_rejected_form_keeps_all_that_was_typed(client, blank):
    wrong = {
        "areas_ha.cropland": "1.234",
        "changes_ha_per_year.cropland.wetland": "-1",
        "sealed_share": "180",
    }
    typed = wrong | {"agroforestry.cropland.area_ha": "4", "notes.greco": "Avis", "title": "Essai"}
    response = client.post(NEW, blank | typed | {"action": "save"})
    assert response.status_code == 400 and typed.items() <= form_of(response).items()
    assert {name for name, *_ in response.context["errors"]} == {
        *wrong,
        "agroforestry.cropland.tc_per_ha",
    }


def test_the_preview_gives_totals_and_the_defaults_in_force(client, blank):
    preview = client.post(
        "/etudes/apercu", blank | {"soil_tc_per_ha.grassland": "90", "greco": "A"}
    ).json()
    assert "Séquestration" in preview["summary"] and not preview["errors"]
    defaults = preview["defaults"]
    assert (defaults["soil_tc_per_ha.grassland"], defaults["soil_tc_per_ha.urban_grass"]) == (
        "82,2",
        "90",
    )
    assert defaults["biomass_tc_per_ha.forest_conifer"] == "88,27"  # GRECO A, 2020-2024
    assert defaults["conversion_tc_per_ha.grassland_shrub.artificial_sealed.soil"] == "−60"


def test_forest_areas_can_be_copied(client, blank):
    form = form_of(
        client.post(NEW, blank | {"areas_ha.forest_mixed": "12,5", "action": "to-inventory"})
    )
    assert (
        form["forest_inventory_ha.forest_mixed"],
        form["forest_inventory_ha.forest_conifer"],
    ) == ("12,5", "7210")


def test_two_people_saving_at_once_lose_nothing(client):
    study = new_study(client)
    url = open_link(client, study, "edit_key").url + "/modifier"
    theirs, form = (form_of(client.get(url)) | {"action": "save"} for _ in range(2))
    client.post(url, theirs | {"areas_ha.cropland": "1", "areas_ha.wetland": "2"})
    second = client.post(url, form | {"areas_ha.cropland": "3", "areas_ha.orchard": "4"})
    assert second.status_code == 409 and "vous avez saisi 3, l’autre personne 1" in text_of(second)
    client.post(url, form_of(second) | {"action": "save"})
    assert latest()["settings"]["areas_ha"] == {"cropland": 3, "wetland": 2, "orchard": 4}
    assert "Surface : Cultures 1 ha 3 ha" in text_of(
        client.get(f"/etudes/{study['id']}/comparer?a=2&b=3")
    )

    call(client, "DELETE", f"studies/{study['id']}/", key=study["edit_key"])
    orphan = client.post(url, form | {"areas_ha.cropland": "5"})
    assert orphan.status_code == 404 and form_of(orphan)["areas_ha.cropland"] == "5"


def test_an_import_is_shown_mapped_then_applied(client, blank):
    file = upload("Couverture;Surface (ha)\nHerbacées;100\nForêts mixtes;8\nBâti;10", "ocs.csv")
    step = client.post(NEW, blank | {"practices_ha.no_till": "7", "file": file, "action": "import"})
    assert (
        "Libellé inconnu : « Herbacées »" in text_of(step) and b"import-apply" not in step.content
    )
    answers = {"to.0.0": "cropland", "to.0.1": "grassland_herbaceous", "share.0.1": "30"}
    assert form_of(step)["to.2.0"] == "built" and "Bâti suggestion" in text_of(step)
    step = client.post(
        NEW, form_of(step) | answers | {"copy_inventory": "on", "action": "import-accept"}
    )
    assert "Surface : Cultures 8 611 70 ha" in text_of(step) and "passe à 0" in text_of(step)
    form = form_of(client.post(NEW, form_of(step) | {"action": "import-apply"}))
    expected = {
        "areas_ha.grassland_herbaceous": "30",
        "areas_ha.artificial_sealed": "7",
        "areas_ha.wetland": "0",
    }
    expected |= {
        "forest_inventory_ha.forest_mixed": "8",
        "practices_ha.no_till": "7",
        "notes.areas_ha": "Fichier ocs.csv",
    }
    assert expected.items() <= form.items() and not Revision.objects.exists()


def test_a_refused_file_keeps_the_form(client, blank):
    response = client.post(
        NEW, blank | {"title": "Essai", "file": upload(b"\x00\x01"), "action": "import"}
    )
    assert "Format non reconnu" in text_of(response) and form_of(response)["title"] == "Essai"


def test_a_link_from_ademe_opens_here_and_asks_about_hedges(client):
    question = client.get(f"/epci/{ANNONAY}?surface_cultures=12.5&surface_haies=40", follow=True)
    assert "Une question sur les haies" in text_of(question)
    form = form_of(client.get(NEW, form_of(question) | {"haies": "km", "largeur": "2,5"}))
    assert (form["areas_ha.cropland"], form["areas_ha.hedgerows"]) == ("12,5", "10")


def test_a_described_territory(client):
    described = {
        "name": "Parc",
        "region": "53",
        "soil_zone": "3_1",
        "greco": "A",
        "population": "1 000",
    }
    form = form_of(client.get(f"{NEW}?decrit=1")) | {"action": "save"}
    assert "Nom du territoire" in text_of(client.post(NEW, form))
    form |= {f"described_territory.{key}": text for key, text in described.items()}
    page = client.post(NEW, form | {"areas_ha.cropland": "100"}).url
    work_off()
    assert "1 000 habitants · 100 ha" in text_of(client.get(page))


PAGES = [
    ("get", "", 200, 200),
    ("get", "?calcul=stock.all", 200, 200),
    ("get", "/historique", 200, 200),
    ("get", "/plans", 200, 200),
    ("get", "/plans/0", 200, 403),
    ("post", "/plans/0", 200, 403),
    ("post", "/plans/1/retirer", 302, 403),
    ("get", "/comparer?a=1&b=1", 200, 200),
    ("get", "/export.json", 200, 200),
    ("get", "/export.csv", 200, 200),
    ("post", "/dupliquer", 302, 302),
    ("get", "/modifier", 200, 403),
    ("post", "/modifier", 200, 403),
    ("get", "/partager", 200, 403),
    ("post", "/partager", 302, 403),
    ("post", "/restaurer", 302, 403),
    ("post", "/relancer", 302, 403),
    ("get", "/supprimer", 200, 403),
    ("post", "/supprimer", 302, 403),
]


@pytest.mark.parametrize(("method", "path", "as_owner", "as_reader"), PAGES)
def test_each_page_as_stranger_reader_and_owner(client, method, path, as_owner, as_reader):
    study, statuses = new_study(client), []
    for key in (None, "share_key", "edit_key"):
        if key:
            open_link(client, study, key)
        statuses.append(getattr(client, method)(f"/etudes/{study['id']}{path}").status_code)
    assert statuses == [404, as_reader, as_owner]


def test_links_are_kept_out_of_the_session_and_can_be_replaced(client):
    study, reader = new_study(client), Client()
    page = open_link(client, study, "edit_url").url
    open_link(client, study, "share_url")
    open_link(reader, study, "share_url")
    assert study["edit_key"] not in str(
        [session.get_decoded() for session in Session.objects.all()]
    )
    shown = client.get(f"{page}/partager")
    assert shown.context["edit_url"] == study["edit_url"] and "no-store" in shown["Cache-Control"]
    for kind in ("share", "edit"):
        client.post(f"{page}/partager", {"key": kind})
    assert (client.get(f"{page}/modifier").status_code, reader.get(page).status_code) == (200, 404)
    assert open_link(reader, study, "edit_key").status_code == 404


def test_a_study_goes_out_and_comes_back_as_a_file(client):
    page = open_link(
        client, new_study(client, title='=1+1 "é"', settings=EVERYTHING), "edit_key"
    ).url
    exported = client.get(f"{page}/export.json")
    assert exported["Content-Disposition"] == 'attachment; filename="1-1-e.json"'
    assert client.post("/etudes/importer", {"file": upload(exported.content)}).url != page
    assert latest()["settings"] == EVERYTHING and Revision.objects.count() == 2


def test_a_second_import_is_named_too_and_defaults_stay_defaults(client, blank):
    file = upload("Classe;ha\nCultures;8611\nVignes;5", "b.csv")
    step = client.post(
        NEW, blank | {"notes.areas_ha": "Fichier a.csv", "file": file, "action": "import"}
    )
    form = form_of(client.post(NEW, form_of(step) | {"action": "import-apply"}))
    assert (form["areas_ha.cropland"], form["areas_ha.vineyard"]) == ("", "5")
    assert form["notes.areas_ha"] == "Fichier a.csv ; Fichier b.csv"


def test_the_latest_campaign_is_one_click_away(client):
    page = open_link(client, new_study(client), "share_key").url
    variant = text_of(client.get(page + client.get(page).context["latest_url"]))
    assert "Variante non enregistrée" in variant and "Inventaire forestier : 2020-2024" in variant


def test_a_files_own_words_are_quoted_as_written(client):
    form = form_of(client.get(f"/etudes/nouvelle?territories={ANNONAY}")) | {"action": "import"}
    table = "occupation;surface (ha)\nvignes;12\nlandes (divers);beaucoup (environ)\n"
    step = client.post("/etudes/nouvelle", form | {"file": upload(table)})
    assert "« beaucoup (environ) »" in text_of(step)
