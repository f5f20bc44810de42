"""Files shaped like those that users hold, with made-up figures, through the API. Changes are yearly."""

import json
import random
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from pytest import approx

from inventory.grid.job import default_parameters
from inventory.grid.parameters import Options as GridOptions
from refdata.published import COMMUNE_FILES
from tests.helpers import ANNONAY, call, flow, form_of, run, text_of, upload, xlsx

SAMPLES = Path(__file__).with_name("samples")
GRASS, LEAFY = "grassland_herbaceous", "forest_broadleaf"
ADEME = {
    "cropland": 5000,
    GRASS: 3000,
    "artificial_grass": 200,
    "artificial_sealed": 800,
    LEAFY: 4000,
}


def sample(number):
    return next(SAMPLES.glob(f"{number:02}-*"))


@pytest.fixture(params=["epci-2022", "communes-2026"])
def send(request, today, client):
    def post(kind, content, territory=ANNONAY, **options):
        content = sample(content).read_bytes() if isinstance(content, int) else content
        form = {k: v if isinstance(v, str) else json.dumps(v) for k, v in options.items()}
        form |= {"file": upload(content), "territory": territory, "edition": request.param}
        found = client.post(f"/api/v1/imports/{kind}/", form).json()
        changes = {
            (row["from"], row["to"]): row["value"] for row in found.get("changes_ha_per_year", ())
        }
        values = {key: value for key, value in found.get("areas_ha", changes).items() if value}
        said = " ".join(note["message"] for note in found.get("warnings", found.get("errors")))
        return found | {"values": values, "said": said.replace("\u202f", " ")}

    return post


@pytest.mark.parametrize(
    ("number", "kind", "values", "said"),
    [
        (1, "changes", {("cropland", "vineyard"): 2, (GRASS, "cropland"): 1}, "29019"),
        (2, "areas", {"cropland": 220, GRASS: 330, LEAFY: 440}, "aucune ligne pour 27 communes"),
        (
            7,
            "areas",
            {"cropland": 100, "orchard": 900, "vineyard": 20},
            "lu comme le reste : ligne 3",
        ),
        (
            13,
            "changes",
            {("cropland", "vineyard"): 2, ("cropland", "orchard"): 3, (GRASS, "cropland"): 1},
            "",
        ),
        (14, "areas", {"cropland": 120.5, LEAFY: 80.25}, "Vérifiez son unité"),
        (16, "changes", {("cropland", "vineyard"): 2}, ""),
        (17, "areas", ADEME, "Seul le tableau « Occupation du sol (ha) en 2018"),
        (
            17,
            "changes",
            {("cropland", "artificial_sealed"): 4, ("cropland", "artificial_grass"): 1},
            "",
        ),
        (18, "areas", ADEME, "Sous-totaux non comptés"),
        (19, "areas", {"vineyard": 20, LEAFY: 200, "forest_mixed": 10}, ""),
        (21, "areas", {GRASS: 300, LEAFY: 400}, ""),
    ],
)
def test_those_that_are_read(send, number, kind, values, said):
    found = send(kind, number)
    assert found["values"] == approx(values) and said in found["said"]


@pytest.mark.parametrize(
    ("number", "kind", "answers", "given", "values"),
    [
        (4, "changes", [{"period": "2012-2018"}], {}, {("cropland", "vineyard"): 2}),
        (6, "areas", [{"select": {"reservoir": "sol"}}], {}, {"cropland": 100, LEAFY: 40}),
        (
            8,
            "areas",
            [{"roles": {"lib_2021": "label"}}],
            {"mapping": {"Habitat": "artificial_sealed", "Champs": "cropland", "Bois": LEAFY}},
            {"artificial_sealed": 3, "cropland": 40, LEAFY: 50},
        ),
        (11, "areas", [{"column": "Count"}, {"pixel_m": 100}], {}, {"cropland": 1500, LEAFY: 700}),
    ],
)
def test_those_that_ask_and_say_which_option_answers(send, number, kind, answers, given, values):
    for answer in answers:
        asked = send(kind, number, **given)
        assert answer in [choice["options"] for choice in asked["choices"]]
        assert f"{next(iter(answer))}=" in asked["said"]
        given = given | answer
    assert send(kind, number, **given)["values"] == approx(values)


def test_cover_and_use_are_mapped_in_pairs(send):
    asked = send("changes", 9, years=3)
    assert asked["suggested_mapping"]["CS2.2.1 + US5"] == {"artificial_grass": 1}
    mapping = asked["suggested_mapping"] | {"CS2.2.1 + US1.1": "cropland"}
    values = send("changes", 9, years=3, mapping=mapping)["values"]
    assert values == {("cropland", "artificial_grass"): 2, ("cropland", "artificial_sealed"): 1}


def test_those_that_are_refused(send):
    assert "trois chiffres" in send("areas", 20)["said"]
    assert "D2 contient une formule" in send("changes", 23)["said"]
    assert "D2 est en erreur" in send("changes", 24)["said"]


@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_errors_and_hidden_rows_in_other_workbooks(today, client, office, tmp_path, extension):
    def said(content, kind):
        (path := tmp_path / "a.xlsx").write_bytes(content)
        file = upload(office(path, extension).read_bytes())
        return client.post(f"/api/v1/imports/{kind}/", {"file": file}).content.decode()

    matrix = [
        ["De \\ vers (ha/an)", "Cultures", "Vignes"],
        ["Cultures", None, "=1/0"],
        ["Vignes", 3],
    ]
    assert "C2 est en erreur" in said(xlsx(A=matrix), "changes")
    assert "lu comme le reste : ligne 3" in said(sample(7).read_bytes(), "areas")


def test_a_row_of_units_under_a_grid_s_table(starter):
    parameters = default_parameters(starter, GridOptions())
    parameters.replace_with({"forests": sample(22)})
    assert ["200027027", "1a", 95.5, 1.25] in list(map(list, parameters.table("forests")))


def test_ademe_s_table_gives_a_territory_its_own_changes(send, today, source):
    content = (source / next(f.path for f in COMMUNE_FILES if "change" in f.name)).read_bytes()
    found = send("changes", content)
    result = run(today, ANNONAY, changes_ha_per_year=found["changes_ha_per_year"])
    assert flow(result) == approx(10_627.073) and "Hors du territoire" in found["said"]
    assert "indiquez le territoire" in send("changes", content, territory="")["said"]


def test_communes_are_kept_under_old_or_new_codes_and_found_by_their_values(send):
    # Annecy-le-Vieux (74011) joined Annecy in 2017; 75101 is part of Paris.
    content = (
        "zone;classe;ha\n74010;Cultures;1\n74011;Cultures;2\n7010;Cultures;4\n75101;Cultures;8"
    )
    assert send("areas", content, territory="200066793")["values"] == {"cropland": 3}
    assert send("areas", content, territory="200054781")["values"] == {"cropland": 8}
    assert (
        "arrondissement"
        in send("areas", content + "\n75056;Cultures;8", territory="200054781")["said"]
    )
    named = "Commune;Classe;ha\nST CYR;Cultures;1\nDavézieux;Cultures;2\nRennes;Cultures;4"
    assert send("areas", named)["values"] == {"cropland": 3}
    assert "« Davézieu »" in send("areas", named.replace("ieux", "ieu"))["said"]


@pytest.mark.parametrize(
    ("content", "field"),
    [
        ("Classe;Année\nCultures;2018\nVignes;2018", "column"),
        ("Classe;Numéro de classe\nCultures;12\nVignes;15", "column"),
        ("Cultures;1\nVignes;2\nVergers;3", "column"),
        ("Classe;Surface (acres)\nCultures;12", "unit"),
        ("CODE_18;Shape_Area\n211;12", "unit"),
        ("Classe;Surface (ha)\nCultures;8 600 000", "unit"),
        ("code;surface\n211;200\n311;119", "unit"),
        ("code;surface_ha\n211;200\n311;119", "unit"),
        ("Année;Base;Classe;ha\n2012;CLC 2012;Cultures;5\n2012;révisée;Cultures;6", "select"),
        ("Classe;ha\nCultures;5\nVignes;1\nCultures;6\nVignes;2", "add_repeats"),
        ("fid;Classe;ha\n1;Cultures;5\n2;Vignes;1\n1;Cultures;5", "add_repeats"),
        ("2012\nClasse;ha\nCultures;5\n\n2018\nClasse;ha\nVignes;6", "table"),
    ],
)
def test_nothing_is_taken_for_granted(send, content, field):
    assert [error["field"] for error in send("areas", content)["errors"]] == [field]


@pytest.mark.parametrize("unit", ["metre^2", "m^2", "mètres carrés", "square meters", "m2"])
def test_square_metres_however_they_are_written(send, unit):
    assert send("areas", f"Classe;Area [{unit}]\nVignes;25000")["values"] == {"vineyard": 2.5}


def test_messages_say_what_happened(send):
    said = send("areas", "code;ha\n112;1000\n141;100\n211;30000\nTotal;31100")["said"]
    assert "imperméabilisés à 88\u00a0%" in said and "ses parties : ligne 5." in said
    asked = send("areas", "Classe;ha\nTerres arables;1\nPâtures;2")
    assert asked["suggested_mapping"] == {"Terres arables": {"cropland": 1}, "Pâtures": {GRASS: 1}}


@pytest.mark.parametrize("seed", range(30))
def test_other_territories_or_a_second_value_never_change_a_result_silently(send, today, seed):
    draw = random.Random(seed)
    own = today.units.codes[today.unit_positions([ANNONAY])].tolist()
    name, first, second = draw.choice(
        [
            ("scénario", "A", "B"),
            ("annee", "2012", "2018"),
            ("v", "1", "2"),
            ("", "haut", "bas"),
            ("profondeur", "30", "100"),
            ("source", "IGN", ""),
            ("id_version", "1", "2"),
        ]
    )
    header = [draw.choice(["insee", "zone", "CODGEO", ""]), "classe", "surface (ha)", name]
    header += ["fid"] * draw.randint(0, 1)
    order = draw.sample(range(len(header)), len(header))

    def rows(communes, value):
        labels = draw.sample(["Cultures", "Vignes", "Vergers"], draw.randint(2, 3))
        return [
            [c, x, round(draw.uniform(1, 50), 2), value, draw.randrange(10**7)]
            for c in communes
            for x in labels
        ]

    def read(table):
        lines = [header, *draw.sample(table, len(table))]
        return send("areas", "\n".join(";".join(str(line[c]) for c in order) for line in lines))

    mine = rows(draw.sample(own, draw.randint(2, 12)), first)
    clean = read(mine)["values"]
    assert sum(clean.values()) == approx(sum(row[2] for row in mine))
    others = rows([c for c in draw.sample(today.units.codes.tolist(), 5) if c not in own], first)
    assert read(mine + others)["values"] == approx(clean)
    again = [
        [*row[:2], 7, second, draw.randrange(10**7)]
        for row in draw.sample(mine, draw.randint(1, len(mine)))
    ]
    assert read(mine + others + again)["errors"][0]["field"] in ("select", "period")


def cerema(today, without=0):
    """Each commune consumes 100 m² × (year − 2000) a year."""
    years = range(9, 23)
    header = ["idcom", "idcomtxt", "epci23", "naf09art23", "pop20"]
    header += [name for y in years for name in (f"naf{y:02}art{y + 1}", f"art{y:02}hab{y + 1}")]
    codes = [*today.units.codes[today.unit_positions([ANNONAY])][without:], "35238"]
    rows = [
        [code, "Nom", ANNONAY, 99_999, 5, *(v for y in years for v in (100 * y, 77))]
        for code in codes
    ]
    return "\n".join(";".join(map(str, row)) for row in [header, *rows])


def test_cerema_s_land_take(send, today):
    assert send("changes", cerema(today))["land_take_ha_per_year"] == approx(
        29 * 0.175
    )  # 2013-2022
    chosen = send("changes", cerema(today), first_year=2011, last_year=2020)
    assert chosen["land_take_ha_per_year"] == approx(29 * 0.155) and "2011 à 2020" in chosen["said"]
    assert "il manque des années" in send("changes", cerema(today), last_year=2025)["said"]
    assert "Annonay" in send("changes", cerema(today, without=1))["errors"][0]["message"]
    assert "est vide" in send("changes", cerema(today).replace(";2200;", ";;", 1))["said"]


def test_the_page_asks_then_shows_roles_and_lets_them_change(today, client):
    new = f"/etudes/nouvelle?territories={ANNONAY}"
    blank = form_of(client.get(new))
    content = "insee;lot;classe;surface\n07010;a;Vignes;200\n07010;b;Vignes;300"
    step = client.post(new, blank | {"file": upload(content), "action": "import"})
    assert "n’en lire qu’une" in text_of(step) and form_of(step)["role.colonne A"] == "commune"
    one = client.post(new, form_of(step) | {"answer": step.context["choices"][1][1]})
    assert "soit 300 ha" in text_of(one)
    changed = {"role.colonne B": "identifier", "unit": "ares", "action": "import-apply"}
    changed["part_accepted"] = "1"
    assert form_of(client.post(new, form_of(step) | changed))["areas_ha.vineyard"] == "5"

    typed = {
        "changes_ha_per_year.cropland.artificial_sealed": "3",
        "kind": "changes",
        "action": "import",
    }
    step = client.post(new, blank | typed | {"file": upload(cerema(today))})
    applied = form_of(
        client.post(new, form_of(step) | {"first_year": "2022", "action": "import-apply"})
    )
    assert applied["land_take_ha_per_year"] == "6,38"
    assert not applied["changes_ha_per_year.cropland.artificial_sealed"]


def test_the_command_names_the_flag_that_answers(today, capsys):
    with pytest.raises(CommandError, match="--select reservoir=sol"):
        call_command("read", "areas", sample(6), "--territory", ANNONAY)
    call_command("read", "areas", sample(6), "--select", "reservoir=sol", "--preview")
    printed = capsys.readouterr()
    assert json.loads(printed.out)["areas_ha"] == {"cropland": 100, LEAFY: 40}
    assert "D surface_ha (area ha) : 100" in printed.err


@pytest.mark.parametrize(
    ("path", "codes"),
    [
        (f"/epci/{ANNONAY}/flux?", [ANNONAY]),
        ("/commune/07010/stocks?", ["com-07010"]),
        ("/commune/74011?", ["com-74010"]),
        (f"/regroupement?epcis[]={ANNONAY}&communes[]=35238&", [ANNONAY, "com-35238"]),
        (
            f"/regroupement/flux?epcis%5B%5D={ANNONAY}&epcis%5B%5D=243500139&",
            [ANNONAY, "243500139"],
        ),
    ],
)
def test_ademe_s_links_also_with_only_their_host_changed(today, client, path, codes):
    found = call(
        client, "POST", "imports/link/", {"url": f"https://aldo.example{path}surface_vignes=3"}
    ).json()
    assert (found["territories"], found["settings"]["areas_ha"]) == (codes, {"vineyard": 3})
    form = form_of(client.get(f"{path}surface_vignes=3", follow=True))
    assert (form["territories"], form["areas_ha.vineyard"]) == (", ".join(codes), "3")
    assert client.get(path, follow=True).status_code == 200
    with_km = {"url": f"{path}surface_haies=40", "hedges_unit": "km"}
    assert call(client, "POST", "imports/link/", with_km).json()["settings"]["hedgerows_km"] == 40
