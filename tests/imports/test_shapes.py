"""Tables in the shapes that officers hold: each reads or asks, and accounts for all that it holds."""

import io
import random
from functools import partial
from itertools import product

import openpyxl
import pytest
from pytest import approx

from inventory.engine import land
from inventory.imports import nomenclatures
from tests.helpers import ANNONAY, form_of, run, text_of, upload, xlsx
from tests.imports.asking import DAVEZIEUX, ask, files

LEAFY, GRASS = "forest_broadleaf", "grassland_herbaceous"
SDES = {"cropland": 230, LEAFY: 170, "built": 170}
TAKE, KM = "land_take_ha_per_year", "hedgerows_km"


@pytest.fixture
def read(today, client):
    return partial(ask, client, territory=ANNONAY)


@pytest.mark.parametrize(
    ("number", "kind", "options", "figures"),
    [
        *((number, "areas", {"territory": DAVEZIEUX}, SDES) for number in (1, 3, 4)),
        (24, "changes", {"territory": "200040491"}, {TAKE: 6.8}),
        (24, "changes", {"territory": "200040491", "edition": "communes-2026"}, {TAKE: 6.8}),
        (27, "areas", {}, {"cropland": 8600, "vineyard": 1000, LEAFY: 4100}),
        (28, "changes", {"years": 3}, {"cropland": 2.5, GRASS: 0.4}),
        *((29, kind, {}, {TAKE: 25}) for kind in ("areas", "changes")),
        (31, "areas", {}, {"cropland": 8600, "vineyard": 1000, KM: 850}),
    ],
)
def test_the_samples(read, number, kind, options, figures):
    assert read(kind, *files(number), **options).figures == approx(figures)


def test_cerema_s_real_extract(read, maps):
    extract = maps.parent / "cerema-extract.csv"
    found = read("areas", extract, territory="243300316", first_year=2015, last_year=2024)
    assert found[TAKE] == approx(64.26, abs=0.005)


def test_families_are_split_as_the_territory_s_own(read, today):
    found, own = (
        read("areas", *files(25), edition="communes-2026")["areas_ha"],
        run(today)["stocks"],
    )
    for family, total_ha in (("grassland", 3600), ("forest", 14_600), ("artificial", 3600)):
        keys = land.MEMBERS[family]
        usual_ha = sum(own[key]["area_ha"] for key in keys)
        assert [found[key] for key in keys] == approx(
            [total_ha * own[k]["area_ha"] / usual_ha for k in keys]
        )


def test_a_family_beside_one_of_its_classes_is_not_counted_twice(read):
    content = "Classe;ha\nForêts;1000\nForêts de feuillus;600"
    assert "« Forêts »" in read("areas", content)["errors"][0]["message"]
    found = read("areas", content, mapping={"Forêts": "ignored"})
    assert found.figures == {LEAFY: 600} and found.left_out_ha == 1000


def test_a_secret_cell_is_missing_and_said_to_be(read):
    census = read("areas", *files(30))
    assert (census.figures["cropland"], census.figures["vineyard"]) == (250, 20)
    assert (
        "F6" in census.notes["cells_withheld"]["message"] and census.left_out_ha == 750
    )  # the SAU
    whole = read("areas", "insee;211;311;221\n07078;400;170;s", territory=DAVEZIEUX)
    assert "vineyard" not in whole["areas_ha"] and whole["areas_ha"]["orchard"] == 0


@pytest.mark.parametrize(
    "content",
    [
        "Code Insee;Linéaire de haies (km)\n07010;800\n07078;50",
        "Type de haie;Longueur (m)\nBasse;800000\nHaute;50000",
        "Poste;Surface (ha);Longueur (km)\nVignes;0;\nHaies;;850",
        "Poste;Valeur\nVignes;0 ha\nHaies;850 km",
        "Poste;Valeur (ha)\nVignes;0\nHaies (km);850",
        "Territoire;Vignes (ha);Haies (km)\nAgglo;0;850",
        "Commune;Haies (m)\n07010;800000\n07078;50000",
        "Territoire;Vignes (ha);Haies (en mètres)\nAgglo;0;850000",
        "Poste;Longueur (km)\nHaies;850\nMurets;12",
        "Linéaire de haies;850 km",
        "insee;Densité de haies (m/ha);Longueur de haies (km)\n07010;25;800\n07078;30;50",
        "Indicateur;Valeur;Unité\nVignes;0;ha\nHaies;850000;ml\nPopulation;3100;hab",
        "Type de haie;Longueur (km)\nBasse;800\nHaute;50\ndont arborée;20",
        "Unité;Valeur;Poste\nha;0;Vignes\nkm;850;Haies",
    ],
)
def test_hedges_by_their_length(read, content):
    assert read("areas", content).figures == approx({KM: 850})


@pytest.mark.parametrize(
    ("unit", "question"), [("acres", "est inconnue"), ("m", "ne dit pas de quoi")]
)
def test_a_class_whose_header_names_another_unit_is_not_read_in_hectares(read, unit, question):
    assert question in read("areas", f"Commune;Vignes ({unit})\n07010;12\n07078;8").said


@pytest.mark.parametrize(
    "content",
    [
        "Indicateur;2019;2020;2021\nConsommation ENAF (m²);250000;310000;190000",
        "Artificialisation (ha)\nEPCI;2019;2020;2021;Total\nAgglo;25;31;19;75",
        "Consommation d'espace\nAnnée;Habitat (ha);Activité (ha);Total (ha)\n"
        "2019;10;9;19\n2020;11;20;31\nMoyenne;1;1;25",
        "Période;Consommation (ha)\n2011-2016;100\n2016-2021;150",
        "Année;Consommation (ha)\n2019;20\n2020;30\n2019-2021;50\n2021;",
        "Période;Consommation (ha)\n2011-2015;150\n2016-2020;100",
        "Année;Consommation cumulée (ha)\n2019;10\n2020;30\n2021;60",
        "Année;Consommation (ha);dont habitat (ha)\n2019;20;5\n2020;30;6",
        "Année;Type;Consommation (ha)\n2019;Ensemble;20\n2019;dont habitat;6\n"
        "2020;Ensemble;30\n2020;dont habitat;12",
        "Territoire;Consommation d'espace 2011-2021 (ha)\nAgglo;250",
        "Projet;Année;Surface consommée (ha)\nZA;2022;30\nLotissement;2022;5\nRoute;2023;15",
    ],
)
def test_land_take_by_year(read, content):
    assert read("areas", content).figures == approx({TAKE: 25})


@pytest.mark.parametrize(
    ("kind", "content", "way", "figures"),
    [
        (
            "areas",
            "Année;Surface artificialisée (ha)\n2019;20\n2020;30",
            {"read_as": "land_take"},
            {TAKE: 25},
        ),
        (
            "areas",
            "Année;Surface artificialisée (ha)\n2011;3500\n2016;3600\n2021;3750",
            {"read_as": "land_take", "cumulative": True},
            {TAKE: 25},
        ),
        (
            "areas",
            "Année;Consommation (ha)\n2019;3500\n2020;3525",
            {"cumulative": True},
            {TAKE: 25},
        ),
        ("areas", "Nom;Consommation 2011-2020 (ha)\nAgglo;250", {"years": 10}, {TAKE: 25}),
        (
            "areas",
            "Période;Consommation (ha);Nature\n2011-2021;250;Observé\n2021-2031;125;Objectif ZAN",
            {"select": {"Nature": "Observé"}},
            {TAKE: 25},
        ),
        (
            "changes",
            "Année;Champs consommés (ha);Bois consommés (ha)\n2019;15;5\n2020;27;3",
            {"roles": {"Champs consommés (ha)": "area", "Bois consommés (ha)": "area"}},
            {TAKE: 25},
        ),
        ("areas", "Année;Consommation (ha)\n2019;20\n2021;40", {"years": 2}, {TAKE: 30}),
        ("areas", "Année;Consommation (ha)\n2019;20\n2021;40", {"years": 3}, {TAKE: 20}),
        ("areas", "Commune;Linéaire de haies\nAnnonay;2000", {"length_unit": "m"}, {KM: 2}),
        ("areas", "Type;Longueur (km)\nHaies;850000", {"length_unit": "m"}, {KM: 850}),
        (
            "areas",
            "Commune;Surface (ha)\nAnnonay;20\nDavézieux;3",
            {"land_class": "vineyard"},
            {"vineyard": 23},
        ),
        (
            "areas",
            "Code;Vignes 2010 (ha);Vignes 2020 (ha)\n07010;1;2",
            {"period": "2020"},
            {"vineyard": 2},
        ),
        ("areas", "De;Vers;ha/an\nCultures;Vignes;3", {"read_as": "changes"}, {"cropland": 3}),
        ("changes", "Classe;ha\nVignes;3", {"read_as": "areas"}, {"vineyard": 3}),
        (
            "areas",
            "a;b;ha\nVignes;Vergers;5\nCultures;Cultures;1",
            {"roles": {"b": "label"}},
            {"orchard": 5, "cropland": 1},
        ),
        (
            "changes",
            "Période;De;Vers;ha\n2006-2012;Cultures;Vignes;12\n2012-2018;Cultures;Vignes;24",
            {"roles": {"Période": "identifier"}, "years": 12},
            {"cropland": 3},
        ),
    ],
)
def test_a_refusal_has_a_way_on(read, kind, content, way, figures):
    assert way in read(kind, content).ways
    assert read(kind, content, **way).figures == approx(figures)


@pytest.mark.parametrize("header", ["Vignes", "221 - Vignobles (ha)", "Haies (km)"])
@pytest.mark.parametrize("text", ["#DIV/0!", "NaN", "env. 170"])
def test_a_column_with_no_readable_figure_is_refused_and_not_dropped(read, header, text):
    found = read("areas", f"insee;{header};211;311\n07078;{text};400;170", territory=DAVEZIEUX)
    assert [error["field"] for error in found["errors"]] == ["ligne 2"]


@pytest.mark.parametrize("text", ["env. 3", "NaN"])
def test_a_first_row_with_no_readable_figure_is_not_taken_for_a_header(read, text):
    found = read(
        "areas", f"Lieu;Usage;Surface (ha)\nNord;Habitat;{text}\nSud;Vignes;40\nEst;Vergers;5"
    )
    assert [error["field"] for error in found["errors"]] == ["ligne 2"]


def test_the_order_of_columns_changes_neither_a_period_nor_a_cover_and_its_use(read):
    dated = "ha;vers;de;annee_fin;annee_debut\n12;221;211;2018;2012\n60;221;211;2012;2006"
    assert read("changes", dated, period="2012-2018").figures == {"cropland": 2}
    found = read("areas", "ha;us;cs\n7;US1.1;CS2.1.3", nomenclature="ocsge", whole=False)
    assert found.figures == {"vineyard": 7}


def test_a_class_that_is_not_available_is_not_set_to_zero(read):
    found = read("areas", "insee;221;211;311\n07078;n/a;400;170", territory=DAVEZIEUX)
    assert "vineyard" not in found["areas_ha"] and "B2" in found.notes["cells_withheld"]["message"]


def test_a_row_of_land_take_with_no_year_is_not_taken_for_a_total(read):
    series = "Année;Consommation (ha)\n{};90\n2020;20\n2021;30"
    for slip in ("20l9", "#REF!", "219"):
        assert "n’est pas une année" in read("areas", series.format(slip)).said
    found = read("areas", series.format("Plafond"))
    assert found.figures == {TAKE: 25} and found.notes["rows_without_year"]["left_out_ha"] == 90


@pytest.mark.parametrize(
    "content",
    [
        "Poste;Surface (ha)\nCultures;100\ndont prairies temporaires (ha);40",
        "Nom;Cultures (ha);dont prairies temporaires (ha)\nAgglo;100;40",
    ],
)
def test_a_part_is_taken_out_of_the_figure_that_holds_it(read, content):
    found = read("areas", content, mapping={"dont prairies temporaires (ha)": GRASS}, whole=False)
    assert found.figures == {"cropland": 60, GRASS: 40} and found.left_out_ha == 40
    ignored = read(
        "areas", content, mapping={"dont prairies temporaires (ha)": "ignored"}, whole=False
    )
    assert ignored.figures == {"cropland": 100}


def test_the_epci_s_row_is_not_added_to_its_communes_unasked(read):
    content = "Lieu;Haies (km)\nAnnonay;50\nDavézieux;20\nAnnonay Rhône Agglo;70"
    way = read("areas", content, roles={"Lieu": "identifier"}).ways[0]
    assert read("areas", content, roles={"Lieu": "identifier"}, **way).figures == {KM: 70}


def test_a_list_of_projects_with_no_destination_can_be_land_take(read):
    content = "Projet;Occupation actuelle;Surface (ha)\nZAC;Cultures;6\nLotissement;Prairies;3"
    assert {"read_as": "land_take"} in read("changes", content).ways
    summed = {"Occupation actuelle": "identifier"}
    assert read("changes", content, read_as="land_take", years=3, roles=summed).figures == {TAKE: 3}


def test_the_cadastre_s_hectares_ares_and_centiares(read):
    content = "Parcelle;Nature;Contenance\nA12;Vignes;12 ha 50 a 00 ca\nA13;Vignes;49a 50ca"
    assert read("areas", content).figures == approx({"vineyard": 12.995})


def test_a_label_can_be_mapped_to_a_family(read):
    found = read(
        "areas",
        "Code;ha\nPPH;20\nBTH;5",
        mapping={"PPH": "grassland", "BTH": "cropland"},
        whole=False,
    )
    assert sum(found.figures.get(key, 0) for key in land.MEMBERS["grassland"]) == approx(20)


def test_a_code_wins_over_a_word_and_says_so(read):
    found = read("areas", "code;libellé;ha\n211;Vignes;16000\n311;Forêts de feuillus;15000")
    assert (
        found.figures == {"cropland": 16_000, LEAFY: 15_000} and "« 211 » l’emporte" in found.said
    )


def test_two_columns_of_codes_that_only_disagree_far_down_are_noticed(read):
    rows = [f"{n};211;211;30" for n in range(900)]
    assert "y fait face à" in read("areas", "\n".join(["fid;a;b;ha", *rows, "900;211;311;30"])).said


@pytest.mark.parametrize(
    "content",
    [
        "Source : IGN 2019, Cerema 2023\nDe;Vers;ha\nCultures;Vignes;12",
        "De;Vers;ha;Source\nCultures;Vignes;12;OCS 2018-2021",
    ],
)
def test_a_source_s_years_are_no_period(read, content):
    assert [error["field"] for error in read("changes", content)["errors"]] == ["years"]


def test_no_unit_is_offered_that_would_make_the_figures_vanish(read):
    assert read("areas", "code;ha\n211;200\n311;119").ways == [
        {"unit": "km2"},
        {"whole": False},
        {"accept_total": True},
    ]


def test_other_sheets_are_listed_even_if_hidden(read):
    rows = [["Classe", "ha"], ["Vignes", 7]]
    book, out = openpyxl.load_workbook(io.BytesIO(xlsx(A=rows, B=rows, C=rows))), io.BytesIO()
    book["C"].sheet_state = "hidden"
    book.save(out)
    note = read("areas", out.getvalue(), sheet="A").notes["sheets_ignored"]
    assert "« B » et « C »" in note["message"] and note["left_out_ha"] == 7


@pytest.mark.parametrize(
    ("label", "key"),
    [
        ("Forêt de douglas", "forest_conifer"),
        ("Bois d’épicéas", "forest_conifer"),
        ("Forêt fermée à mélange de conifères", "forest_conifer"),
        ("Forêt fermée à mélange de feuillus", LEAFY),
        ("Futaie de chênes et de pins", "forest_mixed"),
        ("Peuplement de mélèzes", "forest_conifer"),
        ("Forêt de séquoias", ""),
    ],
)
def test_no_broadleaf_is_suggested_for_a_conifer(label, key):
    assert nomenclatures.hinted(label) == key


def test_the_page_keeps_the_source_and_replaces_hedges_in_hectares(today, client):
    new = f"/etudes/nouvelle?territories={ANNONAY}"
    sent = {"file": upload(files(31)[0].read_bytes(), "haies.csv"), "action": "import"}
    step = client.post(new, form_of(client.get(new)) | {"areas_ha.hedgerows": "90"} | sent)
    assert "850 km de haies" in text_of(step)
    applied = form_of(client.post(new, form_of(step) | {"action": "import-apply"}))
    assert (applied[KM], applied["areas_ha.hedgerows"]) == ("850", "")
    assert applied[f"notes.{KM}"] == "Fichier haies.csv"


@pytest.mark.parametrize("seed", range(25))
def test_hectares_in_are_hectares_used_or_left_out(read, seed):
    draw = random.Random(seed)
    kind = draw.choice(["areas", "changes"])
    codes = ["211", "221", "311", "312", "112", "332", "X"]
    rows = [
        [
            commune,
            year,
            *draw.choices(codes, k=1 + (kind == "changes")),
            round(draw.uniform(1, 90), 2),
        ]
        for commune in ("07010", "07078", "35238", "", "Total")
        for year in ("2012", "2018")
        for _ in range(draw.randint(1, 5))
    ]
    header = ["insee", "année", *(["code"] if kind == "areas" else ["de", "vers"]), "ha"]
    lines = [[*row, n] for n, row in enumerate(draw.sample(rows, len(rows)))]
    content = "\n".join(";".join(map(str, line)) for line in [[*header, "fid"], *lines])
    mapping = {"X": {"ignored": 0.25, "orchard": 0.75}}
    found = read(
        kind,
        content,
        period="2018",
        years=4,
        accept_total=True,
        nomenclature="clc",
        mapping=mapping,
    )
    used_ha = sum(found.figures.values()) * (4 if kind == "changes" else 1)
    assert used_ha + found.left_out_ha == approx(sum(row[-1] for row in rows))


NAMED, CODED = ["Cultures", "Vignes", "Forêts de feuillus"], ["211", "221", "311"]
FIGURES, CODES, YEARS = ["12,5", "40", "7"], ["312", "231", "112"], ["2012", "2018", "2021"]
CLASSES, LETTERS = ["Vergers", "Cultures", "Vignes"], ["a", "b", "c"]
DOWN = {"cropland": 9000, "vineyard": 9017, LEAFY: 9034}
DOWN_BY_CODES = {"forest_conifer": 9000, GRASS: 9017, "built": 9034}  # 312, 231 and 112
ACROSS = {"cropland": 700 + 200, "vineyard": 300 + 100, LEAFY: 900 + 270}
PLAIN = "", "valeur", "code", "classe 2", "source", "après", "type"  # headers that settle nothing
FIRST, LAST, ANYWHERE = slice(1), slice(-1, None), slice(None)
BOTH = NAMED, CODED


def down(labels):
    return [["classe", "surface (ha)"], *zip(labels, DOWN.values(), strict=True)]


def across(labels):
    return [["insee", *labels], ["07010", 700, 300, 900], ["07078", 200, 100, 270]]


def read_rows(read, rows):
    return read("areas", "\n".join(";".join(map(str, row)) for row in rows))


def widened(table, names, values, where):
    """The table with one more column, under each of these names and at each of these places."""
    for name, at in product(names, range(len(table[0]) + 1)[where]):
        cells = zip(table, [name, *values], strict=False)
        yield [[*row[:at], text, *row[at:]] for row, text in cells]


@pytest.mark.parametrize(
    ("shape", "labels", "names", "values", "where", "figures", "note"),
    [
        (down, BOTH, [*PLAIN, "Blé", "part (%)", "Haies (km)"], FIGURES, ANYWHERE, DOWN, "columns_ignored"),
        (down, BOTH, ["périmètre", "part (%)", "longueur"], CODES, ANYWHERE, DOWN, "columns_ignored"),
        (down, BOTH, ["source", "longueur"], YEARS, ANYWHERE, DOWN, "columns_ignored"),
        (down, BOTH, ["", "année", "valeur", "unité"], YEARS, ANYWHERE, DOWN, "dates_mixed"),
        (down, BOTH, ["", "valeur", "source"], LETTERS, FIRST, DOWN, "all_values_of_A"),
        (down, BOTH, ["code", "type", "id"], LETTERS, ANYWHERE, DOWN, None),
        (down, BOTH, ["id"], FIGURES, ANYWHERE, DOWN, None),
        # Codes win over names.
        (down, [NAMED], PLAIN, CODES, ANYWHERE, DOWN_BY_CODES, "other_classes_ignored"),
        (down, [CODED], PLAIN, CLASSES, ANYWHERE, DOWN, "other_classes_ignored"),
        (across, BOTH, ["périmètre", "année", "part (%)", "longueur"], FIGURES, ANYWHERE, ACROSS, "columns_ignored"),
        (across, BOTH, ["Surface 2012 (ha)"], FIGURES, LAST, ACROSS, "column_E_ignored"),
        (across, BOTH, PLAIN, LETTERS, ANYWHERE, ACROSS, None),
        (across, BOTH, ["id"], CODES, ANYWHERE, ACROSS, None),
        (across, BOTH, ["Haies (km)"], FIGURES, ANYWHERE, ACROSS | {KM: 12.5 + 40}, None),
        (across, [NAMED], ["Vergers (ha)"], FIGURES, ANYWHERE, ACROSS | {"orchard": 12.5 + 40}, None),
    ],
)  # fmt: skip
def test_a_further_column_never_changes_a_result_silently(
    read, shape, labels, names, values, where, figures, note
):
    for table in map(shape, labels):
        before = read_rows(read, table)
        for wider in widened(table, names, values, where):
            after = read_rows(read, wider)
            assert after.figures == approx(figures), wider
            told = after.notes.keys() - before.notes.keys()
            assert note in told if note else not told, wider


@pytest.mark.parametrize(
    ("shape", "labels", "names", "values", "where", "message"),
    [
        (down, [NAMED], [*PLAIN, "id"], CLASSES, ANYWHERE, "Plusieurs colonnes peuvent donner la classe"),
        (down, [CODED], PLAIN, CODES, ANYWHERE, "Plusieurs colonnes peuvent donner la classe"),
        (down, BOTH, ["Surface 2012 (ha)", "Consommation (ha)"], FIGURES, ANYWHERE, "Plusieurs colonnes de surfaces"),
        (down, BOTH, ["unité"], LETTERS, ANYWHERE, "Unité inconnue : « a »"),
        (across, BOTH, ["unité"], FIGURES, ANYWHERE, "Unité inconnue : « 12,5 »"),
        (across, BOTH, ["valeur", "source", "Blé"], FIGURES, ANYWHERE, "Libellé inconnu"),
        (across, BOTH, PLAIN, FIGURES, LAST, "Libellé inconnu"),
        (across, BOTH, PLAIN, CLASSES, ANYWHERE, "décrit des changements d’occupation"),
        (across, BOTH, ["année"], YEARS, ANYWHERE, "mêle plusieurs dates (« 2012 » et « 2018 »)"),
        (across, BOTH, ["Prairies (ha)"], LETTERS, LAST, "« a » n’est pas un nombre"),
        (across, BOTH, ["Haies (km)"], YEARS, ANYWHERE, "4 030 km de haies"),  # 2012 + 2018
    ],
)  # fmt: skip
def test_a_further_column_that_casts_a_doubt_is_asked_about(
    read, shape, labels, names, values, where, message
):
    for table in map(shape, labels):
        for wider in widened(table, names, values, where):
            after = read_rows(read, wider)
            assert "errors" in after and message in after.said, wider
