"""The figures that an officer has at hand, and the history of a study."""

import html
import re

from inventory.studies.models import Study
from tests.helpers import (
    ANNONAY,
    RENNES,
    call,
    form_of,
    new_study,
    open_link,
    text_of,
    upload,
    words,
    work_off,
)
from tests.plans.test_follow_up import HEDGES

NEW = f"/etudes/nouvelle?territories={RENNES}&edition=communes-2026"
LAND_TAKE = "land_take_ha_per_year"
AT_HAND = {
    LAND_TAKE: ("140", "2011-2021", "Cerema"),
    "hedgerows_km": ("1 250", "2023", "Breizh Bocage"),
    "emissions_tco2e_per_year": ("1 850 000", "2022", "Air Breizh"),
}


def saved(client, form):
    assert client.post("/etudes/nouvelle", form | {"action": "save"}).status_code == 302
    work_off()
    address = f"/etudes/{Study.objects.get().pk}"
    return text_of(client.get(address)), words(client.get(f"{address}/export.docx").content)


def test_each_figure_keeps_its_unit_period_and_source_up_to_the_chapter(today, client):
    form = form_of(client.get(NEW))
    for name, typed in AT_HAND.items():
        form |= dict(zip((name, f"periods.{name}", f"notes.{name}"), typed, strict=True))
    page, chapter = saved(client, form)
    body = chapter.partition(" Annexes ")[0]
    for stated in (
        "140 ha par an (source : Cerema ; période : 2011-2021)",
        "1 250 km (source : Breizh Bocage ; période : 2023)",
        "1 850 000 tCO₂e par an (source : Air Breizh ; période : 2022)",
    ):
        assert stated in page and stated in body
    assert re.search(r"Autres sols −[\d ]+ 2011-2021 \(données saisies\)", page)
    assert "1 250,00" not in page + chapter
    # One figure of land take gives no finding on which land was taken.
    assert "→ Sols artificiels" not in page + chapter and "hypothèse de ce diagnostic" in body
    again = form_of(client.get(f"/etudes/{Study.objects.get().pk}/modifier"))
    assert again["periods.hedgerows_km"] == "2023"


def test_the_regional_estimate_takes_one_click_and_stays_ours(today, client):
    page = client.get(NEW)
    assert "notre estimation régionale : 122,8 ha/an" in text_of(page)
    typed = form_of(page) | {"hedgerows_km": "9", "action": "estimate"}
    form = form_of(client.post("/etudes/nouvelle", typed))
    assert (form[LAND_TAKE], form[f"periods.{LAND_TAKE}"], form["hedgerows_km"]) == (
        "122,8",
        "2014-2023",
        "9",
    )
    page, chapter = saved(client, form | {"hedgerows_km": ""})
    assert "2014-2023 (estimation d’aldo-web)" in page
    assert "artificialisation estimée à 122,8 ha par an" in chapter
    assert not re.search(
        r"(?i)artificialisation locale|données locales|saisies de l’util", page + chapter
    )


def test_ceremas_file_takes_the_estimates_place_with_its_own_years(today, client):
    form = form_of(
        client.post("/etudes/nouvelle", form_of(client.get(NEW)) | {"action": "estimate"})
    )
    rows = (f"{code},{RENNES},3000,5000" for code in today.units_of([RENNES]).codes)
    table = upload("\n".join(["idcom,epci25,naf21art22,naf22art23", *rows]))
    review = client.post(
        "/etudes/nouvelle", form | {"action": "import", "kind": "changes", "file": table}
    )
    form = form_of(client.post("/etudes/nouvelle", form_of(review) | {"action": "import-apply"}))
    filled = [form[f"{kind}{LAND_TAKE}"] for kind in ("", "periods.", "notes.")]
    # 43 communes take 0.3 ha, then 0.5.
    assert filled == ["17,2", "2021-2022", "Fichier fichier.csv"]


def test_a_revision_is_named_by_its_owner_and_keeps_its_name_in_an_export(client, db):
    study = new_study(client)
    address = f"/etudes/{study['id']}"
    open_link(client, study, "share_key")
    assert client.post(f"{address}/nommer", {"name": "x"}).status_code == 403
    open_link(client, study, "edit_key")
    client.post(f"{address}/nommer?revision=1", {"name": " <b>déposé</b> "})
    refused = client.post(f"{address}/nommer?revision=1", {"name": "x" * 201}, follow=True)
    assert "Ce nom n’est pas enregistré" in text_of(refused)
    assert html.escape("<b>déposé</b>") in refused.content.decode()
    copy = call(
        client, "POST", "studies/import/", client.get(f"{address}/export.json").json()
    ).json()
    assert copy["revision_name"] == "<b>déposé</b>"


def test_the_history_says_what_each_revision_changed(client, db):
    study = new_study(client, settings={"hedgerows_km": 850})
    for number, settings in enumerate(
        ({"hedgerows_km": 900, "method": "corrected"}, {"method": "corrected"}), 1
    ):
        body = {"revision": number, "settings": settings}
        assert (
            call(client, "PUT", f"studies/{study['id']}/", body, study["edit_key"]).status_code
            == 200
        )
    open_link(client, study, "share_key")
    page = text_of(client.get(f"/etudes/{study['id']}/historique"))
    told = (
        "Linéaire de haies : 900 km → par défaut",
        "Méthode : ALDO → Corrigée Linéaire de haies : 850 km → 900 km",
        "Création de l’étude.",
    )
    positions = [page.index(text) for text in told]
    assert positions == sorted(positions) and "Nommer" not in page


def test_the_history_tells_a_cost_a_sheet_and_emissions(client, db):
    study = new_study(client, plans=[{"levers": [HEDGES]}])
    edited = HEDGES | {"cost": {"setup_eur": 9000}, "sheet": {"lead": "<b>Service eau</b>"}}
    plans = [{"levers": [edited], "emissions_tco2e": {"2030": 800, "2024": 900}}]
    body = {"revision": 1, "plans": plans}
    call(client, "PUT", f"studies/{study['id']}/", body, study["edit_key"])
    open_link(client, study, "share_key")
    page = client.get(f"/etudes/{study['id']}/historique")
    for told in (
        "Plan 1, émissions du territoire : 900 tCO₂e en 2024 ; 800 tCO₂e en 2030",
        "Plan 1, levier 1, coût : Mise en place, une fois : 9 000 €",
        "Plan 1, levier 1, fiche : Pilote :",
    ):
        assert told in text_of(page)
    assert b"&lt;b&gt;Service eau" in page.content


def test_the_history_and_the_comparison_print_no_code(client, today):
    plan = {"name": "Haies", "levers": []}
    study = new_study(
        client, settings={"wood_approach": "consumption", "sealed_share": 0.7}, plans=[plan]
    )
    changes = (
        {"edition": "communes-2026", "settings": {"soil_zone": "2_1"}},
        {
            "territories": [ANNONAY, "dep-26"],
            "settings": {"members": {ANNONAY: {"hedgerows_km": 9}}},
        },
        {"plans": [plan | {"adopted": True}]},
    )
    for number, change in enumerate(changes, start=1):
        call(
            client,
            "PUT",
            f"studies/{study['id']}/",
            {"revision": number, **change},
            study["edit_key"],
        )
    work_off()
    open_link(client, study, "share_key")
    history, compared = (
        text_of(client.get(f"/etudes/{study['id']}/{p}"))
        for p in ("historique", "comparer?a=1&b=4")
    )
    for page in history, compared:
        assert not re.search(
            r"consumption|production|epci-2022|communes-2026|2_1|dep-26|200072015|True", page
        )
        assert (
            "CA Annonay Rhône Agglo — Linéaire de haies" in page
            and "70 %" in page
            and "Drôme (26)" in page
        )
    assert "Adoption de « Haies », qui fige ses objectifs" in history
