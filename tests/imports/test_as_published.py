"""Tables as their publishers write them."""

import json
from functools import partial

import pytest
from pytest import approx

from inventory.engine import land
from inventory.imports import nomenclatures
from inventory.models import Study
from tests.helpers import ANNONAY, form_of, text_of, upload
from tests.imports.asking import ask, files

LEAFY, GRASS = "forest_broadleaf", "grassland_herbaceous"
TAKE = "land_take_ha_per_year"
NEW = f"/etudes/nouvelle?territories={ANNONAY}"
LABELS = "Cultures", "Vignes", "Vergers", "Haies", "Feuillus", "Conifères"
MAPPING = {"1111": "built", "2111": "cropland", "3111": LEAFY, "3112": LEAFY}


@pytest.fixture
def read(today, client):
    return partial(ask, client, territory="com-07010", edition="communes-2026")


def test_class_codes_are_not_taken_for_communes(read):
    found = read("areas", *files(34), territory="com-03111")
    assert found.figures == {"built": 80, "cropland": 250, GRASS: 200, LEAFY: 650, "wetland": 20}
    mapping, table = files(35)
    found = read("areas", table, territory="com-35238", mapping=json.loads(mapping.read_text()))
    expected = {"artificial_sealed": 2800, "artificial_grass": 700, "cropland": 1100}
    expected |= {LEAFY: 300, "wetland": 130}
    assert {key: ha for key, ha in found["areas_ha"].items() if ha} == approx(expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("code;ha\n1111;100\n2111;400\n3111;700", "Libellé inconnu : « 1111 »"),
        ("poste;ha\n3111;100\n3112;1100", "Libellé inconnu : « 3111 »"),
        ("insee;x;ha\n3111;3111;500\n3111;3112;700", "Libellé inconnu : « 3112 »"),
    ],
)
def test_unknown_class_codes_lead_to_their_mapping(read, content, message):
    asked = read("areas", content, territory="com-03111")
    assert message in asked.said


def test_changes_between_class_codes(read):
    content = "avant;apres;ha/an\n2111;1111;3\n3111;1111;1"
    found = read("changes", content, territory="com-03111", mapping=MAPPING)
    assert found.figures == approx({"cropland": 3, LEAFY: 1})


def test_a_nomenclature_of_many_classes_is_no_list_of_identifiers(read):
    codes = [str(1100 + 67 * n) for n in range(60)]
    content = "code4;ha\n" + "\n".join(f"{code};35" for code in codes)
    found = read("areas", content, mapping=dict.fromkeys(codes, "cropland"))
    assert found.figures == {"cropland": 2100}


@pytest.mark.parametrize(
    "content",
    [
        "code;classe;ha\n7010;Vignes;20\n7010;Vergers;5\n7078;Vignes;9",
        "code;nom;classe;ha\n7010;Annonay;Vignes;20\n1001;L'Abergement-Clémenciat;Vergers;9",
        "code;Vignes (ha)\n7010;20\n1001;9\n3111;4",
    ],
)
def test_communes_that_lost_their_zero_are_still_communes(read, content):
    found = read("areas", content)
    assert found.figures["vineyard"] == 20 and "other_territories" in found.notes


def test_a_period_that_may_include_its_last_year_is_a_question(read):
    assert read("changes", *files(37)).ways == [{"years": 12}, {"years": 11}]
    assert read("changes", *files(37), years=12).figures == approx({TAKE: 5.5})


@pytest.mark.parametrize(
    ("period", "years"),
    [
        ("2011-2021", 10),
        ("du 1er janvier 2011 au 1er janvier 2023", 12),
        ("2011 à 2022 inclus", 12),
        ("du 01/01/2021 au 31/12/2023", 3),
        ("du 31 décembre 2010 au 31 décembre 2020", 10),
        ("2011 inclus à 2021 exclu", 10),
        ("2011 à 2021, 2021 non inclus,", 10),
        *((period, None) for period in ("2011 à 2021", "2011-2022", "2021-2023")),
    ],
)
def test_a_period_is_read_only_where_it_is_plain(read, period, years):
    found = read("changes", f"Commune;Consommation {period} (ha)\nAnnonay;60")
    assert found.figures == approx({TAKE: 60 / years}) if years else "toute l’année" in found.said


def test_the_years_count_and_not_the_name_of_their_period(read):
    assert read("changes", *files(46)).figures == approx({TAKE: 3.2})
    found = read("changes", *files(46), select={"periode": "Période 2021-2030"})
    assert found.figures == approx({TAKE: 2})
    edition = "millésime;période;conso (ha)\n2024;2011-2016;10\n2024;2016-2021;20"
    assert read("changes", edition).figures == approx({TAKE: 3})


@pytest.mark.parametrize("kind", ["areas", "changes"])
@pytest.mark.parametrize(
    "content",
    [
        files(45)[0],
        "Année;Destination;Surface (ha)\n2021;Habitat;3\n2021;Route;1\n2021;Total;4\n"
        "2022;Habitat;4\n2022;Activité;2",
    ],
)
def test_land_take_by_destination_and_year(read, kind, content):
    assert read(kind, content).ways[0] == {"read_as": "land_take"}
    assert read(kind, content, read_as="land_take").figures == approx({TAKE: 5})


def test_a_series_of_other_rows_can_be_land_take_too(read):
    content = "Secteur;2020;2021;2022\nNord;1;7;3\nSud;4;2;6"
    assert read("changes", content).ways[0] == {"read_as": "land_take"}


def test_a_zonings_table_is_said_to_be_one(read):
    content = "zone;surface (ha)\nUA;300\n1AUh;12\n2AU;8\nA;900\nN;800"
    asked = read("areas", content)
    assert "zonage" in asked.said
    assert read("areas", content, years=10, **asked.ways[0]).figures == approx({TAKE: 2})
    beside = "classe;typezone;ha\nVignes;A;20\nVignes;AUc;2\nVergers;N;5"
    assert "zonage" not in read("areas", beside).said


LOTS = "lot;classe;ha\na;Vignes;1\nb;Vignes;20\nc;Vignes;300"


def test_several_values_can_be_selected(read, client):
    found = read("areas", LOTS, select={"lot": ["a", "C"]})
    assert found.figures == {"vineyard": 301} and set(found.notes) == {"rows_not_chosen"}
    assert "« d »" in read("areas", LOTS, select={"lot": ["a", "d"]}).said
    form = {"file": upload(LOTS), "select": ['{"lot": "a"}', '{"lot": "b"}']}
    assert client.post("/api/v1/imports/areas/", form).json()["areas_ha"] == {"vineyard": 21}
    assert read("areas", LOTS, select={"lot": []})["errors"][0]["field"] == "select.lot"


def test_the_page_lets_several_values_be_ticked(today, client):
    step = client.post(NEW, form_of(client.get(NEW)) | {"file": upload(LOTS), "action": "import"})
    ticked = [way for _, way in step.context["tickable"][1:]]
    step = client.post(NEW, form_of(step) | {"ticked": ticked, "action": "import-review"})
    assert "soit 320 ha" in text_of(step) and "« lot » : « b » et « c »" in text_of(step)


def test_a_crop_is_not_suggested_as_built_land(read):
    suggested = read("areas", *files(44))["suggested_mapping"]
    assert suggested == {
        key: {"cropland": 1} for key in ["Blé tendre", "Autres cultures industrielles"]
    }


@pytest.mark.parametrize(
    ("key", "labels"),
    [
        (
            "cropland",
            "Cultures industrielles; Maïs grain et ensilage; Autres céréales; 211 Terres arables",
        ),
        ("orchard", "Cultures fruitières; Fruits à coque; Oliviers; Vergers et petits fruits"),
        ("vineyard", "Vigne enherbée; Culture de la vigne"),
        (
            "built",
            "Tissu urbain mixte; Habitat individuel; Zones d’activités économiques; Bâti diffus",
        ),
        ("artificial_sealed", "Routes; Sols artificiels imperméabilisés"),
        ("artificial_wooded", "Espaces verts urbains"),
        ("wetland", "Plans d’eau artificiels; Zones humides; Cours d’eau"),
        (
            "forest_mixed",
            "Forêt fermée à mélange de feuillus prépondérants et conifères; Boisements mixtes",
        ),
        ("forest_conifer", "Forêt fermée de pin maritime pur; Plantation de résineux"),
        (GRASS, "Prairies naturelles; Pelouses sèches"),
        (
            "",
            "Équipements culturels; Culture et loisirs; Cultures marines; Cultures permanentes; "
            "Friches industrielles; Parc éolien; Parc d’activités; Champ de tir; Château d’eau; "
            "Stations d’épuration des eaux; Prairies temporaires; Prairies humides; Prairies artificielles; "
            "Zones non bâties; Espaces non artificialisés; Habitats naturels; Activité agricole; "
            "Route forestière; Vignes arrachées; Sablière; Mixte; Terres agricoles; Estives et landes; "
            "Forêt urbaine; Bâti agricole; Habitat humide; Jardins et vergers; Coupe rase de pins",
        ),
    ],
)
def test_a_suggestion_is_right_or_absent(key, labels):
    found = {label: nomenclatures.hinted(label) for label in labels.split("; ")}
    assert found == dict.fromkeys(found, key)


def test_no_name_of_corines_is_suggested_for_another_class():
    for name, code in nomenclatures.CORINE_NAMES.items():
        assert nomenclatures.hinted(name) in ("", land.CORINE_GROUPS[code]), name


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("insee;211;311\n07010;1200;900\n07078;400;170", "aucune ligne pour 27 communes"),
        ("code;ha\n211;1600\n311;1070", "ne seraient plus dans aucune classe"),
    ],
)
def test_the_page_asks_before_a_part_stands_for_the_whole(today, client, content, said):
    step = client.post(
        NEW, form_of(client.get(NEW)) | {"file": upload(content), "action": "import"}
    )
    assert text_of(step).count(said) == 1 and "Enregistrer et voir" not in text_of(step)
    forced = client.post(NEW, form_of(step) | {"action": "import-save"})
    assert forced.status_code == 200 and not Study.objects.exists()
    accepted = client.post(NEW, form_of(step) | {"action": "import-accept"})
    applied = client.post(NEW, form_of(accepted) | {"action": "import-apply"})
    assert form_of(applied)["areas_ha.cropland"] == "1600"
    answer = ask(client, "areas", content, territory=ANNONAY)
    assert answer.figures["cropland"] == 1600
    assert answer.notes.keys() & {"communes_missing", "total_far_from_area"}


@pytest.mark.parametrize("code", ["1111.0", "1 111", "1\xa0111", "1.111E+03"])
def test_a_class_code_that_was_formatted_as_a_number(read, code):
    content = f"insee;code4;ha\n7010;{code};2000"
    assert read("areas", content, mapping=MAPPING).figures == {"built": 2000}


@pytest.mark.parametrize("text", ["n/a", "NaN", "env. 7010"])
def test_a_commune_that_cannot_be_read_is_not_taken_for_another(read, text):
    rows = [f"{code};{label};5" for code, label in zip([text, *["07010"] * 5], LABELS, strict=True)]
    assert "Il manque la commune" in read("areas", "\n".join(["insee;classe;ha", *rows])).said


def test_each_series_of_land_take_has_its_own_unit_and_a_footnote_is_none(read):
    content = "Consommation;2020;2021;2022\nHabitat (m²);30000;30000;30000\nRoute (ha);2;2;2\nD’après nous"
    found = read("changes", content, read_as="land_take")
    assert found.figures == approx({TAKE: 5}) and "D’après nous" in found.said


def test_classes_that_share_a_name_are_no_communes(read):
    content = "code;occupation;ha\n3111;Feuillus;400\n3112;Feuillus;250\n2111;Cultures;250\n2112;Cultures;300"
    assert read("areas", content, territory="com-03111").figures == {LEAFY: 650, "cropland": 550}


def test_codes_that_may_be_communes_or_classes_are_a_question(read):
    content = "code;classe;ha\n7010;Cultures;900\n7078;Vignes;300"
    communes, classes = (read("areas", content, **way) for way in read("areas", content).ways)
    assert (communes.figures, classes.figures) == (
        {"cropland": 900},
        {"cropland": 900, "vineyard": 300},
    )


def test_years_are_no_communes_of_the_aisne(read):
    content = "Category;Consommation (ha)\n" + "\n".join(f"{year};5" for year in range(2011, 2023))
    assert read("changes", content).figures == approx({TAKE: 5})


@pytest.mark.parametrize("row", ["Consommation NAF", "Cumul", "Renaturation", "Infrastructures"])
def test_a_row_that_may_be_no_destination_is_not_added_unasked(read, row):
    content = "Destination;2021;2022\nHabitat;3;3\nRoute;2;2\n{};5;5"
    asked = read("changes", content.format(row), read_as="land_take")
    assert {"select": {"Destination": "Habitat"}} in asked.ways
    found = read("changes", content.format("Toutes destinations"), read_as="land_take")
    assert found.figures == approx({TAKE: 5})


def test_a_target_is_not_averaged_with_what_was_observed(read):
    found = read("changes", "Période;Consommation (ha)\n2011-2021;50\n2021-2031 (objectif);25")
    assert found.figures == approx({TAKE: 5}) and found.left_out_ha == 25


def test_ceremas_grid_as_a_table_cannot_be_cut(read):
    content = "idcarreau;naf20art21;naf21art22\nA;10000;20000\nB;30000;0"
    asked = read("changes", content)
    assert "carreaux" in asked.said and read("changes", content, **asked.ways[0])[TAKE] == 3
