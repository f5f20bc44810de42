"""Pages, exports, studies and imports on an edition with Citepa's data."""

import re
from pathlib import Path
from urllib.parse import urlencode

import pytest
from pytest import approx

from inventory.engine import land
from inventory.reports.exports import export
from tests.helpers import (
    call,
    flow,
    form_of,
    new_study,
    open_link,
    run,
    stock,
    text_of,
    upload,
    words,
    work_off,
)
from tests.reports.test_exports import cached, figures, key_figures, recalculated

from .making import NERONDES, VANOISE, files, load, record

ADEME_EXPORT = next((Path(__file__).parent.parent / "imports/samples").glob("17-*"))
OF_CORINE = (
    r"petites opérations|Cerema|estimées|(?<![\d,])25 ha|mal connues|d’autres données|à 80 %"
)
PLAN = {
    "levers": [
        {"kind": "practice", "practice": "cover_crops", "area_ha": 500, "start": 2027, "end": 2030}
    ]
}


def test_its_page_and_chapter_give_its_periods_and_sources_and_none_of_corines_cautions(
    sample, client
):
    page = text_of(client.get(f"/epci/{NERONDES}?edition=sample&section=tout"))
    chapter = words(
        client.get(f"/api/v1/territories/{NERONDES}/export.docx?edition=sample").content
    )
    for text in (page, chapter):
        assert "changements d’occupation des sols de 2013-2023" in text
        assert "De 2013 à 2023, l’artificialisation relevée est de 4" in text
        assert "BD Forêt" in text
        assert re.findall(OF_CORINE, text.replace("supposé imperméabilisé à 80 %", "")) == []
        assert "imperméabilisée" not in text
    assert "Forêt 985 2020-2024 (boisements : 2013-2023)" in page
    assert "Le chiffre à déposer" in page and "En 2023, on y trouve" in chapter
    assert "n’ont pas été comparées à celles de l’ADEME" in chapter
    method = text_of(client.get("/methode?edition=sample"))
    assert "ne sont connus que par son code" in method and "jamais été chargée" in method
    assert "Peupleraies par bassin" in method and re.findall(r"25 ha|estimations", method) == []


@pytest.mark.parametrize(
    "path",
    [
        "/?q=nerondes&",
        "/explorer?",
        "/explorer/carte.json?",
        "/lots?",
        f"/regrouper?territories={NERONDES},com-85113&",
        f"/comparer?territories={NERONDES},{VANOISE}&",
        f"/territoire/{NERONDES},{VANOISE}?method=corrected&forest_campaign=2016-2020&",
        f"/territoire/{NERONDES}/communes?",
        "/territoire/com-75056?greco=B&soil_zone=1_1&section=tout&",
        f"/epci/{NERONDES}?calcul=flow.cropland.conversion&",
        f"/epci/{NERONDES}?calcul=stock.hedgerows&",
        f"/etudes/nouvelle?territories={NERONDES}&",
        "/etudes/nouvelle?decrit=1&",
        f"/plans/nouveau?territories={NERONDES}&",
        *(
            f"/api/v1/{route}?"
            for route in (
                *(
                    "rankings/",
                    "deposits/",
                    "references/",
                    "references/poplar_basins_2020-2024_live/",
                ),
                *(
                    f"territories/{NERONDES}/{end}"
                    for end in ("", "communes/", "actions/", "export.csv")
                ),
                "territories/com-13055/export.docx",
            )
        ),
    ],
)
def test_the_other_pages_and_files_take_it(sample, client, path):
    assert client.get(f"{path}edition=sample").status_code == 200


def test_the_ranking_gives_each_epcis_own_total(sample, client):
    ranked = client.get("/api/v1/rankings/?edition=sample&indicator=stock_tc").json()["results"]
    assert len(ranked) == 3
    for row in ranked:
        assert row["value"] == approx(stock(run(sample, row["code"])))


def test_a_described_territory_and_a_plan_follow_its_rules(sample, client):
    described = {"name": "Ici", "region": "84", "soil_zone": "2_1", "greco": "G", "population": 9}
    changes = [{"from": "grassland_herbaceous", "to": "cropland", "value": 1}]
    body = {
        "described_territory": described,
        "edition": "sample",
        "settings": {"areas_ha": {"cropland": 10}, "changes_ha_per_year": changes},
    }
    lines = call(client, "POST", "diagnostics/", body).json()["lines"]
    soil = next(x for x in lines if (x["kind"], x["pool"]) == ("conversion", "soil"))
    assert soil["coefficient"]["value"] == approx(20 * -0.72)
    body = {"territories": [NERONDES], "edition": "sample", "plan": PLAN}
    years = {y["year"]: y for y in call(client, "POST", "trajectories/", body).json()["years"]}
    assert years[2030]["levers_tco2e"] == approx(500 * 0.24 * 44 / 12)
    assert years[2030]["baseline_tco2e"] == approx(flow(run(sample, NERONDES)))


def test_the_workbook_rounds_soil_rates_as_the_engine_does(sample, office, tmp_path):
    result = run(sample, "com-18027")
    content = export(result, "xlsx")
    assert key_figures(recalculated(office, tmp_path, content)) == approx(
        (flow(result), stock(result))
    )
    changed = run(sample, "com-18027", soil_tc_per_ha={"forest": 83}, hedgerows_km=5)
    inputs = {"Stock du sol : Forêts": 83, "Linéaire de haies": 5}
    again = recalculated(office, tmp_path, content, **inputs)
    assert figures(again, "Stocks", "Flux") == approx(
        figures(cached(changed), "Stocks", "Flux"), abs=1e-6
    )


@pytest.mark.parametrize("kind", ["areas", "changes"])
def test_its_template_imported_untouched_changes_no_result(sample, client, kind):
    template = client.get(f"/api/v1/territories/{NERONDES}/templates/{kind}.csv?edition=sample")
    form = {"file": upload(template.content), "territory": NERONDES, "edition": "sample"}
    settings = client.post(f"/api/v1/imports/{kind}/", form).json()
    del settings["warnings"]
    before, after = run(sample, NERONDES), run(sample, NERONDES, **settings)
    assert (flow(after), stock(after)) == approx((flow(before), stock(before)))
    assert after["warnings"] == before["warnings"]


def test_the_step_from_the_former_edition_adds_up_by_row_and_names_the_data(sample, today, client):
    own = {"practices_ha": {"cover_crops": 100}, "method": "corrected"}
    result = run(sample, NERONDES, **own)
    step, former = result["former_edition"], run(today, NERONDES, method="corrected")
    assert step["edition"] == "communes-2026"
    assert step["start_tco2e_per_year"] == approx(former["deposit_tco2e_per_year"])
    causes = step["steps_tco2e_per_year"]
    for row in land.DEPOSIT_ROWS:
        moved = sum(gaps.get(row, 0) for gaps in causes.values())
        assert step["start_tco2e_per_year"][row] + moved == approx(
            result["deposit_tco2e_per_year"][row]
        )
    assert causes["own_data"]["agricultural"] == approx(100 * 0.24 * 44 / 12)

    page = text_of(client.get(f"/epci/{NERONDES}?edition=sample&section=ecart"))
    assert "Sols agricoles -2 589 -3 734 -1 145" in page.replace("−", "-")
    assert "(2013-2023), au lieu de Corine Land Cover (2012-2018)" in page
    assert (
        "Surfaces de forêt (forêt +18) : la BD Forêt" in page
        and "L’édition précédente des données donnait" in page
    )


def test_a_later_edition_steps_from_the_one_before_it(sample, sample_files, client):
    load(sample_files, "next")
    page = text_of(client.get(f"/epci/{NERONDES}?edition=next&section=ecart"))
    assert "L’édition précédente des données donnait le même chiffre." in page


@pytest.mark.parametrize("query", ["", "?edition=communes-2026"])
def test_a_page_on_older_data_keeps_them_and_leads_to_the_latest(sample, client, query):
    page = client.get(f"/epci/{NERONDES}{query}")
    assert "Le chiffre à déposer" not in text_of(page) and "2012-2018" in text_of(page)
    assert f'href="/epci/{NERONDES}?edition=sample"' in page.content.decode()


@pytest.mark.parametrize("edition", ["epci-2022", "communes-2026"])
def test_a_study_has_one_way_to_the_figure_to_file_and_shows_it_before_saving(
    sample, client, edition
):
    settings = {"areas_ha": {"vineyard": 12}, "hedgerows_km": 300}
    notes = {"hedgerows_km": "Inventaire de 2025"}
    content = {"settings": settings, "notes": notes, "plans": [PLAN | {"name": "Couverts"}]}
    study = new_study(client, territories=[NERONDES], edition=edition, **content)
    base = open_link(client, study, "edit_key").url

    def saved(path=""):
        return call(client, "GET", f"studies/{study['id']}/{path}", key=study["edit_key"]).json()

    original, page = saved(), client.get(base)
    assert text_of(page).count("Pour un dépôt") == 1 and "plus récent (" not in text_of(page)
    assert "recent=1" not in page.content.decode() and "Le chiffre à déposer" not in text_of(page)
    url = f"{base}/actualiser?revision=1"
    assert client.get(f"{base}?recent=1").url == url
    preview = text_of(client.get(url)).replace("−", "-")
    assert "-2 390 tCO₂e par an" in preview and "Rien n’est encore enregistré" in preview
    assert (
        "Linéaire de haies 300,00 746,86 km" in preview
        and "Couverts, en tout jusqu’en 2050 8 800 8 800" in preview
    )
    assert saved() == original

    client.post(url, {"based_on": 1})
    work_off()
    moved = saved()
    assert (moved["revision"], moved["edition"], moved["title"]) == (2, "sample", "PCAET")
    assert (moved["settings"], moved["notes"], len(moved["plans"])) == (settings, notes, 1)
    assert flow(moved["result"]) == approx(-2387.437, abs=0.001)
    assert saved("revisions/1/")["result"] == original["result"]
    assert "Le chiffre à déposer" in text_of(client.get(base))
    assert "Rien n’est changé" in text_of(client.post(url, {"based_on": 1}, follow=True))
    assert client.get(f"{base}/actualiser").url == base


def test_the_page_moves_to_the_latest_campaign_and_the_api_keeps_a_chosen_one(sample, client):
    settings = {"forest_campaign": "2016-2020", "sealed_share": 0.6}
    study = new_study(client, territories=[NERONDES], settings=settings)
    copy = call(client, "POST", f"studies/{study['id']}/upgrade/", key=study["edit_key"]).json()
    assert copy["settings"] == settings
    base = open_link(client, study, "edit_key").url
    preview = text_of(client.get(f"{base}/actualiser"))
    assert "Inventaire forestier 2016-2020 2020-2024" in preview and "sans objet" not in preview
    client.post(f"{base}/actualiser", {"based_on": 1})
    work_off()
    assert "Le chiffre à déposer" in text_of(client.get(base))


def test_an_entry_that_the_new_data_cannot_take_leads_back_to_the_study(today, client):
    load(files({"07010": record({"artificial_sealed": 900})}))
    study = new_study(client, territories=["com-07010"], settings={"land_take_ha_per_year": 2})
    base = open_link(client, study, "edit_key").url
    page = client.get(f"{base}/actualiser", follow=True)
    assert page.redirect_chain == [(base, 302)] and "où prendre ces hectares" in text_of(page)


def test_a_reader_moves_a_copy_and_never_the_study(sample, client):
    study = new_study(client, territories=[NERONDES], edition="communes-2026")
    url = f"{open_link(client, study, 'share_key').url}/actualiser"
    assert "Copier l’étude sur ces données" in text_of(client.get(url))
    assert client.post(url, {"based_on": 1}).status_code == 403
    copy = call(client, "POST", f"studies/{study['id']}/upgrade/", key=study["share_key"]).json()
    assert (copy["edition"], copy["title"]) == ("sample", "PCAET (données 2023)")


def test_a_link_from_ademes_site_keeps_its_edition_and_proposes_this_one(sample, client):
    link = f"https://aldo.example/epci/{NERONDES}?surface_vignes=12"
    found = call(client, "POST", "imports/link/", {"url": link}).json()
    assert (found["edition"], found["proposed_edition"]) == ("epci-2022", "sample")
    assert [warning["code"] for warning in found["warnings"]] == ["edition_proposed"]
    found = call(client, "POST", "imports/link/?edition=sample", {"url": link}).json()
    assert (found["edition"], found["proposed_edition"], found["warnings"]) == ("sample", None, [])
    elsewhere = call(client, "POST", "imports/link/", {"url": "/epci/243500139"}).json()
    assert (elsewhere["proposed_edition"], elsewhere["warnings"]) == (None, [])

    page = client.get(f"/etudes/nouvelle?{urlencode({'lien': link})}")
    assert form_of(page)["edition"] == "epci-2022"
    (url,) = re.findall(r'href="([^"]+)">Prendre cette édition', page.content.decode())
    form = form_of(client.get(url.replace("&amp;", "&")))
    assert (form["edition"], form["areas_ha.vineyard"]) == ("sample", "12")
    assert client.get(f"/epci/{NERONDES}/stocks").url.partition("?")[0] == f"/epci/{NERONDES}"
    assert "edition" not in client.get(f"/epci/{NERONDES}/stocks").url


def test_an_excel_export_of_ademes_site_proposes_it_too(sample, client):
    def codes(content, **form):
        found = client.post(
            "/api/v1/imports/areas/", {"file": content, "territory": NERONDES, **form}
        )
        return {warning["code"] for warning in found.json()["warnings"]}

    def exported():
        return upload(ADEME_EXPORT.read_bytes(), "aldo.xlsx")

    assert "edition_proposed" in codes(exported())
    assert "edition_proposed" not in codes(exported(), edition="sample")
    assert "edition_proposed" not in codes(upload("Classe;Surface (ha)\nCultures;5000"))

    form = form_of(client.get(f"/etudes/nouvelle?territories={NERONDES}")) | {"hedgerows_km": "7"}
    page = client.post(
        "/etudes/nouvelle", form | {"action": "import", "kind": "areas", "file": exported()}
    )
    assert "Prendre cette édition" in text_of(page)
    page = client.post("/etudes/nouvelle", form_of(page) | {"action": "import-edition"})
    assert "Prendre cette édition" not in text_of(page)
    form = form_of(client.post("/etudes/nouvelle", form_of(page) | {"action": "import-apply"}))
    kept = [
        form[name] for name in ("edition", "forest_campaign", "hedgerows_km", "areas_ha.cropland")
    ]
    assert kept == ["sample", "2020-2024", "7", "5000"]


def test_a_commune_with_no_land_of_its_own_is_blank_in_tables_not_zero(today, client):
    load(files({"85084": record({"cropland": 100}, departement="85", region="52")}))
    codes = "com-85084,com-85165"
    page = text_of(client.get(f"/territoire/{codes}/communes?edition=own"))
    assert re.search(r"L'Oie 85165 [\d ]+ non disponible non disponible", page)
    rows = client.get(f"/api/v1/territories/{codes}/communes.csv?edition=own").content.decode()
    assert rows.splitlines()[2].endswith(",,,0")
