"""A pasted list of members never adds a territory that it does not list."""

import random
import re

import pytest

from inventory.geography import pasting
from refdata.departments import DEPARTMENTS
from tests.helpers import ANNONAY, RENNES, call, form_of, text_of

TODAY = "edition=communes-2026"
PAGE = f"/regrouper?{TODAY}"
BETTON, BRUZ, CHANTEPIE, VIENNE = "com-35024", "com-35047", "com-35055", "com-38544"
THREE = [BETTON, BRUZ, CHANTEPIE]
FORETS_LACS = "241000223"
IN_FULL = {
    "CC": "Communauté de communes",
    "CA": "Communauté d’agglomération",
    "CU": "Communauté urbaine",
    "EPT": "Établissement public territorial",
}


@pytest.mark.parametrize(
    "text",
    [
        "Annonay\nDavézieux\nRoiffieux",
        "07010, 07078, 07197",
        "7010 7078\r\n7197\r\n",
        "annonay ; DAVEZIEUX ; roiffieux",
        "07010\tAnnonay\t16 359\n07078\tDavézieux\t3 181\n07197\tRoiffieux\t2 732",
        "- Annonay (07)\n- Davézieux (07078)\n- 07100 Roiffieux",
        "com-07010,com-07078,com-07197",
    ],
)
def test_a_list_is_read_however_it_is_written(today, text):
    items = pasting.read(today, text)
    assert [(i.codes, i.doubt) for i in items] == [
        ([f"com-07{n}"], "") for n in ("010", "078", "197")
    ]


def test_what_is_not_certain_is_asked(today, client):
    text = "Annonay\nSaint-Clair\nAnnecy-le-Vieux\n07010 Rennes\nZzz\nCayenne"
    read = call(client, "POST", "territory-lists/", {"text": text}).json()["results"]
    assert [item["code"] for item in read] == ["com-07010", *[None] * 5]
    assert read[1]["candidates"][0]["code"] == "com-07225"  # in Ardèche, like the rest

    asked = client.post(f"/regrouper?{TODAY}", {"text": text, "name": "Mon <parc>"})
    assert "Plusieurs territoires portent ce nom" in text_of(asked)
    answers = form_of(asked) | {"choice.07010 Rennes": "-"}
    page = client.post(f"/regrouper?{TODAY}", answers, follow=True)
    assert "com-07010,com-07225,com-74010&" in page.redirect_chain[0][0]
    assert "Mon <parc> 3 communes" in text_of(page) and b"<parc>" not in page.content


@pytest.mark.parametrize(
    "text",
    [
        "Betton\tIlle-et-Vilaine\nBruz\tIlle-et-Vilaine\nChantepie\tIlle-et-Vilaine",
        "Bretagne\tIlle-et-Vilaine\t35\tBetton\nBretagne\tIlle-et-Vilaine\t35\tBruz\n"
        "Bretagne\tIlle-et-Vilaine\t35\tChantepie",
        "Betton,Ille-et-Vilaine\nBruz,Ille-et-Vilaine\nChantepie,Ille-et-Vilaine",
        "Betton - Ille-et-Vilaine\nBruz (Ille-et-Vilaine)\nChantepie, 35",
        "1\tBetton\n2\tBruz\n3\tChantepie",
        "01;Betton\n02;Bruz\n03;Chantepie",
        "1 Betton\n2 Bruz\n3 Chantepie",
        "1\t35024\n2\t35047\n3\t35055",
        "1 35024\n2 35047\n3 35055",
        # The populations are the Insee codes of three other communes.
        "Betton\t12145\nBruz\t19031\nChantepie\t10387",
        "Betton 12145\nBruz 19 031\nChantepie (10 387 hab.)",
        "35024\t12145\n35047\t19999\n35055\t10387",
        "12145,35024\n19999,35047\n10387,35055",
        "12145\t35024\n10387\t35047\n12145\t35055",
        "Population\tInsee\n12145\t35024\n19031\t35047\n10387\t35055",
        "Betton\t35830\nBruz\t35170\nChantepie\t35135",
        "Rennes Métropole\tBetton\n\tBruz\n\tChantepie",
        f"{RENNES}\tRennes Métropole\t35024\n{RENNES}\tRennes Métropole\t35047\n"
        f"{RENNES}\tRennes Métropole\t35055",
        "Betton\tRennes\nBruz\tRennes\nChantepie\tRennes",
        "N°\tCommune\tCanton\tPopulation\n1\tBetton\tMelesse\t12 145\n2\tBruz\tGuichen\t19 031\n"
        "3\tChantepie\tRennes\t10 387\nTotal\t\t\t41 563",
        "| Commune | Code |\n|---|---|\n| Betton | 35024 |\n| Bruzz | 35047 |\n| Chantepie | 35055 |",
        '"Betton";"35"\r\n"Bruz";"35"\r\n"Commune de Chantepie";"35"\r\n',
        "Communes\nBetton\nBruz\nChantepie",
        "Betton, Bruz et Chantepie.",
        "Betton\tBruz\tChantepie",
        "Betton\tBruz\tChantepie\n12145\t1330\t10387",
        "Betton[1]\nBruz¹\nChantepie (1)",
        "Article 1er : elle est composée des communes de Betton, de Bruz et de Chantepie.",
        "Betton • Bruz • Chantepie",
        "Commune\tCode postal\tMaire\nBetton\t35830\tA\nBruz\t35170\tVienne\nChantepie\t35135\tB",
    ],
)
def test_one_column_names_the_members(today, text):
    assert [(i.codes, i.doubt) for i in pasting.read(today, text)] == [([c], "") for c in THREE]


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("Saint-Clair\tArdèche\nSaint-Clair\tLot", ["com-07225", "com-46259"]),
        ("Saint-Clair\t46\nCahors\t46\nAnnonay\t7", ["com-46259", "com-46042", "com-07010"]),
        ("Betton, Saint-Dizier-\nMasbaraud", [BETTON, "com-23189"]),
        ("les communes du Teich et de Betton", ["com-33527", BETTON]),
        ("Betton\t975\nBruz\t1330\nChantepie\t20", THREE),
        ("Saint-Clair (46)", ["com-46259"]),
        ("Isère\tVienne", [VIENNE]),
        ("Commune\tDépartement\nMayenne\t53", ["com-53147"]),
        ("Havre (Le)\nCommune du Mans", ["com-76351", "com-72181"]),
        ("dep-35,reg-53,com-35024", ["dep-35", "reg-53", BETTON]),
        ("Communauté de communes Pilat Rhodanien (CCPR)", ["244200895"]),
        ("Ardèche\nDrôme", ["dep-07", "dep-26"]),
        ("07\n26", ["dep-07", "dep-26"]),
        ("07\tArdèche\n26\tDrôme", ["dep-07", "dep-26"]),
        ("CARENE\nPilat Rhodanien", ["244400644", "244200895"]),
        ("CC Forêts, Lacs, Terres en Champagne, Betton", [FORETS_LACS, BETTON]),
        ("Ardèche\tCA Annonay Rhône Agglo\nIlle-et-Vilaine\tRennes Métropole", [ANNONAY, RENNES]),
    ],
)
def test_the_other_columns_tell_namesakes_apart(today, text, codes):
    items = pasting.read(today, text)
    assert [(item.codes, item.doubt) for item in items] == [([code], "") for code in codes]


@pytest.mark.parametrize(
    ("text", "listed"),
    [
        ("46\tSaint-Clair", []),
        ("45\tBetton\n46\tSaint-Clair\n47\tBruz", [BETTON, BRUZ]),
        ("Mayenne\t53\nLaval\t53", ["com-53130"]),
        ("1\nBetton\n12145\n2\nBruz\n19031", [BETTON, BRUZ]),
        ("1\n2\n3", []),
        ("Annonay\n07100\nPeaugres\n07340", ["com-07010", "com-07172"]),
        ("Code postal\n07100\n07340", []),
        ("Saint-Rémy (1)", []),
        ("Le Port\t974", []),
        ("Betton\tBruz\nChantepie\tRennes\nLaillé", [BETTON, CHANTEPIE, "com-35139"]),
        ("35024\t12145", []),
        ("Ille-et-Vilaine :\nBetton\nBruz", [BETTON, BRUZ]),
        ("Rennes Métropole\nBetton\nBruz", [BETTON, BRUZ]),
        ("Betton, Ille-et-Vilaine, Bruz, Ille-et-Vilaine", [BETTON, BRUZ]),
        ("Betton\tArdèche", []),
        ("Le Port\tLa Réunion", []),
        ("Bettonn\tIlle-et-Vilaine\nBruzz\tIlle-et-Vilaine", []),
        ("Ille-et-Vilaine\tBettonn", []),
        ("Bettonn\t12145", []),
        ("Betton (en partie)", []),
        ("Betton, Bruzz\nChantepie, Bruz", [BETTON, CHANTEPIE, BRUZ]),
        ("CC de Betton", []),
        ("CC Forêt, Lacs, Terres en Champagne", []),
        ("Forêts, Lacs, Terre en Champagne", []),
        ("Rennes Métropole\tRennes\nCA Annonay Rhône Agglo\tDavézieux", []),
        ("Ain\tBourg-en-Bresse\nAisne\tLaon", []),
        ("Betton\tMelesse\nBruz\tGuichen", [BETTON, BRUZ]),
        ("Betton\t35024\nBruz\t35055\nChantepie\t35055", [BETTON, CHANTEPIE]),
    ],
)
def test_what_may_not_be_a_member_is_asked(today, text, listed):
    items = pasting.read(today, text)
    assert [item.codes[0] for item in items if item.is_certain] == listed
    assert any(item.doubt for item in items)


def _names(today, code):
    short = today.name_of(code)
    status, _, rest = short.partition(" ")
    return {short, f"{IN_FULL[status]} {rest}" if status in IN_FULL else short}


def test_every_epcis_name_gives_that_epci_or_a_question(today):
    asked = set()
    for rank, (code, place) in enumerate(today.places.items(), start=1):
        where = place.department
        for name in _names(today, code):
            lines = [name, f"{name} ({where})", f"{rank}. {name}", f"{rank} {name}"]
            for other in (DEPARTMENTS[where], where, code, str(rank)):
                lines += [f"{name}\t{other}", f"{other}\t{name}", f"{name};{other}"]
                lines += [f"{name}, {other}"]
            for line in lines:
                items = pasting.read(today, line)
                assert {item.codes[0] for item in items if item.is_certain} <= {code}, line
                assert any(code in item.codes for item in items), line
                asked |= {name} if line == name and not items[0].is_certain else set()
    # Two EPCIs bear this name.
    assert asked == {"CC des Quatre Rivières", "Communauté de communes des Quatre Rivières"}


@pytest.mark.parametrize("seed", range(12))
def test_other_columns_change_no_member(today, seed):
    draw, directory = random.Random(seed), today.directory
    near = directory.members[draw.choice(sorted(directory.members))].tolist()
    rows = draw.sample(near if seed % 2 else range(len(directory.units)), min(len(near), 25))
    codes = [str(directory.units.codes[row]) for row in rows]
    others = [
        [str(rank + 1) for rank in range(len(rows))],
        [str(int(directory.units.population[row])) for row in rows],
        [DEPARTMENTS[directory.department(row)] for row in rows],
        [directory.department(row) for row in rows],
        [today.name_of(directory.epci[row]) if directory.epci[row] else "" for row in rows],
    ]
    names = [str(directory.units.names[row]) for row in rows]
    columns = [draw.choice([names, codes]), *draw.sample(others, draw.randint(1, 5))]
    draw.shuffle(columns)
    text = "\n".join(map(draw.choice("\t;").join, zip(*columns, strict=True)))
    items = pasting.read(today, text)
    assert len(items) == len(codes)
    for item, code in zip(items, codes, strict=True):
        assert f"com-{code}" in item.codes[: 1 if item.is_certain else None], item


def _answered(client, text, **answers):
    asked = client.post(PAGE, {"text": text})
    return client.post(PAGE, form_of(asked) | answers, follow=True)


def test_among_communes_a_namesake_preselects_the_commune(today, client):
    page = _answered(client, "Vienne\nPont-Évêque\nChasse-sur-Rhône")
    assert [code for code, _ in page.context["chosen"]] == [VIENNE, "com-38318", "com-38087"]


def test_a_number_that_was_once_a_code_is_not_preselected(today, client):
    assert len(_answered(client, "Betton\nBruz\nChantepie\n1330").context["chosen"]) == 3


@pytest.mark.parametrize("text", ["Loire\nMaclas\nPélussin", "Saint-Rémy\t1\nChalon-sur-Saône\t30"])
def test_a_far_namesake_is_not_preselected(today, client, text):
    assert not _answered(client, text).redirect_chain


def test_a_guess_is_never_preselected(today, client):
    page = _answered(client, "Vienne")
    assert not page.redirect_chain and "Choisir…" in text_of(page)
    assert "Vienne (86), en entier" in text_of(page)


def test_the_lines_that_are_left_out_are_recalled(today, client):
    page = _answered(client, "Betton\n<Zzz>\n" + "\n".join(f"Lieu-dit {n}x" for n in range(20)))
    assert re.search("ne sont pas ajoutées.* <Zzz> Lieu-dit 0x .* et 6 autres", text_of(page))
    assert b"<Zzz>" not in page.content
    again = client.post(page.context["action"], {"text": "Bruz"}, follow=True)
    assert "<Zzz>" in text_of(again) and len(again.context["chosen"]) == 2


@pytest.mark.parametrize("go", ["diagnostic", "study"])
def test_the_main_buttons_keep_what_was_typed(today, client, go):
    typed = {"name": "Pays de la Seiche", "text": "Chantepie", "go": go}
    page = client.post(f"{PAGE}&territories={BETTON},{BRUZ}", typed, follow=True)
    assert ",".join(THREE) in page.redirect_chain[0][0]
    assert "Pays de la Seiche" in page.content.decode()


def test_a_list_as_long_as_the_limit_leads_to_its_diagnostic(today, client):
    codes = today.directory.units.codes[:2001].tolist()
    refused = client.post(PAGE, {"text": "\n".join(codes), "name": "Grand"})
    assert refused.status_code == 400 and form_of(refused)["name"] == "Grand"
    page = client.post(PAGE, {"text": "\n".join(codes[:2000])}, follow=True)
    assert len(page.context["chosen"]) == 2000
    diagnostic = client.post(page.context["action"], {"go": "diagnostic"}, follow=True)
    assert "2 000 communes" in text_of(diagnostic)
