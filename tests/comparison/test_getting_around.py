"""From one territory to those around it, and to its place in the ranking."""

import pytest

from tests.helpers import ANNONAY, text_of

TODAY = "edition=communes-2026"
OLMES = "240900464"  # its EPCI of 2018 has an unsound land cover


def found(client, query):
    return client.get("/api/v1/territories/", {"q": query, "edition": "communes-2026"}).json()[
        "results"
    ]


def test_a_commune_links_to_its_epci(today, client):
    def holders(code):
        return client.get(f"/territoire/{code}?{TODAY}&method=corrected&hedgerows_km=3").context[
            "holders"
        ]

    assert holders("com-07010") == [
        ("CA Annonay Rhône Agglo", f"/epci/{ANNONAY}?{TODAY}&method=corrected")
    ]
    assert [name for name, _ in holders("com-93048")] == [
        "EPT Est Ensemble",
        "Métropole du Grand Paris",
    ]
    assert [name for name, _ in holders("dep-75")] == ["Métropole du Grand Paris"]
    assert holders("com-29155") == holders(ANNONAY) == []  # Ouessant has none


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ("Alsace", ["reg-44", "dep-67", "dep-68"]),
        ("région limousin", ["reg-75", "dep-19", "dep-23", "dep-87"]),
        ("haute normandie", ["reg-28", "dep-27", "dep-76"]),
        ("Midi Pyrenees", ["reg-76", "dep-09"]),
        ("ex-Picardie", ["reg-32", "dep-02"]),
        ("Centre", ["reg-24"]),
    ],
)
def test_search_finds_the_former_regions(today, client, query, codes):
    assert [match["code"] for match in found(client, query)][: len(codes)] == codes


def test_a_former_region_is_said_to_be_only_part_of_todays(today, client):
    assert "Comprend l’ancienne région Alsace" in text_of(client.get("/?q=alsace"))
    pasted = client.post(f"/regrouper?{TODAY}", {"text": "Alsace"})
    assert pasted.status_code == 200 and pasted.context["questions"]


def test_no_ranked_epci_has_a_warning_sign(today, client):
    page = client.get(f"/explorer?{TODAY}").context["page"]
    rows = page.paginator.object_list
    assert [row.rank for row in rows if row.place.code == OLMES] == [None]
    # An EPCI that gained or lost a commune or two is estimated, but not in doubt.
    assert any(row.rank and "areas_estimated" in row.warnings for row in rows)
    assert "⚠" not in text_of(client.get(f"/explorer?{TODAY}"))
    assert "CC du Pays d'Olmes ⚠" in text_of(client.get(f"/explorer?{TODAY}&q=olmes"))
    assert "Sans rang en France" in text_of(client.get(f"/epci/{OLMES}?{TODAY}&section=situation"))


def test_an_epci_has_the_same_rank_on_its_page_and_in_the_ranking(today, client):
    fair = "indicator=sequestration_tco2e_per_ha_per_year&wood_products=excluded&doubtful=unranked"
    listed = client.get(f"/api/v1/rankings/?{TODAY}&{fair}&page_size=2000").json()["results"]
    ranked = [row["code"] for row in listed if row["rank"]]
    standing = f"{ranked.index(ANNONAY) + 1}e sur 1 {len(ranked) - 1000:03}"
    page = client.get(f"/epci/{ANNONAY}?{TODAY}&section=situation")
    assert standing in text_of(page)
    for address in page.context["rank"]["url"], f"/explorer?{TODAY}&q=davezieux":
        ranking = client.get(address)
        assert f"CA Annonay Rhône Agglo : {standing}" in text_of(ranking)
        assert f'id="ranking-{ANNONAY}"' in ranking.content.decode()
    assert "Vérifiez aussi les filtres" in text_of(
        client.get(f"/explorer?{TODAY}&q=annonay&region=53")
    )
    assert (
        client.get(f"/epci/{ANNONAY}?{TODAY}&section=situation&method=corrected").context["rank"]
        is None
    )


def test_a_grouping_keeps_its_name_on_the_newer_edition(today, client):
    link = client.get(f"/territoire/{ANNONAY},200023737?name=Parc").context["newer"]["url"]
    assert client.get(link).context["result"]["territory"]["name"] == "Parc"
