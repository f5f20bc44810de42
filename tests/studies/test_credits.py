"""A source, a period or an entry of progress stays with what it is true of. On the starter's Annonay."""

import pytest
from django.utils import timezone

from inventory.engine.plans.actions import law_path
from inventory.imports.numbers import NumberError
from inventory.reports.exports import export
from inventory.web import _typed
from tests.helpers import (
    ANNONAY,
    RENNES,
    Owned,
    call,
    fields,
    form_of,
    latest,
    open_link,
    text_of,
    upload,
    warned,
    words,
    work_off,
)
from tests.plans.test_follow_up import CUT, HEDGES, entries
from tests.plans.test_levers import COVER
from tests.studies.test_adoption import adopted

pytestmark = pytest.mark.django_db
NEW, SAVE = "/etudes/nouvelle", {"action": "save"}
OWN = {
    "kind": "own",
    "label": "Reboisement du lot 6",
    "area_ha": 500,
    "start": 2025,
    "end": 2029,
    "tco2e_per_ha_per_year": 4,
    "years": 30,
    "land": "cropland",
    "source": "Étude pour Annonay",
}
OTHER = {"label": "Miscanthus", "tco2e_per_ha_per_year": 9, "source": "Chambre d’agriculture"}


def imported(client, typed, table):
    """The sources and periods that are saved once the table is read over what was typed."""
    form = form_of(client.get(f"{NEW}?territories={ANNONAY}")) | typed
    step = client.post(NEW, form | {"file": upload(table, "neuf.csv"), "action": "import"})
    assert client.post(NEW, form_of(step) | {"action": "import-save"}).status_code == 302
    return latest().get("notes"), latest().get("periods", {})


def credited(path, value):
    return {path: value, f"notes.{path}": "Inventaire de 2009", f"periods.{path}": "2009"}


@pytest.mark.parametrize("former", ["hedgerows_km", "areas_ha.hedgerows"])
def test_a_file_replaces_a_figures_source_and_period_with_it(client, former):
    found = imported(client, credited(former, "600"), "Commune;Linéaire de haies (km)\nAnnonay;850")
    assert found == ({"hedgerows_km": "Fichier neuf.csv"}, {})
    assert latest()["settings"]["hedgerows_km"] == 850


def test_land_take_takes_the_files_own_period(client):
    table = "Année;Consommation ENAF (ha)\n2019;20\n2020;30"
    found = imported(client, credited("land_take_ha_per_year", "5"), table)
    assert found == (
        {"land_take_ha_per_year": "Fichier neuf.csv"},
        {"land_take_ha_per_year": "2019-2020"},
    )


def test_a_tables_source_stays_with_the_figures_that_the_file_leaves(client):
    typed = {"areas_ha.orchard": "7", "notes.areas_ha": "Cadastre", "periods.areas_ha": "2009"}
    typed |= {"areas_ha.vineyard": "9", "notes.areas_ha.vineyard": "Douanes"}
    notes = {"areas_ha": "Fichier neuf.csv", "areas_ha.orchard": "Cadastre, 2009"}
    assert imported(client, typed, "Classe;ha\nVignes;12") == (notes, {})


def test_a_figure_typed_over_a_files_is_no_longer_credited_to_it(client, opened):
    settings = {
        "hedgerows_km": 850,
        "land_take_ha_per_year": 9,
        "areas_ha": {"vineyard": 12, "orchard": 7},
    }
    notes = {
        "hedgerows_km": "Fichier h.csv",
        "land_take_ha_per_year": "Fichier foncier",
        "areas_ha": "Fichier a.csv",
    }
    _, page = opened(settings=settings, notes=notes, periods={"hedgerows_km": "2020"})
    typed = dict.fromkeys(
        ("hedgerows_km", "land_take_ha_per_year", "areas_ha.vineyard", "areas_ha.wetland"), "66"
    )
    typed |= {"areas_ha.cropland": "1", "notes.areas_ha.cropland": "RPG"}
    client.post(f"{page}/modifier", form_of(client.get(f"{page}/modifier")) | typed | SAVE)
    assert not latest().get("periods") and latest()["notes"] == {
        "land_take_ha_per_year": "Fichier foncier",  # the user's own words
        "areas_ha": "Fichier a.csv",  # still true of the orchards
        "areas_ha.vineyard": "Saisie manuelle",
        "areas_ha.wetland": "Saisie manuelle",
        "areas_ha.cropland": "RPG",
    }


def test_a_reused_plan_asks_for_each_local_actions_source(client, opened):
    own, page = opened(plans=adopted(OWN, COVER | {"label": "Semer des couverts intermédiaires"}))
    shown = text_of(client.get(f"{page}/reutiliser?territories={RENNES}"))
    assert "avant de confirmer : « Reboisement du lot 6 »." in shown and "pour Annonay" not in shown

    reused = Owned(client, own.call("POST", "reuse/", {"territories": [RENNES]}).json())
    study = reused.get()
    assert "pour Annonay" not in str(study) + words(export(study["result"], "docx"))
    confirmed = [{k: v for k, v in study["plans"][0].items() if k != "quantities_to_confirm"}]
    assert fields(reused.send(plans=confirmed)) == {"plans.0.levers.0.source"}

    page = open_link(client, reused.created, "edit_key").url
    assert "Donner la source de ses actions locales" in text_of(client.get(f"{page}/plans"))
    builder = client.get(f"{page}/plans/1")
    assert "Donnez la source de ce taux" in text_of(builder)
    assert form_of(builder)["plan.levers.0.source"] == ""
    client.post(f"{page}/plans/1", form_of(builder) | SAVE | {"plan.levers.0.source": "Audiar"})
    client.post(f"{page}/plans/1/confirmer")
    assert latest()["plans"][0]["levers"][0]["source"] == "Audiar"
    assert "quantities_to_confirm" not in latest()["plans"][0]


@pytest.mark.parametrize(
    ("former", "changes", "is_same"),
    [
        ({}, OTHER, False),
        ({"label": "Action locale"}, OTHER | {"label": "Action locale"}, False),
        ({}, {"label": "Lot 6", "source": "Autre étude"}, False),
        ({}, OTHER | {"label": OWN["label"]}, True),
        ({}, {"label": "Lot 6", "area_ha": 800}, True),
    ],
)
def test_a_scripts_local_action_is_known_by_its_name_or_its_rate_and_source(
    opened, former, changes, is_same
):
    own, _ = opened(plans=adopted(OWN | former), progress=entries((0, 2025, 300)))
    study = own.put(plans=adopted(OWN | changes))
    assert study["progress"] == (entries((0, 2025, 300)) if is_same else [])
    assert ("progress_dropped" in warned(study["result"])) != is_same


def line(position, lever):
    return {f"plan.levers.{position}.{name}": value for name, value in lever.items()}


def test_the_builder_knows_a_line_that_is_edited_from_one_that_is_replaced(client, opened):
    own, page = opened(plans=adopted(COVER, OWN), progress=entries((1, 2025, 300)))
    url = f"{page}/plans/1"
    shorter = client.post(url, form_of(client.get(url)) | {"action": "remove:0"})
    asked = client.post(url, form_of(shorter) | line(0, OTHER) | SAVE)
    assert "Les 300 ha saisis pour « Reboisement du lot 6 » compteront désormais" in text_of(asked)
    client.post(url, form_of(asked) | {"action": "save-anew"})
    assert own.get()["progress"] == entries((0, 2025, 300))

    emptied = client.post(url, form_of(client.get(url)) | {"action": "remove:0"})
    added = client.post(url, form_of(emptied) | {"add.own": "50"})
    asked = client.post(url, form_of(added) | line(0, OWN | {"label": OTHER["label"]}) | SAVE)
    assert "« Miscanthus » (2025) n’a plus d’action" in text_of(asked)
    client.post(url, form_of(asked) | {"action": "save-anew"})
    assert own.get()["progress"] == []


def test_plans_are_compared_on_todays_data_and_frozen_figures_say_so(client, opened):
    halved = {"kind": "land_take", "percent": 50, "start": 2027, "end": 2027}
    settings = {"land_take_ha_per_year": 5, "emissions_tco2e_per_year": 300_000}
    own, page = opened(
        settings=settings, plans=[*adopted(halved, COVER), {"name": "Sobre", "levers": [halved]}]
    )
    before = words(export(own.get()["result"], "docx"))
    assert "de l’adoption" not in before and "de ses émissions actuelles" in before

    result = own.put(settings={"land_take_ha_per_year": 500, "emissions_tco2e_per_year": 200_000})[
        "result"
    ]
    shown = text_of(client.get(f"{page}/plans"))
    assert "« PCAET » apporte le plus" in shown and "même pour le plan adopté" in shown
    chapter = words(export(result, "docx"))
    assert "à 2050, sur les données de l’adoption, ce plan ajoute" in chapter
    assert "En 2050, sur les données de l’adoption, le territoire" in chapter
    assert "de ses émissions saisies à l’adoption (300 000 tCO₂e par an)" in chapter
    assert "Sur les données actuelles, le plan entièrement réalisé mènerait" in chapter


@pytest.mark.parametrize(("first_year", "start"), [("", 0), ("2020", 0), ("2045", 2045)])
def test_the_laws_path_is_not_backdated(client, first_year, start):
    form = form_of(client.get(f"/plans/nouveau?territories={ANNONAY}"))
    form |= line(0, COVER | {"start": 2019}) | {"plan.first_year": first_year, "action": "law-path"}
    shown, start = form_of(client.post("/plans/nouveau", form)), start or timezone.localdate().year
    assert [int(shown[f"plan.levers.{n}.start"]) for n in (1, 2)] == [start, max(start, 2031)]
    assert [(cut["start"], cut["end"]) for cut in law_path(2026)] == [(2026, 2026), (2031, 2050)]


def test_an_emptied_line_of_hedges_stays_in_kilometres(client, opened):
    _, page = opened(plans=[{"levers": [HEDGES]}])
    url = f"{page}/plans/1"
    emptied = client.post(url, form_of(client.get(url)) | {"plan.levers.0.length_km": ""} | SAVE)
    (shown,) = emptied.context["form"].levers()
    assert (shown["amount"].unit, shown["amount"].error) == ("km", "Donnez la longueur de haies.")
    client.post(url, form_of(emptied) | {shown["amount"].name: "12 km"} | SAVE)
    assert latest()["plans"][0]["levers"][0]["length_km"] == 12


@pytest.mark.parametrize(
    ("entry", "codes"),
    [
        ((0, 2025, 25), set()),
        ((0, 2025, 2_500), {"progress_implausible"}),  # Annonay has about 30,000 ha
        ((0, 2025, 250_000), {"progress_exceeds_land"}),
        ((1, 2025, 900_000_000), {"progress_exceeds_land"}),
        ((0, 2049, 25), {"progress_in_future"}),
    ],
)
def test_progress_that_cannot_have_happened_is_warned_of(client, opened, entry, codes):
    floors = {"kind": "building", "m2_per_year": 1000, "level": 1, "start": 2025, "end": 2030}
    own, page = opened(settings={"land_take_ha_per_year": 20}, plans=adopted(CUT, floors))
    result = own.put(progress=entries(entry))["result"]
    assert warned(result["follow_up"]) == codes
    for warning in result["follow_up"]["warnings"]:
        finding = " ".join(warning["finding"].split())
        assert finding in text_of(client.get(f"{page}/suivi"))
        assert finding in words(export(result, "review.docx"))


def test_an_eleventh_plan_is_refused_before_it_is_built(client, opened):
    _, page = opened(plans=[{"name": str(n)} for n in range(10)])
    shown = text_of(client.get(f"{page}/plans"))
    assert (
        "a ses 10 plans" in shown
        and "Construire un autre" not in shown
        and "En faire une" not in shown
    )
    assert "au plus 10 plans" in text_of(client.get(f"{page}/plans/0", follow=True))


def test_a_move_to_newer_data_starts_from_the_latest_revision(client, opened, today):
    own, page = opened(edition="epci-2022")
    own.put(settings={"hedgerows_km": 850})
    preview = client.get(f"{page}/actualiser?revision=1", follow=True)
    assert "seule la dernière, la 2" in text_of(preview) and "850" in text_of(preview)
    client.post(f"{page}/actualiser?revision=1", {"based_on": 2})
    assert (latest()["edition"], latest()["settings"]["hedgerows_km"]) == (today.edition, 850)


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        *((text, "ha/an") for text in ("12,5 ha", "12,5ha/an", "12,5 Hectares par an", "12.5 HA")),
        *((text, "tCO₂e/an") for text in ("12,5 t", "12,5 tCO2e", "12,5 teqCO2/an", "12,5 tonnes")),
        ("12,5 m3", "m³/an"),
        ("12,5 kms", "km"),
        ("12,5%", "%"),
        ("1,25e1", "ha"),
        ("\u202a12,\u200b\u200d5\u202c", ""),
    ],
)
def test_a_number_may_carry_its_fields_unit(typed, unit):
    assert _typed.number(typed, unit) == 12.5


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        ("12 km", "ha"),
        ("12 ha/an", "ha"),
        ("310 kt", "tCO₂e/an"),
        ("3 tC", "tCO₂e/an"),
        ("3 t", "tC/ha"),
        ("5 m", "km"),
    ],
)
def test_another_unit_is_refused_by_name(typed, unit):
    with pytest.raises(NumberError, match=f"en {unit}"):
        _typed.number(typed, unit)


def test_what_a_paste_brings_unseen_blocks_no_form_and_a_script_is_told_where(client):
    pasted = {
        "title": "PCA\x02ET",
        "land_take_ha_per_year": "\u200e12,5 ha",
        "notes.greco": "Un\x0bdeux",
    }
    client.post(NEW, form_of(client.get(f"{NEW}?territories={ANNONAY}")) | pasted | SAVE)
    work_off()
    saved = latest()
    assert (saved["title"], saved["notes"]) == ("PCAET", {"greco": "Un\ndeux"})
    assert saved["settings"]["land_take_ha_per_year"] == 12.5
    refused = call(client, "POST", "studies/", {"territories": [ANNONAY], "title": "PCA\x02ET"})
    assert "invisible, après « PCA »" in text_of(refused)
