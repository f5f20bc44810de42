"""An edition and a forest campaign are added by declaring them, with no other change."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from inventory.engine import land
from inventory.engine.campaigns import CAMPAIGNS, Campaign
from inventory.engine.methods import METHODS
from inventory.engine.references import FOREST_MEASURES
from inventory.engine.rules import Cautions, Provenance, Rules
from refdata import builtin, catalog, editions, quantities, services
from refdata.communes import packing
from refdata.editions.declaration import Built, Declaration, Loader, Perimeter
from refdata.models import Territory
from refdata.units import BY_COMMUNE
from tests.helpers import ANNONAY, CO2, RENNES, call, flow, run, text_of, words, work_off

NEXT = "2024-2028"
CODE, VALLEY = "made-up-2031", "209999999"
NEXT_FORESTS = dict(zip(FOREST_MEASURES, (80, 5, 3, 1, 0.5, 1.5, 2, 0.5), strict=True))
AREAS_HA = {"cropland": 1000, "artificial_sealed": 50, "forest_broadleaf": 200, "forest_poplar": 10}


@pytest.fixture
def campaign(monkeypatch):
    """One declaration, and its rows in the tables of forests."""
    monkeypatch.setitem(CAMPAIGNS, NEXT, Campaign(NEXT, {"timber": 2e7, "industrial": 1e7}))
    published = builtin.read_table

    def with_next(name):
        rows = published(name)
        latest = [row for row in rows if row.get("campaign") == "2020-2024"]
        # So that a figure tells which table it came from, only the groups grow by 1.5 tC.
        own = {"campaign": NEXT} if name == "forest_groups" else {"campaign": NEXT, "net_growth": 1}
        return rows + [row | NEXT_FORESTS | own for row in latest]

    monkeypatch.setattr(builtin, "read_table", with_next)
    catalog._read.cache_clear()
    yield
    catalog._read.cache_clear()


def two_communes(edition, files):
    """Twins, each of which ploughs 2 ha of grassland a year."""
    cover_ha = [AREAS_HA.get(key, 0) for key in land.KEYS]
    each = {
        "parent_size": 1,
        "population": 500.0,
        "cover_ha": np.array(cover_ha, float),
        "unclassified_ha": 0.0,
        "hedgerows_ha": 0.0,
        "inventory_ha": [200.0, 0, 0, 10],
        "profile": 0,
        "former_epci": 0,
        "change_origin": land.INDEX["grassland_herbaceous"],
        "change_target": land.INDEX["cropland"],
        "change_ha_per_year": 2.0,
    }
    arrays = {name: np.array([value, value]) for name, value in each.items()}
    arrays |= dict.fromkeys(("parent", "former_commune", "change_unit"), np.arange(2))
    texts = {
        "codes": ["07901", "07902"],
        "names": ["Amont", "Aval"],
        "profiles": [["07", "2_1", ["G1"]]],
        "members": {VALLEY: [0, 1]},
        "former_epcis": [VALLEY],
        **{name: {} for name in ("successors", "former_epci_names")},
        **{name: [] for name in ("parents", "former_names", "overseas")},
    }
    valley = Territory(
        code=VALLEY,
        name="CC de la Vallée",
        kind="CC",
        department="07",
        region="84",
        soil_zone="2_1",
        commune_count=2,
        population=1000,
        total_area_ha=2520,
        figures={},
    )
    return Built(edition.constants(edition.rules), [valley], packed=packing.pack(arrays, texts))


def constants(rules):
    tables = builtin.coefficient_tables(rules) | builtin.forest_group_tables(rules)
    tables["soil_by_zone"] |= {"2_1/cropland": 50, "2_1/grassland": 80}
    tables["soil_share_aldo"] |= {"grassland/cropland": 0.5}
    return tables | {
        "wood_sink": {"timber": 600, "industrial": 400},
        "france_population": {"total": 10_000},
    }


def sources(rules):
    own = {
        "land_cover": Provenance("Occupation des sols", "ha", "Atlas imaginaire", "2030"),
        "cover_changes": Provenance("Changements", "ha/an", "Atlas imaginaire", "2019-2030"),
        "population": Provenance("Population", "hab.", "Mairies", "2031"),
        "wood_sink": Provenance("Puits des produits bois", "tCO₂e/an", "Scieries", "2029"),
    }
    return (
        quantities.of_tables(rules) | quantities.of_group_tables(rules) | quantities.FIGURES | own
    )


def made_up():
    return Declaration(
        code=CODE,
        title="Données imaginaires",
        label="imaginaires, par commune de 2031",
        loader=Loader(two_communes),
        units=BY_COMMUNE,
        perimeter=Perimeter(2031, "au 1ᵉʳ janvier 2031"),
        rules=Rules(
            campaigns=("2020-2024", NEXT),
            default_campaign=NEXT,
            default_wood_approach="consumption",
            methods=METHODS | {"aldo": replace(METHODS["aldo"], n2o_tco2e_per_tc=0.25)},
            method_sources={
                code: source._replace(period="2031")
                for code, source in Rules().method_sources.items()
            },
            class_areas=lambda cover_ha, poplar_ha, sealed_share: cover_ha.copy(),
            cautions=Cautions(land_take="L’atlas ignore les routes.", limits=("Rien n’est vrai.",)),
        ),
        constants=constants,
        quantities=sources,
        vintages=("land_cover", "cover_changes"),
        method_date="mars 2031",
        publishers={
            "land_cover": "Atlas",
            "forest_inventory": "IGN",
            "soil": "Sols",
            "wood_sink": "Scieries",
        },
        credits=("Atlas",),
        covers_france=False,
    )


@pytest.fixture
def added(db, campaign, monkeypatch):
    monkeypatch.setattr(editions, "OLDEST_FIRST", [*editions.OLDEST_FIRST, edition := made_up()])
    assert services.load(edition, services.fetcher())


GROWTH = 2 * (200 * 1.5 + 10 * 1) * CO2  # poplars have no row by group
PLOUGHING = 2 * 2 * 0.5 * (50 - 80) * (CO2 + 0.25)
WOOD = (600 + 400) * 1000 / 10_000  # 2,273 − 235 + 100 = 2,138 in all
OTHER_EDITIONS = r"Corine|2012-2018|2018\b(?!\))|2026|2022|estimées|Citepa, 2023"


def test_the_api_computes_it_by_its_own_rules(added, client):
    found = client.get(f"/api/v1/territories/{VALLEY}/diagnostic/?edition={CODE}").json()
    deposit = {"forest": GROWTH, "agricultural": PLOUGHING, "other": 0, "wood_products": WOOD}
    assert found["deposit_tco2e_per_year"] == approx(deposit)
    assert {key: found["stocks"][key]["area_ha"] / 2 for key in AREAS_HA} == AREAS_HA
    assert (found["edition"], found["assumptions"]["forest_campaign"]) == (CODE, NEXT)
    assert list(found["campaigns_tco2e_per_year"]) == ["2020-2024", NEXT]
    assert [commune["name"] for commune in found["communes"]] == ["Amont", "Aval"]
    assert (found["territory"]["perimeter_year"], found["warnings"], found["bridge"]) == (
        2031,
        [],
        None,
    )
    refused = client.get(
        f"/api/v1/territories/{VALLEY}/diagnostic/?edition={CODE}&forest_campaign=2016-2020"
    )
    assert refused.status_code == 400 and f"2020-2024 ou {NEXT}" in refused.content.decode()


def test_its_page_and_its_chapter_give_its_dates_and_cautions_and_no_other(added, client):
    page = client.get(f"/epci/{VALLEY}?edition={CODE}&section=tout")
    chapter = words(client.get(f"/api/v1/territories/{VALLEY}/export.docx?edition={CODE}").content)
    for text in (text_of(page), chapter):
        assert "2 138" in text and "2 communes au 1ᵉʳ janvier 2031" in text
        assert (
            f"l’inventaire forestier de {NEXT} et les changements d’occupation des sols de 2019-2030"
            in text
        )
        assert "puits national de 2029" in text and "L’atlas ignore les routes." in text
    assert "Le chiffre à déposer" in text_of(page) and "dans sa version de mars 2031" in chapter
    main = text_of(page).partition("Commencer une étude")[2].partition("aldo-web est une")[0]
    assert "Amont" in main
    # The date of Territoires en Transitions' form is no edition's.
    main = main.replace("l’avons lu en 2026", "").replace("En 2026, le formulaire", "")
    # Nor is that of a cost's source.
    main, chapter = (text.replace("agri71.fr, 2022", "") for text in (main, chapter))
    chapter = chapter.replace("n° 2026-636 du 16 juillet 2026", "")  # nor a decree's
    assert re.findall(OTHER_EDITIONS, main) == re.findall(OTHER_EDITIONS, chapter) == []


@pytest.mark.parametrize(
    "path",
    [
        "/?q=aval&",
        "/methode?",
        "/explorer?",
        f"/comparer?territories={VALLEY},com-07901&",
        f"/territoire/{VALLEY}/communes?",
        f"/etudes/nouvelle?territories={VALLEY}&",
        f"/plans/nouveau?territories={VALLEY}&",
        f"/api/v1/territories/{VALLEY}/export.xlsx?",
        "/api/v1/territories/com-07902/export.docx?",
        "/api/v1/rankings/?",
    ],
)
def test_the_other_pages_and_files_take_it(added, client, path):
    assert client.get(f"{path}edition={CODE}").status_code == 200


def test_latest_is_the_newest_edition_that_covers_the_whole_territory(today, added, client):
    def edition(code, query="?edition=latest"):
        return client.get(f"/api/v1/territories/{code}/diagnostic/{query}").json()["edition"]

    assert edition(VALLEY) == edition("com-07901") == CODE
    assert edition(RENNES) == edition("dep-07") == edition("com-07010") == "communes-2026"
    assert edition("247700024") == "epci-2022"  # merged away since
    assert (edition(RENNES, ""), edition("com-07010", "")) == ("epci-2022", "communes-2026")
    assert client.get("/api/v1/references/?edition=latest").json()["edition"] == "communes-2026"
    assert (
        client.get(f"/api/v1/territories/{VALLEY},{RENNES}/diagnostic/?edition=latest").status_code
        == 404
    )


def test_links_and_studies_hold_the_code_that_latest_stood_for(today, added, client):
    page = client.get(f"/epci/{VALLEY}?edition=latest").content.decode()
    assert f"edition={CODE}" in page and "edition=latest" not in page
    made = call(client, "POST", "studies/", {"territories": [VALLEY], "edition": "latest"}).json()
    work_off()
    saved = call(client, "GET", f"studies/{made['id']}/", key=made["edit_key"]).json()
    assert saved["edition"] == saved["result"]["edition"] == CODE
    assert flow(saved["result"]) == approx(GROWTH + PLOUGHING + WOOD)


@pytest.mark.parametrize(
    "path",
    [
        "/?q=rennes&",
        "/methode?",
        "/explorer?",
        "/regrouper?",
        "/lots?",
        f"/comparer?territories={RENNES}&",
        f"/territoire/{RENNES}/communes?",
        f"/etudes/nouvelle?territories={RENNES}&",
        f"/plans/nouveau?territories={RENNES}&",
        *(
            f"/api/v1/{route}"
            for route in (
                *("territories/?q=rennes&", "rankings/?", "deposits/?", "outlines/?"),
                *(
                    f"territories/{RENNES}/{end}?"
                    for end in ("", "communes/", "actions/", "export.csv")
                ),
                f"comparisons/?territories={RENNES}&",
            )
        ),
    ],
)
def test_on_every_route_latest_gives_what_its_edition_gives(today, client, path):
    def answer(edition):
        response = client.get(f"{path}edition={edition}")
        assert response.status_code == 200
        if "json" in response["Content-Type"]:
            return {key: value for key, value in response.json().items() if key != "next"}
        return text_of(response)

    assert answer("latest") == answer("communes-2026")


def test_loaded_editions_gain_a_campaign_and_keep_their_figures(
    today, request, monkeypatch, client
):
    codes = ("epci-2022", "communes-2026")
    before = [flow(run(catalog.catalog(code))) for code in codes]
    request.getfixturevalue("campaign")
    assert [flow(run(catalog.catalog(code))) for code in codes] == before  # neither offers it yet

    offering = [
        replace(e, rules=replace(e.rules, campaigns=(*e.rules.campaigns, NEXT)))
        for e in editions.OLDEST_FIRST
    ]
    monkeypatch.setattr(editions, "OLDEST_FIRST", offering)
    catalog._read.cache_clear()
    assert [flow(run(catalog.catalog(code))) for code in codes] == before
    for code in codes:
        query = f"?edition={code}&forest_campaign={NEXT}"
        found = client.get(f"/api/v1/territories/{ANNONAY}/diagnostic/{query}").json()
        inventory_ha = sum(forest["inventory_ha"] for forest in found["forests"].values())
        growth = sum(line["value"] for line in found["lines"] if line["kind"] == "growth")
        if code == "epci-2022":  # by GRECO
            assert growth == approx(inventory_ha * 1 * CO2)
        else:
            assert found["forests"]["forest_broadleaf"]["net_growth_tc_per_ha_per_year"] == approx(
                1.5
            )
        assert f"l’inventaire forestier de {NEXT}" in text_of(client.get(f"/epci/{ANNONAY}{query}"))
        chapter = client.get(f"/api/v1/territories/{ANNONAY}/export.docx{query}").content
        assert f"la croissance des forêts de {NEXT} (IGN)" in words(chapter)
    # By commune, France's harvest is still their sum: 812,000 + 751,000 t is its whole sink.
    france = run(catalog.catalog("communes-2026"), "france", forest_campaign=NEXT)
    assert france["deposit_tco2e_per_year"]["wood_products"] == approx(1_563_000)


def test_a_post_takes_its_edition_from_its_address_or_its_body(today, client):
    body = {"territories": [RENNES]}
    for route in ("diagnostics/", "studies/"):
        assert call(client, "POST", route, body).json()["edition"] == "epci-2022"
        assert (
            call(client, "POST", f"{route}?edition=latest", body).json()["edition"] == today.edition
        )
    compared = call(client, "POST", "comparisons/?edition=latest", body).json()
    assert compared["results"][0]["edition"] == today.edition
    pasted = call(client, "POST", "territory-lists/", {"text": "Annonay", "edition": "latest"})
    assert pasted.json()["edition"] == today.edition


def test_an_address_of_ademes_site_takes_an_edition_too(today, client):
    assert "edition" not in client.get(f"/epci/{RENNES}/stocks").url
    assert "edition=communes-2026" in client.get(f"/epci/{RENNES}/stocks?edition=latest").url
