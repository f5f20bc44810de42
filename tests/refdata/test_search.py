import pytest

from tests.helpers import ANNONAY, BEZIERS, RENNES, text_of


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("annonay rhone", ANNONAY),
        ("Communauté d'agglomération Annonay", ANNONAY),
        ("200 072 015", ANNONAY),
        ("BEZIERS MEDITERRANEE", BEZIERS),
        ("rennes", RENNES),
        ("cesson sevigne", RENNES),
        ("St Jacques de la Lande", RENNES),
        ("saint-jacques-de-la-lande", RENNES),
        ("35238", RENNES),
        ("paris", "200054781"),
        ("marseille", "200054807"),
        ("lyon", "200046977"),
        ("Ouessant", "2"),
        ("Chasse-sur-Rhône", "243800455"),
    ],
)
def test_the_best_match_comes_first(national, query, code):
    assert national.index.search(query)[0].code == code


def test_ligatures_and_namesakes(national):
    assert (
        national.index.search("cœur du nivernais")
        == national.index.search("coeur du nivernais")
        != []
    )
    names = {
        national.places[match.code].name
        for match in national.index.search("CC des Quatre Rivières")
    }
    assert {"CC des Quatre Rivières (70)", "CC des Quatre Rivières (74)"} <= names


def test_territories_with_no_commune_have_their_departement(national):
    assert [national.places[code].department for code in ("1", "247700024", ANNONAY)] == [
        "22",
        "77",
        "07",
    ]


def test_the_page_names_the_commune_or_explains_the_perimeters(national, client):
    assert "Comprend Davézieux (07)" in text_of(client.get("/?q=davezieux"))
    nothing = text_of(client.get("/?q=zzzz"))
    assert "2018" in nothing and "communes" in nothing and "refdata load" not in nothing


def test_a_territory_comes_with_its_communes(national, client):
    communes = client.get(f"/api/v1/territories/{RENNES}/").json()["communes"]
    assert len(communes) == 43


def test_missing_land_cover_on_the_page(national, client):
    page = text_of(client.get("/epci/200071892?section=stocks"))
    assert (
        "le stock du territoire ne peut pas être estimé" in page
        and "Cultures non disponible" in page
    )
    assert "somme partielle" in text_of(client.get(f"/epci/200071892,{RENNES}"))
