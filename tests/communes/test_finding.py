import pytest

from tests.helpers import ANNONAY, text_of

TODAY = "edition=communes-2026"


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("Le Havre Seine Métropole", "200084952"),
        ("Le Havre", "200084952"),
        ("247600596", "200084952"),
        ("CA Havraise", "200084952"),
        ("245 900 410", "200093201"),
        ("CA du Pays de Gex", "240100750"),
        ("CC du Pays de Gex", "240100750"),
        ("Communauté d’agglomération du Pays de Gex", "240100750"),
        ("Cholet Agglomération", "200071678"),
        ("Grand Lyon", "200046977"),
        ("Est Ensemble", "200057875"),
        ("Bretagne", "reg-53"),
        ("région Bretagne", "reg-53"),
        ("Val-de-Marne", "dep-94"),
        ("7", "dep-07"),
        ("7010", "com-07010"),
        ("2a004", "com-2A004"),
        ("75115", "com-75056"),
        ("Paris 15ème", "200054781"),
        ("74011", "com-74010"),
        ("Annecy-le-Vieux", "200066793"),
        ("Ouessant", "com-29155"),
    ],
)
def test_the_best_match_comes_first(today, query, code):
    assert today.index.search(query)[0].code == code


def test_every_former_siren_and_commune_leads_somewhere(today, national):
    assert [c for c in national.places if len(c) == 9 and not today.index.search(c)] == []
    assert None not in map(today.directory.today, today.directory.successors)


@pytest.mark.parametrize("query", ["Martinique", "Fort-de-France", "CINOR", "974", "97411"])
def test_overseas_is_said_not_to_be_covered(today, client, query):
    assert "outre-mer n’est pas couvert" in text_of(client.get("/", {"q": query}))
    found = client.get(f"/api/v1/territories/?{TODAY}&q={query}").json()
    assert "outre-mer" in found["notice"]


def test_the_home_page_leads_to_today_and_offers_to_build_a_territory(today, client):
    assert f"/epci/{ANNONAY}?{TODAY}".encode() in client.get("/?q=annonay").content
    assert f"/regrouper?{TODAY}".encode() in client.get("/?q=SCoT introuvable&fragment").content
    assert client.get(f"/epci/247600596?{TODAY}").url == "/?q=247600596"
