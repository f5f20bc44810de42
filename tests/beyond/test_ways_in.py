"""Peat, hedge loss, soil trends and building, as pages, files and the API give them."""

import pytest
from pytest import approx

from inventory.reports.exports import export
from tests.beyond.test_method import BEAUCE, BUILD, CAHORS, COTENTIN, KEEP, LOSS, PEAT, REWET
from tests.helpers import (
    ANNONAY,
    RENNES,
    Owned,
    call,
    fields,
    flow,
    form_of,
    latest,
    new_study,
    open_link,
    run,
    text_of,
    warned,
    words,
    work_off,
)
from tests.reports.test_exports import cached, figures, key_figures, recalculated

TODAY = {"edition": "communes-2026"}
TREND = {"soil_trend_per_mille": {"cropland": -2.4, "grassland": 0.5}}


def test_the_page_and_the_chapter_give_aldos_figure_beside_the_total(today, client):
    notes = {
        "notes": {"drained_peat_ha": "Parc des marais"},
        "periods": {"drained_peat_ha": "2024"},
    }
    study = new_study(client, territories=[COTENTIN], settings=PEAT | LOSS, **TODAY, **notes)
    open_link(client, study, "share_key")
    page = text_of(client.get(f"/etudes/{study['id']}"))
    chapter = words(client.get(f"/etudes/{study['id']}/export.docx").content)
    for text in (page, chapter):
        assert "les tourbes drainées (−54 500) et les haies arrachées (−12 900)" in text
        assert "elle seule donne +1 220 tCO₂e par an" in text and "3 170 tCO₂e de N₂O" in text
        assert "Parc des marais" in text and "30 cm" in text
    explained = text_of(client.get(f"/etudes/{study['id']}?calcul=flow.all.peat.peat_cropland"))
    assert "7,9" in explained and "1 165 kg de CH₄" in explained and "Parc des marais" in explained


def test_with_nothing_entered_their_size_is_told(today, client):
    assert "7 740" in (cotentin := text_of(client.get(f"/epci/{COTENTIN}", TODAY)))
    assert "Cent hectares émettent de 1 600 à 3 170" in cotentin
    assert "pèserait plus que ce solde" in text_of(client.get(f"/epci/{BEAUCE}", TODAY))
    assert "pèserait plus que ce solde" not in text_of(client.get(f"/epci/{CAHORS}", TODAY))


@pytest.mark.parametrize("codes", [[ANNONAY], [ANNONAY, RENNES]], ids=["epci", "grouping"])
def test_the_workbook_follows_each_entry(starter, office, tmp_path, codes):
    result = run(starter, *codes, **PEAT, **LOSS, **TREND)
    content = export(result, "xlsx")
    assert key_figures(recalculated(office, tmp_path, content))[0] == approx(flow(result))
    inputs = {"Haies arrachées": 7, "Évolution des sols agricoles : Cultures": 3}
    changed = PEAT | {"hedgerow_loss_km_per_year": 7}
    changed["soil_trend_per_mille"] = TREND["soil_trend_per_mille"] | {"cropland": 3}
    if len(codes) == 1:
        inputs["Tourbes drainées : Tourbe cultivée"] = 50
        changed["drained_peat_ha"] = PEAT["drained_peat_ha"] | {"cropland": 50}
    again = recalculated(office, tmp_path, content, **inputs)
    expected = cached(run(starter, *codes, **changed))
    assert figures(again, "Cadre de dépôt") == approx(figures(expected, "Cadre de dépôt"), abs=1e-6)


def test_every_fault_is_told_by_field(starter, client):
    settings = {
        "drained_peat_ha": {"forest": 1, "cropland": -1},
        "hedgerow_loss_km_per_year": -2,
        "soil_trend_per_mille": {"cropland": 51, "vineyard": 1},
    }
    levers = [
        REWET | {"peat": "bog"},
        KEEP | {"percent": 101},
        BUILD | {"from": "artificial_grass"},
    ]
    body = {"territories": [ANNONAY], "settings": settings, "plan": {"levers": levers}}
    assert fields(call(client, "POST", "trajectories/", body)) == {
        *(f"settings.drained_peat_ha.{key}" for key in ("forest", "cropland")),
        *(f"settings.soil_trend_per_mille.{key}" for key in ("cropland", "vineyard")),
        "settings.hedgerow_loss_km_per_year",
        *("plan.levers.0.peat", "plan.levers.1.percent", "plan.levers.2.from"),
    }


def test_the_editor_keeps_what_was_typed(starter, client):
    typed = {"drained_peat_ha.cropland": "deux cents", "soil_trend_per_mille.cropland": "−80"}
    typed |= {"hedgerow_loss_km_per_year": "12 km", "notes.drained_peat_ha": "Le Parc"}
    refused = client.post("/etudes/nouvelle", {"territories": ANNONAY, "action": "save", **typed})
    assert refused.status_code == 400 and typed.items() <= form_of(refused).items()
    assert refused.content.decode().count('aria-invalid="true"') == 2


def test_building_on_the_mix_of_a_territory_with_no_land_is_refused(starter, client):
    town = {"areas_ha": {"artificial_sealed": 500}}
    facts = {"region": "11", "soil_zone": "1_1", "greco": "B", "population": 9000}
    described = {"described_territory": {"name": "Ville", **facts}}
    body = described | {"settings": town}
    refused = call(client, "POST", "trajectories/", body | {"plan": {"levers": [BUILD]}})
    assert fields(refused) == {"plan.levers.0.from"}
    refused = call(client, "POST", "studies/", body | {"plans": [{"levers": [BUILD]}]})
    assert fields(refused) == {"plans.0.levers.0.from"}


def test_one_click_enters_our_estimate_which_stays_ours(today, client):
    opened = form_of(client.get("/etudes/nouvelle", {"territories": COTENTIN, **TODAY}))
    taken = client.post(
        "/etudes/nouvelle", opened | {"action": "estimate:hedgerow_loss_km_per_year"}
    )
    assert form_of(taken)["hedgerow_loss_km_per_year"] == "23,9"
    saved = client.post("/etudes/nouvelle", form_of(taken) | {"action": "save"})
    work_off()
    assert "une estimation d’aldo-web pour les haies arrachées" in text_of(client.get(saved.url))

    def followed(**content):
        done = [{"lever": 0, "year": 2027, "value": 10}]
        plans = [{"adopted": True, "first_year": 2026, "levers": [KEEP]}]
        result = Owned(client, new_study(client, **content, plans=plans, progress=done)).get()[
            "result"
        ]
        return warned(result["plans"][0]), result["follow_up"]["levers"][0]["done_tco2e"][1]

    content = latest()
    codes, tonnes = followed(**content)
    assert "hedgerow_loss_not_comparable" in codes and tonnes is None
    codes, tonnes = followed(**content | {"notes": {}, "settings": LOSS})
    assert "hedgerow_loss_not_comparable" not in codes and tonnes == approx(12_936 * 30 / 40, abs=1)


def test_the_catalogue_leads_to_the_field_and_adoption_repeats_the_lack_first(starter, client):
    page = client.get("/plans/nouveau", {"territories": ANNONAY}).content.decode()
    editor = client.get("/etudes/nouvelle", {"territories": ANNONAY}).content.decode()
    for name in ("drained_peat_ha.cropland", "hedgerow_loss_km_per_year"):
        assert f'#{name}"' in page and f'id="{name}"' in editor
    too_much = {
        "kind": "practice",
        "practice": "cover_crops",
        "area_ha": 1e6,
        "start": 2027,
        "end": 2027,
    }
    study = new_study(client, plans=[{"levers": [too_much, REWET]}])
    open_link(client, study, "edit_key")
    asked = text_of(client.get(f"/etudes/{study['id']}/plans/1/adopter"))
    assert 0 < asked.index("ne donne rien, car") < asked.index("1 000 000 ha")


def test_the_catalogue_adds_the_chosen_peat_and_land(starter, client):
    opened = form_of(client.get("/plans/nouveau", {"territories": ANNONAY}))
    added = {"add.rewetting": "10", "choice.rewetting": "cropland", "add.development": "30"}
    client.post(
        "/plans/nouveau", opened | added | {"choice.development": "vineyard", "action": "save"}
    )
    assert [
        (x["kind"], x.get("peat") or x["from"], x["area_ha"])
        for x in latest()["plans"][0]["levers"]
    ] == [("rewetting", "cropland", 10), ("development", "vineyard", 30)]


def test_reuse_clears_all_three(starter, client):
    first = new_study(client, settings=PEAT | LOSS | TREND | {"method": "corrected"})
    call(
        client,
        "POST",
        f"studies/{first['id']}/reuse/",
        {"territories": [RENNES]},
        first["edit_key"],
    )
    assert latest()["territories"] == [RENNES] and latest()["settings"]["method"] == "corrected"
    assert not latest()["settings"].keys() & (PEAT | LOSS | TREND).keys()


@pytest.mark.parametrize(
    ("code", "query", "said"),
    [
        (CAHORS, {"hectares": "30"}, "7 510 tCO₂e C’est ce qu’émettent en vingt ans 30 ha"),
        (BEAUCE, {"hectares": "30 ha", "terrain": "cropland"}, "1 050 tCO₂e C’est"),
        (
            BEAUCE,
            {"hectares": "30", "terrain": "cropland", "sealed_share": "0.2"},
            "jamais compté comme un gain",
        ),
        (BEAUCE, {"hectares": "30", "terrain": "vineyard"}, "Attention : il n’a que 0 ha"),
        (BEAUCE, {"hectares": "30 m²"}, "ce champ attend un nombre, en ha"),
        (BEAUCE, {"hectares": "-1", "terrain": "<b>"}, "« <b> »"),
    ],
)
def test_a_project_gets_one_figure_on_the_territorys_page(today, client, code, query, said):
    page = client.get(f"/epci/{code}", TODAY | query | {"section": "construire"})
    assert said in text_of(page) and form_of(page)["hectares"] == query["hectares"]


def test_a_studys_page_costs_a_project_on_its_own_data(starter, client):
    # All of it is sealed, so it loses 80 - 30 tC a hectare, with their N2O.
    settings = {"sealed_share": 1, "soil_tc_per_ha": {"cropland": 80, "sealed": 30}}
    study = new_study(client, settings=settings)
    open_link(client, study, "share_key")
    page = client.get(f"/etudes/{study['id']}", {"hectares": "10", "terrain": "cropland"})
    cost = int("".join(text_of(page).partition(" tCO₂e C’est ce qu’émettent")[0].split()[-2:]))
    assert 10 * 50 * 44 / 12 < cost < 1.2 * 10 * 50 * 44 / 12


def test_the_sentence_to_paste_adds_up_where_a_trend_holds_practices(starter):
    result = run(starter, **TREND, practices_ha={"cover_crops": 500})  # 500 ha × 0.88
    assert "déjà comprises dans ces sols en sont retirées (−440)" in words(export(result, "docx"))
